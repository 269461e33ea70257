import itertools
import multiprocessing
import operator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import rankcomb as rc
from rankcomb.limits import current_limit


def test_every_point_is_visited_once_smallest_first():
    seen = []
    verdict = rc.sweep(lambda m, n: seen.append((m, n)) is None, m=range(-3, 4), n=iter([5, 0, 2]))
    assert sorted(seen) == sorted(itertools.product(range(-3, 4), [0, 2, 5]))
    sizes = [abs(m) + n for m, n in seen]
    assert sizes == sorted(sizes)
    assert (verdict.status, bool(verdict)) == ("checked", False)
    assert verdict.checked == "-3 <= m <= 3, n in {0, 2, 5} (21 points)"


def test_dependent_ranges_may_be_empty():
    table = rc.derive.tabulate(lambda n, k, j: j, n=range(6), k=lambda n: range(2, n), j=lambda k: [k, "x"])
    assert set(table) == {(n, k, j) for n in range(6) for k in range(2, n) for j in (k, "x")}


def test_a_vast_grid_is_walked_lazily():
    verdict = rc.sweep(lambda m, n: m * n != 12, m=range(10**30), n=range(10**9, 0, -1))
    assert (verdict.status, verdict.counterexample) == ("refuted", {"m": 3, "n": 4})


def test_numpy_ranges_do_not_wrap_around():
    assert rc.sweep(lambda n: 2**n > 0, n=np.arange(100)).status == "checked"


def test_the_witness_is_reported():
    a = sp.Symbol("a")
    verdict = rc.sweep(lambda n, k: rc.is_log_concave(rc.rank_sum_gf(n, k, a)), n=range(9), k=range(9))
    assert verdict.counterexample == {"n": 4, "k": 2}
    assert "not log-concave: c[3] = 1, c[4] = 1, c[5] = 2" in repr(verdict)


def test_a_checked_verdict_is_no_counterexample():
    verdict = rc.sweep(lambda m: rc.sweep(lambda n: m * n < 20, n=range(5)), m=range(9))
    assert verdict.counterexample == {"m": 5}


@pytest.fixture(params=["here", "threads", "dask"], scope="module")
def executor(request):
    if request.param == "here":
        yield None
    elif request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    else:
        from distributed import Client, LocalCluster

        options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
        options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster, Client(cluster) as client:
            yield client.get_executor()


def test_the_outcome_is_the_same_on_every_executor(executor):
    assert rc.sweep(lambda n: n * n >= n, executor, n=range(1000)).checked == "0 <= n <= 999 (1,000 points)"
    assert rc.sweep(lambda m, n: m * n < 90, executor, m=range(40), n=range(40)).counterexample == {
        "m": 9,
        "n": 10,
    }
    with rc.work_limit(seconds=7):
        table = rc.derive.tabulate(lambda n: (n, current_limit().seconds), executor, n=range(3))
    assert table == {(n,): (n, 7) for n in range(3)}


def test_an_exception_names_its_point(executor):
    with pytest.raises(rc.derive.PointError, match="at m = 2, n = 3: ZeroDivisionError") as caught:
        rc.sweep(lambda m, n: 1 / (m * n - 6) != 0, executor, m=range(9), n=range(9))
    assert caught.value.point == {"m": 2, "n": 3}
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert rc.derive.tabulate(Fraction, pool, numerator=[1], denominator=[2]) == {(1, 2): Fraction(1, 2)}
        with pytest.raises(rc.derive.PointError, match="pickled"):
            rc.sweep(lambda n: True, pool, n=range(3))


def interrupting(m, n):
    if (m, n) == (2, 3):
        raise KeyboardInterrupt
    return True


def test_ctrl_c_reports_the_finished_range():
    verdict = rc.sweep(interrupting, m=range(50), n=range(50))
    assert verdict.checked == "the first 17 points of 0 <= m <= 49, 0 <= n <= 49: all with m + n < 5"
    assert "interrupted" in verdict.reason
    with pytest.warns(UserWarning, match="the first 17 points"):
        assert len(rc.derive.tabulate(interrupting, m=range(50), n=range(50))) == 17


def test_progress_shows(capsys, monkeypatch):
    monkeypatch.setattr("rankcomb.progress.QUIET_SECONDS", 0)
    rc.sweep(lambda n: True, progress=True, n=range(77))
    assert "/77" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("predicate", "arguments", "message"),
    [
        (lambda n: True, {}, "give a range"),
        (lambda n: True, {"n": 5}, "range or a list"),
        (lambda n: True, {"n": []}, "nothing to check"),
        (lambda n: True, {"m": range(3)}, "do not match"),
        (lambda n: True, {"n": itertools.count()}, "only a range"),
        (lambda n, k: True, {"k": lambda n: range(n), "n": range(3)}, "given before"),
        (lambda n: True, {"n": range(3), "executor": 4}, "executor must be"),
        (lambda n: None, {"n": range(3)}, "returned None"),
        (lambda n: (False, "a reason"), {"n": range(3)}, "not true or false; use all"),
        (lambda n: (k < 0 for k in range(n)), {"n": range(3)}, "not true or false; use all"),
        (lambda n: "no", {"n": range(3)}, "not true or false"),
        (lambda n: float("nan"), {"n": range(3)}, "returned nan"),
        (lambda n: (n / 2).is_integer, {"n": range(3)}, "not true or false"),
        ("n > 0", {"n": range(3)}, "must be a function"),
        (operator.truth, {"n": range(3)}, "do not match"),
    ],
)
def test_bad_input(predicate, arguments, message):
    with pytest.raises(rc.RankcombError, match=message):
        rc.sweep(predicate, **arguments)
