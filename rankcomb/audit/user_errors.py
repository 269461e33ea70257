"""Saying briefly what went wrong in a user's code."""

import traceback
from pathlib import Path

from rankcomb.errors import RankcombError


def describe_error(error: BaseException, source: Path | None) -> str:
    """The error in one message, with the last line of `source` that it passed through."""
    message = str(error) if isinstance(error, RankcombError) else f"{type(error).__name__}: {error}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename) == source]
    return f"{source.name}, line {frames[-1].lineno}: {message}" if source and frames else message
