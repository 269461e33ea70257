from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy.abc import p, theta, x

import rankcomb as rc
from rankcomb import orders

EXACT = [rc.lehmann(theta, positive=p), rc.lehmann(Fraction(7, 3), survival=True)]


def assert_same(first, second):
    assert list(first) == list(second)
    assert all(sympy.cancel(first[word] - second[word]) == 0 for word in first)


@pytest.mark.parametrize("alternative", EXACT, ids=str)
def test_rules_on_exact_tables(alternative):
    table = orders.order_table((3, 2), alternative)
    assert_same(orders.rule_two(table), orders.order_table((2, 2), alternative))
    assert_same(orders.rule_two(table, drop="y"), orders.order_table((3, 1), alternative))
    assert_same(orders.rule_one(orders.order_table(3, alternative)), orders.order_table(2, alternative))


def test_rules_on_values_that_are_not_rational_functions():
    shifted = rc.densities((sympy.exp(-x), 0, sympy.oo), (sympy.exp(1 - x), 1, sympy.oo))
    assert_same(orders.rule_two(orders.order_table((2, 2), shifted)), orders.order_table((1, 2), shifted))


def test_rules_on_integrated_tables_carry_the_error():
    reduced = orders.rule_one(orders.rule_one(orders.order_table(6, rc.normal_shift(0.8))))
    for word, value in reduced.items():
        direct = rc.order_probability(word, rc.normal_shift(0.8), one_sample=True)
        assert abs(value - direct) <= value.error + direct.error < 1e-12


def test_rules_on_a_plain_mapping():
    table = {"001": Fraction(1, 2), (0, 1, 0): Fraction(1, 3), "100": Fraction(1, 6)}
    assert orders.rule_two(table) == {"01": Fraction(2, 3), "10": Fraction(1, 3)}
    del table["100"]
    assert orders.rule_two(table, orders=["01"]) == {"01": Fraction(2, 3)}
    with pytest.raises(rc.InputError, match="no entry for the order 100"):
        orders.rule_two(table)


def test_standard_errors_after_two_rules_match_the_spread_over_seeds():
    estimates = []
    for seed in range(200):
        table = orders.order_table((3, 3), rc.lehmann(2), samples=300, seed=seed)
        estimates.append(orders.rule_two(orders.rule_two(table), drop="y")["0101"])
    assert np.mean(estimates) == pytest.approx(2 / 9, abs=4 * estimates[0].error / 200**0.5)
    assert np.mean([estimate.error for estimate in estimates]) == pytest.approx(np.std(estimates), rel=0.2)


@pytest.mark.parametrize(("size", "larger"), [((2, 2), (4, 3)), (2, 4)])
def test_measured_saving_matches_the_expected(size, larger):
    result = orders.variance_saved(size, larger, rc.normal_shift(0.5), samples=100, repeats=400)
    squares = sum(value**2 for value in orders.order_table(size, rc.normal_shift(0.5)).values())
    assert result.direct == pytest.approx((1 - squares) / 100, rel=0.15)
    assert result.saving == pytest.approx(result.expected_saving, abs=0.07)
    assert result.expected_saving > 0.5


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: orders.rule_one(orders.order_table((1, 1), rc.lehmann(2))), "use rule_two"),
        (lambda: orders.rule_two(orders.order_table(2, rc.lehmann(2))), "use rule_one"),
        (lambda: orders.rule_two({"11": 1}), "no X to drop"),
        (lambda: orders.rule_two({"01": 0.5, "011": 0.5}), "mixes"),
        (lambda: orders.rule_two({"01": "a", "10": "b"}), "number or a sympy"),
        (lambda: orders.rule_two({"01": 0.5, "10": 0.5}, drop=0), "drop must be"),
        (lambda: orders.rule_one({}), "mapping"),
        (lambda: orders.rule_weights("001", (1, 5)), "cannot lead"),
        (lambda: orders.variance_saved((2, 2), 5, rc.lehmann(2)), "cannot lead"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(rc.InputError, match=cause):
        call()
