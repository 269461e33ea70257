"""How many states a count of joint sums will meet, estimated in about a millisecond at any size.

With given numbers of scores in the groups, the states are no more than the lattice points of the
polytope of sums, and no more than the contingency tables of groups by distinct scores. The sum of
that over all vectors of numbers is taken from a small seeded sample of them.
"""

import bisect
import itertools
import math
import operator
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rankcomb.counting.costs import rates
from rankcomb.counting.costs.estimates import HUGE, Cost, exp, log_binomial, multinomial_bits

SAMPLES = 64
MOST_CLASSES_SUMMED = 60
GRID_LIMB_BITS = 52


class Block(NamedTuple):
    """Increasing scores, none negative, that are dealt out afresh `times` times."""

    scores: Sequence[int]
    times: int = 1


class PrefixSums:
    """Sums over the first so many of some increasing scores. A range is never listed."""

    def __init__(self, scores: Sequence[int]) -> None:
        self.scores = scores
        untied = isinstance(scores, range)
        self._sums = None if untied else [0, *itertools.accumulate(scores)]
        self._units = (
            None if untied else [0, *itertools.accumulate((s - scores[0] for s in scores), math.gcd)]
        )
        self._tie_starts: list[int] = []
        self._tie_sizes: list[int] = []
        start = 0
        for size in () if untied else Counter(scores).values():
            if size > 1:
                self._tie_starts.append(start)
                self._tie_sizes.append(size)
            start += size

    def spread(self, dealt: int, taken: int) -> int:
        """The largest less the smallest sum of `taken` of the first `dealt` scores."""
        if self._sums is None:
            return taken * (dealt - taken)
        return self._sums[dealt] - self._sums[dealt - taken] - self._sums[taken]

    def unit(self, dealt: int) -> int:
        """The greatest common divisor of the differences of the first `dealt` scores."""
        return 1 if self._units is None else self._units[dealt]

    def ties(self, dealt: int) -> Counter[int]:
        """How many of the values among the first `dealt` scores occur once, twice, and so on."""
        begun = bisect.bisect_left(self._tie_starts, dealt)
        sizes = self._tie_sizes[:begun]
        if sizes:
            sizes[-1] = min(sizes[-1], dealt - self._tie_starts[begun - 1])
        ties = Counter(sizes)
        ties[1] += dealt - sum(sizes)
        return ties

    def tie_at(self, index: int) -> tuple[int, int]:
        """The start and the size of the group of equal scores that holds this index."""
        start = bisect.bisect_left(self.scores, self.scores[index])
        return start, bisect.bisect_right(self.scores, self.scores[index]) - start


def bytes_per_move(groups: int, wide: bool) -> float:
    """The memory of one step, for each state that it reaches before equal ones are merged."""
    return rates.MOVE_GROUP_BYTES * groups + (rates.LONG_MOVE_BYTES if wide else rates.MOVE_BYTES)


class _Reach(NamedTuple):
    """What dealt scores leave open: the spread of a sum, the log of the tables, and the unit of the sums."""

    spread: int = 0
    log_tables: float = 0.0
    unit: int = 0

    def then(self, block: "_Reach", times: int) -> "_Reach":
        unit = math.gcd(self.unit, block.unit) if times else self.unit
        return _Reach(self.spread + block.spread * times, self.log_tables + block.log_tables * times, unit)


def states_cost(blocks: Sequence[Block], sizes: Sequence[int], exchangeable: bool) -> Cost:
    length = sum(sizes)
    rounds = [0, *itertools.accumulate(block.times for block in blocks)]
    scores = [PrefixSums(block.scores) for block in blocks]
    whole = [
        _Reach(each.spread(length, sizes[0]), _log_tables(sizes, each.ties(length)), each.unit(length))
        for each in scores
    ]
    earlier = [_Reach()]
    for block, reach in zip(blocks, whole, strict=True):
        earlier.append(earlier[-1].then(reach, block.times))
    generator = random.Random(0)
    samples = []
    for taken, log_weight in _sample(sizes, exchangeable):
        done, log_chance = _skewed(generator.random(), rounds[-1] - 1, 2)
        index = bisect.bisect_right(rounds, done) - 1
        before = earlier[index].then(whole[index], done - rounds[index])
        log_states = _log_states(before, scores[index], taken, exchangeable)
        log_weight += math.log(_share_of_moves(taken, sizes)) - log_chance
        samples.append((done * length + sum(taken), log_states + log_weight))
    total, peak = _total_and_peak(samples)
    bits = multinomial_bits(list(sizes)) * rounds[-1]
    return _merging_cost(len(sizes), rounds[-1] * length, total, peak, bits, earlier[-1].spread)


