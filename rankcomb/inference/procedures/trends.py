"""Tests that count the pairs in order between samples: Terpstra and Jonckheere's, and Whitney's."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from rankcomb.arguments import require_choice
from rankcomb.inference.asymptotics import Normal, both_tail, deviate, sums_are_near_normal
from rankcomb.inference.pvalues import Event, Method, Null, Settings, TwoSided, find_pvalue, one_or_both_sides
from rankcomb.inference.ranking import Ranking, group_labels, group_sums, rank
from rankcomb.inference.resampling import Resampling, shuffled
from rankcomb.inference.result import TestResult
from rankcomb.inference.samples import NanPolicy, Sample, numbered, read_groups
from rankcomb.inference.score_sums import first_sum_null, sum_of_squares
from rankcomb.null.joint import JointDistribution
from rankcomb.null.precedence import jonckheere, whitney

Trend = Literal["two-sided", "increasing", "decreasing", "greater", "less"]
WhitneyAlternative = Literal["two-sided", "less", "greater", "between"]

TREND_SIDES = {
    "two-sided": "two-sided",
    "increasing": "greater",
    "decreasing": "less",
    "greater": "greater",
    "less": "less",
}
# The directions in which U and V count as extreme.
WHITNEY_SIGNS = {"less": (-1, -1), "greater": (1, 1), "between": (1, -1)}


def trend_side(alternative: str) -> str:
    require_choice("alternative", alternative, TREND_SIDES)
    return TREND_SIDES[alternative]


def jonckheere_test(
    *groups: Sample,
    alternative: Trend = "two-sided",
    two_sided: TwoSided = "doubled",
    method: Method = "auto",
    n_resamples: int | None = None,
    seed: int = 0,
    nan_policy: NanPolicy = "raise",
) -> TestResult:
    """The Terpstra–Jonckheere test for a trend over the groups, in the order given.

    J counts the pairs in which the value from the later group is the larger, a tied pair as ½.
    "greater" is the same as "increasing", and "less" as "decreasing".

    >>> jonckheere_test([1, 2], [3, 5], [4, 6], alternative="increasing").exact_pvalue
    Fraction(1, 30)
    """
    side = trend_side(alternative)
    values, sizes = read_groups(groups, numbered(groups, "groups"), nan_policy)
    ranking, N = rank(values), len(values)
    pairs = (N * N - sum(size * size for size in sizes)) // 2
    J = Fraction(_doubled_pairs_in_order(np.split(ranking.levels, np.cumsum(sizes[:-1]))), 2)
    event = Event(J, side, two_sided, Fraction(pairs, 2))
    labels = group_labels(sizes)

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        dealt = shuffled(labels, rng, count)
        nets = [_net_above(dealt == group, dealt < group, ranking) for group in range(1, len(sizes))]
        return (pairs + np.sum(nets, axis=0)) / 2

    def asymptotic() -> Fraction:
        same, shared = _sign_moments(ranking)
        ends = np.cumsum(sizes).tolist()
        leverage = sum(size * (2 * end - size - N) ** 2 for size, end in zip(sizes, ends, strict=True))
        return event.probability(Normal(event.mean, (pairs * same + (leverage - 2 * pairs) * shared) / 4))

    if len(sizes) == 2:
        null = first_sum_null(ranking.doubled[::-1], sizes[1], side, two_sided)
    else:
        null = Null(
            event,
            lambda: event.probability(jonckheere(sizes, scores=ranking.scores)),
            Resampling(draw, N * len(sizes)),
            asymptotic,
            constant=len(ranking.ties) == 1,
            near_limit=sums_are_near_normal(sizes, ranking.ties),
        )
    return find_pvalue(null, Settings(method, n_resamples, seed)).result(
        "Terpstra–Jonckheere test", ("J", J), alternative, sizes
    )


def whitney_test(
    x: Sample,
    y: Sample,
    z: Sample,
    *,
    alternative: WhitneyAlternative = "two-sided",
    method: Method = "auto",
    n_resamples: int | None = None,
    seed: int = 0,
    nan_policy: NanPolicy = "raise",
) -> TestResult:
    """Whitney's tests of x against two samples. U counts the pairs with x above y, V those with x above z.

    "less" and "greater" put x below or above both, and "two-sided" doubles the smaller of their
    p-values. "between" is his second test, for y < x < z. He rejects when U and V are both extreme, so
    the statistic is the less extreme of the two, in standard deviations of the untied law.

    >>> whitney_test([1, 2], [3, 5], [4, 6], alternative="less").exact_pvalue
    Fraction(1, 15)
    """
    values, sizes = read_groups((x, y, z), "xyz", nan_policy)
    ranking = rank(values)
    first, *others = np.split(ranking.levels, np.cumsum(sizes[:-1]))
    doubled = [_doubled_pairs_in_order([other, first]) for other in others]
    nets = [count - len(first) * len(other) for count, other in zip(doubled, others, strict=True)]
    law = cache(lambda: whitney(sizes, scores=ranking.scores))
    nulls: dict[str, Callable[[], Null]] = {
        side: partial(_whitney_null, ranking, sizes, nets, signs, law)
        for side, signs in WHITNEY_SIGNS.items()
    }
    side, pvalue = one_or_both_sides(nulls, alternative, Settings(method, n_resamples, seed))
    square = _less_extreme(nets, WHITNEY_SIGNS[side], sizes)
    statistic = "less extreme deviate", math.copysign(math.sqrt(abs(square)), square)
    return pvalue.result(
        "Whitney's three-sample test", statistic, alternative, sizes, U=doubled[0] / 2, V=doubled[1] / 2
    )


def _signed_square(net: int, m: int, n: int) -> Fraction:
    """z·|z| for the deviate z of 2U − mn, which orders deviates without a square root."""
    return Fraction(3 * net * abs(net), m * n * (m + n + 1))


def _less_extreme(nets: Sequence[int], signs: Sequence[int], sizes: Sequence[int]) -> Fraction:
    triples = zip(nets, signs, sizes[1:], strict=True)
    return min(_signed_square(sign * net, sizes[0], n) for net, sign, n in triples)


def _whitney_null(
    ranking: Ranking,
    sizes: tuple[int, ...],
    nets: list[int],
    signs: tuple[int, int],
    law: Callable[[], JointDistribution],
) -> Null:
    m, *others = sizes
    observed, labels = _less_extreme(nets, signs, sizes), group_labels(sizes)
    least = [
        bisect_left(range(-m * n, m * n + 1), observed, key=partial(_signed_square, m=m, n=n)) - m * n
        for n in others
    ]

    def as_extreme(net_u: Any, net_v: Any) -> Any:
        return (signs[0] * net_u >= least[0]) & (signs[1] * net_v >= least[1])

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        dealt = shuffled(labels, rng, count)
        return as_extreme(*(_net_above(dealt == 0, dealt == group, ranking) for group in (1, 2)))

    def asymptotic() -> Fraction:
        same, shared = _sign_moments(ranking)
        variances = [m * n * (same + (m + n - 2) * shared) for n in others]
        correlation = signs[0] * signs[1] * math.prod(sizes) * shared / math.sqrt(math.prod(variances))
        return both_tail(deviate(least[0], variances[0]), deviate(least[1], variances[1]), correlation)

    return Null(
        Event(1),
        lambda: law().probability(lambda U, V: as_extreme(2 * U - m * others[0], 2 * V - m * others[1])),
        Resampling(draw, 3 * len(labels)),
        asymptotic,
        constant=len(ranking.ties) == 1,
        near_limit=sums_are_near_normal(sizes, ranking.ties),
    )


def _doubled_pairs_in_order(groups: list[np.ndarray]) -> int:
    if len(groups) == 1:
        return 0
    earlier, later = groups[: len(groups) // 2], groups[len(groups) // 2 :]
    low, high = np.sort(np.concatenate(earlier)), np.sort(np.concatenate(later))
    across = int(np.searchsorted(low, high, "left").sum() + np.searchsorted(low, high, "right").sum())
    return across + _doubled_pairs_in_order(earlier) + _doubled_pairs_in_order(later)


def _net_above(first: np.ndarray, second: np.ndarray, ranking: Ranking) -> np.ndarray:
    """Pairs with the first above the second, less those with it below; each row marks places in order."""
    if ranking.tied:
        first, second = (
            group_sums(marks.astype(np.int32), ranking.ties.tolist()) for marks in (first, second)
        )
    through = np.cumsum(second, axis=1)
    return (first * (2 * through - second - through[:, -1:])).sum(axis=1)


def _sign_moments(ranking: Ranking) -> tuple[Fraction, Fraction]:
    """E[s(a,b)²] and E[s(a,b)·s(a,c)], for the sign s of the difference of values drawn from the data."""
    N = len(ranking.levels)
    differing = N * N - int(ranking.ties @ ranking.ties)
    shared = (sum_of_squares(ranking.doubled) - differing) / (N * (N - 1) * (N - 2))
    return Fraction(differing, N * (N - 1)), shared
