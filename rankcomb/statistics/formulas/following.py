"""Tactics for proofs whose course is known, so that nothing is searched for. The kernel takes each step."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from rankcomb.prover.kernel import (
    Form,
    Goal,
    NeedsCase,
    Normaliser,
    Rejected,
    body_at,
    check_time,
    current_vocabulary,
)
from rankcomb.prover.search import (
    OpenGoal,
    Proof,
    Stuck,
    Tactic,
    by_case,
    expanded,
    halving,
    is_open,
    make_step,
    outer_parts,
    settle,
    take,
    written_out,
)
from rankcomb.prover.summation import branch, call_of, calls_in, calls_to_expand, rebuild, simplified
from rankcomb.symbolic.algebra import Operand, fingerprint, substitute
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import ONE, ZERO, Term, subterms, sym

MAX_ENUMERATED = 64

Instance = dict[str, Any]  # a fact's position, and the values of its symbols


@dataclass(frozen=True)
class Follower:
    """Proves a goal by the facts that give the value of a call, by definitions, and by cases.

    `equations` are the goal's facts, in their order. Where none of them applies, a call of a function named
    in `recursive` is expanded. Those in `plain` are always unfolded, and any other is left as it is.
    """

    equations: Sequence[Term] = ()
    recursive: Collection[str] = ()
    plain: Collection[str] = ()

    def solve(self, goal: Goal, otherwise: Callable[[Goal], Proof | None] = lambda _: None) -> Proof:
        """`otherwise` is tried on each case that this leaves open."""
        check_time()
        again = partial(self.solve, otherwise=otherwise)
        try:
            if proof := settle(goal, again) or self._advance(goal, again) or otherwise(goal):
                return proof
        except Rejected as refusal:
            if not is_open(refusal.case, goal.region):
                raise Stuck(str(refusal)) from None
            return by_case(goal, refusal.case, again)
        raise OpenGoal(goal)

    def by_induction(self, goal: Goal, measure: Polynomial) -> Proof:
        return take(goal, make_step("induct", on=measure), self.solve)

    def _advance(self, goal: Goal, then: Tactic) -> Proof | None:
        region, free = goal.region, goal.expression.free
        if not free & region.variables and not current_vocabulary().integer_sequences:
            return take(goal, make_step("evaluate"))
        for name in sorted(free & region.variables):
            if case := halving(region, Polynomial.of(name), MAX_ENUMERATED):
                raise NeedsCase(case)
        for part in subterms(goal.expression):
            if part.op == "call" and part.value.name in self.plain:
                return take(goal, make_step("unfold", function=part.value.head), then)
        normaliser = Normaliser(region)
        if not (form := normaliser.form(goal.expression)):
            return Proof(goal, make_step("zero"), ())
        calls = [call for call in calls_in(form) if call.value.name in self.recursive]
        if known := {call: found for call in calls if (found := self.instance(goal, call))}:
            uses = [{**found, "times": _weight(call, form, normaliser)} for call, found in known.items()]
            return take(goal, make_step("combine", scale=ONE, instances=uses), then)
        if not calls:
            return None
        return written_out(goal, calls, lambda part: take(part, make_step("expand", calls=calls), then))

    def instance(self, goal: Goal, call: Term) -> Instance | None:
        """Of a fact that gives the value of the call on the whole region. May ask for a case."""
        doubt = None
        for position, (fact, equation) in enumerate(zip(goal.facts, self.equations, strict=False)):
            pattern = equation.args[0]
            pairs = list(zip(pattern.args, call.args, strict=False))
            if pattern.value != call.value or any(old.op == "num" and old != new for old, new in pairs):
                continue
            at = {name: Polynomial.of(name) for name in fact.region.variables}
            at |= {old.value: value for old, new in pairs if old.free and (value := as_polynomial(new))}
            sides = [side.substitute(at) for side in fact.region.constraints]
            if fact.measure is not None and fact.level is not None:
                sides.append(fact.level - fact.measure.substitute(at) - 1)
            if all(map(goal.region.holds, sides)):
                return {"fact": position, "at": at}
            if not goal.region.where(*sides).is_empty():
                doubt = doubt or goal.region.open_case(*sides)
        if doubt:
            raise NeedsCase(doubt)
        return None

    def by_fact(self, goal: Goal, instance: Instance, term: Term, value: Term, then: Tactic) -> Proof:
        """Put `value` for `term`, which the instance says it is."""
        use = make_step("combine", scale=ONE, instances=[{**instance, "times": ONE}])
        step = make_step("replace", term=term, by=value)
        cancelled = Follower().solve
        return written_out(
            goal, [term], lambda part: take(part, step, lambda side: take(side, use, cancelled), then)
        )

    def by_equation(self, goal: Goal, position: int, at: Mapping[str, Polynomial], then: Tactic) -> Proof:
        """Put the right side of a fact for its left. Symbols that `at` leaves out stand for themselves."""
        at = {**{name: Polynomial.of(name) for name in goal.facts[position].region.variables}, **at}
        term, value = (substitute(side, at) for side in self.equations[position].args)
        if fingerprint(term) not in map(fingerprint, outer_parts(goal.expression)):
            return then(goal)
        return self.by_fact(goal, {"fact": position, "at": at}, term, value, then)


def _weight(call: Term, form: Form, normaliser: Normaliser) -> Term:
    """What multiplies the call, in a form that is linear in it."""
    rest = {
        tuple(pair for pair in atoms if call_of(pair[0]) != call): ratio
        for atoms, ratio in form.terms.items()
        if any(call_of(atom) == call for atom, _ in atoms)
    }
    return rebuild(Form(rest), normaliser)


def in_turn(*tactics: Callable[[Goal, Tactic], Proof], last: Tactic) -> Tactic:
    """Each tactic takes the goal, and what to do with the goal that it leaves."""
    return (lambda goal: tactics[0](goal, in_turn(*tactics[1:], last=last))) if tactics else last


def at_one_level(goal: Goal) -> Proof:
    """For a goal that is an identity once such as harmonic(N + 1) is expanded to meet harmonic(N)."""

    def expand(part: Goal) -> Proof | None:
        form = Normaliser(part.region).form(part.expression)
        due = calls_to_expand(form, part.region)
        return expanded(part, due, at_one_level) if due else None

    return Follower().solve(goal, expand)


def expanded_within(goal: Goal, call: Term, then: Tactic) -> Proof:
    """Expand a call that stands in an argument, where the normal form does not reach."""
    value = simplified(branch(call, Normaliser(goal.region)), goal.region)
    expansion = make_step("expand", calls=[call])
    step = make_step("replace", term=call, by=value)
    return take(goal, step, lambda side: take(side, expansion, Follower().solve), then)


def telescoped(
    sums: Sequence[tuple[Operand, Term]], index: str, antidifference: Term = ZERO, **limits: Operand
) -> dict[str, Any]:
    """The step that takes weighted sums term by term, over the range of the first unless `to` is given."""
    low, high = sums[0][1].args[2:]
    summands = [{"times": str(weight), "term": body_at(term, sym(index))} for weight, term in sums]
    fields = {"from": low, "to": high, "summands": summands, "antidifference": antidifference, **limits}
    return make_step("telescope", index=index, **fields, inherit=True)
