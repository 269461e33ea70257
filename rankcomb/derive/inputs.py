"""Reading arguments: text or sympy, with symbols matched by name."""

from fractions import Fraction
from typing import Any, Literal, TypeAlias

import sympy as sp

from rankcomb.arguments import require_choice
from rankcomb.derive.monomials import fresh_index, never_negative
from rankcomb.errors import InputError
from rankcomb.symbolic.definitions import is_named
from rankcomb.symbolic.face import DefinedFunction, Sum, parse, qpochhammer, written_out

Expression: TypeAlias = sp.Expr | str | int | Fraction
Variable: TypeAlias = sp.Symbol | str
Tail: TypeAlias = Literal["lower", "upper"] | None


def read_expressions(**named: Any) -> list[sp.Expr]:
    """The arguments as sympy expressions, in order, with one symbol for each name.

    A symbol that the caller made wins over one parsed from text, so `subs` works on the result.
    """
    expressions = {name: _read(value, name) for name, value in named.items()}
    chosen: dict[str, sp.Symbol] = {}
    for name in sorted(named, key=lambda name: isinstance(named[name], str)):
        for symbol in _named_symbols(expressions[name]):
            chosen.setdefault(symbol.name, symbol)
    return [
        expr.xreplace({symbol: chosen[symbol.name] for symbol in _named_symbols(expr)})
        for expr in expressions.values()
    ]


def read_gf(gf: Expression, a: Variable, **others: Any) -> list[sp.Expr]:
    """A generating function, its variable, and further arguments that must be free of the variable."""
    series, variable, *rest = read_expressions(gf=gf, a=a, **others)
    require_symbol(variable, "the variable")
    for name, expr in zip(others, rest, strict=True):
        if expr.has(variable):
            raise InputError(f"{name} must not contain the variable {variable}, but it is {expr}")
    if series.free_symbols and not series.has(variable):
        raise InputError(f"the variable {variable} does not occur in {series}")
    series = series.replace(
        lambda part: isinstance(part, DefinedFunction), lambda call: _spelt(call, variable)
    )
    return [written_out(expr, variable) for expr in (series, variable, *rest)]


def _spelt(call: DefinedFunction, a: sp.Symbol) -> sp.Expr:
    """The built-in qint and qfactorial in `a`, by the sums and products that derive knows."""
    name, n, x = call.function.name, call.args[0], call.args[-1]
    if not is_named(call.function) or not x.has(a):
        return call
    if name == "qint":
        j = fresh_index(call)
        return Sum(x**j, (j, 0, n - 1))
    return qpochhammer(x, x, n) / (1 - x) ** n if name == "qfactorial" and never_negative(n) else call


def sole_variable(expr: sp.Expr) -> sp.Symbol:
    """The one symbol of `expr`, for callers that may leave the variable out."""
    if len(expr.free_symbols) > 1:
        names = ", ".join(sorted(map(str, expr.free_symbols)))
        raise InputError(f"{expr} has the symbols {names}; give numbers for all but its variable")
    return next(iter(expr.free_symbols), sp.Symbol("a"))


def require_symbol(expr: sp.Expr, what: str) -> None:
    if not isinstance(expr, sp.Symbol):
        raise InputError(f"{what} must be a symbol, not {expr}")


def require_tail(tail: Any) -> None:
    require_choice("tail", tail, ("lower", "upper", None))


def _named_symbols(expr: sp.Expr) -> list[sp.Symbol]:
    symbols = (symbol for symbol in expr.atoms(sp.Symbol) if not isinstance(symbol, sp.Dummy))
    return sorted(symbols, key=sp.default_sort_key)


def _read(value: Any, name: str) -> sp.Expr:
    if isinstance(value, str):
        try:
            expr = parse(value)
        except InputError as error:
            # A parse error points at its place by itself.
            raise InputError(f"in {name}, {error}") if type(error) is InputError else error from None
    elif isinstance(value, sp.Poly):
        expr = value.as_expr()
    else:
        try:
            expr = sp.sympify(value, strict=True)
        except sp.SympifyError:
            expr = None
    if not isinstance(expr, sp.Expr) or expr.is_Matrix:
        raise InputError(f"{name} must be a number, a sympy expression or its text, not {value!r}")
    if expr.has(sp.Float):
        raise InputError(f"{name} holds a float, {expr}; write an integer or a fraction")
    if expr.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise InputError(f"{name} must be finite, not {expr}")
    return expr
