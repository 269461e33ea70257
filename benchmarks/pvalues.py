"""P-values beside scipy and R: time, first-call cost and peak memory, with the answers compared.

    python benchmarks/pvalues.py                 every case; kSamples alone takes a minute or two
    python benchmarks/pvalues.py contour ties    the cases whose names start so
    python benchmarks/pvalues.py --skip kruskal-wallis

Each side runs in a process of its own, on the same seeded data, with one thread. Times are CPU seconds:
"first" is the imports and the first call, and "again" the best of the later calls (a call of over
ten seconds is not repeated). R needs the packages coin and kSamples. The run fails if answers disagree.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import time
from typing import NamedTuple

REPEATS, REPEAT_SECONDS, LONG_SECONDS = 20, 3, 10
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Peer(NamedTuple):
    side: str
    target: float | None = None  # how many times faster rankcomb should be
    tolerance: float = 1e-11


class Case(NamedTuple):
    sizes: tuple[int, ...]
    side: str
    peers: list[Peer]
    distinct: int | None = None


CASES = {
    "whole-law-200+200": Case((200, 200), "rankcomb law", [Peer("scipy exact", 2), Peer("R pwilcox")]),
    "contour-200+200": Case(
        (200, 200), "rankcomb contour", [Peer("scipy exact", 20), Peer("rankcomb exact")]
    ),
    "contour-500+500": Case((500, 500), "rankcomb contour", [Peer("rankcomb exact")]),
    "contour-10000+10000": Case((10_000, 10_000), "rankcomb contour", [Peer("scipy normal", None, 1e-3)]),
    "contour-signed-1100": Case((1100,), "rankcomb contour", [Peer("rankcomb exact")]),
    "contour-signed-10000": Case((10_000,), "rankcomb contour", [Peer("scipy normal", None, 1e-3)]),
    "lopsided-5+5000": Case((5, 5000), "rankcomb exact", [Peer("scipy exact", 1, 1e-9)]),
    "lopsided-6+12812": Case((6, 12_812), "rankcomb exact", [Peer("scipy exact", 1, 1e-9)]),
    "ties-200+200": Case((200, 200), "rankcomb exact", [Peer("R coin", 3)], distinct=30),
    "kruskal-wallis-3x7": Case((7, 7, 7), "rankcomb exact", [Peer("R kSamples", 1000)]),
}
# The package, and an expression in the list of samples s.
R_SIDES = {
    "R pwilcox": ("stats", 'wilcox.test(s[[1]], s[[2]], alternative = "less", exact = TRUE)$p.value'),
    "R coin": (
        "coin",
        "pvalue(wilcox_test(v ~ g, data.frame(v = unlist(s), g = factor(rep(1:2, lengths(s)))),"
        ' distribution = "exact", alternative = "less"))',
    ),
    "R kSamples": ("kSamples", 'qn.test(s, test = "KW", method = "exact", Nsim = 1e9)$qn[[3]]'),
}
R_PROGRAM = """
s <- list({samples})
cpu <- function() sum(proc.time()[1:2])
start <- cpu(); suppressMessages(library({package})); loaded <- cpu()
p <- {call}
first <- cpu() - start; again <- cpu() - loaded
if (again < {long}) {{ start <- cpu(); {call}; again <- cpu() - start }}
cat(sprintf('{{"p": %.17g, "first": %.4f, "again": %.4f}}', as.numeric(p), first, again))
"""


def samples_of(case):
    """Drawn under the null hypothesis. The cost of scipy's exact p falls as U moves out into a tail."""
    rng = random.Random(1)
    draw = (lambda: rng.randrange(case.distinct)) if case.distinct else (lambda: rng.gauss(0, 1))
    return [[draw() for _ in range(size)] for size in case.sizes]


