"""The number of runs with ties, taken as its mean over all the ways to break them."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction

from rankcomb.counting.costs import rates
from rankcomb.counting.polynomials import multinomial
from rankcomb.counting.precedences import ways_to_share
from rankcomb.limits import require_within_limit
from rankcomb.progress import track

Shares = tuple[int, ...]


def mean_runs(table: Sequence[Sequence[int]]) -> Fraction:
    """For `table[i][j]` copies of the i-th smallest value in sample j.

    >>> mean_runs([[1, 0], [1, 1], [0, 1]])
    Fraction(3, 1)
    """
    steps = Counter(_changes(*pair) for pair in itertools.pairwise([(), *table]))
    return 1 + sum((Fraction(above * times, below) for (above, below), times in steps.items()), Fraction(0))


def _changes(before: Sequence[int], shares: Sequence[int]) -> tuple[int, int]:
    """The mean number of changes of sample on entering a set of ties and within it, as a ratio."""
    tied, earlier = sum(shares), sum(before)
    within = tied * tied - sum(share * share for share in shares)
    if not earlier:
        return within, tied
    return (within + tied) * earlier - sum(map(math.prod, zip(before, shares, strict=True))), tied * earlier


def mean_runs_counts(ties: Sequence[int], sizes: Sequence[int]) -> dict[Fraction, int]:
    """How many of the ways to deal values, tied in sets of these lengths, give each mean number of runs."""
    _require_feasible(ties, sizes)
    scale = math.lcm(*{a * b for a, b in itertools.pairwise([1, *ties])})
    # A state is the room left in each sample, and the samples' shares of the last set of ties.
    states: dict[tuple[Shares, Shares], dict[int, int]] = {(tuple(sizes), ()): {scale: 1}}
    for tied in track(ties, "Counting runs"):
        following: dict[tuple[Shares, Shares], dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for (room, before), counts in states.items():
            for shares in ways_to_share(tied, room):
                above, below = _changes(before, shares)
                step, ways = above * (scale // below), multinomial(shares)
                target = following[tuple(a - b for a, b in zip(room, shares, strict=True)), shares]
                for value, count in counts.items():
                    target[value + step] += count * ways
        states = following
    total: Counter[int] = Counter()
    for counts in states.values():
        total.update(counts)
    return {Fraction(value, scale): count for value, count in total.items()}


def _require_feasible(ties: Sequence[int], sizes: Sequence[int]) -> None:
    others, N = sorted(sizes)[:-1], sum(sizes)

    def log_shares(number: int) -> float:
        unbounded = math.lgamma(number + len(sizes)) - math.lgamma(number + 1) - math.lgamma(len(sizes))
        return min(unbounded, sum(math.log(min(size, number) + 1) for size in others))

    seconds = log_paths = log_last = widest = 0.0
    placed, scale = 0, 1
    for before, tied in itertools.pairwise([1, *ties]):
        log_states = min(log_paths, log_shares(min(placed, N - placed)) + log_last)
        # The values lie on a lattice, and those of one state fill about a quarter of their range.
        log_held = min(log_paths, log_states + math.log(placed * scale // 4 + 1))
        log_last = log_shares(min(tied, N - tied))
        # A move is fixed as well by what it leaves, so the last set of ties has only one.
        log_moves = log_shares(min(tied, N - placed - tied))
        moves, updates = (math.exp(min(log + log_moves, 200)) for log in (log_states, log_held))
        seconds += moves * (len(sizes) * rates.RUNS_MOVE_SECONDS + tied**2 * rates.INTEGER_BIT_SECONDS)
        seconds += updates * (rates.RUNS_UPDATE_SECONDS + N * rates.INTEGER_BIT_SECONDS)
        widest = max(widest, updates)
        log_paths, placed, scale = log_paths + log_moves, placed + tied, math.lcm(scale, before * tied)
        if seconds > rates.HOPELESS_SECONDS:
            break
    gigabytes = widest * rates.RUNS_UPDATE_BYTES / rates.GIGABYTE
    require_within_limit("the exact law of runs with ties", seconds=seconds, gigabytes=gigabytes)
