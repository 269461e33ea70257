"""Between terms and sympy expressions."""

import functools
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from rankcomb.errors import InputError, TooLargeError, UnsupportedError
from rankcomb.symbolic import faithful, functions, ranges
from rankcomb.symbolic.parser import CLAIM_LIMITS, parse_term
from rankcomb.symbolic.terms import RANGES, RELATIONS, SIGNATURES, Term, num, sym

MAX_NUMBER_BITS = 1_000_000

_HEADS = {
    "add": sp.Add,
    "mul": sp.Mul,
    "pow": sp.Pow,
    "binomial": faithful.binomial,
    "factorial": sp.factorial,
    "rf": sp.RisingFactorial,
    "ff": sp.FallingFactorial,
    "floor": sp.floor,
    "ceiling": sp.ceiling,
    "Mod": faithful.Mod,
    "min": sp.Min,
    "max": sp.Max,
    "abs": faithful.Abs,
    "qbinomial": functions.qbinomial,
    "qpochhammer": functions.qpochhammer,
    "f": functions.rank_sum_gf,
    "g": functions.partition_gf,
    "h": functions.cumulative_partition_gf,
    "=": sp.Eq,
    "!=": sp.Ne,
    ">=": sp.Ge,
    ">": sp.Gt,
    "<=": sp.Le,
    "<": sp.Lt,
}
_OPS = {kind: op for op, head in _HEADS.items() for kind in (head, getattr(head, "original", head))}


def parse(text: str) -> sp.Basic:
    """The sympy expression, or `Eq`, that `text` spells in the claim language. Nothing in it is run.

    sympy simplifies as it builds (k/k is 1), so give `prove` the text itself where a pole matters.

    >>> parse("sum(i^2, i, 1, n) = n(n+1)(2n+1)/6")
    Eq(Sum(i**2, (i, 1, n)), n*(n + 1)*(2*n + 1)/6)
    """
    return to_sympy(parse_term(text))


def to_sympy(term: Term, symbols: Mapping[str, sp.Symbol] | None = None) -> Any:
    """`term` in sympy, with the given symbols where their names occur and plain ones elsewhere.

    Wherever the term has a value, `subs` and `doit` give that value.
    """
    symbols = symbols or {}
    if term.op == "num":
        return sp.Rational(term.value.numerator, term.value.denominator)
    if term.op == "sym":
        return symbols.get(term.value, sp.Symbol(term.value))
    if term.op in RANGES:
        # What is assumed of a free symbol does not hold of an index with the same name.
        inner = {name: symbol for name, symbol in symbols.items() if name != term.args[1].value}
        limits = (to_sympy(term.args[1]), *(to_sympy(limit, symbols) for limit in term.args[2:]))
        return (ranges.Sum if term.op == "sum" else ranges.Product)(to_sympy(term.args[0], inner), limits)
    if term.op == "If":
        condition = to_sympy(term.args[0], symbols)
        then, otherwise = (to_sympy(branch, symbols) for branch in term.args[1:])
        rest = otherwise.args if isinstance(otherwise, sp.Piecewise) else [(otherwise, True)]
        return sp.Piecewise((then, condition.func(*condition.args)), *rest)
    args = [to_sympy(arg, symbols) for arg in term.args]
    if term.op in RELATIONS:
        return _HEADS[term.op](*args, evaluate=False)
    _require_small(term, args)
    try:
        value = _HEADS[term.op](*args)
    except InputError:
        raise
    except (ZeroDivisionError, ValueError, TypeError) as error:
        raise InputError(f"{term} is undefined: {error}") from None
    if value in (sp.zoo, sp.nan):  # sympy would go on, and take its reciprocal for 0
        raise InputError(f"{term} is undefined")
    return value


def _require_small(term: Term, args: list[Any]) -> None:
    """sympy works out powers and factorials of numbers as it builds them."""
    if term.op not in ("pow", "factorial", "binomial", "rf", "ff") or not args[-1].is_Rational:
        return
    count, coefficient = abs(args[-1]), args[0].as_coeff_Mul()[0]
    if not coefficient.is_Rational:
        return
    bits = max(abs(coefficient.p), coefficient.q).bit_length() - 1
    if term.op == "binomial" and args[0].is_Integer and args[0] >= 0:
        count = min(count, abs(args[0] - args[1]))
    if term.op != "pow":
        bits = max(bits, 20 if args[0].is_Rational else 200)
    if bits * count > MAX_NUMBER_BITS:
        raise TooLargeError(f"{term} is too large: the limit for a number is {MAX_NUMBER_BITS:,} bits")


