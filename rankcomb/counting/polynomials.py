"""Coefficient lists of the generating functions, from the constant term up."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz_poly

from rankcomb.counting.costs import HUGE, Cost, binomial_bits, product_cost, rates
from rankcomb.numerics.limbs import Limbs, carry, make_room, split_bytes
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
    return Cost.of(
        half * (rates.GAUSSIAN_TERM_SECONDS + k * limbs * rates.GAUSSIAN_LIMB_SECONDS),
        half * (rates.GAUSSIAN_TERM_BYTES + limbs * rates.GAUSSIAN_LIMB_BYTES),
    )


def _lower_half(k: int, width: int) -> list[int]:
    """The lower half of [width + k, k], as the product of (1 - q^(width+j)) / (1 - q^j) up to j = k.

    A row of limbs is a coefficient. Two buffers take turns, since fresh memory costs more than the sums.
    """
    # After a carry a limb has 33 bits. A step at most doubles it, and then sums width/2 + 1 of them.
    steps_between_carries = max(1, (WORD_BITS - LIMB_BITS - 1) // (width + 2).bit_length())
    capacity = (width * k // 2 + 1 + k) * (_limbs_for(math.comb(width + k, k)) + 1)
    buffer, spare = np.empty(capacity, np.int64), np.empty(capacity, np.int64)
    buffer[0] = 1
    half = buffer[:1].reshape(1, 1)
    for j in track(range(1, k + 1), "Gaussian binomial"):
        if (j - 1) % steps_between_carries == 0:
            limbs = _limbs_for(math.comb(width + min(k, j - 1 + steps_between_carries), width))
            if limbs > half.shape[1]:
                half, buffer, spare = _widened(half, limbs, spare), spare, buffer
            make_room(half, LIMB_BITS, spare)
        half, buffer, spare = _next_half(half.shape, j, width, buffer, spare), spare, buffer
    if half.shape[1] == 1:
        return half.ravel().tolist()
    # The last limb may fill its word, so it spills into one more.
    half = _widened(half, half.shape[1] + 1, spare)
    carry(half.T, LIMB_BITS)
    # The middle coefficient is the largest.
    used = len(np.trim_zeros(half[-1], "b"))
    return split_bytes(half[:, :used].astype("<u4").tobytes(), 4 * used)


def _limbs_for(largest: int) -> int:
    return 1 + max(0, -((WORD_BITS - largest.bit_length()) // LIMB_BITS))


def _widened(rows: Limbs, limbs: int, buffer: Limbs) -> Limbs:
    wide = buffer[: len(rows) * limbs].reshape(-1, limbs)
    wide[:, : rows.shape[1]] = rows
    wide[:, rows.shape[1] :] = 0
    return wide


def _next_half(shape: tuple[int, ...], j: int, width: int, source: Limbs, target: Limbs) -> Limbs:
    """From the lower half of [width + j - 1, j - 1], in `source`, to that of [width + j, j]."""
    known, limbs = shape
    degree, length, shift = width * (j - 1), width * j // 2 + 1, width + j
    padded = -(-length // j) * j
    before, after = (buffer[: padded * limbs].reshape(padded, limbs) for buffer in (source, target))
    end = min(length, degree + 1)
    before[known:end] = before[degree - end + 1 : degree - known + 1][::-1]
    before[end:] = 0
    after[:shift] = before[:shift]
    np.subtract(before[shift:], before[:-shift], out=after[shift:])
    # Dividing by 1 - q^j is a running sum with stride j.
    table = after.reshape(-1, j * limbs)
    if table.shape[1] < 256:
        np.cumsum(table, axis=0, out=table)
    else:
        for previous, row in itertools.pairwise(table):
            row += previous
    return after[:length]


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
