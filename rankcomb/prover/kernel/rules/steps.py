"""What the rules share: reading the fields of a step, and exchanging equal terms."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rankcomb.prover.kernel.certificate_terms import read_name
from rankcomb.prover.kernel.goals import IS_INTEGER, IS_NONNEGATIVE, IS_POSITIVE, IS_ZERO, Fact, Goal
from rankcomb.prover.kernel.normal import (
    MAX_MODULUS,
    require_integer,
    require_nonnegative,
    require_positive,
)
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Region
from rankcomb.symbolic.algebra import (
    fingerprint,
    tidy,
)
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import RANGES, Term

Step = Mapping[str, Any]

BY_SHAPE = {IS_NONNEGATIVE: require_nonnegative, IS_POSITIVE: require_positive, IS_INTEGER: require_integer}


def require(region: Region, polynomial: Polynomial, purpose: str) -> None:
    if not region.holds(polynomial):
        raise Rejected(f"{purpose} needs {polynomial} >= 0", region.open_case(polynomial))


def variable_of(text: Any, goal: Goal) -> str:
    name = read_name(text)
    if name not in goal.region.variables:
        raise Rejected(f"{name} is not an integer variable")
    return name


def new_variable(text: Any, goal: Goal) -> str:
    name = read_name(text)
    if name in goal.names:
        raise Rejected(f"the name {name} is in use")
    return name


def modulus_of(value: Any) -> int:
    if type(value) is not int or not 2 <= value <= MAX_MODULUS:
        raise Rejected(f"a modulus must be an integer from 2 to {MAX_MODULUS}")
    return value


def inherited(goal: Goal, step: Step) -> tuple[Fact, ...]:
    """The facts for a side goal: the certificate's lemmas, or all of them if the step asks."""
    return tuple(fact for fact in goal.facts if fact.is_given or step.get("inherit") is True)


def side_property(step: Step, *allowed: str) -> str:
    if (shows := step.get("shows", IS_ZERO)) not in (IS_ZERO, *allowed):
        raise Rejected(f"{shows!r} is of no use here")
    return str(shows)


def exchange(goal: Goal, old: Term, new: Term) -> Goal:
    """Put `new` for each `old` that is outside every summand, given that they are equal on the region."""
    name = fingerprint(old)

    def visit(term: Term) -> Term:
        if (term.op == old.op or term.op in RANGES) and fingerprint(term) == name:
            return new
        return term if term.op in RANGES else term.with_args(map(visit, term.args))

    return replace(goal, expression=tidy(visit(goal.expression)))
