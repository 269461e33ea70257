"""Savage's integral by Gauss–Legendre panels, for one order or for all orders of a size.

The integral is iterated: F(x) for a prefix is the running integral of F for the prefix one letter shorter,
times that letter's density. Every term is positive and every panel has a scale of its own, so an unlikely
order keeps its relative accuracy. The panels are halved until two results agree.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from rankcomb.counting.costs import rates
from rankcomb.limits import require_within_limit
from rankcomb.orders.notation import Size, size_of
from rankcomb.orders.probabilities.error_bars import QUADRATURE, Estimate
from rankcomb.progress import track

NODES, WEIGHTS = legendre.leggauss(16)
# Values at the nodes → Legendre coefficients → values of the running integral at the nodes.
TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(NODES, len(NODES) - 1)).T
TO_RUNNING_INTEGRAL = TO_COEFFICIENTS @ legendre.legval(NODES, legendre.legint(np.eye(len(NODES)), lbnd=-1))
# A finite stand-in for log 0, so that differences of scales are never nan.
LOG_ZERO = -1e30
EPSILON = float(np.finfo(float).eps)
AGREEMENT = 1e-11
MOST_HALVINGS = 9
MOST_PANELS = 100_000

LogDensity = Callable[[np.ndarray], np.ndarray]


def nodes_in(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left[:, None] + (right - left)[:, None] * (NODES + 1) / 2


def can_halve(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Whether floats can still tell the nodes of the halves from their ends."""
    return right - left > 2e-13 * np.maximum(np.abs(left), np.abs(right)) + 1e-280


def halved(edges: np.ndarray) -> np.ndarray:
    left, right = edges[:-1], edges[1:]
    return np.union1d(edges, ((left + right) / 2)[can_halve(left, right)])


@dataclass(frozen=True)
class Integrand:
    """The densities of the letters 0 and 1, panels that resolve them, and the mass that those may miss."""

    log_densities: tuple[LogDensity, LogDensity]
    edges: np.ndarray
    doubtful_mass: float


class Scaled(NamedTuple):
    """Functions at the nodes: values[..., panel, node] · exp(scale[..., panel])."""

    values: np.ndarray
    scale: np.ndarray

    def plain(self) -> np.ndarray:
        return self.values * np.exp(self.scale)[..., None]


def _letters(integrand: Integrand, edges: np.ndarray) -> dict[str, Scaled]:
    """Each letter's density times the half width of its panel."""
    left, right = edges[:-1], edges[1:]
    letters = {}
    for letter, log_density in zip("01", integrand.log_densities, strict=True):
        logs = np.maximum(log_density(nodes_in(left, right)), LOG_ZERO)
        largest = logs.max(axis=1)
        letters[letter] = Scaled(
            np.exp(logs - largest[:, None]), largest + np.log(right - left) - math.log(2)
        )
    return letters


def _extend(function: Scaled, density: Scaled, factor: int) -> Scaled:
    """The running integral of factor · function · density."""
    product = function.values * density.values
    totals = np.maximum(product @ WEIGHTS, 1e-300)
    log_totals = function.scale + density.scale + np.log(totals * factor)
    through = np.logaddexp.accumulate(log_totals, axis=-1)
    values = product @ TO_RUNNING_INTEGRAL
    values *= (np.exp(log_totals - through) / totals)[..., None]
    values[..., 1:, :] += np.exp(through[..., :-1] - through[..., 1:])[..., None]
    return Scaled(np.clip(values, 0, 1, out=values), through)


def _factor(prefix: str, letter: str, one_sample: bool) -> int:
    """The next factor of m! n!, or of N!. With it each F is a probability, and so stays in range."""
    return 1 + (len(prefix) if one_sample else prefix.count(letter))


def _log_probability(word: str, one_sample: bool, letters: dict[str, Scaled]) -> float:
    function = Scaled(np.ones_like(letters["0"].values), np.zeros_like(letters["0"].scale))
    for place, letter in enumerate(track(word, "Integrating")):
        function = _extend(function, letters[letter], _factor(word[:place], letter, one_sample))
    return float(function.scale[-1])


def _rounding(size: Size, log_probability: np.ndarray | float) -> np.ndarray:
    """The relative error from rounding, which grows with the logarithms that are added."""
    return EPSILON * (size.N + 2) * (48 + np.abs(log_probability) / 2)


def integrate_order(integrand: Integrand, word: str, one_sample: bool) -> Estimate:
    size, edges = size_of(word, one_sample), integrand.edges
    log, change = math.inf, math.inf
    for _ in range(MOST_HALVINGS + 1):
        require_within_limit(
            f"the integral for {size}", seconds=len(edges) * size.N * rates.INTEGRAL_PANEL_SECONDS
        )
        previous, log = log, _log_probability(word, one_sample, _letters(integrand, edges))
        if max(log, previous) < LOG_ZERO / 10:
            return Estimate(0.0, size.N * integrand.doubtful_mass, QUADRATURE)
        change = abs(log - previous)
        if change <= AGREEMENT + _rounding(size, log) or (len(edges) > MOST_PANELS and change < math.inf):
            break
        edges = halved(edges)
    log = min(log, 0.0)
    value = math.exp(log)
    relative = math.expm1(min(change, 700)) + float(_rounding(size, log))
    error = value * relative + size.N * integrand.doubtful_mass
    warn_if_rough(max(relative, error))
    return Estimate(value, error, QUADRATURE, log)


