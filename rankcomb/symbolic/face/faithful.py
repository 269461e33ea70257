"""sympy's own functions, kept from the evaluations that would change what a term means.

Each class prints as sympy's and compares equal to it, so users need not know that it is there.
"""

from typing import Any

import sympy as sp


class Twin:
    """Equal to an object of the sympy class `original` that has the same arguments."""

    __slots__ = ()
    original: Any
    args: tuple[Any, ...]

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, self.original) and self.args == other.args

    def __ne__(self, other: Any) -> bool:
        return not self == other

    __hash__ = sp.Basic.__hash__  # which goes by the name of the class


class binomial(Twin, sp.binomial):
    """sympy takes binomial(-2, k) for infinite unless k is declared an integer. In a term it is one."""

    original = sp.binomial

    @classmethod
    def eval(cls, top: sp.Expr, k: sp.Expr) -> sp.Expr | None:
        if k.is_Number and not k.is_Integer:
            return sp.nan
        return super().eval(top, k) if k.is_Integer or not top.is_negative else None

    def _eval_is_nonnegative(self) -> bool | None:
        return super()._eval_is_nonnegative() or None


class Mod(Twin, sp.Mod):
    """sympy's rules for a product, or for one remainder within another, give wrong values."""

    original = sp.Mod

    @classmethod
    def eval(cls, p: sp.Expr, q: sp.Expr) -> sp.Expr | None:
        if q == 0:
            return sp.nan
        is_linear = all(part.as_coeff_Mul()[1].is_Atom for part in sp.Add.make_args(p))
        return super().eval(p, q) if q.is_Rational and is_linear else None


class Abs(Twin, sp.Abs):
    """sympy takes a plain symbol for complex, and would write abs(2^n) with the real part of n."""

    original = sp.Abs

    @classmethod
    def eval(cls, arg: sp.Expr) -> sp.Expr | None:
        value = super().eval(arg)
        return None if value is None or value.has(sp.re, sp.im, sp.arg, sp.conjugate) else value
