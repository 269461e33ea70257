from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy
from scipy import stats
from sympy.abc import theta

import rankcomb as rc
from rankcomb import orders


@pytest.mark.parametrize("alpha", [0, 0.01, 0.05, Fraction(1, 18), 7 / 126, 0.5, 1])
def test_rank_sum_regions_have_the_levels_of_the_null_law(alpha):
    law = rc.null.rank_sum(4, 5)
    levels = [0, *(law.cdf(value) for value in law.support)]
    for tail, sides in (("lower", 1), ("upper", 1), ("two-sided", 2)):
        expected = sides * max(level for level in levels if sides * level <= alpha + 1e-15)
        assert orders.rejection_region(sum, (4, 5), alpha, tail).level == expected


def test_rounding_does_not_split_a_tie_of_a_float_statistic():
    for count in range(36):
        alpha = Fraction(count, 35)
        tenths = orders.rejection_region(lambda c: sum(rank / 10 - 0.4 for rank in c), (3, 4), alpha)
        assert tenths == orders.rejection_region(sum, (3, 4), alpha)


def test_symbolic_power_is_the_level_at_one_and_the_sum_elsewhere():
    region = orders.rejection_region(sum, (5, 5), 0.05)
    power = orders.power(region, rc.lehmann(theta))
    assert power.subs(theta, 1) == region.level
    assert power.subs(theta, 3) == sum(rc.order_probability(c, rc.lehmann(3), N=10) for c in region)
    assert orders.power(region, rc.lehmann(3.0)) == pytest.approx(float(power.subs(theta, 3)))


def test_power_of_the_sign_test_is_binomial():
    power = orders.power(lambda c: len(c) >= 6, rc.normal_shift(0.5), 8)
    assert power == pytest.approx(stats.binom.sf(5, 8, stats.norm.cdf(0.5)), abs=1e-13)


def test_power_of_the_rank_sum_test_against_scipys_on_simulated_data():
    generator = np.random.default_rng(0)
    x, y = generator.normal(0, 1, (4000, 4)), generator.normal(1, 1, (4000, 6))
    rejected = stats.mannwhitneyu(x, y, alternative="less", method="exact", axis=1).pvalue <= 0.05
    region = orders.rejection_region(sum, (4, 6), 0.05)
    power = orders.power(region, rc.normal_shift(1))
    assert power == pytest.approx(rejected.mean(), abs=0.03)
    assert orders.power(region, rc.normal_shift(1), samples=4000) == pytest.approx(power, abs=0.03)


def test_power_at_sizes_too_large_to_list():
    simulated = orders.power(lambda c: c[0] == 1, rc.lehmann(3, survival=True), (30, 30), samples=4000)
    assert abs(simulated - 1 / 4) < 4 * simulated.error
    extremes = ["0" * 20 + "1" * 20, "1" * 20 + "0" * 20]
    assert orders.power(extremes, rc.normal_shift(0)) == pytest.approx(2 / 137846528820, rel=1e-11)


@pytest.mark.parametrize("alternative", [rc.lehmann(3), rc.lehmann(0.4), rc.normal_shift(1)], ids=str)
def test_no_region_of_the_size_beats_the_most_powerful(alternative):
    table = {c: float(rc.order_probability(c, alternative, N=6)) for c in orders.all_orders((3, 3))}
    best = orders.most_powerful_region((3, 3), alternative, 0.21)
    assert best.level == Fraction(1, 5)
    most = max(map(sum, combinations(table.values(), 4)))
    assert float(orders.power(best, alternative)) == pytest.approx(most)


@pytest.mark.parametrize("alternative", [rc.lehmann(1), rc.lehmann(1.0), rc.normal_shift(0)], ids=str)
def test_equally_probable_orders_still_give_a_down_set(alternative):
    assert orders.is_down_set(orders.most_powerful_region((4, 4), alternative, 0.3))


@pytest.mark.parametrize("size", [(2, 3), 3])
def test_down_sets_against_the_definition(size):
    one_sample = size == 3
    every = list(orders.all_orders(size))
    for region in (region for count in range(6) for region in combinations(every, count)):
        finding = orders.is_down_set(region, size)
        assert bool(finding) == all(set(orders.down_set(c, one_sample)) <= set(region) for c in region)
        if not finding:
            lower, higher = finding.witness
            assert higher in region and lower not in region and orders.dominates(higher, lower, one_sample)


def test_regions_are_sets():
    lower, upper = (orders.rejection_region(sum, (3, 4), 0.1, tail) for tail in ("lower", "upper"))
    assert (lower | upper).level == Fraction(4, 35)
    assert "0001111" in lower and (5, 6, 7) not in lower and "01" not in lower


@pytest.mark.parametrize(
    ("gap", "holds"),
    [
        (theta**2 - 6 * theta + 10, True),
        ((theta - 1) ** 2 * (theta**2 - 6 * theta + 10), True),
        ((theta - 3) ** 2, False),
        ((theta - 1000) * (theta - 1000 - sympy.Rational(1, 10**9)), False),
        (1 / (theta - 2) ** 2, False),
        (1 - theta, False),
        (0, False),
    ],
)
def test_signs_are_decided_for_every_value(gap, holds):
    assert bool(orders.falls_along_covers({"01": theta + gap, "10": theta})) == holds


def test_estimates_are_compared_beyond_their_errors():
    assert orders.falls_along_covers(orders.order_table(4, rc.normal_shift(-1)))
    assert orders.falls_along_covers(orders.order_table((2, 2), rc.normal_shift(-1))).witness == (
        (1, 2),
        (1, 3),
    )
    with pytest.raises(rc.UnsupportedError, match="less than their errors"):
        orders.falls_along_covers(orders.order_table((2, 2), rc.normal_shift(0)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: orders.power(sum, rc.lehmann(2), (2, 2)), "rejection_region"),
        (lambda: orders.power([(1, 2)], rc.lehmann(2)), "give the size"),
        (lambda: orders.power(["0011", "0111"], rc.lehmann(2)), "m is 2"),
        (lambda: orders.power("0011", rc.lehmann(2)), "collection"),
        (lambda: orders.power(orders.Region([], 3), rc.lehmann(2), 4), "not for"),
        (lambda: orders.rejection_region(sum, (2, 2), 5), "alpha"),
        (lambda: orders.rejection_region(str, (2, 2), 0.5), "real number"),
        (lambda: orders.rejection_region(sum, (2, 2), 0.5, "left"), "tail"),
        (lambda: orders.rejection_region(max, (30, 30), 0.5), "limit"),
        (lambda: orders.most_powerful_region((2, 2), rc.lehmann(theta), 0.5), "give numbers"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(rc.InputError, match=cause):
        call()


@pytest.mark.parametrize("tail", ["lower", "upper", "two-sided"])
def test_a_float_statistic_may_span_many_powers_of_ten(tail):
    powers = orders.rejection_region(lambda c: np.prod([10.0**rank for rank in c]), (5, 5), 0.1, tail)
    assert powers == orders.rejection_region(sum, (5, 5), 0.1, tail)
    assert len(powers) > 10
