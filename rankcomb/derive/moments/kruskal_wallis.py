"""Moments of the Kruskal–Wallis statistic, of any order, in the sample sizes.

With S_i the sum of the centred ranks of group i, H = 12/(N(N+1)) Σ S_i²/n_i. A power of this is a sum
over distinct groups of products of powers of the S_i, and a power of S_i is a sum over distinct members
of products of powers of their ranks. Both kinds of sum over distinct indices reduce to power sums: of
the ranks, which are polynomials in N, and of the sizes, which stay in the answer.
"""

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from sympy.utilities.iterables import partitions

from rankcomb.arguments import whole_number
from rankcomb.counting.costs import rates
from rankcomb.derive.inputs import Expression, read_expressions
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.numerics.rational_functions import factored, from_mpoly, power_sum, to_fraction
from rankcomb.progress import track

Exponents = tuple[int, ...]


def kruskal_wallis_moment(
    r: int, sizes: Iterable[Expression] | str | None = None, central: bool = False
) -> sp.Expr:
    """E[H^r] under the null hypothesis without ties, or E[(H - E H)^r] with `central`.

    `sizes` holds a number or a symbolic expression for each group. Without it the formula is for any
    number C of groups, of sizes n[1], ..., n[C] that add up to N.

    >>> kruskal_wallis_moment(2, [5, 4, 3], central=True)
    977/325
    >>> kruskal_wallis_moment(1, sp.symbols("n1:5"))
    3
    >>> kruskal_wallis_moment(1)
    C - 1
    """
    r = whole_number("the order r", r)
    groups = None if sizes is None else _read_sizes(sizes)
    require_within_limit(
        f"moment {r} of H", seconds=rates.H_MOMENT_SECONDS * rates.H_MOMENT_GROWTH ** min(r, 500)
    )
    N, C = sp.symbols("N C")
    total, count = (N, C) if groups is None else (sp.Add(*groups), sp.Integer(len(groups)))

    def size_sum(exponent: int) -> sp.Expr:
        if groups is None:
            i = sp.Symbol("i")
            return sp.Sum(sp.IndexedBase("n")[i] ** exponent, (i, 1, C))
        return sp.Add(*(size**exponent for size in groups))

    marks = {exponent: sp.Dummy() for exponent in range(-r, r + 1) if exponent not in (0, 1)}
    sums = {**marks, 0: count, 1: N}

    def raw(order: int) -> sp.Expr:
        generators = [sums[exponent] for exponent in range(-order, order + 1)]
        return from_mpoly(_scaled_moment(order), generators) * (12 / (N * (N + 1))) ** order

    if central and r:
        mean = factored(raw(1))
        moment = sp.Add(*(math.comb(r, j) * raw(j) * (-mean) ** (r - j) for j in range(r + 1)))
    else:
        moment = raw(r)
    values = {N: total, **{mark: size_sum(exponent) for exponent, mark in marks.items()}}
    return _by_size_sums(moment, list(marks.values())).xreplace(values)


def _by_size_sums(moment: sp.Expr, marks: list[sp.Dummy]) -> sp.Expr:
    """The layout of the 1952 variance: a factored multiple of each product of power sums of the sizes."""
    top, bottom, generators = to_fraction(moment)
    groups = defaultdict(list)
    for term in sp.Add.make_args(from_mpoly(top, generators)):
        multiple, monomial = term.as_independent(*marks, as_Add=False)
        groups[monomial].append(multiple)
    divisor = from_mpoly(bottom, generators)
    return sp.Add(*(factored(sp.Add(*parts) / divisor) * monomial for monomial, parts in groups.items()))


def _read_sizes(sizes: Iterable[Expression] | str) -> list[sp.Expr]:
    if not isinstance(sizes, Iterable):
        raise InputError(f"sizes must hold one sample size for each group, not {sizes!r}")
    given = sizes.split(",") if isinstance(sizes, str) else sizes
    groups = read_expressions(**{f"size {i}": size for i, size in enumerate(given, 1)})
    if len(groups) < 2:
        raise InputError(f"H compares at least 2 groups, but sizes has {len(groups)}")
    for size in groups:
        if size.is_number and not (size.is_Integer and size > 0):
            raise InputError(f"a sample size must be a positive integer or symbolic, not {size}")
    return groups


