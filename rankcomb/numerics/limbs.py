"""Arrays of integers of any size, each held as a few int64 limbs, so that numpy can add them.

The number in a cell is the sum of limb[i] * 2**(i * bits). Limbs are narrower than a word, so
many additions fit between two carries.
"""

import numpy as np
from numpy.typing import NDArray

Limbs = NDArray[np.int64]


def carry(limbs: Limbs, bits: int, scratch: Limbs | None = None) -> None:
    """Move the excess of every limb but the last one place up, in place. Limbs run along the first axis.

    All places move at once, which is quick in any order of memory, and leaves room for more additions.
    `scratch`, of the same shape, saves fresh memory.
    """
    excess = np.right_shift(limbs[:-1], bits, out=None if scratch is None else scratch[:-1])
    limbs[:-1] &= (1 << bits) - 1
    limbs[1:] += excess


def carry_fully(limbs: Limbs, bits: int) -> None:
    """Bring every limb but the last into [0, 2**bits)."""
    for place in range(len(limbs) - 1):
        carry(limbs[place : place + 2], bits)


def split_bytes(data: bytes, width: int) -> list[int]:
    """Read `data` as little-endian integers of `width` bytes each."""
    if width <= 8:
        words = np.zeros((len(data) // width, 8), np.uint8)
        words[:, :width] = np.frombuffer(data, np.uint8).reshape(-1, width)
        return words.view("<u8").ravel().tolist()
    read = int.from_bytes
    return [read(item, "little") for item in np.frombuffer(data, f"V{width}").tolist()]
