"""Every package reads sizes, levels and variables in the same way."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import rankcomb as rc
from rankcomb import null, orders

TAKING_A_COUNT = [
    lambda n: null.rank_sum(n, 3),
    lambda n: sorted(rc.dominance_lattice(n, 3)),
    lambda n: rc.cumulant("f(6, 2, a)", "a", n),
    lambda n: rc.rank_sum_test([1, 4], [2, 3], method="monte-carlo", n_resamples=9, seed=n),
]


@pytest.mark.parametrize("call", TAKING_A_COUNT)
def test_a_whole_number_may_have_any_type(call):
    for two in 2.0, np.uint8(2), np.float64(2), Fraction(2), Decimal(2), sympy.Integer(2):
        assert call(two) == call(2)
    for wrong in 2.5, -1, True, "2", None, float("nan"), float("inf"), np.array([2]), sympy.Symbol("n"):
        with pytest.raises(rc.InputError, match="must be an integer"):
            call(wrong)


def test_a_variable_may_be_a_name():
    q = sympy.Symbol("q")
    assert orders.rank_gf((1, 2), "q") == 1 + q + q**2
    assert orders.dominated_gf((2, 3), "q") == null.rank_sum(2, 1).gf("q") == q**3 + q**4 + q**5


def test_a_size_may_be_an_array_and_a_level_a_decimal():
    assert orders.rejection_region(sum, np.array([3, 4]), Decimal("0.1")).level == Fraction(2, 35)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: orders.from_partition(3, 2), "parts must be a list"),
        (lambda: orders.from_partition([1], 10**12), "limit"),
        (lambda: orders.rule_two({"01": 1, "10": 0}, orders=1), "orders must be a list"),
        (lambda: orders.rejection_region(sum, (2, 2), 10**400), "alpha must be"),
        (lambda: rc.order_probability("01", rc.lehmann(2), samples=10**400), "limit"),
        (lambda: rc.order_probability(np.eye(2), rc.lehmann(2)), "a rank must be"),
        (lambda: null.rank_sum(2, 2).moment(10**9), "limit"),
        (lambda: null.whitney([1, 1, 1]).probability(0), "event must be a function of U, V"),
        (lambda: null.whitney([1, 1, 1]).marginal([0]), "variable must be one of"),
        (lambda: null.JointDistribution({(1, 2): 1}, "a pair", ["U"]), "tuples of 1 values"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()
