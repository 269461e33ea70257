"""A generating function as a sum of products of powers of short polynomials."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy as sp

from rankcomb.counting.costs import HUGE, rates
from rankcomb.derive.monomials import always_integer, as_monomial, never_negative
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.limits import require_within_limit
from rankcomb.numerics.rational_functions import cancelled, evaluate_at, is_quotient, to_quotient
from rankcomb.symbolic.face import (
    cumulative_partition_gf,
    evaluated,
    outer_range,
    partition_gf,
    qbinomial,
    qpochhammer,
    rank_sum_gf,
    unrolled,
)

SUPPORTED = (
    "f(n,k) and qbinomial(n,k) where k or n - k is a number; g(N), h(N), q-Pochhammers and products "
    "of a numeric length; polynomials; and sums, products, quotients and powers of these. Any length will do "
    "in a sum, and for a coefficient at a numeric distance from the lowest term"
)

Term = tuple[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class SeriesFactor:
    """(1 + Σ c a^e)^power, over the pairs (c, e) in `terms`."""

    terms: tuple[Term, ...]
    power: sp.Expr

    def expr(self, a: sp.Symbol) -> sp.Expr:
        return (1 + sp.Add(*(c * a**e for c, e in self.terms))) ** self.power


@dataclass(frozen=True)
class Factorization:
    """constant · a^shift · Π factors where every one of `requires` is >= 0, and 0 elsewhere.

    Where one of `supports` is negative, the product is 0 by itself. `finite` is a promise that the
    denominators cancel.
    """

    constant: sp.Expr = sp.S.One
    shift: sp.Expr = sp.S.Zero
    factors: tuple[SeriesFactor, ...] = ()
    requires: tuple[sp.Expr, ...] = ()
    supports: tuple[sp.Expr, ...] = ()
    finite: bool = True

    def __pow__(self, power: sp.Expr) -> "Factorization":
        if power.is_Integer:
            requires, supports = self.requires, self.supports
        else:
            # The power may be 0, and then a base of 0 gives 1.
            requires, supports = tuple(condition * power for condition in self.requires), ()
        factors = tuple(SeriesFactor(factor.terms, factor.power * power) for factor in self.factors)
        finite = self.finite and (never_negative(power) or not factors)
        return Factorization(self.constant**power, self.shift * power, factors, requires, supports, finite)

    def merged(self) -> "Factorization":
        powers: dict[tuple[Term, ...], sp.Expr] = defaultdict(int)
        for factor in self.factors:
            powers[factor.terms] += factor.power
        return replace(self, factors=tuple(SeriesFactor(*item) for item in powers.items() if item[1] != 0))

    def cumulative(self) -> "Factorization":
        """Divided by 1 - a, so that each coefficient becomes a lower tail."""
        return replace(self, factors=(*self.factors, _one_minus(sp.S.One, sp.S.One, -1)))

    def reflected(self) -> "Factorization":
        """The same polynomial at 1/a. It must be `finite`."""
        parts = [replace(self, shift=-self.shift, factors=())]
        for factor in self.factors:
            terms = [*((c, -e) for c, e in reversed(factor.terms)), (sp.S.One, sp.S.Zero)]
            parts.append(replace(_polynomial(terms, keep_first=len(terms) == 2) ** factor.power, finite=True))
        return multiplied(parts)


def multiplied(parts: Iterable[Factorization]) -> Factorization:
    parts = list(parts)
    return Factorization(
        sp.Mul(*(part.constant for part in parts)),
        sp.Add(*(part.shift for part in parts)),
        tuple(factor for part in parts for factor in part.factors),
        tuple(dict.fromkeys(condition for part in parts for condition in part.requires)),
        tuple(dict.fromkeys(condition for part in parts for condition in part.supports)),
        all(part.finite for part in parts),
    )


def factorizations(gf: sp.Expr, a: sp.Symbol) -> list[Factorization]:
    """Terms that add up to `gf`, with whole exponents and powers."""
    parts = _expand(gf, a)
    for part in parts:
        exponents = {e for factor in part.factors for _, e in factor.terms}
        for exponent in {part.shift, *exponents, *(factor.power for factor in part.factors)}:
            _require_whole(exponent, a)
    return parts


def _require_whole(exponent: sp.Expr, a: sp.Symbol) -> None:
    # sympy cannot see that (2n - 1 - (-1)^n)/2 is whole, so an exponent is refused only on evidence.
    if exponent.is_Integer or always_integer(exponent):
        return
    symbols = list(exponent.free_symbols)
    for point in itertools.islice(itertools.product(range(1, 7), repeat=len(symbols)), 216):
        if not exponent.xreplace(dict(zip(symbols, map(sp.Integer, point), strict=True))).is_Integer:
            raise UnsupportedError(
                f"the exponent {exponent} is not always an integer. Only whole exponents are supported; "
                f"for half-integer scores, write {a}^2 for {a}"
            )


def _expand(expr: sp.Expr, a: sp.Symbol) -> list[Factorization]:
    if monomial := as_monomial(expr, a):
        return [Factorization(*monomial)] if monomial[0] != 0 else []
    if expr.is_Mul:
        return _distributed([_expand(factor, a) for factor in expr.args])
    if expr.is_Add:
        return _sum(list(expr.args), a)
    if expr.is_Pow and not expr.exp.has(a):
        return _power(expr.base, expr.exp, a)
    if isinstance(expr, sp.Sum | sp.Product):
        term, index, low, high = outer_range(expr)
        if isinstance(expr, sp.Sum) and (geometric := _geometric(term, index, low, high, a)) is not None:
            return geometric
        if (high - low).is_Integer:
            terms = unrolled(term, index, low, high, a)
            return (
                _sum(terms, a) if isinstance(expr, sp.Sum) else _distributed([_expand(t, a) for t in terms])
            )
    if isinstance(expr, rank_sum_gf | qbinomial) and not sp.Tuple(*expr.args[:2]).has(a):
        n, k, x = expr.args
        if (base := as_monomial(x, a)) and (k.is_Integer or (n - k).is_Integer):
            return _gaussian(n, k, base, k * (k + 1) / 2 * int(isinstance(expr, rank_sum_gf)))
        if n.is_Integer and k.is_Integer:
            return _expand(evaluated(expr), a)
    if isinstance(expr, qpochhammer) and expr.args[2].is_Integer:
        return _expand(expr.doit(deep=False), a)
    if isinstance(expr, partition_gf | cumulative_partition_gf) and expr.args[0].is_Integer:
        (N, k, x), j = expr.args, sp.Dummy("j")
        divisor = 1 - x if isinstance(expr, cumulative_partition_gf) else sp.S.One
        factors = unrolled(1 + (k - 1) * x**j, j, sp.S.One, N, a)
        return _distributed([_expand(factor, a) for factor in [*factors, 1 / divisor]])
    raise UnsupportedError(f"the coefficients of {expr} are out of reach. Supported: {SUPPORTED}")


def _distributed(sums: list[list[Factorization]]) -> list[Factorization]:
    size = min(math.prod(map(len, sums)), HUGE)
    require_within_limit(f"multiplying out {size} products", seconds=size * rates.FACTORED_PRODUCT_SECONDS)
    return [multiplied(choice) for choice in itertools.product(*sums)]


def _sum(terms: list[sp.Expr], a: sp.Symbol) -> list[Factorization]:
    monomials = [as_monomial(term, a) for term in terms]
    polynomial = _polynomial([monomial for monomial in monomials if monomial])
    others = [
        part for term, plain in zip(terms, monomials, strict=True) if not plain for part in _expand(term, a)
    ]
    return others if polynomial.constant == 0 else [polynomial, *others]


def _power(base: sp.Expr, power: sp.Expr, a: sp.Symbol) -> list[Factorization]:
    parts = _expand(base, a)
    if len(parts) > 1 and base.free_symbols == {a} and is_quotient(explicit := evaluated(base), a):
        top, bottom = (evaluate_at(side, a) for side in to_quotient(explicit, a))
        parts = _distributed([_expand(top, a), _expand(1 / bottom, a)])
    if not parts:
        if power.could_extract_minus_sign():
            raise InputError(f"{base} is 0, and cannot be divided by")
        return [] if power.is_Integer else [Factorization(sp.KroneckerDelta(power, 0))]
    if len(parts) > 1:
        if power.is_Integer and power > 0:
            require_within_limit(
                f"multiplying out ({base})^{power}",
                seconds=2 ** int(min(power, 999)) * rates.FACTORED_PRODUCT_SECONDS,
            )
            return _distributed([parts] * int(power))
        raise UnsupportedError(
            f"({base})^({power}) is out of reach: a sum with symbols needs a numeric power"
        )
    (part,) = parts
    if not never_negative(power):
        exponents = [e for factor in part.factors for _, e in factor.terms]
        if part.requires or not all(never_negative(e - 1) for e in exponents):
            raise UnsupportedError(
                f"({base})^({power}) is out of reach: a power that may be negative needs a base whose "
                "lowest term is the same for all values of its symbols"
            )
    return [part**power]


def _polynomial(terms: list[Term], keep_first: bool = False) -> Factorization:
    """Σ c a^e with its lowest term taken out; with the first, where none is plainly lowest."""
    like: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for c, e in terms:
        like[sp.expand_mul(e)] += c
    terms = [(c, e) for e, total in like.items() if (c := cancelled(total)) != 0]
    if not terms:
        return Factorization(sp.S.Zero)
    if all(e.is_Rational for _, e in terms):
        terms.sort(key=lambda term: term[1])
    elif not keep_first:
        # In any case, no exponent may be left that is a negative number.
        exponents = [e for _, e in terms]
        terms.sort(key=lambda term: (not term[1].is_number, term[1].as_coeff_Add()[0]))
        terms.sort(key=lambda term: not all(never_negative(e - term[1]) for e in exponents))
    (constant, shift), *rest = terms
    factors = (SeriesFactor(tuple((c / constant, e - shift) for c, e in rest), sp.S.One),) if rest else ()
    return Factorization(constant, shift, factors)


def _one_minus(c: sp.Expr, e: sp.Expr, power: int) -> SeriesFactor:
    return SeriesFactor(((-c, sp.expand_mul(e)),), sp.Integer(power))


def _gaussian(n: sp.Expr, k: sp.Expr, base: Term, lowest: sp.Expr) -> list[Factorization]:
    """x^lowest Π (1 - x^(n-k+i))/(1 - x^i), with x = c a^e."""
    c, e = base
    short = min(side for side in (k, n - k) if side.is_Integer)
    if short < 0:
        return []
    if e.could_extract_minus_sign():
        c, e, lowest = 1 / c, -e, -lowest - k * (n - k)
    if not never_negative(e - 1):
        raise UnsupportedError(f"the base of a q-binomial needs an exponent that is never 0, not {e}")
    require_within_limit(
        f"a product of {short} factors", seconds=int(min(short, HUGE)) * rates.FACTOR_SECONDS
    )
    tops = [n - short + i for i in range(1, short + 1)]
    factors = [_one_minus(c**m, e * m, 1) for m in tops]
    factors += [_one_minus(c**i, e * i, -1) for i in range(1, short + 1)]
    requires, supports = (() if never_negative(least) else (least,) for least in (n, n - short))
    return [Factorization(c**lowest, e * lowest, tuple(factors), requires, supports)]


def _geometric(
    term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr, a: sp.Symbol
) -> list[Factorization] | None:
    monomial = as_monomial(term, a)
    if not monomial or monomial[0].has(index) or (high - low).has(a):
        return None
    c, e = monomial
    step, length = sp.expand(e.subs(index, index + 1) - e), high - low + 1
    if not step.is_Integer or step == 0:
        return None
    if length.is_Integer and length <= 0:
        return []
    factors = (_one_minus(sp.S.One, abs(step) * length, 1), _one_minus(sp.S.One, abs(step), -1))
    requires = () if never_negative(length) else (length,)
    return [Factorization(c, e.subs(index, low if step > 0 else high), factors, requires)]
