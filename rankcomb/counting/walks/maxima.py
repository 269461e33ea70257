"""The largest or the least score along a walk, from counts of the paths that stay within a bound."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import fmpz

from rankcomb.counting.costs import Cost, rates
from rankcomb.counting.tallies import Tally, unpack
from rankcomb.counting.walks.layers import Layer, count_bytes, largest
from rankcomb.progress import track


def count_extremes(what: str, layers: Sequence[Layer], combine: str) -> Tally:
    """How many paths have each value for their "max" or their "min"."""
    if combine == "min":
        values, counts = count_extremes(what, [layer._replace(score=-layer.score) for layer in layers], "max")
        return Tally([-value for value in reversed(values)], counts[::-1])
    bounds, width = np.unique(np.concatenate([layer.score for layer in layers])), count_bytes(layers)
    # A state holds one count for each bound, from the largest bound down; a move cuts off those it exceeds.
    kept = [layer._replace(score=len(bounds) - np.searchsorted(bounds, layer.score)) for layer in layers]
    moves, cells = sum(len(layer.score) for layer in kept), sum(int(layer.score.sum()) for layer in kept)
    held = 2 * max(layer.states for layer in layers) * len(bounds) * width
    Cost.of(moves * rates.WALK_MOVE_SECONDS + cells * width * rates.PACKED_ADD_SECONDS, held).require(what)
    one = fmpz(1)
    states = [((one << (8 * width * len(bounds))) - 1) // ((one << (8 * width)) - 1)]
    for layer in track(kept, "Counting paths"):
        following = [fmpz(0)] * layer.states
        for source, target, length, ways in layer.moves():
            within = states[source]
            if within.bit_length() > 8 * width * length:
                within &= (one << (8 * width * length)) - 1
            following[target] += within if ways == 1 else within * ways
        states = following
    # The counts fall with the bound, so those that are 0 are the last, and are not unpacked.
    rising = [0, *reversed(unpack(states[0], width).counts)]
    counts = [after - before for before, after in itertools.pairwise(rising)]
    values = bounds[len(bounds) - len(counts) :].tolist()
    return Tally(list(itertools.compress(values, counts)), [count for count in counts if count])


class ExtremeTails:
    """Single tails of the "max" or the "min" of a walk with `total` paths, each by one pass."""

    def __init__(self, what: str, layers: Sequence[Layer], combine: str, total: int) -> None:
        self._what, self._layers, self._is_max, self._total = what, layers, combine == "max", total

    @cached_property
    def scores(self) -> list[int]:
        """The values that the statistic may take, in increasing order."""
        return np.unique(np.concatenate([layer.score for layer in self._layers])).tolist()

    def count_among_first(self, number: int) -> int:
        """How many paths give one of so many least `scores`."""
        return int(self.cdf(self.scores[number - 1]) * self._total) if number else 0

    def cdf(self, x: Fraction | int) -> Fraction:
        if not self._is_max:
            return 1 - self.at_least(math.floor(x) + 1)
        return self._share([layer.score <= math.floor(x) for layer in self._layers])

    def at_least(self, x: Fraction | int) -> Fraction:
        if self._is_max:
            return 1 - self.cdf(math.ceil(x) - 1)
        return self._share([layer.score >= math.ceil(x) for layer in self._layers])

    def _share(self, allowed: list[np.ndarray]) -> Fraction:
        moves, bits = sum(map(np.count_nonzero, allowed)), self._total.bit_length()
        tied_bits = max(largest(layer.ways) for layer in self._layers).bit_length()
        each_bit = rates.BOUNDED_BIT_SECONDS + tied_bits * rates.BOUNDED_BIT_PAIR_SECONDS
        Cost(moves * (rates.BOUNDED_MOVE_SECONDS + bits * each_bit), 0).require(self._what)
        counts = np.ones(1, object)
        for layer, kept in zip(track(self._layers, "Counting paths"), allowed, strict=True):
            arriving = counts[layer.source[kept]]
            counts = np.zeros(layer.states, object)
            np.add.at(counts, layer.target[kept], arriving * layer.ways[kept] if tied_bits > 1 else arriving)
        return Fraction(counts[0], self._total)
