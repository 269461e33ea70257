"""Coefficient lists of the generating functions, from the constant term up."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz_poly

from rankcomb.counting.costs import HUGE, Cost, binomial_bits, product_cost
from rankcomb.counting.limbs import Limbs, carry, split_bytes
from rankcomb.progress import track

LIMB_BITS = 32
WORD_BITS = 62


def gaussian_binomial(n: int, k: int) -> list[int]:
    """The coefficients of the Gaussian binomial [n, k]_q; empty unless 0 <= k <= n.

    >>> gaussian_binomial(4, 2)
    [1, 1, 2, 1, 1]
    """
    if not 0 <= k <= n:
        return []
    k = min(k, n - k)
    if k == 0:
        return [1]
    gaussian_binomial_cost(n, k).require(f"the Gaussian binomial [{n}, {k}]")
    half = _lower_half(k, n - k)
    return half + half[: k * (n - k) + 1 - len(half)][::-1]


def gaussian_binomial_cost(n: int, k: int) -> Cost:
    k = min(k, n - k, HUGE)
    half = k * min(n - k, HUGE) / 2
    limbs = 1 + binomial_bits(n, k) / LIMB_BITS
    return Cost(half * (k * limbs * 1.5e-9 + 1.5e-7), half * (32 * limbs + 100) / 1e9)


def _lower_half(k: int, width: int) -> list[int]:
    """The lower half of [width + k, k], as the product of (1 - q^(width+j)) / (1 - q^j) up to j = k."""
    # A step at most doubles a limb, and then sums width/2 + 1 of them.
    steps_between_carries = max(1, (WORD_BITS - LIMB_BITS) // (width + 2).bit_length())
    half: Limbs = np.ones((1, 1), np.int64)
    for j in track(range(1, k + 1), "Gaussian binomial"):
        if (j - 1) % steps_between_carries == 0:
            largest = math.comb(width + min(k, j - 1 + steps_between_carries), width)
            half = _widened(half, largest.bit_length())
        half = _next_half(half, j, width)
    if half.shape[1] == 1:
        return half.ravel().tolist()
    # The last limb may fill its word, so it spills into one more.
    half = _widened(half, WORD_BITS + LIMB_BITS * half.shape[1])
    carry(half.T, LIMB_BITS)
    return split_bytes(half.astype("<u4").tobytes(), 4 * half.shape[1])


def _widened(rows: Limbs, bits: int) -> Limbs:
    """The same numbers, carried, with limbs enough for `bits` bits."""
    limbs = 1 + max(0, -((WORD_BITS - bits) // LIMB_BITS))
    if limbs > rows.shape[1]:
        rows = np.concatenate([rows, np.zeros((len(rows), limbs - rows.shape[1]), np.int64)], axis=1)
    carry(rows.T, LIMB_BITS)
    return rows


def _next_half(half: Limbs, j: int, width: int) -> Limbs:
    """From the lower half of [width + j - 1, j - 1] to that of [width + j, j]."""
    degree, length = width * (j - 1), width * j // 2 + 1
    strides = -(-length // j)
    rows = np.zeros((strides * j, half.shape[1]), np.int64)
    rows[: len(half)] = half
    mirrored = np.arange(len(half), min(length, degree + 1))
    rows[mirrored] = half[degree - mirrored]
    shift = width + j
    if shift < length:
        rows[shift : shift + len(half)] -= half[: len(rows) - shift]
    # Dividing by 1 - q^j is a running sum with stride j.
    table = rows.reshape(strides, -1)
    if table.shape[1] < 256:
        np.cumsum(table, axis=0, out=table)
    else:
        previous = table[0]
        for row in table[1:]:
            row += previous
            previous = row
    return rows[:length]


def partition_counts(N: int, k: int) -> list[int]:
    """The coefficients of Tukey's g_N(x), the product of 1 + (k-1) x^j for j = 1..N.

    >>> partition_counts(3, 3)
    [1, 2, 2, 6, 4, 4, 8]
    """
    size = min(max(N, 0), HUGE)
    product_cost(size * size / 2, size * math.log2(abs(k - 1) + 1)).require(f"Tukey's g_N at N = {N}")
    return product([fmpz_poly([k - 1]).left_shift(j) + 1 for j in range(1, N + 1)])


def product(factors: Sequence[fmpz_poly]) -> list[int]:
    """The coefficients of a product, by a balanced tree. The caller has checked the cost."""
    level = list(factors) or [fmpz_poly([1])]
    for _ in track(range((len(level) - 1).bit_length()), "Multiplying"):
        pairs = len(level) // 2
        level = [level[i] * level[-1 - i] for i in range(pairs)] + level[pairs : len(level) - pairs]
    return [int(coefficient) for coefficient in level[0].coeffs()]


def multinomial(sizes: Sequence[int]) -> int:
    """The number of ways to split sum(sizes) things into groups of these sizes."""
    return math.prod(map(math.comb, itertools.accumulate(sizes), sizes))
