"""Counts of the rank vectors below a given one, which are the grid paths under its path.

`ranks` is an increasing sequence of positive integers; the callers check that.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any

from flint import fmpz_poly

from rankcomb.counting.costs import clamped, rates
from rankcomb.limits import require_within_limit
from rankcomb.progress import track


def count_below(ranks: Sequence[int], one_sample: bool = False) -> int:
    """The number of rank vectors that `ranks` dominates, itself included.

    >>> count_below((1, 3, 4)), count_below((1, 3, 4), one_sample=True)
    (3, 14)
    """
    if 0 < len(ranks) <= rates.FEW_RANKS and ranks[-1] > rates.WIDE_RANK_GAP * len(ranks):
        # The running sums go through every rank up to the largest; the recursion only through these few.
        starts = range(len(ranks) + 1) if one_sample else [0]
        return sum(switzer_recursion(ranks[start:], math.comb)[0] for start in starts)
    _require_feasible("counting the dominated orders", ranks, one_sample, terms=1)
    return int(_total(_totals(ranks, one_sample, 1, None), one_sample))


def rank_sums_below(ranks: Sequence[int], one_sample: bool = False) -> list[int]:
    """Entry s counts the dominated rank vectors whose sum is s.

    >>> rank_sums_below((1, 4))
    [0, 0, 0, 1, 1, 1]
    """
    _require_feasible("counting the dominated orders by rank sum", ranks, one_sample, terms=sum(ranks) + 1)
    totals = _totals(ranks, one_sample, fmpz_poly([1]), fmpz_poly.left_shift)
    return [int(count) for count in _total(totals, one_sample).coeffs()]


def switzer_recursion(ranks: Sequence[Any], binomial: Callable[[Any, int], Any]) -> tuple[Any, list, list]:
    """T, the f_j and the h_j of Switzer's (1) and (2), in whatever arithmetic `binomial` has.

    >>> from math import comb
    >>> switzer_recursion((2, 3, 5), comb)
    (7, [1, 2], [1, 1])
    """
    m = len(ranks)
    f: list[Any] = []
    for j in track(range(m - 1), "Switzer's recursion"):
        crossed_earlier = sum(f[i] * binomial(ranks[j] - ranks[i], j - i) for i in range(j))
        f.append(binomial(ranks[j], j) - crossed_earlier)
    h = [binomial(ranks[-1] - ranks[j], m - j) for j in range(m - 1)]
    all_paths = binomial(ranks[-1] if m else 0, m)
    return all_paths - sum(first * onward for first, onward in zip(f, h, strict=True)), f, h


def _totals(
    ranks: Sequence[int], one_sample: bool, one: Any, weigh: Callable[[Any, int], Any] | None
) -> Iterator[Any]:
    """For k = 0, 1, ..., the weight of the ways to choose the k largest ranks of a dominated vector."""
    yield one
    # Invariant: above[i] is the weight of the choices so far whose smallest rank exceeds top - i.
    above, top = [one], ranks[-1] if ranks else 0
    for j in track(range(len(ranks), 0, -1), "Counting paths"):
        highest = ranks[j - 1]
        # With two samples the j - 1 smaller ranks must still fit below.
        choices = highest - (0 if one_sample else j - 1)
        row = above[top - highest : top - highest + choices]
        row += [above[-1]] * (choices - len(row))
        if weigh is not None:
            row = [weigh(weight, highest - i) for i, weight in enumerate(row)]
        above, top = list(accumulate(row)), highest - 1
        yield above[-1]


def _total(totals: Iterator[Any], one_sample: bool) -> Any:
    result = next(totals)
    for total in totals:
        result = result + total if one_sample else total
    return result


def _require_feasible(what: str, ranks: Sequence[int], one_sample: bool, terms: int) -> None:
    if not ranks:
        return
    m, top = len(ranks), ranks[-1]
    cells = sum(ranks) - (0 if one_sample else m * (m - 1) // 2)
    bits = min(top, (m if one_sample else min(m, top - m)) * top.bit_length())
    held = 2 * (top if one_sample else top - m + 1)
    require_within_limit(
        what,
        seconds=clamped(cells * terms) * (rates.PATH_CELL_SECONDS + bits * rates.PATH_BIT_SECONDS),
        gigabytes=clamped(held * terms) * (rates.PATH_CELL_BYTES + bits / 8) / rates.GIGABYTE,
    )
