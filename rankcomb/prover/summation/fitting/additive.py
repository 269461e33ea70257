"""A sum of rational functions times powers, factorials and named numbers, with given values.

The unknown coefficients are sought modulo a prime, and only the few that are not zero are then found exactly.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence

from flint import nmod_mat

from rankcomb.prover.kernel.field import Ratio, constant
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.summation.exponentials import Characteristic
from rankcomb.prover.summation.fitting.sampling import SPARE_EQUATIONS, Samples, named, relation
from rankcomb.prover.summation.linear_algebra import cleared, null_vector
from rankcomb.prover.summation.rebuilding import ratio_term
from rankcomb.symbolic.algebra import add, call, mul, power, substitute
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import ONE, Number, Term, subterms

PRIME = 2**61 - 1
MAX_DEGREE = 10
MAX_ORDER = 12


def fitted_sum(samples: Samples, hints: Sequence[Term]) -> Term | None:
    """`hints` are hypergeometric terms that the answer may hold."""
    variables = [Polynomial.of(name) for name in samples.names]
    powers = [
        power(root, v)
        for name, v in zip(samples.names, variables, strict=True)
        for root in _roots(samples, name)
    ]
    usual = [power(-1, v) for v in variables] + [call("factorial", v) for v in variables]
    growths = [[ONE], [ONE, *powers], *[[ONE, growth] for growth in (*hints, *usual)]]
    growths += [[growth] for growth in hints]
    for family in _families(samples):
        for factors in dict.fromkeys(map(tuple, growths)):
            basis = [mul(factor, member) for member in family for factor in factors]
            if found := coefficients_over(samples, basis):
                leading = found.pop(samples.term)
                return add(*[mul(ratio_term(-c / leading, samples.field), t) for t, c in found.items()])
    return None


def _families(samples: Samples) -> Iterator[list[Term]]:
    """Sets of named numbers, each of which spans its own shifts."""
    yield [ONE]
    plain = samples.linear_forms((0, 1, -1))
    variables = [Polynomial.of(name) for name in samples.names]
    doubled = [*plain, *[v * 2 for v in variables]]
    first = [term for v in doubled for term in named("harmonic", v)]
    second = [term for v in doubled for term in named("harmonic", v, 2)]
    families = [first[: len(plain)], first]
    for multiple in (1, 2, 3, 4):
        families.append(_fibonacci([v * multiple for v in plain]))
    families.append(_fibonacci([v * multiple for multiple in (1, 2, 3, 4) for v in variables]))
    families += [
        [t for v in variables for shift in range(4) for t in named(n, v + shift)]
        for n in ("bell", "bernoulli")
        if samples.are_small
    ]
    own = first[: len(variables)]
    families.append([*own, *second[: len(variables)], *_products(own, 2)])
    families.append([*first, *second, *_products(first, 2)])
    for order in range(3, 7):
        families.append([term for v in variables for term in named("harmonic", v, order)])
    third = [term for v in variables for term in named("harmonic", v, 3)]
    mixed = [mul(a, b) for a in own for b in second[: len(variables)]]
    families.append([*own, *second[: len(variables)], *third, *_products(own, 2), *_products(own, 3), *mixed])
    ends = _calls_at_the_end(samples.term)
    families += [ends, [*ends, *_products(ends, 2)]]
    yield from ([ONE, *family] for family in families if family)


def _fibonacci(arguments: list[Polynomial]) -> list[Term]:
    """More than span the shifts, so that the shortest answer is among them."""
    shifts = [("fibonacci", (0, 1, 2, -1, 3)), ("lucas", (0, 1, 2))]
    return [
        term for name, some in shifts for shift in some for v in arguments for term in named(name, v + shift)
    ]


def _products(terms: list[Term], count: int) -> list[Term]:
    groups = itertools.combinations_with_replacement(terms, count)
    return [mul(*[power(term, group.count(term)) for term in dict.fromkeys(group)]) for group in groups]


def _calls_at_the_end(term: Term) -> list[Term]:
    """The calls in a sum, at its last index and just beyond."""
    if term.op != "sum":
        return []
    body, index, _, high = term.args
    calls = [part for part in subterms(body) if part.op == "call" and part.free <= term.free | index.free]
    return [*dict.fromkeys(substitute(c, {index.value: add(high, step)}) for step in range(3) for c in calls)]


def _roots(samples: Samples, name: str) -> list[Term]:
    """The rational roots of a recurrence in `name` with constant coefficients, if the values have one."""
    start, length = samples.points[0], 2 * MAX_ORDER + SPARE_EQUATIONS
    line = [{**start, name: start[name] + step} for step in range(length)]
    with contextlib.suppress(Rejected):
        values = _reduced([samples.number(samples.term, point) for point in line[: len(samples.points)]])
        rows = len(values) - MAX_ORDER
        windows = [values[shift : shift + rows] for shift in range(MAX_ORDER + 1)]
        if rows > 0 and (found := relation([], windows, PRIME)) and (order := max(found)):
            exact = [samples.exact(samples.term, point) for point in line[: 2 * order]]
            weights = null_vector([cleared(exact[i : i + order + 1]) for i in range(order)], order + 1)
            equation = Characteristic((weights or [])[::-1], samples.field.variable(None, name))
            roots = [
                solution.root * solution.cycle[0] * solution.cycle[-1] for solution in equation.solutions
            ]
            return [ratio_term(root, samples.field) for root in dict.fromkeys(roots) if root and root != 1]
    return []


def _reduced(values: list[Number]) -> list[int]:
    return [value.numerator * pow(value.denominator, -1, PRIME) % PRIME for value in values]


def coefficients_over(samples: Samples, basis: list[Term]) -> dict[Term, Ratio] | None:
    """Polynomials with which the basis and the term add up to zero, of any degree that the points allow."""
    columns = {member: _reduced(column) for member in basis if (column := samples.column(member))}
    rank = _rank(list(columns.values()))
    room = (len(samples.points) - SPARE_EQUATIONS) // (rank + 1)
    degree = max(
        (d for d in range(MAX_DEGREE + 1) if math.comb(d + len(samples.names), d) <= room), default=-1
    )
    if degree < 0:
        return None
    monomials = samples.monomials(degree)
    weights = [[int(monomial.at(point)) for point in samples.points] for monomial in monomials]
    values = _reduced(samples.values)
    known = [
        [w * c for w, c in zip(weight, column, strict=True)]
        for weight in weights
        for column in columns.values()
    ]
    wanted = [[w * c for w, c in zip(weight, values, strict=True)] for weight in weights]
    if (found := relation(known, wanted, PRIME)) is None:
        return None
    labels = [*itertools.product(monomials, columns), *itertools.product(monomials, [samples.term])]
    chosen = [labels[position] for position in found]
    rows = [
        cleared([samples.exact(member, point) * int(monomial.at(point)) for monomial, member in chosen])
        for point in samples.points[: len(chosen) * len(samples.names) ** 2 + 3]
    ]
    if (solution := null_vector(rows, len(chosen))) is None:
        return None
    coefficients = dict.fromkeys([member for _, member in chosen], constant(0))
    for (monomial, member), c in zip(chosen, solution, strict=True):
        coefficients[member] += c * samples.field.from_polynomial(monomial)
    return coefficients if coefficients[samples.term] else None


def _rank(columns: list[list[int]]) -> int:
    return int(nmod_mat(columns, PRIME).rank())
