"""Formulas and recurrences that fit a list of rational numbers, simplest kind first."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from rankcomb.derive.guessing.conjectures import TERM, Guess
from rankcomb.derive.guessing.relations import Number, System, least_size, sole_relation
from rankcomb.derive.guessing.solutions import Leg, exponential_formula, product_formulas
from rankcomb.derive.quasipolynomials import QuasiPolynomial
from rankcomb.numerics.rational_functions import evaluate_at, factored, to_rational

MOST_UNKNOWNS = 120
MOST_RATIONAL_UNKNOWNS = 60
MOST_SHARED_COEFFICIENTS = 12
DEFAULT_SPARE = 3
CONVINCING_BITS = 12
# A recurrence that sets in late, or whose leading coefficient vanishes, can pass over a term that does not
# fit. It may do so only this early.
LAST_FREE_OFFSET = 4


@dataclass(frozen=True)
class NumberGuesser:
    values: list[fmpq]
    n: sp.Symbol
    start: int
    confirm: int | None

    @property
    def least_spare(self) -> int:
        return DEFAULT_SPARE if self.confirm is None else self.confirm

    def convincing(self, spare: list[int], pliant: bool = False) -> bool:
        """Whether predicting the terms at these offsets is more than luck. `pliant` kinds need more."""
        if len(spare) < self.least_spare:
            return False
        if self.confirm is not None or len(spare) >= (1 + pliant) * (len(self.values) - len(spare)):
            return True
        # Small steps are easy to hit by chance, so a few of them cannot vouch for a long formula.
        steps = [self.values[i] - self.values[i - 1] for i in spare]
        return sum(step.p.bit_length() + step.q.bit_length() - 1 for step in steps) >= CONVINCING_BITS

    def formula(self) -> Guess | None:
        return self._quasipolynomial() or self._rational()

    def recurrence(self) -> Guess | None:
        return next(filter(None, itertools.starmap(self._recurrence, self._recurrence_shapes())), None)

    def _guess(self, expr: sp.Basic, kind: str, spare: int) -> Guess:
        return Guess(expr, kind, self.n, self.start, spare)

    def _quasipolynomial(self) -> Guess | None:
        for used, period, periodic in sorted(self._quasipolynomial_shapes()):
            spare = list(range(used, len(self.values)))
            if len(spare) < period or not self.convincing(spare, period > 1):
                continue
            fit = self._interpolate(used, period, periodic)
            if all(fit(self.start + i) == self.values[i] for i in spare):
                kind = "quasi-polynomial" if max(fit.waves, default=1) > 1 else "polynomial"
                return self._guess(fit.expr(self.n), kind, len(spare))
            # It fits the head and fails later, as will the larger shapes that contain it.
            break
        return None

    def _quasipolynomial_shapes(self) -> Iterator[tuple[int, int, int]]:
        """(Unknowns, period, count of the low coefficients that are periodic), by vanishing differences."""
        head = self.values[: MOST_UNKNOWNS + 10]
        scale = math.lcm(*(int(value.q) for value in head))
        integers = [int((value * scale).p) for value in head]
        for period in range(1, len(head) // 2 + 1):
            strided = integers
            for periodic in range(1, (len(head) - 1) // period + 1):
                strided = differences = [b - a for a, b in zip(strided, strided[period:], strict=False)]
                for _ in range(MOST_SHARED_COEFFICIENTS if period > 1 else 1):
                    if differences and not any(differences):
                        yield len(head) - len(differences), period, periodic
                        break
                    differences = [b - a for a, b in itertools.pairwise(differences)]
                if not any(strided):
                    break

    def _interpolate(self, used: int, period: int, periodic: int) -> QuasiPolynomial:
        shared = range(periodic, periodic + used - period * periodic)
        rows = [
            [n**j * (n % period == r) for r in range(period) for j in range(periodic)]
            + [n**j for j in shared]
            for n in range(self.start, self.start + used)
        ]
        fit = fmpq_mat(rows).solve(fmpq_mat(used, 1, self.values[:used])).entries()
        top = fit[period * periodic :]
        return QuasiPolynomial.from_table(
            [fmpq_poly(fit[r * periodic : (r + 1) * periodic] + top) for r in range(period)]
        )

    def _rational(self) -> Guess | None:
        most = min(MOST_RATIONAL_UNKNOWNS, len(self.values) - self.least_spare + 1)
        for below in range(1, most - 1):
            system = functools.partial(self._rational_system, below)
            above = least_size(range(most - below - 1), system)
            if above is None or not (relation := sole_relation(system(above))):
                continue
            top, bottom = (
                fmpq_poly(relation.multiples[: above + 1]),
                -fmpq_poly(relation.multiples[above + 1 :]),
            )
            spare = list(range(relation.rows_used, len(self.values)))
            if (
                bottom
                and not self._roots(bottom)
                and all(top(n) == value * bottom(n) for n, value in enumerate(self.values, self.start))
                and self.convincing(spare)
            ):
                formula = factored(evaluate_at(top, self.n) / evaluate_at(bottom, self.n))
                return self._guess(formula, "rational", len(spare))
        return None

    def _rational_system(self, below: int, above: int) -> System:
        def rows(number: Number) -> list[list[Any]]:
            head = enumerate(map(number, self.values[: above + below + 12]), self.start)
            return [[n**j for j in range(above + 1)] + [u * n**j for j in range(below + 1)] for n, u in head]

        return rows

    def _recurrence_shapes(self) -> Iterator[tuple[int, int]]:
        """(Order, degree) of the least relation of order 1, with constant coefficients, and of each order."""
        room = len(self.values) - self.least_spare + 1

        def of_order(order: int) -> Iterator[tuple[int, int]]:
            degrees = range(min(MOST_UNKNOWNS, room - order) // (order + 1))
            if (degree := least_size(degrees, lambda d: self._recurrence_system(order, d))) is not None:
                yield order, degree

        yield from of_order(1)
        orders = range(1, min(MOST_UNKNOWNS, (room + 1) // 2))
        if (order := least_size(orders, lambda r: self._recurrence_system(r, 0))) is not None:
            yield order, 0
        for order in range(2, min(MOST_UNKNOWNS // 2, room // 3 + 1)):
            yield from of_order(order)

    def _recurrence_system(self, order: int, degree: int) -> System:
        def rows(number: Number) -> list[list[Any]]:
            # Zeros tell little, so as many rows again are taken.
            length = (order + 1) * (degree + 1) + order + 10
            head = [number(value) for value in self.values[: length + self.values[:length].count(0)]]
            powers = ([number(fmpq(n)) ** j for j in range(degree + 1)] for n in itertools.count(self.start))
            return [
                [u * power for u in head[i : i + order + 1] for power in row]
                for i, row in zip(range(len(head) - order), powers, strict=False)
            ]

        return rows

    def _recurrence(self, order: int, degree: int) -> Guess | None:
        if not (relation := sole_relation(self._recurrence_system(order, degree))):
            return None
        size = degree + 1
        multiples = [fmpq_poly(relation.multiples[i * size : (i + 1) * size]) for i in range(order + 1)]
        if not multiples[-1] or functools.reduce(fmpq_poly.gcd, multiples).degree() > 0:
            return None
        singular = [root - self.start for root in self._roots(multiples[-1])]
        windows = [self.values[i : i + order + 1] for i in range(len(self.values) - order)]
        spare = [
            i + order
            for i in range(relation.rows_used, len(windows))
            if i not in singular and any(windows[i])
        ]
        passed_over = next(i for i, multiple in enumerate(multiples) if multiple)
        if max([passed_over, *(i + order for i in singular)]) > LAST_FREE_OFFSET or not self.convincing(
            spare, order + degree > 1
        ):
            return None
        for n, window in enumerate(windows, self.start):
            if sum(multiple(n) * u for multiple, u in zip(multiples, window, strict=True)):
                return None
        if order == 1 and multiples[0] and not singular:
            ratio = factored(-evaluate_at(multiples[0], self.n) / evaluate_at(multiples[1], self.n))
            formula = product_formulas(to_rational(self.values[0]), [Leg(ratio, self.n, self.start)])[0]
            return self._guess(formula, "hypergeometric", len(spare))
        constants = [multiple[0] for multiple in multiples]
        if degree == 0 and (solved := exponential_formula(constants, self.values, self.n, self.start)):
            return self._guess(*solved, len(spare))
        initial = {self.start + i: to_rational(self.values[i]) for i in _initial_offsets(order, singular)}
        equation = recurrence_equation([evaluate_at(multiple, self.n) for multiple in multiples], self.n)
        return Guess(equation, "recurrence", self.n, self.start, len(spare), initial)

    def _roots(self, polynomial: fmpq_poly) -> list[int]:
        return [int(root.p) for root, _ in polynomial.roots() if root.q == 1 and root >= self.start]


def _initial_offsets(order: int, singular: list[int]) -> list[int]:
    return [*range(order), *(offset + order for offset in sorted(singular))]


def recurrence_equation(
    multiples: list[sp.Expr], n: sp.Symbol, finish: Callable[[sp.Expr], sp.Expr] = lambda expr: expr
) -> sp.Eq:
    """Σ multiples[i] u(n + i) = 0 with whole coefficients, and the last term alone on the left."""
    numbers = [c for multiple in multiples if multiple for c in multiple.as_coefficients_dict().values()]
    scale = sp.Rational(math.lcm(*(c.q for c in numbers)), math.gcd(*(c.p for c in numbers)))
    if factored(multiples[-1]).as_coeff_Mul()[0] < 0:
        scale = -scale
    *lower, last = multiples
    right = sp.Add(*(finish(factored(-scale * multiple)) * TERM(n + i) for i, multiple in enumerate(lower)))
    return sp.Eq(finish(factored(scale * last)) * TERM(n + len(lower)), right, evaluate=False)