def warn_if_rough(error: float) -> None:
    if error > 1e-5:
        warnings.warn(f"the quadrature reached an accuracy of only {error:.1g}", RuntimeWarning, stacklevel=2)


def _prefixes(size: Size, length: int, letters: dict[str, Scaled]) -> dict[int, tuple[list[str], Scaled]]:
    """Every prefix of this length and its F, grouped by the number of 0s."""
    shape = (1, *letters["0"].values.shape)
    groups = {0: ([""], Scaled(np.ones(shape), np.zeros(shape[:2])))}
    for _ in track(range(length), "Integrating prefixes"):
        grown: dict[int, list[tuple[list[str], Scaled]]] = {}
        for zeros, (words, functions) in groups.items():
            for letter in "01":
                factor = _factor(words[0], letter, size.one_sample)
                if size.m is None or factor <= (size.m if letter == "0" else size.N - size.m):
                    longer = [word + letter for word in words], _extend(functions, letters[letter], factor)
                    grown.setdefault(zeros + (letter == "0"), []).append(longer)
        groups = {zeros: _joined(parts) for zeros, parts in grown.items()}
    return groups


def _joined(parts: Sequence[tuple[list[str], Scaled]]) -> tuple[list[str], Scaled]:
    values = np.concatenate([functions.values for _, functions in parts])
    scale = np.concatenate([functions.scale for _, functions in parts])
    return [word for words, _ in parts for word in words], Scaled(values, scale)


Block = tuple[list[str], str, list[str]]


def _all_probabilities(size: Size, letters: dict[str, Scaled]) -> tuple[list[Block], np.ndarray]:
    """Each order is a head, a middle letter and a tail, so one matrix product joins many heads and tails."""
    mirrored = {letter: Scaled(d.values[::-1, ::-1], d.scale[::-1]) for letter, d in letters.items()}
    heads = _prefixes(size, (size.N - 1) // 2, letters)
    tails = {
        zeros: ([word[::-1] for word in words], functions.plain().reshape(len(words), -1)[:, ::-1].copy())
        for zeros, (words, functions) in _prefixes(size, size.N // 2, mirrored).items()
    }
    blocks, results = [], []
    for zeros, (head_words, functions) in track(heads.items(), "Joining prefixes and suffixes"):
        for letter, density in letters.items():
            weighted = (functions.plain() * (density.plain() * WEIGHTS)).reshape(len(head_words), -1)
            for tail_zeros, (tail_words, tail_values) in tails.items():
                if size.m in (None, zeros + (letter == "0") + tail_zeros):
                    used = (
                        size_of(words[0], size.one_sample).labellings for words in (head_words, tail_words)
                    )
                    blocks.append((head_words, letter, tail_words))
                    results.append(
                        (weighted @ tail_values.T).ravel() * float(size.labellings // math.prod(used))
                    )
    return blocks, np.concatenate(results)


def integrate_all_orders(integrand: Integrand, size: Size) -> dict[str, Estimate]:
    if size.N == 0:
        return {"": Estimate(1.0, 0.0, QUADRATURE)}
    edges, values = integrand.edges, np.array(math.inf)
    for halvings in range(MOST_HALVINGS + 1):
        _require_feasible(size, len(edges) * len(NODES))
        previous = values
        blocks, values = _all_probabilities(size, _letters(integrand, edges))
        errors = np.abs(values - previous)
        # Below 1e-100 only the absolute error counts; `integrate_order` resolves such an order.
        agreed = np.all(errors <= np.minimum(AGREEMENT * values + 1e-100, 1e-13) + integrand.doubtful_mass)
        if agreed or (halvings and len(edges) > MOST_PANELS / 20):
            break
        edges = halved(edges)
    errors += values * _rounding(size, np.log(values + 1e-300)) + size.N * integrand.doubtful_mass + 1e-300
    warn_if_rough(errors.max())
    words = [head + letter + tail for heads, letter, tails in blocks for head in heads for tail in tails]
    entries = zip(words, np.minimum(values, 1).tolist(), errors.tolist(), strict=True)
    return {word: Estimate(value, error, QUADRATURE) for word, value, error in entries}


def _require_feasible(size: Size, nodes: int) -> None:
    half = size.N // 2
    rarer = half if size.m is None else min(size.m, size.N - size.m, half)
    prefixes = sum(math.comb(half, k) for k in range(rarer + 1))
    entry_seconds = rates.TABLE_ENTRY_SECONDS + nodes * rates.TABLE_ENTRY_NODE_SECONDS
    entry_bytes, prefix_bytes = rates.TABLE_ENTRY_BYTES + size.N, nodes * rates.TABLE_PREFIX_NODE_BYTES
    require_within_limit(
        f"the integrals for all orders of {size}",
        seconds=size.rough_count * entry_seconds + prefixes * nodes * half * rates.TABLE_PREFIX_NODE_SECONDS,
        gigabytes=(size.rough_count * entry_bytes + prefixes * prefix_bytes) / rates.GIGABYTE,
    )
