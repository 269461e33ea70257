"""Exact tails of the sum of a random subset of scores, by meeting in the middle.

The scores are cut into two halves. Each half's subsets are counted by size and sum, and a tail is
one pass over the pairs of sizes that add up to the subset's. The whole law is never formed.
"""

import math
from fractions import Fraction
from typing import Protocol

import numpy as np
from flint import fmpz

from rankcomb.counting.costs import rates
from rankcomb.counting.tails.scores import Scores
from rankcomb.limits import require_within_limit
from rankcomb.numerics.limbs import carry
from rankcomb.progress import track

# Counts are held in 32-bit limbs inside 64-bit words, so 31 doublings fit between two carries.
LIMB_BITS = 32
STEPS_BETWEEN_CARRIES = 30
# Products of 16-bit digits, summed over this many places, stay exact in a float64.
EXACT_DOT_LENGTH = 2**20


class Halves(Protocol):
    def count_at_most(self, total: int) -> int: ...


class SubsetSumTails:
    """The tails of the sum of `size` of the `scores`, drawn without replacement.

    >>> SubsetSumTails(Scores.of([1, 2, 2, 5]), 2).cdf(4)
    Fraction(1, 2)
    """

    def __init__(self, scores: Scores, size: int) -> None:
        self._scores, self._size = scores, size
        # The smaller of a subset and its complement has the fewer sizes to keep.
        self._smaller = min(size, scores.number - size)
        plans = [(plan.cost(scores, self._smaller), plan) for plan in (SparseHalves, DenseHalves)]
        (seconds, gigabytes), plan = min(plans, key=lambda pair: pair[0])
        require_within_limit(
            f"the exact tail for {size} of {scores.number} scores", seconds=seconds, gigabytes=gigabytes
        )
        self._halves: Halves = plan(scores, self._smaller)
        self._subsets = int(fmpz.bin_uiui(scores.number, size))

    def cdf(self, x: Fraction | int) -> Fraction:
        total = self._scores.steps_at_most(x, self._size)
        if self._smaller == self._size:
            return self._share_at_most(total)
        return 1 - self._share_at_most(self._scores.total - total - 1)

    def at_least(self, x: Fraction | int) -> Fraction:
        return 1 - self.cdf(math.ceil(x) - 1)

    def _share_at_most(self, total: int) -> Fraction:
        if not 0 <= total < self._scores.total:
            return Fraction(total >= 0)
        return Fraction(self._halves.count_at_most(total), self._subsets)


