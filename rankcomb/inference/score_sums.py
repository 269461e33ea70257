"""The null hypothesis that integer scores fall at random into groups, for the tests built on their sums."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from rankcomb.counting.tails.contour import ContourTails
from rankcomb.counting.tails.scores import Scores
from rankcomb.counting.tails.subsets import SubsetSumTails
from rankcomb.inference.asymptotics import Normal, chi_square_tail, sums_are_near_normal
from rankcomb.inference.pvalues import Event, Null
from rankcomb.inference.ranking import group_sums
from rankcomb.inference.resampling import Resampling, as_floats, dealt_sums
from rankcomb.null.linear import rank_sum
from rankcomb.null.quadratic import kruskal_wallis


def sum_of_squares(scores: np.ndarray, about_mean: bool = True) -> Fraction:
    integers = scores.ravel().tolist()
    return sum(score * score for score in integers) - about_mean * Fraction(sum(integers) ** 2, len(integers))


def first_sum_null(
    scores: np.ndarray, m: int, alternative: str, two_sided: str, continuity: Fraction | int = 0
) -> Null:
    """For the sum of the first m scores. `continuity` is in the scores' own units."""
    tally, N = Scores.of(scores), len(scores)
    steps = (scores - tally.origin) // tally.unit
    steps_of_continuity = Fraction(continuity, tally.unit)
    tally = Scores(0, 1, tally.steps, tally.counts, N, tally.total)
    event = Event(int(steps[:m].sum()), alternative, two_sided, Fraction(m * tally.total, N))

    def exact() -> Fraction:
        if tally.consecutive:
            ranks = Event(event.observed + m, alternative, two_sided, event.mean + m)
            return ranks.probability(rank_sum(m, N - m))
        return event.probability(SubsetSumTails(tally, m))

    def asymptotic() -> Fraction:
        variance = sum_of_squares(steps) * m * (N - m) / (N * (N - 1))
        return event.probability(Normal(event.mean, variance, steps_of_continuity))

    floats, unit = as_floats(steps)
    sums = dealt_sums(floats, (m, N - m))
    resampling = Resampling(lambda rng, count: sums.draw(rng, count)[:, 0], sums.work, floats.sum(), unit)
    return Null(
        event,
        exact,
        resampling,
        asymptotic,
        lambda: ContourTails(tally, m),
        constant=not tally.total,
        near_limit=sums_are_near_normal((m, N - m), tally.counts),
    )


def between_groups_null(scores: np.ndarray, sizes: Sequence[int]) -> tuple[Fraction, Null]:
    """N − 1 times the share of the scores' sum of squares that lies between the groups: H, for ranks."""
    N, sums, spread = len(scores), group_sums(scores, sizes).tolist(), sum_of_squares(scores)
    multiple = math.lcm(*sizes)
    squares = sum(total * total * (multiple // size) for total, size in zip(sums, sizes, strict=True))
    between = Fraction(squares, multiple) - Fraction(sum(sums) ** 2, N)
    statistic = (N - 1) * between / spread if spread else Fraction(0)
    if len(sizes) == 2:
        return statistic, first_sum_null(scores, sizes[0], "two-sided", "distance")

    floats = as_floats(scores - scores.min())[0]
    dealt = dealt_sums((floats - floats.mean()) / (floats.std(ddof=1) or 1), sizes)

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        return (dealt.draw(rng, count) ** 2 / sizes).sum(axis=1)

    return statistic, Null(
        Event(statistic),
        lambda: kruskal_wallis(sizes, scores=scores.tolist()).at_least(statistic),
        Resampling(draw, dealt.work + len(sizes), 10 * N),
        lambda: chi_square_tail(statistic, len(sizes) - 1),
        constant=not spread,
        near_limit=sums_are_near_normal(sizes, np.unique(floats, return_counts=True)[1]),
    )
