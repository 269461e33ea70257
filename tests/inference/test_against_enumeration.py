"""Every test against its definition, over all rearrangements of small data with and without ties."""

import json
import math
import random
from fractions import Fraction
from itertools import combinations, groupby, permutations, product
from pathlib import Path

import pytest

import rankcomb as rc
from rankcomb.inference.procedures.normal_scores import expected_order_statistics

CASES = [json.loads(line) for line in (Path(__file__).parent / "pvalues.jsonl").read_text().splitlines()]
SIDES = [
    {"alternative": "less"},
    {"alternative": "greater"},
    {"alternative": "two-sided"},
    {"alternative": "two-sided", "two_sided": "distance"},
]
seeds = pytest.mark.parametrize("seed", range(6))


def draw(seed, sizes):
    """Groups of small integers: untied for seed 0, heavily tied for seed 1."""
    rng, N = random.Random(seed), sum(sizes)
    values = rng.sample(range(30), N) if seed == 0 else rng.choices(range(3 if seed == 1 else N + 2), k=N)
    return [[values.pop() for _ in range(size)] for size in sizes]


def joined(groups):
    return [value for group in groups for value in group]


def mid_ranks(values):
    return [sum(w < v for w in values) + Fraction(values.count(v) + 1, 2) for v in values]


def ranked(groups):
    ranks = iter(mid_ranks(joined(groups)))
    return [[next(ranks) for _ in group] for group in groups]


def deals(groups):
    def deal(values, sizes):
        if not sizes:
            yield []
            return
        for picks in combinations(range(len(values)), sizes[0]):
            rest = [v for i, v in enumerate(values) if i not in picks]
            for others in deal(rest, sizes[1:]):
                yield [[values[i] for i in picks], *others]

    return deal(joined(groups), [len(group) for group in groups])


def pvalue(outcomes, observed, alternative="greater", two_sided="doubled"):
    def share(extreme):
        return Fraction(sum(map(extreme, outcomes)), len(outcomes))

    less, greater = share(lambda t: t <= observed), share(lambda t: t >= observed)
    if alternative != "two-sided":
        return less if alternative == "less" else greater
    mean = Fraction(sum(outcomes), len(outcomes))
    far = share(lambda t: abs(t - mean) >= abs(observed - mean))
    return far if two_sided == "distance" else min(1, 2 * min(less, greater))


def holds(test, samples, expected, **options):
    """The exact method gives `expected`, and Monte Carlo comes near it."""
    result = test(*samples, **options)
    assert (result.exact_pvalue, result.method) == (expected, "exact")
    simulated = test(*samples, **options, method="monte-carlo", n_resamples=3999)
    assert abs(simulated.pvalue - expected) <= 5 * math.sqrt(2 * expected / 3999) + 1 / 1000
    return result


def holds_by_dealing(test, groups, statistic, sides, scored=None):
    scored = scored or groups
    outcomes = [statistic(dealt) for dealt in deals(scored)]
    for side in sides:
        result = holds(test, groups, pvalue(outcomes, statistic(scored), **side), **side)
    return result


def above(first, second):
    return Fraction(sum(2 * (a > b) + (a == b) for a in first for b in second), 2)


def between(groups):
    return sum(Fraction(sum(group)) ** 2 / len(group) for group in groups)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_pvalues(case):
    result = getattr(rc, case["test"])(*case["samples"], **case["options"])
    assert result.exact_pvalue == Fraction(case["exact_pvalue"])


@seeds
def test_rank_sum(seed):
    groups = draw(seed, (3 + seed % 3, 4))
    result = holds_by_dealing(rc.rank_sum_test, groups, lambda g: above(*g), SIDES)
    assert result.statistic == above(*groups)


@seeds
@pytest.mark.parametrize("zero_method", ["wilcox", "pratt", "zsplit"])
def test_signed_rank(seed, zero_method):
    x, y = draw(seed, (7, 7))
    differences = [a - b for a, b in zip(x, y, strict=True) if a != b or zero_method != "wilcox"]
    signed = [(r, d) for r, d in zip(mid_ranks([abs(d) for d in differences]), differences, strict=True) if d]
    outcomes = [sum(choice) for choice in product(*[(0, r) for r, _ in signed])]
    for side in SIDES:
        expected = pvalue(outcomes, sum(r for r, d in signed if d > 0), **side)
        holds(rc.signed_rank_test, (x, y), expected, zero_method=zero_method, **side)


@seeds
@pytest.mark.parametrize("sizes", [(4, 3), (2, 3, 2), (1, 2, 1, 2), (1, 1, 9)])
def test_kruskal_wallis_and_pitman(seed, sizes):
    groups = draw(seed, sizes)
    holds_by_dealing(rc.kruskal_wallis_test, groups, between, [{}], ranked(groups))
    if len(sizes) == 2:
        holds_by_dealing(rc.pitman_test, groups, lambda g: sum(g[0]), SIDES)
    else:
        holds_by_dealing(rc.pitman_test, groups, between, [{}])


