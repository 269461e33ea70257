"""The limit laws. Their tails are fractions of floating-point precision, so that they cannot underflow."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rankcomb.counting.tails import fraction_from_log
from rankcomb.inference.pvalues import Event, LimitLaw
from rankcomb.inference.shapes import Shape
from rankcomb.numerics.continuous_tails import log_chi_square_tail, log_normal_tail


def normal_limit(event: Event, variance: Fraction, shape: Shape, continuity: Fraction | int = 0) -> LimitLaw:
    excess = event.observed - event.mean
    side = {"less": -1, "greater": 1}.get(event.alternative, (excess > 0) - (excess < 0))
    z = deviate(excess - side * continuity, variance) or 0.0
    return LimitLaw(event.probability(Normal(event.mean, variance, continuity)), shape, z)


def chi_square_limit(statistic: Fraction, shape: Shape) -> LimitLaw:
    pvalue = fraction_from_log(log_chi_square_tail(statistic, shape.freedom))
    return LimitLaw(pvalue, shape, df=shape.freedom)


class Normal(NamedTuple):
    """A normal law in place of a discrete one; each tail is widened by `continuity`."""

    mean: Fraction | int
    variance: Fraction
    continuity: Fraction | int = 0

    def cdf(self, x: Fraction | int) -> Fraction:
        return self._beyond(self.mean - x)

    def at_least(self, x: Fraction | int) -> Fraction:
        return self._beyond(x - self.mean)

    def _beyond(self, excess: Fraction | int) -> Fraction:
        return normal_tail(deviate(excess - self.continuity, self.variance))


def deviate(excess: Fraction | int, variance: Fraction) -> float:
    """excess / sqrt(variance), for numbers of any length. A constant is beyond every bound that it meets."""
    size = math.sqrt(excess * excess / variance) if variance else 40.0
    return size if excess > 0 else -size


def normal_tail(z: float) -> Fraction:
    return fraction_from_log(log_normal_tail(z))


def both_tail(a: float, b: float, correlation: float) -> Fraction:
    """P(X >= a and Y >= b) for standard normal X and Y, by Gauss's rule over X on panels that grow."""
    a, b = max(a, b, -10.0), min(a, b)
    spread = math.sqrt(max(1 - correlation**2, 1e-6))
    edges = a + np.concatenate([[0], np.geomspace(1e-7, 0.1, 20), np.arange(0.2, 10 + max(0, -a), 0.1)])
    nodes, weights = np.polynomial.legendre.leggauss(8)
    halves = np.diff(edges)[:, None] / 2
    x = (edges[:-1, None] + halves * (nodes + 1)).ravel()
    logs = np.array([log_normal_tail((b - correlation * point) / spread) for point in x.tolist()]) - x * x / 2
    area = float(np.exp(logs - logs.max()) @ (halves * weights).ravel()) / math.sqrt(2 * math.pi)
    return min(Fraction(1), fraction_from_log(float(logs.max()) + math.log(area)))


def largest_deviate_tail(z: float, number: int) -> Fraction:
    """The chance that the largest of `number` exchangeable normal sums with a fixed total is z sd high."""
    bound = number * normal_tail(z)
    if bound < 1e-4:
        # Two negatively correlated sums are both this high too seldom to change the fifth digit.
        return bound
    if z <= 0:
        return Fraction(1)
    # The sums are independent normals given a total of 0. So the chance that none exceeds the cut is
    # the density at 0 of the total of truncated normals, over that of the total of whole ones.
    cut = z * math.sqrt(1 - 1 / number)
    step = cut / math.ceil(cut / 0.004)
    length = 2 ** math.ceil(math.log2(min(24 * math.sqrt(number) / step, 2**22)))
    places = np.fft.fftfreq(length, 1 / length).round()
    density = np.exp(-((places * step) ** 2) / 2)
    truncated = density * (1 + np.sign(round(cut / step) - places)) / 2
    below, whole = ((np.fft.fft(part / density.sum()) ** number).sum().real for part in (truncated, density))
    return Fraction(min(1.0, 1 - below / whole))
