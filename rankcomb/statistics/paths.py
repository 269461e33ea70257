"""Statistics of Switzer's path: the sum, the largest or the least of a score over its steps."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from rankcomb.arguments import require_choice
from rankcomb.counting.walks import GridWalk, count_extremes, count_totals, grid_cost, grid_steps
from rankcomb.errors import InputError
from rankcomb.null import Distribution
from rankcomb.statistics.score import Score
from rankcomb.statistics.statistic import Statistic


def path_statistic(score: Any, combine: str = "sum") -> Statistic:
    """The "sum", "max" or "min" of the score over the observations of two samples, from the smallest up.

    x is 1 at an X and 0 at a Y; prev is the x before, and −1 at first; i and j count the X's and the Y's so
    far, this one included. The score is claim text, sympy or a Python function, of these and m, n and N.

    >>> runs = path_statistic("If(x = prev, 0, 1)")
    >>> runs.law(2, 3).counts
    (2, 3, 4, 1)
    >>> path_statistic("abs(i/m - j/n)", combine="max").law(5, 5).at_least(0.8)
    Fraction(5, 63)
    """
    require_choice("combine", combine, ("sum", "max", "min"))
    return PathStatistic(Score(score, ("x", "prev", "i", "j", "m", "n", "N")), combine)


class PathStatistic(Statistic):
    kind, sizes = "path", ("m", "n")

    def __str__(self) -> str:
        return f"the {self.combine} of {self._score.text} along the path"

    def _law(self, name: str, *sizes: int) -> Distribution:
        walk = self._walk(name, sizes[0], sizes[1])
        if self.combine == "sum":
            tally = count_totals(name, walk.layers)
        else:
            tally = count_extremes(name, walk.layers, self.combine)
        return Distribution._of(name, tally, 0, Fraction(1, walk.denominator))

    def _walk(self, what: str, m: int, n: int, ties: Sequence[int] | None = None) -> GridWalk:
        if m + n == 0 and self.combine != "sum":
            raise InputError(f"{self} needs at least one observation")
        has_memory = "prev" in self._score.uses
        grid_cost(m, n, has_memory, ties or (), self.combine).require(what)
        steps = grid_steps(m, n, has_memory, partial(self._score.values, {"m": m, "n": n, "N": m + n}))
        return GridWalk(steps, self.combine, ties)
