"""Rejection regions: those of rank statistics, the most powerful ones, and their power."""

import math
from collections.abc import Callable, Iterable, Iterator, Set
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from numbers import Real
from typing import Any

from rankcomb.arguments import exact, require_choice, require_function
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.orders.lattices.dominance import all_orders
from rankcomb.orders.notation import Order, Ranks, Size, read_size, read_sized
from rankcomb.orders.probabilities.alternatives import Alternative
from rankcomb.orders.probabilities.estimates import MONTE_CARLO
from rankcomb.orders.probabilities.probabilities import (
    choose_method,
    compute,
    order_table,
    require_listable,
    simulate,
)
from rankcomb.orders.probabilities.simulation import SimulatedEntries
from rankcomb.orders.probabilities.sums import weighted_sum
from rankcomb.progress import track

TAILS = ("lower", "upper", "two-sided")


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
            members: Iterable[Ranks] = (c for c in _tracked_orders(self._size) if _rejects(orders, c))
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


def _tracked_orders(size: Size) -> Iterable[Ranks]:
    return track(all_orders(size), "Going through the orders", size.count)


def _listed(orders: Any) -> list[Order]:
    if isinstance(orders, str) or not isinstance(orders, Iterable):
        raise InputError(f"a region is a collection of orders or a function of the ranks, not {orders!r}")
    return list(orders)


def _rejects(predicate: Callable[[Ranks], Any], c: Ranks) -> bool:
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


def _most_orders(alpha: Any, size: Size) -> int:
    if (
        not isinstance(alpha, Real | Decimal)
        or isinstance(alpha, bool)
        or not 0 <= exact("alpha", alpha) <= 1
    ):
        raise InputError(f"alpha must be a number from 0 to 1, not {alpha!r}")
    # A float such as 0.05 or 2/35 may lie a rounding error below the level that it stands for.
    slack = 1 + Fraction(1, 10**14) * isinstance(alpha, float)
    return math.floor(exact("alpha", alpha) * slack * size.count)


def rejection_region(statistic: Callable[[Ranks], Any], size: Any, alpha: Any, tail: str = "lower") -> Region:
    """The largest region {statistic ≤ t} whose level is at most alpha. The statistic is a function of c.

    The tail "upper" gives {statistic ≥ t}, and "two-sided" joins the two at alpha/2 each. Floats that agree
    to 12 digits count as equal, so that rounding does not split a tie.

    >>> rejection_region(sum, (3, 4), 0.1)
    2 of the 35 orders of samples of 3 and 4, level 2/35
    """
    size = read_size(size)
    require_choice("tail", tail, TAILS)
    require_function("the statistic", statistic, "the ranks, such as sum")
    require_listable(size)
    most = _most_orders(alpha, size) // (2 if tail == "two-sided" else 1)
    scored = sorted((_score(statistic, c), c) for c in _tracked_orders(size))
    tied = _tie_rule([value for value, _ in scored])
    chosen: list[Ranks] = []
    for ordered in {"lower": [scored], "upper": [scored[::-1]], "two-sided": [scored, scored[::-1]]}[tail]:
        cut = most
        while 0 < cut < len(ordered) and tied(ordered[cut][0], ordered[cut - 1][0]):
            cut -= 1
        chosen += [c for _, c in ordered[:cut]]
    return Region(chosen, size)


def _tie_rule(rising: list[Any]) -> Callable[[Any, Any], bool]:
    if not any(isinstance(value, float) for value in rising):
        return lambda first, second: not abs(first - second) > 0
    # With both signs, a value near 0 keeps the rounding error of the terms that cancelled in it.
    # With one sign the values may span many powers of ten, as likelihood ratios do.
    finite = [value for value in rising if math.isfinite(value)] or [0]
    noise = 1e-12 * max(-finite[0], finite[-1]) if finite[0] < 0 < finite[-1] else 0
    return lambda first, second: math.isclose(first, second, rel_tol=1e-12, abs_tol=noise)


def _score(statistic: Callable[[Ranks], Any], c: Ranks) -> Any:
    value = statistic(c)
    if not (isinstance(value, Real) or getattr(value, "is_comparable", False)) or value != value:
        raise InputError(f"the statistic must give a real number, but gave {value!r} for {c}")
    return value


def most_powerful_region(size: Any, alternative: Alternative, alpha: Any) -> Region:
    """The most probable orders under the alternative, as many as the level alpha allows (Neyman–Pearson).

    Among orders of equal probability, those of smaller rank sum come first.

    >>> from rankcomb import lehmann
    >>> list(most_powerful_region((3, 4), lehmann(2), 0.1))
    [(1, 2, 3), (1, 2, 4), (1, 2, 5)]
    """
    size = read_size(size)
    choose_method(alternative, "auto", None)
    if alternative.parameters():
        raise UnsupportedError(
            f"the most powerful region changes with the parameters of {alternative}; give numbers"
        )
    require_listable(size)
    most = _most_orders(alpha, size)
    table = order_table(size, alternative)
    # Rounding must not rank orders that are equally probable.
    probabilities = [float(f"{p:.11e}") if isinstance(p, float) else _sortable(p) for p in table.values()]
    ranked = sorted(zip(probabilities, all_orders(size), strict=True), key=lambda pair: pair[0], reverse=True)
    ties = (sorted((c for _, c in tied), key=sum) for _, tied in groupby(ranked, key=lambda pair: pair[0]))
    return Region([c for tied in ties for c in tied][:most], size)


def _sortable(probability: Any) -> Any:
    if probability.is_Rational:
        return Fraction(int(probability.p), int(probability.q))
    return Fraction(str(probability.evalf(12 if probability.is_Float else 30)))


def power(
    region: Any,
    alternative: Alternative,
    size: Any = None,
    *,
    method: str = "auto",
    samples: int | None = None,
    seed: int = 0,
) -> Any:
    """The probability of the rejection region under the alternative.

    The region is a `Region`, a collection of orders, or a function that tells from the ranks whether to
    reject. Tuples and functions need the size. The keywords are those of `order_probability`.

    >>> from sympy.abc import theta
    >>> from rankcomb import lehmann
    >>> power(lambda c: sum(c) <= 4, lehmann(theta), (2, 2))
    theta**2*(theta + 3)/((theta + 1)**2*(theta + 2))
    """
    if callable(region) and size is not None and choose_method(alternative, method, samples) == MONTE_CARLO:
        # Only the orders that came up are tried, so any size will do.
        size = read_size(size)
        simulated = simulate(size, alternative, samples, seed)
        return simulated.total(word for word in simulated.counts if _rejects(region, size.read(word)))
    region, size = read_region(region, size)
    words = [size.word(c) for c in region]
    entries, _ = compute(words, size, alternative, method, samples, seed)
    if isinstance(entries, SimulatedEntries):
        return entries.total(words)
    return weighted_sum((1, entries[word]) for word in words)
