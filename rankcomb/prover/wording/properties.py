"""The lines of a proof that an expression is positive, not negative, or an integer."""

import contextlib
from collections.abc import Callable
from typing import NamedTuple

from rankcomb.prover.kernel.certificate_terms import read_term
from rankcomb.prover.kernel.goals import IS_INTEGER, IS_NONNEGATIVE, IS_POSITIVE, IS_ZERO, Goal
from rankcomb.prover.kernel.normal import Normaliser
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.rules import Step
from rankcomb.prover.kernel.values import Evaluator
from rankcomb.prover.points import comparison
from rankcomb.prover.search.tactics import Proof
from rankcomb.symbolic.algebra import div, mul, tidy
from rankcomb.symbolic.terms import ZERO, Term, num, sym

MAX_SHOWN_VALUE = 30

_ADJECTIVES = {IS_POSITIVE: "positive", IS_NONNEGATIVE: "not negative", IS_INTEGER: "an integer"}


def first_words(goal: Goal) -> str:
    if goal.shows == IS_ZERO:
        return "Let D be their difference."
    return f"Let D be the larger less the smaller. To show: {_stated('D', goal.shows)}."


def directly(goal: Goal) -> str:
    """What is said of routine cases."""
    return "D reduces to 0 directly" if goal.shows == IS_ZERO else f"D is {_ADJECTIVES[goal.shows]} directly"


def _vanishes(goal: Goal) -> bool:
    with contextlib.suppress(Rejected):
        return not Normaliser(goal.region).form(goal.expression)
    return False


def _stated(expression: str, shows: str) -> str:
    return f"{expression} is an integer" if shows == IS_INTEGER else f"{expression} {shows}"


class PropertyWording(NamedTuple):
    """`lines` words any proof, and `formula` any term."""

    lines: Callable[[Proof], list[str]]
    formula: Callable[[Term | str], str]

    def of(self, proof: Proof) -> list[str] | None:
        """None for a step that reads the same in an equation."""
        step, goal, children = proof.step, proof.goal, proof.children
        if step["rule"] == "congruence":
            modulus = self.formula(read_term(step["term"]).args[1])
            reason = f"since the new D = {self.formula(children[0].goal.expression)} is an integer:"
            first = f"{self.formula(step['term'])} = Mod({self.formula(step['to'])}, {modulus}), {reason}"
            return [first, *self._nested(children[0]), *self.lines(children[1])]
        if goal.shows == IS_ZERO:
            return None
        match step["rule"]:
            case "shape" if _vanishes(goal):
                return ["D reduces to 0 by algebra."]
            case "shape":
                return [f"D is {_ADJECTIVES[goal.shows]} by the way it is built."]
            case "evaluate":
                return [self._value(goal)]
            case "simplify" if children[0].step["rule"] in ("evaluate", "simplify"):
                return self.lines(children[0])
            case "simplify" if children[0].step["rule"] == "shape":
                return [f"D = {self.formula(step['to'])}, which is {_ADJECTIVES[goal.shows]}."]
            case "simplify":
                return [f"D = {self.formula(step['to'])}.", *self.lines(children[0])]
            case "lemma":
                return [*self._lemma(children[0], goal), *self.lines(children[1])]
            case "combine":
                return [self._combination(step, goal, children[0].goal), *self.lines(children[0])]
            case "telescope":
                return [*self._termwise(step, children[0]), *self.lines(children[1])]
        return None

    def _nested(self, proof: Proof) -> list[str]:
        return [f"  {line}" for line in self.lines(proof)]

    def _value(self, goal: Goal) -> str:
        value = Evaluator(()).value(goal.expression, {})
        bits = sum(getattr(value, part, 0).bit_length() for part in ("numerator", "denominator"))
        shown = repr(num(value)) if 0 < bits <= 3 * MAX_SHOWN_VALUE else None  # type: ignore[arg-type]
        return (
            f"D evaluates to {shown}." if shown else f"D is {_ADJECTIVES[goal.shows]}, by exact evaluation."
        )

    def _lemma(self, proof: Proof, outer: Goal) -> list[str]:
        own = [
            repr(comparison(c)) for c in proof.goal.region.constraints if c not in outer.region.constraints
        ]
        statement = _stated(f"L = {self.formula(proof.goal.expression)}", proof.goal.shows)
        if proof.step["rule"] == "shape":
            return [f"Plainly {statement}."]
        return [
            f"Lemma{' for ' * bool(own)}{', '.join(own)}: {statement}. With L as D:",
            *self._nested(proof),
        ]

    def _combination(self, step: Step, goal: Goal, left: Goal) -> str:
        if not step["instances"]:
            return f"Divide D by {self.formula(div(1, tidy(read_term(step['scale']))))}, which is positive."
        parts, grounds = [mul(read_term(step["scale"]), sym("D"))], {}
        moved = {name for i in step["instances"] for name, value in i["at"].items() if name != value}
        for instance in step["instances"]:
            fact, at = goal.facts[instance["fact"]], instance["at"]
            if fact.measure is not None:
                grounds["the induction hypothesis"] = True
                known = f"D({', '.join(at[name] for name in sorted(moved))})"
            else:
                where = ", ".join(f"{name} = {value}" for name, value in at.items() if name != value)
                statement = _stated(f"L = {self.formula(fact.expression)}", fact.shows)
                grounds[
                    (f"the lemma {statement}" if fact.is_given else "this") + f", at {where}" * bool(where)
                ] = True
                known = "L"
            parts.append(mul(-1, tidy(read_term(instance["times"])), sym(known)))
        claim = _stated(self.formula(Term("add", *parts)), left.shows)
        return f"By {' and '.join(grounds)}, it is enough that {claim}. That is the new D."

    def _termwise(self, step: Step, each: Proof) -> list[str]:
        span = f"{step['from']} <= {step['index']} <= {step['to']}"
        shared = ", with an equal share of the rest of D," * (read_term(step["antidifference"]) != ZERO)
        first = f"For {span}, the summands{shared} add up to a term that is {_ADJECTIVES[each.goal.shows]}:"
        return [first, *self._nested(each), "Take the sum of those terms from D."]
