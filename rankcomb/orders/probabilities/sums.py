"""Sums and signs of probabilities of every kind: rational functions, exact numbers and estimates."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from rankcomb.errors import InputError, UnsupportedError
from rankcomb.orders.probabilities.estimates import Estimate
from rankcomb.progress import track

Ratio = tuple[fmpq_mpoly, fmpq_mpoly]


def weighted_sum(terms: Iterable[tuple[Fraction | int, Any]]) -> Any:
    """Σ weight · value, as exact as the values are. The errors of estimates add."""
    pairs = list(terms)
    values = [value for _, value in pairs]
    for value in values:
        if not isinstance(value, Real | sympy.Expr):
            raise InputError(f"a probability is a number or a sympy expression, not {value!r}")
    if not values or any(isinstance(value, sympy.Expr) for value in values):
        return exact_sum([value if weight == 1 else sympy.S(weight) * value for weight, value in pairs])
    if all(isinstance(value, Rational) for value in values):
        return sum((weight * Fraction(value) for weight, value in pairs), Fraction(0))
    total = math.fsum(float(weight) * value for weight, value in pairs)
    if not all(isinstance(value, Estimate) for value in values):
        return total
    return Estimate(total, sum(abs(float(weight)) * value.error for weight, value in pairs), values[0].method)


def exact_sum(values: Sequence[Any]) -> sympy.Expr:
    """The sum in lowest terms, factored. flint does the arithmetic: sympy's `cancel` takes minutes here."""
    values = [sympy.S(value) for value in values]
    symbols = sorted(set().union(*(value.free_symbols for value in values)), key=sympy.default_sort_key)
    if not symbols:
        # Roots must leave the denominators before terms can combine.
        plain = (sympy.radsimp(v) if not v.is_Rational and v.is_algebraic else v for v in values)
        return sympy.Add(*plain).expand()
    field = _Field(symbols)
    try:
        return field.expression(field.total(track(values, "Adding")))
    except _NotRational:
        return sympy.factor(sympy.Add(*values).expand())


def exceeds_everywhere(larger: sympy.Expr, smaller: sympy.Expr, above: Fraction) -> bool:
    """Whether larger > smaller wherever their one symbol is greater than `above`, decided exactly."""
    symbols = list(larger.free_symbols | smaller.free_symbols)
    try:
        if len(symbols) != 1:
            raise _NotRational
        field = _Field(symbols)
        ratio = field.total([larger, -smaller])
    except _NotRational:
        raise UnsupportedError(
            f"can compare only rational functions of one symbol, unlike {larger} and {smaller}"
        ) from None
    (t,) = field.context.gens()
    shifted = (ratio[0] * ratio[1]).compose(t + fmpq(above.numerator, above.denominator))
    if shifted.is_zero() or shifted.leading_coefficient() < 0:
        return False
    if all(coefficient > 0 for coefficient in shifted.coeffs()):
        return True
    # Sturm's theorem, once the roots at t = 0 are divided out.
    _, polynomial = sympy.Poly(field.polynomial(shifted), *symbols).terms_gcd()
    return bool(polynomial.count_roots(inf=0) == 0)


class _NotRational(Exception):
    pass


class _Field:
    """Rational functions of some symbols, as pairs of flint polynomials."""

    def __init__(self, symbols: Sequence[sympy.Symbol]) -> None:
        self.symbols = symbols
        self.context = fmpq_mpoly_ctx.get(("t", len(symbols)))
        self.one = self.context.constant(1)
        self.known = {symbol: (t, self.one) for symbol, t in zip(symbols, self.context.gens(), strict=True)}

    def ratio(self, expr: sympy.Expr) -> Ratio:
        if expr.is_Rational:
            return self.one * fmpq(int(expr.p), int(expr.q)), self.one
        if expr.is_Mul:
            tops, bottoms = zip(*map(self.ratio, expr.args), strict=True)
            return math.prod(tops), math.prod(bottoms)
        if expr not in self.known:
            if expr.is_Add:
                self.known[expr] = self.total(expr.args)
            elif expr.is_Pow and expr.exp.is_Integer:
                top, bottom = self.ratio(expr.base)[:: 1 if expr.exp > 0 else -1]
                self.known[expr] = top ** abs(int(expr.exp)), bottom ** abs(int(expr.exp))
            else:
                raise _NotRational
        return self.known[expr]

    def total(self, values: Iterable[sympy.Expr]) -> Ratio:
        top, bottom = self.one * 0, self.one
        for value in values:
            numerator, denominator = self.ratio(value)
            common = bottom.gcd(denominator)
            extra = denominator / common
            top, bottom = top * extra + numerator * (bottom / common), bottom * extra
            scale = bottom.leading_coefficient()
            top, bottom = top / scale, bottom / scale
        common = top.gcd(bottom)
        return top / common, bottom / common

    def polynomial(self, polynomial: fmpq_mpoly) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Mul(
                    _number(c), *(s ** int(power) for s, power in zip(self.symbols, powers, strict=True))
                )
                for powers, c in polynomial.terms()
            )
        )

    def expression(self, ratio: Ratio) -> sympy.Expr:
        parts = []
        for polynomial, sign in zip(ratio, (1, -1), strict=True):
            content, factors = polynomial.factor()
            parts.append(_number(content) ** sign)
            parts += [self.polynomial(factor) ** (sign * int(power)) for factor, power in factors]
        return sympy.Mul(*parts)


def _number(value: fmpq) -> sympy.Rational:
    return sympy.Rational(int(value.p), int(value.q))
