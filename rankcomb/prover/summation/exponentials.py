"""Solutions of recurrences with constant coefficients, as sums of powers."""

from collections.abc import Sequence

from rankcomb.prover.kernel.field import Field, Ratio, constant, factor
from rankcomb.prover.kernel.normaliser import Normaliser
from rankcomb.prover.kernel.refusals import NeedsCase, Residues
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.summation.gosper import coefficients
from rankcomb.prover.summation.linear_algebra import cleared, null_vector
from rankcomb.prover.summation.rebuilding import ratio_term
from rankcomb.symbolic.algebra import add, mul, power
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import Term

MAX_PERIOD = 6


class Exponentials:
    """The solutions n^d r^n of weights[0] S(n) + weights[1] S(n-1) + ... = 0, over the rational functions.

    It is falsy unless the weights are constant and all roots r are rational. Where only a power of a root
    is, it asks for cases by the remainder of n, which is `name`.
    """

    def __init__(self, weights: Sequence[Term], region: Region, name: str) -> None:
        normaliser = Normaliser(region)
        self.field: Field = normaliser.field
        self.solutions: list[tuple[Ratio, int]] = []
        ratios = [None if weight.free & region.variables else normaliser.ratio(weight) for weight in weights]
        if None in ratios or not (ratios[0] and ratios[-1]):
            return
        root = self.field.variable(None, name)
        characteristic = sum((w * root**d for d, w in enumerate(reversed(ratios)) if w), constant(0))
        factors = [(coefficients(part, root.num), count) for part, count in factor(characteristic.num)[1]]
        periods = [_period([Ratio(c, part[-1]) for c in part[:-1]]) for part, _ in factors if len(part) > 2]
        if not periods:
            self.solutions = [
                (-Ratio(*part), degree)
                for part, count in factors
                if len(part) == 2
                for degree in range(count)
            ]
        elif all(periods):
            raise NeedsCase(Residues(name, max(periods)))

    def __bool__(self) -> bool:
        return bool(self.solutions)

    def through(self, values: Sequence[Term], steps: Polynomial) -> Term:
        """The solution that takes `values` at steps = 0, 1, ..."""
        parts = []
        for place, value in enumerate(values):
            rows = [
                cleared([*(root**i * i**degree for root, degree in self.solutions), constant(-(i == place))])
                for i in range(len(values))
            ]
            multiples = null_vector(rows, len(values) + 1)
            assert multiples is not None  # the solutions are independent
            for multiple, (root, degree) in zip(multiples, self.solutions, strict=False):
                growth = mul(power(steps, degree), power(ratio_term(root, self.field), steps))
                parts.append(mul(value, ratio_term(multiple, self.field), growth))
        return add(*parts)


def _period(monic: list[Ratio]) -> int:
    """The least d for which t^d is constant modulo t^len(monic) + ... + monic[1] t + monic[0], or 0."""
    remainder = [constant(int(i == 0)) for i in range(len(monic))]
    for exponent in range(1, MAX_PERIOD + 1):
        *lower, top = constant(0), *remainder
        remainder = [c - top * m for c, m in zip(lower, monic, strict=True)]
        if not any(remainder[1:]):
            return exponent
    return 0
