"""One limit on work for the whole package, held against an estimate before the work starts."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import NamedTuple

from rankcomb.errors import InputError, TooLargeError


class Limit(NamedTuple):
    seconds: float
    gigabytes: float


DEFAULT_LIMIT = Limit(seconds=120, gigabytes=8)
_limit: ContextVar[Limit] = ContextVar("work_limit", default=DEFAULT_LIMIT)
_record: ContextVar[list[tuple[float, float]] | None] = ContextVar("estimates", default=None)


def current_limit() -> Limit:
    return _limit.get()


@contextmanager
def work_limit(seconds: float | None = None, gigabytes: float | None = None) -> Iterator[None]:
    """Within the block, refuse only work whose estimated cost is above these limits.

    The defaults are 120 seconds and 8 GB. `math.inf` lifts a limit.

    >>> with work_limit(seconds=3600):
    ...     current_limit()
    Limit(seconds=3600, gigabytes=8)
    """
    changes = {"seconds": seconds, "gigabytes": gigabytes}
    for name, value in changes.items():
        if value is not None and not (isinstance(value, Real) and value > 0):
            raise InputError(f"the limit in {name} must be a positive number, not {value!r}")
    token = _limit.set(current_limit()._replace(**{k: v for k, v in changes.items() if v is not None}))
    try:
        yield
    finally:
        _limit.reset(token)


@contextmanager
def recorded_estimates() -> Iterator[list[tuple[float, float]]]:
    """The seconds and gigabytes of each estimate made within the block, for measuring the rates."""
    estimates: list[tuple[float, float]] = []
    token = _record.set(estimates)
    try:
        yield estimates
    finally:
        _record.reset(token)


def require_within_limit(what: str, *, seconds: float = 0, gigabytes: float = 0) -> None:
    """Refuse `what` (a noun phrase) if its estimated cost is above the current limit."""
    limit = current_limit()
    if (record := _record.get()) is not None:
        record.append((seconds, gigabytes))
    for name, estimate, allowed in zip(Limit._fields, (seconds, gigabytes), limit, strict=True):
        if estimate > allowed:
            need = f"about {float(estimate):.3g}" if estimate < 1e300 else "more than 1e300"
            enough = f"{2 * math.ceil(estimate):.12g}" if estimate < 1e300 else "..."
            raise TooLargeError(
                f"{what} would take {need} {name}, and the limit is {allowed:g}. To raise it, pass "
                f"--max-{name} {enough} on the command line, or run the call inside "
                f"`with rankcomb.work_limit({name}={enough}):`"
            )


def past_time_limit(what: str) -> TooLargeError:
    """The error for work that has no estimate, and was stopped at the limit."""
    return TooLargeError(
        f"{what} takes more than the limit of {current_limit().seconds:g} seconds. To raise it, pass "
        "--max-seconds on the command line, or run the call inside `with rankcomb.work_limit(seconds=...):`"
    )
