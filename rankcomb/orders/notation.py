"""The ways to write a rank order, and the checks on each.

Inside the package an order is `Ranks` (Switzer's c) or a word (Savage's z, a string of 0s and 1s).
With two samples c holds the places of the 0s; with one sample it holds the places of the 1s.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from rankcomb.arguments import is_collection, listed, whole_number
from rankcomb.counting.costs import clamped, rates
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit

Ranks = tuple[int, ...]
Order = str | Iterable[int]
Point = tuple[int, int]


@dataclass(frozen=True)
class Size:
    """N observations in all, m of them X's; m is None with one sample."""

    N: int
    m: int | None

    def __post_init__(self) -> None:
        _require_room("one order of so many observations", self.N)

    @property
    def one_sample(self) -> bool:
        return self.m is None

    @property
    def public(self) -> int | tuple[int, int]:
        return self.N if self.m is None else (self.m, self.N - self.m)

    @property
    def count(self) -> int:
        return 2**self.N if self.m is None else math.comb(self.N, self.m)

    @property
    def rough_count(self) -> float:
        """The count as a float, at once however large the size is."""
        free = self.N if self.m is None else min(self.m, self.N - self.m)
        return float(min(self.count, 10**301)) if free < 1000 else 1e301

    @property
    def bottom(self) -> Ranks:
        return tuple(range(1, (self.m or 0) + 1))

    @property
    def top(self) -> Ranks:
        return tuple(range(1 if self.m is None else self.N - self.m + 1, self.N + 1))

    @property
    def labellings(self) -> int:
        """The factor before Savage's integral: m! n!, or N!."""
        return math.factorial(self.m or 0) * math.factorial(self.N - (self.m or 0))

    def read(self, order: Order) -> Ranks:
        ranks = read_ranks(order, self.N, self.one_sample)
        if self.m is not None and len(ranks) != self.m:
            raise InputError(f"the order {order!r} has {len(ranks)} X ranks, and m is {self.m}")
        return ranks

    def word(self, ranks: Ranks) -> str:
        marked, other = "10" if self.m is None else "01"
        letters = [other] * self.N
        for rank in ranks:
            letters[rank - 1] = marked
        return "".join(letters)

    def __str__(self) -> str:
        return f"one sample of {self.N}" if self.m is None else f"samples of {self.m} and {self.N - self.m}"


def read_size(size: Any) -> Size:
    """A user's size: (m, n) for two samples, N for one."""
    if isinstance(size, Size):
        return size
    if not is_collection(size):
        return Size(whole_number("the size, unless it is a pair (m, n),", size), None)
    size = listed("the size", size)
    if len(size) != 2:
        raise InputError(f"a size is (m, n) for two samples or N for one, not {size!r}")
    m, n = whole_number("m", size[0]), whole_number("n", size[1])
    return Size(m + n, m)


def size_of(word: str, one_sample: bool) -> Size:
    return Size(len(word), None if one_sample else word.count("0"))


def read_ranks(order: Order, N: int | None = None, one_sample: bool = False) -> Ranks:
    if one_sample not in (True, False):
        raise InputError(f"one_sample is True or False, not {one_sample!r}")
    if N is not None:
        N = whole_number("N", N)
    if isinstance(order, str):
        if order.strip("01"):
            raise InputError(
                f"an order written as a string has only 0s and 1s, unlike {order!r}; "
                "give ranks as a tuple, such as (1, 3, 4)"
            )
        if N is not None and len(order) != N:
            raise InputError(f"the order {order!r} has {len(order)} observations, and N is {N}")
        marked = "1" if one_sample else "0"
        return tuple(place for place, letter in enumerate(order, 1) if letter == marked)
    ranks = sorted(whole_number("a rank", rank, least=1) for rank in _items(order))
    for rank, following in pairwise(ranks):
        if rank == following:
            raise InputError(f"the rank {rank} is repeated; for tied data use orders.bounds_from_data")
    if ranks and N is not None and ranks[-1] > N:
        raise InputError(f"the rank {ranks[-1]} is too large for N = {N} observations")
    return tuple(ranks)


def read_sized(order: Order, N: int | None, one_sample: bool) -> tuple[Ranks, Size]:
    """An order with its size. Ranks need N; a string, or a sequence of 0s and 1s, has its own."""
    if N is None:
        if not isinstance(order, str):
            items = _items(order)
            if not all(not is_collection(item) and item in (0, 1) for item in items):
                raise InputError(
                    f"the ranks {read_ranks(items)} do not tell how many observations there are; "
                    "give N, or write the order as a string of 0s and 1s"
                )
            order = "".join(str(int(item)) for item in items)
        N = len(order)
    ranks = read_ranks(order, N, one_sample)
    return ranks, Size(int(N), None if one_sample else len(ranks))


