"""What all pictures share: matplotlib as an extra, their axes, their colours and their files."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rankcomb.errors import InputError, UnsupportedError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, RED, GREEN, PURPLE, ORANGE = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"
GREY = "#9a9a9a"
PICTURE_SUFFIXES = (".svg", ".png", ".pdf")
DEFAULT_INCHES = (6.4, 4.0)


class MissingExtraError(UnsupportedError, ImportError):
    pass


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissingExtraError('pictures need matplotlib: pip install "rankcomb[plot]"') from None


def axes_for(ax: "Axes | None", inches: tuple[float, float] = DEFAULT_INCHES) -> "Axes":
    """The user's axes, or those of a new figure."""
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=inches, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def line_style(index: int) -> dict[str, Any]:
    """Colour and dashes both change, so that the curves stay apart in print."""
    colours, dashes = (BLUE, RED, GREEN, PURPLE, ORANGE), ("-", "--", "-.", ":")
    return {"color": colours[index % len(colours)], "linestyle": dashes[index % len(dashes)]}


def require_picture_path(path: Path, others: tuple[str, ...] = ()) -> None:
    if path.suffix.lower() not in PICTURE_SUFFIXES + others:
        raise InputError(f"the name {path} must end in one of {', '.join(PICTURE_SUFFIXES + others)}")


def render(draw: Callable[[], Any], path: Path) -> bytes:
    """The picture whose axes `draw` returns, in the format of the path, with no window and no date."""
    require_matplotlib()
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    kind, content = path.suffix.lower()[1:], io.BytesIO()
    undated: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    with matplotlib.rc_context({"svg.hashsalt": "rankcomb"}):
        figure = draw().figure
        try:
            figure.savefig(content, format=kind, dpi=150, metadata=undated.get(kind))
        finally:
            pyplot.close(figure)
    return content.getvalue()
