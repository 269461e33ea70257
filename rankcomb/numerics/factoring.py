"""Factoring polynomials in several variables, within a time limit and open to Ctrl-C.

FLINT factors in one variable and then tries subsets of those factors, which can take a minute for 8 terms.
It cannot be interrupted, so all but small cases go to a worker process. The worker runs this file as a
script, which therefore imports nothing from rankcomb.
"""

import atexit
import contextlib
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import time
from typing import Any

import flint

MAX_DEGREE_IN_PROCESS = 12
LONGEST_WAIT = 1e6

Factors = tuple[Any, list[tuple[Any, int]]]

_idle_workers: list["subprocess.Popen[bytes]"] = []


def factor_within(polynomial: Any, seconds: float) -> Factors:
    """`polynomial.factor()` for an `fmpz_mpoly` or `fmpq_mpoly` in lex order, or `TimeoutError`."""
    if _is_quick(polynomial):
        return polynomial.factor()
    ring, seconds = polynomial.context(), min(max(seconds, 1e-3), LONGEST_WAIT)
    deadline = time.monotonic() + seconds
    try:
        answer = _ask((type(ring).__name__, ring.nvars(), polynomial.to_dict(), seconds))
    except (OSError, EOFError, pickle.UnpicklingError):
        if time.monotonic() >= deadline:
            raise TimeoutError from None
        # Some hosts allow no second process. The same call here only loses the time limit.
        return polynomial.factor()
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


def _ask(request: tuple[Any, ...]) -> Any:
    worker = _take_worker()
    assert worker.stdin and worker.stdout
    try:
        pickle.dump(request, worker.stdin)
        worker.stdin.flush()
        answer = pickle.load(worker.stdout)
    except BaseException:
        _stop(worker)
        raise
    _idle_workers.append(worker)
    return answer


def _take_worker() -> "subprocess.Popen[bytes]":
    """A worker that no other thread holds."""
    with contextlib.suppress(IndexError):
        while (worker := _idle_workers.pop()).poll() is not None:
            _stop(worker)
        return worker
    return subprocess.Popen(
        [sys.executable or "", "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.path.dirname(flint.__path__[0])},
    )


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(BrokenPipeError), worker:
        worker.kill()


@atexit.register
def _stop_idle_workers() -> None:
    while _idle_workers:
        _stop(_idle_workers.pop())


if hasattr(os, "register_at_fork"):
    # A forked process that shared a worker could read another's answer.
    os.register_at_fork(after_in_child=_idle_workers.clear)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    while True:  # until the caller closes the pipe
        kind, variables, terms, seconds = pickle.load(sys.stdin.buffer)
        # Its timer needs no interpreter lock, and ends the worker even if the caller was killed.
        faulthandler.dump_traceback_later(seconds, exit=True)
        answer: Factors | Exception
        try:
            content, factors = getattr(flint, kind).get(("v", variables), "lex").from_dict(terms).factor()
            answer = content, [(factor.to_dict(), count) for factor, count in factors]
        except Exception as error:
            answer = error
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    with contextlib.suppress(EOFError):
        _serve()
