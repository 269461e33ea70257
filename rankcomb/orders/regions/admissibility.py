"""Switzer's argument: probabilities fall along the covers, so good regions are down-sets."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy

from rankcomb.errors import InputError, UnsupportedError
from rankcomb.orders.lattices import all_orders, covers_below
from rankcomb.orders.notation import Ranks
from rankcomb.orders.probabilities import (
    MONTE_CARLO,
    Estimate,
    entry,
    exceeds_everywhere,
    read_number,
    read_order_table,
    require_listable,
    weighted_sum,
    without_floats,
)
from rankcomb.orders.regions.order_sets import read_region
from rankcomb.progress import track


@dataclass(frozen=True)
class Finding:
    """True if the property holds. If not, `witness` is a cover (lower order, higher order) that breaks it."""

    witness: tuple[Ranks, Ranks] | None = None
    reason: str = ""

    def __bool__(self) -> bool:
        return self.witness is None

    def __repr__(self) -> str:
        return "True" if self else f"False: {self.reason}"


def is_down_set(region: Any, size: Any = None) -> Finding:
    """Whether the region holds every order that one of its orders dominates, as an admissible test's does.

    The region and the size are as for `power`.

    >>> is_down_set(["0011", "0110"])
    False: (1, 4) is in the region, and (1, 3) below it is not
    """
    region, size = read_region(region, size)
    members = set(region)
    for c in track(region, "Checking covers"):
        for lower in covers_below(c, size.one_sample):
            if lower not in members:
                return Finding((lower, c), f"{c} is in the region, and {lower} below it is not")
    return Finding()


def falls_along_covers(table: Mapping[Any, Any], above: Any = 1, one_sample: bool = False) -> Finding:
    """Whether P(c′) > P(c) wherever c covers c′.

    Rational functions of one symbol are compared exactly, for all its values greater than `above`. Estimates
    must differ by more than their errors (four standard errors). A plain mapping for one sample needs
    `one_sample`.

    >>> from sympy.abc import theta
    >>> from rankcomb.orders import lehmann, order_table
    >>> table = order_table((2, 2), lehmann(theta))
    >>> falls_along_covers(table), falls_along_covers(table, above=0)
    (True, False: P(1, 2) is not above P(1, 3) for every theta > 0)
    """
    size, entries = read_order_table(table, one_sample)
    bound = without_floats(read_number(above, "above"))
    if not bound.is_Rational:
        raise InputError(f"above must be a rational number, not {above!r}")
    require_listable(size)
    undecided = None
    for c in track(all_orders(size), "Checking covers", size.count):
        for lower in covers_below(c, size.one_sample):
            larger, smaller = entry(entries, size.word(lower)), entry(entries, size.word(c))
            symbols = set().union(*(getattr(value, "free_symbols", ()) for value in (larger, smaller)))
            where = f" for every {min(symbols, key=str)} > {bound}" if symbols else ""
            if symbols:
                holds = exceeds_everywhere(sympy.S(larger), sympy.S(smaller), Fraction(str(bound)))
            else:
                gap = weighted_sum([(1, larger), (-1, smaller)])
                if isinstance(gap, Estimate) and abs(gap) <= gap.error * (
                    4 if gap.method == MONTE_CARLO else 1
                ):
                    undecided = undecided or (lower, c)
                    continue
                holds = bool(gap > 0)
            if not holds:
                return Finding((lower, c), f"P{lower} is not above P{c}{where}")
    if undecided:
        raise UnsupportedError(f"P{undecided[0]} and P{undecided[1]} differ by less than their errors")
    return Finding()
