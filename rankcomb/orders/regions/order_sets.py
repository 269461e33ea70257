"""A rejection region, as a set of orders."""

import math
from collections.abc import Callable, Iterable, Iterator, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from rankcomb.arguments import exact
from rankcomb.counting.costs import rates
from rankcomb.counting.costs.estimates import Cost, binomial_bits
from rankcomb.errors import InputError
from rankcomb.orders.lattices import all_orders
from rankcomb.orders.notation import Order, Ranks, Size, read_size, read_sized
from rankcomb.orders.probabilities import (
    require_listable,
)
from rankcomb.progress import track


class Region(Set[Ranks]):
    """A set of orders of one size, as tuples of ranks, on which a test rejects.

    >>> region = Region(["0011", "0101"], (2, 2))
    >>> sorted(region), region.level
    ([(1, 2), (1, 3)], Fraction(1, 3))
    """

    def __init__(self, orders: Iterable[Order] | Callable[[Ranks], Any], size: Any) -> None:
        """`orders` lists the orders, or is a function that tells from the ranks whether to reject."""
        self._size = read_size(size)
        if callable(orders):
            require_listable(self._size)
            members: Iterable[Ranks] = (c for c in tracked_orders(self._size) if rejects(orders, c))
        else:
            members = map(self._size.read, _listed(orders))
        self._orders = dict.fromkeys(members)

    @property
    def size(self) -> int | tuple[int, int]:
        """(m, n), or N with one sample."""
        return self._size.public

    @property
    def level(self) -> Fraction:
        """The probability of the region under the null hypothesis."""
        return Fraction(len(self), self._size.count)

    def __contains__(self, order: Any) -> bool:
        try:
            return self._size.read(order) in self._orders
        except InputError:
            return False

    def __iter__(self) -> Iterator[Ranks]:
        return iter(self._orders)

    def __len__(self) -> int:
        return len(self._orders)

    def _from_iterable(self, orders: Iterable[Any]) -> "Region":  # type: ignore[override]
        return Region(orders, self._size)

    def __repr__(self) -> str:
        return f"{len(self)} of the {self._size.count} orders of {self._size}, level {self.level}"


def tracked_orders(size: Size) -> Iterable[Ranks]:
    return track(all_orders(size), "Going through the orders", size.count)


def _listed(orders: Any) -> list[Order]:
    if isinstance(orders, str) or not isinstance(orders, Iterable):
        raise InputError(f"a region is a collection of orders or a function of the ranks, not {orders!r}")
    return list(orders)


def rejects(predicate: Callable[[Ranks], Any], c: Ranks) -> bool:
    answer = predicate(c)
    if answer not in (True, False):
        raise InputError(
            f"the function must say whether to reject, but gave {answer!r} for {c}; "
            "rejection_region makes the region of a statistic"
        )
    return bool(answer)


def read_region(region: Any, size: Any) -> tuple[Region, Size]:
    """Strings of 0s and 1s tell their size and are taken for two samples, unless `size` is N."""
    if isinstance(region, Region) and (size is None or read_size(size) == region._size):
        return region, region._size
    if isinstance(region, Region):
        raise InputError(f"the region is for {region._size}, not for {read_size(size)}")
    if size is None:
        region = [] if callable(region) else _listed(region)
        if not region or not isinstance(region[0], str):
            raise InputError("give the size, (m, n) for two samples or N for one")
        size = read_sized(region[0], None, False)[1]
    return Region(region, size), read_size(size)


def most_orders(alpha: Any, size: Size) -> int:
    if (
        not isinstance(alpha, Real | Decimal)
        or isinstance(alpha, bool)
        or not 0 <= exact("alpha", alpha) <= 1
    ):
        raise InputError(f"alpha must be a number from 0 to 1, not {alpha!r}")
    bits = size.N if size.m is None else binomial_bits(size.N, size.m)
    Cost(bits**2 * rates.LONG_DIVISION_SECONDS, 0).require(f"the number of orders of {size}")
    # A float such as 0.05 or 2/35 may lie a rounding error below the level that it stands for.
    slack = 1 + Fraction(1, 10**14) * isinstance(alpha, float)
    return math.floor(exact("alpha", alpha) * slack * size.count)
