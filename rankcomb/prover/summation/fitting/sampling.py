"""A term's values at points well inside a region, and linear relations between such lists of values."""

import itertools
import time
from collections.abc import Iterator, Sequence

from flint import nmod_mat

from rankcomb.prover.kernel.certificate_terms import current_vocabulary
from rankcomb.prover.kernel.field import Field, Ratio, constant
from rankcomb.prover.kernel.refusals import Rejected, check_time
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.kernel.values import Evaluator, Value
from rankcomb.prover.points import Point, points_by_size, shared_evaluator, stand_in_values
from rankcomb.symbolic.definitions import is_named, key_of
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import Number, Term

MARGIN = 2  # from the edges of the region, where a formula often fails
SPARE_EQUATIONS = 8
SECONDS_A_POINT = 0.02  # of processor time, for all that is done with the samples
SMALL = 40  # beyond this, Bell and Bernoulli numbers take long


class Spent(Exception):
    """The time for one fit is over."""


class Samples:
    """The points at which `term` is not zero, from the smallest up, and those at which it is."""

    def __init__(self, term: Term, region: Region, count: int) -> None:
        self._deadline = time.thread_time() + count * SECONDS_A_POINT
        self.term, self.names = term, sorted(term.free & region.variables)
        self.indeterminates = sorted(term.free - region.variables)
        self.points: list[Point] = []
        self.zeros: list[Point] = []
        self.field, self._exact = Field(), Evaluator(())
        self._stand_ins = stand_in_values(frozenset(self.indeterminates))
        self._columns: dict[Term, list[Number] | None] = {}
        values = []
        for point in _inner_points(self.names, region) if self.names else ():
            if value := self.number(term, point):
                values.append(value)
            (self.points if value else self.zeros).append(point)
            if len(self.points) >= count or len(self.zeros) > 2 * count:
                break
        self._columns[term] = self.values = values
        self.are_small = all(abs(value) <= SMALL for point in self.points for value in point.values())

    def number(self, term: Term, point: Point) -> Number:
        """With stand-ins for the indeterminates."""
        check_time()
        if time.thread_time() > self._deadline:
            raise Spent
        value = shared_evaluator().value(term, {**self._stand_ins, **point})
        number = value.number() if isinstance(value, Ratio) else value
        assert number is not None
        return number

    def exact(self, term: Term, point: Point) -> Ratio:
        variables = {name: self.field.variable(name, None) for name in self.indeterminates}
        value: Value = self._exact.value(term, {**variables, **point})
        number = value.number() if isinstance(value, Ratio) else value
        return constant(number) if number is not None else constant(0) + value

    def column(self, term: Term) -> list[Number] | None:
        """Its values at the points; None if it lacks one."""
        if term not in self._columns:
            try:
                self._columns[term] = [self.number(term, point) for point in self.points]
            except Rejected:
                self._columns[term] = None
        return self._columns[term]

    def monomials(self, degree: int) -> list[Polynomial]:
        """Those up to this degree, the lower first."""
        degrees = (itertools.combinations_with_replacement(self.names, d) for d in range(degree + 1))
        return [Polynomial({monomial: 1}) for monomial in itertools.chain(*degrees)]

    def linear_forms(self, slopes: Sequence[int]) -> list[Polynomial]:
        """Those with these slopes that are negative at no point, the simplest first."""
        choices = sorted(itertools.product(slopes, repeat=len(self.names)), key=lambda c: sum(map(abs, c)))
        forms = [Polynomial({(name,): c for name, c in zip(self.names, cs, strict=True)}) for cs in choices]
        return [form for form in forms if form.degree and self.is_natural(form + MARGIN)]

    def is_natural(self, polynomial: Polynomial) -> bool:
        return all(polynomial.at(point) >= 0 for point in self.points)


def _inner_points(names: list[str], region: Region) -> Iterator[Point]:
    inner = region.where(*[constraint - MARGIN for constraint in region.constraints])

    def within(point: Point) -> bool:
        if len(names) == len(region.variables):
            return all(constraint.at(point) >= 0 for constraint in inner.constraints)
        return not inner.substitute({name: Polynomial.of(value) for name, value in point.items()}).is_empty()

    return iter(()) if inner.is_empty() else points_by_size(names, [inner], within)


def named(name: str, *args: Polynomial | Term | int) -> list[Term]:
    """The named number at these arguments; nothing if the vocabulary lacks it."""
    terms = [arg if isinstance(arg, Term) else Polynomial.of(arg).term() for arg in args]
    functions = [f for f in current_vocabulary().functions if key_of(f) == (name, len(args))]
    return [Term("call", *terms, value=function) for function in functions if is_named(function)]


def relation(known: list[list[int]], wanted: list[list[int]], modulus: int) -> dict[int, int] | None:
    """Multiples of few columns, by their positions, that add up to zero. The last is of `wanted`, and 1.

    There must be equations to spare. Earlier columns are preferred, unless a later one makes it shorter.
    """
    columns = [*known, *wanted]
    reduced, rank = nmod_mat(columns, modulus).transpose().rref()
    pivots: list[int] = []
    for position in range(len(columns)):
        if len(pivots) < rank and reduced[len(pivots), position] != 0:
            pivots.append(position)
    free = [position for position in range(len(columns)) if position not in pivots]
    last = next((position for position in free if position >= len(known)), None)
    if last is None or sum(pivot < last for pivot in pivots) + SPARE_EQUATIONS > len(columns[0]):
        return None

    def null_vector(position: int) -> dict[int, int]:
        entries = {pivot: int(-reduced[row, position]) for row, pivot in enumerate(pivots)}
        return {**{pivot: c for pivot, c in entries.items() if c}, position: 1}

    best, identities = (
        null_vector(last),
        [null_vector(position) for position in free if position < len(known)],
    )
    while True:
        options = [best]
        for identity in identities:
            for common in identity.keys() & best.keys():
                times = best[common] * pow(identity[common], -1, modulus)
                total = {i: (best.get(i, 0) - times * identity.get(i, 0)) % modulus for i in best | identity}
                options.append({i: c for i, c in total.items() if c})
        if best is (best := min(options, key=len)):
            return dict(sorted(best.items()))
