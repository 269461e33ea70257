"""Formulas and recurrences that fit a table of rational numbers in two indices, simplest kind first.

Each relation is fixed without the last row and the last column, and must predict them. Otherwise 2^m·n on
four rows would pass for a cubic in m.
"""

import bisect
import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq

from rankcomb.counting.costs import rates
from rankcomb.derive.confirming import value_at
from rankcomb.derive.guessing.conjectures import TERM, Guess
from rankcomb.derive.guessing.number_sequences import DEFAULT_SPARE
from rankcomb.derive.guessing.relations import Number, System, least_size, sole_relation
from rankcomb.derive.guessing.solutions import Leg, product_formulas
from rankcomb.numerics.rational_functions import factored, to_rational

Pair = tuple[int, int]

MOST_UNKNOWNS = 160
MOST_DEGREE = 16
MOST_RATIO_DEGREE = 8
MOST_RECURRENCE_DEGREE = 3
# The directions of the sloping edges that a table may have, and how many points make an edge.
SLOPES = ((1, -1), (-1, 1), (1, -2), (-2, 1), (2, -1), (-1, 2))
POINTS_ON_AN_EDGE = 3
# How far back the terms of a recurrence lie: Pascal's, lattice paths, wider rows, and two rows.
STEPS: tuple[tuple[Pair, ...], ...] = (
    ((1, 0), (1, 1)),
    ((0, 1), (1, 1)),
    ((1, 0), (0, 1)),
    ((1, 0), (0, 1), (1, 1)),
    ((1, -1), (1, 0), (1, 1)),
    ((1, 0), (1, 1), (1, 2)),
    ((1, 0), (1, 1), (2, 0), (2, 1), (2, 2)),
)


class _Equation(NamedTuple):
    """Σ polynomials[i](at) · values[i] = 0. `last` is the furthest place that it reads."""

    at: Pair
    last: Pair
    values: tuple[fmpq, ...]


class _Fit(NamedTuple):
    polynomials: list[sp.Expr]
    spare: int


