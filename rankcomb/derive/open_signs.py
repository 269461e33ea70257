"""Formulas by cases: work asks its domain for a sign, and is done again on each side if that is open."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from rankcomb.counting.costs import rates
from rankcomb.derive.monomials import never_negative
from rankcomb.errors import UnsupportedError
from rankcomb.prover.kernel import Region
from rankcomb.symbolic.polynomial import Polynomial


class OpenSign(Exception):
    """The integer `condition` may be >= 0 on one part of the domain, and negative on another."""

    def __init__(self, condition: sp.Expr) -> None:
        self.condition = condition


@dataclass(frozen=True)
class Domain:
    """The integers >= 0 that make each of the conditions >= 0."""

    conditions: tuple[sp.Expr, ...] = ()

    def where(self, *conditions: sp.Expr) -> "Domain":
        return Domain((*self.conditions, *map(sp.expand, conditions)))

    def holds(self, condition: sp.Expr) -> bool:
        """Whether `condition` >= 0 is shown."""
        if (condition := sp.expand(condition)).is_Rational:
            return condition.p >= 0
        if condition in self.conditions or never_negative(condition):
            return True
        facts = (*self.conditions, *_bounds(sp.Tuple(condition, *self.conditions)))
        return Region(frozenset(), tuple(map(_polynomial, facts))).holds(_polynomial(condition))

    def decide(self, condition: sp.Expr) -> bool:
        if (truth := self.holds(condition)) or self.holds(-condition - 1):
            return truth
        raise OpenSign(sp.expand(condition))


def by_cases(work: Callable[[Domain], sp.Expr | None]) -> sp.Expr | None:
    """The results of `work` as one formula. Where it gives None, the formula may be anything."""
    attempts = itertools.count()

    def on(domain: Domain) -> sp.Expr | None:
        try:
            return work(domain)
        except OpenSign as sign:
            condition = sign.condition
        if next(attempts) > rates.MOST_CASES:
            raise UnsupportedError(
                f"the formula has over {rates.MOST_CASES} cases; give numbers for some symbols"
            )
        below, above = on(domain.where(-condition - 1)), on(domain.where(condition))
        if below is None or above is None or below == above:
            return below if above is None else above
        return first_case(below, negative(condition), above)

    return on(Domain())


def first_case(value: sp.Expr, condition: sp.Basic, otherwise: sp.Expr) -> sp.Expr:
    later = otherwise.args if isinstance(otherwise, sp.Piecewise) else [(otherwise, True)]
    return sp.Piecewise((value, condition), *later)


def guarded(value: sp.Expr, conditions: tuple[sp.Expr, ...]) -> sp.Expr:
    """`value` where all the conditions are >= 0, and 0 elsewhere."""
    return sp.Piecewise(*((0, negative(condition)) for condition in conditions), (value, True))


def negative(expr: sp.Expr) -> sp.Basic:
    number, rest = expr.as_coeff_Add()
    return -rest > number if rest.could_extract_minus_sign() else rest < -number


def _bounds(exprs: sp.Tuple) -> list[sp.Expr]:
    """What is >= 0 by the meaning of the symbols, signs and roundings in `exprs`."""
    bounds = [symbol - int(bool(symbol.is_positive)) for symbol in exprs.free_symbols]
    bounds += [1 + sign * power for power in exprs.atoms(sp.Pow) if power.base == -1 for sign in (1, -1)]
    for rounded in exprs.atoms(sp.floor, sp.ceiling):
        gap = (rounded.args[0] - rounded) * (1 if isinstance(rounded, sp.floor) else -1)
        if rounded.args[0].is_polynomial():
            bounds += [gap, 1 - gap - sp.Rational(1, sp.denom(sp.together(gap)))]
    return bounds


@functools.lru_cache(maxsize=4096)
def _polynomial(expr: sp.Expr) -> Polynomial:
    """The integer-valued `expr`, in which each part that is no polynomial is an unknown of its own."""
    total = Polynomial({})
    for part, multiple in sp.expand(expr).as_coefficients_dict().items():
        names = []
        for base, times in (factor.as_base_exp() for factor in sp.Mul.make_args(part) if factor != 1):
            whole = base == -1 or isinstance(base, sp.Symbol | sp.floor | sp.ceiling)
            if not (whole and (base == -1 or (times.is_Integer and times > 0))):
                return Polynomial.of(str(expr))
            names += [f"(-1)^({times})"] if base == -1 else [str(base)] * int(times)
        total += Polynomial({tuple(sorted(names)): multiple.p}) / multiple.q
    return total