def _log_states(before: _Reach, scores: PrefixSums, taken: list[int], exchangeable: bool) -> float:
    """The log of the number of states in which the groups have taken so many of a block's scores."""
    dealt = sum(taken)
    unit = math.gcd(before.unit, scores.unit(dealt)) or 1
    extents = [(before.spread + scores.spread(dealt, count)) // unit + 1 for count in taken]
    labelled = _log_smaller(
        before.log_tables + _log_tables(taken, scores.ties(dealt)), _log_polytope(extents)
    )
    return max(labelled - exchangeable * _log_symmetry(taken, extents), 0)


def _share_of_moves(taken: list[int], sizes: Sequence[int]) -> float:
    """A full group makes no move, but the attempt still costs."""
    with_room = sum(map(operator.lt, taken, sizes)) / len(sizes)
    return with_room + (1 - with_room) * rates.FULL_GROUP_SHARE


def filling_cost(scores: Sequence[int], sizes: Sequence[int], exchangeable: bool) -> Cost:
    """The cost of dealing fewer scores than the groups hold, and then filling them with one tied score."""
    prefixes, length, groups = PrefixSums(scores), sum(sizes), len(sizes)
    states = []
    for dealt in (len(scores) - len(scores) * i // 8 for i in range(8)):
        tables = _log_tables(sizes, prefixes.ties(dealt) + Counter([length - dealt]))
        unit = prefixes.unit(dealt) or 1
        extents = [prefixes.spread(dealt, round(size * dealt / length)) // unit + 1 for size in sizes]
        log_states = _log_smaller(
            tables, log_count_vectors(sizes, dealt) + _log_polytope(extents), softness=1
        )
        states.append(1 + exp(log_states - exchangeable * math.lgamma(groups + 1)))
    bits, total = multinomial_bits(list(sizes)), len(scores) * sum(states) / 8 + 2 * states[0]
    return _merging_cost(groups, len(scores), total, max(states), bits, sum(scores))


def log_count_vectors(sizes: Sequence[int], dealt: int) -> float:
    """The log of about how many ways the groups have to share so many scores, by number alone."""
    log_all = sum(math.log(size + 1) for size in sizes)
    variance = sum(size * (size + 2) for size in sizes) / 12
    return min(
        log_all - math.log(2 * math.pi * variance) / 2,
        log_all - math.log(max(sizes) + 1),
        log_binomial(min(dealt, sum(sizes) - dealt) + len(sizes) - 1, len(sizes) - 1),
    )


def scatter_cost(scores: Sequence[int], classes: int, watched: int) -> Cost:
    prefixes, length = PrefixSums(scores), len(scores)
    rows = min(watched, length)
    unwatched = watched < classes
    states = []
    for dealt in (length - length * i // 16 for i in range(16)):
        mean = dealt / 2 if isinstance(scores, range) else min(sum(scores[:dealt]) // dealt + 1, HUGE)
        ties, log_total = prefixes.ties(dealt), math.log(dealt * mean + 1)
        in_use = range(1, min(rows, dealt, MOST_CLASSES_SUMMED) + 1)
        states.append(sum(_scattered_states(ties, log_total, used, unwatched) for used in in_use))
    bits = length * math.log2(classes)
    return _merging_cost(
        rows + unwatched, length, length * sum(states) / 16, states[0], bits, scores[-1] * length
    )


def _scattered_states(ties: Counter[int], log_total: float, used: int, unwatched: bool) -> float:
    """With so many watched classes in use: no more than the assignments, or the partitions of the total."""
    parts = used + unwatched
    log_partitions = (parts - 1) * log_total - math.lgamma(parts)
    return exp(_log_smaller(_log_assignments(ties, parts), log_partitions) - math.lgamma(used + 1))


def grids_cost(scores: Sequence[int], sizes: Sequence[int]) -> Cost:
    groups = len(sizes)
    prefixes = PrefixSums(scores)

    def log_cells(taken: Sequence[int]) -> float:
        return sum(math.log(prefixes.spread(sum(taken), count) + 1) for count in sorted(taken)[:-1])

    def limbs(taken: Sequence[int]) -> float:
        return 1 + max(0, multinomial_bits(list(taken)) - log_cells(taken)) // GRID_LIMB_BITS

    sample = list(_sample(sizes, exchangeable=True))
    grids = sum(exp(log_weight) for _, log_weight in sample) / SAMPLES
    words, peak = _total_and_peak(
        [(sum(taken), log_cells(taken) + math.log(limbs(taken)) + weight) for taken, weight in sample]
    )
    last = exp(log_cells(sizes)) * (1 if limbs(sizes) == 1 else 1 + limbs(sizes))
    return Cost.of(
        groups * (grids * rates.GRID_SECONDS + words * rates.GRID_WORD_SECONDS)
        + last * rates.GRID_OUTCOME_SECONDS,
        peak * rates.GRID_WORD_BYTES + last * rates.GRID_OUTCOME_BYTES,
    )


def _merging_cost(groups: int, steps: int, total: float, peak: float, bits: float, spread: int) -> Cost:
    """For `total` states in all steps and `peak` in the widest, counts of `bits`, and sums up to `spread`."""
    long_counts, long_sums = bits > rates.LONG_COUNT_BITS, spread > rates.LONG_SUM
    move_seconds = rates.MOVE_SECONDS + groups * rates.MOVE_GROUP_SECONDS
    if long_counts:
        move_seconds += rates.LONG_COUNT_SECONDS + bits * rates.LONG_COUNT_BIT_SECONDS
    if long_sums:
        move_seconds += groups * rates.LONG_SUM_SECONDS
    state_bytes = groups * bytes_per_move(groups, long_counts or long_sums) + bits * rates.INTEGER_BIT_BYTES
    return Cost.of(steps * _step_seconds(groups) + total * groups * move_seconds, peak * state_bytes)


def _step_seconds(groups: int) -> float:
    """What dealing one score costs with no states at all: numpy is called for each pair of groups."""
    return rates.STEP_SECONDS + groups * rates.STEP_GROUP_SECONDS + groups**2 * rates.STEP_GROUP_PAIR_SECONDS


def _sample(sizes: Sequence[int], exchangeable: bool) -> Iterator[tuple[list[int], float]]:
    """Vectors of numbers taken by the groups, each with the log of how many vectors it stands for."""
    generator = random.Random(1)
    ascending = sorted(sizes)
    # Each group's draws are stratified. Nearly full groups hold most states, so they are drawn more often.
    strata = [generator.sample(range(SAMPLES), SAMPLES) for _ in range(min(len(sizes), SAMPLES))]
    for index in range(SAMPLES):
        draws = [
            _skewed((strata[group % SAMPLES][index] + generator.random()) / SAMPLES, size, 1)
            for group, size in enumerate(sizes)
        ]
        taken = [count for count, _ in draws]
        log_weight = -sum(log_chance for _, log_chance in draws)
        if exchangeable:
            # Every order of these numbers that fits the sizes is the same vector, and as likely.
            for placed, count in enumerate(sorted(taken, reverse=True)):
                log_weight -= math.log(len(sizes) - bisect.bisect_left(ascending, count) - placed)
            log_weight += sum(math.lgamma(times + 1) for times in Counter(taken).values())
        yield taken, log_weight


def _skewed(uniform: float, most: int, power: int) -> tuple[int, float]:
    """A number in 0..most with a chance that grows as its power, and the log of that chance."""
    number = min(most, int((most + 1) * uniform ** (1 / (power + 1))))
    weight = (number + 1) ** (power + 1) - number ** (power + 1)
    return number, math.log(weight) - (power + 1) * math.log(most + 1)


def _total_and_peak(samples: list[tuple[int, float]]) -> tuple[float, float]:
    """From (step, log of states) samples: the states of all steps, and those of the widest step."""
    weights = [exp(log_states) / len(samples) for _, log_states in samples]
    total, last = sum(weights), max(step for step, _ in samples)
    # The states build up over the steps, so the peak is about as wide as its distance from the end.
    width = sum(weight * (last - step) for (step, _), weight in zip(samples, weights, strict=True)) / total
    return total, total / (1.5 + 1.5 * width)


def _log_tables(taken: Sequence[int], ties: Counter[int]) -> float:
    """The log of the number of contingency tables, by Jerdee, Kirkley and Newman's effective columns."""
    rows, dealt = [count for count in taken if count], sum(taken)
    squares = sum(size * size * times for size, times in ties.items())
    if len(rows) < 2 or squares == dealt * dealt:
        return 0.0
    if squares == dealt:
        return math.lgamma(dealt + 1) - sum(math.lgamma(count + 1) for count in rows)
    columns = (dealt * dealt - dealt + (dealt * dealt - squares) / len(rows)) / (squares - dealt)
    return (
        sum(log_binomial(count + columns - 1, count) for count in rows)
        + _log_assignments(ties, len(rows))
        - log_binomial(dealt + len(rows) * columns - 1, dealt)
    )


def _log_assignments(ties: Counter[int], groups: int) -> float:
    return sum(log_binomial(size + groups - 1, size) * times for size, times in ties.items())


def _log_polytope(extents: list[int]) -> float:
    """The log of the lattice points with a fixed total: the share of their box that a permutohedron fills."""
    free = sorted(extent for extent in extents if extent > 1)[:-1]
    fill = (len(free) - 1) * math.log(len(free) + 1) - len(free) * math.log(len(free)) if free else 0
    return sum(map(math.log, free)) + fill


def _log_symmetry(taken: list[int], extents: list[int]) -> float:
    """The log of how many labelled states merge into one: less than k! where sums often coincide."""
    return sum(
        times * math.log(min(extent, 10**6)) - log_binomial(min(extent, 10**6) + times - 1, times)
        for (_, extent), times in Counter(zip(taken, extents, strict=True)).items()
    )


def _log_smaller(first: float, second: float, softness: float = 2) -> float:
    """A soft minimum of two bounds: where they are near each other, neither is reached."""
    return min(first, second) - softness * math.log1p(math.exp(-abs(first - second) / softness))
