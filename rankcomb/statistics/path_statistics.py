"""Statistics of Switzer's path: the sum, the largest or the least of a score over its steps."""

from functools import partial
from typing import Any

from rankcomb.arguments import require_choice
from rankcomb.counting.walks import Rationals, grid_cost, grid_steps
from rankcomb.errors import InputError
from rankcomb.orders.notation import Size
from rankcomb.statistics.observations import Data, Observed, on_path
from rankcomb.statistics.score import Score
from rankcomb.statistics.statistic import Statistic


def path_statistic(score: Any, combine: str = "sum", *, define: Any = None) -> Statistic:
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
    return PathStatistic(Score(score, ("x", "prev", "i", "j", "m", "n", "N"), (), define), combine)


class PathStatistic(Statistic):
    kind, sizes = "path", ("m", "n")

    def __str__(self) -> str:
        return f"the {self.combine} of {self._score.text} along the path"

    def _scores(self, size: Size) -> Rationals:
        if size.N == 0 and self.combine != "sum":
            raise InputError(f"{self} needs at least one observation")
        m, has_memory = size.m or 0, "prev" in self._score.uses
        grid_cost(m, size.N - m, has_memory).require(f"the grid for {size}")
        return grid_steps(m, size.N - m, has_memory, partial(self._score.values, size))

    def _observed(self, data: Data) -> Observed:
        return on_path(self._scores, self.combine, data)
