"""Seeded Monte Carlo: drawing a statistic under the null hypothesis, and the tails of the draws."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rankcomb.inference.ranking import group_sums
from rankcomb.limits import require_within_limit
from rankcomb.progress import track

SECONDS_PER_VALUE = 1.2e-8
BATCH_SECONDS = 0.01
# Draws are floats; one this close to the observed value, for its size, is the same value.
ROUNDING = 1e-13


class Resampling(NamedTuple):
    """`draw(rng, count)` gives values of the statistic in multiples of `unit`.

    One draw costs as much as shuffling `work` values. Its rounding errors are small beside `magnitude`.
    """

    draw: Callable[[np.random.Generator, int], np.ndarray]
    work: float
    magnitude: float = 0
    unit: int = 1

    @property
    def seconds_each(self) -> float:
        return (self.work + 2) * SECONDS_PER_VALUE


class Resampled:
    """The law of the draws with the observed value among them, which keeps a p-value valid and above 0."""

    def __init__(
        self, resampling: Resampling, observed: Fraction | int, number: int, rng: np.random.Generator
    ) -> None:
        seconds = min(number, 10**200) * resampling.seconds_each
        require_within_limit(f"{number:,} resamples", seconds=seconds, gigabytes=min(number, 10**200) * 2e-8)
        batch = max(1, int(BATCH_SECONDS / resampling.seconds_each))
        starts = track(range(0, number, batch), "Resampling")
        draws = [resampling.draw(rng, min(batch, number - start)) for start in starts]
        self._unit, self._slack = resampling.unit, ROUNDING * resampling.magnitude
        self._draws = np.concatenate([*draws, [float(observed / self._unit)]])

    def cdf(self, x: Fraction | int) -> Fraction:
        return Fraction(int((self._draws <= float(x / self._unit) + self._slack).sum()), len(self._draws))

    def at_least(self, x: Fraction | int) -> Fraction:
        return Fraction(int((self._draws >= float(x / self._unit) - self._slack).sum()), len(self._draws))


def shuffled(values: np.ndarray, rng: np.random.Generator, count: int) -> np.ndarray:
    """`count` copies of the array, each shuffled along its last axis."""
    copies = np.broadcast_to(values, (count, *values.shape)).copy()
    return rng.permuted(copies, axis=-1, out=copies)


def as_floats(integers: np.ndarray) -> tuple[np.ndarray, int]:
    """Floats and a unit whose product is the integers, which may be too long for floats."""
    unit = 1 << max(0, int(np.abs(integers).max()).bit_length() - 53)
    return np.asarray(integers / unit, dtype=float), unit


def dealt_sums(scores: np.ndarray, sizes: Sequence[int]) -> Resampling:
    """Rows of the sums of groups of these sizes, among which the scores are dealt at random."""
    largest = int(np.argmax(sizes))
    others = [*sizes[:largest], *sizes[largest + 1 :]]
    few, total = sum(others), scores.sum()
    if few * few > len(scores):
        return Resampling(lambda rng, count: group_sums(shuffled(scores, rng, count), sizes), len(scores))

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        # Beside one huge group it is cheaper to pick the others' members, again if a pick repeats.
        picks, redo = np.empty((count, few), np.int64), np.arange(count)
        while len(redo):
            picks[redo] = rng.integers(len(scores), size=(len(redo), few))
            redo = redo[(np.diff(np.sort(picks[redo], axis=1), axis=1) == 0).any(axis=1)]
        sums = group_sums(scores[picks], others)
        return np.insert(sums, largest, total - sums.sum(axis=1), axis=1)

    return Resampling(draw, 3 * few)