@dataclass(frozen=True)
class TableGuesser:
    table: Mapping[Pair, fmpq]
    indices: tuple[sp.Symbol, sp.Symbol]
    confirm: int | None

    @functools.cached_property
    def lines(self) -> list[list[int]]:
        """The values that each index takes."""
        return [sorted(set(values)) for values in zip(*self.table, strict=True)]

    @functools.cached_property
    def edges(self) -> dict[Pair, int]:
        """The least a·m + b·n in the table, for each direction (a, b) in which it has an edge."""
        edges = {(1, 0): self.lines[0][0], (0, 1): self.lines[1][0]}
        for a, b in SLOPES:
            heights = [a * m + b * n for m, n in self.table]
            if heights.count(min(heights)) >= POINTS_ON_AN_EDGE:
                edges[a, b] = min(heights)
        return edges

    def formula(self) -> Guess | None:
        equations = [_Equation(at, at, (fmpq(-1), value)) for at, value in self.table.items()]
        if not any(self.table.values()):
            return (
                self._guess(sp.S.Zero, "polynomial", len(self.table) - 1)
                if self._enough(len(self.table) - 1)
                else None
            )
        # Pascal's triangle, cut after an even number of rows, is a polynomial of two degrees less.
        lengths = list(map(len, self.lines))
        for fit in self._quotients(equations, min(lengths) - 3 if len(self.edges) > 2 else sum(lengths)):
            top, bottom = fit.polynomials
            if all(bottom.xreplace(self._point(at)) for at in self.table):
                return self._guess(
                    factored(top / bottom), "polynomial" if bottom.is_number else "rational", fit.spare
                )
        return None

    def product(self) -> Guess | None:
        """A formula whose ratios along rows and columns are rational. Outer zeros may be left out."""
        nonzero = replace(self, table={at: value for at, value in self.table.items() if value})
        ratios = [nonzero._ratio(step) for step in ((1, 0), (0, 1))] if nonzero.table else [None]
        if not all(ratios):
            return None
        fits = [fit for fit in ratios if fit]
        formulas = list(
            nonzero._products([factored(fit.polynomials[0] / fit.polynomials[1]) for fit in fits])
        )
        inside = replace(self, table={at: value for at, value in self.table.items() if nonzero._contains(at)})
        for guesser, formula in itertools.product((self, inside), formulas):
            if guesser._agrees(formula):
                return guesser._guess(formula, "hypergeometric", min(fit.spare for fit in fits))
        return None

    def recurrence(self) -> Guess | None:
        """First with zeros around the table, which leaves few initial values; then inside its edges."""
        shapes = sorted(
            itertools.product(STEPS, range(MOST_RECURRENCE_DEGREE + 1)),
            key=lambda shape: len(shape[0]) * len(self._monomials(shape[1])),
        )
        found = (self._recurrence(*shape, padded) for padded in (True, False) for shape in shapes)
        return next(filter(None, found), None)

    def _guess(self, expr: sp.Basic, kind: str, spare: int) -> Guess:
        start = self.lines[0][0], self.lines[1][0]
        return Guess(expr, kind, self.indices, start, spare, bounds=self._bounds(self.edges))

    def _bounds(self, edges: Mapping[Pair, int]) -> tuple[sp.Expr, ...]:
        return tuple(_height(direction, self.indices) - least for direction, least in edges.items())

    def _contains(self, at: Pair, edges: Mapping[Pair, int] | None = None) -> bool:
        return all(_height(direction, at) >= least for direction, least in (edges or self.edges).items())

    def _point(self, at: Pair) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.indices, map(sp.Integer, at), strict=True))

    def _enough(self, spare: int) -> bool:
        return spare >= (DEFAULT_SPARE if self.confirm is None else self.confirm)

    def _agrees(self, formula: sp.Expr) -> bool:
        names = [index.name for index in self.indices]
        places = itertools.islice(sorted(self.table, key=sum), rates.MOST_COMPARED_ENTRIES)
        return all(
            value_at(formula, dict(zip(names, at, strict=True))) == to_rational(self.table[at])
            for at in places
        )

    def _ratio(self, step: Pair) -> _Fit | None:
        pairs = ((at, _moved(at, step, 1)) for at in self.table)
        equations = [
            _Equation(at, to, (-self.table[at], self.table[to])) for at, to in pairs if to in self.table
        ]
        return next(self._quotients(equations, MOST_RATIO_DEGREE), None)

    def _products(self, ratios: list[sp.Expr]) -> Iterator[sp.Expr]:
        """From the corner of the table along one edge, and from there across."""
        corner = min(self.table, key=sum)
        for along, across in ((0, 1), (1, 0)):
            on_edge = factored(ratios[along]).subs(self.indices[across], corner[across])
            if on_edge != 0 and not on_edge.has(sp.zoo, sp.nan):
                legs = [
                    Leg(on_edge, self.indices[along], corner[along]),
                    Leg(ratios[across], self.indices[across], corner[across]),
                ]
                yield from product_formulas(to_rational(self.table[corner]), legs, self._bounds(self.edges))

    def _recurrence(self, steps: Sequence[Pair], degree: int, padded: bool) -> Guess | None:
        edges = dict(self.edges)
        if padded:
            # Rows of a triangle are finite, and so are the diagonals of a quadrant.
            level = next(((int(a > 0), int(b > 0)) for a, b in edges if a * b < 0), (1, 1))
            lowest = min(_height(level, at) for at in self.table)
            edges[level] = lowest + max(_height(level, step) for step in steps)
        else:
            edges = {d: least + max(0, *(_height(d, step) for step in steps)) for d, least in edges.items()}
        equations = {at: self._looking_back(at, steps) for at in self.table}
        inner = [equation for at, equation in equations.items() if equation and self._contains(at, edges)]
        if 2 * len(inner) < len(self.table):
            return None  # most of the table would be initial values
        fit = self._fit(inner, [0, *[degree] * len(steps)])
        if fit is None or fit.polynomials[0] == 0:
            return None
        weights = [factored(weight / fit.polynomials[0]) for weight in fit.polynomials[1:]]
        terms = (
            weight * TERM(*_moved(self.indices, step, -1))
            for weight, step in zip(weights, steps, strict=True)
        )
        right = sp.Add(*terms)

        def follows(at: Pair) -> bool:
            equation, point = equations[at], self._point(at)
            values = [to_rational(value) for value in equation.values] if equation else [sp.nan]
            return sum(map(sp.Mul, values, [1, *(weight.xreplace(point) for weight in weights)])) == 0

        while padded and edges[level] > lowest + 1:
            if not all(follows(at) for at in self.table if _height(level, at) == edges[level] - 1):
                break
            edges[level] -= 1
        initial = {
            at: to_rational(self.table[at]) for at in sorted(self.table) if not self._contains(at, edges)
        }
        found = self._guess(sp.Eq(TERM(*self.indices), right, evaluate=False), "recurrence", fit.spare)
        return replace(
            found, initial_values=initial, bounds=self._bounds(edges), support=found.bounds * padded
        )

    def _looking_back(self, at: Pair, steps: Sequence[Pair]) -> _Equation | None:
        places = [_moved(at, step, -1) for step in steps]
        if any(place not in self.table and self._contains(place) for place in places):
            return None
        return _Equation(at, at, (-self.table[at], *(self.table.get(place, fmpq()) for place in places)))

    def _quotients(self, equations: list[_Equation], most: int) -> Iterator[_Fit]:
        """Numerators and denominators up to a degree, with the least degree above for each degree below."""
        counts = [len(self._monomials(degree)) for degree in range(min(most, MOST_DEGREE) + 1)]
        for below, count in enumerate(counts[: MOST_RATIO_DEGREE + 1]):
            degrees = range(bisect.bisect(counts, min(len(equations), MOST_UNKNOWNS) - count))
            above = least_size(degrees, functools.partial(self._quotient_system, equations, below))
            if (
                above is not None
                and (fit := self._fit(equations, [above, below]))
                and fit.polynomials[1] != 0
            ):
                yield fit

    def _quotient_system(self, equations: list[_Equation], below: int, above: int) -> System:
        return self._system(equations, [above, below])

    def _monomials(self, degree: int) -> list[Pair]:
        """Up to this total degree, and low enough in each index to leave its last value spare."""
        powers = (range(min(degree + 1, len(line) - 1)) for line in self.lines)
        return [(i, j) for i, j in itertools.product(*powers) if i + j <= degree]

    def _is_outermost(self, equation: _Equation) -> bool:
        return any(place == line[-1] for place, line in zip(equation.last, self.lines, strict=True))

    def _in_order(self, equations: list[_Equation]) -> list[_Equation]:
        telling = (equation for equation in equations if any(equation.values))
        return sorted(
            telling, key=lambda equation: (self._is_outermost(equation), sum(equation.at), equation.at)
        )

    def _row(self, equation: _Equation, monomials: list[list[Pair]], number: Number) -> list[Any]:
        m, n = equation.at
        values = map(number, equation.values)
        return [
            value * (m**i * n**j) for value, powers in zip(values, monomials, strict=True) for i, j in powers
        ]

    def _system(self, equations: list[_Equation], degrees: list[int]) -> System:
        monomials = list(map(self._monomials, degrees))
        head = self._in_order(equations)[: 2 * sum(map(len, monomials)) + 20]
        return lambda number: [self._row(equation, monomials, number) for equation in head]

    def _fit(self, equations: list[_Equation], degrees: list[int]) -> _Fit | None:
        """The one list of polynomials of these degrees that satisfies all the equations."""
        equations, monomials = self._in_order(equations), list(map(self._monomials, degrees))
        unknowns = sum(map(len, monomials))
        if not 1 < unknowns <= min(len(equations), MOST_UNKNOWNS):
            return None
        relation = sole_relation(self._system(equations, degrees))
        if relation is None or self._is_outermost(equations[relation.rows_used - 1]):
            return None
        rows = (self._row(equation, monomials, fmpq) for equation in equations)
        spare = len(equations) - relation.rows_used
        if not self._enough(spare) or any(sum(map(fmpq.__mul__, relation.multiples, row)) for row in rows):
            return None
        (m, n), multiples = self.indices, map(to_rational, relation.multiples)
        return _Fit(
            [sp.Add(*(next(multiples) * m**i * n**j for i, j in powers)) for powers in monomials], spare
        )


def _height(direction: Pair, at: Sequence[Any]) -> Any:
    return direction[0] * at[0] + direction[1] * at[1]


def _moved(at: Sequence[Any], step: Pair, times: int) -> tuple[Any, Any]:
    return at[0] + times * step[0], at[1] + times * step[1]
