"""Checks of the kinds of argument that every package takes."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from rankcomb.errors import InputError

LARGEST_EXPONENT = 10_000


def whole_number(name: str, value: Any, least: int | None = 0) -> int:
    """Whole floats count too: pandas and scipy hand out sizes and ranks as floats."""
    try:
        is_whole = type(value) is int or (
            not (isinstance(value, bool | str) or is_collection(value)) and int(value) - value == 0
        )
    except (TypeError, ValueError, OverflowError):
        is_whole = False
    if not is_whole or (least is not None and value < least):
        wanted = "an integer" if least is None else f"an integer of at least {least}"
        raise InputError(f"{name} must be {wanted}, not {value!r}")
    return int(value)


def require_choice(name: str, value: object, allowed: Iterable[str | None]) -> None:
    allowed = tuple(allowed)
    if not isinstance(value, str | None) or value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")


def require_function(name: str, value: object, of: str = "") -> None:
    if not callable(value):
        raise InputError(f"{name} must be a function{of and f' of {of}'}, not {value!r}")


def listed(name: str, values: Any) -> list[Any]:
    if isinstance(values, str | bytes | Mapping) or not is_collection(values):
        raise InputError(f"{name} must be a list, not {values!r}")
    return list(values)


def is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def exact(name: str, value: Any) -> Fraction:
    """The number as a fraction. A float is read as the decimal that it prints as."""
    return Fraction(*ratio(name, value))


def ratio(name: str, value: Any) -> tuple[int, int]:
    # Mid-ranks come in bulk, and are the same in binary as in decimal.
    is_mid_rank = isinstance(value, float) and abs(value) < 1e14 and value % 0.5 == 0
    if is_mid_rank or isinstance(value, (int, Fraction)):
        return value.as_integer_ratio()
    if isinstance(value, Rational):
        return int(value.numerator), int(value.denominator)
    if isinstance(value, Real | Decimal | str):
        try:
            if isinstance(value, str) and "/" in value:
                return Fraction(value).as_integer_ratio()
            decimal = Decimal(str(value))
            if abs(decimal.adjusted()) <= LARGEST_EXPONENT:
                return decimal.as_integer_ratio()
        except (ValueError, ArithmeticError):
            pass
    raise InputError(f"{name} must be a finite rational number, not {value!r}")


def indeterminate(a: Any) -> Any:
    """A sympy expression from a symbol's name, a number or an expression."""
    import sympy

    if isinstance(a, sympy.Expr):
        return a
    if isinstance(a, str) and a.isidentifier():
        return sympy.Symbol(a)
    if isinstance(a, Real | Decimal):
        return sympy.Rational(exact("the variable", a))
    raise InputError(f"the variable must be a sympy expression, a name or a number, not {a!r}")