def python_call(side, samples):
    """A function that gives the p-value, and one to call between repeats."""
    library, method = side.split()
    if library == "scipy":
        from scipy import stats

        test = stats.mannwhitneyu if len(samples) == 2 else stats.wilcoxon
        method = {"normal": "asymptotic"}.get(method, method)
        # scipy keeps the last law that it computed, until it is asked about other sizes.
        return (
            lambda: test(*samples, alternative="less", method=method).pvalue,
            lambda: stats.mannwhitneyu([1], [2], method="exact"),
        )
    import rankcomb as rc

    if method == "law":
        x, y = samples
        ranks = {value: rank for rank, value in enumerate(sorted(x + y), 1)}
        observed = sum(ranks[value] for value in x)
        return lambda: rc.null.rank_sum(len(x), len(y)).cdf(observed), lambda: None
    if len(samples) == 3:
        return lambda: rc.kruskal_wallis_test(*samples, method=method).pvalue, lambda: None
    test = rc.rank_sum_test if len(samples) == 2 else rc.signed_rank_test
    return lambda: test(*samples, alternative="less", method=method).pvalue, lambda: None


def time_in_this_process(name, side):
    samples = samples_of(CASES[name])
    start = time.process_time()
    call, forget = python_call(side, samples)
    p = float(call())
    first, later = time.process_time() - start, []
    while first < LONG_SECONDS and len(later) < REPEATS and sum(later) < REPEAT_SECONDS:
        forget()
        start = time.process_time()
        call()
        later.append(time.process_time() - start)
    print(json.dumps({"p": p, "first": first, "again": min(later, default=first)}))


def measure(name, side):
    command, program = [sys.executable, __file__, "--child", name, side], ""
    if side in R_SIDES:
        package, call = R_SIDES[side]
        samples = ",\n".join("c(" + ",\n".join(map(repr, s)) + ")" for s in samples_of(CASES[name]))
        program = R_PROGRAM.format(samples=samples, package=package, call=call, long=LONG_SECONDS)
        command = ["Rscript", "-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, env=os.environ | ONE_THREAD, **pipes) as child:
        child.stdin.write(program)
        child.stdin.close()
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{name}: {side} failed")
    # Linux reports kilobytes, and macOS bytes.
    return json.loads(output) | {
        "megabytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    }


def line(name, side, found, comparison=""):
    figures = f"{found['again']:9.4f} {found['first']:8.2f} {found['megabytes']:8.0f} {found['p']:17.12g}"
    print(f"{name:21} {side:17} {figures} {comparison}", flush=True)


def run(name):
    """Whether all the peers' answers agree with ours."""
    case, agreed = CASES[name], True
    ours = measure(name, case.side)
    line(name, case.side, ours)
    for side, target, tolerance in case.peers:
        if side in R_SIDES and not shutil.which("Rscript"):
            print(f"{'':21} {side:17} not run: R is not installed")
            continue
        theirs = measure(name, side)
        ratio, difference = theirs["again"] / ours["again"], abs(theirs["p"] / ours["p"] - 1)
        verdict = "" if target is None else f"target {target:g}×: {'met' if ratio >= target else 'MISSED'}"
        if not difference <= tolerance:
            agreed, verdict = False, f"ANSWERS DIFFER by more than {tolerance:g}"
        # The normal approximation is there to check the answer, not to race.
        speed_up = "" if side == "scipy normal" else f"{ratio:.2f}×"
        line("", side, theirs, f"{difference:9.1e} {speed_up:>10} {verdict}")
    return agreed


def main():
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"cases: {', '.join(CASES)}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("cases", nargs="*", help="the beginnings of the names of the cases to run")
    parser.add_argument("--skip", nargs="+", default=[], metavar="CASE", help="and of those to leave out")
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        return time_in_this_process(*arguments.child)
    for start in arguments.cases + arguments.skip:
        if not any(name.startswith(start) for name in CASES):
            parser.error(f"no case starts with {start!r}")
    wanted, skipped = tuple(arguments.cases) or "", tuple(arguments.skip)
    print(
        f"{'case':21} {'side':17} {'again s':>9} {'first s':>8} {'peak MB':>8} {'p':>17} "
        f"{'differs':>9} {'speed-up':>10}"
    )
    results = [run(name) for name in CASES if name.startswith(wanted) and not name.startswith(skipped)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
