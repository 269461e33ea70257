"""Gosper's algorithm with free weights, for the shifts k -> k + 1 and q^k -> q * q^k alike.

Given terms t_j(k), it finds weights p_j free of k and a G with sum_j p_j t_j(k) = G(k+1) - G(k).
One term gives Gosper's algorithm; the terms F(n+j, k) give Zeilberger's. Nothing here is trusted.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpz_mpoly

from rankcomb.prover.kernel.field import CONTEXT, GENERATORS, Field, Ratio, Variable, constant, factor, times
from rankcomb.prover.kernel.normal import Atoms, Form
from rankcomb.prover.summation.linear_algebra import cleared, common_denominator, null_vector, primitive_scale

MAX_DEGREE = 60
ZERO = CONTEXT.constant(0)


class NotHypergeometric(Exception):
    pass


class Telescoper(NamedTuple):
    weights: list[Ratio]
    antidifference: Form


def coefficients(polynomial: fmpz_mpoly, generator: fmpz_mpoly) -> list[fmpz_mpoly]:
    """From the constant term up."""
    found = []
    while not polynomial.is_zero():
        polynomial, remainder = divmod(polynomial, generator)
        found.append(remainder)
    return found


@dataclass
class Shift:
    """The step of the index, as it acts on one variable X: X + 1, or q * X."""

    field: Field
    variable: Variable

    def __post_init__(self) -> None:
        self.generator = self.field.variable(*self.variable).num
        self.q = None if self.variable.base is None else self.field.base(self.variable.base)

    def coefficients(self, polynomial: fmpz_mpoly) -> list[fmpz_mpoly]:
        return coefficients(polynomial, self.generator)

    def image(self, steps: int = 1) -> Ratio:
        return Ratio(self.generator + steps) if self.q is None else Ratio(self.generator) * self.q**steps

    def moved(self, polynomial: fmpz_mpoly, steps: int) -> Ratio:
        image, total = self.image(steps), constant(0)
        for coefficient in reversed(self.coefficients(polynomial)):
            total = total * image + Ratio(coefficient)
        return total

    def logarithm(self, ratio: Ratio) -> int | None:
        """The m with ratio = q^m."""
        if len(ratio.num) != 1 or len(ratio.den) != 1:
            return None
        exponents, rest = self.field.exponents(ratio)
        if rest != 1 or set(exponents) - {self.variable.base} or any(e.degree for e in exponents.values()):
            return None
        return int(sum(exponent.constant for exponent in exponents.values()))

    def distance(self, start: fmpz_mpoly, end: fmpz_mpoly) -> int | None:
        """The h >= 0 for which moving the irreducible `start` by h gives a multiple of `end`."""
        a, b = self.coefficients(start), self.coefficients(end)
        degree = len(a) - 1
        if len(b) != len(a) or degree < 1 or (self.q is not None and (a[0].is_zero() or b[0].is_zero())):
            return None
        if self.q is None:
            total = (Ratio(b[-2], b[-1]) - Ratio(a[-2], a[-1])).number()
        else:
            total = self.logarithm(Ratio(b[-1] * a[0], b[0] * a[-1]))
        if total is None or total < 0 or total % degree or total > degree * MAX_DEGREE:
            return None
        steps = int(total // degree)
        quotient = self.moved(start, steps) / Ratio(end)
        return (
            steps
            if len(self.coefficients(quotient.num)) == len(self.coefficients(quotient.den)) == 1
            else None
        )

    def degrees(self, a: fmpz_mpoly, b: fmpz_mpoly, right: list[fmpz_mpoly]) -> range:
        """The powers of X that a solution x of a * x(next X) - b * x = right can have."""
        top, bottom, sides = self.coefficients(a), self.coefficients(b), [self.coefficients(p) for p in right]
        high = max(map(len, sides)) - max(len(top), len(bottom))
        if self.q is None:
            if len(top) == len(bottom) and top[-1] == bottom[-1]:
                special = Ratio(bottom[-2] - top[-2], top[-1]).number() if len(top) > 1 else 0
                high = max(high + 1, special if isinstance(special, int) and special <= MAX_DEGREE else 0)
            return range(high + 1)
        low = min(map(_order, sides)) - min(_order(top), _order(bottom))
        if len(top) == len(bottom) and (m := self.logarithm(Ratio(bottom[-1], top[-1]))) is not None:
            high = max(high, m)
        first = _order(top)
        if first == _order(bottom) and (m := self.logarithm(Ratio(bottom[first], top[first]))) is not None:
            low = min(low, m)
        return range(low, high + 1)


def _order(coefficients: list[fmpz_mpoly]) -> int:
    return next((i for i, c in enumerate(coefficients) if not c.is_zero()), MAX_DEGREE)


class _Part(NamedTuple):
    """The terms numerators[j] * H, for H = scale * atoms with H(k+1)/H(k) = ratio."""

    atoms: Atoms
    scale: Ratio
    ratio: Ratio
    numerators: list[fmpz_mpoly]
    shift: Shift


def telescope(field: Field, index: str, terms: Sequence[Form], next_first: Form) -> Telescoper | None:
    """Weights, the first nonzero, and an antidifference. `next_first` is terms[0] at index + 1."""
    equations = [_Equation(part) for part in _parts(field, index, terms, next_first)]
    unknowns = sum(len(equation.degrees) for equation in equations)
    rows, before = [], 0
    for equation in equations:
        after = unknowns - before - len(equation.degrees)
        rows += [[ZERO] * before + xs + [ZERO] * after + weights for xs, weights in equation.rows()]
        before += len(equation.degrees)
    solution = null_vector(rows, unknowns + len(terms))
    if solution is None:
        return None
    weights = solution[unknowns:][::-1]
    scale, values = primitive_scale(weights), iter(solution)
    parts = [
        equation.antidifference(list(itertools.islice(values, len(equation.degrees))))
        for equation in equations
    ]
    return Telescoper([weight * scale for weight in weights], sum(parts, Form.of(0)) * scale)


def _parts(field: Field, index: str, terms: Sequence[Form], next_first: Form) -> Iterator[_Part]:
    """Split the terms into parts that are dissimilar, and that each move with a single variable."""
    classes = set(terms[0].terms)
    if set(next_first.terms) != classes or any(not classes.issuperset(term.terms) for term in terms):
        raise NotHypergeometric
    plain = Shift(field, Variable(None, index))
    shifts = {v: Shift(field, v) for v in list(field.variables) if v.integer == index}
    images = list(GENERATORS)
    for variable, shift in shifts.items():
        images[field.variables.index(variable)] = shift.image().num

    def advanced(ratio: Ratio) -> Ratio:
        return Ratio(ratio.num.compose(*images), ratio.den.compose(*images))

    for atoms, first in terms[0].terms.items():
        ratios = [term.terms.get(atoms, constant(0)) for term in terms]
        scale = Ratio(common_denominator(ratios)) ** -1
        ratio = next_first.terms[atoms] / advanced(first / scale) / scale
        moving = [shifts[v] for v in field.used(ratio.num, ratio.den) if v in shifts]
        main = moving[0] if moving else shifts[plain.variable]
        if len(moving) > 1:
            raise NotHypergeometric
        pieces = [(constant(1), cleared(ratios))]
        for other in shifts.values():
            if other is not main:
                pieces = [piece for known in pieces for piece in _by_powers(*known, other)]
        for monomial, numerators in pieces:
            yield _Part(atoms, scale * monomial, ratio * advanced(monomial) / monomial, numerators, main)


def _by_powers(
    monomial: Ratio, numerators: list[fmpz_mpoly], shift: Shift
) -> Iterator[tuple[Ratio, list[fmpz_mpoly]]]:
    for degree, row in enumerate(itertools.zip_longest(*map(shift.coefficients, numerators), fillvalue=ZERO)):
        if degree and shift.q is None:
            raise NotHypergeometric
        if any(not entry.is_zero() for entry in row):
            yield monomial * Ratio(shift.generator) ** degree, list(row)


class _Equation:
    """Gosper's equation a * x(k+1) - b * x(k) = c * sum_j p_j numerators[j], with G = b * x * H / c."""

    def __init__(self, part: _Part) -> None:
        self.part, shift = part, part.shift
        remaining, self.c = part.ratio, CONTEXT.constant(1)
        above, below = (dict(enumerate(factor(side)[1])) for side in (remaining.num, remaining.den))
        pairs = [(shift.distance(below[j][0], above[i][0]), i, j) for i in above for j in below]
        for steps, i, j in sorted((h, i, j) for h, i, j in pairs if h is not None):
            count = min(above[i][1], below[j][1])
            above[i], below[j] = (above[i][0], above[i][1] - count), (below[j][0], below[j][1] - count)
            for step in range(steps):
                self.c = times(self.c, shift.moved(below[j][0], step).num ** count)
        remaining = remaining * Ratio(self.c) / shift.moved(self.c, 1)
        self.b = shift.moved(remaining.den, -1)
        # In the q case b has a power of q below, which is multiplied out of the equation.
        self.sides = times(remaining.num, self.b.den), self.b.num
        self.right = [times(times(self.c, self.b.den), numerator) for numerator in part.numerators]
        self.degrees = shift.degrees(*self.sides, self.right)[::-1]
        if len(self.degrees) > 2 * MAX_DEGREE:
            raise NotHypergeometric

    def rows(self) -> Iterator[tuple[list[fmpz_mpoly], list[fmpz_mpoly]]]:
        """For each power of X, the coefficients of the unknowns of x, and of the weights in reverse."""
        shift, (a, b) = self.part.shift, map(Ratio, self.sides)
        image, x = shift.image(), Ratio(shift.generator)
        columns = [a * image**degree - b * x**degree for degree in self.degrees]
        columns += [Ratio(-right) for right in reversed(self.right)]
        for row in itertools.zip_longest(*map(shift.coefficients, cleared(columns)), fillvalue=ZERO):
            yield list(row[: len(self.degrees)]), list(row[len(self.degrees) :])

    def antidifference(self, values: list[Ratio]) -> Form:
        generator = Ratio(self.part.shift.generator)
        x = sum((value * generator**d for value, d in zip(values, self.degrees, strict=True)), constant(0))
        return Form({self.part.atoms: x * self.b * self.part.scale / Ratio(self.c)})
