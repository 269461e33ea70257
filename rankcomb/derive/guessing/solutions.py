"""Formulas for the solutions of simple recurrences, from the prover's solvers."""

import contextlib
from collections import defaultdict
from fractions import Fraction

import sympy as sp
from flint import fmpq, fmpq_poly

from rankcomb.derive.monomials import fresh_index
from rankcomb.derive.quasipolynomials import QuasiPolynomial
from rankcomb.numerics.rational_functions import to_fmpq
from rankcomb.prover.kernel.field import Field, Ratio, constant
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.summation.exponentials import Characteristic
from rankcomb.prover.summation.products import closed_product
from rankcomb.prover.summation.rebuilding import simplified
from rankcomb.symbolic.algebra import mul
from rankcomb.symbolic.conversion import from_sympy, to_sympy
from rankcomb.symbolic.functions import qbinomial, qpochhammer
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.ranges import Product
from rankcomb.symbolic.terms import SIGNATURES, Term, mentions

# How many factorials, or their like, each function stands for.
FACTORIALS = {sp.factorial: 1, qpochhammer: 1, sp.RisingFactorial: 2, sp.binomial: 3, qbinomial: 3}


def product_formula(first: sp.Expr, ratio: sp.Expr, n: sp.Symbol, start: int) -> sp.Expr:
    """The u with u(start) = first and u(n+1) = ratio · u(n): in factorials or q-Pochhammers, or a product."""
    i, symbols = fresh_index(first, ratio, n), sp.Tuple(first, ratio, n).free_symbols
    ratio, last = ratio.xreplace({n: i}), Polynomial.of(n.name) - 1
    region = Region(frozenset([n.name])).where(last + 1 - start)
    with contextlib.suppress(Rejected):
        if closed := closed_product(from_sympy(ratio), i.name, Polynomial.of(start), last, region):
            whole = mul(from_sympy(first), closed)
            names = {symbol.name: symbol for symbol in symbols}
            choices = [to_sympy(term, names) for term in (_tidied(whole, region), simplified(whole, region))]
            powers, rest = min(choices, key=_factorials).as_independent(*FACTORIALS, sp.Add, as_Add=False)
            return sp.powsimp(powers, combine="base") * rest
    return first * Product(ratio, (i, start, n - 1))


def _tidied(term: Term, region: Region) -> Term:
    """With its factorials and their like left as they are."""
    factors = term.args if term.op == "mul" else [term]
    special = [factor for factor in factors if mentions(factor, *SIGNATURES)]
    return mul(simplified(mul(*(factor for factor in factors if factor not in special)), region), *special)


def _factorials(expr: sp.Expr) -> int:
    return sum(len(expr.atoms(function)) * count for function, count in FACTORIALS.items())


def exponential_formula(
    multiples: list[fmpq], values: list[fmpq], n: sp.Symbol, start: int
) -> tuple[sp.Expr, str] | None:
    """The formula and its kind for Σ multiples[i] u(n+i) = 0, if each root is rational or a root of unity."""
    order = len(multiples) - 1
    equation = Characteristic(list(map(_ratio, reversed(multiples))), Field().variable(None, "n"))
    if not multiples[0] or len(equation.solutions) < order:
        return None
    weights = equation.multiples(list(map(_ratio, values[:order])), start)
    by_base: dict[sp.Rational, QuasiPolynomial] = defaultdict(QuasiPolynomial)
    for (root, degree, cycle), weight in zip(equation.solutions, weights, strict=True):
        base = sp.Rational(root.number())
        base, cycle = (sp.S.One, (1, -1)) if base == -1 else (base, cycle)
        table = [fmpq_poly([to_fmpq(sp.Rational(weight.number())) * c]).left_shift(degree) for c in cycle]
        by_base[base] += QuasiPolynomial.from_table(table)
    formula = sp.Add(*(multiple.expr(n) * base**n for base, multiple in by_base.items()))
    return formula, "quasi-polynomial" if set(by_base) == {1} else "exponential"


def _ratio(value: fmpq) -> Ratio:
    return constant(Fraction(int(value.p), int(value.q)))
