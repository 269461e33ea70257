"""A walk is a list of layers of moves. It starts in state 0, and its last layer ends in state 0."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rankcomb.counting.tallies import Integers, integer_array, widened_for


class Rationals(NamedTuple):
    """An array of fractions over one denominator."""

    numerators: Integers
    denominator: int = 1

    @classmethod
    def of(cls, values: Sequence[int | Fraction]) -> "Rationals":
        below = math.lcm(*{value.denominator for value in values})
        above = [value.numerator * (below // value.denominator) for value in values]
        return cls(integer_array(above or [0])[: len(above)], below)

    def over(self, denominator: int, room: int = 1) -> Integers:
        """The numerators over a multiple of the denominator, in a type that holds `room` times as much."""
        factor = denominator // self.denominator
        numerators = widened_for(self.numerators, (largest(self.numerators) + 1) * factor * room)
        return numerators if factor == 1 else numerators * factor

    def fractions(self) -> list[Fraction]:
        return [Fraction(above, self.denominator) for above in self.numerators.tolist()]


def largest(values: Integers) -> int:
    """The largest absolute value."""
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def narrowed(values: Integers) -> Integers:
    return values.astype(np.int64, copy=False) if largest(values) < 2**63 else values


class Layer(NamedTuple):
    """Move k leads from the state `source[k]` to `target[k]`, in `ways[k]` ways that all score `score[k]`."""

    source: np.ndarray
    target: np.ndarray
    score: Integers
    ways: Integers

    @property
    def states(self) -> int:
        """The number of states after the moves. Each is reached, and leads on to the end."""
        return int(self.target.max()) + 1

    def moves(self) -> Iterator[tuple[int, int, int, int]]:
        return zip(*(column.tolist() for column in self), strict=True)

    def gathered(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        """For each state, the largest or the least of the values of the moves into it."""
        result = np.empty(self.states, values.dtype)
        result[self.target] = values
        combine.at(result, self.target, values)
        return result


class TightWalk(NamedTuple):
    """A walk whose total t stands for least + unit * t. At each state the totals run from 0 to its span."""

    layers: list[Layer]
    spans: list[Integers]
    least: int
    unit: int

    @property
    def span(self) -> int:
        return int(self.spans[-1][0]) if self.spans else 0


def tighten(layers: Sequence[Layer]) -> TightWalk:
    """Measure every total from the least at its state, in the largest unit that keeps them whole."""
    bound = 2 * sum(largest(layer.score) for layer in layers)
    low = high = widened_for(np.zeros(1, np.int64), bound)
    excesses, spans, unit = [], [], 0
    for layer in layers:
        reached = low[layer.source] + layer.score
        low = layer.gathered(np.minimum, reached)
        high = layer.gathered(np.maximum, high[layer.source] + layer.score)
        excesses.append(reached - low[layer.target])
        spans.append(high - low)
        unit = math.gcd(unit, int(np.gcd.reduce(excesses[-1])))
    unit = unit or 1
    tight = [layer._replace(score=excess // unit) for layer, excess in zip(layers, excesses, strict=True)]
    return TightWalk(tight, [span // unit for span in spans], int(low[0]), unit)


def log_paths(layers: Sequence[Layer], with_ways: bool) -> Iterator[np.ndarray]:
    """For each layer, the logarithm of the number of paths to each state. It serves estimates of cost."""
    logs = np.zeros(1)
    for layer in layers:
        reached = logs[layer.source]
        if with_ways and largest(layer.ways) > 1:
            reached = reached + [math.log(ways) for ways in layer.ways.tolist()]
        logs = np.full(layer.states, -np.inf)
        np.logaddexp.at(logs, layer.target, reached)
        yield logs


def count_bytes(layers: Sequence[Layer]) -> int:
    """Enough bytes for any count of the walk, with a bit to spare for the rounding of the logarithms."""
    *_, last = np.zeros(1), *log_paths(layers, with_ways=True)
    return int((last[0] / math.log(2) + 1) // 8) + 1
