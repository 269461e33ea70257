"""A sum of scores under any densities: its characteristic function at the frequencies that matter.

Which ones matter shows in a sketch of the law: that of the Markov chain with the true chance of every step.
The sketch enters no result. Frequencies are added while the true terms stay above what it suggested.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from rankcomb.counting.costs import rates
from rankcomb.counting.costs.estimates import Cost, clamped
from rankcomb.counting.tallies import widened_for
from rankcomb.counting.walks import Layer, tighten
from rankcomb.orders.probabilities.estimates import QUADRATURE, Estimate
from rankcomb.orders.probabilities.quadrature import EPSILON, Integrand, halved, warn_if_rough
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


def integrated_cdf(
    scoring: Scoring, cuts: Sequence[int], integrand: Integrand, tolerance: float
) -> list[Estimate]:
    """P(sum ≤ cut) for each cut, to within about the tolerance."""
    size = scoring.size
    edges = wide_panels(integrand, size, tolerance)
    fine = Collocation(integrand, size, edges, NODES, tolerance)
    spectrum = _Spectrum(scoring, cuts, fine, tolerance)
    for halvings in range(MOST_HALVINGS + 1):
        shares, omitted = spectrum.cdf(fine)
        rough, _ = spectrum.cdf(Collocation(integrand, size, edges, FEWER_NODES, tolerance), settled=True)
        change = float(np.abs(shares - rough).max())
        if change <= 5 * tolerance + size.N * integrand.doubtful_mass or halvings == MOST_HALVINGS:
            break
        edges = halved(edges)
        fine = Collocation(integrand, size, edges, NODES, tolerance)
    # A fifth of the tolerance went to the cells and the tails that were left out.
    error = change + omitted + tolerance / 5 + size.N * (integrand.doubtful_mass + 100 * EPSILON)
    if error > 100 * tolerance:
        warn_if_rough(error)
    return [Estimate(share, error, QUADRATURE) for share in shares.clip(0, 1).tolist()]


class _Spectrum:
    def __init__(self, scoring: Scoring, cuts: Sequence[int], solver: Collocation, tolerance: float) -> None:
        self._name, self._tolerance = scoring.name, tolerance
        self._scores, kinds = np.unique(scoring.steps, return_inverse=True)
        self._kinds = kinds.reshape(scoring.steps.shape)
        # A sum of scores that are not negative is 0 only if each is: one product of 0s and 1s.
        self._is_avoidance = list(cuts) == [0] and self._scores[0] >= 0
        if self._is_avoidance:
            return
        sketch = self._sketch(scoring, solver)
        self._period = _odd_and_smooth(len(sketch))
        self._places = np.array(
            [min(max(-1, (cut - self._least) // self._unit), len(sketch) - 1) for cut in cuts]
        )
        transform = np.fft.rfft(sketch, self._period)[1:]
        turns = np.exp(2j * np.pi * np.arange(1, len(transform) + 1) / self._period)
        # The term of a frequency in any tail is at most its gain times the characteristic function.
        self._gains = 4 / (self._period * np.abs(turns - 1))
        self._sketched = np.maximum(np.abs(transform), NOISE) * self._gains
        self._ranked = np.argsort(-self._sketched, kind="stable")
        self._omitted = cache(lambda count: self._omitted_from(transform / (turns - 1), count))
        self._count = self._enough(0, tolerance / 4)

    def _sketch(self, scoring: Scoring, solver: Collocation) -> np.ndarray:
        chances = solver.step_chances() + 1e-300
        if scoring.size.one_sample:
            stay, once = np.zeros(2, np.int64), np.ones(2, np.int64)
            walk = tighten([Layer(stay, stay, scores, once) for scores in scoring.steps[0, :, 1:, 0].T])
            weights = list(chances[:, :-1, 0].T)
        else:
            walk, moves = scoring.tight, scoring.moves
            weights = [
                chances[x, i, k - i] for k, (i, x) in enumerate(zip(moves.placed, moves.is_x, strict=True))
            ]
        self._least, self._unit, span = walk.least, walk.unit, clamped(walk.span + 1)
        Cost.of(span * rates.SPECTRUM_SECONDS, span * rates.SPECTRUM_BYTES).require(self._name)
        negligible = self._tolerance / (100 * (1 + scoring.size.N) ** 2 * math.sqrt(span))
        return chain_law(self._name, walk, weights, walk.span, negligible)[0]

    def _omitted_from(self, summed: np.ndarray, count: int) -> float:
        """How far the sketch's distribution function moves without all but the first `count` frequencies."""
        rest = self._ranked[count:]
        if not len(rest):
            return 0.0
        terms = np.zeros(len(summed) + 1, complex)
        terms[rest + 1] = summed[rest]
        moved = float(np.ptp(np.fft.irfft(terms, self._period)))
        return min(float(self._sketched[rest].sum()), 2 * moved + float(self._sketched[rest[0]]))

    def _enough(self, count: int, allowed: float) -> int:
        while count < len(self._ranked) and self._omitted(count := count + max(4, count // 4)) > allowed:
            pass
        return min(count, len(self._ranked))

    def cdf(self, solver: Collocation, settled: bool = False) -> tuple[np.ndarray, float]:
        """The probabilities, and the error from leaving out frequencies. More are taken unless `settled`."""
        if self._is_avoidance:
            solver.cost(2, len(self._kinds)).require(self._name)
            return solver.means(self._kinds, (self._scores == 0).astype(complex)[:, None]).real, 0.0
        values, omitted = self._characteristic(solver, self._ranked[: self._count]), 0.0
        while not settled and self._count < len(self._ranked):
            last = self._ranked[: self._count][-max(2, self._count // 8) :]
            excess = max(1, (np.abs(values[-len(last) :]) @ self._gains[last]) / self._sketched[last].sum())
            if (omitted := excess * self._omitted(self._count)) <= self._tolerance:
                break
            done, omitted = self._count, 0.0
            self._count = min(self._enough(done, self._tolerance / (4 * excess)), done + max(8, done // 2))
            values = np.append(values, self._characteristic(solver, self._ranked[done : self._count]))
        k, turn = self._ranked[: self._count] + 1, _turning(self._period)
        kernels = (turn(np.outer(self._places + 1, k)) - 1) / (turn(k) - 1)
        return (self._places + 1 + 2 * (kernels @ values).real) / self._period, omitted

    def _characteristic(self, solver: Collocation, chosen: np.ndarray) -> np.ndarray:
        # The check with fewer nodes costs nearly as much again.
        solver.cost(2 * len(chosen), len(self._kinds)).require(self._name)
        whole = self._period * self._unit
        scores = widened_for(self._scores, whole * self._period) % whole
        values, turn = [np.zeros(0, complex)], _turning(whole)
        for batch in track(np.array_split(chosen + 1, math.ceil(len(chosen) / BATCH) or 1), "Frequencies"):
            k = widened_for(batch, whole * self._period)
            means = solver.means(self._kinds, turn(-np.multiply.outer(scores, k))) if len(k) else 1
            values.append(means * turn(self._least % whole * k))
        return np.concatenate(values)


def _odd_and_smooth(least: int) -> int:
    """A length for which the Fourier transform is quick, and has no term at the half turn."""
    powers = [[prime**k for k in range(int(math.log(least, prime)) + 2)] for prime in (3, 5, 7)]
    return min(length for length in map(math.prod, itertools.product(*powers)) if length >= least)


def _turning(period: int) -> Callable[[np.ndarray], np.ndarray]:
    """exp(2πi·t/period) for integers t, reduced before any rounding."""
    return lambda t: np.exp(2j * np.pi * (t % period / period).astype(float))