@functools.cache
def _scaled_moment(r: int) -> fmpq_mpoly:
    """E[(Σ S_i²/n_i)^r] as a polynomial in the power sums Σ n_i^e, for e = -r, ..., r."""
    ring = fmpq_mpoly_ctx.get(("p", 2 * r + 1), "lex")
    if r == 0:
        return ring.constant(1)
    size_sums = dict(enumerate(ring.gens(), -r))
    over_groups = _distinct_sums(size_sums.__getitem__, ring.constant(1))
    over_ranks = _distinct_sums(_centred_power_sum, fmpq_poly([1]))

    @functools.cache
    def mean_product(exponents: Exponents) -> fmpq_poly:
        # The sum is 0 for each N below the number of ranks drawn, so the division is exact.
        return over_ranks(exponents) // _falling(len(exponents))

    multiples: dict[Exponents, fmpq_poly] = defaultdict(fmpq_poly)
    for shares, ways in track(list(_set_partitions(r)), f"Moment {r} of H"):
        for (of_ranks, of_sizes), weight in _expand_groups(shares).items():
            multiples[of_sizes] += mean_product(of_ranks) * (ways * weight)
    moment = ring.constant(0)
    for of_sizes, multiple in multiples.items():
        in_total = sum(c * size_sums[1] ** power for power, c in enumerate(multiple.coeffs()))
        moment += over_groups(of_sizes) * in_total
    return moment


def _expand_groups(shares: Exponents) -> dict[tuple[Exponents, Exponents], int]:
    """Π (S_i²/n_i)^share over distinct groups, by the exponents of distinct ranks and of the sizes."""
    terms: dict[tuple[Exponents, Exponents], int] = {((), ()): 1}
    for share in shares:
        choices = [
            (blocks, power - share, ways * int(c))
            for blocks, ways in _set_partitions(2 * share)
            for power, c in enumerate(_falling(len(blocks)).coeffs())
            if c
        ]
        grown: dict[tuple[Exponents, Exponents], int] = defaultdict(int)
        for (of_ranks, of_sizes), weight in terms.items():
            for blocks, power, ways in choices:
                grown[tuple(sorted(of_ranks + blocks)), tuple(sorted((*of_sizes, power)))] += weight * ways
        terms = grown
    return terms


def _set_partitions(size: int) -> Iterator[tuple[Exponents, int]]:
    """Each list of block sizes, and how many partitions of a set have it."""
    for counts in partitions(size):
        symmetries = math.prod(math.factorial(b) ** m * math.factorial(m) for b, m in counts.items())
        yield tuple(Counter(counts).elements()), math.factorial(size) // symmetries


def _distinct_sums(power_sums: Callable[[int], Any], one: Any) -> Callable[[Exponents], Any]:
    """The map from (e1, e2, ...) to Σ x_i^e1 x_j^e2 ... over distinct i, j, ..., given each Σ x_i^e."""

    @functools.cache
    def distinct(exponents: Exponents) -> Any:
        if not exponents:
            return one
        *rest, last = exponents
        # Let the last index run freely, and take away the terms in which it meets another.
        total = distinct(tuple(rest)) * power_sums(last)
        for i, exponent in enumerate(rest):
            total = total - distinct(tuple(sorted([*rest[:i], exponent + last, *rest[i + 1 :]])))
        return total

    return distinct


@functools.cache
def _centred_power_sum(exponent: int) -> fmpq_poly:
    """Σ (j - (N+1)/2)^exponent for j = 1..N."""
    shift = fmpq_poly([1, 1]) * fmpq(-1, 2)
    return sum(math.comb(exponent, j) * power_sum(j) * shift ** (exponent - j) for j in range(exponent + 1))


@functools.cache
def _falling(length: int) -> fmpq_poly:
    return math.prod((fmpq_poly([-j, 1]) for j in range(length)), start=fmpq_poly([1]))
