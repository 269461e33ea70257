"""How often method="auto" rejects a true null hypothesis, on skewed, tied, rare-event and lopsided data.

    python benchmarks/calibration.py                 every case, in a few minutes
    python benchmarks/calibration.py kruskal runs    the cases whose names start so

Each case is rearranged at random, and its statistic is computed here, in numpy. A p-value falls as the
statistic grows, so a search by calls of the test itself finds how many rearrangements it rejects. The
tests run under a short work limit, which makes "auto" choose as it does for eight times the data.
The run fails if a rate is above its level by more than 3.3 standard errors.
"""

import argparse
import bisect
import math
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

import rankcomb as rc
from rankcomb.inference.sharing import sharing_laws

LEVELS, STANDARD_ERRORS, LIMIT_SECONDS, BATCH = (0.05, 0.001), 3.3, 0.25, 200


class Case(NamedTuple):
    draw: Callable  # (rng, count) -> rearrangements
    statistic: Callable  # rearrangements -> larger where more extreme
    test: Callable  # (one rearrangement, method=...) -> result


def shuffles(values):
    return lambda rng, count: rng.permuted(np.broadcast_to(values, (count, *values.shape)), axis=-1)


def by_sums(test, values, sizes, ranked=True):
    ends, scores = np.cumsum(sizes), rankdata(values) if ranked else np.array(values)

    def statistic(rows):
        sums = np.add.reduceat(rows, ends - sizes, axis=1)
        return sums[:, 0] if len(sizes) == 2 else (sums**2 / sizes).sum(axis=1)

    sides = {"alternative": "greater"} if len(sizes) == 2 else {}
    return Case(shuffles(scores), statistic, lambda row, **o: test(*np.split(row, ends[:-1]), **sides, **o))


def by_tables(test, statistic, values, sizes):
    """The statistic takes tables of counts: rearrangement × group × distinct value."""
    levels, k = np.unique(values, return_inverse=True)[1], len(sizes)
    width, labels = levels.max() + 1, np.repeat(range(k), sizes)

    def from_rows(rows):
        cells = (np.arange(len(rows))[:, None] * k + labels) * width + rows
        return statistic(np.bincount(cells.ravel(), minlength=len(rows) * k * width).reshape(-1, k, width))

    return Case(
        shuffles(levels), from_rows, lambda row, **o: test(*np.split(row, np.cumsum(sizes)[:-1]), **o)
    )


def pairs_in_order(tables):
    earlier = tables.cumsum(axis=1) - tables
    return (tables * (earlier.cumsum(axis=2) - earlier / 2)).sum(axis=(1, 2))


def neighbours_alike(tables):
    shares = tables / tables.sum(axis=1, keepdims=True)
    return (shares * tables).sum(axis=(1, 2)) + (shares[..., 1:] * shares[..., :-1]).sum(axis=(1, 2))


def friedman(table):
    return Case(
        shuffles(rankdata(table, axis=1)),
        lambda tables: (tables.sum(axis=1) ** 2).sum(axis=1),
        lambda one, **options: rc.friedman_test(*one.T, **options),
    )


def stratified(table, m):
    labels = [np.repeat(range(len(table)), size) for size in (m, table.shape[1] - m)]
    test = partial(rc.rank_sum_test, strata=labels, alternative="greater")
    return Case(
        shuffles(rankdata(table, axis=1)),
        lambda tables: tables[..., :m].sum(axis=(1, 2)),
        lambda one, **options: test(one[:, :m].ravel(), one[:, m:].ravel(), **options),
    )


def signed(sizes):
    return Case(
        lambda rng, count: sizes * rng.choice([-1, 1], (count, len(sizes))),
        lambda rows: np.sign(rows) @ rankdata(sizes),
        partial(rc.signed_rank_test, alternative="greater"),
    )


def slippage(values, p):
    return Case(
        shuffles(rankdata(values)),
        lambda rows: rows.reshape(len(rows), p, -1).sum(axis=2).max(axis=1),
        lambda row, **options: rc.slippage_test(row.reshape(p, -1), **options),
    )


