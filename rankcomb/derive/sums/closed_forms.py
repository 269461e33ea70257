"""A candidate closed form over a whole domain, by cases where it needs them."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rankcomb.derive.sums.recurrences import without_rounded_limits
from rankcomb.prover.kernel.definedness import require_defined
from rankcomb.prover.kernel.domains import domain_regions
from rankcomb.prover.kernel.refusals import Case, Rejected, Residues, Sign
from rankcomb.prover.kernel.region import Region, branches
from rankcomb.prover.points import Point, is_nonzero_at, region_points
from rankcomb.prover.search.formulas import with_formulas
from rankcomb.prover.search.tactics import Stuck, equality, halving, is_open
from rankcomb.prover.statements import Statement
from rankcomb.prover.summation.closed_sums import close_ranges
from rankcomb.prover.summation.rebuilding import simplified
from rankcomb.prover.summation.spellings import shortest
from rankcomb.prover.summation.telescoping import THIN
from rankcomb.prover.wording.narration import comparison
from rankcomb.symbolic.algebra import call, sub, substitute
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import RANGES, Term, fresh_name, mentions, num, sym

MAX_DEPTH = 24
SAMPLE_POINTS = 40


def enclosing_region(statement: Statement) -> Region:
    """One region around the domain, from its polynomial inequalities."""
    plain = [c for c in statement.conditions if c.op != "!=" and as_polynomial(sub(*c.args)) is not None]
    return domain_regions(statement.integers, plain, statement.term.free)[0]


def candidates(statement: Statement) -> Iterator[Term]:
    """First at its shortest, with the cases merged that agree at small points; then just as found."""
    origin = {name: Polynomial.of(name) for name in statement.integers}
    term, region, seen = with_formulas(statement.term), enclosing_region(statement), None
    # A limit such as floor(n/2) would part a formula that is the same for even and odd n.
    if (wider := without_rounded_limits(term, region)) != term:
        with contextlib.suppress(Stuck, Rejected):
            if (seen := _Piece(statement, wider, region, origin, True, 0).closed()) is not None:
                yield seen
    for merge in (True, False):
        whole = _Piece(statement, term, region, origin, merge, 0)
        if (found := whole.closed()) is not None and found != seen:
            yield (seen := found)


@dataclass(frozen=True)
class _Piece:
    """Part of the domain, with `origin` giving the statement's integers in the variables of `region`."""

    statement: Statement
    term: Term
    region: Region
    origin: Mapping[str, Polynomial]
    merge: bool
    depth: int

    def part(self, region: Region, change: Mapping[str, Polynomial]) -> "_Piece":
        origin = {name: value.substitute(change) for name, value in self.origin.items()}
        return _Piece(
            self.statement, substitute(self.term, change), region, origin, self.merge, self.depth + 1
        )

    def samples(self) -> Iterator[Point]:
        for point in itertools.islice(region_points(self.region), SAMPLE_POINTS):
            if self.statement.contains({name: int(value.at(point)) for name, value in self.origin.items()}):
                yield point

    def fits(self, formula: Term) -> bool:
        return not any(
            is_nonzero_at(Term("add", formula, sub(0, self.term)), point) for point in self.samples()
        )

    def closed(self) -> Term | None:
        """None for a piece that seems to lie outside the domain."""
        if next(self.samples(), None) is None:
            return None
        if self.depth > MAX_DEPTH:
            raise Stuck("the cases go too deep")
        fixed = equality(self.region)
        if isinstance(fixed, Residues):
            return self._by_case(fixed)
        if fixed is not None:
            change = dict([fixed])
            return self.part(self.region.substitute(change), change).closed()
        try:
            require_defined(self.term, self.region)
            found = close_ranges(self.term, self.region)
            if not mentions(simpler := simplified(found, self.region), *RANGES):
                is_closed = not mentions(found, *RANGES)
                return shortest(found if is_closed else simpler, self.region) if self.merge else simpler
        except Rejected as refusal:
            if not is_open(refusal.case, self.region):
                raise Stuck(str(refusal)) from None
            return self._by_case(refusal.case)
        for constraint in self.region.constraints:
            if case := halving(self.region, constraint, THIN):
                return self._by_case(case)
        raise Stuck("a sum or product in it neither telescopes nor has a recurrence that can be solved")

    def _by_case(self, case: Case) -> Term | None:
        quotient = fresh_name(self.region.variables | self.term.free)
        options = []
        for position, branch in enumerate(branches(self.region, case, quotient)):
            formula = self.part(*branch).closed()
            if formula is None:
                continue
            if isinstance(case, Sign):
                options.append((comparison(case.polynomial), [formula]))
                continue
            exact = (Polynomial.of(case.variable) - position) / case.modulus
            rounded = call("floor", Polynomial.of(case.variable) / case.modulus)
            condition = Term("=", call("Mod", sym(case.variable), case.modulus), num(position))
            options.append((condition, [substitute(formula, {quotient: t}) for t in (exact, rounded)]))
        if self.merge and len(options) > 1:
            spellings = [formula for _, formulas in options for formula in formulas]
            if fitting := next(filter(self.fits, spellings), None):
                return fitting
        result = None
        for condition, formulas in reversed(options):
            result = formulas[0] if result is None else Term("If", condition, formulas[0], result)
        return result
