"""A continuous law as the numerical methods see it: a density, panels that resolve it, and a sampler."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.legendre import legvander

from rankcomb.errors import InputError, UnsupportedError
from rankcomb.orders.probabilities.quadrature import (
    EPSILON,
    MOST_PANELS,
    TO_COEFFICIENTS,
    TO_RUNNING_INTEGRAL,
    WEIGHTS,
    Integrand,
    LogDensity,
    can_halve,
    halved,
    nodes_in,
)

Sampler = Callable[[np.random.Generator, tuple[int, int]], np.ndarray]
NEGLIGIBLE_TAIL = 1e-40
PROBE_INSET = 1e-10
TO_ENDS = TO_COEFFICIENTS @ legvander([2 * PROBE_INSET - 1, 1 - 2 * PROBE_INSET], len(WEIGHTS) - 1).T


@dataclass(frozen=True)
class ContinuousLaw:
    log_density: LogDensity
    edges: np.ndarray
    draw: Sampler
    doubtful_mass: float = 0.0


def two_sample_integrand(first: ContinuousLaw, second: ContinuousLaw) -> Integrand:
    return Integrand(
        (first.log_density, second.log_density),
        np.union1d(first.edges, second.edges),
        max(first.doubtful_mass, second.doubtful_mass),
    )


def one_sample_integrand(law: ContinuousLaw) -> Integrand:
    """Over the absolute value t, a 0 has the density f(−t) and a 1 has f(t)."""
    return Integrand(
        (lambda t: law.log_density(-t), law.log_density),
        np.union1d(np.abs(law.edges), [0]),
        law.doubtful_mass,
    )


def normal_law(mean: float, other_mean: float) -> ContinuousLaw:
    """N(mean, 1), on panels that reach the other mean: an unlikely order puts its points between the two."""
    low, high = min(mean, other_mean) - 13, max(mean, other_mean) + 13
    return ContinuousLaw(
        lambda x: -((x - mean) ** 2) / 2 - math.log(2 * math.pi) / 2,
        np.arange(math.floor(2 * low), math.ceil(2 * high) + 1) / 2,
        lambda generator, shape: generator.normal(mean, 1, shape),
    )


def scipy_law(distribution: Any, name: str) -> ContinuousLaw:
    """From a frozen scipy.stats distribution, or one of scipy's newer random variables."""
    try:
        low, high = map(float, distribution.support())
        quantile = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
        landmarks = [float(quantile(p)) for p in (0.001, 0.1, 0.5, 0.9, 0.999)]
    except TypeError:
        raise InputError(f"{name} must be one distribution with its parameters, such as gamma(2)") from None
    if math.isnan(low):
        raise InputError(f"the parameters of {name} are outside their range")

    def log_density(x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            logs = distribution.logpdf(x)
        return np.where(np.isfinite(logs), logs, -np.inf)

    def draw(generator: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
        if hasattr(distribution, "rvs"):
            return distribution.rvs(size=shape, random_state=generator)
        return distribution.sample(shape, rng=generator)

    return fitted_law(log_density, low, high, landmarks, name, draw)


def fitted_law(
    log_density: LogDensity,
    low: float,
    high: float,
    landmarks: Iterable[float],
    name: str,
    draw: Sampler | None = None,
) -> ContinuousLaw:
    """Find panels for a density on (low, high), whose mass lies near the landmarks, and check its total."""
    anchors = sorted({x for x in (low, high, *landmarks) if math.isfinite(x) and low <= x <= high} or {0.0})
    points = list(anchors)
    for i, anchor in enumerate(anchors):
        before = anchors[i - 1] if i else low
        after = anchors[i + 1] if i + 1 < len(anchors) else high
        points += _ladder(log_density, anchor, (before + anchor) / 2, name)
        points += _ladder(log_density, anchor, (after + anchor) / 2, name)
    edges, total, unresolved = _refine(log_density, np.unique(points), name)
    if not abs(total - 1) <= 1e-9 + min(unresolved, 0.1):
        raise InputError(f"the density {name} integrates to {total:.10g}, not 1")
    missed = abs(total - 1) if abs(total - 1) > 1e-14 else 0.0
    return ContinuousLaw(
        log_density, edges, draw or _inverse_sampler(log_density, edges), missed + unresolved
    )


def _ladder(log_density: LogDensity, start: float, end: float, name: str) -> list[float]:
    """Points from `start` towards `end` at growing distances, until the mass beyond is negligible."""
    points: list[float] = []
    peak, distance = 0.0, max(1e-24, abs(start) * 1e-12)
    while distance < min(abs(end - start), 1e100):
        point = start + math.copysign(distance, end - start)
        mass = distance * math.exp(min(log_density(np.array([point]))[0], 400))
        if mass > 1e15:
            raise InputError(f"the density {name} integrates to a huge number, not 1; give its support")
        if mass > peak:
            # Far inside the peak no points are needed: `_refine` adds them if the density asks for it.
            peak, points = mass, points[-1:] if len(points) < 3 else points
        points.append(point)
        if mass < NEGLIGIBLE_TAIL * peak or (peak == 0 and distance > 1e12):
            break
        distance *= 4
    return points if peak else points[-1:]


def _refine(log_density: LogDensity, edges: np.ndarray, name: str) -> tuple[np.ndarray, float, float]:
    """Halve panels until a polynomial fits the density on each. Also: the mass, and that of the misfits."""
    left, right = edges[:-1], edges[1:]
    kept, total, unresolved = [edges], 0.0, 0.0
    while len(left):
        if sum(map(len, kept)) > MOST_PANELS / 10:
            raise UnsupportedError(f"the density {name} is too irregular to integrate")
        width = right - left
        masses = np.exp(log_density(nodes_in(left, right)) + np.log(width / 2)[:, None])
        mass = masses @ WEIGHTS
        misfit = np.abs(masses @ TO_COEFFICIENTS[:, -3:]).sum(axis=1)
        # A jump between the last node and the end of a panel shows only at the end.
        inset = np.maximum(width * PROBE_INSET, np.spacing(np.maximum(np.abs(left), np.abs(right))))
        at_ends = np.exp(log_density(np.stack([left + inset, right - inset], axis=1))) * width[:, None] / 2
        misfit += np.abs(at_ends - masses @ TO_ENDS).sum(axis=1) / 100
        # The nodes are rounded to floats, which no halving mends.
        noise = 8 * EPSILON * np.maximum(np.abs(left), np.abs(right)) / width * np.ptp(masses, axis=1)
        fits = misfit <= 1e-17 + 1e-12 * mass + noise
        split = ~fits & can_halve(left, right)
        total += mass[~split].sum()
        unresolved += np.minimum(mass, 20 * misfit)[~fits & ~split].sum()
        middle = (left[split] + right[split]) / 2
        kept.append(middle)
        left, right = np.concatenate([left[split], middle]), np.concatenate([middle, right[split]])
    return np.unique(np.concatenate(kept)), float(total), float(unresolved)


def _inverse_sampler(log_density: LogDensity, edges: np.ndarray) -> Sampler:
    table: list[np.ndarray] = []

    def draw(generator: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
        if not table:
            # Fine enough that interpolating the distribution function errs by about 1e-6.
            fine = halved(halved(halved(halved(halved(edges)))))
            nodes = nodes_in(fine[:-1], fine[1:])
            masses = np.exp(log_density(nodes)) * np.diff(fine)[:, None] / 2
            totals = masses @ WEIGHTS
            cdf = (np.cumsum(totals) - totals)[:, None] + masses @ TO_RUNNING_INTEGRAL
            table.extend([np.maximum.accumulate(cdf.ravel()), nodes.ravel()])
        return np.interp(generator.random(shape), table[0], table[1])

    return draw
