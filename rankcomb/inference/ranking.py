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

    @property
    def scores(self) -> list[int] | None:
        """What the laws of rankcomb.null take as `scores`: nothing when there are no ties."""
        return self.doubled.tolist() if self.tied else None


def rank(values: np.ndarray) -> Ranking:
    """Rank a one-dimensional array.

    >>> rank(np.array([7.0, 2.0, 7.0, 9.0])).doubled.tolist()
    [5, 2, 5, 8]
    """
    _, levels, ties = np.unique(values, return_inverse=True, return_counts=True)
    return Ranking(levels, ties)


def rank_within_rows(table: np.ndarray) -> np.ndarray:
    """Twice the mid-rank of each value within its row."""
    rows, columns = table.shape
    row_numbers = np.arange(rows)[:, None]
    keys = rank(table.ravel()).levels.reshape(table.shape) + row_numbers * table.size
    return rank(keys.ravel()).doubled.reshape(table.shape) - 2 * columns * row_numbers


def group_labels(sizes: Sequence[int]) -> np.ndarray:
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)


def group_sums(scores: np.ndarray, sizes: Sequence[int]) -> np.ndarray:
    """The sums over consecutive groups, along the last axis."""
    return np.add.reduceat(scores, np.cumsum([0, *sizes[:-1]]), axis=-1)