@seeds
@pytest.mark.parametrize("sizes", [(4, 4), (2, 3, 2)])
def test_normal_scores(seed, sizes):
    groups = draw(seed, sizes)
    pool = sorted(joined(groups))
    scores = [Fraction(f"{score:.10f}") for score in expected_order_statistics(len(pool))]
    mean = {v: sum(s for s, w in zip(scores, pool, strict=True) if w == v) / pool.count(v) for v in pool}
    statistic, sides = (between, [{}]) if len(sizes) > 2 else (lambda g: sum(g[0]), SIDES)
    holds_by_dealing(rc.normal_scores_test, groups, statistic, sides, [[mean[v] for v in g] for g in groups])


@seeds
@pytest.mark.parametrize("sizes", [(3, 4), (2, 3, 2), (1, 2, 1, 2)])
def test_jonckheere(seed, sizes):
    def statistic(groups):
        return sum(above(later, earlier) for earlier, later in combinations(groups, 2))

    groups = draw(seed, sizes)
    assert holds_by_dealing(rc.jonckheere_test, groups, statistic, SIDES).statistic == statistic(groups)


@seeds
def test_whitney(seed):
    def statistic(groups, signs):
        x, *others = groups
        deviates = [
            sign * (above(x, y) - len(x) * len(y) / 2) / math.sqrt(len(x) * len(y) * (len(x + y) + 1) / 12)
            for y, sign in zip(others, signs, strict=True)
        ]
        return round(min(deviates), 9)

    groups, found = draw(seed, (2, 3, 2)), {}
    for alternative, signs in {"less": (-1, -1), "greater": (1, 1), "between": (1, -1)}.items():
        found[alternative] = pvalue([statistic(g, signs) for g in deals(groups)], statistic(groups, signs))
        result = holds(rc.whitney_test, groups, found[alternative], alternative=alternative)
        assert result.statistic == pytest.approx(statistic(groups, signs), abs=1e-8)
    assert (result.details["U"], result.details["V"]) == tuple(above(groups[0], y) for y in groups[1:])
    holds(rc.whitney_test, groups, min(1, 2 * min(found["less"], found["greater"])))


@seeds
def test_mosteller(seed):
    def statistic(groups):
        rest = [joined(groups[:i] + groups[i + 1 :]) for i in range(len(groups))]
        return max(sum(v > max(others) for v in group) for group, others in zip(groups, rest, strict=True))

    groups = draw(seed, (3, 2, 2))
    groups[0] = [value + seed for value in groups[0]]
    result = holds_by_dealing(rc.mosteller_test, groups, statistic, [{}])
    assert result.statistic == statistic(groups)
    holds(rc.mosteller_test, [[-v for v in g] for g in groups], result.exact_pvalue, alternative="less")


@seeds
@pytest.mark.parametrize("sizes", [(4, 3), (2, 2, 2)])
def test_runs(seed, sizes):
    def statistic(groups):
        pool = sorted((value, label) for label, group in enumerate(groups) for value in group)
        ties = [[label for _, label in tied] for _, tied in groupby(pool, key=lambda pair: pair[0])]
        orders = [joined(order) for order in product(*(set(permutations(tied)) for tied in ties))]
        return Fraction(sum(len(list(groupby(order))) for order in orders), len(orders))

    groups = draw(seed, sizes)
    assert holds_by_dealing(rc.runs_test, groups, statistic, SIDES).statistic == float(statistic(groups))


