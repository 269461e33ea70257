"""The rejection region of a statistic that is a walk's score. It is known by its critical values."""

import bisect
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from rankcomb import display
from rankcomb.arguments import require_choice
from rankcomb.errors import InputError
from rankcomb.orders.notation import Ranks
from rankcomb.orders.probabilities import require_listable
from rankcomb.orders.regions.order_sets import Region, most_orders, tracked_orders
from rankcomb.orders.walks import Scoring

TAILS = ("lower", "upper", "two-sided")
LONGEST_SHOWN_COUNT = 10**15


class Cuts(NamedTuple):
    """A test accepts where low < score ≤ high. None stands for no limit."""

    low: int | None
    high: int | None


class TailRegion(Region):
    """The orders where a statistic is at most `lower` or at least `upper`. They are listed only on demand.

    >>> from rankcomb import linear_statistic
    >>> region = linear_statistic("i").region((20, 25), 0.05, "two-sided")
    >>> region.lower, region.upper, round(float(region.level), 4)
    (373, 547, 0.0475)
    """

    def __init__(self, scoring: Scoring, alpha: Any, tail: str) -> None:
        require_choice("tail", tail, TAILS)
        self.scoring, self._size = scoring, scoring.size
        most = most_orders(alpha, self._size) // (2 if tail == "two-sided" else 1)
        (values, below), total = scoring.null_tails, self._size.count

        def least_above(count: int) -> int:
            """The fewest values that more orders than this give. Some order gives the last of them."""
            return bisect.bisect_right(range(len(values) + 1), count, key=below)

        lowest = 0 if tail == "upper" else below(least_above(most) - 1)
        accepted = total if tail == "lower" else below(least_above(total - most - 1))
        self._count = lowest + total - accepted
        self._low = values[least_above(lowest - 1) - 1] if lowest else None
        self._high = values[least_above(accepted) - 1] if accepted < total else None

    @property
    def lower(self) -> int | Fraction | None:
        """The critical value of the lower tail, or None if that tail is empty."""
        return self._public(self._low)

    @property
    def upper(self) -> int | Fraction | None:
        """The critical value of the upper tail, or None if that tail is empty."""
        return self._public(self._high)

    @property
    def cuts(self) -> Cuts:
        return Cuts(self._low, None if self._high is None else self._high - 1)

    @property
    def level(self) -> Fraction:
        return Fraction(self._count, self._size.count)

    def _public(self, score: int | None) -> int | Fraction | None:
        if score is None:
            return None
        value = Fraction(score, self.scoring.denominator)
        return value.numerator if value.denominator == 1 else value

    def _side(self, score: int) -> int:
        if self._low is not None and score <= self._low:
            return -1
        return int(self._high is not None and score >= self._high)

    @cached_property
    def _listed(self) -> list[Ranks]:
        """Each tail from its end inwards."""
        require_listable(self._size)
        scored = ((self.scoring.value(c), c) for c in tracked_orders(self._size))
        members = sorted(pair for pair in scored if self._side(pair[0]))
        lower = [c for score, c in members if self._side(score) < 0]
        return lower + [c for _, c in reversed(members[len(lower) :])]

    def __contains__(self, order: Any) -> bool:
        try:
            return bool(self._count and self._side(self.scoring.value(self._size.read(order))))
        except InputError:
            return False

    def __iter__(self) -> Iterator[Ranks]:
        return iter(self._listed if self._count else ())

    def __len__(self) -> int:
        if self._count > LONGEST_SHOWN_COUNT:
            require_listable(self._size)
        return self._count

    def __bool__(self) -> bool:
        return self._count > 0

    def __repr__(self) -> str:
        if self._size.count <= LONGEST_SHOWN_COUNT:
            return super().__repr__()
        rules = [
            f"{sign} {value}" for sign, value in (("≤", self.lower), ("≥", self.upper)) if value is not None
        ]
        where = f"where the statistic is {' or '.join(rules)}" if rules else "none"
        return f"the orders of {self._size}: {where}, level {display.significant(self.level)}"
