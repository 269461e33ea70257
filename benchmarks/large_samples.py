"""Tests on large data and on many rows, beside scipy: time and peak memory, with the answers compared.

    python benchmarks/large_samples.py            every case
    python benchmarks/large_samples.py signed     the cases whose names start so

Times are the least CPU seconds of three calls, the two sides in turn. Memory is the peak of a further call,
in multiples of the data's bytes. Both sides take their default method, so on rows rankcomb is exact where
scipy is asymptotic. The run fails if the answers disagree.
"""

import sys
import time
import tracemalloc
from functools import partial

import numpy as np
from scipy import stats

import rankcomb as rc

TARGET, REPEATS, MILLION = 3, 3, 10**6
SIGNED, KRUSKAL = (rc.signed_rank_test, stats.wilcoxon), (rc.kruskal_wallis_test, stats.kruskal)
ROWS = partial(rc.rank_sum_test, axis=1), partial(stats.mannwhitneyu, axis=1)
# The two sides, the shape of the data, their decimals, and how far the p-values may differ.
CASES = {
    "signed-rank, a million pairs": (*SIGNED, (2, MILLION), None, 1e-9),
    # scipy subtracts in binary, which breaks ties and so moves its answer.
    "signed-rank, two decimals": (*SIGNED, (2, MILLION), 2, 1e-2),
    "kruskal-wallis, 3 × a million": (*KRUSKAL, (3, MILLION), None, 1e-6),
    "kruskal-wallis, two decimals": (*KRUSKAL, (3, MILLION), 2, 1e-6),
    "rows, 2,000 of 12 + 12": (*ROWS, (2, 2000, 12), None, 2e-2),
    "rows, two decimals": (*ROWS, (2, 2000, 12), 2, 3e-2),
    "rows, one decimal": (*ROWS, (2, 2000, 12), 1, 3e-2),
}


def seconds(test, samples):
    start = time.process_time()
    test(*samples)
    return time.process_time() - start


def pvalue_and_memory(test, samples):
    tracemalloc.start()
    pvalue, peak = test(*samples).pvalue, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return pvalue, peak / samples.nbytes


def run(name, ours, theirs, shape, decimals, tolerance):
    samples = np.random.default_rng(0).normal(size=shape)
    samples = samples if decimals is None else samples.round(decimals)
    mine, peer = np.min([[seconds(test, samples) for test in (ours, theirs)] for _ in range(REPEATS)], axis=0)
    (p, memory), (q, other) = (pvalue_and_memory(test, samples) for test in (ours, theirs))
    agreed = np.abs(p - q).max() <= tolerance
    verdict = (
        f"target {TARGET}×: {'met' if mine <= TARGET * peer else 'MISSED'}" if agreed else "ANSWERS DIFFER"
    )
    print(
        f"{name:31} {mine:9.4f} {peer:8.4f} {mine / peer:6.1f}× {memory:7.1f} {other:6.1f}  {verdict}",
        flush=True,
    )
    return agreed


def main():
    chosen = [name for name in CASES if name.startswith(tuple(sys.argv[1:]) or "")]
    if not chosen:
        sys.exit(__doc__)
    print(f"{'case':31} {'rankcomb':>9} {'scipy':>8} {'ratio':>7} {'memory':>7} {'scipy':>6}")
    agreed = [run(name, *CASES[name]) for name in chosen]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
