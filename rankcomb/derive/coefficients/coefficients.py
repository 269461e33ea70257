"""Coefficients and tails of generating functions, for numbers or in closed form."""

from dataclasses import replace
from typing import Literal

import sympy as sp

from rankcomb.arguments import require_choice
from rankcomb.derive.coefficients.binomial_sums import binomial_sum
from rankcomb.derive.coefficients.cases import guarded, lay_out
from rankcomb.derive.coefficients.extraction import extract
from rankcomb.derive.coefficients.partial_fractions import Step, has_steps, steps
from rankcomb.derive.factorizations import Factorization, factorizations
from rankcomb.derive.inputs import Expression, Tail, Variable, read_gf, require_tail
from rankcomb.derive.moments.moments import checked_germ
from rankcomb.derive.monomials import always_integer, never_negative
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.numerics.rational_functions import factored
from rankcomb.symbolic.functions import cumulative_partition_gf, partition_gf

Form = Literal["auto", "sum"]


def coefficient(
    gf: Expression,
    a: Variable,
    t: Expression,
    tail: Tail = None,
    probability: bool = False,
    form: Form = "auto",
) -> sp.Expr:
    """The coefficient of a^t in `gf`. The symbols of `gf` stand for integers >= 0, those of `t` for integers.

    `tail="lower"` adds up the coefficients up to t and `tail="upper"` those from t on, t included in both.
    `probability=True` divides by the total of all coefficients, which makes a tail a p-value.

    Numbers give a number. Symbols give a piecewise quasi-polynomial where the powers are numbers, and
    otherwise, or with `form="sum"`, a finite sum of binomials.

    >>> coefficient("f(10^6, 3, a)", "a", 1500000)
    124999750000
    >>> coefficient("f(2n+1, 3, a)", "a", "3n+3")
    -(-1)**n/4 + (2*n**2 + 1)/4
    >>> coefficient("f(6, 2, a)", "a", 8, probability=True)
    2/15
    """
    require_tail(tail)
    require_choice("form", form, ("auto", "sum"))
    series, variable, exponent = read_gf(gf, a, t=t)
    if exponent.is_number and not exponent.is_extended_real:
        raise InputError(f"t must be a real number or symbolic, not {exponent}")
    value = _by_length(series, variable, exponent, tail, form)
    return value / _total(series, variable) if probability else value


def _total(gf: sp.Expr, a: sp.Symbol) -> sp.Expr:
    return checked_germ(gf, a, 0).mass()


def _by_length(gf: sp.Expr, a: sp.Symbol, t: sp.Expr, tail: Tail, form: Form) -> sp.Expr:
    """A rank above t cannot reach a^t, so for a numeric t, Tukey's g and h have few cases in N."""
    base, power = gf.as_base_exp()
    if not (isinstance(base, partition_gf | cumulative_partition_gf) and t.is_number and base.args[2] == a):
        return _coefficient(gf, a, t, tail, form)
    N, k, _ = base.args
    if N.is_number:
        shorter = min(N, max(sp.floor(t), 0)) if tail != "upper" else N
        return _coefficient(base.func(shorter, k, a) ** power, a, t, tail, form)
    if tail == "upper":
        return _total(gf, a) - _by_length(gf, a, sp.ceiling(t) - 1, "lower", form)
    last = max(int(sp.floor(t)), 0)
    require_within_limit(f"{last + 1} cases of {N}", seconds=min(last, 10**9) ** 2 * 3e-4)
    values = [_coefficient(base.func(length, k, a) ** power, a, t, tail, form) for length in range(last + 1)]
    return sp.Piecewise(
        *((value, length >= N) for length, value in enumerate(values[:-1])), (values[-1], True)
    )


def _coefficient(gf: sp.Expr, a: sp.Symbol, t: sp.Expr, tail: Tail, form: Form) -> sp.Expr:
    parts = [part.merged() for part in factorizations(gf, a)]
    finite = all(part.finite for part in parts)
    if not always_integer(t):
        rounded = sp.ceiling(t) if tail == "upper" else sp.floor(t)
        if tail is None:
            if t.is_number:
                return sp.S.Zero
            parts = [replace(part, requires=(*part.requires, rounded - t)) for part in parts]
        t = rounded
    if tail == "upper" and not finite:
        return _total(gf, a) - _coefficient(gf, a, t - 1, "lower", form)
    values: list[sp.Expr] = []
    all_steps: list[Step] = []
    for part in parts:
        part, place = _oriented(part, t, tail)
        if form == "auto" and place.is_Integer and _has_numeric_exponents(part):
            value = part.constant * extract(part.factors, int(place))
            values.append(guarded(factored(value), part.requires))
        elif form == "auto" and has_steps(part) and not _is_one_binomial(part):
            all_steps += steps(part, place)
        else:
            values.append(
                guarded(binomial_sum(part, place, {a, *gf.free_symbols, *t.free_symbols}), part.requires)
            )
    return sp.Add(*values, lay_out(all_steps, t, gf.free_symbols, finite))


def _oriented(part: Factorization, t: sp.Expr, tail: Tail) -> tuple[Factorization, sp.Expr]:
    """The product whose coefficient is wanted, and how far that is from its lowest term."""
    place = sp.expand(t - part.shift)
    if tail == "upper":
        part, t = part.reflected(), -t
        place = sp.expand(t - part.shift)
    if part.finite and place.is_Integer and _has_numeric_exponents(part):
        mirror = part.reflected()
        from_top = sp.expand(-t - mirror.shift)
        if from_top.is_Integer and tail is not None:
            place += min(from_top, 0)
        elif from_top.is_Integer and from_top < place:
            part, place = mirror, from_top
    return (part if tail is None else part.cumulative().merged()), place


def _has_numeric_exponents(part: Factorization) -> bool:
    return all(e.is_Integer for factor in part.factors for _, e in factor.terms)


def _is_one_binomial(part: Factorization) -> bool:
    """(1 + c a^e)^m, whose coefficient is better written as one binomial than as m + 1 cases."""
    return (
        len(part.factors) == 1
        and len(part.factors[0].terms) == 1
        and never_negative(part.factors[0].power - 2)
    )
