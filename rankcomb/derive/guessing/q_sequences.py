"""q-products and q-recurrences that fit a list of polynomials, or rational functions, in q.

The unknown relation is Σ c[i,j,l] q^l x^j u(n+i) = 0 with x = q^(n - start). Each term is tried at many
values of q, so a few terms fix many unknowns.
"""

import functools
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from rankcomb.derive.guessing.conjectures import Guess
from rankcomb.derive.guessing.number_sequences import recurrence_equation
from rankcomb.derive.guessing.relations import Number, System, least_size, sole_relation
from rankcomb.derive.guessing.solutions import Leg, product_formulas
from rankcomb.numerics.rational_functions import evaluate_at, factored, from_mpoly

DEFAULT_SPARE = 2
# For each order, the highest degrees in q^n and in q.
SHAPES = {1: (12, 20), 2: (6, 14), 3: (4, 10), 4: (3, 10), 5: (2, 10), 6: (2, 10)}
RING = fmpq_mpoly_ctx.get(("x", "q"), "lex")


@dataclass(frozen=True)
class QGuesser:
    values: list[tuple[fmpq_poly, fmpq_poly]]
    q: sp.Symbol
    n: sp.Symbol
    start: int
    confirm: int | None

    @property
    def least_spare(self) -> int:
        return DEFAULT_SPARE if self.confirm is None else self.confirm

    def recurrence(self) -> Guess | None:
        return next(filter(None, map(self._of_order, SHAPES)), None)

    def _of_order(self, order: int) -> Guess | None:
        windows = [self._window(i, order) for i in range(len(self.values) - order)]
        most_x, most_q = SHAPES[order]
        in_x = least_size(
            range(min(most_x + 1, len(windows) - self.least_spare)), lambda j: _system(windows, j, most_q)
        )
        if in_x is None:
            return None
        in_q = least_size(range(most_q + 1), functools.partial(_system, windows, in_x))
        if in_q is None or not (relation := sole_relation(_system(windows, in_x, in_q))):
            return None
        unknowns = iter(relation.multiples)
        multiples = [
            RING.from_dict({(j, power): next(unknowns) for j in range(in_x + 1) for power in range(in_q + 1)})
            for _ in range(order + 1)
        ]
        used = -(-relation.rows_used // _points(windows, in_x, in_q))
        spare = sum(any(window) for window in windows[used:])
        if spare < self.least_spare or not _determines(multiples, windows):
            return None
        x = sp.Dummy()

        def in_n(expr: sp.Expr) -> sp.Expr:
            return sp.powsimp(expr.xreplace({x: self.q ** (self.n - self.start)}), deep=True, combine="exp")

        weights = [from_mpoly(multiple, [x, self.q]) for multiple in multiples]
        if order == 1 and multiples[0]:
            ratio = in_n(factored(-weights[0] / weights[1]))
            formula = product_formulas(self._term(0), [Leg(ratio, self.n, self.start)])[0]
            return Guess(formula, "q-product", self.n, self.start, spare)
        equation = recurrence_equation(weights, self.n, in_n)
        initial = {self.start + i: self._term(i) for i in range(order)}
        return Guess(equation, "q-recurrence", self.n, self.start, spare, initial)

    def _window(self, offset: int, order: int) -> list[fmpq_poly]:
        """Consecutive terms, times their common denominator."""
        terms = self.values[offset : offset + order + 1]
        common = functools.reduce(lambda p, q: p * q // p.gcd(q), (bottom for _, bottom in terms))
        return [top * (common // bottom) for top, bottom in terms]

    def _term(self, offset: int) -> sp.Expr:
        top, bottom = self.values[offset]
        return evaluate_at(top, self.q) / evaluate_at(bottom, self.q)


def _fitted(windows: list[list[fmpq_poly]], in_x: int) -> list[list[fmpq_poly]]:
    return windows[: (in_x + 1) * (len(windows[0]) - 1) + 8]


def _points(windows: list[list[fmpq_poly]], in_x: int, in_q: int) -> int:
    """How many values of q each window is tried at: enough for the first in_x + 1 to fix all unknowns."""
    return len(windows[0]) * (in_q + 1) + 2


def _system(windows: list[list[fmpq_poly]], in_x: int, in_q: int) -> System:
    def rows(number: Number) -> list[list[Any]]:
        result = []
        points = _points(windows, in_x, in_q)
        for offset, window in enumerate(_fitted(windows, in_x)):
            for q in range(2 + offset, 2 + offset + points):
                in_point = [number(fmpq(q)) ** power for power in range(in_q + 1)]
                x = number(fmpq(q)) ** offset
                scaled = [u * x**j for u in (number(term(q)) for term in window) for j in range(in_x + 1)]
                result.append([u * power for u in scaled for power in in_point])
        return result

    return rows


def _determines(multiples: list[fmpq_mpoly], windows: list[list[fmpq_poly]]) -> bool:
    """Whether the relation holds exactly on every window, and never loses its last term."""

    def at(multiple: fmpq_mpoly, offset: int) -> fmpq_poly:
        return sum(
            (fmpq_poly([c]).left_shift(int(j * offset + k)) for (j, k), c in multiple.terms()), fmpq_poly()
        )

    # Past its degree in q, no two terms of the last multiple can cancel.
    if not all(at(multiples[-1], offset) for offset in range(max(multiples[-1].degrees()[1], 0) + 1)):
        return False
    return not any(
        sum(at(multiple, offset) * term for multiple, term in zip(multiples, window, strict=True))
        for offset, window in enumerate(windows)
    )
