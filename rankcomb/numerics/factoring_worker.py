"""The process that factors for factoring.py. It runs as a script, and so imports nothing from rankcomb."""

import contextlib
import faulthandler
import os
import pickle
import signal
import sys
from typing import Any

import flint


def _end_with_caller(lifeline: int) -> None:
    """Only the caller holds the pipe's other end. When that closes, Linux sends SIGIO, which is fatal.

    A watching thread would not do: FLINT keeps the interpreter lock.
    """
    import fcntl

    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _cap_memory(gigabytes: float) -> None:
    # Windows has no such limit, and a stricter one may be in force.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        resource.setrlimit(resource.RLIMIT_DATA, (int(min(gigabytes * 1e9, 2**62)), hard))


def _factor(kind: str, variables: int, terms: dict, seconds: float, gigabytes: float) -> Any:
    # This timer needs no interpreter lock either.
    faulthandler.dump_traceback_later(seconds, exit=True)
    _cap_memory(gigabytes)
    try:
        content, factors = getattr(flint, kind).get(("v", variables), "lex").from_dict(terms).factor()
        return content, [(factor.to_dict(), count) for factor, count in factors]
    except Exception as error:
        return error
    finally:
        faulthandler.cancel_dump_traceback_later()


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides what Ctrl-C stops
    for lifeline in sys.argv[1:]:
        _end_with_caller(int(lifeline))
    # FLINT prints its last words on standard output, where they would pass for an answer.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    answer = "ready"
    while True:  # until the caller closes the pipe
        pickle.dump(answer, answers)
        answers.flush()
        answer = _factor(*pickle.load(sys.stdin.buffer))


if __name__ == "__main__":
    with contextlib.suppress(EOFError):
        _serve()
