"""Normal forms of factorials, binomials, rising factorials and their q-versions.

All are quotients of ladders. A ladder's reciprocal exists everywhere: 1/Γ(x) = x/Γ(x+1) holds for
every x, with 1/Γ = 0 at 0, -1, .... So binomial(n, k) = Γ(n+1)/(Γ(k+1)Γ(n-k+1)) needs no cases
in k. A ladder stands in a numerator only where no rung from it upwards is shown able to vanish.
"""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from rankcomb.prover.kernel import zeros
from rankcomb.prover.kernel.field import Base, Ratio
from rankcomb.prover.kernel.forms import Form, Ladder
from rankcomb.prover.kernel.refusals import MayFail, NeedsCase, Rejected, Sign
from rankcomb.prover.kernel.region import negation, residues_for
from rankcomb.symbolic.algebra import add, call, div, mul, power, sub
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import Term

if TYPE_CHECKING:
    from rankcomb.prover.kernel.normaliser import Normaliser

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


def factorial(normaliser: "Normaliser", term: Term) -> Form | None:
    count = normaliser.integer(term.args[0])
    return None if count is None else _value(normaliser, _gamma(normaliser, count + 1))


def binomial(normaliser: "Normaliser", term: Term) -> Form | None:
    k = normaliser.integer(term.args[1])
    if k is None:
        return None
    if normaliser.region.holds(negation(k)):
        return Form.of(0)
    falling = _rising(normaliser, add(sub(term.args[0], k), 1), k, binomial_count=True)
    return None if falling is None else falling * _reciprocal(normaliser, _gamma(normaliser, k + 1))


def rising_factorial(normaliser: "Normaliser", term: Term) -> Form | None:
    count = normaliser.integer(term.args[1])
    return None if count is None else _rising(normaliser, term.args[0], count)


def _rising(
    normaliser: "Normaliser", start: Term, count: Polynomial, binomial_count: bool = False
) -> Form | None:
    if not count.degree and 0 <= count.constant <= MAX_WRITTEN_OUT:
        return normaliser.form(mul(*[add(start, j) for j in range(int(count.constant))]))
    x = normaliser.ratio(start)
    if x is None:
        return None
    end = x + normaliser.field.from_polynomial(count)
    direct = Ladder(end, None), Ladder(x, None)
    reflected = Ladder(1 - x, None), Ladder(1 - end, None)
    # A binomial's negative count is no pole, so its sign is the case to ask for.
    return _quotient(normaliser, direct, reflected, power(-1, count), count if binomial_count else None)


def qpochhammer(normaliser: "Normaliser", term: Term) -> Form | None:
    start, base_term = term.args[:2]
    count = normaliser.integer(term.args[2])
    if count is None:
        return None
    if not count.degree and 0 <= count.constant <= MAX_WRITTEN_OUT:
        factors = [sub(1, mul(start, power(base_term, j))) for j in range(int(count.constant))]
        return normaliser.form(mul(*factors))
    x, base = normaliser.ratio(start), normaliser.ratio(base_term)
    if x is None or base is None or not base:
        return None
    if not x or base == 1:
        return normaliser.form(power(sub(1, start), count))
    direction = _direction(normaliser, base)
    if direction < 0:
        last = mul(start, power(base_term, count - 1))
        return normaliser.form(call("qpochhammer", last, div(1, base_term), count))
    end = normaliser.ratio(mul(start, power(base_term, count))) if direction else None
    if end is None:
        return None
    direct = Ladder(end, base), Ladder(x, base)
    # Reflection divides by x, which only a product of powers is sure to allow.
    is_monomial = normaliser.field.exponents(x)[1].number() is not None
    reflected = (Ladder(base / x, base), Ladder(base / end, base)) if is_monomial else None
    scale = mul(power(mul(-1, start), count), power(base_term, count * (count - 1) / 2))
    return _quotient(normaliser, direct, reflected, scale, None)


def qbinomial(normaliser: "Normaliser", term: Term) -> Form | None:
    n, k, base_term = normaliser.integer(term.args[0]), normaliser.integer(term.args[1]), term.args[2]
    if n is None or k is None:
        return None
    region = normaliser.region
    if region.holds(negation(k)) or region.holds(negation(n - k)) or not region.decide(n):
        return Form.of(0)
    if not k.terms or k == n:
        return Form.of(1)
    base = normaliser.ratio(base_term)
    if base is None:
        return None
    if not base:
        return Form.of(int(region.decide(k) and region.decide(n - k)))
    if base == 1:
        return normaliser.form(call("binomial", n, k))
    direction = _direction(normaliser, base)
    if direction < 0:
        return normaliser.form(mul(power(base_term, k * (n - k)), call("qbinomial", n, k, div(1, base_term))))
    if not direction:
        return None
    parts = []
    for count in (n, Polynomial.of(0), k, n - k):
        argument = normaliser.ratio(power(base_term, count + 1))
        if argument is None:
            return None
        parts.append(Ladder(argument, base))
    result = _value(normaliser, parts[0]) * _value(normaliser, parts[1])
    return result * _reciprocal(normaliser, parts[2]) * _reciprocal(normaliser, parts[3])