def _items(order: Any) -> list[Any]:
    if not isinstance(order, Iterable) or isinstance(order, bytes | Mapping):
        raise InputError(f"an order is a tuple of ranks or a string of 0s and 1s, not {order!r}")
    return list(order)


def to_ranks(z: Order, one_sample: bool = False) -> Ranks:
    """The ranks of the X's (the 0s of z); with one sample, of the positive observations (the 1s).

    >>> to_ranks("0100111"), to_ranks("10011", one_sample=True)
    ((1, 3, 4), (1, 4, 5))
    """
    return read_ranks(z, None, one_sample)


def to_string(c: Order, N: int, one_sample: bool = False) -> str:
    """Savage's z: 0 for an X and 1 for a Y; with one sample, 0 for negative and 1 for positive.

    >>> to_string((1, 3, 4), 7)
    '0100111'
    """
    ranks, size = read_sized(c, N, one_sample)
    return size.word(ranks)


def complement(c: Order, N: int | None = None, one_sample: bool = False) -> Ranks:
    """Switzer's c̄: the ranks of the Y's, or of the negative observations.

    >>> complement((1, 3, 4), 7)
    (2, 5, 6, 7)
    """
    ranks, size = read_sized(c, N, one_sample)
    return tuple(sorted(set(range(1, size.N + 1)).difference(ranks)))


def to_path(c: Order, N: int | None = None) -> list[Point]:
    """The points of the grid path whose jth step goes right if j is in c, and otherwise up.

    Without N the path of a tuple ends at its last X, as Switzer's does.

    >>> to_path((1, 3))
    [(0, 0), (1, 0), (1, 1), (2, 1)]
    """
    ranks = read_ranks(c, N)
    if N is None:
        N = len(c) if isinstance(c, str) else max(ranks, default=0)
    path = [(0, 0)]
    for letter in Size(int(N), len(ranks)).word(ranks):
        x, y = path[-1]
        path.append((x + 1, y) if letter == "0" else (x, y + 1))
    return path


def from_path(path: Iterable[Point]) -> Ranks:
    """The numbers of the steps that go right, in a grid path from (0, 0).

    >>> from_path([(0, 0), (1, 0), (1, 1), (2, 1)])
    (1, 3)
    """
    try:
        points = [(x, y) for x, y in path]
    except (TypeError, ValueError):
        raise InputError(f"a path is a list of points (x, y), not {path!r}") from None
    if points[:1] != [(0, 0)]:
        raise InputError("a path starts at (0, 0)")
    ranks = []
    for step, ((x, y), end) in enumerate(pairwise(points), 1):
        if end == (x + 1, y):
            ranks.append(step)
        elif end != (x, y + 1):
            raise InputError(f"step {step}, from {(x, y)} to {end}, is not one unit right or up")
    return tuple(ranks)


def to_partition(c: Order, one_sample: bool = False) -> tuple[int, ...]:
    """The partition whose parts are the nonzero c_j − j; with one sample, the c_j themselves.

    Dominance of orders is containment of these partitions.

    >>> to_partition((1, 3, 6))
    (3, 1)
    """
    ranks = read_ranks(c, None, one_sample)
    parts = ranks if one_sample else [rank - j for j, rank in enumerate(ranks, 1) if rank > j]
    return tuple(reversed(parts))


def from_partition(parts: Iterable[int], m: int | None = None, one_sample: bool = False) -> Ranks:
    """The order of m X's, or of one sample, that has this partition.

    >>> from_partition((3, 1), 3)
    (1, 3, 6)
    """
    rising = sorted(filter(None, (whole_number("a part", part) for part in listed("parts", parts))))
    if one_sample:
        if len(set(rising)) < len(rising):
            raise InputError("the partition of a one-sample order has distinct parts")
        return tuple(rising)
    m = whole_number("m, the number of X's,", m)
    _require_room(f"an order of {m} ranks", m)
    if len(rising) > m:
        raise InputError(f"a partition with {len(rising)} parts needs at least as many X's, and m is {m}")
    return tuple(part + j for j, part in enumerate([0] * (m - len(rising)) + rising, 1))


def _require_room(what: str, ranks: int) -> None:
    require_within_limit(what, gigabytes=clamped(ranks) * rates.ORDER_RANK_BYTES / rates.GIGABYTE)
