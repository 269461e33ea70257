"""Rational functions in sympy's clothing, computed by flint, which is far quicker at it."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from rankcomb.errors import InputError
from rankcomb.limits import current_limit, past_time_limit, require_within_limit
from rankcomb.numerics.factoring import factor_within
from rankcomb.progress import track

LONG_SUM = 100  # terms, from which on adding may show progress


def to_fmpq(number: sp.Rational) -> fmpq:
    return fmpq(int(number.p), int(number.q))


def to_rational(number: Any) -> sp.Rational:
    number = fmpq(number)
    return sp.Rational(int(number.p), int(number.q))


def evaluate_at(polynomial: Any, x: sp.Expr) -> sp.Expr:
    """A flint polynomial in one variable, written in `x`."""
    return sp.Add(*(to_rational(c) * x**power for power, c in enumerate(polynomial.coeffs()) if c))


def from_mpoly(polynomial: fmpq_mpoly, generators: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Add(
        *(
            sp.Mul(to_rational(c), *(g ** int(e) for g, e in zip(generators, powers, strict=True) if e))
            for powers, c in polynomial.terms()
        )
    )


def to_fraction(expr: sp.Expr) -> tuple[fmpq_mpoly, fmpq_mpoly, list[sp.Expr]]:
    """Numerator and monic denominator in lowest terms, and their generators.

    Whatever is no sum, product or whole power, such as floor(n/2), counts as a generator.
    """
    generators = sorted(_generators(expr), key=sp.default_sort_key) or [sp.Dummy()]
    ring = fmpq_mpoly_ctx.get(("x", len(generators)), "lex")
    one, images = ring.constant(1), dict(zip(generators, ring.gens(), strict=True))

    @functools.cache
    def convert(part: sp.Expr) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        if part in images:
            return images[part], one
        if part.is_Rational:
            return one * to_fmpq(part), one
        if signs := _as_signs(part):
            return signs[0] * math.prod((images[sign] for sign in signs[1]), start=one), one
        if part.is_Pow:
            top, bottom = convert(part.base)[:: 1 if part.exp > 0 else -1]
            if bottom.is_zero():
                raise InputError(f"{part} divides by zero")
            return top ** abs(int(part.exp)), bottom ** abs(int(part.exp))
        top, bottom = convert(part.args[0])
        for p, q in map(
            convert, track(part.args[1:], "Adding", show=None if len(part.args) > LONG_SUM else False)
        ):
            if part.is_Mul:
                top, bottom = top * p, bottom * q
            elif q == bottom:
                top = top + p
            else:
                common = bottom.gcd(q)
                extra = q / (common * q.leading_coefficient())
                top, bottom = top * extra + p * (bottom / common / q.leading_coefficient()), bottom * extra
        return top, bottom

    top, bottom = convert(expr)
    for sign in filter(_as_signs, generators):
        top, bottom = (side % (images[sign] ** 2 - 1) for side in (top, bottom))
    common = top.gcd(bottom) * bottom.leading_coefficient()
    return top / common, bottom / common, generators


def is_quotient(expr: sp.Expr, *variables: sp.Symbol) -> bool:
    """Whether `expr` is a rational function of the variables alone, with rational coefficients."""
    return _generators(expr) <= set(variables)


def degree_bound(expr: sp.Expr) -> int:
    """A bound on the degrees met in bringing a rational function to one fraction."""
    if expr.is_Pow and expr.exp.is_Integer:
        return degree_bound(expr.base) * abs(int(expr.exp))
    if expr.is_Add and expr.is_polynomial():
        return max(map(degree_bound, expr.args))
    return sum(map(degree_bound, expr.args)) if expr.is_Add or expr.is_Mul else int(not expr.is_Rational)


def to_quotient(expr: sp.Expr, x: sp.Symbol) -> tuple[fmpq_poly, fmpq_poly]:
    """Numerator and denominator of an `expr` for which `is_quotient(expr, x)`."""
    degree = min(degree_bound(expr), 10**30)
    # A power of a sum has coefficients about as long as the power.
    bits = sum(min(abs(int(p.exp)), degree) for p in expr.atoms(sp.Pow) if p.base.is_Add and p.exp.is_Integer)
    require_within_limit(
        "expanding the polynomial",
        seconds=degree * (1e-7 + bits * 1e-8),
        gigabytes=degree * (30 + bits) / 1e9,
    )
    top, bottom, _ = to_fraction(expr)
    return dense(top), dense(bottom)


def dense(polynomial: Any) -> fmpq_poly:
    """A flint polynomial of a ring in one variable."""
    coefficients = [0] * (int(polynomial.total_degree()) + 1)
    for (power,), c in polynomial.terms():
        coefficients[power] = c
    return fmpq_poly(coefficients)


def cancelled(expr: sp.Expr) -> sp.Expr:
    """`expr` as one expanded fraction in lowest terms; 0 if it is zero as a rational function."""
    if expr.is_Atom:
        return expr
    top, bottom, generators = to_fraction(expr)
    return from_mpoly(top, generators) / from_mpoly(bottom, generators)


def factored(expr: sp.Expr) -> sp.Expr:
    """`expr` as a product of powers of irreducible polynomials."""
    if expr.is_Atom:
        return expr
    top, bottom, generators = to_fraction(expr)
    if top.is_zero():
        return sp.S.Zero
    constant, powers = sp.S.One, []
    for polynomial, sign in ((top, 1), (bottom, -1)):
        try:
            content, factors = factor_within(polynomial, current_limit().seconds)
        except TimeoutError:
            raise past_time_limit("factoring the result") from None
        constant *= to_rational(content) ** sign
        powers += [from_mpoly(factor, generators) ** (sign * int(count)) for factor, count in factors]
    rest = sp.Mul(*powers)
    # sympy would spread a number over a lone sum.
    return sp.Mul(constant, rest, evaluate=False) if rest.is_Add and constant != 1 else constant * rest


def power_sum(exponent: int) -> fmpq_poly:
    """The polynomial whose value at n is 1^exponent + ... + n^exponent."""
    bernoulli = fmpq_poly.bernoulli_poly(exponent + 1)
    return (bernoulli(fmpq_poly([1, 1])) - bernoulli(1)) / (exponent + 1)


def _as_signs(expr: sp.Expr) -> tuple[int, list[sp.Expr]] | None:
    """(-1)^(2m + n + 1) as -1 times (-1)^n: each such sign is one generator, whose square is 1."""
    if not (expr.is_Pow and expr.base == -1):
        return None
    multiples = expr.exp.as_coefficients_dict()
    if not all(c.is_Integer and (term == 1 or term.is_Symbol) for term, c in multiples.items()):
        return None
    odd = [term for term, c in multiples.items() if c % 2]
    return -1 if 1 in odd else 1, [(-1) ** term for term in odd if term != 1]


def _generators(expr: sp.Expr) -> set[sp.Expr]:
    found, seen, waiting = set(), set(), [expr]
    while waiting:
        part = waiting.pop()
        if part in seen or part.is_Rational:
            continue
        seen.add(part)
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            waiting.extend(part.args)
        elif signs := _as_signs(part):
            found.update(signs[1])
        else:
            found.add(part)
    return found
