"""An evaluator for claims that shares nothing with the prover but the parser: definitions, in fractions."""

import functools
import math
import operator
from fractions import Fraction

COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
    "<": operator.lt,
}


class NoValue(Exception):
    pass


class TooFar(Exception):
    pass


def whole(x, least=None):
    if x.denominator != 1 or (least is not None and x < least):
        raise NoValue
    if abs(x) > 10**5:
        raise TooFar
    return int(x)


def multiply(factors):
    return functools.reduce(operator.mul, factors, Fraction(1))


def stretch(factor, n):
    """factor(0) ... factor(n-1), continued to negative n."""
    return multiply(map(factor, range(n))) if n >= 0 else 1 / multiply(map(factor, range(n, 0)))


@functools.cache
def gaussian_row(n, q):
    row = [Fraction(1)]
    for _ in range(n):
        row = [left + q**k * right for k, (left, right) in enumerate(zip([0, *row], [*row, 0], strict=True))]
    return row


def gaussian(n, k, q):
    n, k = whole(n), whole(k)
    if not 0 <= k <= n:
        return Fraction(0)
    if abs(q) in (0, 1) or n <= 12:
        return gaussian_row(n, q)[k]
    return multiply((1 - q ** (n - j)) / (1 - q ** (j + 1)) for j in range(min(k, n - k)))


def binomial(x, k):
    k = whole(k)
    if k >= 0 and x.denominator == 1 and x >= 0:
        return Fraction(math.comb(int(x), k))
    return Fraction(0) if k < 0 else multiply((x - j) / (j + 1) for j in range(k))


def tukey(N, k, x):
    return multiply(1 + (whole(k) - 1) * x**j for j in range(1, whole(N, 0) + 1)) + 0 * whole(k)


FUNCTIONS = {
    "add": lambda *parts: sum(parts),
    "mul": lambda *parts: multiply(parts),
    "pow": lambda base, exponent: base ** whole(exponent),
    "factorial": lambda n: Fraction(math.factorial(whole(n, 0))),
    "binomial": binomial,
    "rf": lambda x, n: stretch(lambda j: x + j, whole(n)),
    "ff": lambda x, n: stretch(lambda j: x - j, whole(n)),
    "floor": lambda x: Fraction(math.floor(x)),
    "ceiling": lambda x: Fraction(math.ceil(x)),
    "Mod": operator.mod,
    "min": min,
    "max": max,
    "abs": abs,
    "qbinomial": gaussian,
    "qpochhammer": lambda x, q, n: stretch(lambda j: 1 - x * q**j, whole(n)),
    "f": lambda n, k, a: gaussian(n, k, a) * a ** whole(k * (k + 1) / 2),
    "g": tukey,
    "h": lambda N, k, x: tukey(N, k, x) / (1 - x),
}


def value(term, point):
    if term.op == "num":
        return Fraction(term.value)
    if term.op == "sym":
        return Fraction(point[term.value])
    if term.op == "If":
        return value(term.args[1 if value(term.args[0], point) else 2], point)
    if term.op in ("sum", "product"):
        body, index, low, high = term.args
        indices = range(whole(value(low, point)), whole(value(high, point)) + 1)
        if len(indices) > 2000:
            raise TooFar
        parts = [value(body, {**point, index.value: i}) for i in indices]
        return sum(parts, Fraction(0)) if term.op == "sum" else multiply(parts)
    try:
        return {**FUNCTIONS, **COMPARISONS}[term.op](*[value(arg, point) for arg in term.args])
    except ZeroDivisionError:
        raise NoValue from None
