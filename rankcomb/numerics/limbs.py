"""Arrays of integers of any size, each held as a few int64 limbs, so that numpy can add them.

The number in a cell is the sum of limb[i] * 2**(i * bits). Limbs are narrower than a word, so
many additions fit between two carries.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Limbs = NDArray[np.int64]


def carry(limbs: NDArray[Any], bits: int) -> None:
    """Bring every limb but the last into [0, 2**bits), in place. Limbs run along the first axis."""
    for place in range(len(limbs) - 1):
        limbs[place + 1] += limbs[place] >> bits
        limbs[place] &= (1 << bits) - 1


def make_room(rows: Limbs, bits: int, scratch: Limbs) -> None:
    """One round of `carry` at all places at once, which is twice as quick on contiguous rows of limbs."""
    flat, last = rows.reshape(-1), rows[:, -1].copy()
    rows[:, -1] = 0
    excess = np.right_shift(flat, bits, out=scratch[: len(flat)])
    flat &= (1 << bits) - 1
    flat[1:] += excess[:-1]
    rows[:, -1] += last


def split_bytes(data: bytes, width: int) -> list[int]:
    """Read `data` as little-endian integers of `width` bytes each."""
    if width <= 8:
        words = np.zeros((len(data) // width, 8), np.uint8)
        words[:, :width] = np.frombuffer(data, np.uint8).reshape(-1, width)
        return words.view("<u8").ravel().tolist()
    read = int.from_bytes
    return [read(item, "little") for item in np.frombuffer(data, f"V{width}").tolist()]
