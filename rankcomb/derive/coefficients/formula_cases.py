"""A sum of steps, laid out as a formula with as few cases as can be shown to suffice."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

import sympy as sp
from flint import fmpq_poly

from rankcomb.counting.costs import rates
from rankcomb.derive.coefficients.partial_fractions import WHAT, Step
from rankcomb.derive.monomials import never_negative
from rankcomb.derive.open_signs import guarded, negative
from rankcomb.derive.quasipolynomials import QuasiPolynomial, join_parts
from rankcomb.limits import require_within_limit
from rankcomb.numerics.rational_functions import to_fmpq, to_rational
from rankcomb.progress import track

LONGEST_PERIOD = 360
# A stretch this short is compared value by value with the formula after it.
LONGEST_COMPARED = 200


def lay_out(steps: list[Step], t: sp.Expr, parameters: set[sp.Symbol], finite: bool) -> sp.Expr:
    """The sum of the steps, for `parameters` >= 0. With `finite`, its periodic parts cancel in the end."""
    if not steps:
        return sp.S.Zero
    if (formula := _along_a_line(steps, parameters)) is not None:
        return formula
    size = sum(len(wave) for step in steps for wave in step.value.waves.values())
    require_within_limit(WHAT, seconds=len(steps) * size * rates.CASE_TERM_SECONDS)
    if ordered := _in_order(steps):
        return _by_chambers(ordered, t, finite)
    return sp.Add(
        *(guarded(step.scale * step.value.expr(step.place), (*step.conditions, step.place)) for step in steps)
    )


def _negative_at(place: sp.Expr, t: sp.Expr) -> sp.Basic:
    """place < 0, solved for t. An upper tail counts its places downwards."""
    below, above = sp.expand_mul(t - place), sp.expand_mul(t + place)
    return t > above if sp.count_ops(above) < sp.count_ops(below) else t < below


def _in_order(steps: list[Step]) -> list[Step] | None:
    """The steps in the order in which they set in, if that is the same wherever their conditions hold."""
    conditions = steps[0].conditions
    if any(step.conditions != conditions for step in steps):
        return None
    symbols = sorted(sp.Tuple(*(step.place for step in steps)).free_symbols, key=str)
    far = {symbol: sp.Integer(1000 + 7 * i) for i, symbol in enumerate(symbols)}
    ordered = sorted(steps, key=lambda step: (steps[0].place - step.place).xreplace(far))
    gaps = (sp.expand_mul(early.place - late.place) for early, late in itertools.pairwise(ordered))
    return ordered if all(_follows(gap, conditions) for gap in gaps) else None


def _follows(gap: sp.Expr, conditions: tuple[sp.Expr, ...]) -> bool:
    """Whether `gap` is >= 0 because it is at least a positive multiple of one of the conditions."""
    multiples = gap.as_coefficients_dict()
    return never_negative(gap) or any(
        multiples[term] / c > 0 and never_negative(gap - multiples[term] / c * condition)
        for condition in conditions
        for term, c in condition.as_coefficients_dict().items()
        if term != 1
    )


def _by_chambers(steps: list[Step], t: sp.Expr, finite: bool) -> sp.Expr:
    pieces = [(sp.S.Zero, negative(condition)) for condition in steps[0].conditions]
    parts: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for step in track(steps, "Writing the cases"):
        pieces.append((join_parts(parts), _negative_at(step.place, t)))
        for periodic, multiple in step.value.parts(step.place).items():
            parts[periodic] += step.scale * multiple
    if finite:
        parts = {sp.S.One: sp.Add(*(s.scale * s.value.polynomial_part().expr(s.place) for s in steps))}
    return sp.Piecewise(*pieces, (join_parts(parts), True))


@dataclass
class _Stretch:
    """The integers from `low` up to the next stretch. The first may have no end below."""

    low: int
    value: QuasiPolynomial


def _along_a_line(steps: list[Step], parameters: set[sp.Symbol]) -> sp.Expr | None:
    """The formula in one symbol n, if every place and condition is linear in n on residue classes."""
    arguments = list(dict.fromkeys(expr for step in steps for expr in (step.place, *step.conditions)))
    symbols = sp.Tuple(*arguments).free_symbols
    if len(symbols) != 1 or any(step.scale != 1 for step in steps):
        return None
    (n,) = symbols
    if not (found := linear_on_classes(arguments, n)):
        return None
    period, lines = found
    # Between two of these breaks, no argument changes its sign on any residue class.
    breaks = {
        int((-line[0] / line[1]).ceil() if line[1] > 0 else (-line[0] / line[1]).floor() + 1)
        for table in lines.values()
        for line in table
        if line[1]
    }
    bounded = n in parameters or bool(n.is_nonnegative)
    lows = sorted(
        {0, *(low for low in breaks if low > 0)} if bounded else {min(breaks, default=0) - period, *breaks}
    )
    require_within_limit(
        WHAT, seconds=len(lows) * (len(steps) * period * rates.STRETCH_STEP_SECONDS + rates.STRETCH_SECONDS)
    )
    composed = {
        (i, r): _on_class(step.value, lines[step.place][r], r, period)
        for i, step in enumerate(steps)
        for r in range(period)
    }
    stretches, value = [], QuasiPolynomial()
    active: set[tuple[int, int]] = set()
    for low in track(lows, "Writing the cases"):
        now = {
            (i, r)
            for i, r in composed
            if all(
                lines[expr][r](low + (r - low) % period) >= 0
                for expr in (steps[i].place, *steps[i].conditions)
            )
        }
        value = sum(
            [*(composed[key] for key in now - active), *(-composed[key] for key in active - now)], value
        )
        stretches.append(_Stretch(low, value))
        active = now
    return _written(_joined(stretches, bounded), n, bounded)


def linear_on_classes(
    exprs: list[sp.Expr], n: sp.Symbol
) -> tuple[int, dict[sp.Expr, list[fmpq_poly]]] | None:
    """A period, and for each expression the linear polynomial that it equals on each residue class."""
    everything = sp.Tuple(*exprs)
    moduli = [2] if any(power.base == -1 for power in everything.atoms(sp.Pow)) else []
    for rounding in everything.atoms(sp.floor, sp.ceiling, sp.Mod):
        moduli.append(math.lcm(*(number.q for number in rounding.args[0].atoms(sp.Rational))))
        moduli[-1] *= int(rounding.args[1]) if rounding.args[-1].is_Integer else 1
    m = sp.Dummy(integer=True)
    # One rounding inside another needs the product of their periods.
    for period in (period for period in (math.lcm(*moduli), math.prod(moduli)) if period <= LONGEST_PERIOD):
        lines: dict[sp.Expr, list[fmpq_poly]] = {expr: [] for expr in exprs}
        for expr, r in itertools.product(exprs, range(period)):
            constant, rest = sp.expand(expr.xreplace({n: period * m + r})).as_coeff_Add()
            if not (slope := rest / m / period).is_Rational:
                break
            lines[expr].append(fmpq_poly([to_fmpq(constant - slope * r), to_fmpq(slope)]))
        else:
            return period, lines
    return None


def _on_class(value: QuasiPolynomial, line: fmpq_poly, r: int, period: int) -> QuasiPolynomial:
    """value(line(n)) where n is r modulo `period`, and 0 elsewhere."""
    total = QuasiPolynomial()
    for d, wave in value.waves.items():
        table = [
            wave[int(line(n).p) % d](line) if n % period == r else fmpq_poly() for n in range(period * d)
        ]
        total += QuasiPolynomial.from_table(table)
    return total


def _joined(stretches: list[_Stretch], bounded: bool) -> list[_Stretch]:
    """Let each formula reach down over the values before it that it also gives."""
    joined = [stretches[-1]]
    for stretch in reversed(stretches[:-1]):
        later = joined[-1]
        if stretch.value == later.value:
            later.low = stretch.low
            continue
        if stretch is not stretches[0] or bounded:
            stop = max(stretch.low, later.low - LONGEST_COMPARED)
            while later.low > stop and stretch.value(later.low - 1) == later.value(later.low - 1):
                later.low -= 1
        if later.low > stretch.low:
            joined.append(stretch)
    return joined[::-1]


def _written(stretches: list[_Stretch], n: sp.Symbol, bounded: bool) -> sp.Expr:
    pieces = []
    for stretch, following in itertools.pairwise(stretches):
        if stretch is not stretches[0] or bounded:
            values = {
                stretch.value(j)
                for j in range(stretch.low, min(following.low, stretch.low + LONGEST_COMPARED))
            }
            if len(values) == 1 and following.low - stretch.low <= LONGEST_COMPARED:
                pieces.append((to_rational(values.pop()), n < following.low))
                continue
        pieces.append((stretch.value.expr(n), n < following.low))
    return sp.Piecewise(*pieces, (stretches[-1].value.expr(n), True))
