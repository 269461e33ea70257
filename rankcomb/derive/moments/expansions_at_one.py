"""A generating function near 1, which is all that its total, moments and cumulants depend on."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from rankcomb.derive.monomials import as_monomial
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.numerics.rational_functions import cancelled, evaluate_at, power_sum
from rankcomb.symbolic.functions import (
    cumulative_partition_gf,
    partition_gf,
    qbinomial,
    qpochhammer,
    rank_sum_gf,
)
from rankcomb.symbolic.ranges import evaluated, outer_range, unrolled

LONGEST_UNROLLED = 50
# A sum whose series cancels this far is taken to be zero.
DEEPEST_CANCELLATION = 64
SUPPORTED = (
    "f, g, q-binomials, q-Pochhammers and polynomials; their sums, products, quotients and powers; and "
    "sum(...) or product(...) whose terms have moments that are polynomials in the index"
)

Series = dict[int, sp.Expr]


@dataclass(frozen=True)
class Germ:
    """At a = e^s, the function is mass · s^order · exp(Σ cumulants[r-1] s^r/r!).

    Its exponents lie in offset + step·Z. The mass can be huge and is seldom needed, so it waits.
    """

    order: sp.Expr
    mass: Callable[[], sp.Expr]
    cumulants: list[sp.Expr]
    offset: sp.Expr
    step: sp.Expr

    def __mul__(self, other: "Germ") -> "Germ":
        return _product([self, other])

    def __pow__(self, power: sp.Expr) -> "Germ":
        cumulants = [cumulant * power for cumulant in self.cumulants]
        return Germ(
            self.order * power, lambda: self.mass() ** power, cumulants, self.offset * power, self.step
        )


def distribution_germ(gf: sp.Expr, a: sp.Symbol, count: int) -> Germ:
    """The germ, with `count` cumulants, of a function that must have a finite total other than 0."""
    germ = _germ(gf, a, count)
    if germ is None:
        raise InputError(f"{gf} is 0, so it counts no distribution")
    if (order := cancelled(germ.order)) != 0:
        total = "infinite" if order.could_extract_minus_sign() else "0"
        raise InputError(f"{gf} counts no distribution: its total, the value at {a} = 1, is {total}")
    return germ


def moments_from_cumulants(cumulants: list[sp.Expr]) -> list[sp.Expr]:
    """The moments of orders 0, 1, ..."""
    moments = [sp.S.One]
    for r in range(len(cumulants)):
        terms = (math.comb(r, j) * cumulants[j] * moments[r - j] for j in range(r + 1))
        moments.append(cancelled(sp.Add(*terms)))
    return moments


def _cumulants_from_moments(moments: list[sp.Expr]) -> list[sp.Expr]:
    cumulants: list[sp.Expr] = []
    for r in range(len(moments) - 1):
        terms = (math.comb(r, j) * cumulants[j] * moments[r - j] for j in range(r))
        cumulants.append(cancelled(moments[r + 1] - sp.Add(*terms)))
    return cumulants


def _germ(expr: sp.Expr, a: sp.Symbol, count: int) -> Germ | None:
    """None stands for the zero function."""
    if monomial := as_monomial(expr, a):
        c, e = monomial
        cumulants = [e, *[sp.S.Zero] * count][:count]
        return None if c == 0 else Germ(sp.S.Zero, lambda: c, cumulants, e, sp.S.Zero)
    if expr.is_Mul:
        germs = [germ for factor in expr.args if (germ := _germ(factor, a, count))]
        return _product(germs) if len(germs) == len(expr.args) else None
    if expr.is_Pow and not expr.exp.has(a):
        inner = _germ(expr.base, a, count)
        if inner is None and expr.exp.is_negative:
            raise InputError(f"{expr} divides by zero")
        return inner and inner**expr.exp
    if expr.is_Add:
        return _sum(list(expr.args), a, count)
    if isinstance(expr, sp.Sum):
        return _ranged_sum(*outer_range(expr), a, count)
    if isinstance(expr, sp.Product):
        return _ranged_product(*outer_range(expr), a, count)
    j = sp.Dummy("j")
    if isinstance(expr, qpochhammer) and not expr.args[2].has(a):
        x, q, n = expr.args
        return _ranged_product(1 - x * q**j, j, sp.S.Zero, n - 1, a, count)
    if isinstance(expr, partition_gf | cumulative_partition_gf) and not expr.args[0].has(a):
        N, k, x = expr.args
        germ = _ranged_product(1 + (k - 1) * x**j, j, sp.S.One, N, a, count)
        divisor = _germ(1 / (1 - x) if isinstance(expr, cumulative_partition_gf) else sp.S.One, a, count)
        return germ and divisor and germ * divisor
    if isinstance(expr, rank_sum_gf | qbinomial) and not sp.Tuple(*expr.args[:2]).has(a):
        n, k, x = expr.args
        if (base := as_monomial(x, a)) and base[0] == 1:
            return _gaussian(n, k, base[1], k * (k + 1) / 2 * int(isinstance(expr, rank_sum_gf)), count)
        if n.is_Integer and k.is_Integer:
            return _germ(evaluated(expr), a, count)
    raise UnsupportedError(f"the moments of {expr} are out of reach. Supported: {SUPPORTED}")


def _gaussian(n: sp.Expr, k: sp.Expr, scale: sp.Expr, lowest: sp.Expr, count: int) -> Germ | None:
    """x^lowest Π (1 - x^(n-k+i))/(1 - x^i) at x = a^scale. The r-th cumulant of 1 - x^m is B_r m^r/r."""
    if (k.is_number and k < 0) or ((n - k).is_number and n - k < 0):
        return None
    cumulants = [scale * (lowest + k * (n - k) / 2)]
    for r in range(2, count + 1):
        sums = [evaluate_at(power_sum(r), m) for m in (n, n - k, k)] if r % 2 == 0 else [0, 0, 0]
        cumulants.append(scale**r * sp.bernoulli(r) / r * (sums[0] - sums[1] - sums[2]))
    return Germ(sp.S.Zero, lambda: sp.binomial(n, k), cumulants[:count], scale * lowest, scale)


def _product(germs: list[Germ]) -> Germ:
    return Germ(
        sp.Add(*(germ.order for germ in germs)),
        lambda: sp.Mul(*(germ.mass() for germ in germs)),
        [sp.Add(*column) for column in zip(*(germ.cumulants for germ in germs), strict=True)],
        sp.Add(*(germ.offset for germ in germs)),
        _common_step([germ.step for germ in germs]),
    )


def _ranged_product(
    term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr, a: sp.Symbol, count: int
) -> Germ | None:
    def written_out() -> Germ | None:
        return _germ(sp.Mul(*unrolled(term, index, low, high, a)), a, count)

    def over_range(expr: sp.Expr) -> sp.Expr:
        return _polynomial_sum(expr, index, low, high)

    if (high - low).is_Integer and high - low < LONGEST_UNROLLED:
        return written_out()
    if (germ := _germ(term, a, count)) is None:
        return None

    def mass() -> sp.Expr:
        each = germ.mass()
        return sp.Product(each, (index, low, high)).doit() if each.has(index) else each ** (high - low + 1)

    try:
        cumulants = [over_range(cumulant) for cumulant in germ.cumulants]
        step = _common_step([germ.step.subs(index, low + j) for j in range(3)])
        return Germ(over_range(germ.order), mass, cumulants, over_range(germ.offset), step)
    except UnsupportedError:
        if (high - low).is_Integer:
            return written_out()
        raise


def _sum(terms: list[sp.Expr], a: sp.Symbol, count: int) -> Germ | None:
    def expansion(length: int) -> tuple[Series, list[Germ]]:
        germs = [germ for term in terms if (germ := _germ(term, a, length))]
        parts = defaultdict(list)
        for germ in germs:
            for power, value in _series(germ).items():
                parts[power].append(value)
        first = min(parts, default=0)
        return {power: sp.Add(*parts[power]) for power in range(first, first + length + 1)}, germs

    return _from_series(expansion, count)


def _ranged_sum(
    term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr, a: sp.Symbol, count: int
) -> Germ | None:
    def expansion(length: int) -> tuple[Series, list[Germ]]:
        if (germ := _germ(term, a, length)) is None:
            return {}, []
        series = {j: _polynomial_sum(sp.expand_func(c), index, low, high) for j, c in _series(germ).items()}
        early = [(germ.offset.subs(index, low + j), germ.step.subs(index, low + j)) for j in range(3)]
        return series, [Germ(germ.order, germ.mass, [], offset, step) for offset, step in early]

    if not (high - low).is_Integer or high - low >= LONGEST_UNROLLED:
        try:
            return _from_series(expansion, count)
        except UnsupportedError:
            if not (high - low).is_Integer:
                raise
    return _sum(unrolled(term, index, low, high, a), a, count)


def _series(germ: Germ) -> Series:
    if not germ.order.is_Integer:
        raise UnsupportedError(f"a term of a sum vanishes to the symbolic order {germ.order} at 1")
    mass, mean = germ.mass(), germ.cumulants[0] if germ.cumulants else sp.S.Zero
    if any(cumulant != 0 for cumulant in germ.cumulants[1:]):
        moments = moments_from_cumulants(germ.cumulants)
    else:
        moments = [mean**r for r in range(len(germ.cumulants) + 1)]
    return {int(germ.order) + r: mass * moment / math.factorial(r) for r, moment in enumerate(moments)}


def _from_series(expansion: Callable[[int], tuple[Series, list[Germ]]], count: int) -> Germ | None:
    """The germ of a sum. Its leading terms may cancel, and then a longer series is needed."""
    extra = 1
    while extra <= DEEPEST_CANCELLATION:
        series, terms = expansion(count + extra)
        if not terms:
            return None
        values = [cancelled(value) for value in series.values()]
        lost = next((j for j, value in enumerate(values) if value != 0), len(values))
        if lost <= extra:
            mass = values[lost]
            moments = [values[lost + r] * math.factorial(r) / mass for r in range(count + 1)]
            offset = terms[0].offset
            step = _common_step([term.step for term in terms] + [term.offset - offset for term in terms])
            order = sp.Integer(min(series) + lost)
            return Germ(order, _constant(mass), _cumulants_from_moments(moments), offset, step)
        extra *= 4
    return None


def _polynomial_sum(term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    top, bottom = sp.fraction(sp.together(cancelled(term)))
    if bottom.has(index) or not top.is_polynomial(index):
        raise UnsupportedError(
            f"the moments need the sum of {term} over {index}, which is no polynomial. Supported: {SUPPORTED}"
        )
    return sp.Add(
        *(
            c * (evaluate_at(power_sum(power), high) - evaluate_at(power_sum(power), low - 1)) / bottom
            for (power,), c in sp.Poly(top, index).terms()
        )
    )


def _common_step(steps: list[sp.Expr]) -> sp.Expr:
    """The greatest common divisor, for general values of the symbols."""
    distinct = {-step if step.could_extract_minus_sign() else step for step in map(sp.expand_mul, steps)} - {
        0
    }
    if len(distinct) <= 1:
        return next(iter(distinct), sp.S.Zero)
    # A symbolic exponent such as n(n+1)/2 is whole although its coefficients are not.
    contents = [step if step.is_Rational else step.as_content_primitive()[0] for step in distinct]
    whole = [
        c if step.is_Rational or c.is_Integer else sp.S.One
        for c, step in zip(contents, distinct, strict=True)
    ]
    return sp.Rational(math.gcd(*(c.p for c in whole)), math.lcm(*(c.q for c in whole)))


def _constant(value: sp.Expr) -> Callable[[], sp.Expr]:
    return lambda: value
