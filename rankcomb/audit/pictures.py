"""A paper's pictures, which are drawn only when a page shows them."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rankcomb.audit.user_errors import describe_error
from rankcomb.errors import InputError


@dataclass(frozen=True)
class Picture:
    """`place` is the number of results that come before it."""

    where: str
    note: str
    place: int
    draw: Callable[[], Any]
    source: Path | None = None

    def embedded(self) -> tuple[str, str]:
        """The picture as the address of an image, or else why it could not be drawn."""
        try:
            return f"data:image/svg+xml;base64,{base64.b64encode(_svg(self.draw())).decode()}", ""
        except (Exception, SystemExit) as error:
            problem = describe_error(error, self.source)
            # A missing library is the same news for every picture.
            missing = isinstance(error, ImportError)
            warnings.warn(str(error) if missing else f"{self.where} was not drawn: {problem}", stacklevel=1)
            return "", problem


def _svg(drawn: Any) -> bytes:
    figure = getattr(drawn, "figure", drawn)
    if not hasattr(figure, "savefig"):
        raise InputError(f"draw must return matplotlib's axes or figure, not {type(drawn).__name__}")
    from matplotlib import pyplot, rc_context

    content = io.BytesIO()
    try:
        # With no date and fixed names, the same paper gives the same page.
        with rc_context({"svg.hashsalt": "rankcomb"}):
            figure.savefig(content, format="svg", metadata={"Date": None})
    finally:
        pyplot.close(figure)
    return content.getvalue()
