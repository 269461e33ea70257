"""The rejection regions of rank statistics, and the most powerful ones."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import groupby
from numbers import Real
from typing import Any

import numpy as np

from rankcomb.arguments import require_choice, require_function
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.orders.lattices import all_orders
from rankcomb.orders.notation import Ranks, read_size
from rankcomb.orders.probabilities import (
    Alternative,
    choose_method,
    order_table,
    require_listable,
)
from rankcomb.orders.regions.order_sets import Region, most_orders, tracked_orders
from rankcomb.orders.regions.tails import TAILS, TailRegion
from rankcomb.orders.walks import Scoring


def rejection_region(statistic: Any, size: Any, alpha: Any, tail: str = "lower") -> Region:
    """The largest region {statistic ≤ t} whose level is at most alpha.

    The tail "upper" gives {statistic ≥ t}, and "two-sided" joins the two at alpha/2 each. For `sum`, `len`
    or a `rankcomb.Statistic` no order is listed. Any other statistic is a function of c, and is tried on
    every order; its floats count as equal if they agree to 12 digits, so that rounding does not split a tie.

    >>> rejection_region(sum, (3, 4), 0.1)
    2 of the 35 orders of samples of 3 and 4, level 2/35
    """
    size = read_size(size)
    require_choice("tail", tail, TAILS)
    if hasattr(statistic, "region"):
        return statistic.region(size, alpha, tail)
    if statistic is sum or statistic is len:
        scores = np.arange(1, size.N + 1) if statistic is sum else np.ones(size.N, np.int64)
        return TailRegion(Scoring(f"the region for {size}", size, scores), alpha, tail)
    require_function("the statistic", statistic, "the ranks, such as sum")
    require_listable(size)
    most = most_orders(alpha, size) // (2 if tail == "two-sided" else 1)
    scored = sorted((_score(statistic, c), c) for c in tracked_orders(size))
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
    most = most_orders(alpha, size)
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
