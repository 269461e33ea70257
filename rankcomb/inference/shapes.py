"""The one criterion for trusting a limit law: how far the null law's cumulants move its tail.

Every limit law here treats some sums of scores as normal. A `Shape` holds what that leaves out. It is
computed from the scores and the sizes alone, so it is the same under every rearrangement of the data.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

SMALLEST_LEVEL = 1e-300


class TailError(NamedTuple):
    """Estimated relative errors of a limit law's p-value."""

    too_small: float
    too_large: float

    @property
    def total(self) -> float:
        return self.too_small + self.too_large


class Shape(NamedTuple):
    """Of one standardised sum, or of the `freedom` sums whose squares make a χ² (then as Mardia has them)."""

    skewness: float = 0
    kurtosis: float = 0  # in excess of the normal's; for a χ², its variance less twice its freedom
    step: float = 0  # between the values that a sum can take, in standard deviations
    freedom: int = 1
    among: int = 1  # the statistic is the largest of so many such sums

    def error(self, level: float) -> TailError:
        """The leading terms of Edgeworth's series, where the limit law's two tails hold `level`."""
        f, level = self.freedom, max(level, SMALLEST_LEVEL) / self.among
        if f == 1:
            z = max(1.5, -NormalDist().inv_cdf(level / 2))
            reach = z * z - 1
            lopsided, stepped = abs(self.skewness) * z * reach / 6, self.step * z / 2
        else:
            # Wilson and Hilferty's quantile. Signs cancel in a sum of squares, and steps nearly do.
            z, spread = max(1.0, -NormalDist().inv_cdf(min(level, 0.5))), 2 / (9 * f)
            reach = f * (1 - spread + z * math.sqrt(spread)) ** 3 - f
            lopsided, stepped = 0.0, 2 * self.step**2 * reach / (reach + f)
        third = 15 * self.skewness**2 * reach**3 / (72 * f * (f + 2) * (f + 4))
        fourth = self.kurtosis * reach**2 / (8 * f * (f + 2))
        # Terms of opposite sign may not offset each other: those left out would then decide.
        return TailError(lopsided + stepped + third + max(fourth, 0), max(-fourth, 0))


class Moments(NamedTuple):
    """Of a pool of scores, or of each of several pools."""

    variance: np.ndarray
    skewness: np.ndarray
    kurtosis: np.ndarray

    @classmethod
    def of(
        cls, scores: np.ndarray | Sequence[float], counts: np.ndarray | Sequence[int] | None = None
    ) -> "Moments":
        """Along the last axis; each score occurs `counts` times."""
        values = np.asarray(scores, float)
        weights = np.ones(values.shape[-1]) if counts is None else np.array(counts, float)
        weights /= weights.sum()
        centred = values - (values @ weights)[..., None]
        squares = centred * centred
        variance = squares @ weights
        scale = np.where(variance > 0, variance, 1)
        return cls(
            variance, (squares * centred) @ weights / scale**1.5, (squares * squares) @ weights / scale**2 - 3
        )


class Cumulants(NamedTuple):
    """The second to fourth of a sum. Those of independent sums add."""

    second: float
    third: float
    fourth: float

    @classmethod
    def of_pairing(cls, first: Moments, second: Moments, length: int) -> "Cumulants":
        """For the sum of products of two pools paired at random, to the leading order in their length."""
        variance = first.variance * second.variance * length**2 / (length - 1)
        third = first.skewness * second.skewness / math.sqrt(length) * variance**1.5
        fourth = (first.kurtosis * second.kurtosis - 6) / length * variance**2
        return cls(float(np.sum(variance)), float(np.sum(third)), float(np.sum(fourth)))

    @classmethod
    def of_subset(cls, pools: Moments, size: int, length: int) -> "Cumulants":
        """For the sum of `size` scores drawn from each pool."""
        return cls.of_pairing(Moments.of([1, 0], [size, length - size]), pools, length)

    @classmethod
    def of_chances(cls, scores: np.ndarray, counts: np.ndarray, chance: float) -> "Cumulants":
        """For the sum of the scores, each taken by itself with this chance."""
        values, spread = scores.astype(float), chance * (1 - chance)
        weighted = counts * values * values
        second, third, fourth = weighted.sum(), weighted @ values, weighted @ (values * values)
        return cls(spread * second, spread * (1 - 2 * chance) * third, spread * (1 - 6 * spread) * fourth)

    @classmethod
    def total(cls, parts: Iterable["Cumulants"]) -> "Cumulants":
        return cls(*map(sum, zip(*parts, strict=True)))

    def shape(self, step: float = 0, among: int = 1) -> Shape:
        """`step` is in the units of the scores."""
        deviation = math.sqrt(self.second) or 1
        return Shape(self.third / deviation**3, self.fourth / deviation**4, step / deviation, among=among)


def lattice_step(scores: np.ndarray, counts: np.ndarray, share: float) -> float:
    """The widest gap between increasing scores, as far as it shows in the sum of a `share` of them.

    The scores' distances from the multiples of the gap blur the sum's steps, as a normal law would.
    """
    values = scores.astype(float)
    gap = float(np.diff(values).max(initial=0))
    if not gap:
        return 0.0
    turns = (values - values[counts.argmax()]) / gap
    turns -= np.round(turns)
    turns -= counts @ turns / counts.sum()
    return gap * math.exp(-2 * math.pi**2 * share * (1 - share) * float(counts @ (turns * turns)))


def groups_shape(strata: Iterable[tuple[Sequence[int], Moments]], step: float, freedom: int) -> Shape:
    """For the χ² of the sums of groups. Each item gives their sizes, and pools that are dealt among them."""
    variances, thirds, fourths, finite = [], [], [], []
    for sizes, pools in strata:
        N, present = sum(sizes), np.count_nonzero(sizes)
        shares = np.array(sizes) / N
        inverse = 1 / np.where(shares > 0, shares, 1)
        unit = N * shares * (1 - shares)
        variances.append(unit * np.sum(pools.variance))
        thirds.append(unit**1.5 * np.sqrt(inverse / N) * np.sum(pools.skewness * pools.variance**1.5))
        fourths.append(unit**2 * (inverse - present - 2) / N * np.sum(pools.kurtosis * pools.variance**2))
        finite.append(unit.sum() ** 2 * np.sum(pools.variance**2) / N)
    variance = np.sum(variances, axis=0)
    varying = np.where(variance > 0, variance, 1)
    skewness = math.sqrt(((np.sum(thirds, axis=0) / varying**1.5) ** 2).sum())
    kurtosis = (np.sum(fourths, axis=0) / varying**2).sum()
    kurtosis -= 2 * freedom * (freedom + 2) * sum(finite) / variance.sum() ** 2
    # The finest steps blur the others; the largest group's sum follows from the rest.
    return Shape(skewness, float(kurtosis), step / math.sqrt(np.sort(variance)[-2]), freedom)
