"""What is to be proved, and reading its parts from a certificate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from rankcomb.errors import InputError
from rankcomb.prover.kernel.definedness import require_defined
from rankcomb.prover.kernel.definitions import unabbreviated
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Region, negation
from rankcomb.symbolic.algebra import sub, substitute, tidy
from rankcomb.symbolic.parser import TextLimits, parse_term
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import RANGES, Term, fresh_name, mentions, rewrite, sym

CERTIFICATE_LIMITS = TextLimits(length=2_000_000, nesting=100)
MAX_DOMAIN_PARTS = 256


@dataclass(frozen=True)
class Fact:
    """`expression` is zero on `region`.

    An induction hypothesis holds only where its `measure` is below `level`, which is that same
    measure at the point being proved, written in the variables of the goal that holds the fact.
    """

    expression: Term
    region: Region
    measure: Polynomial | None = None
    level: Polynomial | None = None


@dataclass(frozen=True)
class Goal:
    """Show that `expression` is zero on `region`. It is already known to be defined there."""

    expression: Term
    region: Region
    facts: tuple[Fact, ...] = ()

    @property
    def names(self) -> frozenset[str]:
        """Every name that a new variable must avoid."""
        indeterminates = [fact.expression.free - fact.region.variables for fact in self.facts]
        return self.expression.free.union(self.region.variables, *indeterminates)

    def restricted(self, region: Region, change: Mapping[str, Polynomial]) -> "Goal":
        facts = [replace(f, level=f.level.substitute(change)) if f.level else f for f in self.facts]
        return Goal(substitute(self.expression, change), region, tuple(facts))


def read_term(text: Any) -> Term:
    if not isinstance(text, str):
        raise Rejected("an expression is not text")
    return _parsed(text)


@lru_cache(maxsize=1 << 12)
def _parsed(text: str) -> Term:
    try:
        return parse_term(text, CERTIFICATE_LIMITS)
    except InputError as error:
        raise Rejected(f"an expression cannot be read: {error}") from None


def read_defined(text: Any, region: Region) -> Term:
    term = read_term(text)
    require_defined(term, region)
    return tidy(term)


def read_name(text: Any) -> str:
    term = read_term(text)
    if term.op != "sym":
        raise Rejected(f"{text} is not a name")
    return str(term.value)


def read_polynomial(text: Any, region: Region) -> Polynomial:
    term = read_term(text)
    polynomial = as_polynomial(term)
    if polynomial is None or not term.free <= region.variables:
        raise Rejected(f"{text} is not a polynomial in the integer variables")
    return polynomial


def read_integer(text: Any, region: Region) -> Polynomial:
    polynomial = read_polynomial(text, region)
    if not polynomial.is_integer_valued():
        raise Rejected(f"{text} is not always an integer")
    return polynomial


def domain_regions(
    integers: Sequence[str], conditions: Sequence[Term], taken: frozenset[str]
) -> list[Region]:
    """Regions that cover the domain. A condition that cannot be read as inequalities is left out.

    A floor becomes a new variable t with t <= argument < t + 1, so congruences are inequalities too.
    """
    base = Region(frozenset(integers))
    if any(not condition.free <= base.variables for condition in conditions):
        raise Rejected("a condition holds a symbol that is not an integer")
    floors: dict[Polynomial, str] = {}

    def name_floor(term: Term) -> Term:
        nonlocal base
        if term.op in ("Mod", "ceiling"):
            return rewrite(unabbreviated(term), name_floor)
        argument = as_polynomial(term.args[0]) if term.op == "floor" else None
        if argument is None or not argument.variables <= base.variables:
            return term
        if argument not in floors:
            floors[argument] = name = fresh_name(taken | base.variables)
            excess = argument - Polynomial.of(name)
            base = base.with_variable(name).where(excess, negation(excess - 1))
        return sym(floors[argument])

    alternatives: list[list[Polynomial]] = [[]]
    for condition in conditions:
        # An index could capture, or be mistaken for, one of the new variables.
        plain = not mentions(condition, *RANGES)
        gap = as_polynomial(rewrite(sub(*condition.args), name_floor)) if plain else None
        if gap is not None:
            below, above = negation(gap), negation(-gap)
            options = {"=": [[gap, -gap]], "!=": [[below], [above]], ">=": [[gap]], "<=": [[-gap]]}
            chosen = {**options, ">": [[above]], "<": [[below]]}[condition.op]
            if len(alternatives) * len(chosen) <= MAX_DOMAIN_PARTS:
                alternatives = [known + option for known in alternatives for option in chosen]
    return [base.where(*constraints) for constraints in alternatives]


def claim_goals(claim: Term, integers: Sequence[str], conditions: Sequence[Term]) -> list[Goal]:
    """The goals whose proofs prove an equation, once both its sides are shown to be defined."""
    if claim.op != "=":
        raise Rejected("the claim is not an equation")
    goals = []
    for region in domain_regions(integers, conditions, claim.free):
        for side in claim.args:
            require_defined(side, region)
        goals.append(Goal(sub(*map(tidy, claim.args)), region))
    return goals
