"""Progress of long work, on standard error."""

import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")

QUIET_SECONDS = 2


def track(
    items: Iterable[Item], description: str, total: int | None = None, show: bool | None = None
) -> Iterable[Item]:
    """Yield `items`, with a bar once they have taken two seconds.

    By default the bar shows in a terminal or a notebook, and stays out of pipes and logs.
    """
    if not (_is_watched() if show is None else show):
        return items
    from tqdm import tqdm

    return tqdm(items, description, total, leave=False, delay=QUIET_SECONDS)


@contextmanager
def waiting(description: str) -> Iterator[None]:
    """Show the time that work of unknown length has taken, under the same conditions as `track`."""
    if not _is_watched():
        yield
        return
    done = threading.Event()

    def tick() -> None:
        if done.wait(QUIET_SECONDS):
            return
        from tqdm import tqdm

        with tqdm(desc=description, bar_format="{desc}: {n} s", initial=QUIET_SECONDS, leave=False) as bar:
            while not done.wait(1):
                bar.update()

    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