@seeds
@pytest.mark.parametrize("sizes", [(4, 5), (3, 2, 3)])
def test_median(seed, sizes):
    groups = draw(seed, sizes)
    pool = sorted(joined(groups))
    middle = (pool[len(pool) // 2] + pool[(len(pool) - 1) // 2]) / 2
    holds_by_dealing(rc.median_test, groups, between, [{}], [[v > middle for v in g] for g in groups])


@seeds
@pytest.mark.parametrize("k", [2, 3])
def test_friedman(seed, k):
    treatments = draw(seed, (4,) * k)
    rows = [mid_ranks(list(block)) for block in zip(*treatments, strict=True)]

    def statistic(table):
        return sum(sum(column) ** 2 for column in zip(*table, strict=True))

    outcomes = [statistic(table) for table in product(*map(permutations, rows))]
    holds(rc.friedman_test, treatments, pvalue(outcomes, statistic(rows)))


@seeds
def test_haldane_smith(seed):
    rng = random.Random(seed)
    ranks = [[1, 2, 3], [1, 2, 2, 3], [1, 2, 3], [2, 5], [1]]
    sibships = [[rng.randint(0, 1) for _ in family] for family in ranks]
    choices = [combinations(r, sum(s)) for r, s in zip(ranks, sibships, strict=True)]
    outcomes = [sum(map(sum, choice)) for choice in product(*choices)]
    observed = sum(r * s for r, s in zip(joined(ranks), joined(sibships), strict=True))
    for side in SIDES:
        holds(rc.haldane_smith_test, (sibships, ranks), pvalue(outcomes, observed, **side), **side)


@seeds
@pytest.mark.parametrize(("p", "b", "replicates"), [(3, 2, 1), (2, 3, 1), (2, 2, 2), (3, 1, 3)])
def test_slippage(seed, p, b, replicates):
    tables = [draw(seed * (i + 1), (b,) * p) for i in range(replicates)]

    def sums(tables):
        return [sum(sum(table[row]) for table in tables) for row in range(p)]

    scored = [ranked(table) for table in tables]
    outcomes = [sums(dealt) for dealt in product(*map(deals, scored))]
    for alternative, extreme in (("greater", max), ("less", min)):
        expected = pvalue([extreme(each) for each in outcomes], extreme(sums(scored)), alternative)
        result = holds(rc.slippage_test, [tables], expected, alternative=alternative)
        assert result.statistic == extreme(sums(scored)) == sums(scored)[result.details["slipped"]]
    turned = [list(zip(*table, strict=True)) for table in tables]
    holds(rc.slippage_test, [turned, "columns"], expected, alternative="less")


@seeds
def test_tukey(seed):
    treatments = draw(seed, (4, 4, 4))
    blocks = [block for block in zip(*treatments, strict=True) if len(set(block)) == 3]
    ranks = mid_ranks([min(abs(a - b) for a, b in combinations(block, 2)) for block in blocks])

    def statistic(table, watched):
        shown = [tuple(sorted(range(3), key=block.__getitem__)) for block in table]
        return max(sum(r for r, order in zip(ranks, shown, strict=True) if order == w) for w in watched)

    for test, watched, options in [
        (rc.tukey_unordered_test, list(permutations(range(3))), {}),
        (rc.tukey_ordered_test, [(0, 1, 2), (2, 1, 0)], {"rank_by": "any"}),
        (rc.tukey_ordered_test, [(2, 1, 0)], {"rank_by": "any", "alternative": "decreasing"}),
    ]:
        outcomes = [statistic(table, watched) for table in product(*map(permutations, blocks))]
        result = holds(test, treatments, pvalue(outcomes, statistic(blocks, watched)), **options)
        assert result.statistic == statistic(blocks, watched)


def test_tukeys_termites():
    nests = [2.404, 2.457, 2.452, 2.396, 2.279], [2.447, 2.388, 2.515, 2.445, 2.312]
    unordered = rc.tukey_unordered_test(*nests, [2.456, 2.626, 2.633, 2.487, 2.410])
    assert (unordered.statistic, unordered.details["remainder"]) == (10, 5)
    assert unordered.exact_pvalue == Fraction(126, 1296)
    assert "does not recommend" in unordered.notes[0]


def test_tukeys_differences_tie_in_decimal():
    # 2.613 - 2.557 and 2.452 - 2.396 differ as floats; the blocks must share rank 1.5.
    result = rc.tukey_ordered_test([2.613, 2.452, 1], [2.557, 2.396, 2], [2.377, 2.9, 3], alternative="less")
    assert result.statistic == 1.5


def test_tukeys_own_ranking_looks_only_at_adjacent_treatments():
    treatments = [0, 0], [2, 9], [4, 1]
    assert rc.tukey_ordered_test(*treatments).statistic == 1
    assert rc.tukey_ordered_test(*treatments, rank_by="any").statistic == 2


@seeds
def test_switzer_for_two_samples(seed):
    x, y = draw(seed, (3, 4))
    # Ties are broken against the alternative.
    pool = sorted([(value, 1) for value in x] + [(value, 0) for value in y])
    c = tuple(i for i, (_, is_x) in enumerate(pool) if is_x)
    higher = sum(d != c and all(map(int.__ge__, d, c)) for d in combinations(range(7), 3))
    holds(rc.switzer_test, (x, y), 1 - Fraction(higher, 35))
    holds(
        rc.switzer_test, ([-v for v in x], [-v for v in y]), 1 - Fraction(higher, 35), alternative="greater"
    )


@seeds
def test_switzer_for_one_sample(seed):
    x = [value - 4 for value in draw(seed, (6,))[0]]
    c = [i for i, value in enumerate(sorted(x, key=lambda v: (abs(v), v))) if value >= 0]
    orders = [list(d) for size in range(len(c), 7) for d in combinations(range(6), size)]
    higher = sum(d != c and all(map(int.__ge__, d[::-1], c[::-1])) for d in orders)
    holds(rc.switzer_test, [x], 1 - Fraction(higher, 64))
    holds(rc.switzer_test, [[-v for v in x]], 1 - Fraction(higher, 64), alternative="greater")


def test_switzers_example():
    c = [1, 2, 4, 5, 6, 10, 13]
    result = rc.switzer_test(c, [rank for rank in range(1, 18) if rank not in c])
    assert result.details["upper"] == 1 - Fraction(17461, 19448)
    assert round(float(result.details["lower"]), 3) == 0.004
