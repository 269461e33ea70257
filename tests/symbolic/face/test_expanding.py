from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import rankcomb as rc

a, k, n, x = sp.symbols("a k n x")
SIZES = {n: 3, k: 1}
SYMBOLIC = [
    rc.rank_sum_gf(n, k, a),
    rc.partition_gf(n, k + 1, a**2),
    rc.cumulative_partition_gf(n - 1, k + 1, a),
    rc.qbinomial(n, k, 1 - a),
    rc.qpochhammer(a, a, n),
    rc.qpochhammer(3, a, k - 2),
]
each = pytest.mark.parametrize("symbolic", SYMBOLIC, ids=str)


def limits(expr):
    pairs = [(expr / a**3, 0), ((expr - 1) / a, 0), ((1 - a) * expr, 1), (expr / a**9, sp.oo), (1 / expr, 1)]
    return [sp.limit(part, a, point) for part, point in pairs]


@each
def test_with_numbers_it_is_its_expansion(symbolic):
    function = symbolic.subs(SIZES)
    plain = function.doit()
    assert limits(function) == limits(plain)
    assert sp.cancel((x * function).diff(a, 2) - (x * plain).diff(a, 2)).doit() == 0
    assert not function.diff(a).has(sp.Subs, sp.Derivative)
    series = plain.series(a, 0, 4)
    assert function.series(a, 0, 4) == series
    assert ((1 / function).series(a, 0, 2) - (1 / plain).series(a, 0, 2)).expand().removeO() == 0
    assert [function.coeff(a, j) for j in range(4)] == [series.coeff(a, j) for j in range(4)]
    assert function.coeff(a**3) == series.coeff(a, 3)
    assert sp.cancel(sp.expand_func(function) - plain) == 0 == sp.cancel((2 * function).expand() - 2 * plain)
    value = float(plain.subs(a, sp.Rational(1, 4)))
    assert float(function.subs(a, 0.25).evalf()) == pytest.approx(value)
    assert float(symbolic.evalf(subs={**SIZES, a: 0.25})) == pytest.approx(value)


@each
def test_with_symbols_a_result_is_right_or_unevaluated(symbolic):
    plain = symbolic.subs(SIZES).doit()
    assert [found.subs(SIZES).doit() for found in limits(symbolic)] == limits(plain)
    assert sp.cancel(symbolic.diff(a).subs(SIZES).doit() - plain.diff(a)) == 0
    assert symbolic.coeff(a, 2).subs(SIZES).doit() == plain.series(a, 0, 3).coeff(a, 2)
    assert sp.limit(symbolic.diff(a) / a, a, 0).subs(SIZES).doit() == sp.limit(plain.diff(a) / a, a, 0)
    assert isinstance(sp.limit(symbolic, k if symbolic.has(k) else n, sp.oo), sp.Limit)


def test_a_series_in_symbols_has_unevaluated_coefficients():
    series = rc.rank_sum_gf(n, k, a).series(a, 0, 6).removeO()
    assert series.subs(SIZES).doit() == a + a**2 + a**3


@each
@pytest.mark.parametrize("modules", ["numpy", "math", "mpmath"])
def test_lambdify(symbolic, modules):
    value = symbolic.subs(SIZES).doit().subs(a, sp.Rational(1, 4))
    assert float(sp.lambdify((n, k, a), symbolic, modules)(3, 1, 0.25)) == pytest.approx(float(value))


def test_lambdify_takes_arrays_fractions_and_long_polynomials():
    f = sp.lambdify((n, k, a), rc.rank_sum_gf(n, k, a), "numpy")
    assert list(f(4, 2, np.array([1.0, 2.0]))) == [6, 8 + 16 + 64 + 64 + 128]
    assert list(f(np.arange(2, 6), 2, 1)) == [1, 3, 6, 10]
    assert f(3, 1, Fraction(1, 2)) == Fraction(7, 8)
    assert f(70, 35, 1) == sp.binomial(70, 35)


def test_the_limits_that_count():
    assert sp.limit((1 - x) * rc.cumulative_partition_gf(3, 2, x), x, 1) == 8
    assert sp.limit(rc.rank_sum_gf(6, 3, a) / a**6, a, 0) == 1
    assert rc.rank_sum_gf(6, 3, a).coeff(a, 9) == 3
