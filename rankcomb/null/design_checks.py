"""Checks of the arguments that the distributions share, and scores turned into integers."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from rankcomb.arguments import is_collection, listed, ratio, whole_number
from rankcomb.counting.costs import Block, rates
from rankcomb.errors import InputError, TooLargeError
from rankcomb.limits import require_within_limit

Number = int | float | Fraction | Decimal
Exact = int | Fraction
GivenScores = Iterable[Number] | Iterable[Iterable[Number]]

LARGEST_SIZE = 10**12


class Scaled(NamedTuple):
    """Blocks of integers; the integer i stands for the score shift + unit * i."""

    blocks: list[Block]
    shift: Fraction
    unit: Fraction

    @property
    def scores(self) -> Sequence[int]:
        """The integers of the only block."""
        return self.blocks[0].scores


def read_count(name: str, value: Any, least: int = 0) -> int:
    number = whole_number(name, value, least)
    if number > LARGEST_SIZE:
        raise TooLargeError(f"{name} is above {LARGEST_SIZE:.0e}, the largest size under any work limit")
    return number


def group_sizes(sizes: Iterable[int]) -> list[int]:
    checked = [read_count("each of the sizes", size, 1) for size in listed("sizes", sizes)]
    if len(checked) < 2:
        raise InputError(f"sizes must name at least two groups, not {len(checked)}")
    return checked


def equal_sizes(what: str, groups: int, size: int) -> list[int]:
    """[size] * groups, unless so many groups are out of reach: each step compares every pair of them."""
    if groups > rates.MANY_GROUPS:
        require_within_limit(what, seconds=groups**3 * size * rates.STEP_GROUP_PAIR_SECONDS)
    return [size] * groups


def simplest(value: Fraction) -> Exact:
    return value.numerator if value.denominator == 1 else value


def scaled_scores(scores: Any, length: int, times: int = 1, *, from_zero: bool = False) -> Scaled:
    """`times` blocks of `length` scores, as the least integers that keep their differences in proportion.

    `scores` is None for the ranks, one list for all blocks, or a list for each block. With
    `from_zero` the shift is 0, for sums whose number of terms varies.
    """
    if scores is None:
        ranks = range(1, length + 1) if from_zero else range(length)
        return Scaled([Block(ranks, times)], Fraction(not from_zero), Fraction(1))
    rows = listed("scores", scores)
    if rows and is_collection(rows[0]):
        if len(rows) != times:
            raise InputError(f"scores must be one list, or {times} lists, not {len(rows)} lists")
        rows, times = [listed("each row of scores", row) for row in rows], 1
    else:
        rows = [rows]
    for row in rows:
        if len(row) != length:
            raise InputError(f"there must be {length} scores, one for each observation, not {len(row)}")
    ratios = [[ratio("each score", score) for score in row] for row in rows]
    denominator = math.lcm(*{below for row in ratios for _, below in row})
    integers = [sorted(above * (denominator // below) for above, below in row) for row in ratios]
    least = 0 if from_zero or not length else min(row[0] for row in integers)
    unit = math.gcd(*(score - least for row in integers for score in row)) or 1
    distinct = Counter(tuple((score - least) // unit for score in row) for row in integers)
    # Blocks without ties come first: their sums stay on a coarser lattice.
    ordered = sorted(distinct, key=lambda row: -len(set(row)))
    blocks = [Block(_as_range(row, int(from_zero)), distinct[row] * times) for row in ordered]
    return Scaled(blocks, Fraction(least, denominator), Fraction(unit, denominator))


def _as_range(row: tuple[int, ...], start: int) -> Sequence[int]:
    ranks = range(start, start + len(row))
    return ranks if row == tuple(ranks) else row
