"""Steps that remove a call: by its definition, or by a lemma that says where it vanishes."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from rankcomb.prover.kernel.domains import inequalities
from rankcomb.prover.kernel.forms import Form
from rankcomb.prover.kernel.goals import Goal
from rankcomb.prover.kernel.normaliser import Normaliser
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.rules import apply_step
from rankcomb.prover.search.tactics import Proof, Stuck, Tactic, make_step, take
from rankcomb.prover.summation.rebuilding import simplified
from rankcomb.prover.summation.unfolding import call_of, calls_in, calls_to_expand, is_recursive
from rankcomb.symbolic.algebra import fingerprint, mul, power, sub
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial, unknown_term
from rankcomb.symbolic.terms import ONE, RANGES, ZERO, Term, subterms

ROUNDS_IN_A_STEP = 3


def outer_parts(term: Term) -> Iterator[Term]:
    """The subterms that lie in no sum or product."""
    yield term
    if term.op not in RANGES:
        for arg in term.args:
            yield from outer_parts(arg)


def written_out(goal: Goal, terms: Sequence[Term], then: Tactic) -> Proof:
    """Go on once `terms`, which the goal's normal form has, stand in the goal itself."""

    def holds_all(expression: Term) -> bool:
        present = {
            fingerprint(part) for part in outer_parts(expression) if part.op in ("call", "entry", *RANGES)
        }
        return present.issuperset(map(fingerprint, terms))

    if holds_all(goal.expression):
        return then(goal)
    if not holds_all(simpler := simplified(goal.expression, goal.region)):
        raise Stuck(f"{terms[0]} cannot be set apart in the goal")
    return take(goal, make_step("simplify", to=simpler), then)


def plain_definition(goal: Goal) -> dict[str, Any] | None:
    """The step that removes a function without a recursion, from summands too."""
    calls = [part for part in subterms(goal.expression) if part.op == "call" and not is_recursive(part.value)]
    for function in dict.fromkeys(call.value for call in calls):
        options, body = [make_step("unfold", function=function.head)], function.body
        if (
            body.op == "If"
            and body.args[0].op not in ("=", "!=")
            and (gap := as_polynomial(sub(*body.args[0].args)))
        ):
            where = inequalities(body.args[0].op, gap)[0]
            options.insert(0, make_step("formula", function=function.head, where=where, equals=body.args[1]))
        for step in options:
            with contextlib.suppress(Rejected):
                apply_step(goal, step)
                return step
    return None


def without_plain_definition(goal: Goal, step: dict[str, Any], solve: Tactic) -> Proof:
    def by_definition(part: Goal) -> Proof:
        return take(part, make_step("expand", calls=[step["function"]]), solve)

    return take(goal, step, *[by_definition] * (step["rule"] == "formula"), solve)


def vanishing_calls(goal: Goal, form: Form) -> dict[Term, dict[str, Any]]:
    """The calls that a lemma says are zero, each with that instance of the lemma."""
    found = {}
    for position, fact in enumerate(goal.facts):
        if (
            fact.measure is None
            and fact.expression.op == "call"
            and fact.expression == fact.expression.value.head
        ):
            for call in calls_in(form):
                if call.value == fact.expression.value:
                    at = dict(zip(call.value.symbols, call.args, strict=True))
                    values = {
                        name: value
                        for name in fact.region.variables
                        if (value := as_polynomial(at.get(name, ZERO)))
                    }
                    if len(values) == len(fact.region.variables) and all(
                        goal.region.holds(side.substitute(values)) for side in fact.region.constraints
                    ):
                        found[call] = {"fact": position, "at": {**at, **values}, "times": ONE}
    return found


def without_vanishing(goal: Goal, calls: dict[Term, dict[str, Any]], solve: Tactic, finish: Tactic) -> Proof:
    def remove(part: Goal, pending: list[Term]) -> Proof:
        if not pending:
            return finish(part)
        use = make_step("combine", scale=ONE, instances=[calls[pending[0]]])
        step = make_step("replace", term=pending[0], by=ZERO)
        return take(part, step, lambda side: take(side, use, solve), lambda rest: remove(rest, pending[1:]))

    return written_out(goal, list(calls), lambda part: remove(part, list(calls)))


def expanded(goal: Goal, form: Form, calls: list[Term], finish: Tactic) -> Proof:
    """Expand `calls`, and what is due after them. A call below a line is first multiplied away."""
    divisors: dict[Term, int] = {}
    for atom, times in (pair for atoms in form.terms for pair in atoms):
        if times < 0 and (call := call_of(atom)) and call in calls:
            divisors[call] = max(divisors.get(call, 0), -times)
    if divisors:
        scale = mul(*[power(*item) for item in divisors.items()])
        return take(goal, make_step("combine", scale=scale, instances=[]), finish)

    def expand(part: Goal) -> Proof:
        done, due = list[Term](), calls
        for _ in range(ROUNDS_IN_A_STEP):
            try:
                (after,) = apply_step(part, make_step("expand", calls=done + due))
                done, left = done + due, Normaliser(part.region).form(after.expression)
            except Rejected:
                if not done:
                    raise
                break
            due = [call for call in calls_to_expand(left, part.region) if call not in done]
            if not due or any(times < 0 for atoms in left.terms for atom, times in atoms if call_of(atom)):
                break
        return take(part, make_step("expand", calls=done), finish)

    return written_out(goal, calls, expand)


def fixed_entry(goal: Goal) -> tuple[Term, Polynomial] | None:
    """An entry of the goal that the region fixes, and its value: no substitution removes it."""
    present = {as_polynomial(part) for part in outer_parts(goal.expression) if part.op == "entry"}
    for side in goal.region.known(*filter(None, present)):
        if side.entries and goal.region.holds(-side):
            entry = side.entries[-1]
            slope = side.slope(entry)
            if slope in (1, -1) and Polynomial.of(entry) in present:
                return unknown_term(entry), Polynomial.of(entry) - side * slope
    return None


def with_fixed_entry(goal: Goal, entry: Term, value: Polynomial, solve: Tactic) -> Proof:
    return take(
        goal, make_step("replace", term=entry, by=value), lambda side: take(side, make_step("zero")), solve
    )
