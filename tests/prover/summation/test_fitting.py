import random

import pytest

from rankcomb.prover.kernel.certificate_terms import reading_with
from rankcomb.prover.kernel.refusals import NeedsCase
from rankcomb.prover.points import quick_value
from rankcomb.prover.reading.claims import read_statement
from rankcomb.prover.summation.fitting import fitted

NAMED = ("harmonic(0)", "fibonacci(0)", "lucas(0)", "stirling2(0, 0)")


def fit(text, given=None):
    statement = read_statement(text, given, also_call=NAMED)
    with reading_with(statement.vocabulary):
        return statement.term, fitted(statement.term, statement.regions[0], is_thorough=True)


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("sum((-1)^(m-j)*binomial(m,j)*j^n, j, 0, m)", "m!*stirling2(n, m)"),
        ("sum(binomial(n,k)*stirling2(k,m), k, 0, n)", "stirling2(n + 1, m + 1)"),
        ("sum(binomial(n,k)*fibonacci(k+m), k, 0, n)", "fibonacci(m + 2*n)"),
        ("sum(fibonacci(k), k, 0, n)", "-1 + fibonacci(n + 2)"),
        ("sum(stirling2(n,k)*ff(x,k), k, 0, n)", "x^n"),
    ],
)
def test_the_shortest_formula_is_found(text, formula):
    assert repr(fit(text)[1]) == formula


def test_a_formula_holds_far_beyond_the_points_of_the_fit():
    generator = random.Random(3)
    for _ in range(2):
        weight = f"({generator.randint(1, 9)}*k^{generator.randint(0, 2)} + {generator.randint(-9, 9)})"
        number = generator.choice(["harmonic(k)", "fibonacci(2*k)", "(-3)^k", "2^k*lucas(k)"])
        term, formula = fit(f"sum({weight}*{number}, k, 1, n)")
        assert quick_value(formula, {"n": 150}) == quick_value(term, {"n": 150})


def test_a_formula_that_fails_at_the_start_asks_for_that_case():
    text = "sum((-1)^k*binomial(n,k)*harmonic(k), k, 0, n)"
    with pytest.raises(NeedsCase, match="sign of n - 1"):
        fit(text)
    assert repr(fit(text, "n >= 1")[1]) == "-1/n"


def test_values_without_a_formula_get_none():
    assert fit("Mod(3^n, 1009)")[1] is None


def test_a_sum_that_is_nonzero_only_on_its_diagonal_asks_for_a_case():
    with pytest.raises(NeedsCase):
        fit("sum((-1)^(n-k)*stirling1(n,k)*stirling2(k,t), k, 0, n)")
