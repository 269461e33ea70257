"""Tails of rank sums and signed-rank sums in floating point, with a bound on the error.

A tail is a coefficient of a generating function, so it is Cauchy's integral round a circle. On the circle
through the saddle point (see saddle_point.py) the trapezoid rule needs few nodes. It errs in three ways, and
each is bounded: it adds in the coefficients a whole period away; it skips nodes; and it rounds.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from rankcomb.counting.costs import clamped, rates
from rankcomb.counting.tails.saddle_point import CELLS_PER_TURN, Tilt
from rankcomb.counting.tails.scores import Scores
from rankcomb.errors import TooLargeError
from rankcomb.limits import require_within_limit
from rankcomb.numerics.precision import working_precision
from rankcomb.progress import track

# What aliasing and skipped nodes may each add, relative to the tail.
TOLERANCE = 1e-14
# The rounding allowed for one factor: a few operations and elementary functions, each good to an ulp.
FACTOR_ROUNDING = 8 * 2.0**-53
# A factor this close to 1 all round the circle is left out, and counted in the error.
SETTLED = 1e-32
BATCH = 2**13
FACTORS_PER_LOG = 16
WHAT = "the contour integral"


class Bounded(NamedTuple):
    value: float
    error: float


def fraction_from_log(log: float) -> Fraction:
    """exp(log), also where it is too small for a float."""
    if log > -700:
        return Fraction(math.exp(log))
    with working_precision(96):
        mantissa, exponent = arb(log).exp().mid().man_exp()
    return Fraction(int(mantissa), 1 << -int(exponent))


class ContourTails:
    """The tails of the sum of `size` of the scores, or with `size=None` of each with probability 1/2.

    `relative_error` bounds the error of every tail returned so far.

    >>> tails = ContourTails(Scores.of(range(1, 7)), 2)
    >>> round(float(tails.cdf(5)) * 15, 10), tails.relative_error < 1e-11
    (4.0, True)
    """

    def __init__(self, scores: Scores, size: int | None) -> None:
        cells = CELLS_PER_TURN * clamped(int(scores.steps[-1]))
        seconds = cells * rates.CONTOUR_CELL_SECONDS + len(scores.steps) * rates.CONTOUR_SCORE_SECONDS
        require_within_limit(
            WHAT, seconds=seconds, gigabytes=cells * rates.CONTOUR_CELL_BYTES / rates.GIGABYTE
        )
        self._scores, self._size = scores, size
        self._mean = scores.total * (Fraction(1, 2) if size is None else Fraction(size, scores.number))
        self.relative_error = 0.0

    def cdf(self, x: Fraction | int) -> Fraction:
        return self._tail(self._scores.steps_at_most(x, self._size or 0), lower=True)

    def at_least(self, x: Fraction | int) -> Fraction:
        return self._tail(self._scores.steps_at_most(math.ceil(x) - 1, self._size or 0), lower=False)

    def _tail(self, total: int, lower: bool) -> Fraction:
        """P(sum <= total) or its complement. Only the side away from the mean is integrated."""
        scores, size = self._scores, self._size
        if total < self._mean:
            value, error = _lower_tail(scores, size, total)
        else:
            left_out = None if size is None else scores.number - size
            value, error = _lower_tail(scores, left_out, scores.total - total - 1)
        if lower != (total < self._mean):
            value, error = 1 - value, error * float(value / (1 - value))
        self.relative_error = max(self.relative_error, error + FACTOR_ROUNDING)
        return value


def _lower_tail(scores: Scores, size: int | None, total: int) -> tuple[Fraction, float]:
    """P(sum of steps <= total), and a bound on its relative error."""
    taken = np.diff(np.minimum(np.cumsum(scores.counts), size or 0), prepend=0)
    if total < int(taken @ scores.steps):
        return Fraction(0), 0.0
    tilt = Tilt(scores.steps, scores.counts, size, total).at_saddle()
    # Roughly the probability sought; it only sets how small the neglected parts must be.
    allowed = TOLERANCE / math.sqrt(2 * math.pi * tilt.sum_variance + 1)
    if size is not None:
        allowed /= math.sqrt(2 * math.pi * tilt.count_variance + 1)
    untied = size is not None and scores.consecutive
    integrand = GaussianBinomial(tilt) if untied else Product(tilt, allowed)
    probability = _trapezoid(tilt, integrand, allowed)

    with working_precision(96):
        subsets = arb(2) ** scores.number if size is None else arb.bin_uiui(scores.number, size)
        log = float(sum(map(arb, tilt.psi_terms)) - subsets.log()) + math.log(probability.value)
    rounding = FACTOR_ROUNDING * (sum(map(abs, tilt.psi_terms)) + abs(log) + scores.number)
    return fraction_from_log(log), probability.error / (probability.value - probability.error) + rounding


def _trapezoid(tilt: Tilt, integrand: "Product | GaussianBinomial", allowed: float) -> Bounded:
    """P(K = size, S + Y = total), from the nodes in the cells that matter."""
    period = tilt.sum_period(allowed) | 1  # odd, so that every node but the first has a conjugate twin
    if period * int(np.abs(tilt.steps).max() + 1) >= 2**61:
        raise TooLargeError(f"{WHAT} cannot handle scores this far apart; use another method")
    cells, circle = tilt.cells_that_matter(allowed)
    starts, stops = (np.ceil(edge * (period / circle)).astype(np.int64) for edge in (cells, cells + 1))
    lengths = stops - starts
    number = int(lengths.sum())
    gigabytes = number * rates.CONTOUR_NODE_BYTES / rates.GIGABYTE
    require_within_limit(WHAT, seconds=number * integrand.seconds_per_node, gigabytes=gigabytes)
    nodes = np.arange(number) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)

    ratio = math.exp(-tilt.rate) / -math.expm1(-tilt.rate)
    parts, rounding = [], 0.0
    for batch in track(list(_batches(nodes, integrand.factors)), "Integrating"):
        values, errors = integrand.at(batch, period)
        geometric = np.where(batch == 0, 1, 2) / _stretched(ratio, _angles(batch, period))
        parts.append(float((values * geometric).real.sum()))
        rounding += float((errors * np.abs(geometric)).sum())
    # Once for aliasing in S, once in K, once for the nodes skipped, and once for the factors left out.
    return Bounded(math.fsum(parts) / period, rounding / period + 4 * allowed)


def _batches(nodes: np.ndarray, factors: int) -> Iterator[np.ndarray]:
    length = max(1, BATCH // (factors + 1))
    return (nodes[start : start + length] for start in range(0, len(nodes), length))


def _angles(turns: np.ndarray, period: int) -> np.ndarray:
    """2*pi*turns/period, brought into [-pi, pi] in integers so that no digit is lost."""
    half = period // 2
    return ((turns + half) % period - half).astype(float) * (2 * math.pi / period)


def _stretched(ratio: np.ndarray | float, angles: np.ndarray) -> np.ndarray:
    """(1 - r*exp(i*angle)) / (1 - r) for ratio = r/(1 - r), without cancellation."""
    result = np.empty(angles.shape, complex)
    result.real, result.imag = 1 + 2 * ratio * np.sin(angles / 2) ** 2, -ratio * np.sin(angles)
    return result


def _turned_back(amount: int, nodes: np.ndarray, period: int) -> np.ndarray:
    """exp(-i * amount * angle) at each node."""
    amount %= period
    fits = amount * period < 2**62
    return np.exp(-1j * _angles((nodes if fits else nodes.astype(object)) * amount, period))


class Product:
    """The characteristic function as a product over the scores; a second circle fixes the size."""

    def __init__(self, tilt: Tilt, allowed: float) -> None:
        live = tilt.rarer * tilt.counts > SETTLED
        # A likely score counts as taken, and as given back with its rarer chance.
        self._signs = np.where(tilt.log_odds > 0, -1, 1)[live]
        self._steps, self._counts, self._rarer = tilt.steps[live], tilt.counts[live], tilt.rarer[live]
        self._weights, self._shortfall, self._allowed = tilt.weights[live], tilt.shortfall, allowed
        self._period = 1 if tilt.size is None else tilt.count_period(allowed)
        self.factors = len(self._steps) + self._period
        live_turns = min(self._period, rates.CONTOUR_LIVE_TURNS)
        self.seconds_per_node = (
            rates.CONTOUR_NODE_SECONDS
            + self._period * rates.CONTOUR_TURN_SECONDS
            + len(self._steps)
            * (rates.CONTOUR_FACTOR_SECONDS + live_turns * rates.CONTOUR_TURN_FACTOR_SECONDS)
        )

    def at(self, nodes: np.ndarray, period: int) -> tuple[np.ndarray, np.ndarray]:
        """E[exp(i*angle*(S - total)); K = size] at each node, and a bound on its rounding error."""
        waves = np.exp(1j * _angles(np.outer(nodes, self._steps), period))
        turns = np.arange(self._period)
        spins = np.exp(1j * _angles(turns, self._period))
        envelope = np.exp(np.outer((waves * self._weights).sum(axis=1), spins).real - self._weights.sum())
        rows, columns = np.nonzero(envelope > self._allowed)

        factors = waves[rows] * spins[columns, None]
        factors.imag *= self._signs
        factors *= self._rarer
        factors += 1 - self._rarer
        tied = self._counts > 1
        factors[:, tied] **= self._counts[tied]
        terms = np.zeros(envelope.shape, complex)
        terms[rows, columns] = factors.prod(axis=1)
        count, total = self._shortfall
        values = (terms * _turned_back(count, turns, self._period)).mean(axis=1)
        # An error in one factor is multiplied by the others, whose product is below 2 * envelope.
        errors = 2 * FACTOR_ROUNDING * (int(self._counts.sum()) + 4) * envelope.mean(axis=1)
        return values * _turned_back(total, nodes, period), errors


class GaussianBinomial:
    """Without ties the size is fixed in closed form: the product of (1 - z^(n+i)) / (1 - z^i), i = 1..m."""

    def __init__(self, tilt: Tilt) -> None:
        size = tilt.size or 0
        m, n = sorted((size, len(tilt.steps) - size))
        live = min(m, math.ceil(-math.log(SETTLED) / tilt.rate))
        i = np.arange(1, live + 1)
        self._powers = np.stack([n + i, i])
        complements = -np.expm1(-tilt.rate * self._powers)
        self._ratios = np.exp(-tilt.rate * self._powers) / complements
        self._excess = tilt.total - int(tilt.steps[:size].sum())
        # P(K = size) is the weight of the subsets of this size over the weight of all.
        logs = np.log(complements[0] / complements[1])
        terms = [tilt.rate * self._excess, *(-term for term in tilt.psi_terms[:3])]
        self._chance = math.exp(math.fsum([*logs.tolist(), *terms]))
        self._rounding = float(np.abs(logs).sum()) + sum(map(abs, terms)) + 3 * live + 4
        self.factors = 2 * live
        self.seconds_per_node = rates.CONTOUR_NODE_SECONDS + self.factors * rates.CONTOUR_FACTOR_SECONDS

    def at(self, nodes: np.ndarray, period: int) -> tuple[np.ndarray, np.ndarray]:
        """E[exp(i*angle*(S - total)); K = size] at each node, and a bound on its rounding error."""
        factors = _stretched(self._ratios, _angles(nodes[:, None, None] * self._powers, period))
        # The whole product could overflow on the way, but that of a few quotients cannot.
        starts = np.arange(0, factors.shape[2], FACTORS_PER_LOG)
        logs = np.log(np.multiply.reduceat(factors[:, 0] / factors[:, 1], starts, axis=1))
        values = self._chance * np.exp(logs.sum(axis=1)) * _turned_back(self._excess, nodes, period)
        magnitude = self._rounding + np.abs(logs).sum(axis=1)
        return values, FACTOR_ROUNDING * magnitude * np.abs(values)
