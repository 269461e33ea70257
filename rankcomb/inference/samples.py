"""Users' data as arrays that compare exactly: lists, numpy arrays and pandas columns.

A float stands for its shortest decimal, so 0.1, Decimal("0.1") and float32(0.1) are one number.
"""

import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, Literal

import numpy as np

from rankcomb.arguments import require_choice
from rankcomb.errors import InputError

Sample = Iterable[Any]
NanPolicy = Literal["raise", "omit"]

# Integers below this are floats, and their own shortest decimals.
FLOAT_INTEGERS = 10**15


def as_list(items: Any, name: str, of: str) -> list[Any]:
    """The rows of a table, or the items of any ordered collection."""
    if hasattr(items, "columns") and hasattr(items, "iloc"):
        return [items.iloc[position] for position in range(len(items))]
    if (
        isinstance(items, str | bytes | Mapping | set | frozenset)
        or not isinstance(items, Iterable)
        or getattr(items, "ndim", 1) == 0
    ):
        raise InputError(f"{name} must be a sequence of {of}, not {reprlib.repr(items)}")
    return list(items)


def read_column(sample: Sample, name: str, nan_policy: NanPolicy) -> tuple[np.ndarray, np.ndarray]:
    """The values, as floats or else as exact objects, and which of them are missing."""
    require_choice("nan_policy", nan_policy, ("raise", "omit"))
    if getattr(sample, "ndim", 1) > 1:
        shape = getattr(sample, "shape", "")
        raise InputError(f"{name} must be one-dimensional, not of shape {shape}; pass each sample by itself")
    values = _as_array(sample, name)
    missing = values != values
    if nan_policy == "raise" and missing.any():
        raise InputError(
            f"{_place(sample, name, int(missing.argmax()))} is missing (NaN); "
            'pass nan_policy="omit" to leave such values out'
        )
    return values, missing


def read_groups(
    samples: Sequence[Sample], names: Sequence[str], nan_policy: NanPolicy
) -> tuple[np.ndarray, tuple[int, ...]]:
    """Independent samples, end to end, and their sizes."""
    groups = []
    for sample, name in zip(samples, names, strict=True):
        values, missing = read_column(sample, name, nan_policy)
        if missing.all():
            raise InputError(f"{name} has only missing values" if len(values) else f"{name} is empty")
        groups.append(values[~missing])
    return pooled(groups), tuple(map(len, groups))


def read_blocks(samples: Sequence[Sample], names: Sequence[str], nan_policy: NanPolicy) -> np.ndarray:
    """Matched samples as the columns of a table. To omit a value is to omit its block."""
    columns = [read_column(sample, name, nan_policy) for sample, name in zip(samples, names, strict=True)]
    if len({len(values) for values, _ in columns}) > 1:
        lengths = ", ".join(f"{name} has {len(v)}" for name, (v, _) in zip(names, columns, strict=True))
        raise InputError(f"matched samples must have the same length, but {lengths}")
    complete = ~np.any([missing for _, missing in columns], axis=0)
    if not complete.any():
        raise InputError("every block has a missing value" if len(complete) else f"{names[0]} is empty")
    return pooled([values[complete] for values, _ in columns]).reshape(len(columns), -1).T


def numbered(samples: Sequence[Sample], name: str) -> list[str]:
    """Names for the two or more samples of a starred argument."""
    if len(samples) < 2:
        raise InputError(f"the test needs at least two {name}, each as its own argument, as in test(*{name})")
    return [f"{name}[{position}]" for position in range(len(samples))]


def pooled(arrays: Sequence[np.ndarray]) -> np.ndarray:
    if any(array.dtype == object for array in arrays):
        return np.array([_exact(value) for array in arrays for value in array.tolist()], dtype=object)
    return np.concatenate(arrays)


def as_integers(values: np.ndarray, purpose: str) -> tuple[np.ndarray, int]:
    """The values times a common denominator, and that denominator. Sums of them all cannot overflow."""
    if (np.abs(values) == math.inf).any():
        raise InputError(f"the data hold an infinite value, so {purpose} cannot be taken")
    if values.dtype != object:
        largest = float(np.abs(values).max())
        for digits in range(16):
            scale = 10**digits
            if largest * scale >= min(FLOAT_INTEGERS, 2**60 / values.size):
                break
            if (np.round(values * scale) / scale == values).all():
                return np.round(values * scale).astype(np.int64), scale
    ratios = [
        (Decimal(repr(v)) if type(v) is float else v).as_integer_ratio() for v in values.ravel().tolist()
    ]
    scale = math.lcm(*{denominator for _, denominator in ratios})
    integers = [numerator * (scale // denominator) for numerator, denominator in ratios]
    return np.array(integers, dtype=object).reshape(values.shape), scale


def as_float(value: Fraction | float) -> float:
    """For display: a number past the floats' range becomes infinite."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _exact(value: float | Fraction) -> float | Fraction:
    return Fraction(repr(value)) if isinstance(value, float) and math.isfinite(value) else value


def _as_array(sample: Any, name: str) -> np.ndarray:
    dtype = getattr(sample, "dtype", None)
    if getattr(dtype, "ordered", False):
        categorical = getattr(sample, "array", sample)
        if categorical.categories.dtype.kind not in "iuf":
            raise InputError(f"{name} holds ordered categories, not numbers; pass their codes (`.cat.codes`)")
    if isinstance(sample, np.ma.MaskedArray):
        hidden = np.ma.getmaskarray(sample)
        return np.where(hidden, math.nan, _as_array(sample.filled(0), name))
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf" and getattr(sample, "ndim", 0) == 1:
        array = np.asarray(sample)
        if dtype.kind == "f" and dtype.itemsize <= 8:
            return array if dtype.itemsize == 8 else array.astype(str).astype(float)
        if dtype.kind != "f" and (np.abs(array.astype(float)) < FLOAT_INTEGERS).all():
            return array.astype(float)
    items = as_list(sample, name, "numbers")
    numbers = [item if type(item) is float else _number(item) for item in items]
    if None in numbers:
        position = numbers.index(None)
        raise InputError(f"{_place(sample, name, position)} is {reprlib.repr(items[position])}, not a number")
    return np.array(numbers, dtype=float if all(type(n) is float for n in numbers) else object)


def _number(item: Any) -> float | Fraction | None:
    """A float where its shortest decimal is the number, otherwise a Fraction; None for no number."""
    if isinstance(item, np.timedelta64):
        return None
    if isinstance(item, int | np.bool_ | Integral):
        return float(item) if abs(int(item)) < FLOAT_INTEGERS else Fraction(int(item))
    if item is None or item is np.ma.masked or type(item).__name__ == "NAType":
        return math.nan
    if isinstance(item, float):
        return float(item)
    if isinstance(item, Real) and not isinstance(item, Rational):
        item = Decimal(str(item))
    if isinstance(item, Decimal):
        if item.is_nan():
            return math.nan
        return float(item) if Decimal(repr(float(item))) == item else Fraction(item)
    if isinstance(item, Rational):
        return Fraction(int(item.numerator), int(item.denominator))
    return None


def _place(sample: Any, name: str, position: int) -> str:
    if hasattr(sample, "iloc"):
        column = f" of column {sample.name!r}" if sample.name is not None else ""
        return f"{name}[{position}] (label {sample.index[position]}{column})"
    return f"{name}[{position}]"
