"""The shortest spelling of a formula.

A product of rising factorials and binomials has many spellings, by the reflection and duplication formulas
for Γ. Which of them have plain factorials depends on the signs of the arguments, so each pattern of signs
that the region shows is tried.
"""

import contextlib
import itertools
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from rankcomb.prover.kernel.normal import Normaliser, require_defined
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.points import Point, is_nonzero_at, nonzero_point, region_points
from rankcomb.prover.summation.rebuilding import rebuild, simplified
from rankcomb.symbolic.algebra import add, call, div, mul, power, sub
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import Term, subterms

SAMPLE_POINTS = 80
MAX_PATTERNS = 3
HALF = Fraction(1, 2)


def shortest(term: Term, region: Region, source: Term | None = None) -> Term:
    """A spelling that is defined on the region and agrees with `source` at sample points, or else `term`.

    `source` is what `term` was found for, and is needed only if that may not hold everywhere.
    """
    options = [simplified(term, region), term]
    for option in dict.fromkeys(options):
        options += _respelled(option, region)
        if option.op == "add":
            options.append(add(*[shortest(part, region) for part in option.args]))
    for option in sorted(dict.fromkeys(options), key=_length):
        with contextlib.suppress(Rejected):
            is_sure = source is None and option in options[:2]
            if is_sure or not nonzero_point(sub(source or term, option), region, SAMPLE_POINTS):
                require_defined(option, region)
                return option
    return term


def _length(term: Term) -> int:
    """Names of functions count alike, but a rising factorial as the quotient that it is."""
    return sum(4 if part.op == "rf" else 1 for part in subterms(term))


def _gammas(term: Term, region: Region) -> list[tuple[Polynomial, int]]:
    """The arguments and exponents of Γ in a function, if they are linear, and whole or half integers."""
    if term.op not in ("factorial", "rf", "binomial") or not term.free <= region.variables:
        return []
    a, b = as_polynomial(term.args[0]), as_polynomial(term.args[-1])
    if a is None or b is None or not b.is_integer_valued():
        return []
    if not (a * 2).is_integer_valued():
        return []
    if term.op == "binomial":
        return [(a + 1, 1), (b + 1, -1), (a - b + 1, -1)]
    return [(a + b, 1), (a, -1)] if term.op == "rf" else [(a + 1, 1)]


def _factors(term: Term) -> Iterator[Term]:
    """What `term` is built from by arithmetic and constant powers."""
    if term.op in ("add", "mul") or (term.op == "pow" and term.args[1].is_integer):
        for arg in term.args:
            yield from _factors(arg)
    else:
        yield term


def _respelled(term: Term, region: Region) -> Iterator[Term]:
    functions = {part: gammas for part in _factors(term) if (gammas := _gammas(part, region))}
    arguments = [argument for gammas in functions.values() for argument, _ in gammas]
    patterns: dict[tuple[bool, ...], Point] = {}
    counts: Counter[tuple[bool, ...]] = Counter()
    for point in itertools.islice(region_points(region), SAMPLE_POINTS if functions else 0):
        if all(is_nonzero_at(function, point) for function in functions):
            pattern = tuple(argument.at(point) > 0 for argument in arguments)
            patterns[pattern], counts[pattern] = point, counts[pattern] + 1
    for pattern, _ in counts.most_common(MAX_PATTERNS):
        plain = _in_factorials(term, functions, patterns[pattern])
        counted = [as_polynomial(part.args[0]) for part in _factors(plain) if part.op == "factorial"]
        chamber = region.where(*[count for count in counted if count and count.variables <= region.variables])
        with contextlib.suppress(Rejected):
            normaliser = Normaliser(chamber)
            form = normaliser.form(plain)
            yield from (rebuild(form, normaliser, within) for within in (chamber, region))


def _in_factorials(term: Term, functions: dict[Term, list[tuple[Polynomial, int]]], point: Point) -> Term:
    if term in functions:
        return mul(*[power(_gamma(argument, point), times) for argument, times in functions[term]])
    if term.op == "pow" and term.args[1].is_integer:
        return power(_in_factorials(term.args[0], functions, point), term.args[1])
    if term.op in ("add", "mul"):
        return (add if term.op == "add" else mul)(*[_in_factorials(a, functions, point) for a in term.args])
    return term


def _gamma(x: Polynomial, point: Point) -> Term:
    """Γ(x) near `point`: over √π at a half integer, and its residue at a pole. Both cancel in a quotient."""
    if x.is_integer_valued():
        return call("factorial", x - 1) if x.at(point) > 0 else div(power(-1, x), call("factorial", -x))
    if not (x + HALF).is_integer_valued():
        # Such as Γ(n/2), which can only cancel against a partner: Γ(x) Γ(x - 1/2) = 2^(2 - 2x) Γ(2x - 1).
        if x.constant.denominator == 2:
            return div(mul(power(2, -x * 2 + 2), _gamma(x * 2 - 1, point)), _gamma(x - HALF, point))
        steps = int(x.constant)
        return power(
            mul(*[x - steps + j for j in range(min(steps, 0), max(steps, 0))]), 1 if steps > 0 else -1
        )
    h, sign = (x - HALF, 1) if x.at(point) > 0 else (-x + HALF, -1)
    positive = div(call("factorial", h * 2), mul(power(4, h), call("factorial", h)))
    return positive if sign > 0 else div(power(-1, h), positive)
