"""The saddle point of a tail, and the bounds that say which nodes on the circle through it matter.

Let each score s be taken independently with odds exp(lift - rate*s). Let K be the number taken, S their
sum, and Y a geometric variable with ratio exp(-rate). Then, for any lift and any rate > 0,

    the number of subsets with K = size and S <= total  =  exp(psi) * P(K = size, S + Y = total).

At the minimum of psi that event is central, so its probability is a well-conditioned Fourier integral.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

# Cells of the circle for each turn of the fastest harmonic, at least.
CELLS_PER_TURN = 8


@dataclass(frozen=True, eq=False)
class Tilt:
    """The law above. `size=None` leaves the number of scores taken free, and the lift at 0."""

    steps: np.ndarray
    counts: np.ndarray
    size: int | None
    total: int
    lift: float = 0.0
    rate: float = 1.0

    @cached_property
    def log_odds(self) -> np.ndarray:
        return self.lift - self.rate * self.steps

    @cached_property
    def rarer(self) -> np.ndarray:
        """For each score, the smaller of its chances to be taken and to be left."""
        odds = np.exp(-np.abs(self.log_odds))
        return odds / (1 + odds)

    @cached_property
    def weights(self) -> np.ndarray:
        """The variance of the number of copies taken, for each score."""
        return self.counts * self.rarer * (1 - self.rarer)

    @cached_property
    def count_variance(self) -> float:
        return float(self.weights.sum()) + 1e-12

    @cached_property
    def centre(self) -> float:
        return 0.0 if self.size is None else float((self.weights * self.steps).sum()) / self.count_variance

    @cached_property
    def sum_variance(self) -> float:
        """Of S + Y, less the part that K explains."""
        geometric = math.exp(-self.rate) / math.expm1(-self.rate) ** 2
        return float((self.weights * (self.steps - self.centre) ** 2).sum()) + geometric

    @cached_property
    def shortfall(self) -> tuple[int, int]:
        """What size and total still lack when just the likely scores are taken."""
        likely = self.counts * (self.log_odds > 0)
        return (self.size or 0) - int(likely.sum()), self.total - int(likely @ self.steps)

    @cached_property
    def psi_terms(self) -> list[float]:
        # The likely scores' share is taken out in integers, which spares a cancellation in the far tails.
        count, total = self.shortfall
        spread = -float((self.counts * np.log1p(-self.rarer)).sum())
        return [spread, -self.lift * count, self.rate * total, -math.log(-math.expm1(-self.rate))]

    @property
    def psi(self) -> float:
        return math.fsum(self.psi_terms)

    def at_saddle(self) -> "Tilt":
        """Minimise psi by damped Newton steps. The bounds hold at any point, so a rough minimum will do."""
        number = int(self.counts.sum())
        lift = 0.0 if self.size is None else math.log(self.size / (number - self.size))
        flat = replace(self, lift=lift, rate=1e-9 / max(int(self.steps[-1]), 1))
        rate = 1 / math.sqrt(float(flat.weights @ (self.steps - flat.centre) ** 2) + 1)
        tilt = replace(self, lift=lift + rate * flat.centre, rate=rate)
        for _ in range(200):
            better = tilt._newton_step()
            if better is None:
                break
            tilt = better
        # Measuring the scores from their centre makes K and S nearly independent, and the periods short.
        shift = round(tilt.centre)
        total = tilt.total - shift * (tilt.size or 0)
        return replace(tilt, steps=tilt.steps - shift, total=total, lift=tilt.lift - tilt.rate * shift)

    def _newton_step(self) -> "Tilt | None":
        # Aiming half a step above the total keeps the minimum finite at the very end of the range.
        count, total = self.shortfall
        surplus = self.counts * np.where(self.log_odds > 0, -self.rarer, self.rarer)
        by_lift = 0.0 if self.size is None else float(surplus.sum()) - count
        geometric_mean = math.exp(-self.rate) / -math.expm1(-self.rate)
        by_rate = total + 0.5 - float((surplus * self.steps).sum()) - geometric_mean
        rate_step = -(by_rate + self.centre * by_lift) / self.sum_variance
        lift_step = self.centre * rate_step - by_lift / self.count_variance
        if -(by_lift * lift_step + by_rate * rate_step) < 0.01:
            return None
        for halvings in range(60):
            part = 0.5**halvings
            if 0 < (rate := self.rate + part * rate_step) < 30:
                trial = replace(self, lift=self.lift + part * lift_step, rate=rate)
                if trial.psi + trial.rate / 2 < self.psi + self.rate / 2:
                    return trial
        return None

    def sum_period(self, allowed: float) -> int:
        """A period M with P(|S + Y - total| >= M) <= allowed."""
        slopes = [scale / math.sqrt(self.sum_variance) for scale in (8, 2)]
        below = self._reach(lambda slope: replace(self, rate=self.rate + slope), slopes, allowed / 2)
        slopes = [min(slope, 0.9 * self.rate) for slope in slopes]
        above = self._reach(lambda slope: replace(self, rate=self.rate - slope), slopes, allowed / 2)
        return max(below, above)

    def count_period(self, allowed: float) -> int:
        """A period L with P(|K - size| >= L) <= allowed."""
        slopes = [min(8 / math.sqrt(self.count_variance), 3)]
        below = self._reach(lambda slope: replace(self, lift=self.lift - slope), slopes, allowed / 2)
        above = self._reach(lambda slope: replace(self, lift=self.lift + slope), slopes, allowed / 2)
        return max(below, above)

    def _reach(self, moved: Callable[[float], "Tilt"], slopes: list[float], allowed: float) -> int:
        """Chernoff's bound: a deviation d has probability at most exp(psi(moved) - psi - slope*d)."""
        return 1 + math.ceil(min((moved(s).psi - self.psi - math.log(allowed)) / s for s in set(slopes)))

    def cells_that_matter(self, allowed: float) -> tuple[np.ndarray, int]:
        """Those of the equal cells of the upper half circle where the integrand may exceed `allowed`.

        With w(t) = sum of weight * exp(i*s*t), the characteristic function of (K, S) at (a, t) is at most
        exp(Re(exp(i*a) * w(t)) - w(0)) in modulus. One FFT gives w at the cells' ends, and its second
        derivative bounds it in between. Also returns the number of cells in the whole circle.
        """
        least = min(int(self.steps[0]), 0)
        cells = 2 ** math.ceil(math.log2(CELLS_PER_TURN * (int(self.steps[-1]) - least + 1)))
        spectrum = np.zeros(cells)
        spectrum[self.steps - least] = self.weights
        transform = np.fft.rfft(spectrum)
        ends = transform.real if self.size is None else np.abs(transform)
        bulge = (2 * math.pi / cells) ** 2 / 8 * float((self.weights * (self.steps - self.centre) ** 2).sum())
        ceiling = np.maximum(ends[:-1], ends[1:]) + bulge - self.count_variance * (1 - 1e-12)
        return np.flatnonzero(ceiling > math.log(allowed)), cells
