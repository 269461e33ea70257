"""Integer scores in the form that the tail routines share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np


@dataclass(frozen=True, eq=False)
class Scores:
    """A multiset of integers: `counts[i]` copies of `origin + unit * steps[i]`, with increasing steps."""

    origin: int
    unit: int
    steps: np.ndarray
    counts: np.ndarray
    number: int
    total: int  # of the steps, each as often as it occurs

    @classmethod
    def of(cls, values: Sequence[int] | np.ndarray, from_zero: bool = False) -> "Scores":
        """Tally `values`. Sums of a varying number of them need steps counted `from_zero`."""
        array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        distinct, counts = np.unique(array, return_counts=True)
        origin = 0 if from_zero else int(distinct[0])
        fits = (abs(int(distinct[0])) + abs(int(distinct[-1]))) * len(array) < 2**61
        steps = distinct.astype(np.int64 if fits else object) - origin
        unit = int(np.gcd.reduce(steps)) or 1
        steps //= unit
        total = int((steps * counts).sum())
        return cls(
            origin, unit, steps.astype(np.int64) if total < 2**62 else steps, counts, len(array), total
        )

    @property
    def consecutive(self) -> bool:
        """Whether the steps are 0, 1, 2, ..., each once, as with untied ranks."""
        return int(self.steps[-1]) + 1 == self.number == len(self.steps)

    def steps_at_most(self, x: Fraction | int, size: int) -> int:
        """The largest sum of `size` steps whose scores add up to no more than x."""
        return (math.floor(x) - size * self.origin) // self.unit
