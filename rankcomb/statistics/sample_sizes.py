"""The least size at which a test reaches a power.

The level of an exact test jumps about with the size, so its power is not monotone, and bisection would
miss the least size. Sizes are ruled out by a ceiling on the power of all tests, and then one by one.
"""

import bisect
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from rankcomb import display
from rankcomb.arguments import exact
from rankcomb.errors import InputError, TooLargeError
from rankcomb.limits import require_within_limit
from rankcomb.orders import Alternative, Estimate
from rankcomb.orders.notation import Size
from rankcomb.orders.regions import Operating
from rankcomb.progress import track

LARGEST_SIZE = 100_000
GROWTH = 1.25
# A power that is no more than the level with so many observations is taken never to rise.
TELLING_SIZE = 60


@dataclass(frozen=True, repr=False)
class SampleSize:
    """`size` is (m, n) or (N,). `level` and `power` are those of the test at that size."""

    size: tuple[int, ...]
    level: Fraction | Estimate
    power: Estimate

    def __repr__(self) -> str:
        level = repr(self.level) if isinstance(self.level, Estimate) else display.significant(self.level)
        return f"size {self.size}: level {level}, power {self.power!r}"


def least_size(
    level_and_power: Callable[..., Operating],
    one_sample: bool,
    alternative: Alternative,
    power: Any,
    alpha: Any,
    is_two_sided: bool,
    ratio: Any,
) -> SampleSize:
    target, level, ratio = exact("power", power), exact("alpha", alpha), _read_ratio(ratio, one_sample)
    if not 0 < level < target < 1:
        raise InputError(f"alpha and power must have 0 < alpha < power < 1, unlike {alpha} and {power}")

    def size_at(m: int) -> Size:
        return Size(m, None) if one_sample else Size(m + math.ceil(ratio * m), m)

    def is_possible(m: int) -> bool:
        size = size_at(m)
        can_reject = size.rough_count * float(level) >= 1 + is_two_sided - 1e-9
        return can_reject and alternative.power_ceiling(size, float(level)) >= target - 1e-9

    @cache
    def found(m: int) -> Operating:
        """Roughly, if that is enough to show that the power falls short."""
        rough = level_and_power(size_at(m), rough=True)
        return rough if rough.power + 2 * rough.power.error < target else level_and_power(size_at(m))

    def reaches(m: int) -> bool:
        return bool(found(m).power >= target - 1e-14)

    first = _first_possible(is_possible, size_at, f"a power of {power} against {alternative}")
    enough = _enough(first, reaches, found, size_at)
    least = next(m for m in track(range(first, enough + 1), "Trying sizes") if reaches(m))
    size = size_at(least).public
    return SampleSize(size if isinstance(size, tuple) else (size,), *found(least))


def _read_ratio(ratio: Any, one_sample: bool) -> Fraction:
    value = exact("ratio", ratio)
    if one_sample and value != 1:
        raise InputError("ratio is n/m for two samples; this statistic has one")
    if not Fraction(1, LARGEST_SIZE) <= value <= LARGEST_SIZE:
        raise InputError(f"ratio is n/m, from 1/{LARGEST_SIZE:,} to {LARGEST_SIZE:,}, not {ratio}")
    # The float 5/3 is a little above five thirds, and would round 3 times it up to 6.
    return value.limit_denominator(10**9) if isinstance(ratio, float) else value


def _first_possible(is_possible: Callable[[int], bool], size_at: Callable[[int], Size], aim: str) -> int:
    high = 1
    while not is_possible(high):
        if size_at(high).N > LARGEST_SIZE:
            raise InputError(f"no test reaches {aim} with fewer than {LARGEST_SIZE:,} observations")
        high *= 2
    return bisect.bisect_left(range(high), True, lo=high // 2 + 1, key=is_possible)


def _enough(
    first: int,
    reaches: Callable[[int], bool],
    found: Callable[[int], Operating],
    size_at: Callable[[int], Size],
) -> int:
    """Some size that reaches the power. Growing steps show early if there is none within the limit."""
    m, started, known = first, time.process_time(), f"It takes at least {size_at(first)}."
    try:
        while True:
            before = time.process_time()
            if reaches(m):
                return m
            level, power = found(m)
            known = f"With {size_at(m)} the power is {power:.3g}."
            if level and power <= level + power.error and size_at(m).N >= TELLING_SIZE:
                raise InputError(
                    f"with {size_at(m)} the power is {power:.3g}, no more than the level {float(level):.3g}: "
                    "the alternative does not move the statistic that way; try another tail or statistic"
                )
            m = math.ceil(m * GROWTH)
            # Every size up to the next will have to be tried, at a cost that grows about as its cube.
            now = time.process_time()
            scan = (now - before) * GROWTH**3 * m * (1 - (first / m) ** 4) / 4
            require_within_limit("the search for the least size", seconds=now - started + scan)
    except TooLargeError as refusal:
        raise TooLargeError(f"{refusal}. {known}") from None
