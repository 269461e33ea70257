import math
import random
from fractions import Fraction
from itertools import accumulate, combinations

import numpy as np
import pytest
from flint import fmpz, fmpz_poly

from rankcomb.counting.tails.contour import ContourTails, fraction_from_log
from rankcomb.counting.tails.scores import Scores
from rankcomb.counting.tails.subsets import DenseHalves, SparseHalves, SubsetSumTails
from rankcomb.errors import TooLargeError


def random_scores(rng, number):
    top = rng.choice([1, 3, 10, 40])
    return [rng.randint(0, top) * 3 - 7 for _ in range(number)]


def counts_by_sum(scores, size):
    """Of the subsets of non-negative scores, by the plain recursion on polynomials."""
    rows = [fmpz_poly([1])] + [fmpz_poly([])] * size
    for score in scores:
        for k in range(size, 0, -1):
            rows[k] = rows[k] + rows[k - 1].left_shift(score)
    return [int(c) for c in rows[size].coeffs()]


def assert_within_bound(tails, value, true, bound):
    assert abs(value - true) <= true * Fraction(tails.relative_error)
    assert tails.relative_error < bound


@pytest.mark.parametrize("seed", range(40))
def test_both_routines_match_enumeration(seed):
    rng = random.Random(seed)
    values = random_scores(rng, rng.randint(2, 10)) if seed % 4 else list(range(seed // 4 + 2))
    size = rng.randint(1, len(values) - 1)
    sums = [sum(subset) for subset in combinations(values, size)]
    exact, contour = SubsetSumTails(Scores.of(values), size), ContourTails(Scores.of(values), size)
    points = [min(sums) - 1, min(sums), max(sums), max(sums) + 1, *rng.choices(sums, k=3)]
    for x in [*points, Fraction(2 * sums[0] + 1, 2)]:
        below = Fraction(sum(s <= x for s in sums), len(sums))
        above = Fraction(sum(s >= x for s in sums), len(sums))
        assert (exact.cdf(x), exact.at_least(x)) == (below, above)
        assert_within_bound(contour, contour.cdf(x), below, 1e-10)
        assert_within_bound(contour, contour.at_least(x), above, 1e-10)


@pytest.mark.parametrize("plan", [DenseHalves, SparseHalves])
@pytest.mark.parametrize(("number", "size"), [(2, 1), (7, 3), (61, 30), (75, 4), (150, 75), (141, 50)])
def test_each_way_of_halving_matches_the_plain_recursion(plan, number, size):
    rng = random.Random(number)
    values = [0, 1] + [rng.choice([0, 1, 4, 5, 11, 17]) for _ in range(number - 2)]
    cumulative = list(accumulate(counts_by_sum(values, size)))
    halves = plan(Scores.of(values), size)
    for total in rng.choices(range(len(cumulative)), k=8):
        assert halves.count_at_most(total) == cumulative[total]


def test_scores_past_64_bits():
    values = [10**30 + 1, 3, -(10**25), 7 * 10**28, 3, 0]
    sums = sorted(sum(subset) for subset in combinations(values, 3))
    tails = SubsetSumTails(Scores.of(values), 3)
    for x in sums:
        assert tails.cdf(x) == Fraction(sum(s <= x for s in sums), 20)


@pytest.mark.parametrize(("m", "n"), [(130, 130), (100, 40), (4, 900), (30, 400)])
def test_contour_for_the_rank_sum_from_the_centre_to_the_end(m, n):
    poly = fmpz_poly([1])
    for i in range(1, m + 1):
        poly = (poly - poly.left_shift(n + i)) // (1 - fmpz_poly([0] * i + [1]))
    cumulative = list(accumulate(int(c) for c in poly.coeffs()))
    tails = ContourTails(Scores.of(np.arange(m + n)), m)
    for u in [0, 1, 7, 100, *(m * n * k // 20 for k in (2, 6, 9, 10, 11, 19))]:
        true = Fraction(cumulative[u], math.comb(m + n, m))
        assert_within_bound(tails, tails.cdf(u + m * (m - 1) // 2), true, 1e-11)


@pytest.mark.parametrize(
    "values",
    [list(range(1, 301)), [2] * 200 + [301] * 150 + [777], [5] * 400, [2 * k for k in range(1, 250)] + [3]],
    ids=["untied", "clumps", "signs", "nearly-even"],
)
def test_contour_for_signed_sums(values):
    poly = fmpz_poly([1])
    for value in values:
        poly += poly.left_shift(value)
    cumulative = list(accumulate(int(c) for c in poly.coeffs()))
    tails = ContourTails(Scores.of(values, from_zero=True), None)
    for total in [0, 10, *(sum(values) * k // 20 for k in (1, 6, 9, 10, 12))]:
        assert_within_bound(tails, tails.cdf(total), Fraction(cumulative[total], 2 ** len(values)), 1e-10)


@pytest.mark.parametrize("distinct", [2, 3, 5, 25])
def test_contour_with_ties_matches_the_integers(distinct):
    copies = np.random.default_rng(distinct).multinomial(220, np.ones(distinct) / distinct)
    values = np.repeat(2 * np.cumsum(copies) - copies + 1, copies)
    exact, contour = SubsetSumTails(Scores.of(values), 100), ContourTails(Scores.of(values), 100)
    least, mean = int(values[:100].sum()), 100 * 221
    for x in [least, least + 300, (least + mean) // 2, mean - 900, mean, mean + 2000]:
        assert_within_bound(contour, contour.cdf(x), exact.cdf(x), 1e-10)


def test_contour_at_ten_thousand_each_where_the_count_is_of_partitions():
    m = 10_000
    tails = ContourTails(Scores.of(np.arange(2 * m)), m)
    for u in (0, 50, 9000):
        true = Fraction(sum(int(fmpz(k).partitions_p()) for k in range(u + 1)), math.comb(2 * m, m))
        assert_within_bound(tails, tails.cdf(u + m * (m - 1) // 2), true, 1e-9)


def test_a_probability_below_the_floats_keeps_its_digits():
    assert float(fraction_from_log(-2000 * math.log(2)) * 2**2000) == pytest.approx(1, rel=1e-12)


def test_work_past_the_limit_is_refused_before_it_starts():
    with pytest.raises(TooLargeError, match="max-seconds"):
        SubsetSumTails(Scores.of(np.arange(20_000) // 2), 10_000)
    with pytest.raises(TooLargeError):
        ContourTails(Scores.of([0, 1, 10**40]), 1)
