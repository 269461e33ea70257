import pytest
import sympy as sp
from derive.series_oracle import counts, series

import rankcomb as rc


@pytest.mark.parametrize(
    "gf",
    [
        "f(9,4,a)",
        "f(7,2,a)^3",
        "g(6,2,a)",
        "g(4,3,a)",
        "qpochhammer(a,a,3)",
        "f(5,2,1/a)",
        "qbinomial(6,3,-a)",
        "f(5,2,a)+f(5,3,a)",
        "(1+a+a^2)*(1/2-a^2)*3",
        "1-4a^2",
        "a^4",
        "7",
    ],
)
def test_the_factors_multiply_back_and_are_complete(gf):
    factors = rc.cyclotomic_factors(gf)
    assert series(factors.expr) == counts(gf)
    for base, _ in sp.factor_list(factors.rest)[1]:
        assert not sp.Poly(base).is_cyclotomic
    assert factors.rest.is_Mul or factors.rest == 1 or sp.Poly(factors.rest).is_irreducible


def test_multiplicities_follow_the_floor_formula():
    n, k = 60, 23
    expected = {d: 1 for d in range(2, n + 1) if n // d - k // d - (n - k) // d}
    assert rc.cyclotomic_factors(f"f({n},{k},a)").multiplicities == expected


def test_large_parameters_are_not_expanded():
    factors = rc.cyclotomic_factors("f(10^12,3,a)^5")
    degree = sum(sp.totient(d) * count for d, count in factors.multiplicities.items())
    assert degree == 5 * 3 * (10**12 - 3)
    assert r"\Phi_{1000000000000}^{5}" in factors._repr_latex_()
    with pytest.raises(rc.TooLargeError):
        _ = factors.expr


@pytest.mark.parametrize(
    ("gf", "message"), [("f(n,3,a)", "give numbers"), ("f(2,3,a)", "is 0"), ("f(n,3,2)", "reach")]
)
def test_bad_input(gf, message):
    with pytest.raises(rc.InputError, match=message):
        rc.cyclotomic_factors(gf)
