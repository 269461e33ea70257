"""Switzer's bounds on the level at which an admissible test rejects, from an order or from data."""

import math
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from rankcomb.arguments import exact
from rankcomb.counting import count_below
from rankcomb.errors import InputError
from rankcomb.orders.notation import Order, Ranks, complement, read_sized


def significance_bounds(
    c: Order, N: int | None = None, one_sample: bool = False
) -> tuple[Fraction, Fraction]:
    """Switzer's L(c), the share of orders that c dominates, and U(c), the share that do not dominate c.

    No admissible test of size below L(c) rejects on seeing c, and every one of size above U(c) does.
    The alternatives make the X's smaller than the Y's; with one sample, they favour negative values.
    N is the number of observations, which a string of 0s and 1s tells by itself.

    >>> significance_bounds((2, 5, 6, 9, 10, 11, 16), 17)
    (Fraction(485, 4862), Fraction(681, 884))
    """
    ranks, size = read_sized(c, N, one_sample)
    below = count_below(ranks, one_sample)
    above = count_below(complement(ranks, size.N), one_sample)
    return Fraction(below, size.count), 1 - Fraction(above, size.count)


@dataclass(frozen=True)
class DataBounds:
    """L and U over every way to break the ties in the data. It unpacks as `(lower, upper)`.

    Each way gives an order between `lowest_order` and `highest_order`. L and U both grow with the order,
    so `lower_range` and `upper_range` are their values at those two.
    """

    lowest_order: Ranks
    highest_order: Ranks
    N: int
    one_sample: bool
    possible_orders: int
    lower_range: tuple[Fraction, Fraction]
    upper_range: tuple[Fraction, Fraction]

    @property
    def decided(self) -> bool:
        """Whether the data give one order."""
        return self.possible_orders == 1

    @property
    def lower(self) -> Fraction:
        """Below this size no admissible test rejects, however the ties are broken."""
        return self.lower_range[0]

    @property
    def upper(self) -> Fraction:
        """Above this size every admissible test rejects, however the ties are broken."""
        return self.upper_range[1]

    def __iter__(self) -> Iterator[Fraction]:
        return iter((self.lower, self.upper))

    def __repr__(self) -> str:
        if self.decided:
            return f"L = {_rounded(self.lower)}, U = {_rounded(self.upper)}"
        lower, upper = (" to ".join(map(_rounded, ends)) for ends in (self.lower_range, self.upper_range))
        ways = _rounded(Fraction(self.possible_orders), digits=9)
        return f"Ties leave the order undecided. Over its {ways} possibilities, L = {lower}, U = {upper}"

    def _repr_html_(self) -> str:
        return f"<p>{self!r}</p>"


def bounds_from_data(x: Iterable[Any], y: Iterable[Any] | None = None) -> DataBounds:
    """Switzer's bounds against "x is smaller than y"; without y, against "x tends to be negative".

    A tie across the samples leaves the order undecided. With one sample so do a zero, which may have
    either sign, and two values of equal size and opposite sign. For the other side swap x and y, or negate x.

    >>> bounds_from_data([1.2, 3.4, 3.9], [2.0, 4.1, 5.5, 6.0])
    L = 0.08571, U = 0.1429
    >>> bounds_from_data([1, 3, 4], [2, 4, 5, 6])
    Ties leave the order undecided. Over its 2 possibilities, L = 0.08571 to 0.1429, U = 0.1429 to 0.2
    """
    values = _read_sample(x, "x")
    one_sample = y is None
    if y is None:
        listed = Counter(value for value in values if value > 0)
        others = Counter(-value for value in values if value < 0)
        zeros = values.count(0)
    else:
        listed, others, zeros = Counter(values), Counter(_read_sample(y, "y")), 0
    lowest: list[int] = []
    highest = list(range(1, zeros + 1))
    placed, possible = zeros, 2**zeros
    for value in sorted(listed.keys() | others.keys()):
        count, tied = listed[value], listed[value] + others[value]
        lowest += range(placed + 1, placed + count + 1)
        placed += tied
        highest += range(placed - count + 1, placed + 1)
        possible *= math.comb(tied, count)
    low = significance_bounds(lowest, placed, one_sample)
    high = low if possible == 1 else significance_bounds(highest, placed, one_sample)
    return DataBounds(
        tuple(lowest), tuple(highest), placed, one_sample, possible, (low[0], high[0]), (low[1], high[1])
    )


def _read_sample(sample: Any, name: str) -> list[Any]:
    if not isinstance(sample, Iterable) or isinstance(sample, str | bytes | dict):
        raise InputError(f"{name} must be a sequence of numbers, not {sample!r}")
    values = [_read_value(value, name) for value in sample]
    if not values:
        raise InputError(f"{name} is empty")
    return values


def _read_value(value: Any, name: str) -> Any:
    if not isinstance(value, Real | Decimal) or value != value:
        raise InputError(f"{name} holds {value!r}, which has no rank")
    if isinstance(value, float) or value in (math.inf, -math.inf):
        return float(value)
    # A float stands for its decimal, so a number that is such a decimal must become that float.
    number = exact(f"each value of {name}", value)
    return (
        float(number) if abs(number) < sys.float_info.max and exact(name, float(number)) == number else number
    )


def _rounded(value: Fraction, digits: int = 4) -> str:
    # Through Decimal, because a bound can be far below the smallest float.
    return f"{Decimal(value.numerator) / value.denominator:.{digits}g}"
