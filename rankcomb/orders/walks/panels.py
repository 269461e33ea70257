"""Few, wide panels on which two densities and the law of the path's position are all smooth."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from rankcomb.orders.notation import Size
from rankcomb.orders.probabilities import Integrand, can_halve

# A panel is tried against at most so many fine ones.
MOST_MERGED = 128
MOST_SPLITS = 60
NODES = 16


class Rule(NamedTuple):
    """Gauss's rule on (0, 1). The matrices take values at the nodes to their integral, and to a series."""

    nodes: np.ndarray
    weights: np.ndarray
    running: np.ndarray
    series: np.ndarray


@cache
def gauss_rule(order: int) -> Rule:
    nodes, weights = legendre.leggauss(order)
    series = np.linalg.inv(legendre.legvander(nodes, order - 1))
    running = legendre.legval(nodes, legendre.legint(np.eye(order), lbnd=-1)).T @ series
    return Rule((nodes + 1) / 2, weights / 2, running / 2, series)


def densities_on(
    integrand: Integrand, size: Size, left: np.ndarray, right: np.ndarray, order: int
) -> np.ndarray:
    """[x, panel, node]: the density of a Y (x = 0) or of an X, times the width of the panel."""
    width = (right - left)[:, None]
    nodes = left[:, None] + width * gauss_rule(order).nodes
    letters = integrand.log_densities if size.one_sample else integrand.log_densities[::-1]
    return np.stack([np.exp(log_density(nodes) + np.log(width)) for log_density in letters])


def axis_shares(size: Size, by_letter: np.ndarray) -> np.ndarray:
    """From the masses of Y and X to those of the grid's axes j and i. With one sample i counts both."""
    shares = np.stack([0 * by_letter[0], by_letter.sum(axis=0)]) if size.one_sample else by_letter
    return shares.clip(0, 1)


def axis_lengths(size: Size) -> tuple[int, int]:
    return (0, size.N) if size.m is None else (size.N - size.m, size.m)


def wide_panels(integrand: Integrand, size: Size, tolerance: float) -> np.ndarray:
    """The edges. The ends leave out a mass that N observations meet with less than the tolerance."""
    rule, edges, slack = gauss_rule(NODES), integrand.edges, tolerance / (100 * size.N)
    # On the arcsine scale a binomial count has one spread everywhere; a panel spans a few such spreads.
    longest = 11 * tolerance**0.065
    for _ in range(MOST_SPLITS):
        masses = densities_on(integrand, size, edges[:-1], edges[1:], NODES) @ rule.weights
        below = np.pad(masses.cumsum(axis=1), ((0, 0), (1, 0)))
        angles = np.arcsin(np.sqrt(axis_shares(size, below))) * np.sqrt(axis_lengths(size))[:, None]
        travel = np.append(0, np.hypot(*np.diff(angles)).cumsum())
        coarse = (np.diff(travel) > longest / 4) & can_halve(edges[:-1], edges[1:])
        if not coarse.any():
            break
        edges = np.union1d(edges, (edges[:-1] + edges[1:])[coarse] / 2)
    total = masses.sum(axis=0)
    kept = [int(np.searchsorted(total.cumsum(), slack))]
    last = len(total) - int(np.searchsorted(total[::-1].cumsum(), slack))
    while (start := kept[-1]) < last:
        ends = np.arange(start + 1, min(start + MOST_MERGED, last) + 1)
        ends = ends[(travel[ends] - travel[start] <= longest) | (ends == start + 1)]
        values = densities_on(integrand, size, np.full(len(ends), edges[start]), edges[ends], NODES)
        # The mass shows a jump or a peak between the nodes, and the end of the series shows a bend.
        missed = np.abs(values @ rule.weights - (below[:, ends] - below[:, [start]])).sum(axis=0)
        misfit = np.abs(values @ rule.series[-3:].T).sum(axis=(0, 2))
        fits = (missed <= slack + 1e-15) & (misfit * size.N <= math.sqrt(tolerance) / 10)
        kept.append(int(ends[max(0, int(np.append(fits, False).argmin()) - 1)]))
    return edges[kept]
