"""Statistics of paired ranks: the sum of a score over the pairs."""

from fractions import Fraction
from typing import Any

import numpy as np

from rankcomb.counting.costs import Cost, rates
from rankcomb.counting.walks import Rationals, count_pairings
from rankcomb.errors import UnsupportedError
from rankcomb.null import Distribution
from rankcomb.orders.notation import Size
from rankcomb.orders.walks import Scoring
from rankcomb.statistics.observations import Data, Observed, on_pairs
from rankcomb.statistics.score import Score
from rankcomb.statistics.statistic import Statistic


def permutation_statistic(score: Any, *, define: Any = None) -> Statistic:
    """The sum of the score over i = 1..N, where j is the rank paired with i.

    The score is claim text, a sympy expression or a Python function, of i, j and N.

    >>> footrule = permutation_statistic("abs(i - j)")
    >>> footrule.law(4).counts
    (1, 3, 7, 9, 4)
    """
    return PermutationStatistic(Score(score, ("i", "j", "N"), "ij", define))


class PermutationStatistic(Statistic):
    kind, sizes = "permutation", ("N",)

    def __str__(self) -> str:
        return f"the sum of {self._score.text} over the pairs of ranks"

    def _law(self, name: str, *sizes: int) -> Distribution:
        scores, denominator = self._scores(self._size(sizes))
        return Distribution._of(name, count_pairings(name, scores), 0, Fraction(1, denominator))

    def _scores(self, size: Size) -> Rationals:
        N = size.N
        Cost.of(N * N * rates.GRID_CELL_SECONDS, N * N * rates.SCORE_BYTES).require(
            f"the scores of {N:,} pairs"
        )
        i, j = np.indices((N, N)).reshape(2, -1) + 1
        scores, denominator = self._score.values(size, i=i, j=j)
        return Rationals(scores.reshape(N, N), denominator)

    def _scoring(self, size: Size) -> Scoring:
        raise UnsupportedError(
            "the alternatives are laws of one or two samples, not of pairs, so a permutation statistic has "
            "no region or power here; law(N).critical_value(alpha) gives its critical values"
        )

    def _observed(self, data: Data) -> Observed:
        return on_pairs(self._scores, data)
