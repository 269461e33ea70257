"""Series by the definitions alone: subsets are listed and polynomials multiplied term by term."""

import functools
import itertools
from collections import Counter
from fractions import Fraction

import sympy as sp

import rankcomb as rc

a = sp.Symbol("a")
# Infinite series are cut here, so they are right only well below it.
CUT = 160


def simplest(number):
    return number.numerator if number.denominator == 1 else number


def times(left, right):
    product = Counter()
    for (i, c), (j, d) in itertools.product(left.items(), right.items()):
        product[i + j] += c * d
    return {power: c for power, c in product.items() if c}


def total(parts):
    result = Counter()
    for part in parts:
        result.update(part)
    return {power: c for power, c in result.items() if c}


def power(base, count):
    return functools.reduce(times, [base] * count, {0: 1})


def inverse(base):
    low = min(base)
    result = []
    for n in range(CUT):
        known = sum(c * result[n + low - e] for e, c in base.items() if low < e <= n + low)
        result.append(simplest(Fraction((n == 0) - known) / base[low]))
    return {n - low: c for n, c in enumerate(result) if c}


@functools.cache
def subset_sums(n, k):
    return Counter(map(sum, itertools.combinations(range(1, n + 1), k))) if 0 <= k <= n else {}


def series(expr):
    """Exponent -> coefficient, for an expression in `a` alone."""
    if expr.is_Rational:
        return {0: simplest(Fraction(int(expr.p), int(expr.q)))} if expr else {}
    if expr == a:
        return {1: 1}
    if expr.is_Add:
        return total(map(series, expr.args))
    if expr.is_Mul:
        return functools.reduce(times, map(series, expr.args))
    if expr.is_Pow:
        base = series(expr.base)
        raised = power(base, abs(int(expr.exp)))
        return raised if expr.exp > 0 else inverse(raised)
    if isinstance(expr, sp.Sum | sp.Product):
        *inner, (i, low, high) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        terms = [series(term.subs(i, j)) for j in range(low, high + 1)]
        return total(terms) if isinstance(expr, sp.Sum) else functools.reduce(times, terms, {0: 1})
    if isinstance(expr, rc.qpochhammer):
        x, q, n = expr.args
        return functools.reduce(times, [series(1 - x * q**j) for j in range(n)], {0: 1})
    n, k, x = expr.args
    if isinstance(expr, rc.rank_sum_gf | rc.qbinomial):
        lowest = k * (k + 1) // 2 if isinstance(expr, rc.qbinomial) else 0
        return total(series(c * x ** (s - lowest)) for s, c in subset_sums(int(n), int(k)).items())
    product = functools.reduce(times, [series(1 + (k - 1) * x**j) for j in range(1, n + 1)], {0: 1})
    return product if isinstance(expr, rc.partition_gf) else times(product, series(1 / (1 - x)))


def at(expr, **values):
    return expr.subs({symbol: values[symbol.name] for symbol in expr.free_symbols if symbol.name in values})


def counts(text, **values):
    return series(at(rc.parse(text), **values))


def read_off(terms, t, tail=None):
    keep = {None: lambda e: e == t, "lower": lambda e: e <= t, "upper": lambda e: e >= t}[tail]
    return sum(c for e, c in terms.items() if keep(e))


def value_of(expr, **values):
    """A formula at integers, with its sums added up term by term."""
    if isinstance(expr, sp.Sum | sp.Product):
        *inner, (i, low, high) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        steps = range(value_of(low, **values), value_of(high, **values) + 1)
        join = sp.Add if isinstance(expr, sp.Sum) else sp.Mul
        return join(*(value_of(term, **{**values, i.name: j}) for j in steps))
    if isinstance(expr, sp.Piecewise):
        return next(
            value_of(value, **values) for value, condition in expr.args if value_of(condition, **values)
        )
    if expr.is_Symbol:
        return sp.Integer(values[expr.name])
    return expr.func(*(value_of(arg, **values) for arg in expr.args)) if expr.args else expr
