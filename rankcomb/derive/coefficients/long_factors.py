"""Long products near their lowest term, where a factor 1 + c a^j adds nothing below the exponent j."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from rankcomb.counting.costs import HUGE, rates
from rankcomb.derive.factorizations import factorizations
from rankcomb.derive.monomials import as_monomial, never_negative
from rankcomb.derive.open_signs import negative
from rankcomb.errors import UnsupportedError
from rankcomb.limits import require_within_limit
from rankcomb.symbolic.face import (
    cumulative_partition_gf,
    partition_gf,
    qbinomial,
    qpochhammer,
    rank_sum_gf,
)

GAUSSIANS = (qbinomial, rank_sum_gf)
OVER_CLASSES = (partition_gf, cumulative_partition_gf)


@dataclass(frozen=True)
class Cut:
    """Lengths of `part` past `most` make no difference. With `keeps_lowest`, its lowest power must stay."""

    part: sp.Expr
    most: int
    keeps_lowest: bool

    def by_lengths(self, work: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """`work` on each short version of the part, as cases."""
        lengths, once = _lengths(self.part), functools.cache(work)
        if lengths[0].is_number:
            return work(self._shortened(self.most))
        size = min(self.most + 1, HUGE)
        seconds = size ** (len(lengths) + 1) * rates.LENGTH_CASE_SECONDS
        require_within_limit(f"a case for each length of {self.part} up to {self.most}", seconds=seconds)

        def cases(*chosen: int) -> sp.Expr:
            if len(chosen) == len(lengths):
                return once(self._shortened(*chosen))
            length = lengths[len(chosen)]
            values = range(-int(isinstance(self.part, GAUSSIANS) and not never_negative(length)), size)
            runs = itertools.groupby(values, lambda value: cases(*chosen, value))
            *early, (last, _) = ((result, negative(length - max(run) - 1)) for result, run in runs)
            return sp.Piecewise(*early, (last, True))

        return cases()

    def _shortened(self, *lengths: int) -> sp.Expr:
        if isinstance(self.part, qpochhammer):
            return qpochhammer(*self.part.args[:2], *lengths)
        if isinstance(self.part, OVER_CLASSES):
            return self.part.func(*lengths, *self.part.args[1:])
        if self.keeps_lowest:
            return _lowest(self.part) * qbinomial(sum(lengths), min(lengths), self.part.args[2])
        return self.part.func(sum(lengths), lengths[0], self.part.args[2])


def find_cut(gf: sp.Expr, a: sp.Symbol, t: sp.Expr, numbers: bool) -> Cut | None:
    """A part of symbolic length to cut for the coefficient of a^t; with `numbers`, also a long g or h."""
    candidates = sorted(gf.atoms(*GAUSSIANS, *OVER_CLASSES, qpochhammer), key=sp.default_sort_key)
    parts = [p for p in candidates if p.free_symbols <= gf.free_symbols and _is_long(p, a, numbers)]
    for keeps_lowest in (True, False) if parts else ():
        if (reach := _reach(gf, parts, a, t, keeps_lowest)) is not None:
            longer = (p for p in parts if not _lengths(p)[0].is_number or _lengths(p)[0] > reach + 1)
            return next((Cut(part, reach + 1, keeps_lowest) for part in longer), None)
    return None


def _is_long(part: sp.Expr, a: sp.Symbol, numbers: bool) -> bool:
    x, q, last = part.args
    lengths = _lengths(part)
    if isinstance(part, qpochhammer):
        rises = _rises(x * a, a) and _rises(q, a) and never_negative(last)
    else:
        rises = _rises(last, a) and not sp.Tuple(x, q).has(a)
    return rises and (not any(n.is_number for n in lengths) or (numbers and isinstance(part, OVER_CLASSES)))


def _reach(gf: sp.Expr, parts: list[sp.Expr], a: sp.Symbol, t: sp.Expr, with_lowest: bool) -> int | None:
    """A bound on how far t lies above the lowest term of `gf`, whatever the lengths of its parts."""
    for power in gf.atoms(sp.Pow):
        is_known = not power.base.has(*parts) or (with_lowest and power.base in parts)
        if not is_known and not never_negative(power.exp):
            return None  # it divides by a lowest term that may move
    stand_ins = {part: sp.Dummy() * (_lowest(part) if with_lowest else 1) for part in parts}
    try:
        short = factorizations(gf.xreplace(stand_ins), a)
    except UnsupportedError:
        return None
    gaps = [sp.expand(t - product.shift) for product in short]
    exponents = [e for product in short for factor in product.factors for _, e in factor.terms]
    if not all(map(never_negative, exponents)):
        return None
    if not all(gap.is_number or (not with_lowest and never_negative(-gap.as_coeff_Add()[1])) for gap in gaps):
        return None
    return max([0, *(int(sp.floor(gap.as_coeff_Add()[0])) for gap in gaps)])


def _lengths(part: sp.Expr) -> list[sp.Expr]:
    if isinstance(part, GAUSSIANS):
        return [part.args[1], sp.expand(part.args[0] - part.args[1])]
    return [part.args[2 if isinstance(part, qpochhammer) else 0]]


def _lowest(part: sp.Expr) -> sp.Expr:
    _, k, x = part.args
    return x ** (k * (k + 1) / 2) if isinstance(part, rank_sum_gf) else sp.S.One


def _rises(base: sp.Expr, a: sp.Symbol) -> bool:
    monomial = as_monomial(base, a)
    return monomial is not None and never_negative(monomial[1] - 1)
