"""The largest of several rank sums: Tukey's class sums and Özkan's slippage statistic."""

import itertools
from fractions import Fraction

import numpy as np

from rankcomb.counting import (
    Tally,
    class_sum,
    integer_array,
    joint_sums,
    largest_sums,
    partition_counts,
    tally,
)
from rankcomb.display import described
from rankcomb.errors import InputError
from rankcomb.null.design_checks import GivenScores, Number, equal_sizes, read_count, scaled_scores
from rankcomb.null.distribution import Distribution
from rankcomb.null.linear import rank_sum


def largest_class_sum(
    N: int, k: int, among: int | None = None, *, scores: GivenScores | None = None
) -> Distribution:
    """The largest class sum, when each of the ranks 1..N falls into any of k classes.

    Only the first `among` classes compete: all by default, 2 of 6 for three ordered treatments.
    `scores` replaces the ranks: N mid-ranks or other rationals, none negative.

    >>> largest_class_sum(10, 6, among=2).at_least(55 - 29)
    Fraction(132721, 2519424)
    """
    N, k = read_count("N", N), read_count("k", k, 1)
    among = k if among is None else read_count("among", among, 1)
    if among > k:
        raise InputError(f"among must be at most k = {k}, not {among}")
    classes = f"{k} classes" if among == k else f"{among} of {k} classes"
    name = described(f"the largest sum of {N} ranks in {classes}", scores)
    scaled = scaled_scores(scores, N, from_zero=True)
    if N and scaled.scores[0] < 0:
        raise InputError(f"scores must not be negative, and one is {scaled.scores[0] * scaled.unit}")
    if among == 1 or N == 0:
        sums = class_sum(name, scaled.scores, k)
    elif k == 2:
        sums = _extreme_of_two(class_sum(name, scaled.scores, k), smallest=False)
    else:
        sums = largest_sums(name, scaled.scores, k, among)
    return Distribution._of(name, sums, 0, scaled.unit)


def cumulative_partition_counts(N: int, k: int) -> list[int]:
    """Tukey's b_{i,N}, from i = 0 up: the ways to put 1..N in k classes with at most i outside the first.

    >>> cumulative_partition_counts(3, 3)
    [1, 3, 5, 11, 15, 19, 27]
    """
    N, k = read_count("N", N), read_count("k", k, 2)
    return list(itertools.accumulate(partition_counts(N, k)))


def slippage(
    p: int, b: int, replicates: int = 1, *, scores: GivenScores | None = None, smallest: bool = False
) -> Distribution:
    """The largest of the p row sums of a p × b layout of the ranks 1..pb, totalled over replicates.

    For the columns, swap p and b. `scores` replaces the ranks: pb mid-ranks or other rationals, or
    a list of them for each replicate.

    >>> slippage(3, 2).at_least(11), slippage(3, 2, smallest=True).cdf(3)
    (Fraction(1, 5), Fraction(1, 5))
    """
    p, b, replicates = _layout(p, b, replicates)
    name = described(
        f"the {'smallest' if smallest else 'largest'} of {p} sums of {b} ranks", scores, replicates
    )
    if p == 2:
        one = rank_sum(b, b, replicates, scores=scores)
        sums = _extreme_of_two(Tally(one._points, one.counts), smallest)
        return Distribution._of(name, sums, one._shift, one._unit)
    blocks, shift, unit = scaled_scores(scores, p * b, replicates)
    rows, counts = joint_sums(name, blocks, equal_sizes(name, p, b), exchangeable=True)
    extreme = rows.min(axis=0) if smallest else rows.max(axis=0)
    return Distribution._of(name, tally(extreme, counts), shift * b * replicates, unit)


def slippage_bound(
    p: int,
    b: int,
    x: Number,
    replicates: int = 1,
    *,
    scores: GivenScores | None = None,
    smallest: bool = False,
) -> Fraction:
    """p times the chance that one given row sum is at least x (at most x, with `smallest`), capped at 1.

    It is never below the true tail of `slippage`, and equals it where no two rows can both reach x.

    >>> slippage_bound(3, 2, 9), slippage(3, 2).at_least(9)
    (Fraction(4, 5), Fraction(11, 15))
    """
    p, b, replicates = _layout(p, b, replicates)
    one = rank_sum(b, (p - 1) * b, replicates, scores=scores)
    return min(Fraction(1), p * (one.cdf(x) if smallest else one.at_least(x)))


def _layout(p: int, b: int, replicates: int) -> tuple[int, int, int]:
    return read_count("p", p, 1), read_count("b", b, 1), read_count("replicates", replicates, 1)


def _extreme_of_two(first: Tally, smallest: bool) -> Tally:
    """From the first of two exchangeable sums with a fixed total, the larger or the smaller of them."""
    # The values are symmetric about half the total, so reversing them gives the second sum.
    values = integer_array(first.values)
    extreme = (np.minimum if smallest else np.maximum)(values, values[::-1])
    return tally(extreme, integer_array(first.counts))
