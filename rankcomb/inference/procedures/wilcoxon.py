"""Wilcoxon's two tests: the rank sum and the signed rank."""

from fractions import Fraction
from typing import Literal, get_args

import numpy as np

from rankcomb.arguments import require_choice
from rankcomb.counting.tails.contour import ContourTails
from rankcomb.counting.tails.scores import Scores
from rankcomb.inference.asymptotics import Normal
from rankcomb.inference.pvalues import Alternative, Event, Method, Null, Settings, TwoSided, find_pvalue
from rankcomb.inference.ranking import rank
from rankcomb.inference.resampling import Resampling
from rankcomb.inference.result import TestResult
from rankcomb.inference.samples import NanPolicy, Sample, as_integers, read_blocks, read_groups
from rankcomb.inference.score_sums import first_sum_null, sum_of_squares
from rankcomb.null.linear import signed_rank

ZeroMethod = Literal["wilcox", "pratt", "zsplit"]


def rank_sum_test(
    x: Sample,
    y: Sample,
    *,
    alternative: Alternative = "two-sided",
    two_sided: TwoSided = "doubled",
    use_continuity: bool = True,
    method: Method = "auto",
    n_resamples: int | None = None,
    seed: int = 0,
    nan_policy: NanPolicy = "raise",
) -> TestResult:
    """The Wilcoxon–Mann–Whitney test. U counts the pairs with x above y, a tied pair as ½.

    "greater" is the alternative that x tends to be larger. A two-sided p-value is twice the smaller
    tail, or with `two_sided="distance"` the chance of a U as far from its mean; they differ only with
    ties. `use_continuity` acts on the asymptotic method alone.

    >>> rank_sum_test([1.1, 2.0, 2.0, 3.5], [2.0, 4.2, 5.0], alternative="less").exact_pvalue
    Fraction(4, 35)
    """
    values, (m, n) = read_groups((x, y), "xy", nan_policy)
    doubled = rank(values).doubled
    null = first_sum_null(doubled, m, alternative, two_sided, continuity=int(bool(use_continuity)))
    total = int(doubled[:m].sum()) / 2
    return find_pvalue(null, Settings(method, n_resamples, seed)).result(
        "Wilcoxon–Mann–Whitney rank-sum test",
        ("U", total - m * (m + 1) / 2),
        alternative,
        (m, n),
        rank_sum=total,
    )


def signed_rank_test(
    x: Sample,
    y: Sample | None = None,
    *,
    alternative: Alternative = "two-sided",
    two_sided: TwoSided = "doubled",
    zero_method: ZeroMethod = "wilcox",
    correction: bool = False,
    method: Method = "auto",
    n_resamples: int | None = None,
    seed: int = 0,
    nan_policy: NanPolicy = "raise",
) -> TestResult:
    """Wilcoxon's signed-rank test of x, or of the differences x − y, which are taken in decimal.

    The statistic is the rank sum of the positive differences; in a two-sided test, the smaller of the
    two signs' sums. Zeros are dropped before ranking ("wilcox"), dropped after it ("pratt"), or have their
    ranks split between the signs ("zsplit"). `correction` is for continuity, in the asymptotic method.

    >>> signed_rank_test([0.5, 0.55, 0.9, 0.7], [0.525, 0.575, 0.1, 0.2]).exact_pvalue
    Fraction(5, 8)
    """
    require_choice("zero_method", zero_method, get_args(ZeroMethod))
    if y is None:
        differences = read_groups([x], "x", nan_policy)[0]
    else:
        pairs = as_integers(read_blocks((x, y), "xy", nan_policy), "differences")[0]
        differences = pairs[:, 0] - pairs[:, 1]
    size, zeros = len(differences), int((differences == 0).sum())
    doubled = rank(np.abs(differences[differences != 0])).doubled + 2 * zeros * (zero_method != "wilcox")
    positive, total = int(doubled[differences[differences != 0] > 0].sum()), int(doubled.sum())
    event = Event(positive, alternative, two_sided, Fraction(total, 2))
    pvalue = find_pvalue(
        _signs_null(doubled, event, int(bool(correction))), Settings(method, n_resamples, seed)
    )

    split = zeros * (zeros + 1) / 4 if zero_method == "zsplit" else 0
    plus, minus = positive / 2 + split, (total - positive) / 2 + split
    statistic = ("smaller rank sum", min(plus, minus)) if alternative == "two-sided" else ("W+", plus)
    return pvalue.result(
        "Wilcoxon signed-rank test", statistic, alternative, (size,), rank_sums=(plus, minus), zeros=zeros
    )


def _signs_null(doubled: np.ndarray, event: Event, continuity: int) -> Null:
    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        return (rng.integers(2, size=(count, len(doubled)), dtype=bool) * doubled).sum(axis=1)

    def asymptotic() -> Fraction:
        return event.probability(
            Normal(event.mean, sum_of_squares(doubled, about_mean=False) / 4, continuity)
        )

    return Null(
        event,
        lambda: event.probability(signed_rank(len(doubled), scores=doubled.tolist())),
        Resampling(draw, len(doubled) / 2),
        asymptotic,
        lambda: ContourTails(Scores.of(doubled, from_zero=True), None),
        constant=not len(doubled),
    )
