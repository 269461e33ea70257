import itertools
from fractions import Fraction

import flint
import plain
import pytest
import sympy as sp

import rankcomb as rc
from rankcomb.prover.points import stand_in_values
from rankcomb.symbolic.face import from_sympy
from rankcomb.symbolic.notations import read_term

VALUES = {
    "q": Fraction(2, 3),
    "x": Fraction(-3, 5),
    "y": Fraction(5, 11),
    "z": Fraction(4, 13),
    "a": Fraction(1, 7),
}
n = sp.Symbol("n")


@pytest.mark.parametrize(
    "text",
    [
        "sum(k^3, k, 1, n)",
        "sum((-1)^k*k*binomial(n,k), k, 0, n)",
        "sum((-1)^k*binomial(2n,k)^3, k, 0, 2n)",
        "sum(binomial(m,k)*binomial(n,m-k), k, 0, m)",
        "sum(binomial(n,k)/(k+1), k, 0, n)",
        "sum(binomial(n,k)*(1+x^k), k, 0, n)",
        "sum(binomial(n,2k), k, 0, n)",
        "sum((-1)^k*binomial(n,k)^2, k, 0, n)",
        "sum((-1)^k*binomial(n,k)*binomial(3k,n), k, 0, n)",
        "sum(6^k*binomial(n-k,k), k, 0, n)",
        "sum((-1/4)^k*binomial(n-k,k), k, 0, floor(n/2))",
        "sum(binomial(n-k,k)*(-x*y)^k*(x+y)^(n-2k), k, 0, floor(n/2))",
        "sum(binomial(n+m,2k)*x^(2k), k, 0, n+m)",
        "sum(binomial(n,3k), k, 0, n)",
        "sum((-1)^k*binomial(n,2k), k, 0, n)",
        "sum(floor(k/3), k, 0, n)",
        "sum(x^k, k, m, n)",
        "sum(sum(j*k, j, 1, k), k, 1, n)",
        "sum(q^(k^2)*qbinomial(n,k,q)^2, k, 0, n)",
        "sum((-1)^k*qbinomial(n,k,q), k, 0, n)",
        "sum(q^k*qbinomial(n,k,q^2), k, 0, n)",
        "sum((m-1)^k*f(n,k,x), k, 0, n)",
        "sum((-1)^k*q^(k*(3k+1)/2)*qbinomial(2m,m+k,q)^3, k, -m, m)",
        "sum((x+2k)*rf(x,k)*rf(y,k)*rf(z,k)*rf(-n,k)/(k!*rf(1+x-y,k)*rf(1+x-z,k)*rf(1+x+n,k)), k, 0, n)",
        "product(1 - 1/j^2, j, 2, n)",
        "product(1 + q^j + q^(2j), j, 1, n)",
        "f(n,3,a)",
    ],
)
def test_a_closed_form_is_proved_and_has_the_sums_values(text):
    found = rc.closed_form(text, timeout=120)
    assert found.kind == "closed form" and not found.expr.has(sp.Sum, sp.Product)
    assert rc.check_certificate(found.verdict.certificate)
    for first, second in [*itertools.product(range(5), range(4)), (23, 9), (8, 17)]:
        point = {**VALUES, "n": first, "m": second}
        assert plain.value(from_sympy(found.expr), point) == plain.value(read_term(text), point)


@pytest.mark.parametrize(
    ("text", "given", "formula"),
    [
        (
            "sum(j^3*binomial(m,j)*binomial(n,k-j), j, 0, k)",
            None,
            "m*binomial(m+n-1,k-1) + 3m(m-1)*binomial(m+n-2,k-2) + m(m-1)(m-2)*binomial(m+n-3,k-3)",
        ),
        (
            "sum(4k*binomial(m-1,k-1)*binomial(n-1,k-1) + (2k+1)*(binomial(m-1,k)*binomial(n-1,k-1)"
            " + binomial(m-1,k-1)*binomial(n-1,k)), k, 1, m)/binomial(m+n,m)",
            "m >= 1, n >= 1",
            "(2m*n + m + n)/(m + n)",
        ),
        ("sum((-1)^(j-k)*binomial(j,k)*binomial(2n-j,j)*4^(n-j), j, k, n)", None, "binomial(2n+1,2k+1)"),
        ("sum(binomial(2n+1,2j+1)*binomial(j,k), j, 0, n)", "k <= n", "4^(n-k)*binomial(2n-k,k)"),
    ],
)
def test_a_closed_form_comes_as_people_write_it(text, given, formula):
    found = rc.closed_form(text, given, timeout=120)
    assert sp.expand(found.expr - rc.parse(formula)) == 0


def test_a_pole_that_only_a_stand_in_meets_is_no_pole():
    (x,) = stand_in_values(frozenset("x")).values()
    found = rc.closed_form(f"sum(binomial(n,k)/(x - {x}), k, 0, n)")
    assert found.kind == "closed form"
    assert plain.value(from_sympy(found.expr), {"n": 5, "x": x + 2}) == 16


def test_a_formula_that_fails_at_small_n_says_where_it_holds():
    found = rc.closed_form("sum(binomial(n,2k), k, 0, n)")
    assert found.expr == sp.Piecewise((2**n / 2, n >= 1), (1, True)) and "for n >= 1" in str(found)
    assert rc.closed_form("sum(binomial(n,2k), k, 0, n)", "n >= 1").expr == 2**n / 2


