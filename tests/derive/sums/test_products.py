import pytest
import sympy as sp
from derive.series_oracle import at, counts, series

import rankcomb as rc


def assert_proved(verdict):
    assert verdict.status == "proved", verdict.reason
    assert rc.check_certificate(verdict.certificate)


@pytest.mark.parametrize(
    ("gf", "given", "modulus", "sizes"),
    [
        ("f(n,1,a)", None, 1, range(5)),
        ("f(n,2,a)^R", None, 2, range(9)),
        ("f(n,3,a)", None, 6, [*range(8), *range(31, 37)]),
        ("f(n,4,a)", "n >= 4", 12, range(13, 25)),
        ("f(n,5,a)", "Mod(n, 20) = 1", 60, [1, 21, 41]),
        ("f(n,7,a)", ["Mod(n, 60) = 16", "Mod(n, 7) = 2"], 420, [16]),
        ("f(n,n-2,a)", None, 2, range(9)),
        ("qbinomial(2n+1,3,a^2)", None, 3, range(7)),
        ("3a*f(n,2,a)*f(n-3,2,1/a)^2", None, 2, range(9)),
        ("f(9,4,a)", None, 1, [0]),
        ("f(n,0,a)", None, 1, [0, 3]),
    ],
)
def test_the_form_is_proved_and_equals_enumeration(gf, given, modulus, sizes):
    form = rc.product_form(gf, given)
    assert (form.modulus, form.verdict.status) == (modulus, "proved")
    for n in sizes:
        expected = counts(gf, n=n, R=2)
        assert series(at(form.cases[n % modulus], n=n, R=2)) == expected
        assert series(at(form.expr, n=n, R=2)) == expected


def test_it_is_a_product_of_polynomials_with_a_certificate():
    n, a = sp.Symbol("n", integer=True, positive=True), sp.Symbol("a")
    form = rc.product_form(rc.rank_sum_gf(n, 3, a), given=sp.Eq(sp.Mod(n, 3), 1))
    assert list(form.cases) == [1, 4]
    assert form.expr.free_symbols == {n, a}
    for product in form.cases.values():
        assert all(isinstance(factor, sp.Sum) or factor.is_polynomial(a) for factor in product.args)
    assert_proved(form.verdict)
    assert r"\pmod{6}" in form._repr_latex_() and "proved" in repr(form)


def test_a_form_without_a_proof_is_only_checked():
    form = rc.product_form("f(n,2,a)", timeout=1e-6)
    assert form.verdict.status == "checked" and "proved" not in repr(form)


@pytest.mark.parametrize(
    ("gf", "error", "message"),
    [
        ("f(n,k,a)", rc.UnsupportedError, "k or n - k is a number"),
        ("f(n^2,3,a)", rc.UnsupportedError, "linear in one symbol"),
        ("f(n,3,a) + f(n,2,a)", rc.UnsupportedError, "Supported"),
        ("f(n,3,a)/(1-a^7)", rc.UnsupportedError, "not a polynomial"),
        ("n + 1", rc.UnsupportedError, "Supported"),
        ("f(n,20,a)", rc.TooLargeError, "232792560 residue classes"),
    ],
)
def test_refusals(gf, error, message):
    with pytest.raises(error, match=message):
        rc.product_form(gf)