def _bits(number: int, size: int) -> float:
    """About log2 of the largest C(number, k) with k <= size."""
    k = min(size, number // 2)
    return (math.lgamma(number + 1) - math.lgamma(k + 1) - math.lgamma(number - k + 1)) / math.log(2)


class DenseHalves:
    """For scores close together, as mid-ranks are: an array over all sums, for each size."""

    def __init__(self, scores: Scores, size: int) -> None:
        ordered = np.repeat(scores.steps, scores.counts).tolist()
        middle = len(ordered) // 2
        self._size = size
        self._low, self._high = DenseHalf(ordered[:middle], size), DenseHalf(ordered[middle:], size)

    @staticmethod
    def cost(scores: Scores, size: int) -> tuple[float, float]:
        if scores.total >= 2**62:
            return math.inf, math.inf
        ordered = np.repeat(scores.steps, scores.counts)
        seconds = words = 0.0
        for half in np.split(ordered, [len(ordered) // 2]):
            sums = np.concatenate([[0.0], np.cumsum(half, dtype=float)])
            sizes = np.arange(min(size, len(half) // 2) + 1)
            places = (sums[-1] - sums[len(half) - sizes] - sums[sizes] + 1).sum()
            held = places * (_bits(len(half), size) // LIMB_BITS + 1)
            # Rows grow with the cube of the scores taken in, or linearly once `size` caps them.
            filled = 0.5 - 0.3 * sizes[-1] / max(len(half) / 2, 1)
            seconds += held * (len(half) * filled * rates.HALF_ADD_SECONDS + rates.HALF_WORD_SECONDS)
            seconds += len(half) * len(sizes) * rates.HALF_ROW_SECONDS
            words += held
        return seconds, words * rates.HALF_WORD_BYTES / rates.GIGABYTE

    def count_at_most(self, total: int) -> int:
        count = 0
        for k in range(max(0, self._size - self._high.number), min(self._size, self._low.number) + 1):
            low, least_low = self._low.row(k)
            high, least_high = self._high.row(self._size - k)
            spare = total - least_low - least_high
            if spare >= low.shape[1] + high.shape[1] - 2:
                count += math.comb(self._low.number, k) * math.comb(self._high.number, self._size - k)
            elif spare >= 0:
                low, cumulative = low[:, : spare + 1], np.cumsum(high[:, : spare + 1], axis=1)
                carry(cumulative, LIMB_BITS)
                partners = np.minimum(spare - np.arange(low.shape[1]), cumulative.shape[1] - 1)
                count += _dot(low, cumulative[:, partners])
        return count


class DenseHalf:
    """The subsets of increasing `scores`: row k holds limbs by sums, from the least sum of k upward."""

    def __init__(self, scores: list[int], size: int) -> None:
        self.number = number = len(scores)
        self._sums = [0, *np.cumsum(scores).tolist()]
        # A subset and its complement mirror each other, so only sizes up to half are kept.
        self._rows = rows = [
            np.zeros((_limbs(number, k), self._width(number, k)), np.uint64)
            for k in range(min(size, number // 2) + 1)
        ]
        rows[0][0, 0] = 1
        for taken in track(range(number), "Counting subsets"):
            largest = min(size, (taken + 1) // 2)
            if 2 * largest == taken + 1:
                mirror = self._filled(taken, largest - 1)
                rows[largest][: len(mirror), : mirror.shape[1]] = mirror[:, ::-1]
            for k in range(largest, 0, -1):
                source = self._filled(taken, k - 1)
                start = scores[taken] - scores[k - 1]
                rows[k][: len(source), start : start + source.shape[1]] += source
            if (taken + 1) % STEPS_BETWEEN_CARRIES == 0 or taken + 1 == number:
                for k in range(largest + 1):
                    carry(rows[k][: (taken + 1) // LIMB_BITS + 1, : self._width(taken + 1, k)], LIMB_BITS)

    def _width(self, taken: int, k: int) -> int:
        return self._sums[taken] - self._sums[taken - k] - self._sums[k] + 1

    def _filled(self, taken: int, k: int) -> np.ndarray:
        """The part of row k that is in use after `taken` scores: only a carry opens a new limb."""
        carried = taken - taken % STEPS_BETWEEN_CARRIES
        return self._rows[k][: carried // LIMB_BITS + 1, : self._width(taken, k)]

    def row(self, k: int) -> tuple[np.ndarray, int]:
        """The counts of the k-subsets, and their least sum."""
        row = self._rows[k] if 2 * k <= self.number else self._rows[self.number - k][:, ::-1]
        return row, self._sums[k]


def _limbs(number: int, k: int) -> int:
    return math.comb(number, k).bit_length() // LIMB_BITS + 1


def _dot(left: np.ndarray, right: np.ndarray) -> int:
    """The dot product of two vectors of carried limbs, by one matrix product of their 16-bit digits."""

    def digits(limbs: np.ndarray) -> np.ndarray:
        words = limbs.astype(np.uint32)
        both = np.empty((2 * len(words), words.shape[1]))
        both[::2], both[1::2] = words & 0xFFFF, words >> 16
        return both

    total = 0
    for start in range(0, left.shape[1], EXACT_DOT_LENGTH):
        part = slice(start, start + EXACT_DOT_LENGTH)
        products = (digits(left[:, part]) @ digits(right[:, part]).T).astype(np.int64).tolist()
        total += sum(entry << 16 * (i + j) for i, row in enumerate(products) for j, entry in enumerate(row))
    return total


class SparseHalves:
    """For few scores or scattered ones: sorted lists of the (size, sum) pairs that occur."""

    def __init__(self, scores: Scores, size: int) -> None:
        self._size, self._span = size, scores.total + 1
        wide_keys, wide_counts = self._needs_long_integers(scores, size)
        self._types = (object if wide_keys else np.int64, object if wide_counts else np.int64)
        first, second = self._cut(scores, size)
        self._keys, self._counts = self._list(first)
        self._other_keys, counts = self._list(second)
        self._other_cumulative = np.concatenate([np.zeros(1, counts.dtype), np.cumsum(counts)])

    @staticmethod
    def _needs_long_integers(scores: Scores, size: int) -> tuple[bool, bool]:
        return (
            (2 * size + 2) * (scores.total + 1) >= 2**62,
            _bits(scores.number, size) + math.log2(size + 1) >= 62,
        )

    @staticmethod
    def _cut(scores: Scores, size: int) -> list[list[tuple[int, int]]]:
        """Two lists of (score, copies) with about as many subsets each."""
        halves: list[list[tuple[int, int]]] = [[], []]
        loads = [0.0, 0.0]
        groups = zip(scores.steps.tolist(), scores.counts.tolist(), strict=True)
        for score, copies in sorted(groups, key=lambda group: -group[1]):
            lighter = int(loads[1] < loads[0])
            halves[lighter].append((score, copies))
            loads[lighter] += math.log(min(copies, size) + 1)
        return halves

    @classmethod
    def cost(cls, scores: Scores, size: int) -> tuple[float, float]:
        if len(scores.steps) > rates.MOST_SPARSE_SCORES:
            return math.inf, math.inf
        work = peak = 0.0
        for half in cls._cut(scores, size):
            states = np.zeros(size + 1)
            states[0] = 1
            for _, copies in half:
                reach = min(copies, size) + 1
                pairs = states.sum() * reach
                work, peak = work + pairs + rates.NUMPY_CALL_OVERHEAD, max(peak, pairs)
                if work * rates.LISTED_SUM_SECONDS > rates.HOPELESS_SECONDS:
                    return math.inf, math.inf
                running = np.cumsum(states)
                states = running - np.concatenate([np.zeros(reach), running[:-reach]])
        each, held = rates.LISTED_SUM_SECONDS, float(rates.LISTED_SUM_BYTES)
        if any(cls._needs_long_integers(scores, size)):
            words = _bits(scores.number, size) / 2 / 64  # a half has half the bits
            each = rates.LONG_LISTED_SUM_SECONDS + words * rates.LISTED_WORD_SECONDS
            each += words**rates.LONG_PRODUCT_EXPONENT * rates.LISTED_PRODUCT_SECONDS
            held = rates.LONG_LISTED_SUM_BYTES + words * rates.LISTED_WORD_BYTES
        return work * each, peak * held / rates.GIGABYTE

    def _list(self, groups: list[tuple[int, int]]) -> tuple[np.ndarray, np.ndarray]:
        """Increasing keys size * span + sum, and the number of subsets at each."""
        key_type, count_type = self._types
        keys, counts = np.zeros(1, key_type), np.ones(1, count_type)
        for score, copies in track(groups, "Counting subsets"):
            new_keys, new_counts, ways = [], [], 1
            for taken in range(min(copies, self._size) + 1):
                fitting = np.searchsorted(keys, (self._size - taken + 1) * self._span)
                new_keys.append(keys[:fitting] + taken * (self._span + score))
                new_counts.append(counts[:fitting] * ways)
                ways = ways * (copies - taken) // (taken + 1)
            keys = np.concatenate(new_keys)
            order = np.argsort(keys, kind="stable")
            keys = keys[order]
            starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
            keys, counts = keys[starts], np.add.reduceat(np.concatenate(new_counts)[order], starts)
        return keys, counts

    def count_at_most(self, total: int) -> int:
        sizes, sums = self._keys // self._span, self._keys % self._span
        least = (self._size - sizes) * self._span
        start = np.searchsorted(self._other_keys, least)
        stop = np.maximum(start, np.searchsorted(self._other_keys, least + (total - sums), side="right"))
        return int((self._counts * (self._other_cumulative[stop] - self._other_cumulative[start])).sum())
