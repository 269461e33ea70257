"""Sums and products written out term by term, and empty when the upper limit is below the lower.

sympy's `doit` will not serve. It takes a reversed sum as negative, and version 1.14 gives floor(k/3), summed
from 0 to 0, as 0 or −1 at random.
"""

import sympy as sp

from rankcomb.counting.costs import rates
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.progress import track


def evaluated(expr: sp.Expr) -> sp.Expr:
    """`expr.doit()`, with the ranges of known length read as in a claim."""
    return written_out(expr).doit()


def written_out(expr: sp.Basic, keep: sp.Symbol | None = None, repeats: int = 1) -> sp.Basic:
    """`expr` with the terms in place of each range of known length, unless the range holds `keep`.

    `repeats` counts the terms of the ranges around `expr`, each of which costs as much again.
    """
    if not expr.has(sp.Sum, sp.Product):
        return expr
    if not isinstance(expr, sp.Sum | sp.Product):
        return expr.func(*(written_out(arg, keep, repeats) for arg in expr.args))
    term, index, *limits = outer_range(expr)
    low, high = (written_out(limit, keep, repeats) for limit in limits)
    if keep in expr.free_symbols or not (high - low).is_Integer:
        return expr.func(written_out(term, keep, repeats), (index, low, high))
    return (sp.Add if isinstance(expr, sp.Sum) else sp.Mul)(*unrolled(term, index, low, high, keep, repeats))


def outer_range(operation: sp.Sum | sp.Product) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The term, index and limits of the outermost sum or product; sympy stores nested ones as one."""
    *inner, (index, low, high) = operation.limits
    return operation.func(operation.function, *inner) if inner else operation.function, index, low, high


def unrolled(
    term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr, keep: sp.Symbol | None, repeats: int = 1
) -> list[sp.Expr]:
    """The terms of a range whose length is a number, each of them written out in turn."""
    length = max(int(high - low) + 1, 0)
    count = min(length * repeats, 10**30)
    require_within_limit(f"writing out {count:,} terms", seconds=count * rates.SUBSTITUTED_TERM_SECONDS)
    terms = []
    for step in track(range(length), "writing out terms", show=None if repeats == 1 else False):
        value = term.subs(index, low + step)
        if value.has(sp.zoo, sp.nan):
            raise InputError(f"{term} is undefined at {index} = {low + step}")
        terms.append(written_out(value, keep, count))
    return terms
