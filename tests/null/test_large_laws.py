"""Laws past a machine word, against closed forms and scipy."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from scipy import stats

from rankcomb import null
from rankcomb.counting.polynomials import multinomial


def tied_ranks(length, distinct):
    generator = random.Random(length)
    return stats.rankdata([generator.randrange(distinct) for _ in range(length)]).tolist()


@pytest.mark.parametrize(("m", "n"), [(200, 200), (5, 5000), (12812, 6)])
def test_rank_sum(m, n):
    law = null.rank_sum(m, n)
    assert law.total == math.comb(m + n, m)
    assert (law.mean(), law.var()) == (Fraction(m * (m + n + 1), 2), Fraction(m * n * (m + n + 1), 12))


def test_rank_sum_against_scipy():
    ranks = random.Random(1).sample(range(1, 91), 90)
    expected = stats.mannwhitneyu(ranks[:40], ranks[40:], alternative="less", method="exact").pvalue
    assert float(null.rank_sum(40, 50).cdf(sum(ranks[:40]))) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("distinct", [2, 3, 30])
def test_sums_of_tied_ranks(distinct):
    scores = tied_ranks(100, distinct)
    ties = sum(t**3 - t for t in Counter(scores).values())
    law = null.rank_sum(55, 45, scores=scores)
    assert (law.total, law.var()) == (
        math.comb(100, 45),
        Fraction(55 * 45 * (100**3 - 100 - ties), 12 * 9900),
    )
    law = null.signed_rank(100, scores=scores)
    assert (law.total, law.var()) == (2**100, Fraction(100 * 101 * 201, 24) - Fraction(ties, 48))


@pytest.mark.parametrize(
    "sizes", [[16, 16, 16], [17, 13, 16], [6] * 4, [3] * 5, [2] * 7, [1, 2, 60], [50, 60]], ids=str
)
def test_kruskal_wallis(sizes):
    law = null.kruskal_wallis(sizes)
    assert law.total == multinomial(sizes)
    assert (law.mean(), law.var(), law.support[-1]) == null.kruskal_wallis_moments(sizes)


@pytest.mark.parametrize(("sizes", "distinct"), [([20] * 3, 3), ([40, 50, 30], 2), ([5] * 6, 3)], ids=str)
def test_kruskal_wallis_with_heavy_ties(sizes, distinct):
    law = null.kruskal_wallis(sizes, scores=tied_ranks(sum(sizes), distinct))
    assert (law.total, law.mean()) == (multinomial(sizes), len(sizes) - 1)


@pytest.mark.parametrize(("k", "b"), [(2, 300), (3, 40), (4, 16), (6, 4)])
def test_friedman(k, b):
    law = null.friedman(k, b)
    assert (law.total, law.mean(), law.var()) == (
        math.factorial(k) ** b,
        k - 1,
        Fraction(2 * (k - 1) * (b - 1), b),
    )


@pytest.mark.parametrize(("N", "k", "among"), [(42, 3, 3), (26, 6, 2), (8, 1000, 1000), (8, 10**9, 12)])
def test_the_upper_half_of_the_largest_class_sum_is_tukeys_formula(N, k, among):
    law, b = null.largest_class_sum(N, k, among), null.cumulative_partition_counts(N, k)
    assert law.total == k**N
    for i in range(math.ceil(N * (N + 1) / 4)):
        assert law.at_least(N * (N + 1) // 2 - i) == Fraction(among * b[i], k**N)


def test_jonckheere():
    sizes = [15, 16, 17]
    law = null.jonckheere(sizes)
    assert law.var() == Fraction(48**2 * 99 - sum(n * n * (2 * n + 3) for n in sizes), 72)
    tied = null.jonckheere(sizes, scores=tied_ranks(48, 9))
    assert (tied.total, tied.mean()) == (law.total, law.mean()) == (multinomial(sizes), Fraction(767, 2))


@pytest.mark.parametrize("sizes", [[300, 200], [40, 50, 60, 7]], ids=str)
def test_runs_mosteller_and_median(sizes):
    N, law = sum(sizes), null.runs(sizes)
    assert (law.total, law.mean()) == (multinomial(sizes), N + 1 - Fraction(sum(n * n for n in sizes), N))
    assert null.mosteller(sizes).at_least(9) == Fraction(sum(math.comb(n, 9) for n in sizes), math.comb(N, 9))
    assert null.median(sizes).mean() == Fraction((len(sizes) - 1) * N, N - 1)