def _gamma(normaliser: "Normaliser", argument: Polynomial) -> Ladder:
    return Ladder(normaliser.field.from_polynomial(argument), None)


def _quotient(
    normaliser: "Normaliser",
    direct: tuple[Ladder, Ladder],
    reflected: tuple[Ladder, Ladder] | None,
    scale: Term,
    count: Polynomial | None,
) -> Form | None:
    """The product of the rungs between two ladders: `direct`, or `scale` times `reflected`."""
    region, conditions = normaliser.region, []
    try:
        for pair in (direct, reflected) if reflected else (direct,):
            top = height(normaliser, pair[0])
            if top is None or region.holds(top.steps - 1):
                form = _reciprocal(normaliser, pair[1]) * _value(normaliser, pair[0])
                return form if pair is direct else form * normaliser.form(scale)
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


def _direction(normaliser: "Normaliser", base: Ratio) -> int:
    """1 for a base like q or 2q^3, -1 for one like 1/q, and 0 for one that has no ladder."""
    exponents, rest = normaliser.field.exponents(base)
    if zeros.coincidences(normaliser.field, normaliser.region, base.num, base.den):
        return 0
    if not exponents or rest.number() is None or any(e.degree for e in exponents.values()):
        return 0
    return 1 if exponents[pivot(exponents)].constant > 0 else -1


def height(normaliser: "Normaliser", ladder: Ladder) -> Height | None:
    """Where a rung may vanish; None if none does."""
    found = _plain_height(normaliser, ladder) if ladder.base is None else _q_height(normaliser, ladder)
    if found is None:
        return None
    if case := residues_for(found.steps):
        raise NeedsCase(case)
    return found if found.steps.constant.denominator == 1 else None


def _plain_height(normaliser: "Normaliser", ladder: Ladder) -> Height | None:
    polynomial = normaliser.field.to_polynomial(ladder.argument)
    if polynomial is not None:
        return Height(polynomial, exact=True)
    any_rung = ladder.argument + normaliser.field.variable(None, "#step")
    try:
        zeros.require_no_zero(any_rung.num, normaliser.field, normaliser.region.with_variable("#step"))
    except MayFail:
        raise _Unknown from None
    return None


def _q_height(normaliser: "Normaliser", ladder: Ladder) -> Height | None:
    assert ladder.base is not None
    field = normaliser.field
    sides = ladder.argument.num, ladder.argument.den, ladder.base.num, ladder.base.den
    if zeros.coincidences(field, normaliser.region, *sides):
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


def _reciprocal(normaliser: "Normaliser", ladder: Ladder) -> Form:
    try:
        place = height(normaliser, ladder)
    except _Unknown:
        place = None
    if place and place.exact and normaliser.region.holds(-place.steps):
        return Form.of(0)
    return _value(normaliser, ladder) ** -1


def _value(normaliser: "Normaliser", ladder: Ladder) -> Form:
    """The ladder in terms of the first one seen a few steps from it."""
    number = ladder.argument.number() if ladder.base is None else None
    if isinstance(number, int) and 1 <= number <= MAX_FACTORIAL:
        return Form.of(math.factorial(number - 1))
    for atom in normaliser.atoms:
        known = atom.meaning
        if not isinstance(known, Ladder) or known.base != ladder.base:
            continue
        if (steps := steps_between(normaliser, known, ladder)) is not None:
            if any(not known.rung(step) for step in range(min(steps, 0), max(steps, 0))):
                raise Rejected("a factorial is taken across its pole")
            return Form.of(atom) * known.climb(steps)
    return Form.of(normaliser.atom(ladder))


def steps_between(normaliser: "Normaliser", start: Ladder, end: Ladder) -> int | None:
    if start.base is None:
        steps, most = (end.argument - start.argument).number(), MAX_STEPS
    else:
        quotient, most = end.argument / start.argument, MAX_Q_STEPS
        if len(quotient.num) > 1 or len(quotient.den) > 1:
            return None
        base_exponents = normaliser.field.exponents(start.base)[0]
        counted = pivot(base_exponents)
        exponent = normaliser.field.exponents(quotient)[0].get(counted, Polynomial({}))
        steps = None if exponent.degree else Fraction(exponent.constant) / base_exponents[counted].constant
    if steps is None or steps.denominator != 1 or abs(int(steps)) > most:
        return None
    return int(steps) if start.moved(int(steps)) == end else None
