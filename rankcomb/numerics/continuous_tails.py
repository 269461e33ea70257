"""Upper tails of the normal, χ² and beta laws, as logarithms, so that they cannot underflow."""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import arb, fmpq

from rankcomb.errors import UnsupportedError
from rankcomb.numerics.precision import working_precision

# Past this deviate the tail nears the end of the floats.
LARGEST_FLOAT_DEVIATE = 30


def log_normal_tail(z: float) -> float:
    """log P(Z ≥ z).

    >>> round(math.exp(log_normal_tail(1.96)), 4), round(log_normal_tail(100))
    (0.025, -5006)
    """
    if z < LARGEST_FLOAT_DEVIATE:
        return math.log(math.erfc(z / math.sqrt(2)) / 2)
    return _settled_log(lambda: (arb(z) / arb(2).sqrt()).erfc() / 2)


def log_chi_square_tail(statistic: Fraction | int, freedom: Fraction | int) -> float:
    """log P(χ² ≥ statistic). The degrees of freedom need not be whole."""
    return _settled_log(lambda: (_ball(statistic) / 2).gamma_upper(_ball(freedom) / 2, regularized=1))


def log_beta_tail(x: Fraction, a: Fraction, b: Fraction) -> float:
    """log P(B ≥ x), for B with a density in proportion to x^(a−1)·(1−x)^(b−1), and x < 1."""
    return _settled_log(lambda: _ball(1 - x).beta_lower(_ball(b), _ball(a), regularized=True)) if x else 0.0


def _ball(value: Fraction | int) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


def _settled_log(probability: Callable[[], arb]) -> float:
    """At a precision that is raised until all the digits are right."""
    for doublings in range(12):
        with working_precision(96 << doublings):
            ball = probability()
            if ball.rel_accuracy_bits() > 53:
                return min(0.0, float(ball.log()))
    raise UnsupportedError("the approximation cannot be evaluated accurately at these sizes")
