"""A generating function near 1, which is all that its total, moments and cumulants depend on."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import sympy as sp

from rankcomb.derive.moments.range_sums import IndexRange, Point
from rankcomb.derive.monomials import as_monomial, fresh_index
from rankcomb.derive.open_signs import Domain, OpenSign
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.numerics.rational_functions import cancelled, evaluate_at, power_sum
from rankcomb.symbolic.face import (
    Product,
    Sum,
    binomial,
    cumulative_partition_gf,
    evaluated,
    outer_range,
    partition_gf,
    qbinomial,
    qpochhammer,
    rank_sum_gf,
    unrolled,
    written_out,
)

LONGEST_UNROLLED = 50
# A sum whose series cancels this far is taken to be zero.
DEEPEST_CANCELLATION = 64
# The step between the exponents of a range is read from this many terms.
TERMS_FOR_STEP = 5
SUPPORTED = (
    "f, g, q-binomials, q-Pochhammers and polynomials; and sums, products, quotients and powers of these"
)

Series = dict[int, sp.Expr]
# A series in s, with the offset and the step of its exponents in a.
Summand = tuple[Series, sp.Expr, sp.Expr]
Part = TypeVar("Part")


class NoLaw(InputError):
    """The function counts no distribution anywhere on the domain."""


@dataclass(frozen=True)
class Expansion:
    """At a = e^s, the function is mass · s^order · exp(Σ cumulants[r-1] s^r/r!).

    Its exponents lie in offset + step·Z. The mass can be huge and is seldom needed, so it waits.
    """

    order: sp.Expr
    mass: Callable[[], sp.Expr]
    cumulants: list[sp.Expr]
    offset: sp.Expr
    step: sp.Expr

    def __pow__(self, power: sp.Expr) -> "Expansion":
        cumulants = [cumulant * power for cumulant in self.cumulants]
        return Expansion(
            self.order * power, lambda: self.mass() ** power, cumulants, self.offset * power, self.step
        )

    def series(self, mass: sp.Expr) -> Series:
        """The multiples of the powers of s, for the given mass."""
        if not self.order.is_Integer:
            raise UnsupportedError(f"a term of a sum vanishes to the symbolic order {self.order} at 1")
        if any(cumulant != 0 for cumulant in self.cumulants[1:]):
            moments = moments_from_cumulants(self.cumulants)
        else:
            moments = [sp.Add(*self.cumulants) ** r for r in range(len(self.cumulants) + 1)]
        return {int(self.order) + r: mass * moment / math.factorial(r) for r, moment in enumerate(moments)}


@dataclass(frozen=True)
class Expander:
    """Expands functions of `a` to `count` cumulants. None stands for the zero function.

    Wherever a part may be zero or empty, it asks the `domain`. Single points at which a result may fail
    are added to `exceptions`.
    """

    a: sp.Symbol
    count: int
    domain: Domain
    exceptions: set[Point]

    def of(self, expr: sp.Expr) -> Expansion | None:
        if monomial := as_monomial(expr, self.a):
            c, e = monomial
            cumulants = [e, *[sp.S.Zero] * self.count][: self.count]
            return None if c == 0 else Expansion(sp.S.Zero, lambda: c, cumulants, e, sp.S.Zero)
        if expr.is_Mul:
            return self._product(map(self.of, expr.args))
        if expr.is_Pow and not expr.exp.has(self.a):
            return self._power(expr.base, expr.exp)
        if expr.is_Add or isinstance(expr, sp.Sum):
            return self._sum(expr)
        if isinstance(expr, sp.Product):
            return self._product(self._parts(expr, self.of, self._multiplied_over))
        if isinstance(expr, qpochhammer) and not expr.args[2].has(self.a):
            x, q, n = expr.args
            j = fresh_index(expr)
            if self.domain.decide(n):
                return self.of(Product(1 - x * q**j, (j, 0, n - 1)))
            return self._power(Product(1 - x / q**j, (j, 1, -n)), sp.S.NegativeOne)
        if isinstance(expr, partition_gf | cumulative_partition_gf) and not expr.args[0].has(self.a):
            N, k, x = expr.args
            if not self.domain.decide(N):
                raise NoLaw(f"{expr} is undefined: {N} is negative")
            divisor = 1 - x if isinstance(expr, cumulative_partition_gf) else 1
            return self.of(qpochhammer((1 - k) * x, x, N) / divisor)
        if isinstance(expr, rank_sum_gf | qbinomial) and not sp.Tuple(*expr.args[:2]).has(self.a):
            n, k, x = expr.args
            if (base := as_monomial(x, self.a)) and base[0] == 1:
                return self._gaussian(n, k, base[1], k * (k + 1) / 2 * int(isinstance(expr, rank_sum_gf)))
            if n.is_Integer and k.is_Integer:
                return self.of(evaluated(expr))
        raise UnsupportedError(f"the moments of {expr} are out of reach. Supported: {SUPPORTED}")

    def _power(self, base: sp.Expr, power: sp.Expr) -> Expansion | None:
        if inner := self.of(base):
            return inner**power
        if not self.domain.decide(power):
            raise NoLaw(f"{base} is 0, and cannot be divided by")
        return None if self.domain.decide(power - 1) else self.of(sp.S.One)

    def _gaussian(self, n: sp.Expr, k: sp.Expr, scale: sp.Expr, lowest: sp.Expr) -> Expansion | None:
        """x^lowest Π (1 - x^(n-k+i))/(1 - x^i) at x = a^scale. The r-th cumulant of 1 - x^m is B_r m^r/r."""
        # For n >= 0 the binomial is 0 by itself where the function is. Written by n - k, it is a
        # polynomial if that is a number.
        if self.domain.holds(-k - 1) or self.domain.holds(k - n - 1) or not self.domain.decide(n):
            return None
        short = sp.expand(n - k) if sp.expand(n - k).is_Integer else k
        cumulants = [scale * (lowest + k * (n - k) / 2)]
        for r in range(2, self.count + 1):
            sums = [evaluate_at(power_sum(r), m) for m in (n, n - k, k)] if r % 2 == 0 else [0, 0, 0]
            cumulants.append(scale**r * sp.bernoulli(r) / r * (sums[0] - sums[1] - sums[2]))
        step = scale if k * short != 0 else sp.S.Zero
        return Expansion(sp.S.Zero, lambda: binomial(n, short), cumulants[: self.count], scale * lowest, step)

    def _product(self, factors: Iterable[Expansion | None]) -> Expansion | None:
        parts = []
        for factor in factors:
            if factor is None:
                return None
            parts.append(factor)
        return Expansion(
            sp.Add(*(part.order for part in parts)),
            lambda: sp.Mul(*(part.mass() for part in parts)),
            [sp.Add(*(part.cumulants[r] for part in parts)) for r in range(self.count)],
            sp.Add(*(part.offset for part in parts)),
            _common_step([part.step for part in parts]),
        )

    def _sum(self, expr: sp.Expr) -> Expansion | None:
        """The leading terms may cancel, and then a longer series is needed."""
        extra = 0
        while extra <= DEEPEST_CANCELLATION:
            parts = replace(self, count=self.count + extra)._summands(expr)
            if not parts:
                return None
            columns = defaultdict(list)
            for series, _, _ in parts:
                for power, value in series.items():
                    columns[power].append(value)
            first = min(columns)
            values = [cancelled(sp.Add(*columns[first + j])) for j in range(self.count + extra + 1)]
            if (lost := next((j for j, value in enumerate(values) if value != 0), len(values))) <= extra:
                mass, offset = values[lost], parts[0][1]
                moments = [values[lost + r] * math.factorial(r) / mass for r in range(self.count + 1)]
                step = _common_step([gap for _, start, step in parts for gap in (step, start - offset)])
                cumulants = cumulants_from_moments(moments)
                return Expansion(sp.Integer(first + lost), lambda: mass, cumulants, offset, step)  # noqa: B023
            extra = 4 * extra or 1
        return None

    def _summands(self, expr: sp.Expr) -> list[Summand]:
        if expr.is_Add:
            return [part for term in expr.args for part in self._summands(term)]
        if isinstance(expr, sp.Sum) and expr.function.is_Add:
            return [part for term in expr.function.args for part in self._summands(Sum(term, *expr.limits))]
        if isinstance(expr, sp.Sum) and expr.has(self.a):
            return [part for parts in self._parts(expr, self._summands, self._added_over) for part in parts]
        found = self.of(expr)
        return [(found.series(found.mass()), found.offset, found.step)] if found else []

    def _parts(
        self,
        operation: sp.Sum | sp.Product,
        single: Callable[[sp.Expr], Part],
        whole: Callable[[Expansion | None, IndexRange], Part],
    ) -> list[Part]:
        """A range by its `single` terms if it is short, or else by `whole` stretches of like terms."""
        term, bound, low, high = outer_range(operation)
        if not self.domain.decide(high - low + 1):
            return []
        if not (length := sp.expand(high - low + 1)).is_Integer or length > LONGEST_UNROLLED:
            # The domain takes every symbol to be >= 0.
            index, shift = (
                fresh_index(operation, *self.domain.conditions),
                0 if self.domain.holds(low) else low,
            )
            try:
                stretches = self._stretches(
                    term.subs(bound, index + shift), IndexRange(index, low - shift, high - shift)
                )
                return [whole(*stretch) for stretch in stretches]
            except UnsupportedError:
                if not length.is_Integer:
                    raise
        return [single(each) for each in unrolled(term, bound, low, low + length - 1, self.a)]

    def _stretches(self, term: sp.Expr, over: IndexRange) -> Iterator[tuple[Expansion | None, IndexRange]]:
        """The range, cut wherever a part of the term becomes zero or empty."""
        if self.domain.holds(-over.length):
            return
        try:
            found = replace(self, domain=over.inside(self.domain)).of(term)
        except OpenSign as sign:
            if not (condition := sign.condition).has(over.index):
                raise
            if not (slope := condition.diff(over.index)).is_Rational:
                raise UnsupportedError(
                    f"the moments depend on the sign of {condition}, which is out of reach"
                ) from None
            later = condition if slope > 0 else -condition - 1
            cut = sp.expand(over.index - later / abs(slope))
            cut = cut if abs(slope) == 1 else sp.ceiling(cut)
            cut = cut if self.domain.decide(cut - over.low) else over.low
            cut = cut if self.domain.decide(over.high + 1 - cut) else over.high + 1
            yield from self._stretches(term, replace(over, high=cut - 1, facts=(*over.facts, -later - 1)))
            yield from self._stretches(term, replace(over, low=cut, facts=(*over.facts, later)))
        else:
            yield found, over

    def _added_over(self, term: Expansion | None, over: IndexRange) -> list[Summand]:
        if term is None:
            return []
        weight = _as_polynomials(term.mass())
        plain = sp.Mul(*(factor for factor in sp.Mul.make_args(weight) if factor.is_polynomial(over.index)))
        series = {
            power: over.sum(_as_polynomials(value), weight / plain, self.domain, self.exceptions)
            for power, value in term.series(plain).items()
        }
        early = _early([term.offset - term.offset.subs(over.index, over.low), term.step], over)
        return [(series, term.offset.subs(over.index, over.low), _common_step(early))]

    def _multiplied_over(self, term: Expansion | None, over: IndexRange) -> Expansion | None:
        if term is None:
            return None if self.domain.decide(over.length - 1) else self.of(sp.S.One)

        def mass() -> sp.Expr:
            each = term.mass()
            if not each.has(over.index):
                return each**over.length
            return written_out(Product(each, (over.index, over.low, over.high)))

        order, offset, *cumulants = (
            over.sum(value, sp.S.One, self.domain, self.exceptions)
            for value in (term.order, term.offset, *term.cumulants)
        )
        return Expansion(order, mass, cumulants, offset, _common_step(_early([term.step], over)))


def _as_polynomials(expr: sp.Expr) -> sp.Expr:
    """With each binomial of a numeric length written out."""
    return expr.replace(
        lambda part: isinstance(part, sp.binomial) and part.args[1].is_Integer, sp.expand_func
    )


def _early(exprs: list[sp.Expr], over: IndexRange) -> list[sp.Expr]:
    count = min(over.length, TERMS_FOR_STEP) if over.length.is_Integer else TERMS_FOR_STEP
    return [expr.subs(over.index, over.low + j) for expr in exprs for j in range(count)]


def moments_from_cumulants(cumulants: list[sp.Expr]) -> list[sp.Expr]:
    """The moments of orders 0, 1, ..."""
    moments = [sp.S.One]
    for r in range(len(cumulants)):
        terms = (math.comb(r, j) * cumulants[j] * moments[r - j] for j in range(r + 1))
        moments.append(cancelled(sp.Add(*terms)))
    return moments


def cumulants_from_moments(moments: list[sp.Expr]) -> list[sp.Expr]:
    cumulants: list[sp.Expr] = []
    for r in range(len(moments) - 1):
        terms = (math.comb(r, j) * cumulants[j] * moments[r - j] for j in range(r))
        cumulants.append(cancelled(moments[r + 1] - sp.Add(*terms)))
    return cumulants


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