def from_sympy(expression: Any) -> Term:
    """The term for a sympy expression or relation. Symbols are known by name."""
    if isinstance(expression, int | Fraction) and not isinstance(expression, bool):
        return num(expression)
    if not isinstance(expression, sp.Basic):
        raise InputError(f"expected text or a sympy expression, not {type(expression).__name__}")
    names = _symbol_names(expression)
    return _convert(expression, names, 0)


def _symbol_names(expression: sp.Basic) -> dict[sp.Symbol, str]:
    """A distinct name for each symbol: its own, unless it is an index that shares one."""
    free = expression.free_symbols
    names: dict[sp.Symbol, str] = {}
    for symbol in sorted(expression.atoms(sp.Symbol), key=lambda s: (s not in free, s.is_Dummy, s.name)):
        name = symbol.name
        if not symbol.is_commutative:
            raise UnsupportedError(f"{name} is noncommutative; every symbol stands for a number")
        if name in names.values() and symbol in free:
            raise InputError(f"two different symbols are named {name}; do their assumptions differ?")
        while name in names.values():
            name += "_"
        if not _is_name(name):
            raise InputError(f"the symbol {name!r} needs a plain name: letters, digits and underscores")
        names[symbol] = name
    return names


def _is_name(name: str) -> bool:
    try:
        return parse_term(name) == sym(name)
    except InputError:
        return False


def _convert(expression: sp.Basic, names: Mapping[sp.Symbol, str], depth: int) -> Term:
    if depth > 2 * CLAIM_LIMITS.nesting:
        raise TooLargeError(
            f"the expression is nested too deeply; the limit is {CLAIM_LIMITS.nesting} levels"
        )
    convert = functools.partial(_convert, names=names, depth=depth + 1)
    if expression.is_Rational:
        return num(Fraction(expression.p, expression.q))
    if expression.is_Symbol and expression in names:
        return sym(names[expression])
    if expression.is_Float:
        raise InputError(f"{expression} is a float; write it as a fraction, with sympy.Rational")
    if expression.is_Pow and expression.base is sp.zoo:  # sympy's spelling of 0^(-n)
        return Term("pow", num(0), convert(-expression.exp))
    if isinstance(expression, sp.Sum | sp.Product):
        term = convert(expression.function)
        for limits in expression.limits:
            term = Term("sum" if isinstance(expression, sp.Sum) else "product", term, *map(convert, limits))
        return term
    if isinstance(expression, sp.Piecewise) and expression.args[-1].cond == sp.true:
        term = convert(expression.args[-1].expr)
        for value, condition in reversed(expression.args[:-1]):
            term = _branch(condition, convert(value), term, convert)
        return term
    op = _OPS.get(type(expression))
    if op is None:
        raise UnsupportedError(
            f"{expression} is not supported: an expression is built from rational numbers, symbols, "
            f"arithmetic and {', '.join(SIGNATURES)}"
        )
    args = [convert(arg) for arg in (expression.as_ordered_terms() if op == "add" else expression.args)]
    if op in ("min", "max"):
        return functools.reduce(lambda left, right: Term(op, left, right), args)
    return Term(op, *args)


def _branch(condition: sp.Basic, then: Term, otherwise: Term, convert: Any) -> Term:
    if condition in (sp.true, sp.false):
        return then if condition else otherwise
    if isinstance(condition, sp.Not):
        return _branch(condition.args[0], otherwise, then, convert)
    if isinstance(condition, sp.ITE):
        cases = (_branch(part, then, otherwise, convert) for part in condition.args[1:])
        return _branch(condition.args[0], next(cases), next(cases), convert)
    if isinstance(condition, sp.And):
        for part in condition.args:
            then = _branch(part, then, otherwise, convert)
        return then
    if isinstance(condition, sp.Or):
        for part in condition.args:
            otherwise = _branch(part, then, otherwise, convert)
        return otherwise
    relation = convert(condition)
    if relation.op not in RELATIONS:
        raise UnsupportedError(f"the condition {condition} is no comparison")
    return Term("If", relation, then, otherwise)
