"""Wilcoxon's tests on all the rows of an array at once, with one law for each set of ranks."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from rankcomb.counting.costs import rates
from rankcomb.errors import TooLargeError
from rankcomb.inference.decimals import rank_differences
from rankcomb.inference.pvalues import Event, Tails, quickly
from rankcomb.inference.ranking import rank_signed, rank_within_rows
from rankcomb.inference.rows import Rows
from rankcomb.inference.samples import less_shift, pooled, with_shift
from rankcomb.null.linear import rank_sum, signed_rank


def rank_sum_rows(tables: list[np.ndarray], options: dict[str, Any]) -> Rows | None:
    if options["strata"] is not None:
        return None
    (count, m), n = tables[0].shape, tables[1].shape[1]
    values = less_shift(pooled([table.ravel() for table in tables]), count * m, options["mu"])
    doubled = rank_within_rows(np.hstack([part.reshape(count, -1) for part in np.split(values, [count * m])]))
    kinds, sums, exact = _by_kind(doubled, doubled[:, :m].sum(axis=1), m, lambda: rank_sum(m, n), options)
    return Rows(kinds, (sums - m * (m + 1)) / 2, exact)


def signed_rank_rows(tables: list[np.ndarray], options: dict[str, Any]) -> Rows:
    (count, n), zero_method = tables[0].shape, options["zero_method"]
    terms = with_shift(pooled([table.ravel() for table in tables]).reshape(len(tables), -1), options["mu"])
    differences = rank_differences(terms).reshape(count, n)
    signed = rank_signed(differences, count_zeros=zero_method != "wilcox")
    positive, doubled = np.maximum(signed, 0).sum(axis=1), np.abs(signed)
    kinds, sums, exact = _by_kind(doubled, positive, None, lambda: signed_rank(n), options)
    examples = doubled[np.unique(kinds, return_index=True)[1]]
    if options["alternative"] == "two-sided":
        sums = np.minimum(sums, examples.sum(axis=1) - sums)
    zeros = (examples == 0).sum(axis=1) * (zero_method == "zsplit")
    return Rows(kinds, sums / 2 + zeros * (zeros + 1) / 4, exact)


def _by_kind(
    doubled: np.ndarray,
    sums: np.ndarray,
    size: int | None,
    untied: Callable[[], Tails],
    options: dict[str, Any],
) -> Rows:
    """With the doubled sum for a statistic. It is that of `size` of a row's ranks, or of any of them."""
    length, seen = doubled.shape[1], dict[tuple[bytes, int], int]()
    keys = zip(map(bytes, np.sort(doubled)), sums.tolist(), strict=True)
    kinds = np.array([seen.setdefault(key, len(seen)) for key in keys])
    share = Fraction(1, 2) if size is None else Fraction(size, length)
    sides, plain = (options["alternative"], options["two_sided"]), bytes(2 * np.arange(1, length + 1))

    @cache
    def untied_law() -> Tails | None:
        with suppress(TooLargeError), quickly(rates.BRIEF_SECONDS):
            return untied()
        return None

    def exact(ranks: bytes, total: int) -> Fraction | None:
        if options["method"] not in ("auto", "exact"):
            return None
        if ranks == plain:
            law, event = untied_law(), Event(total // 2, *sides, share * (length * (length + 1) // 2))
            return None if law is None else event.probability(law)
        if length > rates.PACKED_SCORES:
            return None
        scores = np.frombuffer(ranks, np.int64).tolist()
        return Event(total, *sides, share * sum(scores)).probability(PackedSums(scores, size))

    return Rows(kinds, np.array([total for _, total in seen]), [exact(*key) for key in seen])


class PackedSums:
    """The sum of `size` of a few increasing scores, or of any of them. Its counts are one integer's digits.

    >>> PackedSums([1, 2, 2, 5], 2).cdf(4), PackedSums([1, 2], None).at_least(2)
    (Fraction(1, 2), Fraction(1, 2))
    """

    def __init__(self, scores: list[int], size: int | None) -> None:
        self._total = 2 ** len(scores) if size is None else math.comb(len(scores), size)
        self._least, self._width = sum(scores[: size or 0]), (self._total + 1).bit_length()
        places, rows = [self._width * score for score in scores], [1] + [0] * (size or 0)
        for dealt, place in enumerate(places):
            if size is None:
                rows[0] += rows[0] << place
                continue
            # Row k counts subsets of k from their least sum. Those too small to be completed are skipped.
            for k in range(min(dealt + 1, size), max(0, size - len(scores) + dealt), -1):
                rows[k] += rows[k - 1] << (place - places[k - 1])
        self._packed = rows[-1]

    def cdf(self, x: Fraction | int) -> Fraction:
        return 1 - self.at_least(math.floor(x) + 1)

    def at_least(self, x: Fraction | int) -> Fraction:
        digits = self._packed >> self._width * max(0, math.ceil(x) - self._least)
        # Casting out nines: a number leaves the remainder that the sum of its digits does.
        return Fraction(digits % (2**self._width - 1), self._total)
