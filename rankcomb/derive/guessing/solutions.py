"""Formulas for the solutions of simple recurrences."""

import math
from collections import Counter
from fractions import Fraction

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from rankcomb.derive.quasipolynomials import QuasiPolynomial
from rankcomb.numerics.rational_functions import evaluate_at, factored, to_rational

# A monic polynomial, by its coefficients from the constant up.
Monic = tuple[Fraction, ...]
LARGEST_FACTORIAL_STEP = 100


def product_index(*taken: sp.Expr) -> sp.Symbol:
    names = {symbol.name for expr in taken for symbol in expr.free_symbols}
    return sp.Symbol(
        next(name for name in ("i", "j", "l", *(f"i{j}" for j in range(len(names)))) if name not in names)
    )


def hypergeometric_formula(
    top: fmpq_poly, bottom: fmpq_poly, first: fmpq, n: sp.Symbol, start: int
) -> sp.Expr:
    """The u with u(start) = first and u(n+1)/u(n) = top/bottom; `bottom` is not 0 from `start` on."""
    shape = _factorial_shape(top, bottom, n, start) if start >= 0 else None
    if shape is not None:
        return to_rational(first) / shape.subs(n, start) * shape
    i = product_index(n)
    ratio = factored(evaluate_at(top, i) / evaluate_at(bottom, i))
    return to_rational(first) * sp.Product(ratio, (i, start, n - 1))


def _factorial_shape(top: fmpq_poly, bottom: fmpq_poly, n: sp.Symbol, start: int) -> sp.Expr | None:
    """A power, factorials and a rational function whose product has the ratio top/bottom, if any."""
    base = to_rational(top.leading_coefficient() / bottom.leading_coefficient())
    ending = sp.S.One
    unshifted: Counter[Monic] = Counter()
    rational: Counter[Monic] = Counter()
    for factor, count in [*top.factor()[1], *((factor, -count) for factor, count in bottom.factor()[1])]:
        factor /= factor.leading_coefficient()
        if factor.degree() == 1 and factor[0].q == 1 and -factor[0] >= start:
            # binomial(c, n) has the ratio -(n - c)/(n + 1), and is 0 from c + 1 on.
            ending *= sp.binomial(int(-factor[0].p), n) ** count
            base, factor = base * sp.S.NegativeOne**count, fmpq_poly([1, 1])
        # Shifts of one factor differ by the ratio of a rational function.
        shift = int((factor[factor.degree() - 1] / factor.degree()).ceil()) - 1
        if abs(shift) > 1000:
            return None
        unshifted[_shifted(factor, -shift)] += count
        for j in range(min(shift, 0), max(shift, 0)):
            rational[_shifted(factor, j - shift)] += count if shift > 0 else -count
    factorials = []
    while remaining := [monic for monic, count in unshifted.items() if count]:
        monic = max(remaining, key=lambda monic: (len(monic), monic[0].denominator))
        step, count = monic[0].denominator, unshifted[monic]
        if len(monic) > 2 or step > LARGEST_FACTORIAL_STEP:
            return None
        # (step n)! has the ratio step^step (n + 1/step)(n + 2/step)...(n + 1).
        unshifted.subtract({_linear(j, step): count for j in range(1, step + 1)})
        if any(unshifted[_linear(j, step)] for j in range(step) if j and math.gcd(j, step) == 1):
            return None
        base /= sp.Integer(step) ** (step * count)
        factorials += [(step, 1 if count > 0 else -1)] * abs(count)
    core = sp.Mul(*[_absorbing(step, sign, rational, n, start) for step, sign in factorials])
    rest = sp.Mul(*(sum(c * n**j for j, c in enumerate(monic)) ** count for monic, count in rational.items()))
    return base**n * ending * core * factored(rest)


def _absorbing(step: int, sign: int, rational: Counter[Monic], n: sp.Symbol, start: int) -> sp.Expr:
    """(step n + c)!^sign, with c moved so as to take its neighbouring factors out of `rational`."""
    c = 0
    while rational[_linear(c + 1, step)] * sign > 0:
        c += 1
        rational[_linear(c, step)] -= sign
    while step * start + c > 0 and rational[_linear(c, step)] * sign < 0:
        rational[_linear(c, step)] += sign
        c -= 1
    return sp.factorial(step * n + c) ** sign


def _linear(j: int, step: int) -> Monic:
    return Fraction(j, step), Fraction(1)


def _shifted(factor: fmpq_poly, shift: int) -> Monic:
    return tuple(Fraction(int(c.p), int(c.q)) for c in factor(fmpq_poly([shift, 1])).coeffs())


def exponential_formula(
    multiples: list[fmpq_poly], values: list[fmpq], n: sp.Symbol, start: int
) -> tuple[sp.Expr, str] | None:
    """The formula and its kind for constant `multiples`, if each root is rational or a root of unity."""
    if not multiples[0]:
        return None
    # Each basic solution is n^power base^n times a cycle of numbers.
    basis: list[tuple[fmpq, list[fmpq], int]] = []
    for factor, count in fmpq_poly([multiple[0] for multiple in multiples]).numer().factor()[1]:
        if period := factor.is_cyclotomic():
            cycle = (fmpq_poly([1]).left_shift(period) - 1) // factor
            shifts = [[cycle[(r + j) % period] for r in range(period)] for j in range(factor.degree())]
            basis += [(fmpq(1), cycle, power) for cycle in shifts for power in range(count)]
        elif factor.degree() == 1:
            basis += [(fmpq(-factor[0], factor[1]), [fmpq(1)], power) for power in range(count)]
        else:
            return None
    rows = [
        [base**i * cycle[i % len(cycle)] * i**power for base, cycle, power in basis]
        for i in range(start, start + len(basis))
    ]
    weights = fmpq_mat(rows).solve(fmpq_mat(len(basis), 1, values[: len(basis)])).entries()
    by_base: dict[sp.Rational, QuasiPolynomial] = {}
    for (base, cycle, power), weight in zip(basis, weights, strict=True):
        term = QuasiPolynomial.from_table([fmpq_poly([weight * c]).left_shift(power) for c in cycle])
        by_base[to_rational(base)] = by_base.get(to_rational(base), QuasiPolynomial()) + term
    formula = sp.Add(*(multiple.expr(n) * base**n for base, multiple in by_base.items()))
    return formula, "quasi-polynomial" if set(by_base) == {1} else "exponential"
