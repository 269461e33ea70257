"""Hodges and Lehmann's estimate of a shift, and the interval that inverts either of Wilcoxon's tests.

Both are order statistics of differences. The test's statistic, less its least value, counts the
differences above the shift, so its law without ties says how many to leave out at each end.
"""

import math
import struct
from abc import ABC, abstractmethod
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from rankcomb.arguments import exact
from rankcomb.counting.costs import rates
from rankcomb.counting.tails import ContourTails, Scores
from rankcomb.errors import InputError, TooLargeError, UnsupportedError
from rankcomb.inference.asymptotics import Normal
from rankcomb.inference.decimals import LARGEST_SUMMAND, short_decimals
from rankcomb.inference.pvalues import Tails, quickly
from rankcomb.inference.result import ConfidenceInterval
from rankcomb.inference.sharing import shared
from rankcomb.inference.strata import Pools, first_sum_law
from rankcomb.null.linear import rank_sum, signed_rank

# Tables of values, with a row for each stratum: each value of a first row less each of the second row.
Differences = list[tuple[np.ndarray, np.ndarray]]
# A search for a critical value takes about so many tails.
SEARCHED_TAILS = 4


class Shift(ABC):
    """A test's statistic is `least` plus the number of its `pairs` differences that are positive."""

    pairs: int
    least: int
    variance: Fraction

    @abstractmethod
    def _ordered(self, place: int) -> Fraction:
        """The difference with so many below it."""

    @abstractmethod
    def _finite(self) -> bool: ...

    @abstractmethod
    def _exact_law(self) -> Tails: ...

    @abstractmethod
    def _contour_law(self) -> Tails: ...

    @cached_property
    def estimate(self) -> float | None:
        middle = {(self.pairs - 1) // 2, self.pairs // 2}
        return float(sum(map(self._ordered, middle)) / len(middle)) if self._finite() else None

    def interval(self, level: Any, alternative: str | None) -> ConfidenceInterval:
        if not 0 < (wanted := exact("level", level)) < 1:
            raise InputError(f"level must lie between 0 and 1, as 0.95 does, not {level}")
        if not self._finite():
            raise InputError("the data hold an infinite or enormous value, so no shift can be estimated")
        sides = 2 if alternative == "two-sided" else 1
        count, tail, method = self._critical((1 - wanted) / sides)
        low = -math.inf if count < 0 or alternative == "less" else self._ordered(count)
        high = math.inf if count < 0 or alternative == "greater" else self._ordered(self.pairs - 1 - count)
        return ConfidenceInterval.of(float(low), float(high), 1 - sides * tail, method)

    def _critical(self, allowed: Fraction) -> tuple[int, Fraction, str]:
        """The largest count whose lower tail is within `allowed`, that tail, and the method."""
        for method, law in (("exact", self._exact_law), ("contour", self._contour_law)):
            seconds = rates.INTERACTIVE_SECONDS / (SEARCHED_TAILS if method == "contour" else 1)
            with suppress(TooLargeError, UnsupportedError), quickly(seconds):
                return *self._search(law(), allowed), method
        normal = Normal(self.least + Fraction(self.pairs, 2), self.variance, Fraction(1, 2))
        return *self._search(normal, allowed), "asymptotic"

    def _search(self, law: Tails, allowed: Fraction) -> tuple[int, Fraction]:
        @cache
        def tail(count: int) -> Fraction:
            return law.cdf(self.least + count) if 0 <= count < self.pairs else Fraction(count >= 0)

        z = NormalDist().inv_cdf(min(max(float(allowed), 1e-300), 1 - 1e-16))
        low = high = math.floor(self.pairs / 2 + z * math.sqrt(self.variance))
        while tail(low) > allowed:
            low, high = low - 2 * (high - low) - 1, low
        while tail(high) <= allowed:
            low, high = high, high + 2 * (high - low) + 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if tail(middle) <= allowed else (low, middle)
        return low, tail(low)


class TwoSampleShift(Shift):
    """Of x from y. `pools` holds their values, and differences are taken within strata."""

    def __init__(self, pools: Pools) -> None:
        self._pools = pools
        layouts = [(m, n, len(values)) for (m, n), values in pools.items()]
        self.pairs = sum(m * n * times for m, n, times in layouts)
        self.least = sum(m * (m + 1) // 2 * times for m, _, times in layouts)
        self.variance = Fraction(sum(m * n * (m + n + 1) * times for m, n, times in layouts), 12)

    def _finite(self) -> bool:
        return all(np.abs(values).max() < LARGEST_SUMMAND for values in self._pools.values())

    @cached_property
    def _differences(self) -> tuple[Differences, int]:
        # Long exact numbers may differ in fewer digits than they have.
        tables = [v - v[:, :1] if v.dtype == object else v for v in self._pools.values()]
        floats, scale = _as_floats(np.concatenate([table.ravel() for table in tables]))
        pieces = np.split(floats, np.cumsum([table.size for table in tables])[:-1])
        rows = [(m, piece.reshape(-1, m + n)) for (m, n), piece in zip(self._pools, pieces, strict=True)]
        return [(np.sort(table[:, :m]), np.sort(table[:, m:])) for m, table in rows], scale

    def _ordered(self, place: int) -> Fraction:
        differences, scale = self._differences
        return Fraction(order_statistic(differences, place)) / scale

    def _exact_law(self) -> Tails:
        if len(self._pools) == 1:
            [((m, n), values)] = self._pools.items()
            return shared(lambda: rank_sum(m, n, len(values)), "shift", m, n, len(values))
        ranks: Pools = {
            (m, n): np.tile(np.arange(1, m + n + 1), (len(v), 1)) for (m, n), v in self._pools.items()
        }
        return shared(lambda: first_sum_law(ranks), "shift", *((s, len(v)) for s, v in ranks.items()))

    def _contour_law(self) -> Tails:
        ((m, n), values), *others = self._pools.items()
        if others or len(values) > 1:
            raise UnsupportedError("the contour integral takes one stratum")
        return ContourTails(Scores.of(np.arange(1, m + n + 1)), m)


class PairedShift(Shift):
    """Of the first row of `terms` less the second, if any: the means of two differences, or of one twice."""

    def __init__(self, terms: np.ndarray) -> None:
        self._terms, self._size = terms, terms.shape[1]
        self.pairs, self.least = self._size * (self._size + 1) // 2, 0
        self.variance = Fraction(self.pairs * (2 * self._size + 1), 12)

    def _finite(self) -> bool:
        return bool(np.abs(self._terms).max() < LARGEST_SUMMAND)

    @cached_property
    def _differences(self) -> tuple[Differences, int]:
        terms = self._terms
        if terms.dtype == object:
            terms = terms[:1] - terms[1:].sum(axis=0)
        floats, scale = _as_floats(terms)
        ordered = np.sort(floats[:1] - floats[1:].sum(axis=0))
        # With the diagonal once more, the square of all sums holds each sum of two twice.
        return [(ordered, -ordered[:, ::-1]), (2 * ordered, np.zeros((1, 1)))], scale

    def _ordered(self, place: int) -> Fraction:
        differences, scale = self._differences
        return Fraction(order_statistic(differences, 2 * place)) / (2 * scale)

    def _exact_law(self) -> Tails:
        return shared(lambda: signed_rank(self._size), "shift", self._size)

    def _contour_law(self) -> Tails:
        return ContourTails(Scores.of(np.arange(1, self._size + 1), from_zero=True), None)


def _as_floats(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Floats and a divisor. Short decimals become whole, so that their differences are exact."""
    floats = values.astype(float)
    integers, scale = short_decimals(floats) or (floats, 1)
    return integers.astype(float), scale


def order_statistic(differences: Differences, place: int) -> float:
    """The difference with `place` others below it, for increasing rows, without listing them all.

    >>> order_statistic([(np.array([[1.0, 5.0]]), np.array([[0.0, 2.0]]))], 2)
    3.0
    """
    if sum(x.size * y.shape[1] for x, y in differences) <= rates.LISTED_DIFFERENCES:
        listed = np.concatenate([(x[:, :, None] - y[:, None, :]).ravel() for x, y in differences])
        return float(np.partition(listed, place)[place])
    rows = [pair for x, y in differences for pair in zip(x, y, strict=True)]
    widths = sum(len(x) * len(y) for x, y in rows)

    def above(bound: float) -> list[np.ndarray]:
        """For each x, how many y's leave a difference above the bound."""
        return [np.searchsorted(y, x - bound) for x, y in rows]

    # The difference sought is above `low` and not above `high`.
    high = 4 * max(float(np.abs(row).max()) for pair in rows for row in pair) + 1
    low, most, fewest = -high, widths, 0
    while most - fewest > rates.LISTED_DIFFERENCES and (middle := _between(low, high)) not in (low, high):
        count = sum(int(counts.sum()) for counts in above(middle))
        if widths - count > place:
            high, fewest = middle, count
        else:
            low, most = middle, count
    listed = _listed(rows, above(high), above(low), every=most - fewest <= rates.LISTED_DIFFERENCES)
    place = min(place - (widths - most), len(listed) - 1)
    return float(np.partition(listed, place)[place])


def _listed(
    rows: list[tuple[np.ndarray, np.ndarray]], starts: list[np.ndarray], stops: list[np.ndarray], every: bool
) -> np.ndarray:
    """The differences between two bounds; or one for each x, where the bounds are so near that they tie."""
    pieces = []
    for (x, y), start, stop in zip(rows, starts, stops, strict=True):
        lengths = stop - start if every else np.minimum(stop - start, 1)
        places = np.arange(lengths.sum()) + np.repeat(start - (np.cumsum(lengths) - lengths), lengths)
        pieces.append(np.repeat(x, lengths) - y[places])
    return np.concatenate(pieces)


def _between(low: float, high: float) -> float:
    """The float with as many floats below it as above, between two others: 64 halvings reach any one."""
    numbers = [
        int(math.copysign(1, v)) * struct.unpack("q", struct.pack("d", abs(v)))[0] for v in (low, high)
    ]
    middle = sum(numbers) // 2
    return math.copysign(struct.unpack("d", struct.pack("q", abs(middle)))[0], middle)
