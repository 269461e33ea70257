"""Arithmetic on the decimals that floats print as, at nearly the speed of floats."""

import math
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from rankcomb.errors import InputError
from rankcomb.inference.ranking import rank

# Integers below this are floats, and their own shortest decimals.
FLOAT_INTEGERS = 10**15
EXACT_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
FLOAT32_DIGITS = range(6, 10)
# A float, and a sum of floats, is within half of this share of its decimal.
ROUNDING = 2.0**-52
SMALLEST_FLOAT, LARGEST_SUMMAND = 5e-324, 1e300
# So many values are looked at, to guess the digits of all and whether they repeat.
GLANCE, REPEATS_GLANCE = 32, 4096


def as_integers(values: np.ndarray, purpose: str) -> tuple[np.ndarray, int]:
    """The values times a common denominator, and that denominator. Sums of them all cannot overflow."""
    if (np.abs(values) == math.inf).any():
        raise InputError(f"the data hold an infinite value, so {purpose} cannot be taken")
    if short := short_decimals(values):
        return short
    ratios = [
        (Decimal(repr(v)) if type(v) is float else v).as_integer_ratio() for v in values.ravel().tolist()
    ]
    scale = math.lcm(*{denominator for _, denominator in ratios})
    integers = [numerator * (scale // denominator) for numerator, denominator in ratios]
    return np.array(integers, dtype=object).reshape(values.shape), scale


def short_decimals(values: np.ndarray) -> tuple[np.ndarray, int] | None:
    """As `as_integers`, if the values are floats with so few digits that machine integers hold them."""
    if values.dtype == object:
        return None
    largest, glance = float(np.abs(values).max()), values.flat[:GLANCE]
    for digits in range(16):
        scale = 10**digits
        if largest * scale >= min(FLOAT_INTEGERS, 2**60 / values.size):
            break
        if all((np.round(part * scale) / scale == part).all() for part in (glance, values)):
            return np.round(values * scale).astype(np.int64), scale
    return None


def widened(narrow: np.ndarray) -> np.ndarray:
    """The float64 nearest to each shorter float's shortest decimal, so that float32(0.1) gives 0.1.

    >>> widened(np.array([0.1, 1 / 3, 1e-30], np.float32)).tolist()
    [0.1, 0.33333334, 1e-30]
    """
    wide = narrow.astype(float)
    left = np.flatnonzero(np.isfinite(wide) & (wide != 0))
    for digits in FLOAT32_DIGITS if narrow.dtype == np.float32 else ():
        places = digits - 1 - np.floor(np.log10(np.abs(wide[left]))).astype(int)
        scale = EXACT_POWERS_OF_TEN[np.clip(places, 0, 22)]
        decimals = np.round(wide[left] * scale) / scale
        # From a million up, and for the tiniest, the shortest decimal is not found by these powers.
        found = (places >= digits - 6) & (places <= 22) & (decimals.astype(np.float32) == narrow[left])
        wide[left[found]] = decimals[found]
        left = left[~found]
    wide[left] = narrow[left].astype(str).astype(float)
    return wide


def rank_differences(terms: np.ndarray) -> np.ndarray:
    """For the first row less the other rows: numbers with the same signs, order and ties of magnitude.

    Floats settle the order wherever their rounding cannot change it. Only the rest are read as decimals.

    >>> rank_differences(np.array([[0.5, 0.575, 1 / 3, 2.0], [0.525, 0.55, 0.0, 2.0]])).tolist()
    [-1, 1, 2, 0]
    """
    if len(terms) == 1:
        return terms[0]
    if short := short_decimals(terms):
        return _differences(short[0])
    if terms.dtype == object or not np.abs(terms).max() < LARGEST_SUMMAND:
        return _rank_by_decimals(terms)
    glance = terms[:, :: terms.shape[1] // REPEATS_GLANCE + 1]
    if 4 * len(np.unique(glance)) < glance.size:
        return _for_distinct_columns(_rank_by_floats, terms)
    return _rank_by_floats(terms)


def _rank_by_floats(terms: np.ndarray) -> np.ndarray:
    rough = _differences(terms)
    order = np.argsort(np.abs(rough))
    slack = (len(terms) * (ROUNDING * np.abs(terms).sum(axis=0) + SMALLEST_FLOAT))[order]
    sizes, signs = np.abs(rough)[order], np.sign(rough).astype(np.int64)
    # A size starts a new level if it and all after it are surely above 0 and all before it.
    floors = np.minimum.accumulate((sizes - slack)[::-1])[::-1]
    rises = floors > np.maximum.accumulate(np.append(0, sizes + slack))[:-1]
    doubtful = np.flatnonzero(~(rises & np.append(rises[1:], True)))
    if len(doubtful):
        exact = _for_distinct_columns(_rank_by_decimals, terms[:, order[doubtful]])
        signs[order[doubtful]] = np.sign(exact)
        resorted = np.argsort(np.abs(exact))
        order[doubtful] = order[doubtful][resorted]
        rises[doubtful] = np.diff(np.abs(exact)[resorted], prepend=0) > 0
    signs[order] *= np.cumsum(rises)
    return signs


def _differences(terms: np.ndarray) -> np.ndarray:
    return terms[0] - terms[1:].sum(axis=0)


def _rank_by_decimals(terms: np.ndarray) -> np.ndarray:
    exact = _differences(as_integers(terms, "differences")[0])
    signs = np.sign(exact).astype(np.int64)
    return signs * (rank(np.abs(exact)).levels + signs.all())


def _for_distinct_columns(ranks: Callable[[np.ndarray], np.ndarray], terms: np.ndarray) -> np.ndarray:
    """`ranks(terms)`, with each distinct column read once. All the plain zeros are one column."""
    if len(terms) == 2:
        terms = np.where(terms[0] == terms[1], 0.0, terms)
    kinds = np.zeros(terms.shape[1], np.int64)
    for row in terms:
        distinct = np.unique(row)
        kinds = rank(kinds * len(distinct) + np.searchsorted(distinct, row)).levels
    examples = np.empty(kinds.max() + 1, np.int64)
    examples[kinds] = np.arange(len(kinds))
    return ranks(terms[:, examples])[kinds]
