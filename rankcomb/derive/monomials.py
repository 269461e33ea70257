"""Small facts about powers of the variable and their symbolic exponents."""

import sympy as sp


def as_monomial(expr: sp.Expr, a: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(c, e) such that expr = c a^e, if there are any."""
    if not expr.has(a):
        return expr, sp.S.Zero
    if expr == a:
        return sp.S.One, sp.S.One
    if expr.is_Pow and not expr.exp.has(a):
        inner = as_monomial(expr.base, a)
        return inner and (inner[0] ** expr.exp, inner[1] * expr.exp)
    if expr.is_Mul:
        parts = [part for factor in expr.args if (part := as_monomial(factor, a))]
        if len(parts) == len(expr.args):
            return sp.Mul(*(c for c, _ in parts)), sp.Add(*(e for _, e in parts))
    return None


def never_negative(expr: sp.Expr) -> bool:
    """Whether `expr` is plainly >= 0 for all integers >= 0. False means only that it is not plain."""
    if expr.is_Rational:
        return expr.p >= 0
    counts = {
        symbol: sp.Dummy(integer=True, nonnegative=True) + int(bool(symbol.is_positive))
        for symbol in expr.free_symbols
    }
    return bool(sp.expand_mul(expr.xreplace(counts)).is_nonnegative)


def always_integer(expr: sp.Expr) -> bool:
    """Whether `expr` is plainly an integer when its symbols are integers >= 0."""
    counts = {symbol: sp.Dummy(integer=True, nonnegative=True) for symbol in expr.free_symbols}
    return bool(expr.xreplace(counts).is_integer)


def fresh_index(*exprs: sp.Expr) -> sp.Symbol:
    """A symbol whose name none of the expressions uses, free or bound."""
    names = {symbol.name for symbol in sp.Tuple(*exprs).atoms(sp.Symbol)}
    choices = ("i", "j", "l", *(f"i{j}" for j in range(len(names))))
    return sp.Symbol(next(name for name in choices if name not in names))
