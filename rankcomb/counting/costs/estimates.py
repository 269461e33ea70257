"""Estimates of cost. They alone use floats, and no count depends on them."""

import math
from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple

from rankcomb.counting.costs import rates
from rankcomb.limits import current_limit, require_within_limit

# Estimates clamp sizes here, far past any limit, so that their floats cannot overflow.
HUGE = 10**30

_estimating = ContextVar("estimating", default=False)


class _Estimated(Exception):
    """Carries a cost out of the work that it stops."""


class Cost(NamedTuple):
    seconds: float
    gigabytes: float

    @classmethod
    def of(cls, seconds: float, memory: float) -> "Cost":
        """With the memory in bytes, as the rates have it."""
        return cls(seconds, memory / rates.GIGABYTE)

    def require(self, what: str) -> None:
        if _estimating.get() and self.seconds > rates.TRIFLING_SECONDS:
            raise _Estimated(self)
        require_within_limit(what, seconds=self.seconds, gigabytes=self.gigabytes)

    def preference(self) -> tuple[bool, float]:
        """A key that puts first the quickest algorithm that fits in memory."""
        return self.gigabytes > current_limit().gigabytes, self.seconds


def estimate(work: Callable[[], object]) -> Cost:
    """The cost of `work`, which is stopped where it first asks for more than a trifle."""
    token = _estimating.set(True)
    try:
        work()
    except _Estimated as stop:
        return stop.args[0]
    finally:
        _estimating.reset(token)
    return Cost(rates.TRIFLING_SECONDS, 0)


def clamped(size: float) -> float:
    """A size as a float that a few products cannot overflow."""
    return float(min(size, HUGE**3))


def exp(logarithm: float) -> float:
    """math.exp, which stops growing far past any limit, and so cannot overflow."""
    return math.exp(min(logarithm, 230))


def log_binomial(n: float, k: float) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def binomial_bits(n: int, k: int) -> float:
    """An upper bound on log2 of C(n, k), quick at any size."""
    k = min(k, n - k, HUGE)
    n = min(n, HUGE**2)
    return (k * math.log(n / k) - (n - k) * math.log1p(-k / n)) / math.log(2) if k > 0 else 0.0


def multinomial_bits(sizes: list[int]) -> float:
    """An upper bound on log2 of the number of ways to split sum(sizes) things into groups of these sizes."""
    total = sum(sizes)
    return sum(size * math.log2(total / size) for size in sizes if size)


def product_cost(length: float, bits: float) -> Cost:
    """The cost of multiplying out a polynomial with this many coefficients of this size."""
    length = clamped(length)
    return Cost.of(
        length * (rates.PRODUCT_TERM_SECONDS + bits * rates.PRODUCT_BIT_SECONDS),
        length * (rates.PRODUCT_TERM_BYTES + bits * rates.PRODUCT_BIT_BYTES),
    )


def integer_bytes(bits: float) -> float:
    return rates.INTEGER_BYTES + bits * rates.INTEGER_BIT_BYTES


def listing_cost(length: float, bits: float, multiplies: bool = False) -> Cost:
    """The cost of making so many integers of this size, each by a short division or by a long product."""
    each = rates.INTEGER_SECONDS + bits * rates.INTEGER_BIT_SECONDS
    if multiplies:
        each += bits**rates.LONG_PRODUCT_EXPONENT * rates.LONG_PRODUCT_SECONDS
    return Cost.of(length * each, length * integer_bytes(bits))
