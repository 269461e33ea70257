"""A sum of scores under any densities, from its characteristic function at the frequencies that matter.

Which ones matter shows in a sketch of the law: that of the Markov chain with the true chance of every step.
The sketch enters no result. Frequencies are added for as long as the true terms show that it was too smooth.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from rankcomb.counting import widened_for
from rankcomb.counting.costs import Cost, clamped, rates
from rankcomb.orders.probabilities import EPSILON, QUADRATURE, Estimate, Integrand, halved, warn_if_rough
from rankcomb.orders.walks.chains import chain_law
from rankcomb.orders.walks.collocation import BATCH, Collocation
from rankcomb.orders.walks.panels import NODES, wide_panels
from rankcomb.orders.walks.scoring import Scoring
from rankcomb.progress import track

# The error of a result is taken to be its distance from the one with these fewer nodes a panel.
FEWER_NODES = 12
MOST_HALVINGS = 4
# Below this the sketch's characteristic function is rounding noise.
NOISE = 1e-14
# A filter falls as exp(−k^order). Its error is taken to be its distance from a narrower one.
FILTER_ORDER, NARROWER = 6, 0.75
# A filter spreads the ends of the law, so the period leaves this share of room on either side.
MARGIN = 0.15

# The probabilities of the cuts, from a solver.
Formula = Callable[[Collocation], np.ndarray]


def integrated_cdf(
    scoring: Scoring, cuts: Sequence[int], integrand: Integrand, tolerance: float
) -> list[Estimate]:
    """P(sum ≤ cut) for each cut, to within about the tolerance."""
    size = scoring.size
    edges = wide_panels(integrand, size, tolerance)
    for _ in range(MOST_HALVINGS + 1):
        solver = Collocation(integrand, size, edges, NODES, tolerance)
        formula, omitted = _formula(scoring, cuts, solver, tolerance)
        shares, rough = formula(solver), formula(Collocation(integrand, size, edges, FEWER_NODES, tolerance))
        change = float(np.abs(shares - rough).max())
        if change <= 5 * tolerance + size.N * integrand.doubtful_mass:
            break
        edges = halved(edges)
    # A fifth of the tolerance went to the cells and the tails that were left out.
    error = change + omitted + tolerance / 5 + size.N * (integrand.doubtful_mass + 100 * EPSILON)
    if error > 100 * tolerance:
        warn_if_rough(error)
    return [Estimate(share, error, QUADRATURE) for share in shares.clip(0, 1).tolist()]


def _formula(
    scoring: Scoring, cuts: Sequence[int], solver: Collocation, tolerance: float
) -> tuple[Formula, float]:
    """A formula that is good enough, and its error from leaving out frequencies."""
    scores, kinds = np.unique(scoring.steps, return_inverse=True)
    steps = _Steps(scoring.name, scores, kinds.reshape(scoring.steps.shape))
    if list(cuts) == [0] and scores[0] >= 0:
        # Scores that are not negative add up to 0 only if each is 0: the mean of a product of 0s and 1s.
        solver.cost(2, len(steps.kinds)).require(steps.what)
        return lambda solver: solver.means(steps.kinds, (scores == 0).astype(complex)[:, None]).real, 0.0
    sketch = _sketch(scoring, solver, tolerance)
    places = np.array(
        [min(max(-1, (cut - sketch.least) // sketch.unit), len(sketch.law) - 1) for cut in cuts]
    )
    peaks = _Peaks(_Spectrum(steps, sketch, margin=0), places, tolerance)
    if peaks.count > 2 * BATCH:
        spectrum = _Spectrum(steps, sketch, margin=int(MARGIN * len(sketch.law)))
        if filtered := _filtered(spectrum, sketch, places, solver, tolerance, peaks.count // 2):
            return filtered
    return peaks.formula(solver)


class _Steps(NamedTuple):
    what: str
    scores: np.ndarray  # the distinct ones
    kinds: np.ndarray  # for each step, its place among them


class _Sketch(NamedTuple):
    """`law[t]` is about the probability of the sum least + unit * t."""

    law: np.ndarray
    least: int
    unit: int


def _sketch(scoring: Scoring, solver: Collocation, tolerance: float) -> _Sketch:
    walk, moves, chances = scoring.tight, scoring.moves, solver.step_chances() + 1e-300
    weights = [chances[x, i, k - i] for k, (i, x) in enumerate(zip(moves.placed, moves.is_x, strict=True))]
    span = clamped(walk.span + 1)
    Cost.of(span * rates.SPECTRUM_SECONDS, span * rates.SPECTRUM_BYTES).require(scoring.name)
    negligible = tolerance / (100 * (1 + scoring.size.N) ** 2 * math.sqrt(span))
    return _Sketch(chain_law(scoring.name, walk, weights, walk.span, negligible)[0], walk.least, walk.unit)


class _Spectrum:
    """The characteristic function at the frequencies k/period: the sketch's, and on demand the true one."""

    def __init__(self, steps: _Steps, sketch: _Sketch, margin: int) -> None:
        self._steps, self._sketch, self._margin = steps, sketch, margin
        self.period = _odd_and_smooth(len(sketch.law) + 2 * margin)
        self.sketched = np.fft.rfft(sketch.law, self.period)
        self._known: dict[Collocation, dict[int, complex]] = {}

    def true(self, solver: Collocation, frequencies: np.ndarray) -> np.ndarray:
        (what, scores, kinds), known = self._steps, self._known.setdefault(solver, {})
        new = [k for k in frequencies.tolist() if k not in known]
        # The check with fewer nodes costs nearly as much again.
        solver.cost(2 * len(new), len(kinds)).require(what)
        whole = self.period * self._sketch.unit
        scores = widened_for(scores, whole * self.period) % whole
        for start in track(range(0, len(new), solver.batch), "Frequencies"):
            k = widened_for(np.array(new[start : start + solver.batch]), whole * self.period)
            means = solver.means(kinds, _turn(-np.multiply.outer(scores, k), whole))
            known.update(zip(k.tolist(), means * _turn(self._sketch.least % whole * k, whole), strict=True))
        return np.array([known[k] for k in frequencies.tolist()], complex)

    def cdf(self, places: np.ndarray, frequencies: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The distribution function, if the characteristic function were 0 at all other frequencies."""
        period, first = self.period, -self._margin
        ends = _turn(np.outer(places + 1, frequencies), period) - _turn(first * frequencies, period)
        return (places + 1 - first + 2 * (ends / (_turn(frequencies, period) - 1) @ values).real) / period


class _Peaks:
    """The frequencies with the largest terms. They serve where the whole law is smooth, or has a period."""

    def __init__(self, spectrum: _Spectrum, places: np.ndarray, tolerance: float) -> None:
        self._spectrum, self._places, self._tolerance = spectrum, places, tolerance
        self._divisors = _turn(np.arange(len(spectrum.sketched)), spectrum.period) - 1
        self._divisors[0] = 1
        # The term of a frequency in any tail is at most its gain times the characteristic function.
        self._gains = 4 / (spectrum.period * np.abs(self._divisors))
        self._terms = np.maximum(np.abs(spectrum.sketched), NOISE) * self._gains
        self._ranked = 1 + np.argsort(-self._terms[1:], kind="stable")
        self._omitted = cache(self._omitted_past)
        self.count = self._enough(0, tolerance / 4)

    def _omitted_past(self, count: int) -> float:
        """How far the sketch's distribution function moves without all but the first `count` frequencies."""
        rest = self._ranked[count:]
        if not len(rest):
            return 0.0
        summed = np.zeros_like(self._divisors)
        summed[rest] = self._spectrum.sketched[rest] / self._divisors[rest]
        moved = float(np.ptp(np.fft.irfft(summed, self._spectrum.period)))
        return min(float(self._terms[rest].sum()), 2 * moved + float(self._terms[rest[0]]))

    def _enough(self, count: int, allowed: float) -> int:
        while count < len(self._ranked):
            count += max(4, count // 4)
            if self._terms[self._ranked[count : count + 1]].sum() <= allowed >= self._omitted(count):
                break
        return min(count, len(self._ranked))

    def formula(self, solver: Collocation) -> tuple[Formula, float]:
        count, spectrum, omitted = self.count, self._spectrum, 0.0
        while count < len(self._ranked):
            values, few = spectrum.true(solver, self._ranked[:count]), max(2, count // 8)
            last = self._ranked[:count][-few:]
            excess = max(1, (np.abs(values[-few:]) @ self._gains[last]) / self._terms[last].sum())
            if excess * self._omitted(count) <= self._tolerance:
                omitted = excess * self._omitted(count)
                break
            count = min(self._enough(count, self._tolerance / (4 * excess)), count + max(8, count // 2))
        chosen = self._ranked[:count]
        return lambda solver: spectrum.cdf(self._places, chosen, spectrum.true(solver, chosen)), omitted


def _filtered(
    spectrum: _Spectrum, sketch: _Sketch, places: np.ndarray, solver: Collocation, tolerance: float, most: int
) -> tuple[Formula, float] | None:
    """The lowest frequencies, faded out. They serve where the law is smooth near the cuts, if not elsewhere.

    A strong alternative heaps the law on a few extreme orders, which no few frequencies resolve.
    """
    below = np.append(0, sketch.law.cumsum())

    def smoothed(at: np.ndarray, values: np.ndarray, width: float) -> np.ndarray:
        k = np.arange(1, len(values) + 1)
        return spectrum.cdf(at, k, values * (tolerance / 10) ** ((k / width) ** FILTER_ORDER))

    count = BATCH // 2
    while (count := int(count / NARROWER)) <= most:
        offsets = np.append(np.linspace(-1, 1, 9) * spectrum.period / count, [-1, 1]).astype(np.int64)
        near = np.add.outer(places, offsets).ravel().clip(-1, len(sketch.law) - 1)
        missed = np.abs(
            smoothed(near, spectrum.sketched[1 : count + 1], NARROWER * count) - below[near + 1]
        ).max()
        if missed > tolerance / 4:
            continue
        lowest = np.arange(1, count + 1)
        values = spectrum.true(solver, lowest)
        change = np.abs(smoothed(places, values, count) - smoothed(places, values, NARROWER * count)).max()
        if change <= tolerance:
            break
    else:
        return None
    return lambda solver: smoothed(places, spectrum.true(solver, lowest), count), float(change + 2 * missed)


def _odd_and_smooth(least: int) -> int:
    """A length for which the Fourier transform is quick, and has no term at the half turn."""
    powers = [[prime**k for k in range(int(math.log(least, prime)) + 2)] for prime in (3, 5, 7)]
    return min(length for length in map(math.prod, itertools.product(*powers)) if length >= least)


def _turn(integers: np.ndarray, period: int) -> np.ndarray:
    """exp(2πi·t/period), with each t reduced before any rounding."""
    return np.exp(2j * np.pi * (integers % period / period).astype(float))
