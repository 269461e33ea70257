"""Two products over one range are equal if their factors are. No rule says so: it takes an induction."""

from functools import partial

from rankcomb.prover.kernel.goals import Goal
from rankcomb.prover.kernel.normal import body_at
from rankcomb.prover.search.tactics import Proof, Tactic, make_step, persist, take
from rankcomb.prover.summation.telescoping import between
from rankcomb.symbolic.algebra import call, sub
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import ONE, Term, fresh_name, names_in, sym


def factorwise(goal: Goal, old: Term, new: Term, low: Polynomial, high: Polynomial, solve: Tactic) -> Proof:
    """For the goal `old` - `new`, with low <= high + 1. `solve` takes the difference of two factors."""
    name = fresh_name(goal.names | names_in(old) | names_in(new), "m")
    last, same = Polynomial.of(name), {variable: variable for variable in sorted(goal.region.variables)}

    def up_to(limit: Polynomial, start: Polynomial = low) -> list[Term]:
        return [call("product", *term.args[:2], start, limit) for term in (old, new)]

    def closed(part: Goal) -> Proof:
        return take(part, make_step("zero"))

    def by_last_fact(part: Goal, limit: Polynomial) -> Proof:
        instance = {"fact": len(part.facts) - 1, "at": {**same, name: limit}, "times": ONE}
        return take(part, make_step("combine", scale=ONE, instances=[instance]), closed)

    def by_last_factors(part: Goal) -> Proof:
        step = make_step("simplify", to=sub(body_at(old, sym(name)), body_at(new, sym(name))))
        return persist(part, lambda case: take(case, step, solve), solve)

    def exchanged(pair: list[Term], reason: Tactic, then: Tactic) -> Tactic:
        return lambda part: take(part, make_step("replace", term=pair[0], by=pair[1]), reason, then)

    def cut(term: Term, then: Tactic) -> Tactic:
        return lambda part: take(part, make_step("cut", sum=term, at=last), then)

    ending = exchanged(up_to(last, last), by_last_factors, closed)
    onward = exchanged(up_to(last - 1), partial(by_last_fact, limit=last - 1), ending)
    for term in up_to(last):
        onward = cut(term, onward)

    def by_cases(part: Goal) -> Proof:
        return take(part, make_step("split", at=last - low), onward, closed)

    where = list(between(goal.region, name, low - 1, high).constraints)
    return take(
        goal,
        make_step("lemma", statement=sub(*up_to(last)), integers=[name], where=where),
        lambda claim: take(claim, make_step("induct", on=last - low + 1), by_cases),
        partial(by_last_fact, limit=high),
    )
