import math
import multiprocessing
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest
import sympy as sp

import rankcomb as rc
from rankcomb.numerics import factoring
from rankcomb.numerics.factoring import factor_within
from rankcomb.numerics.rational_functions import factored

x, y = flint.fmpz_mpoly_ctx.get(("v", 2), "lex").gens()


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
@pytest.mark.skipif(sys.platform != "linux", reason="forks")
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


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.skipif(sys.platform == "win32", reason="signals one thread")
def test_ctrl_c_stops_it():
    assert agrees(0)
    worker = factoring._idle_workers[-1]
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        factor_within(hard(x, y), 60)
    assert worker.poll() is not None


def test_a_worker_that_died_while_idle_is_replaced():
    assert agrees(0)
    worker = factoring._idle_workers[-1]
    worker.kill()
    worker.wait()
    assert agrees(1)
    assert factoring._idle_workers[-1].poll() is None


def test_it_works_where_no_process_can_start(monkeypatch, tmp_path):
    monkeypatch.setattr(factoring, "_idle_workers", [])
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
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
