"""Generating functions with numeric parameters, as products of cyclotomic polynomials."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp
from flint import fmpq_poly, fmpz, fmpz_poly

from rankcomb.counting.costs import HUGE, rates
from rankcomb.derive.confirming import confirmed
from rankcomb.derive.factorizations import SeriesFactor, factorizations
from rankcomb.derive.inputs import Expression, read_expressions, sole_variable
from rankcomb.derive.plain_values import Source
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.limits import require_within_limit
from rankcomb.numerics.rational_functions import evaluate_at, is_quotient, to_quotient, to_rational
from rankcomb.symbolic.face import evaluated, sympy_latex, sympy_text, written_out

HIGHEST_CONFIRMED_DEGREE = 300


@dataclass(frozen=True, repr=False)
class CyclotomicFactors:
    """constant · a^shift · Π Φ_d(a)^multiplicities[d] · rest, where `rest` has no root of unity."""

    a: sp.Symbol
    constant: sp.Rational
    shift: int
    multiplicities: dict[int, int]
    rest: sp.Expr

    @property
    def expr(self) -> sp.Expr:
        """The product, with each Φ_d written out."""
        require_within_limit(
            "writing out the factors", seconds=min(sum(self.multiplicities), HUGE) * rates.SYMPY_TERM_SECONDS
        )
        powers = (evaluate_at(fmpz_poly.cyclotomic(d), self.a) ** m for d, m in self.multiplicities.items())
        return sp.Mul(self.constant, self.a**self.shift, self.rest, *powers)

    def _written(self, printer: Callable[[sp.Expr], str], phi: str, power: str, times: str) -> str:
        lead = self.constant * self.a**self.shift
        parts = [printer(lead)] if lead != 1 else []
        parts += [phi.format(d) + (power.format(m) if m != 1 else "") for d, m in self.multiplicities.items()]
        if self.rest != 1:
            parts.append(f"({printer(self.rest)})" if self.rest.is_Add else printer(self.rest))
        return times.join(parts) or "1"

    def __repr__(self) -> str:
        return self._written(sympy_text, "Φ{}", "**{}", " * ")

    def _repr_latex_(self) -> str:
        return "$\\displaystyle " + self._written(sympy_latex, r"\Phi_{{{}}}", "^{{{}}}", r"\,") + "$"


def cyclotomic_factors(gf: Expression) -> CyclotomicFactors:
    """The factors of `gf` over the rationals, with the cyclotomic polynomials Φ_d listed by d.

    Its parameters must be numbers. Nothing is expanded, so they may be large.

    >>> cyclotomic_factors("f(6, 3, a)")
    a**6 * Φ2 * Φ4 * Φ5 * Φ6
    >>> cyclotomic_factors("g(4, 2, x)").multiplicities
    {2: 2, 4: 1, 6: 1, 8: 1}
    """
    (expr,) = read_expressions(gf=gf)
    a = sole_variable(expr)
    parts = factorizations(written_out(expr, a), a)
    if len(parts) > 1 and is_quotient(explicit := evaluated(expr), a):
        top, bottom = to_quotient(explicit, a)
        parts = factorizations(evaluate_at(top, a) / evaluate_at(bottom, a), a)
    if not parts:
        raise InputError(f"{expr} is 0, which has no factors")
    part = parts[0].merged()
    numbers = [
        part.constant,
        part.shift,
        *(n for f in part.factors for term in f.terms for n in (*term, f.power)),
    ]
    if len(parts) > 1 or not all(number.is_Rational for number in numbers):
        raise UnsupportedError(f"{expr} must be a rational function of {a} with rational coefficients")
    constant = part.constant
    multiplicities: Counter[int] = Counter()
    others = []
    for factor in part.factors:
        content, orders, rest = _split(factor, a)
        constant *= content**factor.power
        multiplicities.update({d: count * int(factor.power) for d, count in orders.items()})
        others.append(rest**factor.power)
    present = {d: count for d, count in sorted(multiplicities.items()) if count}
    found = CyclotomicFactors(a, constant, int(part.shift), present, sp.Mul(*others))
    term = Source.read(gf, expr, a).term
    if term is not None and sum(d * abs(count) for d, count in present.items()) <= HIGHEST_CONFIRMED_DEGREE:
        confirmed(found.expr, term, [{}])
    return found


def _split(factor: SeriesFactor, a: sp.Symbol) -> tuple[sp.Rational, dict[int, int], sp.Expr]:
    """The content, the cyclotomic factors and the rest of the base of `factor`."""
    c, e = factor.terms[-1]
    if len(factor.terms) == 1 and abs(c) == 1:
        require_within_limit(
            f"factoring the exponent {e}",
            seconds=rates.SIEVE_SECONDS * 2 ** min(int(e).bit_length() / rates.SIEVE_DOUBLING_BITS, 999),
        )
        divisors = _divisors(int(e)) if c < 0 else _divisors(2 * int(e)) - _divisors(int(e))
        return c, dict.fromkeys(divisors, 1), sp.S.One
    require_within_limit(
        f"factoring a polynomial of degree {e}", seconds=int(min(e, HUGE)) ** 2 * rates.FACTORING_SECONDS
    )
    base: fmpq_poly = to_quotient(SeriesFactor(factor.terms, sp.S.One).expr(a), a)[0]
    content, irreducibles = base.numer().factor()
    orders = {p.is_cyclotomic(): count for p, count in irreducibles if p.is_cyclotomic()}
    rest = sp.Mul(*(evaluate_at(p, a) ** count for p, count in irreducibles if not p.is_cyclotomic()))
    return to_rational(content) / int(base.denom()), orders, rest


def _divisors(number: int) -> set[int]:
    divisors = {1}
    for prime, count in fmpz(number).factor():
        divisors = {d * int(prime) ** power for d in divisors for power in range(count + 1)}
    return divisors
