"""The sums of scores that fall at random into groups. Each function takes its cheapest exact route."""

import itertools
from collections.abc import Sequence

import numpy as np
from flint import fmpz

from rankcomb.counting.costs import HUGE, Cost, binomial_bits
from rankcomb.counting.grids import deal_by_grids
from rankcomb.counting.polynomials import gaussian_binomial, gaussian_binomial_cost, multinomial
from rankcomb.counting.state_costs import Block, Scores, grids_cost, scatter_cost, states_cost
from rankcomb.counting.states import deal_by_states, scatter_by_states
from rankcomb.counting.tallies import Outcomes, Tally, tally, unpack
from rankcomb.progress import track


def joint_sums(what: str, blocks: Sequence[Block], sizes: Sequence[int], exchangeable: bool) -> Outcomes:
    """The sums of groups of these sizes, when each block's scores are dealt among them in every way.

    With `exchangeable`, the sums of equal groups may come in any order. Several blocks need equal sizes.
    """
    order = sorted(range(len(sizes)), key=sizes.__getitem__)
    ascending = [sizes[group] for group in order]
    by_states = states_cost(blocks, ascending, exchangeable)
    if len(blocks) == blocks[0].times == 1:
        by_grids = grids_cost(blocks[0].scores, ascending)
        if by_grids.strain() < by_states.strain():
            by_grids.require(what)
            sums, counts = deal_by_grids(blocks[0].scores, ascending[::-1])
            return Outcomes(sums[np.argsort(order[::-1])], counts)
    by_states.require(what)
    sums, counts = deal_by_states(what, blocks, ascending, exchangeable)
    return Outcomes(sums[np.argsort(order)], counts)


def largest_sums(what: str, scores: Sequence[int], classes: int, watched: int) -> Tally:
    """The largest sum of the watched classes, when each of the increasing scores goes to any class."""
    scatter_cost(scores, classes, watched).require(what)
    sums, counts = scatter_by_states(what, scores, classes, watched)
    return tally(sums[-1], counts)


def subset_sums(what: str, scores: Sequence[int], size: int) -> Tally:
    """The sums of all subsets of this size, of increasing scores. Untied ranks come as range(N)."""
    length = len(scores)
    if isinstance(scores, range):
        gaussian_binomial_cost(length, size).require(what)
        counts, least = gaussian_binomial(length, size), size * (size - 1) // 2
        return Tally(range(least, least + len(counts)), counts)
    if size == 0:
        return Tally([0], [1])
    if 2 * size > length:
        others, total = subset_sums(what, scores, length - size), sum(scores)
        return Tally([total - value for value in reversed(others.values)], others.counts[::-1])
    blocks, sizes = [Block(scores)], [size, length - size]
    by_halves, by_states = _halves_cost(scores, size), states_cost(blocks, sizes, exchangeable=False)
    if by_halves.strain() < by_states.strain():
        by_halves.require(what)
        return _subset_sums_by_halves(scores, size)
    by_states.require(what)
    sums, weights = deal_by_states(what, blocks, sizes, exchangeable=False)
    return tally(sums[0], weights)


def _subset_sums_by_halves(scores: Sequence[int], size: int) -> Tally:
    """Count within the lower and the upper half of the scores, whose sums spread little, then multiply."""
    width = multinomial([size, len(scores) - size]).bit_length() // 8 + 1
    lower, upper = scores[: len(scores) // 2], scores[len(scores) // 2 :]
    lower_rows, upper_rows = _packed_rows(lower, size, width), _packed_rows(upper, size, width)
    packed, shift = fmpz(0), 0
    for from_upper in track(range(size + 1), "Joining halves"):
        if from_upper:
            shift += upper[from_upper - 1] - lower[size - from_upper]
        packed += (lower_rows[size - from_upper] * upper_rows[from_upper]) << (8 * width * shift)
    return unpack(packed, width, sum(lower[:size]))


def _packed_rows(scores: Sequence[int], most: int, width: int) -> list[fmpz]:
    """For each size up to `most`, the packed counts of subsets by sum, from their least sum up."""
    rows = [fmpz(1)] + [fmpz(0)] * most
    for dealt, score in enumerate(track(scores, "Counting subsets"), 1):
        for size in range(min(dealt, most), 0, -1):
            rows[size] += rows[size - 1] << (8 * width * (score - scores[size - 1]))
    return rows


def _halves_cost(scores: Sequence[int], size: int) -> Cost:
    width = binomial_bits(len(scores), size) / 8 + 1
    fractions = [(step + 0.5) / 6 for step in range(6)]
    added = joined = 0.0
    for half in Scores(scores[: len(scores) // 2]), Scores(scores[len(scores) // 2 :]):
        length = len(half.scores)
        for along, across in itertools.product(fractions, repeat=2):
            dealt = int(along * length) + 1
            most = min(dealt, size)
            spread = min(half.spread(dealt, int(across * most) + 1), HUGE)
            added += length * most * (spread * width + 1000) / len(fractions) ** 2
        spreads = [min(half.spread(length, round(across * size)), HUGE) for across in fractions]
        joined += (size + 1) * width * sum(spreads) / len(fractions)
    cells = min(Scores(scores).spread(len(scores), size), HUGE)
    seconds = added * 3e-10 + joined * 2e-8 + cells * (size * width * 3e-10 + 2e-7)
    return Cost(seconds, (joined + cells * (8 * width + 100)) / 1e9)
