"""Joint sums of a few groups, by merging states: a dense grid of sums for each vector of group counts.

The number of ways to reach given counts and sums does not depend on the order of the groups, so
only decreasing vectors of counts are kept. The first group's sum follows from the others. A grid
has its limbs on axis 0 and group i on axis -i, measured from that group's least possible sum.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import as_strided

from rankcomb.counting.costs import GRID_LIMB_BITS
from rankcomb.counting.tallies import Outcomes
from rankcomb.numerics.limbs import Limbs, carry
from rankcomb.progress import track

Taken = tuple[int, ...]


def deal_by_grids(scores: Sequence[int], sizes: Sequence[int]) -> Outcomes:
    """Deal increasing scores into two or more groups of these sizes, which increase."""
    sizes = sizes[::-1]
    least = [0, *itertools.accumulate(scores)]
    # A step multiplies a limb by at most the number of groups.
    steps_between_carries = int((62 - GRID_LIMB_BITS) / math.log2(len(sizes)))
    grids = {(0,) * len(sizes): np.ones((1,) * len(sizes), np.int64)}
    for dealt in track(range(1, len(scores) + 1), "Merging states"):
        targets = sorted({target for taken in grids for target in _successors(taken, sizes)})
        uses = Counter(source for target in targets for _, _, source in _predecessors(target))
        for target in targets:
            grid = _grid(target, grids, scores, least)
            grids[target] = _carried(grid) if dealt % steps_between_carries == 0 else grid
            for _, _, source in _predecessors(target):
                uses[source] -= 1
                if not uses[source]:
                    del grids[source]
    return _outcomes(grids[tuple(sizes)], [least[size] for size in sizes], least[-1])


def _successors(taken: Taken, sizes: Sequence[int]) -> Iterator[Taken]:
    for group, count in enumerate(taken):
        if count < sizes[group] and (group == 0 or count < taken[group - 1]):
            yield (*taken[:group], count + 1, *taken[group + 1 :])


def _predecessors(taken: Taken) -> Iterator[tuple[int, int, Taken]]:
    """For each run of equal counts: its first and last group, and the counts with one less in the last."""
    for last, count in enumerate(taken):
        if count > (taken[last + 1] if last + 1 < len(taken) else 0):
            yield taken.index(count), last, (*taken[:last], count - 1, *taken[last + 1 :])


def _grid(taken: Taken, grids: dict[Taken, Limbs], scores: Sequence[int], least: list[int]) -> Limbs:
    dealt = sum(taken)
    extents = [least[dealt] - least[dealt - count] - least[count] + 1 for count in taken[:0:-1]]
    limbs = max(len(grids[source]) for _, _, source in _predecessors(taken))
    grid = np.zeros((limbs, *extents), np.int64)
    for first, last, source in _predecessors(taken):
        before = grids[source]
        place = [slice(extent) for extent in before.shape]
        if last:
            start = scores[dealt - 1] - scores[taken[last] - 1]
            place[-last] = slice(start, start + before.shape[-last])
        # The new score may go to any group of the run: the same counts, with two groups swapped.
        for group in range(first, last + 1):
            if group == last:
                grid[tuple(place)] += before
            elif group:
                grid.swapaxes(-group, -last)[tuple(place)] += before
            else:
                excess = least[dealt] - sum(least[count] for count in taken) - place[-last].start
                place_of_all = (*place[:-last], slice(None), *place[len(place) - last + 1 :])
                grid[place_of_all] += _swapped_with_first(before, -last, grid.shape[-last], excess)
    return grid


def _swapped_with_first(grid: Limbs, axis: int, extent: int, excess: int) -> Limbs:
    """A view whose index i on `axis` reads `grid` at excess - i - (the other indices), or 0 outside it."""
    shape = list(grid.shape)
    shape[axis] = extent
    below = max(0, sum(length - 1 for length in shape[1:]) - excess)
    padded_shape = list(grid.shape)
    padded_shape[axis] = below + max(excess + 1, grid.shape[axis])
    padded = np.zeros(padded_shape, np.int64)
    padded.swapaxes(0, axis)[below : below + grid.shape[axis]] = grid.swapaxes(0, axis)
    step = padded.strides[axis]
    strides = [padded.strides[0], *(stride - step for stride in padded.strides[1:])]
    strides[axis] = -step
    origin = padded.swapaxes(0, axis)[below + excess :].swapaxes(0, axis)
    return as_strided(origin, shape, strides, writeable=False)


def _carried(grid: Limbs) -> Limbs:
    carry(grid, GRID_LIMB_BITS)
    if grid[-1].max() >> GRID_LIMB_BITS:
        grid = np.concatenate([grid, np.zeros_like(grid[:1])])
        carry(grid[-2:], GRID_LIMB_BITS)
    return grid


def _outcomes(grid: Limbs, least_sums: list[int], total: int) -> Outcomes:
    occupied = grid.any(axis=0)
    sums = np.stack(
        [index + least for index, least in zip(np.nonzero(occupied)[::-1], least_sums[1:], strict=True)]
    )
    counts = grid[-1][occupied]
    for limb in grid[-2::-1]:
        counts = (counts.astype(object) << GRID_LIMB_BITS) + limb[occupied]
    return Outcomes(np.vstack([sums[::-1], total - sums.sum(axis=0)]), counts)
