"""The estimates that rankcomb/counting/costs/rates.py gives, beside the real costs.

    python benchmarks/rates.py          every case, each in a process of its own
    python benchmarks/rates.py GRID     the cases whose name or rates hold this word

A case is sized so that the rates named beside it make up most of its cost. Its estimate is the largest that
it holds against the work limit. To fit a rate to this machine, multiply it by the ratio real/estimated.
"""

import resource
import subprocess
import sys
import time

import numpy as np
import sympy

import rankcomb as rc
from rankcomb import limits, null, orders
from rankcomb.counting.costs.state_counts import Block
from rankcomb.counting.sums import routes
from rankcomb.counting.tails.contour import ContourTails
from rankcomb.counting.tails.scores import Scores
from rankcomb.counting.tails.subsets import SubsetSumTails
from rankcomb.counting.tied_runs import mean_runs_counts

a = sympy.Symbol("a")
scattered = np.random.default_rng(0).integers(10**9, size=200).tolist()


def tied(length, copies):
    return [rank // copies for rank in range(length)]


def joint_sums(route, sizes):
    chosen = list(routes("joint sums", [Block(range(sum(sizes)))], sizes, True))[route]
    chosen.cost.require("joint sums")
    chosen.run()


# name: (the rates that it measures, the work)
CASES = {
    "rank sum, 400 + 400": ("GAUSSIAN", lambda: null.rank_sum(400, 400)),
    "signed rank, 600": ("PRODUCT", lambda: null.signed_rank(600)),
    "runs, 6,000 + 6,000": ("INTEGER, LONG_PRODUCT", lambda: null.runs(6000, 6000)),
    "rank sum with ties, 100 + 100": ("PACKED", lambda: null.rank_sum(100, 100, scores=tied(200, 2))),
    "signed sum of 21 scattered scores": ("PAIR", lambda: null.signed_rank(21, scores=scattered[:21])),
    "5 groups of 4, by states": ("MOVE", lambda: joint_sums(0, [4] * 5)),
    "Friedman, 4 × 35": ("MOVE, LONG_COUNT", lambda: null.friedman(4, 35)),
    "3 groups of 20, by grids": ("GRID", lambda: joint_sums(1, [20] * 3)),
    "Jonckheere with ties, 4 × 12": ("PRECEDENCE", lambda: null.jonckheere([12] * 4, scores=tied(48, 2))),
    "runs with ties, 60 + 60": ("RUNS", lambda: mean_runs_counts([3] * 40, [60, 60])),
    "tail with ties, 250 + 250": ("HALF", lambda: SubsetSumTails(Scores.of(tied(500, 2)), 250).cdf(30_000)),
    "tail of 21 of 42 scattered scores": (
        "LISTED_SUM",
        lambda: SubsetSumTails(Scores.of(scattered[:42]), 21).cdf(10**10),
    ),
    "contour, 50,000 + 50,000": (
        "CONTOUR",
        lambda: ContourTails(Scores.of(np.arange(100_000)), 50_000).cdf(2495 * 10**6),
    ),
    "dominated orders, 3,000 + 3,000": ("PATH", lambda: rc.count_dominated(tuple(range(2, 6001, 2)))),
    "the same by Switzer, 400 + 400": ("SWITZER", lambda: orders.switzer_terms(tuple(range(2, 801, 2)))),
    "graph of a grid, 400 + 400": ("GRID_GRAPH", lambda: orders.path_grid(tuple(range(2, 801, 2)))),
    "lattice, 9 + 9": ("LATTICE", lambda: rc.dominance_lattice(9, 9)),
    "Lehmann table, 9 + 8": ("LEHMANN", lambda: orders.order_table((9, 8), rc.lehmann(2))),
    "normal table, 10 + 10": ("TABLE_ENTRY", lambda: orders.order_table((10, 10), rc.normal_shift(1))),
    "a million simulated orders": (
        "DRAW",
        lambda: rc.order_probability("01" * 5, rc.normal_shift(1), method="monte-carlo", samples=10**6),
    ),
    "U along the path, 150 + 150": ("WALK_MOVE, PACKED", lambda: rc.path_statistic("x*j").law(150, 150)),
    "Spearman, 19": ("PAIRING", lambda: rc.permutation_statistic("i*j").law(19)),
    "Lehmann power, 250 + 250": (
        "CHAIN",
        lambda: rc.linear_statistic("i").power(rc.lehmann(1.2), (250, 250)),
    ),
    "f(100, 50) in sympy": ("SYMPY_TERM", lambda: rc.rank_sum_gf(100, 50, a).doit()),
}


def peak_megabytes():
    # Linux reports kilobytes, and macOS bytes.
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(name):
    measured, work = CASES[name]
    for package in rc, null, orders:  # so that no import is timed
        for public in package.__all__:
            getattr(package, public)
    before, start = peak_megabytes(), time.process_time()
    with limits.recorded_estimates() as estimates:
        work()
    seconds, megabytes = time.process_time() - start, peak_megabytes() - before
    expected, gigabytes = map(max, zip(*estimates, strict=True))
    memory = f"{megabytes:8.0f}{gigabytes * 1e3:10.0f}" if gigabytes else " " * 18
    print(f"{name:36}{seconds:7.2f}{expected:10.2f}{seconds / expected:7.2f}{memory}  {measured}")


def main(word="", *rest):
    if word == "--case":
        return measure(*rest)
    if word.startswith("-"):
        return print(__doc__)
    print(f"{'':36}{'CPU s':>7}{'estimate':>10}{'ratio':>7}{'MB':>8}{'estimate':>10}  rates", flush=True)
    for name, (measured, _) in CASES.items():
        if word.lower() in f"{name} {measured}".lower():
            subprocess.run([sys.executable, __file__, "--case", name], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
