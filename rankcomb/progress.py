"""Progress of long work, on standard error."""

import sys
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")

QUIET_SECONDS = 2


def track(
    items: Iterable[Item], description: str, total: int | None = None, show: bool | None = None
) -> Iterable[Item]:
    """Yield `items`, with a bar once they have taken two seconds.

    By default the bar shows in a terminal or a notebook, and stays out of pipes and logs.
    """
    if show is None:
        show = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not show:
        return items
    from tqdm import tqdm

    return tqdm(items, description, total, leave=False, delay=QUIET_SECONDS)
