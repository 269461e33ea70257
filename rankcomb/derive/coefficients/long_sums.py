"""Coefficients of sums of symbolic length, term by term."""

from collections.abc import Callable

import sympy as sp

from rankcomb.derive.inputs import Tail
from rankcomb.derive.moments import with_closed_ranges
from rankcomb.derive.monomials import always_integer, as_monomial, fresh_index, never_negative
from rankcomb.derive.open_signs import guarded
from rankcomb.symbolic.face import Sum, outer_range


def term_by_term(
    gf: sp.Expr, a: sp.Symbol, t: sp.Expr, tail: Tail, work: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr | None:
    """The coefficient of `gf`, from `work` on the terms of one of its sums; None if it has no such sum."""
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(gf)):
        if not any(part.has(a) for part in base.atoms(sp.Sum)):
            continue
        if not (power.is_Integer and power > 0):
            closed = with_closed_ranges(base)
            return None if closed == base else work(gf.xreplace({base: closed}))
        if base.is_Add:
            return sp.Add(*(work(term * (gf / base)) for term in base.args))
        if isinstance(base, sp.Sum):
            term, bound, low, high = outer_range(base)
            # The symbols of a generating function are >= 0, and the index is about to become one.
            index, shift = fresh_index(gf, t), 0 if never_negative(low) else low
            term, low, high = term.subs(bound, index + shift) * (gf / base), low - shift, high - shift
            found = _of_powers(term, index, low, high, a, t, tail)
            return Sum(work(term), (index, low, high)) if found is None else found
    return None


def _of_powers(
    term: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr, a: sp.Symbol, t: sp.Expr, tail: Tail
) -> sp.Expr | None:
    """Where each term is one power of `a`, with evenly spaced exponents, t says which terms count."""
    if not (monomial := as_monomial(term, a)):
        return None
    multiple, exponent = monomial
    step = sp.expand(exponent.subs(index, index + 1) - exponent)
    if not step.is_Integer or step == 0:
        return None
    place = sp.expand(index + (t - exponent) / step)
    down, up = (place, place) if always_integer(place) else (sp.floor(place), sp.ceiling(place))
    if tail is None:
        return guarded(multiple.subs(index, down), (down - place, down - low, high - down))
    if (tail == "lower") == (step > 0):
        return Sum(multiple, (index, low, sp.Min(high, down)))
    return Sum(multiple, (index, sp.Max(low, up), high))
