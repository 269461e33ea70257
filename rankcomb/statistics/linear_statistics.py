"""Linear rank statistics: the sum of a score over the ranks of the X's, or of the positive observations."""

from typing import Any, ClassVar

import numpy as np

from rankcomb.counting.costs import Cost, rates
from rankcomb.counting.walks import Rationals
from rankcomb.errors import InputError
from rankcomb.orders.notation import Size
from rankcomb.statistics.observations import Data, Observed, on_ranks, on_signs
from rankcomb.statistics.score import Score
from rankcomb.statistics.statistic import Statistic


def linear_statistic(score: Any, one_sample: bool = False, *, define: Any = None) -> Statistic:
    """The sum of the score over the ranks i of the X's, or with `one_sample` over those with a plus sign.

    The score is claim text, a sympy expression or a Python function, of i, N and with two samples m and n.
    Text may call the functions in `define`, as a claim may.

    >>> ansari_bradley = linear_statistic("min(i, N+1-i)")
    >>> ansari_bradley.law(2, 3).counts
    (1, 4, 3, 2)
    """
    if one_sample not in (True, False):
        raise InputError(f"one_sample is True or False, not {one_sample!r}")
    if one_sample:
        return SignedStatistic(Score(score, ("i", "N"), "i", define))
    return LinearStatistic(Score(score, ("i", "m", "n", "N"), "i", define))


class LinearStatistic(Statistic):
    kind = "linear"
    sizes: ClassVar[tuple[str, ...]] = ("m", "n")

    def __str__(self) -> str:
        return f"the sum of {self._score.text} over the ranks of the X's"

    def _scores(self, size: Size) -> Rationals:
        Cost.of(size.N * rates.RANK_SCORE_SECONDS, size.N * rates.SCORE_BYTES).require(f"{size.N:,} scores")
        return self._score.values(size, i=np.arange(1, size.N + 1))

    def _observed(self, data: Data) -> Observed:
        return on_ranks(self._scores, data)


class SignedStatistic(LinearStatistic):
    kind, sizes = "signed", ("N",)

    def __str__(self) -> str:
        return f"the sum of {self._score.text} over the ranks with a plus sign"

    def _observed(self, data: Data) -> Observed:
        return on_signs(self._scores, data)
