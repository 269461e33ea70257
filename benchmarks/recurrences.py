"""Finding a sum's recurrence, beside alkahest (`pip install alkahest`).

    python benchmarks/recurrences.py

alkahest finds a recurrence and its certificate. "find" is that same work in rankcomb, from the text
of the sum. "prove" is all of `rankcomb.recurrence`: the proof for every n, its check by the kernel,
the initial values and the sympy result. Each time is the median of several runs with caches emptied.
"""

import gc
import statistics
import time
from collections.abc import Callable
from fractions import Fraction
from functools import _lru_cache_wrapper
from typing import Any

import alkahest
import sympy as sp
from alkahest.experimental import q_zeilberger, qbinomial

import rankcomb as rc
from rankcomb.derive.sums.closed_forms import enclosing_region
from rankcomb.derive.sums.recurrences import find_recurrence
from rankcomb.prover.reading.claims import read_statement
from rankcomb.symbolic.face import to_sympy

RUNS = 7
SUMMANDS = [
    "binomial(n,k)^3",
    "binomial(n,k)^2*binomial(n+k,k)^2",
    "q^(k^2)*qbinomial(n,k,q)^2",
    "qbinomial(n,k,q)",
]
POINT = {"n": 5, "q": 3}


def peer(summand: str) -> list[Any]:
    pool = alkahest.ExprPool()
    n, k, q, one = pool.symbol("n"), pool.symbol("k"), pool.symbol("q"), pool.integer(1)

    def binomial(top: Any, bottom: Any) -> Any:
        return alkahest.gamma(top + one) / (alkahest.gamma(bottom + one) * alkahest.gamma(top - bottom + one))

    if summand == SUMMANDS[0]:
        return alkahest.zeilberger(binomial(n, k) ** 3, n, k).coeffs
    if summand == SUMMANDS[1]:
        return alkahest.zeilberger(binomial(n, k) ** 2 * binomial(n + k, k) ** 2, n, k).coeffs
    gaussian = qbinomial(pool, n, k)
    return q_zeilberger(
        q ** (k * k) * gaussian * gaussian if summand == SUMMANDS[2] else gaussian, q, n, k
    ).coeffs


def find(summand: str) -> list[Any]:
    statement = read_statement(f"sum({summand}, k, 0, n)", None)
    return find_recurrence(statement.term, enclosing_region(statement), "n").weights


def prove(summand: str) -> None:
    assert rc.recurrence(f"sum({summand}, k, 0, n)", "n").verdict


def milliseconds(work: Callable[[str], Any], summand: str) -> float:
    times = []
    for _ in range(RUNS):
        for cache in gc.get_objects():
            if isinstance(cache, _lru_cache_wrapper):
                cache.cache_clear()
        gc.collect()
        start = time.perf_counter()
        work(summand)
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def ratios(weights: list[sp.Expr]) -> list[Fraction]:
    """The coefficients at one point, up to their common factor."""
    values = [weight.subs(POINT) for weight in weights]
    return [value / values[-1] for value in values]


def main() -> None:
    print("| summand | alkahest | find | speed-up | find and prove |\n|---|---|---|---|---|")
    for summand in SUMMANDS:
        theirs = [rc.parse(str(coefficient)) for coefficient in peer(summand)]
        assert ratios(theirs) == ratios([to_sympy(weight) for weight in find(summand)]), summand
        other, found, proved = (milliseconds(work, summand) for work in (peer, find, prove))
        print(f"| `{summand}` | {other:.0f} ms | {found:.0f} ms | {other / found:.1f}× | {proved:.0f} ms |")


if __name__ == "__main__":
    main()
