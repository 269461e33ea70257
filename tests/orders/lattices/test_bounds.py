import random
from decimal import Decimal
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest

import rankcomb as rc
from rankcomb import orders


@pytest.mark.parametrize("size", [(3, 4), (1, 3), (0, 2), (2, 0), 5])
def test_bounds_are_shares_of_the_orders_below_and_not_above(size):
    one_sample = isinstance(size, int)
    N = size if one_sample else sum(size)
    every = list(orders.all_orders(size))
    for c in every:
        below = sum(orders.dominates(c, d, one_sample) for d in every)
        not_above = sum(not orders.dominates(d, c, one_sample) for d in every)
        expected = (Fraction(below, len(every)), Fraction(not_above, len(every)))
        assert rc.significance_bounds(c, N, one_sample) == expected
        assert rc.significance_bounds(orders.to_string(c, N, one_sample), one_sample=one_sample) == expected


def assert_spans(result, possible, N, one_sample):
    lowers, uppers = zip(*(rc.significance_bounds(c, N, one_sample) for c in possible), strict=True)
    assert result.possible_orders == len(possible)
    assert result.lower_range == (min(lowers), max(lowers))
    assert result.upper_range == (min(uppers), max(uppers))
    assert tuple(result) == (min(lowers), max(uppers))
    assert ("undecided" in repr(result)) == (len(possible) > 1) == (not result.decided)


@pytest.mark.parametrize("seed", range(12))
def test_two_samples_against_every_way_to_break_the_ties(seed):
    values = random.Random(seed).choices(range(4), k=6)
    possible = {
        tuple(rank for rank, i in enumerate(sorted(shuffle, key=values.__getitem__), 1) if i < 3)
        for shuffle in permutations(range(6))
    }
    assert_spans(orders.bounds_from_data(values[:3], values[3:]), possible, 6, False)


@pytest.mark.parametrize("seed", range(12))
def test_one_sample_against_every_small_disturbance(seed):
    values = random.Random(seed).choices(range(-2, 3), k=4)
    possible = set()
    for sizes, signs in product(permutations(range(1, 5)), product((-1, 1), repeat=4)):
        moved = sorted((v + s * d / 10 for v, s, d in zip(values, signs, sizes, strict=True)), key=abs)
        possible.add(tuple(rank for rank, value in enumerate(moved, 1) if value > 0))
    assert_spans(orders.bounds_from_data(values), possible, 4, True)


def test_values_are_compared_exactly():
    assert orders.bounds_from_data([2**60], [2**60 + 1]).decided
    assert orders.bounds_from_data([Decimal("1." + "0" * 40 + "1"), Decimal("-1." + "0" * 40 + "2")]).decided
    assert orders.bounds_from_data(np.array([-128, 5], dtype=np.int8)).lowest_order == (1,)


def test_a_bound_below_the_smallest_float_prints():
    assert "e-360" in repr(orders.bounds_from_data(range(600), range(600, 1200)))


@pytest.mark.parametrize(
    ("x", "cause"), [([], "empty"), ([1, float("nan")], "nan"), (["a"], "no rank"), (3, "sequence")]
)
def test_bad_data(x, cause):
    with pytest.raises(rc.InputError, match=cause):
        orders.bounds_from_data(x, [1, 2])


@pytest.mark.parametrize(
    ("c", "N", "cause"),
    [
        ((1, 3, 3), 7, "repeated"),
        ((0, 3), 7, "at least 1, not 0"),
        ((1, 8), 7, "8 is too large"),
        ((1, 2.5), 7, "2.5"),
        ("0102", None, "only 0s and 1s"),
        ("0101", 5, "N is 5"),
        ((1, 3), None, "give N"),
        (5, 7, "tuple of ranks"),
    ],
)
def test_bad_orders(c, N, cause):
    with pytest.raises(rc.InputError, match=cause):
        rc.significance_bounds(c, N)


@pytest.mark.parametrize("tenth", [Fraction(1, 10), Decimal("0.1"), np.float32(0.1)])
def test_a_float_is_its_decimal_as_in_the_tests_on_data(tenth):
    bounds = orders.bounds_from_data([tenth, 3], [0.1, 4])
    details = rc.switzer_test([tenth, 3], [0.1, 4]).details
    assert not bounds.decided
    assert tuple(bounds) == (details["lower"], details["upper"]) == (Fraction(1, 3), Fraction(1, 2))
