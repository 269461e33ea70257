import pytest
import sympy as sp

import rankcomb as rc

n = sp.Symbol("n")


def guessed(term, count, start=0):
    return rc.guess([rc.parse(term).subs(n, i) for i in range(start, start + count)], n, start)


@pytest.mark.parametrize(
    ("term", "count", "start", "kind"),
    [
        ("sum(k^3, k, 0, n)", 9, 0, "polynomial"),
        ("sum(floor(k/3), k, 0, n)", 14, 0, "quasi-polynomial"),
        ("sum(1/(k*(k+1)), k, 1, n)", 8, 1, "rational"),
        ("sum(binomial(n,k)^2, k, 0, n)", 8, 0, "hypergeometric"),
        ("sum(k*2^k, k, 0, n)", 12, 0, "exponential"),
        ("sum(binomial(n,k)*binomial(n+k,k), k, 0, n)", 11, 0, "recurrence"),
        ("f(n,3,a)", 10, 0, "q-product"),
        ("sum(q^(k^2)*qbinomial(n,k,q)^2, k, 0, n)", 8, 0, "q-product"),
        ("sum(qbinomial(n,k,q), k, 0, n)", 9, 0, "q-recurrence"),
    ],
)
def test_each_kind_of_guess_goes_on_to_a_proof(term, count, start, kind):
    found = guessed(term, count, start)
    assert found.kind == kind
    verdict = found.prove(term)
    assert verdict.status == "proved", verdict.reason
    assert rc.check_certificate(verdict.certificate)


def test_a_guess_stands_in_a_claim():
    term = "sum(k*binomial(n,k), k, 0, n)"
    found = guessed(term, 9)
    for claim in (sp.Eq(rc.parse(term), found), f"{term} = {found.expr}", found.claim(term)):
        assert rc.prove(claim, given=found.given).status == "proved"


def test_a_pattern_that_breaks_later_is_refuted():
    term = "sum(binomial(n,k), k, 0, 7)"
    found = guessed(term, 8)
    assert found.expr == 2**n
    assert found.prove(term).counterexample == {"n": 8}


def test_another_solution_of_the_recurrence_is_refuted():
    found = rc.guess([0, 1, 1, 2, 3, 5, 8, 13, 21, 34])
    shifted = "sum(binomial(n-k,k), k, 0, n)"
    assert found.prove(shifted).counterexample == {"n": 0}


def test_a_guess_is_proved_against_a_definition_with_lemmas():
    found = rc.guess([1, 0, 1, 2, 9, 44, 265, 1854, 14833, 133496, 1334961])
    define = "D(0) = 1; D(n) = n*D(n-1) + (-1)^n"
    assert found.kind == "recurrence"
    assert found.prove("D(n)", define=define).status == "proved"
    assert rc.prove("u(9) = 133496", define=found.definition).status == "proved"
    # A verdict brings its definitions along.
    lemma = rc.prove("T(n) = 2^n - 1", define="T(0) = 0; T(n) = 2*T(n-1) + 1")
    assert rc.guess([2**i for i in range(8)]).prove("T(n) + 1", using=[lemma]).status == "proved"
    in_x = rc.guess([f"1 + {i}x" for i in range(6)])
    assert in_x.prove("A(n)", define="A(0) = 1; A(n) = A(n-1) + x").status == "proved"
    with pytest.raises(rc.InputError, match="induct"):
        found.prove("D(n)", define=define, induct="k")


def test_the_term_must_hold_the_index():
    with pytest.raises(rc.InputError, match="expression in n"):
        rc.guess([1, 2, 3, 4, 5]).prove("m + 1")