def cases():
    rng = np.random.default_rng(0)

    def rare(ones, size):
        return np.arange(size) < ones

    def ratings(*shape):
        return rng.choice(5, shape, p=[0.6, 0.2, 0.1, 0.07, 0.03])

    pitman, kruskal = partial(by_sums, rc.pitman_test, ranked=False), partial(by_sums, rc.kruskal_wallis_test)
    trend = partial(by_tables, partial(rc.jonckheere_test, alternative="increasing"), pairs_in_order)
    runs = partial(by_tables, rc.runs_test, neighbours_alike)
    return {
        "pitman, one outlier, 50 + 2,000": pitman([50_000, *rng.uniform(2, 40, 2049).round(2)], (50, 2000)),
        "pitman, lognormal, 200 + 1,800": pitman(rng.lognormal(size=2000).round(6), (200, 1800)),
        "pitman, exponential, 1,000 + 1,000": pitman(rng.exponential(size=2000).round(6), (1000, 1000)),
        "pitman, lognormal, 4 × 400": pitman(rng.lognormal(0, 1.5, 1600).round(6), (400,) * 4),
        "rank-sum, 12 events, 100 + 1,900": by_sums(rc.rank_sum_test, rare(12, 2000), (100, 1900)),
        "rank-sum, 300 strata of ratings, 1 + 5": stratified(ratings(300, 6), 1),
        "signed-rank, ratings, 2,000": signed(ratings(2000) + 1),
        "kruskal, 3 × 400": kruskal(np.arange(1200), (400,) * 3),
        "kruskal, ratings, 5 × 400": kruskal(ratings(2000), (400,) * 5),
        "kruskal, 30 events, 29 × 100 + 1": kruskal(rare(30, 2901), (100,) * 29 + (1,)),
        "kruskal, 600 events, 4 × 500": kruskal(rare(600, 2000), (500,) * 4),
        "kruskal, ratings, 2 × 1,000 + 4": kruskal(ratings(2004), (1000, 1000, 4)),
        "kruskal, 500 × 3": kruskal(np.arange(1500), (3,) * 500),
        "friedman, 4 blocks of 500": friedman(rng.normal(size=(4, 500))),
        "friedman, 40 blocks of 40, rare events": friedman(rng.random((40, 40)) < 0.02),
        "friedman, 400 blocks of 4, ratings": friedman(ratings(400, 4)),
        "jonckheere, 8 × 100 + 3": trend(rng.integers(100, size=803), (100,) * 8 + (3,)),
        "jonckheere, 15 events, 1,500 + 400 + 100": trend(rare(15, 2000), (1500, 400, 100)),
        "runs, ratings, 3 × 500": runs(ratings(1500), (500,) * 3),
        "runs, 300 values, 2 × 750": runs(rng.integers(300, size=1500), (750, 750)),
        "slippage, ratings, 20 × 75": slippage(ratings(1500), 20),
    }


def calibrate(name, case, number):
    """Print a line, and say whether "auto" keeps both levels."""

    def batch(index):
        return case.draw(np.random.default_rng([1, index]), BATCH)

    order = np.argsort(-np.concatenate([case.statistic(batch(i)) for i in range(number // BATCH)]))

    @cache
    def result(place, method):
        return case.test(batch(order[place] // BATCH)[order[place] % BATCH], method=method)

    def rate(method, level):
        places = range(len(order) // 2)
        return bisect.bisect_right(places, level, key=lambda place: result(place, method).pvalue) / len(order)

    with rc.work_limit(LIMIT_SECONDS), sharing_laws():
        usual = result(len(order) // 4, "auto")
        rates = [rate(method, level) for method in ("auto", "asymptotic") for level in LEVELS]
    # All the rearrangements meet the same seeded resamples, whose own chance error therefore stays.
    noise = 1 / len(order) + 1 / (usual.n_resamples or math.inf)
    kept = all(r <= a + STANDARD_ERRORS * math.sqrt(a * noise) for r, a in zip(rates, LEVELS, strict=False))
    figures = " ".join(f"{rate:8.5f}" for rate in rates)
    print(f"{name:42} {usual.method:12} {figures} {'' if kept else 'TOO OFTEN'}", flush=True)
    return kept


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", help="the beginnings of the names of the cases to run")
    parser.add_argument("--rearrangements", type=int, default=100_000)
    arguments = parser.parse_args()
    chosen = {name: case for name, case in cases().items() if name.startswith(tuple(arguments.cases) or "")}
    if not chosen or arguments.rearrangements < BATCH:
        parser.error(f"name the beginning of a case, and at least {BATCH} rearrangements")
    print(f"{'':55} {'auto rejects at':>17} {'the limit law at':>17}")
    print(f"{'case':42} {'auto takes':12}", *(f"{level:8}" for level in LEVELS * 2))
    kept = [calibrate(name, case, arguments.rearrangements) for name, case in chosen.items()]
    return 0 if all(kept) else 1


if __name__ == "__main__":
    sys.exit(main())
