"""Lattices, counts and tables of rank orders, each beside a peer in the same run. Times are CPU seconds.

python benchmarks/orders.py
"""

import math
import random
import time
from itertools import product

import networkx as nx
import numpy as np
from scipy.integrate import solve_ivp

import rankcomb as rc
from rankcomb import orders

PEER_SAMPLE = 30


def timed(function, *arguments, **keywords):
    start = time.process_time()
    result = function(*arguments, **keywords)
    return result, time.process_time() - start


def by_scipy(word, delta):
    """Savage's integral as a triangular system of differential equations."""
    means = np.array([delta * int(letter) for letter in word])
    factors = np.array([word[: i + 1].count(letter) for i, letter in enumerate(word)]) / math.sqrt(
        2 * math.pi
    )

    def slope(x, values):
        return np.append(1, values[:-1]) * factors * np.exp(-((x - means) ** 2) / 2)

    ends = (min(0, delta) - 9, max(0, delta) + 9)
    return solve_ivp(slope, ends, np.zeros(len(word)), method="DOP853", rtol=1e-13, atol=1e-22).y[-1, -1]


def tables():
    print("All orders under a normal shift. The peer is scipy's solve_ivp, one order at a time;")
    print(f"its time is scaled up from {PEER_SAMPLE} orders, the most probable among them.")
    print(
        f"{'size':8}{'shift':>6}{'orders':>9}{'seconds':>9}{'peer':>8}{'ratio':>8}{'error':>9}{'|sum-1|':>9}{'gap':>9}"
    )
    for size, delta in [((7, 7), 1), ((10, 10), 0.2), ((10, 10), 1), ((10, 10), 3)]:
        table, seconds = timed(orders.order_table, size, rc.normal_shift(delta))
        words = [next(iter(table)), *random.Random(0).sample(list(table), PEER_SAMPLE - 1)]
        values, peer = timed(list, map(by_scipy, words, [delta] * PEER_SAMPLE))
        peer *= len(table) / PEER_SAMPLE
        gap = max(abs(table[word] - value) for word, value in zip(words, values, strict=True))
        error = max(value.error for value in table.values())
        assert max(gap, error) < 5e-13, "the table does not have 12 decimals"
        print(
            f"{size!s:8}{delta:6}{len(table):9}{seconds:9.2f}{peer:8.0f}{peer / seconds:8.0f}"
            f"{error:9.0e}{abs(table.total() - 1):9.0e}{gap:9.0e}"
        )
    p, seconds = timed(rc.order_probability, "1" * 20 + "0" * 20, rc.normal_shift(3))
    print(f"The least likely order of 20 + 20 at shift 3: {p!r} in {seconds:.3f} s")


def counts():
    print("\nT_m(c) for a random order. The peer is Switzer's recursion (1)-(2), in the same integers.")
    for m in (500, 1000, 2000):
        c = random.Random(0).sample(range(1, 2 * m + 1), m)
        count, seconds = timed(rc.count_dominated, c)
        line = f"{m} + {m}: {count.bit_length()} bits in {seconds:.3f} s"
        if m <= 1000:
            other, peer = timed(rc.count_dominated, c, method="switzer")
            assert other == count
            line += f", peer {peer:.2f} s, ratio {peer / seconds:.0f}"
        print(line)


def from_all_pairs(m, n):
    pairs = product(orders.all_orders((m, n)), repeat=2)
    return nx.transitive_reduction(
        nx.DiGraph((c, d) for c, d in pairs if c != d and all(map(int.__le__, c, d)))
    )


def lattices():
    print("\nThe lattice as a networkx graph.")
    lattice, seconds = timed(rc.dominance_lattice, 6, 6)
    reduced, peer = timed(from_all_pairs, 6, 6)
    assert set(lattice.edges) == set(reduced.edges)
    print(
        f"(6, 6): {seconds:.3f} s, networkx's reduction of all pairs {peer:.2f} s, ratio {peer / seconds:.0f}"
    )
    lattice, seconds = timed(rc.dominance_lattice, 10, 10)
    _, copying = timed(lattice.copy)
    print(
        f"(10, 10): {len(lattice)} nodes and {lattice.number_of_edges()} edges in {seconds:.2f} s; "
        f"networkx copies that graph in {copying:.2f} s"
    )


def variances():
    print("\nVariance saved by the rules, with a shift of -1/2, over 400 tables of 2000 experiments.")
    print("The last figure charges the larger experiments for their extra observations.")
    for size, larger in [
        ((3, 2), (3, 3)),
        ((3, 2), (4, 2)),
        ((3, 2), (4, 3)),
        ((3, 2), (6, 6)),
        (3, 4),
        (3, 8),
    ]:
        result = orders.variance_saved(size, larger, rc.normal_shift(-0.5), samples=2000, repeats=400)
        charged = 1 - (1 - result.saving) * np.sum(larger) / np.sum(size)
        print(f"{size} from {larger}: {result}; {charged:.1%} for as many observations")


if __name__ == "__main__":
    orders.order_table((2, 2), rc.normal_shift(1))
    rc.count_dominated((1, 2))
    tables()
    counts()
    lattices()
    variances()
