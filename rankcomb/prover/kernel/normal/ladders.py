"""Normal forms of factorials, binomials, rising factorials and their q-versions.

All are quotients of ladders. A ladder's reciprocal exists everywhere: 1/Γ(x) = x/Γ(x+1) holds for
every x, with 1/Γ = 0 at 0, -1, .... So binomial(n, k) = Γ(n+1)/(Γ(k+1)Γ(n-k+1)) needs no cases
in k. A ladder stands in a numerator only where no rung from it upwards is shown able to vanish.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from rankcomb.prover.kernel.field import Base, Ratio
from rankcomb.prover.kernel.normal import zeros
from rankcomb.prover.kernel.normal.forms import Form, Ladder
from rankcomb.prover.kernel.normal.interface import Context
from rankcomb.prover.kernel.refusals import MayFail, NeedsCase, Rejected, Sign
from rankcomb.prover.kernel.region import negation, residues_for
from rankcomb.symbolic.algebra import add, call, div, mul, power, sub
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import Term

# Ladders further apart than this count as unrelated, which can lose a proof but never gains one.
MAX_STEPS = 120
MAX_Q_STEPS = 40
MAX_FACTORIAL = 10_000
MAX_WRITTEN_OUT = 24


class Height(NamedTuple):
    """Rung j can vanish only for j = -steps. With `exact`, it then does."""

    steps: Polynomial
    exact: bool


class _Unknown(Exception):
    """It cannot be told which rungs vanish."""


def factorial(context: Context, term: Term) -> Form | None:
    count = context.integer(term.args[0])
    return None if count is None else _value(context, _gamma(context, count + 1))


def binomial(context: Context, term: Term) -> Form | None:
    k = context.integer(term.args[1])
    if k is None:
        return None
    if context.region.holds(negation(k)):
        return Form.of(0)
    falling = _rising(context, add(sub(term.args[0], k), 1), k, binomial_count=True)
    return None if falling is None else falling * _reciprocal(context, _gamma(context, k + 1))


def rising_factorial(context: Context, term: Term) -> Form | None:
    count = context.integer(term.args[1])
    return None if count is None else _rising(context, term.args[0], count)


def _rising(context: Context, start: Term, count: Polynomial, binomial_count: bool = False) -> Form | None:
    if not count.degree and 0 <= count.constant <= MAX_WRITTEN_OUT:
        return context.form(mul(*[add(start, j) for j in range(int(count.constant))]))
    x = context.ratio(start)
    if x is None:
        return None
    end = x + context.field.from_polynomial(count)
    direct = Ladder(end, None), Ladder(x, None)
    reflected = Ladder(1 - x, None), Ladder(1 - end, None)
    # A binomial's negative count is no pole, so its sign is the case to ask for.
    return _quotient(context, direct, reflected, power(-1, count), count if binomial_count else None)


def qpochhammer(context: Context, term: Term) -> Form | None:
    start, base_term = term.args[:2]
    count = context.integer(term.args[2])
    if count is None:
        return None
    if not count.degree and 0 <= count.constant <= MAX_WRITTEN_OUT:
        factors = [sub(1, mul(start, power(base_term, j))) for j in range(int(count.constant))]
        return context.form(mul(*factors))
    x, base = context.ratio(start), context.ratio(base_term)
    if x is None or base is None or not base:
        return None
    if not x or base == 1:
        return context.form(power(sub(1, start), count))
    direction = _direction(context, base)
    if direction < 0:
        last = mul(start, power(base_term, count - 1))
        return context.form(call("qpochhammer", last, div(1, base_term), count))
    end = context.ratio(mul(start, power(base_term, count))) if direction else None
    if end is None:
        return None
    direct = Ladder(end, base), Ladder(x, base)
    # Reflection divides by x, which only a product of powers is sure to allow.
    is_monomial = context.field.exponents(x)[1].number() is not None
    reflected = (Ladder(base / x, base), Ladder(base / end, base)) if is_monomial else None
    scale = mul(power(mul(-1, start), count), power(base_term, count * (count - 1) / 2))
    return _quotient(context, direct, reflected, scale, None)


def qbinomial(context: Context, term: Term) -> Form | None:
    n, k, base_term = context.integer(term.args[0]), context.integer(term.args[1]), term.args[2]
    if n is None or k is None:
        return None
    region = context.region
    if region.holds(negation(k)) or region.holds(negation(n - k)) or not region.decide(n):
        return Form.of(0)
    if not k.terms or k == n:
        return Form.of(1)
    base = context.ratio(base_term)
    if base is None:
        return None
    if not base:
        return Form.of(int(region.decide(k) and region.decide(n - k)))
    if base == 1:
        return context.form(call("binomial", n, k))
    direction = _direction(context, base)
    if direction < 0:
        return context.form(mul(power(base_term, k * (n - k)), call("qbinomial", n, k, div(1, base_term))))
    if not direction:
        return None
    parts = []
    for count in (n, Polynomial.of(0), k, n - k):
        argument = context.ratio(power(base_term, count + 1))
        if argument is None:
            return None
        parts.append(Ladder(argument, base))
    result = _value(context, parts[0]) * _value(context, parts[1])
    return result * _reciprocal(context, parts[2]) * _reciprocal(context, parts[3])


def _gamma(context: Context, argument: Polynomial) -> Ladder:
    return Ladder(context.field.from_polynomial(argument), None)


def _quotient(
    context: Context,
    direct: tuple[Ladder, Ladder],
    reflected: tuple[Ladder, Ladder] | None,
    scale: Term,
    count: Polynomial | None,
) -> Form | None:
    """The product of the rungs between two ladders: `direct`, or `scale` times `reflected`."""
    region, conditions = context.region, []
    try:
        for pair in (direct, reflected) if reflected else (direct,):
            top = height(context, pair[0])
            if top is None or region.holds(top.steps - 1):
                form = _reciprocal(context, pair[1]) * _value(context, pair[0])
                return form if pair is direct else form * context.form(scale)
            conditions.append(top.steps - 1)
    except _Unknown:
        return None
    case = region.open_case(conditions[0], *([count] if count else []), *conditions[1:])
    if isinstance(case, Sign):
        raise NeedsCase(case)
    return None


def pivot(exponents: dict[Base, Polynomial]) -> Base:
    """The base by whose exponent steps are counted: an indeterminate where there is one."""
    return min(exponents, key=lambda base: (isinstance(base, int), str(base)))


def _direction(context: Context, base: Ratio) -> int:
    """1 for a base like q or 2q^3, -1 for one like 1/q, and 0 for one that has no ladder."""
    exponents, rest = context.field.exponents(base)
    if zeros.coincidences(context.field, context.region, base.num, base.den):
        return 0
    if not exponents or rest.number() is None or any(e.degree for e in exponents.values()):
        return 0
    return 1 if exponents[pivot(exponents)].constant > 0 else -1


def height(context: Context, ladder: Ladder) -> Height | None:
    """Where a rung may vanish; None if none does."""
    found = _plain_height(context, ladder) if ladder.base is None else _q_height(context, ladder)
    if found is None:
        return None
    if case := residues_for(found.steps):
        raise NeedsCase(case)
    return found if found.steps.constant.denominator == 1 else None


def _plain_height(context: Context, ladder: Ladder) -> Height | None:
    polynomial = context.field.to_polynomial(ladder.argument)
    if polynomial is not None:
        return Height(polynomial, exact=True)
    any_rung = ladder.argument + context.field.variable(None, "#step")
    try:
        zeros.require_no_zero(any_rung.num, context.field, context.region.with_variable("#step"))
    except MayFail:
        raise _Unknown from None
    return None


def _q_height(context: Context, ladder: Ladder) -> Height | None:
    assert ladder.base is not None
    field = context.field
    sides = ladder.argument.num, ladder.argument.den, ladder.base.num, ladder.base.den
    if zeros.coincidences(field, context.region, *sides):
        raise _Unknown
    exponents, rest = field.exponents(ladder.argument)
    base_exponents, base_sign = field.exponents(ladder.base)
    counted, zero = pivot(base_exponents), Polynomial({})
    steps = exponents.get(counted, zero) / base_exponents[counted].constant
    if rest.number() is None:
        used = field.used(rest.num, rest.den)
        if all(variable.integer is None for variable in used):
            return None
        if isinstance(counted, int) or any(variable.base == counted for variable in used):
            raise _Unknown
        return Height(steps, exact=False)
    gaps = [
        exponents.get(b, zero) - steps * base_exponents.get(b, zero) for b in {*exponents, *base_exponents}
    ]
    if (rest == -1 and base_sign == 1) or any(gap.terms and not gap.degree for gap in gaps):
        return None
    return Height(steps, exact=rest == 1 and base_sign == 1 and not any(gap.terms for gap in gaps))


def _reciprocal(context: Context, ladder: Ladder) -> Form:
    try:
        place = height(context, ladder)
    except _Unknown:
        place = None
    if place and place.exact and context.region.holds(-place.steps):
        return Form.of(0)
    return _value(context, ladder) ** -1


def _value(context: Context, ladder: Ladder) -> Form:
    """The ladder in terms of the first one seen a few steps from it."""
    number = ladder.argument.number() if ladder.base is None else None
    if isinstance(number, int) and 1 <= number <= MAX_FACTORIAL:
        return Form.of(math.factorial(number - 1))
    for atom in context.atoms:
        known = atom.meaning
        if not isinstance(known, Ladder) or known.base != ladder.base:
            continue
        if (steps := steps_between(context, known, ladder)) is not None:
            if any(not known.rung(step) for step in range(min(steps, 0), max(steps, 0))):
                raise Rejected("a factorial is taken across its pole")
            return Form.of(atom) * known.climb(steps)
    return Form.of(context.atom(ladder))


def steps_between(context: Context, start: Ladder, end: Ladder) -> int | None:
    if start.base is None:
        steps, most = (end.argument - start.argument).number(), MAX_STEPS
    else:
        quotient, most = end.argument / start.argument, MAX_Q_STEPS
        if len(quotient.num) > 1 or len(quotient.den) > 1:
            return None
        base_exponents = context.field.exponents(start.base)[0]
        counted = pivot(base_exponents)
        exponent = context.field.exponents(quotient)[0].get(counted, Polynomial({}))
        steps = None if exponent.degree else Fraction(exponent.constant) / base_exponents[counted].constant
    if steps is None or steps.denominator != 1 or abs(int(steps)) > most:
        return None
    return int(steps) if start.moved(int(steps)) == end else None
