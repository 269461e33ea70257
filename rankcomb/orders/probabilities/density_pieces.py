"""A density written in sympy: cut into smooth pieces, and turned into a numerical law."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cmp_to_key
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from rankcomb.errors import InputError, UnsupportedError
from rankcomb.orders.probabilities.continuous_laws import ContinuousLaw, fitted_law

X = sympy.Dummy("x", real=True)


class Piece(NamedTuple):
    low: sympy.Expr
    high: sympy.Expr
    density: sympy.Expr


def read_number(value: Any, name: str) -> sympy.Expr:
    """A number or a sympy expression. Text is refused, because sympy would evaluate it."""
    try:
        expr = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        expr = None
    if not isinstance(expr, sympy.Expr) or expr.has(sympy.nan):
        raise InputError(f"{name} must be a number or a sympy expression, not {value!r}")
    return expr


def without_floats(expr: sympy.Expr) -> sympy.Expr:
    return expr.xreplace({f: sympy.nsimplify(f, rational=True) for f in expr.atoms(sympy.Float)})


def read_pieces(density: Any, name: str, variable: sympy.Symbol | None, support: Any) -> list[Piece]:
    """Pieces in the variable X that cover the real line."""
    if hasattr(getattr(density, "pspace", None), "distribution"):
        law = density.pspace.distribution
        if not isinstance(law.set, sympy.Interval):
            raise InputError(f"{name} must be a continuous random variable")
        density, variable = (law.pdf(X), law.set.start, law.set.end), X
    if isinstance(density, tuple) and len(density) == 3:
        density, *support = density
    if not isinstance(support, tuple | list) or len(support) != 2:
        raise InputError(f"the support is a pair (low, high), not {support!r}")
    low, high = (without_floats(read_number(end, "an end of the support")) for end in support)
    expr = without_floats(read_number(density, f"the density {name}, unless it is a scipy distribution,"))
    if expr.atoms(AppliedUndef) or expr.has(sympy.DiracDelta):
        raise InputError(f"the density {name} must be an explicit function, unlike {expr}")
    if compare(low, high) >= 0:
        raise InputError(f"the support ({low}, {high}) of {name} is empty")
    if variable is None:
        symbols = expr.free_symbols - low.free_symbols - high.free_symbols
        candidates = [symbol for symbol in symbols if len(symbols) == 1 or symbol.name == "x"]
        if symbols and len(candidates) != 1:
            raise InputError(f"{name} has the symbols {sorted(map(str, symbols))}; name one as variable=")
        variable = candidates[0] if candidates else X
    if variable.is_nonnegative and low == -sympy.oo and high.is_extended_positive:
        low = sympy.S.Zero
    expr = expr.xreplace({variable: X})
    expr = expr.rewrite([sympy.Abs, sympy.sign, sympy.Heaviside, sympy.Min, sympy.Max], sympy.Piecewise)
    pieces = [
        Piece(-sympy.oo, low, sympy.S.Zero),
        *_smooth(expr, low, high),
        Piece(high, sympy.oo, sympy.S.Zero),
    ]
    return [piece for piece in pieces if piece.low != piece.high]


def compare(a: sympy.Expr, b: sympy.Expr) -> int:
    if a == b or (a - b).is_zero:
        return 0
    if (a - b).is_extended_positive:
        return 1
    if (a - b).is_extended_negative:
        return -1
    raise UnsupportedError(
        f"cannot tell which of {a} and {b} is larger; give numbers, or symbols with assumptions such as "
        "Symbol('delta', positive=True)"
    )


def intervals(points: Iterable[sympy.Expr]) -> list[tuple[sympy.Expr, sympy.Expr]]:
    return list(pairwise(sorted(set(points), key=cmp_to_key(compare))))


def _smooth(expr: sympy.Expr, low: sympy.Expr, high: sympy.Expr) -> Iterator[Piece]:
    """Settle one condition at a time, on the intervals between the points where it can change."""
    conditions = [c for c in expr.atoms(Relational) if c.has(X) and not c.has(sympy.Piecewise)]
    if not conditions:
        # A Piecewise with no branch for these points is nan there.
        yield Piece(low, high, sympy.S.Zero if expr is sympy.nan else expr)
        return
    condition = min(conditions, key=sympy.default_sort_key)
    cuts = [low, high]
    for part in (
        (condition.lhs - condition.rhs).as_numer_denom() if condition.rhs.is_finite is not False else ()
    ):
        roots = sympy.solveset(part, X, sympy.S.Reals) if part.has(X) else sympy.S.EmptySet
        if not (roots.is_FiniteSet or roots.is_empty):
            raise UnsupportedError(f"cannot find the points where the condition {condition} changes")
        cuts += [root for root in roots if compare(low, root) < 0 and compare(root, high) < 0]
    for start, end in intervals(cuts):
        ends = [start + 1 if end.is_infinite else start, end - 1 if start.is_infinite else end]
        inside = [point for point in ends if not point.is_infinite] or [sympy.S.Zero]
        truth = condition.subs(X, sum(inside) / len(inside))
        if truth not in (sympy.true, sympy.false):
            raise UnsupportedError(f"cannot tell whether {truth}; give its symbols values or assumptions")
        yield from _smooth(expr.xreplace({condition: truth}), start, end)


def parameters(pieces: list[Piece]) -> set[sympy.Symbol]:
    return {symbol for piece in pieces for part in piece for symbol in part.free_symbols} - {X}


def sympy_law(pieces: list[Piece], name: str) -> ContinuousLaw:
    live = [piece for piece in pieces if piece.density != 0]
    if not live:
        raise InputError(f"the density {name} integrates to 0, not 1")
    functions = [(float(low), float(high), _compiled(density, name)) for low, high, density in live]

    def log_density(x: np.ndarray) -> np.ndarray:
        values = np.zeros(x.shape)
        for low, high, function in functions:
            inside = (low < x) & (x <= high)
            values[inside] = function(x[inside])
        if values.min() < -1e-12:
            raise InputError(f"the density {name} is negative at {x.flat[values.argmin()]:.6g}")
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(values, 0))

    landmarks = [end for low, high, _ in functions for end in (low, high)]
    landmarks += [point for piece in live for point in _turning_points(piece.density)]
    return fitted_law(log_density, functions[0][0], functions[-1][1], landmarks, name)


def _turning_points(density: sympy.Expr) -> Iterator[float]:
    """Where a linear or quadratic part is centred: a narrow peak far from 0 is there, if anywhere."""
    for part in sympy.preorder_traversal(density):
        if part.is_Add and part.is_polynomial(X) and sympy.degree(part, X) in (1, 2):
            leading, following, *rest = sympy.Poly(part, X).all_coeffs()
            centre = -following / leading / (1 + len(rest))
            if centre.is_real:
                yield float(centre)


def _compiled(density: sympy.Expr, name: str) -> Callable[[np.ndarray], np.ndarray]:
    """numpy where it can; mpmath for special functions and where a part overflows."""
    precise = sympy.lambdify(X, density, "mpmath")
    try:
        quick = sympy.lambdify(X, density.evalf(20), "numpy")
    except NotImplementedError:
        quick = None

    def at(point: float) -> float:
        try:
            value = precise(mpmath.mpf(point))
        except (ZeroDivisionError, OverflowError):
            return 0.0
        if abs(mpmath.im(value)) > 1e-12 or mpmath.isnan(value):
            raise InputError(f"the density {name} is not real at {point:.6g}; give its support")
        return min(float(mpmath.re(value)), 1e300)

    def evaluate(x: np.ndarray) -> np.ndarray:
        values = np.full(x.shape, np.nan)
        if quick is not None:
            with np.errstate(all="ignore"), suppress(TypeError, NameError, OverflowError):
                values = np.zeros(x.shape) + quick(x)
        failed = ~np.isfinite(values) | (np.imag(values) != 0)
        values = np.real(values)
        values[failed] = [at(point) for point in x[failed]]
        return values

    return evaluate
