"""Joint sums of groups, by merging states: a list of the states that occur, with a count for each.

A state is a column of codes, one for each group. Where the groups are exchangeable the codes are
kept in increasing order, so that one state stands for up to k! labelled ones, and its count is
the sum of theirs.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from rankcomb.counting.costs import Block, bytes_per_move, rates
from rankcomb.counting.polynomials import multinomial
from rankcomb.counting.tallies import Integers, Outcomes, integer_array, merge, widened_for
from rankcomb.limits import require_within_limit
from rankcomb.progress import track


def deal_by_states(what: str, blocks: Sequence[Block], sizes: Sequence[int], exchangeable: bool) -> Outcomes:
    """Deal each block's scores into groups of these sizes, which increase."""
    _, sums, counts = _deal(what, blocks, sizes, exchangeable)
    if exchangeable:
        # Every distinct order of the sizes has been counted, and each as often.
        orders = multinomial(list(Counter(sizes).values()))
        counts = widened_for(counts, orders) // orders
    return Outcomes(sums, counts)


def deal_and_fill(
    what: str, scores: Sequence[int], filler: int, sizes: Sequence[int], exchangeable: bool
) -> Outcomes:
    """Deal the scores, then fill every group with the tied score `filler`, which leaves no choice.

    Only groups of one size can be exchangeable here.
    """
    taken, sums, counts = _deal(what, [Block(scores)], sizes, exchangeable)
    room = np.array(sizes)[:, None] - taken.astype(np.int64)
    _, first, which = np.unique(_keys(room), return_index=True, return_inverse=True)
    ways = integer_array([multinomial(column) for column in room.T[first].tolist()])
    sums = sums + widened_for(room, filler * sizes[-1] + sum(scores)) * filler
    return Outcomes(sums, widened_for(counts, int(counts.max()) * int(ways.max())) * ways[which])


def _deal(
    what: str, blocks: Sequence[Block], sizes: Sequence[int], exchangeable: bool
) -> tuple[Integers, Integers, Integers]:
    """For each state: how many scores the groups hold of an unfinished block, their sums, and the count."""
    groups = len(sizes)
    # A code is span * (scores taken from this block) + (sum of all scores taken).
    span = 1 + sum(sum(block.scores[-sizes[-1] :]) * block.times for block in blocks)
    codes = widened_for(np.zeros((groups, 1), np.int64), span * (sizes[-1] + 2))
    counts = np.ones(1, np.int64)
    steps = sum(len(block.scores) * block.times for block in blocks)
    for step, score in enumerate(track(_scores(blocks), "Merging states", steps), 1):
        moved, moved_counts = [], []
        for group in range(groups):
            following = codes.copy()
            following[group] += span + score
            if exchangeable:
                _restore_order(following, group)
            # Comparing in sorted order lets groups of different sizes be exchangeable too.
            fits = following[group] < span * (sizes[group] + 1)
            for later in range(group + 1, groups if exchangeable else 0):
                fits &= following[later] < span * (sizes[later] + 1)
            moved.append(following.compress(fits, axis=1))
            moved_counts.append(counts[fits])
        codes, counts = _merged(what, moved, moved_counts, fixed_total=True)
        if step % sum(sizes) == 0:
            codes %= span
    return codes // span, codes % span, counts


def scatter_by_states(what: str, scores: Sequence[int], classes: int, watched: int) -> Outcomes:
    """Put each score into any of the classes; give the sums of the watched ones, in increasing order."""
    # At most len(scores) classes are in use, and the first of the sorted sums stands for the spare ones.
    rows = min(watched, len(scores))
    weights = [1 + watched - rows] + [1] * (rows - 1)
    sums = widened_for(np.zeros((rows, 1), np.int64), sum(scores))
    counts = np.ones(1, np.int64)
    for score in track(scores, "Merging states"):
        counts = widened_for(counts, int(counts.max()) * classes)
        moved, moved_counts = ([sums], [counts * (classes - watched)]) if watched < classes else ([], [])
        for row, weight in enumerate(weights):
            following = sums.copy()
            following[row] += score
            _restore_order(following, row)
            moved.append(following)
            moved_counts.append(counts if weight == 1 else counts * weight)
        sums, counts = _merged(what, moved, moved_counts, fixed_total=watched == classes)
    return Outcomes(sums, counts)


def _scores(blocks: Sequence[Block]) -> Iterator[int]:
    for block in blocks:
        for _ in range(block.times):
            yield from block.scores


def _restore_order(codes: Integers, raised: int) -> None:
    """Sort each column, in which only the row `raised` is out of place."""
    for row in range(raised, len(codes) - 1):
        lower = np.minimum(codes[row], codes[row + 1])
        np.maximum(codes[row], codes[row + 1], out=codes[row + 1])
        codes[row] = lower


def _merged(
    what: str, moved: list[Integers], counts: list[Integers], fixed_total: bool
) -> tuple[Integers, Integers]:
    # The number of states was only estimated, so hold the real number against the limit too.
    wide = moved[0].dtype == object or counts[0].dtype == object
    memory = sum(map(len, counts)) * bytes_per_move(len(moved[0]), wide)
    require_within_limit(what, gigabytes=memory / rates.GIGABYTE)
    codes = np.concatenate(moved, axis=1)
    moved.clear()
    first, merged = merge(_keys(codes[:-1] if fixed_total else codes), np.concatenate(counts))
    return codes.take(first, axis=1), merged


def _keys(codes: Integers) -> Integers:
    """One int64 for each column, equal only for equal columns."""
    keys, bound = np.zeros(codes.shape[1], np.int64), 1
    for row in codes:
        if row.dtype == object or int(row.max()) * len(row) >= 2**62:
            row = np.unique(row, return_inverse=True)[1]
        least = int(row.min())
        radix = int(row.max()) - least + 1
        if bound * radix >= 2**62:
            distinct, keys = np.unique(keys, return_inverse=True)
            bound = len(distinct)
        keys *= radix
        keys += row
        keys -= least
        bound *= radix
    return keys
