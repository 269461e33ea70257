"""Solutions of recurrences with constant coefficients, as sums of powers."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpz_poly

from rankcomb.prover.kernel.field import Field, Ratio, constant, factor
from rankcomb.prover.kernel.normal import Normaliser
from rankcomb.prover.kernel.refusals import NeedsCase, Residues
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.summation.gosper import coefficients
from rankcomb.prover.summation.linear_algebra import cleared, null_vector
from rankcomb.prover.summation.rebuilding import ratio_term
from rankcomb.symbolic.algebra import add, mul, power
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import Number, Term

MAX_PERIOD = 6


class Solution(NamedTuple):
    """n^degree root^n, times a cycle of numbers."""

    root: Ratio
    degree: int
    cycle: tuple[int, ...] = (1,)

    def at(self, n: int) -> Ratio:
        return self.root**n * (n**self.degree * self.cycle[n % len(self.cycle)])


class Characteristic:
    """The equation weights[0] S(n) + weights[1] S(n-1) + ... = 0, with constant weights.

    `solutions` are those from rational roots and roots of unity. `nonlinear` holds the monic
    factors of higher degree.
    """

    def __init__(self, weights: Sequence[Ratio], root: Ratio) -> None:
        polynomial = sum((w * root**d for d, w in enumerate(reversed(weights)) if w), constant(0))
        self.solutions: list[Solution] = []
        self.nonlinear: list[list[Ratio]] = []
        for part, count in factor(polynomial.num)[1]:
            *lower, top = coefficients(part, root.num)
            monic = [Ratio(c, top) for c in lower]
            if len(monic) == 1:
                self.solutions += [Solution(-monic[0], degree) for degree in range(count)]
            elif monic:
                self.nonlinear.append(monic)
                self.solutions += [Solution(constant(1), d, c) for c in _cycles(monic) for d in range(count)]

    def multiples(self, values: Sequence[Ratio | Number], start: int = 0) -> list[Ratio]:
        """How much of each solution it takes to have `values` at start, start + 1, ..."""
        rows = [
            cleared([*(solution.at(n) for solution in self.solutions), constant(0) - value])
            for n, value in enumerate(values, start)
        ]
        multiples = null_vector(rows, len(values) + 1)
        assert multiples is not None  # the solutions are independent
        return multiples[:-1]


class Exponentials:
    """The solutions of a recurrence as terms, over the rational functions.

    It is falsy unless the weights are constant and all roots are rational. Where only a power of a root
    is, it asks for cases by the remainder of n, which is `name`.
    """

    def __init__(self, weights: Sequence[Term], region: Region, name: str) -> None:
        normaliser = Normaliser(region)
        self.field: Field = normaliser.field
        self.equation: Characteristic | None = None
        ratios = [None if weight.free & region.variables else normaliser.ratio(weight) for weight in weights]
        if None in ratios or not (ratios[0] and ratios[-1]):
            return
        equation = Characteristic([w or constant(0) for w in ratios], self.field.variable(None, name))
        if not (periods := list(map(_period, equation.nonlinear))):
            self.equation = equation
        elif all(periods):
            raise NeedsCase(Residues(name, max(periods)))

    def __bool__(self) -> bool:
        return bool(self.equation and self.equation.solutions)

    def through(self, values: Sequence[Term], steps: Polynomial) -> Term:
        """The solution that takes `values` at steps = 0, 1, ..."""
        assert self.equation is not None
        parts = []
        for place, value in enumerate(values):
            multiples = self.equation.multiples([int(i == place) for i in range(len(values))])
            for multiple, (root, degree, _) in zip(multiples, self.equation.solutions, strict=True):
                growth = mul(power(steps, degree), power(ratio_term(root, self.field), steps))
                parts.append(mul(value, ratio_term(multiple, self.field), growth))
        return add(*parts)


def _cycles(monic: list[Ratio]) -> list[tuple[int, ...]]:
    """The periodic solutions that belong to a factor, if it is cyclotomic."""
    numbers = [c.number() for c in monic]
    if not all(isinstance(c, int) for c in numbers) or not (d := fmpz_poly([*numbers, 1]).is_cyclotomic()):
        return []
    cycle = (fmpz_poly([1]).left_shift(d) - 1) // fmpz_poly([*numbers, 1])
    return [tuple(int(cycle[(r + j) % d]) for r in range(d)) for j in range(len(monic))]


def _period(monic: list[Ratio]) -> int:
    """The least d for which t^d is constant modulo t^len(monic) + ... + monic[1] t + monic[0], or 0."""
    remainder = [constant(int(i == 0)) for i in range(len(monic))]
    for exponent in range(1, MAX_PERIOD + 1):
        *lower, top = constant(0), *remainder
        remainder = [c - top * m for c, m in zip(lower, monic, strict=True)]
        if not any(remainder[1:]):
            return exponent
    return 0
