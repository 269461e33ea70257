"""The sums of scores that fall at random into groups. Each function takes its cheapest exact route."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import fmpz

from rankcomb.counting.costs import (
    HUGE,
    Block,
    Cost,
    PrefixSums,
    binomial_bits,
    filling_cost,
    grids_cost,
    product_cost,
    rates,
    scatter_cost,
    states_cost,
)
from rankcomb.counting.dense_states import deal_by_grids
from rankcomb.counting.polynomials import (
    gaussian_binomial,
    gaussian_binomial_cost,
    multinomial,
    partition_counts,
)
from rankcomb.counting.sparse_states import deal_and_fill, deal_by_states, scatter_by_states
from rankcomb.counting.tallies import Outcomes, Tally, from_coefficients, independent_sum, tally, unpack
from rankcomb.progress import track


class Route(NamedTuple):
    """One exact way to count joint sums. It takes and gives the groups in increasing order of size."""

    cost: Cost
    run: Callable[[], Outcomes]


def joint_sums(what: str, blocks: Sequence[Block], sizes: Sequence[int], exchangeable: bool) -> Outcomes:
    """The sums of groups of these sizes, when each block's scores are dealt among them in every way.

    With `exchangeable`, the sums of equal groups may come in any order. Several blocks need equal
    sizes. A column of sums may occur more than once.
    """
    order = sorted(range(len(sizes)), key=sizes.__getitem__)
    route = _cheapest(routes(what, blocks, sorted(sizes), exchangeable))
    route.cost.require(what)
    sums, counts = route.run()
    return Outcomes(sums[np.argsort(order)], counts)


def routes(what: str, blocks: Sequence[Block], sizes: Sequence[int], exchangeable: bool) -> Iterator[Route]:
    yield Route(
        states_cost(blocks, sizes, exchangeable), partial(deal_by_states, what, blocks, sizes, exchangeable)
    )
    if not len(blocks) == blocks[0].times == 1:
        return
    scores = blocks[0].scores
    if 2 < len(sizes) <= rates.MOST_GRID_GROUPS:
        yield Route(grids_cost(scores, sizes), partial(deal_by_grids, scores, sizes))
    if not isinstance(scores, range):
        filler, tied = Counter(scores).most_common(1)[0]
        others, alike = [score for score in scores if score != filler], exchangeable and sizes[0] == sizes[-1]
        if tied > 1:
            yield Route(
                filling_cost(others, sizes, alike), partial(deal_and_fill, what, others, filler, sizes, alike)
            )


def _cheapest(choices: Iterable[Route]) -> Route:
    return min(choices, key=lambda route: route.cost.preference())


def largest_sums(what: str, scores: Sequence[int], classes: int, watched: int) -> Tally:
    """The largest sum of the watched classes, when each of the increasing scores goes to any class."""
    scatter_cost(scores, classes, watched).require(what)
    sums, counts = scatter_by_states(what, scores, classes, watched)
    return tally(sums[-1], counts)


def class_sum(what: str, scores: Sequence[int], classes: int) -> Tally:
    """The sum of one class, when each score goes to any of the classes."""
    if isinstance(scores, range):
        product_cost(len(scores) ** 2 / 2, len(scores) * math.log2(classes)).require(what)
        outside = partition_counts(len(scores), classes)
        return from_coefficients(outside[::-1], len(scores) * (len(scores) + 1) // 2 + 1 - len(outside))
    terms = []
    for score, times in Counter(scores).items():
        counts: Counter[int] = Counter({score: 1}) + Counter({0: classes - 1})
        terms.append((Tally(sorted(counts), [counts[value] for value in sorted(counts)]), times))
    return independent_sum(what, terms)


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
    by_halves = _halves_cost(scores, size)
    route = _cheapest(routes(what, [Block(scores)], [size, length - size], exchangeable=False))
    if by_halves.preference() < route.cost.preference():
        by_halves.require(what)
        return _subset_sums_by_halves(scores, size)
    route.cost.require(what)
    sums, weights = route.run()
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
    for half in PrefixSums(scores[: len(scores) // 2]), PrefixSums(scores[len(scores) // 2 :]):
        length = len(half.scores)
        for along, across in itertools.product(fractions, repeat=2):
            dealt = int(along * length) + 1
            most = min(dealt, size)
            spread = min(half.spread(dealt, int(across * most) + 1), HUGE)
            added += length * most * (spread * width + rates.PACKED_ROW_OVERHEAD) / len(fractions) ** 2
        spreads = [min(half.spread(length, round(across * size)), HUGE) for across in fractions]
        joined += (size + 1) * width * sum(spreads) / len(fractions)
    cells = min(PrefixSums(scores).spread(len(scores), size), HUGE)
    added += cells * size * width
    return Cost.of(
        added * rates.PACKED_ADD_SECONDS
        + joined * rates.PACKED_PRODUCT_SECONDS
        + cells * rates.UNPACK_SECONDS,
        joined + cells * (8 * width + rates.INTEGER_BYTES),
    )
