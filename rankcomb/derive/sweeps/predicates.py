"""Symmetry, unimodality and log-concavity of a list of coefficients, with a witness where they fail."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Rational
from typing import Any

import sympy as sp

from rankcomb.derive.inputs import read_expressions, sole_variable
from rankcomb.derive.plain_values import Source
from rankcomb.errors import InputError
from rankcomb.numerics.rational_functions import is_quotient, to_quotient
from rankcomb.symbolic.face import evaluated, sympy_text


@dataclass(frozen=True, repr=False)
class ShapeCheck:
    """True or false, like a bool. When false, `witness` maps the places at fault to their coefficients."""

    name: str
    witness: dict[Any, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return not self.witness

    def __repr__(self) -> str:
        if self:
            return self.name
        faults = (f"c[{place}] = {sympy_text(sp.S(c))}" for place, c in self.witness.items())
        return f"not {self.name}: " + ", ".join(faults)


def is_symmetric(coefficients: Any) -> ShapeCheck:
    """Whether the coefficients, from the first that is not 0 to the last, read the same backwards.

    They may be a list, a polynomial in one symbol (sympy or text) or a distribution of `rankcomb.null`.

    >>> is_symmetric("f(6, 3, a)")
    symmetric
    >>> is_symmetric("g(3, 3, x)")
    not symmetric: c[0] = 1, c[6] = 8
    """
    places, values = _read(coefficients)
    for i in range(len(values) // 2):
        if values[i] != values[-1 - i] or places[i] + places[-1 - i] != places[0] + places[-1]:
            return _fails("symmetric", places, values, [i, len(values) - 1 - i])
    if len(values) % 2 and 2 * places[len(values) // 2] != places[0] + places[-1]:
        return _fails("symmetric", places, values, [0, len(values) // 2, len(values) - 1])
    return ShapeCheck("symmetric")


def is_unimodal(coefficients: Any) -> ShapeCheck:
    """Whether the coefficients never rise after a fall. They are read as for `is_symmetric`.

    >>> is_unimodal([1, 3, 2, 2, 4])
    not unimodal: c[1] = 3, c[3] = 2, c[4] = 4
    """
    places, values = _read(coefficients)
    fall = None
    for i, (value, following) in enumerate(itertools.pairwise(values)):
        if following < value and fall is None:
            fall = i
        elif following > value and fall is not None:
            return _fails("unimodal", places, values, [fall, i, i + 1])
    return ShapeCheck("unimodal")


def is_log_concave(coefficients: Any) -> ShapeCheck:
    """Whether c[i]² >= c[i-1]·c[i+1] throughout, with no 0 inside. They are read as for `is_symmetric`.

    >>> is_log_concave("f(4, 2, a)")
    not log-concave: c[3] = 1, c[4] = 1, c[5] = 2
    """
    places, values = _read(coefficients)
    for i in range(1, len(values) - 1):
        if values[i] == 0:
            following = next(j for j in range(i, len(values)) if values[j])
            return _fails("log-concave", places, values, [i - 1, i, following])
        if values[i] ** 2 < values[i - 1] * values[i + 1]:
            return _fails("log-concave", places, values, [i - 1, i, i + 1])
    return ShapeCheck("log-concave")


def _fails(shape: str, places: list[Any], values: list[Any], at: list[int]) -> ShapeCheck:
    return ShapeCheck(shape, {places[i]: values[i] for i in at})


def _read(coefficients: Any) -> tuple[list[Any], list[Any]]:
    """The places and the coefficients, without the zeros at the two ends."""
    if hasattr(coefficients, "counts") and hasattr(coefficients, "support"):
        places, values = list(coefficients.support), list(coefficients.counts)
        if not all(isinstance(place, Rational) for place in places):
            raise InputError("the distribution must be that of one number, not a joint one")
    elif isinstance(coefficients, Iterable) and not isinstance(coefficients, str | Mapping | set):
        values = [_exact(value) for value in coefficients]
        places = list(range(len(values)))
    else:
        lowest, values = _of_polynomial(coefficients)
        places = list(range(lowest, lowest + len(values)))
    used = [i for i, value in enumerate(values) if value]
    inside = slice(used[0], used[-1] + 1) if used else slice(0)
    return places[inside], values[inside]


def _exact(value: Any) -> int | Fraction:
    if type(value) is int:
        return value
    (number,) = map(evaluated, read_expressions(**{"a coefficient": value}))
    if not number.is_Rational:
        raise InputError(f"a coefficient must be an integer or a fraction, not {number}")
    return _plain(number)


def _plain(number: Any) -> int | Fraction:
    return int(number.p) if number.q == 1 else Fraction(int(number.p), int(number.q))


def _of_polynomial(polynomial: Any) -> tuple[int, list[int | Fraction]]:
    (expr,) = read_expressions(**{"the polynomial": polynomial})
    a = sole_variable(expr)
    quotient = Source.read(polynomial, expr, a).at({})
    if quotient is None and is_quotient(expanded := evaluated(expr), a):
        quotient = to_quotient(expanded, a)
    if quotient and sum(map(bool, quotient[1].coeffs())) == 1:
        top, bottom = quotient
        return -bottom.degree(), [_plain(c) for c in (top / bottom.leading_coefficient()).coeffs()]
    raise InputError(f"{expr} is no polynomial in {a} with rational coefficients")
