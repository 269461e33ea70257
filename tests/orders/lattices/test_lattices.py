import random
from itertools import islice, product

import networkx as nx
import pytest
import sympy
from sympy.abc import q

import rankcomb as rc
from rankcomb import orders

SIZES = [(3, 3), (2, 4), (1, 3), (0, 2), (2, 0), 0, 1, 4]


def lattice_of(size):
    return rc.signed_dominance_lattice(size) if isinstance(size, int) else rc.dominance_lattice(*size)


def below(d, c):
    return len(d) <= len(c) and all(low <= high for low, high in zip(d[::-1], c[::-1], strict=False))


@pytest.mark.parametrize("size", SIZES)
def test_edges_are_the_covers_of_switzers_definition(size):
    lattice = lattice_of(size)
    relation = nx.DiGraph((d, c) for d, c in product(lattice, repeat=2) if d != c and below(d, c))
    assert set(lattice.edges) == set(nx.transitive_reduction(relation).edges)


@pytest.mark.parametrize("size", SIZES)
def test_operations_match_the_graph(size):
    lattice = lattice_of(size)
    N, one_sample = lattice.graph["N"], lattice.graph["one_sample"]
    down = {c: nx.ancestors(lattice, c) | {c} for c in lattice}
    up = {c: nx.descendants(lattice, c) | {c} for c in lattice}
    for c in lattice:
        assert sorted(orders.down_set(c, one_sample)) == sorted(down[c])
        assert sorted(orders.up_set(c, N, one_sample)) == sorted(up[c])
    for c, d in product(lattice, repeat=2):
        assert orders.dominates(c, d, one_sample) == (d in down[c])
        assert down[orders.meet(c, d, one_sample)] == down[c] & down[d]
        assert up[orders.join(c, d, one_sample)] == up[c] & up[d]
        assert sorted(orders.interval(c, d, one_sample)) == sorted(up[c] & down[d])


@pytest.mark.parametrize("size", [*SIZES, (4, 5), 6])
def test_chains_and_levels_match_the_graph(size):
    lattice = lattice_of(size)
    chains = {}
    for c in nx.topological_sort(lattice):
        chains[c] = sum(chains[d] for d in lattice.predecessors(c)) or 1
    assert orders.count_maximal_chains(size) == max(chains.values())
    levels = nx.topological_generations(lattice)
    assert orders.rank_gf(size, q) == sum(len(level) * q**i for i, level in enumerate(levels))


def test_conversions_go_both_ways():
    for c in orders.all_orders((3, 4)):
        assert orders.to_ranks(orders.to_string(c, 7)) == c
        assert orders.from_path(orders.to_path(c, 7)) == c
        assert orders.from_partition(orders.to_partition(c), 3) == c
        assert sum(orders.to_partition(c)) == sum(c) - 6
    for c in orders.all_orders(4):
        assert orders.to_ranks(orders.to_string(c, 4, True), True) == c
        assert orders.from_partition(orders.to_partition(c, True), one_sample=True) == c


def test_large_orders_are_listed_lazily_and_their_graph_is_refused():
    assert len(list(islice(orders.down_set(range(2, 4001, 2)), 50))) == 50
    assert next(orders.all_orders((500, 500)))[-1] == 500
    for build in (lambda: rc.dominance_lattice(20, 20), lambda: rc.signed_dominance_lattice(10**6)):
        with pytest.raises(rc.TooLargeError, match="lazily"):
            build()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("one_sample", [False, True])
def test_four_counts_and_the_polynomial_agree(seed, one_sample):
    c = random.Random(seed).sample(range(1, 10), seed)
    expected = sum(1 for _ in orders.down_set(c, one_sample))
    for method in ("fast", "switzer", "grid", "lattice"):
        assert rc.count_dominated(c, one_sample, method) == expected
    assert orders.dominated_gf(c, q, one_sample) == sum(q ** sum(d) for d in orders.down_set(c, one_sample))


def test_fast_count_matches_switzer_on_a_long_order():
    c = random.Random(0).sample(range(1, 301), 150)
    assert rc.count_dominated(c) == rc.count_dominated(c, method="switzer")


def test_symbolic_formula():
    symbols = sympy.symbols("c1:5")
    formula = orders.switzer_formula(4)
    for c in orders.all_orders((4, 3)):
        assert formula.xreplace(dict(zip(symbols, c, strict=True))) == rc.count_dominated(c)
    assert orders.switzer_formula((2, 5, q)).subs(q, 9) == rc.count_dominated((2, 5, 9))
    assert orders.switzer_formula(0) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rc.dominance_lattice(-1, 2), "m must be"),
        (lambda: rc.signed_dominance_lattice(2.5), "N must be"),
        (lambda: rc.count_dominated((1, 2), method="quick"), "'switzer'"),
        (lambda: rc.count_dominated((1, 2), 7), "one_sample is True or False"),
        (lambda: rc.significance_bounds((1, 2), 10**12), "limit"),
        (lambda: orders.meet((1, 2), (3,)), "different numbers"),
        (lambda: orders.down_set((1, 1)), "repeated"),
        (lambda: orders.all_orders((1, 2, 3)), "a size is"),
        (lambda: orders.from_path([(0, 0), (1, 1)]), "step 1"),
        (lambda: orders.from_partition((2, 1, 1), 2), "3 parts"),
        (lambda: orders.switzer_formula((q, q - 1)), "increase"),
        (lambda: orders.switzer_formula(60), "limit"),
        (lambda: orders.rank_gf(3, "q + 1"), "a name or a number"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(rc.InputError, match=cause):
        call()