@pytest.mark.parametrize(
    ("text", "given", "order"),
    [
        ("sum(binomial(n,k)^3, k, 0, n)", None, 2),
        ("sum(binomial(n,k)^2*binomial(n+k,k)^2, k, 0, n)", None, 2),
        ("sum(binomial(n,k)^5, k, 0, n)", None, 3),
        ("sum(qbinomial(n,k,q), k, 0, n)", None, 2),
        ("sum(q^(k^2)*qbinomial(n,k,q)^2, k, 0, n)", None, 1),
        ("sum(binomial(n-k,k), k, 0, floor(n/2))", None, 2),
        ("sum((-1)^k*n!/k!, k, 0, n)", None, 1),
        ("sum(1/k, k, 1, n)", "n >= 3", 1),
        ("sum(binomial(n,k)*binomial(m,k)*2^k, k, 0, n)", None, 2),
        ("sum(binomial(n,k), k, 0, 2) + sum(binomial(n,k)/(k+2), k, 0, n)", None, 1),
        ("sum((k-2)*binomial(n,k), k, 0, n)", None, 1),
        ("sum((-1)^k*k^2*binomial(n,k), k, 0, n)", None, 1),
        ("sum(floor(k/2), k, 0, n)", None, 1),
        ("binomial(n, 5)", None, 1),
        ("sum(1/binomial(-2,k), k, 0, n)", None, 1),
        ("sum(1/k!, k, m, n)", None, 1),
        ("sum(1/k!, k, n, m)", None, 1),
        ("sum(1/k!, k, 0, min(m, n))", None, 1),
        ("binomial(2n, m)", None, 1),
    ],
)
def test_a_recurrence_and_its_initial_values_generate_the_sequence(text, given, order):
    found = rc.recurrence(text, n, given, timeout=120)
    assert found.kind == "recurrence" and rc.check_certificate(found.verdict.certificate)
    S, numbers = (
        found.function.func,
        {sp.Symbol(name): sp.Rational(value) for name, value in {**VALUES, "m": 4}.items()},
    )
    assert found.expr.has(S(n + order)) and not found.expr.has(S(n + order + 1))
    known = {S(at).subs(numbers): value.subs(numbers).doit() for at, value in found.initial_values.items()}
    assert found.left_open is None
    for at in range(min(value.args[0] for value in known), 14):
        if S(at) not in known:
            equation = (found.expr.lhs - found.expr.rhs).subs(n, at - order).subs(numbers).subs(known).doit()
            (known[S(at)],) = sp.solve(equation, S(at))
        assert known[S(at)] == plain.value(read_term(text), {**VALUES, "m": 4, "n": at})


def test_the_certificate_holds_the_initial_values():
    certificate = rc.recurrence("sum(binomial(n,k)^3, k, 0, n) + 40", "n").verdict.certificate
    assert "If(part = 1, 41, 42)" in certificate["claim"]
    assert not rc.check_certificate({**certificate, "claim": certificate["claim"].replace("42)", "43)")})


def test_a_recurrence_that_does_not_fix_its_sequence_says_so():
    assert "open at n = 2" in str(rc.recurrence("sum(k!, k, 0, n)", "n", "n even"))


def test_numbers_of_any_length_are_printed():
    found = rc.closed_form("sum(k, k, 1, n)*2000! + 1/2000!")
    assert str(flint.fmpz.fac_ui(2000) // 2) in repr(found) and len(found.to_latex()) > 20_000


def test_a_rounded_limit_that_only_marks_zeros_parts_no_formula():
    assert rc.closed_form("sum((-1/4)^k*binomial(n-k,k), k, 0, floor(n/2))").expr == (n + 1) / 2**n


def test_golden_roots_give_fibonacci_numbers():
    assert rc.closed_form("sum(binomial(n-k,k), k, 0, n)").expr == sp.fibonacci(n + 1)


def test_a_recurrence_that_depends_on_a_remainder_says_how_to_get_one():
    text = "sum(2^k*binomial({0},k), k, 0, floor(({0})/2))"
    assert "write 2n + 1" in rc.recurrence(text.format("n"), "n").reason
    assert rc.recurrence(text.format("2n + 1"), "n").kind == "recurrence"


def test_without_a_closed_form_the_recurrence_comes():
    found = rc.closed_form("sum(binomial(n,k)^3, k, 0, n)")
    assert found.kind == "recurrence" and found.initial_values == {0: 1, 1: 2}
    assert "no closed form found" in str(found) and "gathered" in found._repr_latex_()


def test_none_found_is_said():
    for found in (rc.closed_form("sum(k^n, k, 0, n)"), rc.recurrence("sum(k^n, k, 0, n)", "n")):
        assert not found and found.expr is None and found.verdict is None and "none found" in str(found)


def test_a_pole_in_an_indeterminate_does_not_make_a_sum_undefined():
    assert sp.cancel(rc.closed_form("sum(1/(x - 1009), k, 1, n)").expr * (sp.Symbol("x") - 1009)) == n


def test_the_users_symbols_come_back():
    k, size = sp.symbols("k N", integer=True, positive=True)
    assert rc.closed_form(sp.Sum(2 * k - 1, (k, 1, size))).expr == size**2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rc.closed_form("sum(binomial(n,k)/(k-3), k, 0, n)"), "undefined at n = 3"),
        (lambda: rc.closed_form("n = n"), "equation"),
        (lambda: rc.recurrence("sum(k, k, 0, n)", "k"), "not a free symbol"),
        (lambda: rc.recurrence("n", 3), "symbol"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(rc.InputError, match=words):
        call()
