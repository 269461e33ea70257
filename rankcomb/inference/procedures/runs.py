"""The runs test of Wald and Wolfowitz, and Wallis's extension to more samples."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from rankcomb.counting.tied_runs import mean_runs, mean_runs_counts
from rankcomb.inference.asymptotics import Normal, sums_are_near_normal
from rankcomb.inference.pvalues import Alternative, Event, Method, Null, Settings, TwoSided, find_pvalue
from rankcomb.inference.ranking import group_labels, group_sums, rank
from rankcomb.inference.resampling import Resampling, shuffled
from rankcomb.inference.result import TestResult
from rankcomb.inference.samples import NanPolicy, Sample, numbered, read_groups
from rankcomb.null.distribution import Distribution
from rankcomb.null.patterns import runs

WORK_PER_CELL = 25
# With heavy ties the mean number of runs is skewed like a χ² on the number of distinct values, at any size.
NORMAL_FROM_LEVELS = 1000


def runs_test(
    *groups: Sample,
    alternative: Alternative = "less",
    two_sided: TwoSided = "doubled",
    method: Method = "auto",
    n_resamples: int | None = None,
    seed: int = 0,
    nan_policy: NanPolicy = "raise",
) -> TestResult:
    """The runs test: pool the groups in order, and count the stretches of values from one group.

    Groups that differ in any way give few runs, so the default alternative is "less". With ties the
    statistic is the mean number of runs over all ways to break them, as a mid-rank is the mean rank.

    >>> runs_test([1, 2, 3, 5], [4, 6, 7, 8]).exact_pvalue
    Fraction(13, 35)
    """
    values, sizes = read_groups(groups, numbered(groups, "groups"), nan_policy)
    ranking, labels, N = rank(values), group_labels(sizes), len(values)
    ties = ranking.ties
    if ranking.tied:
        table = np.bincount(ranking.levels * len(sizes) + labels, minlength=len(ties) * len(sizes))
        observed = mean_runs(table.reshape(len(ties), -1).tolist())
    else:
        observed = Fraction(1 + int(np.count_nonzero(np.diff(labels[np.argsort(ranking.levels)]))))
    event = Event(observed, alternative, two_sided, N - Fraction(sum(n * (n - 1) for n in sizes), N))

    def exact() -> Fraction:
        law = Distribution(mean_runs_counts(ties.tolist(), sizes)) if ranking.tied else runs(sizes)
        return event.probability(law)

    shuffling, tabling = N * (1 + len(sizes) * ranking.tied), WORK_PER_CELL * len(ties) * len(sizes)

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        if tabling < shuffling:
            rows = _dealt_rows(ties, sizes, rng, count)
        else:
            dealt = shuffled(labels, rng, count)
            if not ranking.tied:
                return 1 + np.count_nonzero(np.diff(dealt), axis=1)
            rows = (group_sums((dealt == group).astype(float), ties.tolist()) for group in range(len(sizes)))
        result = np.full(count, N + len(ties), float)
        for row in rows:
            shares = row / ties
            result -= (shares * shares * ties).sum(axis=1) + (shares[:, 1:] * shares[:, :-1]).sum(axis=1)
        return result

    def asymptotic() -> Fraction:
        continuity = Fraction(not ranking.tied, 2)
        return event.probability(Normal(event.mean, _variance(ties, sizes), continuity))

    resampling = Resampling(draw, min(shuffling, tabling), N)
    near_limit = len(ties) >= NORMAL_FROM_LEVELS and sums_are_near_normal(sizes, ties)
    null = Null(
        event,
        exact,
        resampling,
        asymptotic,
        constant=len(ties) == 1,
        near_limit=near_limit,
    )
    notes = ["With ties, the number of runs is its mean over the ways to break them."] * ranking.tied
    return find_pvalue(null, Settings(method, n_resamples, seed)).result(
        "Runs test", ("runs", observed), alternative, sizes, *notes, expected=float(event.mean)
    )


def _dealt_rows(
    ties: np.ndarray, sizes: Sequence[int], rng: np.random.Generator, count: int
) -> Iterator[np.ndarray]:
    """For each group, how many of its values stand at each level, in `count` random deals."""
    left = np.tile(ties, (count, 1))
    for size in sizes[:-1]:
        row, wanted, later = np.zeros_like(left), np.full(count, size), left.sum(axis=1)
        for level in range(len(ties)):
            later -= left[:, level]
            row[:, level] = rng.hypergeometric(left[:, level], later, wanted)
            wanted -= row[:, level]
        left = left - row
        yield row
    yield left


def _variance(ties: np.ndarray, sizes: Sequence[int]) -> Fraction:
    """N less the runs is a sum over the pairs of values in one group, each weighted by its chance to be
    neighbours. Two such pairs coincide, share one value, or are apart."""
    N, t = sum(sizes), ties.astype(float)
    squares = Fraction(float((2 * (t - 1) / t).sum() + (1 / (t[1:] * t[:-1])).sum()))
    neighbours = np.full(len(t), 2.0)
    neighbours[[0, -1]] -= 1 / t[[0, -1]]
    degrees = Fraction(float((t * neighbours**2).sum()))
    two, three, four = (sum(math.perm(size, r) for size in sizes) for r in (2, 3, 4))
    four += two * two - sum(math.perm(size, 2) ** 2 for size in sizes)
    pair, triple, apart = (
        Fraction(ways, math.perm(N, r) or 1) for r, ways in enumerate((two, three, four), 2)
    )
    second = squares * pair + (degrees - 2 * squares) * triple + ((N - 1) ** 2 - degrees + squares) * apart
    return max(Fraction(0), second - ((N - 1) * pair) ** 2)
