"""A product of factorials, named numbers and powers with given values.

Its logarithm is linear in the unknown exponents. Discrete logarithms keep that system exact and small.
"""

import itertools
from collections.abc import Iterator
from functools import cache

from rankcomb.prover.kernel.field import Ratio, constant
from rankcomb.prover.points import Point
from rankcomb.prover.summation.fitting.sampling import SPARE_EQUATIONS, Samples, named, relation
from rankcomb.prover.summation.rebuilding import ratio_term
from rankcomb.symbolic.algebra import add, call, div, mul, power
from rankcomb.symbolic.polynomial import Polynomial, basis_polynomial
from rankcomb.symbolic.terms import Number, Term, sym

PRIME, ORDER = 20123, 10061  # the squares modulo PRIME form a group of prime ORDER, and 4 generates it
MAX_EXPONENT = 8
SHIFTS = (0, -1, 1, 2)
SLOPES = {1: (1, 2, 3, 4, -1), 2: (0, 1, -1, 2)}  # by the number of variables; any more have the next
PLAIN_SLOPES = (0, 1, -1)


def fitted_product(samples: Samples) -> Term | None:
    values, points = samples.values, samples.points
    growths = [[int(monomial.at(point)) for point in points] for monomial in samples.monomials(2)]
    for family in _families(samples):
        logs = {f: list(map(_log, column)) for f in family if (column := samples.column(f)) and all(column)}
        factors = list(logs)[: max(0, len(points) - len(growths) - SPARE_EQUATIONS)]
        found = relation([*growths, *[logs[f] for f in factors]], [list(map(_log, values))], ORDER) or {}
        exponents = {
            factor: (ORDER // 2 - found[position]) % ORDER - ORDER // 2
            for position, factor in enumerate(factors, len(growths))
            if position in found
        }
        if found and all(abs(exponent) <= MAX_EXPONENT for exponent in exponents.values()):
            product = mul(*[power(*item) for item in exponents.items()])
            if (powers := _powers(div(samples.term, product), samples)) is not None:
                return mul(powers, product)
    return None


def _families(samples: Samples) -> Iterator[list[Term]]:
    """Sets of factors to choose from, each with the likeliest first."""
    plain = samples.linear_forms(PLAIN_SLOPES)
    forms = samples.linear_forms(SLOPES.get(len(samples.names), PLAIN_SLOPES))
    counts = [form + shift for shift in SHIFTS for form in plain]
    variables = [Polynomial.of(name) for name in samples.names]
    factorials = [call("factorial", count) for count in counts]
    yield factorials
    wide = [form + shift for shift in (*SHIFTS, -2, 3) for form in forms]
    yield [call("factorial", count) for count in wide]
    towers = [power(v + shift, w) for shift in (0, 1) for v in variables for w in variables]
    symbols = [sym(name) for name in samples.indeterminates]
    for x in symbols:
        yield [call("qpochhammer", start, x, count) for count in counts for start in (x, mul(-1, x))]
    starts = [add(mul(sign, x), shift) for shift in (0, 1) for x in symbols for sign in (1, -1)]
    starts += [add(*pair) for pair in itertools.combinations(symbols, 2)]
    yield [*towers, *[call("rf", start, v) for start in starts for v in plain], *factorials]
    for x, q in itertools.permutations(symbols, 2):
        yield [call("qpochhammer", mul(s, x, c), q, v) for s in (1, -1) for c in (1, q) for v in plain]
    nearby = counts[: 3 * len(plain)]
    pairs = [(a, b) for a in nearby for b in nearby if (a - b).degree and samples.is_natural(a - b)]
    for name in ("stirling2", "stirling1", "eulerian"):
        if triangle := [term for a, b in pairs for term in named(name, a, b)]:
            yield [*factorials, *triangle]
    for names, places in (
        (["fibonacci", "lucas"], wide[: len(SHIFTS) * len(forms)]),
        (["harmonic"], counts),
        (["bell", "bernoulli"], counts * samples.are_small),
    ):
        if numbers := [term for place in places for name in names for term in named(name, place)]:
            yield [*factorials, *numbers]


@cache
def _logarithms() -> dict[int, int]:
    return {pow(4, exponent, PRIME): exponent for exponent in range(ORDER)}


def _log(value: Number) -> int:
    """A homomorphism from the nonzero fractions, which ignores signs and powers of PRIME."""
    logs = []
    for whole in (value.numerator, value.denominator):
        while whole % PRIME == 0:
            whole //= PRIME
        logs.append(_logarithms()[pow(whole, 2, PRIME)])
    return (logs[0] - logs[1]) % ORDER


def _powers(rest: Term, samples: Samples) -> Term | None:
    """`rest` as a product of powers with exponents of degree up to 2, whose bases are its differences."""
    monomials = [next(iter(monomial.terms)) for monomial in samples.monomials(2)]

    def moved(point: Point, steps: tuple[str, ...]) -> Point:
        return {name: value + steps.count(name) for name, value in point.items()}

    corner = next((p for p in samples.points if all(moved(p, m) in samples.points for m in monomials)), None)
    if corner is None:
        return None
    values = {monomial: samples.exact(rest, moved(corner, monomial)) for monomial in monomials}
    bases: dict[tuple[str, ...], Ratio] = {}
    for monomial in reversed(monomials):
        base = constant(1)
        for size in range(len(monomial) + 1):
            for steps in itertools.combinations(monomial, size):
                base *= values[steps] ** (-1) ** (len(monomial) - size)
        bases[monomial] = base
        for steps in monomials:
            values[steps] /= base ** int(basis_polynomial(monomial).at(moved(corner, steps)))
    return mul(*[power(ratio_term(base, samples.field), basis_polynomial(m)) for m, base in bases.items()])
