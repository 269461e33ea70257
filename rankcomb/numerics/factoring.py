"""Factoring polynomials in several variables, within a time limit and open to Ctrl-C.

FLINT factors in one variable and then tries subsets of those factors, which can take a minute for 8 terms.
It cannot be interrupted, so all but small cases go to a worker process. multiprocessing would run the
user's script again in that process, and cannot start one from a worker of Dask.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import flint

from rankcomb.errors import TooLargeError
from rankcomb.limits import current_limit

MAX_DEGREE_IN_PROCESS = 12
LONGEST_WAIT = 1e6
_BROKEN_OFF = (OSError, EOFError, pickle.UnpicklingError)

Factors = tuple[Any, list[tuple[Any, int]]]


class _CannotStart(Exception):
    """This host allows no second Python process."""


class _Worker:
    def __init__(self) -> None:
        script = Path(__file__).with_name("factoring_worker.py")
        try:
            watched, held = os.pipe()
            self._lifeline = open(held, "wb")  # noqa: SIM115
            lifelines = [watched] if sys.platform == "linux" else []
            with open(watched, "rb"):
                self.process = subprocess.Popen(
                    [sys.executable or "", "-P", str(script), *map(str, lifelines)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env={**os.environ, "PYTHONPATH": os.path.dirname(flint.__path__[0])},
                    pass_fds=lifelines,
                    start_new_session=True,  # out of reach of the terminal's Ctrl-C
                )
        except OSError:
            raise _CannotStart from None
        try:
            self.exchange()
        except _BROKEN_OFF:
            # One that was killed could have run; one that left by itself is no Python, or lacks FLINT.
            if self.process.returncode >= 0:
                raise _CannotStart from None
            raise

    def exchange(self, *request: Any) -> Any:
        """The answer to the request; without one, the greeting. Whatever goes wrong stops the worker."""
        assert self.process.stdin and self.process.stdout
        try:
            if request:
                pickle.dump(request, self.process.stdin)
                self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except BaseException as error:
            self.stop(patience=1 if isinstance(error, EOFError) else 0)
            raise

    def stop(self, patience: float = 0) -> None:
        with contextlib.suppress(BrokenPipeError), self._lifeline, self.process:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(patience)
            self.process.kill()


_idle_workers: list[_Worker] = []


def factor_within(polynomial: Any, seconds: float) -> Factors:
    """`polynomial.factor()` for an `fmpz_mpoly` or `fmpq_mpoly` in lex order.

    Past `seconds` it raises `TimeoutError`, and past the work limit on memory `TooLargeError`.
    """
    if _is_quick(polynomial):
        return polynomial.factor()
    ring, seconds = polynomial.context(), min(max(seconds, 1e-3), LONGEST_WAIT)
    deadline, gigabytes = time.monotonic() + seconds, current_limit().gigabytes
    try:
        worker = _take_worker()
        answer = worker.exchange(type(ring).__name__, ring.nvars(), polynomial.to_dict(), seconds, gigabytes)
    except _CannotStart:
        return polynomial.factor()
    except _BROKEN_OFF:
        if time.monotonic() >= deadline:
            raise TimeoutError from None
        answer = MemoryError()
    else:
        _idle_workers.append(worker)
    if isinstance(answer, MemoryError):
        raise TooLargeError(
            f"the process that factors was killed, or needed more than the limit of {gigabytes:g} gigabytes. "
            "To raise it, pass --max-gigabytes on the command line, or run the call inside "
            "`with rankcomb.work_limit(gigabytes=...):`"
        )
    if isinstance(answer, Exception):
        raise answer
    content, factors = answer
    return content, [(ring.from_dict(terms), count) for terms, count in factors]


def _is_quick(polynomial: Any) -> bool:
    """One variable has no search through subsets, and two terms amount to one variable."""
    if len(polynomial) <= 2:
        return True
    degrees = [degree for degree in (polynomial / polynomial.term_content()).degrees() if degree]
    return len(degrees) < 2 or max(degrees) <= MAX_DEGREE_IN_PROCESS


def _take_worker() -> _Worker:
    """A worker that no other thread holds."""
    with contextlib.suppress(IndexError):
        while (worker := _idle_workers.pop()).process.poll() is not None:
            worker.stop()
        return worker
    return _Worker()


@atexit.register
def _stop_idle_workers() -> None:
    while _idle_workers:
        _idle_workers.pop().stop()


if hasattr(os, "register_at_fork"):
    # A forked process that shared a worker could read another's answer.
    os.register_at_fork(after_in_child=_idle_workers.clear)
