"""Many tests in one call: those that have the same null law find it once."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from rankcomb.counting.costs import rates
from rankcomb.errors import TooLargeError
from rankcomb.limits import require_within_limit
from rankcomb.progress import track

Item = TypeVar("Item")

_laws: ContextVar[dict[tuple[Any, ...], Any] | None] = ContextVar("shared_laws", default=None)


@contextmanager
def sharing_laws() -> Iterator[None]:
    token = _laws.set(_laws.get() or {})
    try:
        yield
    finally:
        _laws.reset(token)


def shared(build: Callable[[], Item], *key: Any) -> Item:
    """`build()`, or inside `sharing_laws` what it lately gave, or refused, for the same key."""
    laws = _laws.get()
    if laws is None or not key:
        return build()
    key = tuple(
        (part.shape, *part.ravel().tolist()) if isinstance(part, np.ndarray) else part for part in key
    )
    try:
        law = laws.pop(key) if key in laws else build()
    except TooLargeError as refusal:
        law = refusal
    laws[key] = law
    if len(laws) > rates.SHARED_LAWS:
        del laws[next(iter(laws))]
    if isinstance(law, TooLargeError):
        raise TooLargeError(*law.args)
    return law


def paced(items: Sequence[Item], what: str) -> Iterator[Item]:
    """Yield the items, and refuse once their pace shows that they would pass the work limit.

    No estimate could know beforehand how many laws they share. The first finds one, so it is not timed.
    """
    require_within_limit(what, seconds=len(items) * rates.ONE_TEST_SECONDS)
    start = 0.0
    for done, item in enumerate(track(items, "Testing")):
        if done <= 1:
            start = time.thread_time()
        elif done > rates.PACING_TESTS and (spent := time.thread_time() - start) > rates.INTERACTIVE_SECONDS:
            require_within_limit(what, seconds=spent * len(items) / (done - 1))
        yield item
