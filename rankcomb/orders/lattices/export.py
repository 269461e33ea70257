"""A lattice as GraphML or DOT, with an observed order and the orders around it marked."""

from collections import defaultdict
from typing import Any

import networkx as nx

from rankcomb.errors import InputError
from rankcomb.orders.lattices.dominance import build_lattice, dominates
from rankcomb.orders.notation import Order, Ranks, Size, read_size

OBSERVED, BELOW, ABOVE, UNRELATED = "observed", "below", "above", "unrelated"
COLOURS = {OBSERVED: "#f0c419", BELOW: "#9ecae9", ABOVE: "#f6b394", UNRELATED: "#f2f2f2"}


def read_lattice(lattice: Any) -> tuple[nx.DiGraph, Size]:
    """A lattice's graph or a subgraph of it; or a size, whose graph is then built."""
    if not isinstance(lattice, nx.Graph):
        lattice = build_lattice(read_size(lattice))
    if "N" not in lattice.graph or not lattice.is_directed() or not lattice:
        raise InputError("the graph must be a dominance lattice, or a part of one with at least one order")
    return lattice, Size(lattice.graph["N"], lattice.graph.get("m"))


def roles(lattice: nx.DiGraph, size: Size, mark: Order | None) -> dict[Ranks, str]:
    """How each order stands to the marked one."""
    if mark is None:
        return dict.fromkeys(lattice, UNRELATED)
    observed = size.read(mark)
    if observed not in lattice:
        raise InputError(f"the order {observed} is not in this part of the lattice")
    # By the definition and not along edges, which a subgraph may have lost.
    names = {(True, True): OBSERVED, (True, False): BELOW, (False, True): ABOVE, (False, False): UNRELATED}
    one_sample = size.one_sample
    return {c: names[dominates(observed, c, one_sample), dominates(c, observed, one_sample)] for c in lattice}


def layers(lattice: nx.DiGraph) -> dict[int, list[Ranks]]:
    """The orders by rank sum, the least first."""
    by_sum = defaultdict(list)
    for c in lattice:
        by_sum[sum(c)].append(c)
    return dict(sorted(by_sum.items()))


def _name(c: Ranks) -> str:
    return ",".join(map(str, c)) or "none"


def to_graphml(lattice: Any, mark: Order | None = None) -> str:
    """The lattice, given as its graph or its size, in GraphML. A node's id is its ranks, such as "1,3,4".

    Nodes carry `rank_sum` and `z`; with `mark`, also `role`: observed, below, above or unrelated.

    >>> nx.parse_graphml(to_graphml((2, 1), mark=(1, 3))).nodes["1,2"]
    {'rank_sum': 3, 'z': '001', 'role': 'below'}
    """
    lattice, size = read_lattice(lattice)
    graph = nx.DiGraph(**lattice.graph)
    for c, role in roles(lattice, size, mark).items():
        graph.add_node(_name(c), rank_sum=sum(c), z=size.word(c), **({} if mark is None else {"role": role}))
    graph.add_edges_from((_name(low), _name(high)) for low, high in lattice.edges)
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *nx.generate_graphml(graph), ""])


def to_dot(lattice: Any, mark: Order | None = None) -> str:
    """The lattice, given as its graph or its size, in Graphviz's DOT, in layers by rank sum.

    >>> print(to_dot((1, 1)))
    digraph lattice {
      rankdir=BT; node [shape=box, style="rounded,filled"];
      { rank=same; "1" [fillcolor="#f2f2f2"]; }
      { rank=same; "2" [fillcolor="#f2f2f2"]; }
      "1" -> "2";
    }
    """
    lattice, size = read_lattice(lattice)
    role = roles(lattice, size, mark)
    lines = ["digraph lattice {", '  rankdir=BT; node [shape=box, style="rounded,filled"];']
    for layer in layers(lattice).values():
        nodes = " ".join(f'"{_name(c)}" [fillcolor="{COLOURS[role[c]]}"];' for c in layer)
        lines.append(f"  {{ rank=same; {nodes} }}")
    lines += [f'  "{_name(low)}" -> "{_name(high)}";' for low, high in lattice.edges]
    return "\n".join([*lines, "}", ""])
