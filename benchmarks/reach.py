"""How far the exact Kruskal–Wallis and Friedman laws reach: time and peak memory, one process a case.

    python benchmarks/reach.py            the target sizes
    python benchmarks/reach.py --further  also the largest published tables, and beyond (minutes)

Every case runs under the default work limit. Its total, mean and variance are checked against
their closed forms, so a count that is quick but wrong fails the run.
"""

import argparse
import json
import math
import resource
import subprocess
import sys
import time
from fractions import Fraction

import rankcomb as rc
from rankcomb.counting.costs.estimates import estimate

TARGETS = {"kruskal-wallis": [(3, 7), (3, 25), (4, 6)], "friedman": [(4, 30), (5, 12), (6, 6)]}
FURTHER = {
    "kruskal-wallis": [(3, 35), (4, 10), (5, 5), (6, 4), (7, 3), (9, 2)],
    "friedman": [(3, 500), (4, 80), (5, 25), (6, 12), (7, 6), (8, 4)],
}


def measure(law, k, n):
    """Count one law of k groups of n, or of k treatments in n blocks."""
    if law == "friedman":
        function, arguments = rc.null.friedman, (k, n)
        expected = math.factorial(k) ** n, k - 1, Fraction(2 * (k - 1) * (n - 1), n)
    else:
        function, arguments = rc.null.kruskal_wallis, ([n] * k,)
        mean, variance, _ = rc.null.kruskal_wallis_moments([n] * k)
        expected = math.factorial(k * n) // math.factorial(n) ** k, mean, variance
    cost = estimate(lambda: function(*arguments))
    start = time.process_time()
    try:
        distribution = function(*arguments)
    except rc.TooLargeError:
        return f"{'refused':>8} {cost.seconds:9.3g} {'':8} {cost.gigabytes:9.2f}"
    seconds = time.process_time() - start
    # Linux reports kilobytes, and macOS bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    if (distribution.total, distribution.mean(), distribution.var()) != expected:
        sys.exit(f"{law} {k} × {n}: the total, mean or variance is wrong")
    values = len(distribution.counts)
    return f"{seconds:8.3f} {cost.seconds:9.3g} {peak / 1e9:8.2f} {cost.gigabytes:9.2f} {values:9}"


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--further", action="store_true", help="also run the large cases")
    parser.add_argument(
        "--case", type=json.loads, help="run one case in this process: '[\"friedman\", 4, 30]'"
    )
    arguments = parser.parse_args()
    if arguments.case:
        law, k, n = arguments.case
        print(f"{law:15} {f'{k} × {n}':>8} {measure(law, k, n)}")
        return
    print(
        f"{'law':15} {'size':>8} {'CPU s':>8} {'estimate':>9} {'peak GB':>8} {'estimate':>9} {'values':>9}",
        flush=True,
    )
    for law, sizes in TARGETS.items():
        for k, n in sizes + FURTHER[law] * arguments.further:
            subprocess.run([sys.executable, __file__, "--case", json.dumps([law, k, n])], check=True)


if __name__ == "__main__":
    main()
