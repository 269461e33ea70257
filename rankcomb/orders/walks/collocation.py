"""The mean of a product of factors along the path, under any two densities.

Let the X's and the Y's arrive as Poisson processes of intensity m·f and n·g. Then the weight W(i, j) of
having seen i X's and j Y's by the point t obeys

    W(i, j)' = m·f·(factor)·W(i−1, j) + n·g·(factor)·W(i, j−1) − (m·f + n·g)·W(i, j),

and the mean is W(m, n) at the end, over the chance of those counts. W is a smooth bell in t, and Gauss's
collocation solves a panel with one matrix for all cells. Only the cells that the path may visit within a
panel take part in it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rankcomb.counting.costs import Cost, rates
from rankcomb.numerics.binomial import binomial_pmf
from rankcomb.orders.notation import Size
from rankcomb.orders.probabilities import Integrand
from rankcomb.orders.walks.panels import axis_lengths, axis_shares, densities_on, gauss_rule
from rankcomb.progress import track

# So many products go through the grid together; more where the diagonals are short, up to a size of array.
BATCH, DIAGONAL_ENTRIES, GRID_ENTRIES = 48, 1000, 4_000_000


class Panel(NamedTuple):
    """The matrices take a cell's start, or its inflow of a letter at the nodes, to its nodes and its end."""

    from_start: np.ndarray
    from_letters: np.ndarray
    rows: range
    columns: range


class Collocation:
    def __init__(
        self, integrand: Integrand, size: Size, edges: np.ndarray, order: int, tolerance: float
    ) -> None:
        self._size, self._rule = size, gauss_rule(order)
        self._n, self._m = axis_lengths(size)
        self._densities = densities_on(integrand, size, edges[:-1], edges[1:], order)
        self._below = np.pad((self._densities @ self._rule.weights).cumsum(axis=1), ((0, 0), (1, 0)))
        cells, diagonal = (self._m + 1) * (self._n + 1), min(self._m, self._n) + 1
        self.batch = max(BATCH, min(DIAGONAL_ENTRIES // diagonal, GRID_ENTRIES // cells))
        self._panels = list(self._laid_out(tolerance / (40 * len(edges))))

    def _laid_out(self, negligible: float) -> Iterator[Panel]:
        rule, windows = self._rule, []
        for length, shares in zip((self._n, self._m), axis_shares(self._size, self._below), strict=True):
            masses = binomial_pmf(length, shares)
            lows = (masses.cumsum(axis=1) < negligible).sum(axis=1)
            highs = (masses[:, ::-1].cumsum(axis=1) >= negligible).sum(axis=1)
            windows.append(map(range, lows[:-1].tolist(), highs[1:].tolist()))
        counts = np.array([[self._m if self._size.one_sample else self._n], [self._m]])
        for densities, columns, rows in zip(self._densities.swapaxes(0, 1), *windows, strict=True):
            intensities = counts * densities
            rate, identity = intensities.sum(axis=0), np.eye(len(rule.nodes))
            at_nodes = np.linalg.inv(identity + rule.running * rate)
            from_start = np.append(at_nodes.sum(axis=1), 1 - (rule.weights * rate) @ at_nodes.sum(axis=1))
            inner = at_nodes @ rule.running
            from_inflow = np.vstack([inner, rule.weights - (rule.weights * rate) @ inner])
            yield Panel(from_start[:, None], from_inflow * intensities[:, None, :], rows, columns)

    def step_chances(self) -> np.ndarray:
        """[x, i, j]: the chance that the path, after i X's and j Y's, goes on by the letter x."""
        m, n = self._m, self._n
        g, f = (self._below[:, :-1, None] + self._densities @ self._rule.running.T).reshape(2, -1).clip(0, 1)
        masses = (self._densities * self._rule.weights).reshape(2, -1, 1)
        if self._size.one_sample:
            chances, by_level = np.zeros((2, m, m)), m * masses * binomial_pmf(m - 1, f + g)
            for level in range(m):
                i = np.arange(level + 1)
                chances[:, i, level - i] = by_level[..., level] @ binomial_pmf(level, f / (f + g + 1e-300))
            return chances
        chances = np.zeros((2, m + 1, n + 1))
        for x, count in enumerate((n, m)):
            if count:
                rows, columns = binomial_pmf(m - x, f), binomial_pmf(n - 1 + x, g)
                chances[x, : m + 1 - x, : n + x] = rows.T @ (count * masses[x] * columns)
        return chances

    def cost(self, products: int, memories: int) -> Cost:
        diagonals = sum(len(panel.rows) + len(panel.columns) for panel in self._panels)
        nodes = sum(len(panel.rows) * len(panel.columns) for panel in self._panels) * len(self._rule.nodes)
        seconds = diagonals * math.ceil(products / self.batch) * rates.DIAGONAL_SECONDS
        seconds += nodes * products * memories * rates.COLLOCATION_NODE_SECONDS
        return Cost.of(seconds, (self._m + 1) * (self._n + 1) * min(products, self.batch) * memories * 16)

    def means(self, kinds: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """The mean product for each column of `factors`, in which `kinds` gives each step's row."""
        # Invariant: weights[last letter, i, j] is W(i, j) at the start of the next panel, within its window.
        weights = np.zeros((len(kinds), self._m + 1, self._n + 1, factors.shape[1]), complex)
        weights[0, 0, 0] = 1
        for panel in track(self._panels, "Integrating over the grid"):
            self._cross(panel, weights, kinds, factors)
        log_chance = sum(k * math.log(k) - k - math.lgamma(k + 1) for k in (self._m, self._n) if k)
        return weights[:, -1, -1].sum(axis=0) / math.exp(log_chance)

    def _cross(self, panel: Panel, weights: np.ndarray, kinds: np.ndarray, factors: np.ndarray) -> None:
        memories, order, products = len(kinds), len(self._rule.nodes), factors.shape[1]
        rows, columns = panel.rows, panel.columns
        if memories == 2:
            matrices = np.stack([np.hstack([panel.from_start, letter]) for letter in panel.from_letters])
        else:
            matrices = np.hstack([panel.from_start, *panel.from_letters])[None]
        # The diagonal before, at the nodes; its first cell is in the row `first`.
        before, first = np.zeros((memories, order, 0, products), complex), rows.start
        for level in range(rows.start + columns.start, rows.stop + columns.stop - 1):
            low, high = max(rows.start, level - columns.stop + 1), min(rows.stop, level - columns.start + 1)
            i = np.arange(low, high)
            stepping = factors[kinds[:, :, i, level - i]]
            inputs = np.empty((memories, matrices.shape[2], len(i), products), complex)
            inputs[:, 0] = weights[:, i, level - i]
            for x, inflow in enumerate(
                inputs[:, 1:] if memories == 2 else (inputs[0, 1 : order + 1], inputs[0, order + 1 :])
            ):
                offset = low - first - (x or self._size.one_sample)
                start, stop = max(0, -offset), min(len(i), before.shape[2] - offset)
                sources = before[:, :, start + offset : stop + offset]
                inflow[:, :start] = inflow[:, stop:] = 0
                np.multiply(sources[0], stepping[0, x, start:stop], out=inflow[:, start:stop])
                if memories == 2:
                    inflow[:, start:stop] += sources[1] * stepping[1, x, start:stop]
            outputs = matrices @ inputs.view(float).reshape(memories, matrices.shape[2], -1)
            outputs = outputs.view(complex).reshape(memories, order + 1, len(i), products)
            before, first, weights[:, i, level - i] = outputs[:, :order], low, outputs[:, order]
