"""Lemmas that give one call, sum or product in simpler terms. They apply wherever it stands."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from rankcomb.prover.kernel.goals import Fact, Goal
from rankcomb.prover.kernel.normal import Normaliser, body_at
from rankcomb.prover.kernel.refusals import NeedsCase, Sign
from rankcomb.prover.kernel.rules.steps import exchange
from rankcomb.prover.search.objects.calls import outer_parts
from rankcomb.prover.search.objects.facts import is_rule, open_conditions, sides
from rankcomb.prover.search.objects.matching import instantiated, matches
from rankcomb.prover.search.objects.summands import Summand, as_parts, separated, summands_of
from rankcomb.prover.search.tactics import Proof, Tactic, make_step, take
from rankcomb.prover.summation.telescoping import THIN
from rankcomb.symbolic.algebra import add, fingerprint
from rankcomb.symbolic.terms import ONE, Term


class Rewrite(NamedTuple):
    old: Term
    new: Term
    instance: dict[str, Any]


def _rewrites(goal: Goal) -> Iterator[Rewrite]:
    """May ask for the case in which a lemma applies, or for one that chooses its branch."""
    rules = [(position, fact) for position, fact in enumerate(goal.facts) if is_rule(fact)]
    for position, fact in reversed(rules):
        for part in dict.fromkeys(outer_parts(goal.expression)):
            for values in matches(fact, sides(fact.expression)[0], part, goal.region.variables):
                left, right = sides(instantiated(fact, values))
                conditions = open_conditions(fact, values, goal.region)
                if conditions is None or fingerprint(left) != fingerprint(part):
                    continue
                if conditions:
                    raise NeedsCase(Sign(conditions[0]))
                while (
                    right.op == "If" and (truth := Normaliser(goal.region).truth(right.args[0])) is not None
                ):
                    right = right.args[1 if truth else 2]
                yield Rewrite(part, right, {"fact": position, "at": values, "times": ONE})


def by_rule(goal: Goal, solve: Tactic) -> Proof | None:
    if (rewrite := next(_rewrites(goal), None)) is None:
        return None
    use = make_step("combine", scale=ONE, instances=[rewrite.instance])
    step = make_step("replace", term=rewrite.old, by=rewrite.new)
    return take(goal, step, lambda side: take(side, use, lambda rest: take(rest, make_step("zero"))), solve)


def with_short_sums_written_out(goal: Goal, solve: Tactic) -> Proof | None:
    """So that a rule can reach their terms."""
    for summand in summands_of(goal) if any(map(is_rule, goal.facts)) else ():
        length = summand.high - summand.low
        if summand.term.op == "sum" and not length.degree and length.constant <= THIN:
            terms = [body_at(summand.term, summand.low + k) for k in range(int(length.constant) + 1)]
            return take(goal, make_step("replace", term=summand.term, by=add(*terms)), solve)
    return None


def parted_for_a_rule(goal: Goal, summand: Summand, solve: Tactic) -> Proof | None:
    """Take the factors that are free of the index out of a sum, if a rule then applies."""
    parts = separated(summand) or []
    if not any(any(_rewrites(replace(goal, expression=summand.with_body(body)))) for _, body in parts):
        return None
    return as_parts(goal, summand, parts, solve, solve)


def summand_by_rule(summand: Summand, facts: tuple[Fact, ...]) -> Term | None:
    return after_a_rule(Goal(summand.body, summand.region, facts))


def after_a_rule(goal: Goal) -> Term | None:
    rewrite = next(_rewrites(goal), None)
    return rewrite and exchange(goal, rewrite.old, rewrite.new).expression
