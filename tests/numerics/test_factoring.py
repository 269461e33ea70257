import math
import multiprocessing
import random
import shutil
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flint
import pytest
import sympy as sp

import rankcomb as rc
from rankcomb.numerics import factoring
from rankcomb.numerics.factoring import factor_within
from rankcomb.numerics.rational_functions import factored

x, y = flint.fmpz_mpoly_ctx.get(("v", 2), "lex").gens()
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs the processes of Linux")


def hard(x, y):
    """FLINT needs about a minute for these eight terms."""
    return x**48 * y**144 - x**30 - x**18 * y**144 - x**6 * y**24 + x**6 * y**23 + y**24 - y**23 + 1


def product(seed, x=x, y=y):
    draw = random.Random(seed).randint
    return draw(2, 9) * math.prod((x ** draw(7, 9) + draw(1, 9) * y + draw(1, 9)) ** draw(1, 2) for _ in "ab")


def agrees(seed):
    return factor_within(product(seed), 60) == product(seed).factor()


def test_the_worker_gives_the_factors_that_flint_gives_here():
    assert all(map(agrees, range(20)))
    rational = product(0, *flint.fmpq_mpoly_ctx.get(("x", 2), "lex").gens()) / 7
    assert factor_within(rational, math.inf) == rational.factor()
    assert len(factoring._idle_workers) >= 1


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(agrees, range(60)))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@on_linux
def test_a_forked_process_shares_no_worker():
    def inherited():
        sys.exit(len(factoring._idle_workers) + (not agrees(1)))

    assert agrees(0)
    child = multiprocessing.get_context("fork").Process(target=inherited)
    child.start()
    child.join()
    assert child.exitcode == 0
    assert agrees(2)


def test_the_time_limit_stops_it():
    with pytest.raises(TimeoutError):
        factor_within(hard(x, y), 0.2)
    assert agrees(0)


def is_running(pid):
    """A process that has ended stays a zombie until someone waits for it."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@on_linux
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_the_worker_ends_with_an_interrupted_or_killed_caller(python_child, ending):
    child = python_child(f"""
        import flint
        from rankcomb.numerics import factoring
        x, y = flint.fmpz_mpoly_ctx.get(("v", 2), "lex").gens()
        factoring.factor_within(x**13 + y + 1, 30)
        print(factoring._idle_workers[0].process.pid, flush=True)
        factoring.factor_within({hard(*sp.symbols("x y"))!s}, 30)
    """)
    worker = int(child.stdout.readline())
    time.sleep(0.3)
    assert is_running(worker)
    child.send_signal(getattr(signal, ending))
    assert child.wait(10) == -getattr(signal, ending)
    deadline = time.monotonic() + 10
    while is_running(worker):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_worker_that_died_while_idle_is_replaced():
    assert agrees(0)
    worker = factoring._idle_workers[-1].process
    worker.kill()
    worker.wait()
    assert agrees(1)
    assert factoring._idle_workers[-1].process.poll() is None


def test_the_work_of_a_worker_that_dies_is_not_repeated_without_a_limit():
    assert agrees(0)
    threading.Timer(0.2, factoring._idle_workers[-1].process.kill).start()
    with pytest.raises(rc.TooLargeError, match="was killed"):
        factor_within(hard(x, y), 60)
    assert agrees(1)


@on_linux
def test_the_limit_on_memory_stops_it():
    with rc.work_limit(gigabytes=0.03), pytest.raises(rc.TooLargeError, match=r"0\.03 gigabytes"):
        factor_within((x**3000 + y**3000 + 1) * (x**2999 + y + 2), 60)
    assert agrees(0)


@pytest.mark.parametrize("executable", ["missing", shutil.which("false")])
def test_it_works_where_no_python_can_start(monkeypatch, executable):
    monkeypatch.setattr(factoring, "_idle_workers", [])
    monkeypatch.setattr(sys, "executable", executable)
    assert agrees(0)
    assert not factoring._idle_workers


def test_a_proof_search_keeps_its_timeout():
    base = hard(*sp.symbols("x y"))
    verdict = rc.prove(f"({base})^(n+1) = ({base})*({base})^n", timeout=0.5)
    assert verdict.status == "checked"
    assert "ran out of its 0.5 seconds" in verdict.reason


def test_a_derived_formula_keeps_the_work_limit():
    with rc.work_limit(seconds=0.2), pytest.raises(rc.TooLargeError, match="factoring the result"):
        factored(hard(*sp.symbols("x y")))
