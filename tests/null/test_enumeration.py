"""Each law against plain enumeration, on all small sizes and on seeded patterns of ties and scores."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import pytest

from rankcomb import null

SIZES = [
    sizes
    for groups in (2, 3, 4, 5)
    for sizes in itertools.product(range(1, 6), repeat=groups)
    if sum(sizes) <= 6
] + [(3, 3, 2), (2, 4, 1), (2, 2, 2, 1), (4, 5), (1, 1, 1, 1, 1, 1)]


def table(law):
    assert list(law.support) == sorted(set(law.support))
    return dict(zip(law.support, law.counts, strict=True))


def mid_ranks(values):
    return [sum(w < v for w in values) + Fraction(values.count(v) + 1, 2) for v in values]


def score_cases(length, seed):
    """Pairs of the `scores` argument and the scores that it means."""
    generator = random.Random(str((length, seed)))
    yield None, list(range(1, length + 1))
    for scores in (
        mid_ranks([generator.randrange(3) for _ in range(length)]),
        mid_ranks([generator.randrange(length + 2) for _ in range(length)]),
        [Fraction(generator.randint(-9, 9), generator.choice([1, 2, 3])) for _ in range(length)],
        [generator.randrange(10 ** generator.choice([9, 17, 18, 19, 30])) for _ in range(length)],
        [7] * length,
    ):
        yield scores, scores


def splits(scores, sizes):
    if not sizes:
        yield ()
        return
    for chosen in itertools.combinations(range(len(scores)), sizes[0]):
        rest = [score for index, score in enumerate(scores) if index not in chosen]
        for others in splits(rest, sizes[1:]):
            yield [scores[index] for index in chosen], *others


def below(xs, ys):
    return Fraction(sum(2 * (x < y) + (x == y) for x in xs for y in ys), 2)


@pytest.mark.parametrize("sizes", SIZES, ids=str)
def test_laws_of_several_samples(sizes):
    N = sum(sizes)
    for argument, scores in score_cases(N, sizes):
        outcomes = list(splits(scores, sizes))
        sums = Counter(tuple(map(sum, groups)) for groups in outcomes)
        assert table(null.joint_rank_sums(sizes, scores=argument)) == sums

        mean = Fraction(sum(scores), N)
        variance = sum((score - mean) ** 2 for score in scores) / (N - 1)
        H = Counter()
        for totals, count in sums.items():
            between = sum((total - n * mean) ** 2 / n for total, n in zip(totals, sizes, strict=True))
            H[between / variance if variance else 0] += count
        assert table(null.kruskal_wallis(sizes, scores=argument)) == H

        # Only the order matters from here on, and integers compare faster.
        outcomes = list(splits([sorted(scores).index(score) for score in scores], sizes))
        J = Counter(sum(itertools.starmap(below, itertools.combinations(g, 2))) for g in outcomes)
        assert table(null.jonckheere(sizes, scores=argument)) == J

        def top_run(groups):
            *others, top = sorted(groups, key=max)
            return sum(value > max(others[-1]) for value in top)

        assert table(null.mosteller(sizes, scores=argument)) == Counter(map(top_run, outcomes))
        if len(sizes) == 3:
            pairs = Counter((below(y, x), below(z, x)) for x, y, z in outcomes)
            assert table(null.whitney(sizes, scores=argument)) == pairs


@pytest.mark.parametrize("sizes", SIZES, ids=str)
def test_runs_and_the_median_test(sizes):
    N = sum(sizes)
    outcomes = list(splits(list(range(N)), sizes))
    counted = Counter(sum(x + 1 not in group for group in groups for x in group) for groups in outcomes)
    assert table(null.runs(*sizes)) == table(null.runs(sizes)) == counted

    labels = [group for group, size in enumerate(sizes) for _ in range(size)]
    for above in range(N + 1):
        tops = [Counter(top) for top in itertools.combinations(labels, above)]

        def pearson(top, above=above):
            cells = [(top[g], Fraction(n * above, N)) for g, n in enumerate(sizes)]
            cells += [(n - top[g], Fraction(n * (N - above), N)) for g, n in enumerate(sizes)]
            return sum((seen - expected) ** 2 / expected for seen, expected in cells if expected)

        assert table(null.median(sizes, above)) == Counter(map(pearson, tops))
        if len(sizes) == 2:
            assert table(null.median_count(*sizes, above)) == Counter(top[0] for top in tops)
    assert null.median(sizes) == null.median(sizes, N // 2)


@pytest.mark.parametrize(("m", "n"), list(itertools.product(range(6), repeat=2)))
def test_rank_sum(m, n):
    for argument, scores in score_cases(m + n, m):
        sums = [sum(subset) for subset in itertools.combinations(scores, m)]
        assert table(null.rank_sum(m, n, scores=argument)) == Counter(sums)
        if m + n <= 5:
            totals = Counter(map(sum, itertools.product(sums, repeat=3)))
            assert table(null.rank_sum(m, n, 3, scores=argument)) == totals


def test_rank_sum_with_other_scores_in_each_replicate():
    for rows in itertools.combinations([scores for _, scores in score_cases(5, 0)], 2):
        totals = Counter(
            map(sum, itertools.product(*(map(sum, itertools.combinations(row, 2)) for row in rows)))
        )
        assert table(null.rank_sum(2, 3, 2, scores=rows)) == totals
        assert table(null.independent_sum(null.rank_sum(2, 3, scores=row) for row in rows)) == totals


@pytest.mark.parametrize("N", range(10))
def test_signed_rank(N):
    for argument, scores in score_cases(N, 0):
        sums = Counter(map(sum, itertools.product(*((0, score) for score in scores))))
        assert table(null.signed_rank(N, scores=argument)) == sums


@pytest.mark.parametrize(("N", "k"), [(N, k) for N in range(8) for k in (1, 2, 3, 4, 6) if k**N < 2500])
def test_largest_class_sum(N, k):
    for argument, scores in score_cases(N, k):
        scores = [abs(score) for score in scores]
        sums = Counter()
        for labels in itertools.product(range(k), repeat=N):
            totals = [0] * k
            for label, score in zip(labels, scores, strict=True):
                totals[label] += score
            sums.update(enumerate(itertools.accumulate(totals, max), 1))
        for among in range(1, k + 1):
            law = null.largest_class_sum(N, k, among, scores=None if argument is None else scores)
            assert table(law) == {
                value: count for (watched, value), count in sums.items() if watched == among
            }


def row_totals(rows, sizes):
    totals = Counter({(0,) * len(sizes): 1})
    for row in rows:
        following = Counter()
        for groups in splits(row, sizes):
            for before, count in totals.items():
                following[tuple(total + sum(group) for total, group in zip(before, groups, strict=True))] += (
                    count
                )
        totals = following
    return totals


def row_cases(length, replicates):
    for cases in zip(*(score_cases(length, seed) for seed in range(replicates)), strict=True):
        rows = [scores for _, scores in cases]
        yield None if cases[0][0] is None else rows, rows


@pytest.mark.parametrize(
    ("p", "b", "replicates"),
    [
        (1, 3, 2),
        (2, 1, 3),
        (2, 3, 1),
        (2, 2, 3),
        (3, 1, 3),
        (3, 2, 1),
        (3, 3, 1),
        (4, 1, 2),
        (5, 1, 1),
        (3, 2, 2),
    ],
)
def test_slippage(p, b, replicates):
    for argument, rows in itertools.islice(
        row_cases(p * b, replicates), 3 if p * b * replicates > 8 else None
    ):
        totals = row_totals(rows, [b] * p)
        for smallest, pick in (False, max), (True, min):
            extremes = Counter()
            for sums, count in totals.items():
                extremes[pick(sums)] += count
            law = null.slippage(p, b, replicates, scores=argument, smallest=smallest)
            assert table(law) == extremes
            x = law.ppf(0.2 if smallest else 0.8)
            one_tail = sum(count for sums, count in totals.items() if pick(sums[0], x) == sums[0])
            bound = null.slippage_bound(p, b, x, replicates, scores=argument, smallest=smallest)
            assert bound == min(1, Fraction(p * one_tail, law.total))
            assert bound >= (law.cdf(x) if smallest else law.at_least(x))


@pytest.mark.parametrize(("k", "b"), [(2, 1), (2, 2), (2, 7), (3, 1), (3, 2), (3, 3), (3, 4), (4, 2), (5, 1)])
def test_friedman(k, b):
    for argument, rows in row_cases(k, b):
        within = sum((score - Fraction(sum(row), k)) ** 2 for row in rows for score in row)
        statistics = Counter()
        for sums, count in row_totals(rows, [1] * k).items():
            between = sum((total - Fraction(sum(sums), k)) ** 2 for total in sums)
            statistics[(k - 1) * between / within if within else 0] += count
        law = null.friedman(k, b, scores=argument)
        assert table(law) == statistics
        assert law.total == math.factorial(k) ** b


def test_haldane_smith():
    ranks = [[1, 2, 3, 4], [1, 2, 2, 3], [1, 3, 5], [1, 2, 3, 4], [1, 2], [1]]
    affected = [2, 1, 2, 2, 0, 1]
    choices = [map(sum, itertools.combinations(*sibship)) for sibship in zip(ranks, affected, strict=True)]
    law = null.haldane_smith(zip([4, ranks[1], ranks[2], 4, 2, 1], affected, strict=True))
    assert table(law) == Counter(map(sum, itertools.product(*choices)))
