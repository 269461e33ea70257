"""The one ranking step. Mid-ranks are held doubled, so that they are integers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Ranking(NamedTuple):
    levels: np.ndarray  # for each value, the number of distinct values below it
    ties: np.ndarray  # for each level, the number of values at it

    @property
    def doubled(self) -> np.ndarray:
        """Twice the mid-rank of each value."""
        return (2 * np.cumsum(self.ties) - self.ties + 1)[self.levels]

    @property
    def tied(self) -> bool:
        return len(self.ties) < len(self.levels)


def rank(values: np.ndarray) -> Ranking:
    """Rank a one-dimensional array.

    >>> rank(np.array([7.0, 2.0, 7.0, 9.0])).doubled.tolist()
    [5, 2, 5, 8]
    """
    if values.dtype.kind == "i" and len(values) and values.min() >= 0 and values.max() <= 2 * len(values):
        counts = np.bincount(values)
        return Ranking((np.cumsum(counts > 0) - 1)[values], counts[counts > 0])
    _, levels, ties = np.unique(values, return_inverse=True, return_counts=True)
    return Ranking(levels, ties)


def rank_within_rows(table: np.ndarray) -> np.ndarray:
    """Twice the mid-rank of each value within its row."""
    order = np.argsort(table, axis=1)
    ordered = np.take_along_axis(table, order, axis=1)
    rises = np.ones(table.shape, bool)
    rises[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(rises)
    ties = np.diff(starts, append=table.size)
    doubled = np.empty(table.shape, np.int64)
    in_order = np.repeat(2 * (starts % table.shape[1]) + ties + 1, ties)
    np.put_along_axis(doubled, order, in_order.reshape(table.shape), axis=1)
    return doubled


def rank_signed(table: np.ndarray, count_zeros: bool) -> np.ndarray:
    """Twice the mid-rank of each magnitude within its row, with the value's sign; 0 for a zero."""
    doubled = rank_within_rows(np.abs(table))
    if not count_zeros:
        doubled -= 2 * (table == 0).sum(axis=1, keepdims=True)
    return doubled * ((table > 0).astype(np.int8) - (table < 0))


def group_labels(sizes: Sequence[int]) -> np.ndarray:
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)


def group_sums(scores: np.ndarray, sizes: Sequence[int]) -> np.ndarray:
    """The sums over consecutive groups, along the last axis."""
    return np.add.reduceat(scores, np.cumsum([0, *sizes[:-1]]), axis=-1)
