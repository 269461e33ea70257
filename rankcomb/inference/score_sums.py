"""The null hypothesis that integer scores fall at random into groups, for the tests built on their sums."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from rankcomb.counting.costs import rates
from rankcomb.counting.tails import ContourTails, Scores, SubsetSumTails
from rankcomb.inference.asymptotics import chi_square_limit, normal_limit
from rankcomb.inference.pvalues import Event, LimitLaw, Null
from rankcomb.inference.ranking import group_sums
from rankcomb.inference.resampling import as_floats, dealt_sums
from rankcomb.inference.shapes import Cumulants, Moments, groups_shape, lattice_step
from rankcomb.inference.sharing import shared
from rankcomb.limits import require_within_limit
from rankcomb.null.linear import rank_sum
from rankcomb.null.quadratic import kruskal_wallis


def sum_of_squares(scores: np.ndarray, about_mean: bool = True) -> Fraction:
    if scores.dtype != object and 0 < scores.size < 2**31 and np.abs(scores).max() < 2**31:
        squares = np.square(scores, dtype=np.int64)
        total = (int((squares >> 31).sum()) << 31) + int((squares & (2**31 - 1)).sum())
    else:
        total = sum(score * score for score in scores.ravel().tolist())
    return total - (Fraction(int(scores.sum()) ** 2, scores.size) if about_mean else Fraction(0))


def listed_scores(scores: np.ndarray) -> list:
    """For a law of `null`, whose own estimate of its cost comes only after it has read them."""
    require_within_limit(
        f"an exact law of {scores.size:,} scores", seconds=scores.size * rates.HANDED_SCORE_SECONDS
    )
    return scores.tolist()


def first_sum_null(
    scores: np.ndarray, m: int, alternative: str, two_sided: str, continuity: Fraction | int = 0
) -> Null:
    """For the sum of the first m scores. `continuity` is in the scores' own units."""
    tally, N = Scores.of(scores), len(scores)
    steps = (scores - tally.origin) // tally.unit
    steps_of_continuity = Fraction(continuity, tally.unit)
    tally = Scores(0, 1, tally.steps, tally.counts, N, tally.total)
    event = Event(int(steps[:m].sum()), alternative, two_sided, Fraction(m * tally.total, N))
    key, (floats, unit) = ("first sum", tally.steps, tally.counts, m), as_floats(tally.steps)

    def exact() -> Fraction:
        if tally.consecutive:
            ranks = Event(event.observed + m, alternative, two_sided, event.mean + m)
            return ranks.probability(shared(lambda: rank_sum(m, N - m), *key))
        return event.probability(shared(lambda: SubsetSumTails(tally, m), *key))

    def asymptotic() -> LimitLaw:
        variance = sum_of_squares(steps) * m * (N - m) / (N * (N - 1))
        step = max(0.0, lattice_step(floats, tally.counts, m / N) - 2 * float(steps_of_continuity))
        shape = Cumulants.of_subset(Moments.of(floats, tally.counts), m, N).shape(step)
        return normal_limit(event, variance, shape, steps_of_continuity)

    resampling = dealt_sums(floats, tally.counts, (m, N - m)).then(
        lambda sums: sums[:, 0], magnitude=floats @ tally.counts, unit=unit, key=key
    )
    return Null(event, exact, resampling, asymptotic, lambda: ContourTails(tally, m), not tally.total)


def between_groups_statistic(scores: np.ndarray, sizes: Sequence[int]) -> Fraction:
    """N − 1 times the share of the scores' sum of squares that lies between the groups: H, for ranks."""
    N, sums, spread = len(scores), group_sums(scores, sizes).tolist(), sum_of_squares(scores)
    multiple = math.lcm(*sizes)
    squares = sum(total * total * (multiple // size) for total, size in zip(sums, sizes, strict=True))
    between = Fraction(squares, multiple) - Fraction(sum(sums) ** 2, N)
    return (N - 1) * between / spread if spread else Fraction(0)


def between_groups_null(scores: np.ndarray, sizes: Sequence[int]) -> tuple[Fraction, Null]:
    N, statistic = len(scores), between_groups_statistic(scores, sizes)
    if len(sizes) == 2:
        null = first_sum_null(scores, sizes[0], "two-sided", "distance")
        return statistic, with_chi_square(null, statistic)

    tally = Scores.of(scores)
    key, floats = ("between groups", tally.steps, tally.counts, *sizes), as_floats(tally.steps)[0]
    moments = Moments.of(floats, tally.counts)

    def exact() -> Fraction:
        return shared(lambda: kruskal_wallis(sizes, scores=listed_scores(scores)), *key).at_least(statistic)

    def asymptotic() -> LimitLaw:
        step = lattice_step(floats, tally.counts, sorted(sizes)[-2] / N)
        return chi_square_limit(statistic, groups_shape([(sizes, moments)], step, len(sizes) - 1))

    standardised = (floats - floats @ tally.counts / N) / (math.sqrt(moments.variance * N / (N - 1)) or 1)
    resampling = dealt_sums(standardised, tally.counts, sizes).then(
        lambda sums: (sums**2 / sizes).sum(axis=1), len(sizes), magnitude=10 * N, key=key
    )
    return statistic, Null(Event(statistic), exact, resampling, asymptotic, constant=not tally.total)


def with_chi_square(null: Null, statistic: Fraction) -> Null:
    """The same null hypothesis, with this statistic's χ² law as its limit."""

    def asymptotic() -> LimitLaw:
        shape = null.asymptotic().shape if null.asymptotic else None
        assert shape is not None
        return chi_square_limit(statistic, shape)

    return replace(null, asymptotic=asymptotic)
