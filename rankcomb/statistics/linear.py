"""Linear rank statistics: the sum of a score over the ranks of the X's, or of the positive observations."""

from typing import Any

import numpy as np

from rankcomb import null
from rankcomb.counting.walks import Rationals
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.statistics.score import Score
from rankcomb.statistics.statistic import Statistic


def linear_statistic(score: Any, one_sample: bool = False) -> Statistic:
    """The sum of the score over the ranks i of the X's, or with `one_sample` over those with a plus sign.

    The score is claim text, a sympy expression or a Python function, of i, N and with two samples m and n.

    >>> ansari_bradley = linear_statistic("min(i, N+1-i)")
    >>> ansari_bradley.law(2, 3).counts
    (1, 4, 3, 2)
    """
    if one_sample not in (True, False):
        raise InputError(f"one_sample is True or False, not {one_sample!r}")
    if one_sample:
        return SignedStatistic(Score(score, ("i", "N"), "i"))
    return LinearStatistic(Score(score, ("i", "m", "n", "N"), "i"))


def _rank_scores(score: Score, **sizes: int) -> Rationals:
    require_within_limit(f"{sizes['N']:,} scores", seconds=sizes["N"] * 2e-6, gigabytes=sizes["N"] * 2e-7)
    return score.values(sizes, i=np.arange(1, sizes["N"] + 1))


class LinearStatistic(Statistic):
    kind, sizes = "linear", ("m", "n")

    def __str__(self) -> str:
        return f"the sum of {self._score.text} over the ranks of the X's"

    def _law(self, name: str, *sizes: int) -> null.Distribution:
        m, n = sizes
        law = null.rank_sum(m, n, scores=_rank_scores(self._score, m=m, n=n, N=m + n).fractions())
        law.name = name
        return law


class SignedStatistic(Statistic):
    kind, sizes = "signed", ("N",)

    def __str__(self) -> str:
        return f"the sum of {self._score.text} over the ranks with a plus sign"

    def _law(self, name: str, *sizes: int) -> null.Distribution:
        (N,) = sizes
        law = null.signed_rank(N, scores=_rank_scores(self._score, N=N).fractions())
        law.name = name
        return law
