"""T_m(c), the number of orders that c dominates: four ways to count it, and its generating functions."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from rankcomb.arguments import indeterminate, require_choice, whole_number
from rankcomb.counting import count_below, rank_sums_below, switzer_recursion
from rankcomb.counting.costs import clamped, rates
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.orders.lattices.dominance import build_lattice
from rankcomb.orders.notation import Order, Point, Ranks, Size, read_ranks, read_size
from rankcomb.progress import track

if TYPE_CHECKING:
    import networkx as nx
    import sympy


def count_dominated(c: Order, one_sample: bool = False, method: str = "fast") -> int:
    """T_m(c): the number of orders c′ with c′_j ≤ c_j for every j, c itself included.

    With one sample c′ may be shorter than c, and is matched with the largest ranks of c.
    The methods agree: "fast" (running sums), "switzer" (his (1) and (2)), "grid" (paths in `path_grid`)
    and "lattice" (the down-set in the lattice's graph).

    >>> count_dominated((2, 5, 6, 9, 10, 11, 16))
    1940
    >>> count_dominated((1, 3, 4), one_sample=True, method="lattice")
    14
    """
    ranks = read_ranks(c, None, one_sample)
    require_choice("method", method, ("fast", "switzer", "grid", "lattice"))
    if method == "fast":
        return count_below(ranks, one_sample)
    if method == "lattice":
        return _count_in_lattice(ranks, one_sample)
    by_grid = method == "grid"
    count: Callable[[Ranks], int] = _count_on_grid if by_grid else lambda c: switzer_terms(c).total
    if not one_sample:
        return count(ranks)
    seconds = (_grid_seconds if by_grid else _switzer_seconds)(ranks) * len(ranks) / 2
    require_within_limit(f"the one-sample count by the method {method!r}", seconds=seconds)
    return sum(count(ranks[start:]) for start in range(len(ranks) + 1))


def _count_in_lattice(ranks: Ranks, one_sample: bool) -> int:
    import networkx as nx

    lattice = build_lattice(Size(max(ranks, default=0), None if one_sample else len(ranks)))
    return 1 + len(nx.ancestors(lattice, ranks))


def _count_on_grid(ranks: Ranks) -> int:
    import networkx as nx

    grid = path_grid(ranks)
    paths: dict[Point, int] = {}
    for point in track(nx.topological_sort(grid), "Counting paths", len(grid)):
        paths[point] = sum(paths[before] for before in grid.predecessors(point)) if any(point) else 1
    return paths[max(grid)]


def _grid_points(ranks: Ranks) -> float:
    return clamped(sum(rank - j for j, rank in enumerate(ranks)))


def _grid_seconds(ranks: Ranks) -> float:
    return _grid_points(ranks) * rates.GRID_GRAPH_POINT_SECONDS


def _switzer_seconds(ranks: Ranks) -> float:
    return len(ranks) ** 2 * (rates.SWITZER_TERM_SECONDS + len(ranks) ** 1.5 * rates.SWITZER_BINOMIAL_SECONDS)


def path_grid(c: Order) -> "nx.DiGraph":
    """The grid points on or below the path of c, with edges that go right and up.

    Its paths from (0, 0) to (m, c_m − m) are the orders that c dominates.

    >>> sorted(path_grid((1, 3)))
    [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1)]
    """
    import networkx as nx

    ranks = read_ranks(c)
    gigabytes = _grid_points(ranks) * rates.GRID_GRAPH_POINT_BYTES / rates.GIGABYTE
    require_within_limit("the graph of the grid", seconds=_grid_seconds(ranks), gigabytes=gigabytes)
    heights = [rank - j for j, rank in enumerate(ranks, 1)]
    heights.append(max(heights, default=0))
    grid = nx.DiGraph()
    grid.add_node((0, 0))
    for x, height in enumerate(heights):
        grid.add_edges_from(((x, y), (x, y + 1)) for y in range(height))
        if x < len(ranks):
            grid.add_edges_from(((x, y), (x + 1, y)) for y in range(height + 1))
    return grid


class SwitzerTerms(NamedTuple):
    """T_m(c) = C(c_m, m) − Σ f_j·h_j. The lists hold j = 1, ..., m − 1."""

    total: int
    q: list[Point]
    f: list[int]
    h: list[int]


def switzer_terms(c: Order) -> SwitzerTerms:
    """The points q_j just above the path of c, the f_j paths that first cross at q_j, and the h_j onward.

    >>> switzer_terms((2, 3, 5))
    SwitzerTerms(total=7, q=[(0, 2), (1, 2)], f=[1, 2], h=[1, 1])
    """
    ranks = read_ranks(c)
    require_within_limit(
        "Switzer's recursion (the method 'fast' is quicker)", seconds=_switzer_seconds(ranks)
    )
    total, f, h = switzer_recursion(ranks, math.comb)
    return SwitzerTerms(total, [(j, rank - j) for j, rank in enumerate(ranks[:-1])], f, h)


def switzer_formula(c: int | Sequence[Any]) -> "sympy.Expr":
    """T_m(c) by Switzer's (1) and (2), for ranks that may be sympy expressions.

    A whole number m stands for the symbols c1, ..., cm. The formula holds where the ranks are increasing
    positive integers. `sympy.expand_func` turns it into a polynomial.

    >>> switzer_formula(2)
    binomial(c2, 2) - binomial(-c1 + c2, 2)
    """
    import sympy

    m = len(c) if isinstance(c, tuple | list) else whole_number("m, unless the ranks are listed,", c)
    # Written out, the formula doubles in length with each rank.
    require_within_limit(
        f"Switzer's formula for m = {m}", seconds=2.0 ** min(m, 1000) * rates.SWITZER_FORMULA_TERM_SECONDS
    )
    ranks = list(c) if isinstance(c, tuple | list) else sympy.symbols(f"c1:{m + 1}", seq=True) if m else []
    ranks = [
        rank if getattr(rank, "free_symbols", None) else whole_number("a rank", rank, 1) for rank in ranks
    ]
    for before, rank in zip([0, *ranks], ranks, strict=False):
        if sympy.S(rank - before).is_positive is False:
            raise InputError(f"ranks are positive and increase, but {rank} is not above {before}")
    return switzer_recursion(ranks, sympy.binomial)[0]


def dominated_gf(c: Order, a: Any, one_sample: bool = False) -> "sympy.Expr":
    """Σ a^(rank sum of c′) over the orders c′ that c dominates. At a = 1 it is T_m(c).

    >>> from sympy.abc import a
    >>> dominated_gf((2, 4), a)
    a**6 + 2*a**5 + a**4 + a**3
    """
    return _polynomial(rank_sums_below(read_ranks(c, None, one_sample), one_sample), a)


def rank_gf(size: Any, q: Any) -> "sympy.Expr":
    """The lattice's rank generating function: Σ q^(number of covers from the lowest order up to c).

    >>> from sympy.abc import q
    >>> rank_gf((2, 2), q)
    q**4 + q**3 + 2*q**2 + q + 1
    """
    size = read_size(size)
    return _polynomial(rank_sums_below(size.top, size.one_sample)[sum(size.bottom) :], q)


def _polynomial(coefficients: list[int], variable: Any) -> "sympy.Expr":
    import sympy

    variable = indeterminate(variable)
    return sympy.Add(*(count * variable**power for power, count in enumerate(coefficients) if count))
