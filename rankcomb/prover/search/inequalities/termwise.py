"""Sums in an inequality or a congruence: term by term, in another form, or by a recurrence."""

import itertools
from collections.abc import Iterator
from functools import partial

from rankcomb.prover.kernel.goals import IS_INTEGER, IS_NONNEGATIVE, Goal
from rankcomb.prover.kernel.normal import Form, Range, body_at
from rankcomb.prover.kernel.refusals import NeedsCase
from rankcomb.prover.search.induction import Plan, carry_out, find_recurrences, plan_induction
from rankcomb.prover.search.inequalities.pieces import Speller
from rankcomb.prover.search.inequalities.probes import failures, probes
from rankcomb.prover.search.inequalities.reductions import Reduction, Tactics
from rankcomb.prover.search.state import Attempt, LastAttempt, OpenGoal
from rankcomb.prover.search.tactics import Proof, by_case, is_open, make_step, suggested, take
from rankcomb.prover.summation.closed_sums import close_ranges
from rankcomb.prover.summation.rebuilding import rebuild
from rankcomb.prover.summation.telescoping import Direction, Telescoping, between, common_range, index_for
from rankcomb.symbolic.algebra import add, call, div, mul, sub
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import RANGES, ZERO, Term, mentions

# How many terms to keep out at the low and the high end. A strict sign must come from those.
KEPT_OUT = ((0, 0), (1, 0), (0, 1), (2, 0))


def term_by_term(goal: Goal, form: Form, speller: Speller, tactics: Tactics) -> Iterator[Attempt]:
    """Join the sums over one range. What stands beside them is left over, or is shared among the terms."""
    weights = _weights_of_sums(form, speller)
    groups = dict.fromkeys(
        tuple(t for t in weights if common_range([first, t], goal.region)) for first in weights
    )
    for group in filter(None, groups):
        ends, index = common_range(group, goal.region), index_for(group, goal.names)
        assert ends is not None
        whole = add(*[mul(weights[term], term) for term in group])
        beside = rebuild(form - speller.normaliser.form(whole), speller.normaliser)
        shares = dict.fromkeys([ZERO, div(beside, ends[1] - ends[0] + 1)])
        for (below, above), share in itertools.product(KEPT_OUT, shares):
            low, high, times = ends[0] + below, ends[1] - above, tuple(weights[term] for term in group)
            joined = Telescoping(group, times, index, low, high, mul(-1, share, Polynomial.of(index)))
            yield partial(_joined, goal, joined, share, tactics)


def _weights_of_sums(form: Form, speller: Speller) -> dict[Term, Term]:
    """The coefficient of each sum, from the terms that hold no other."""
    weights: dict[Term, Form] = {}
    for atoms, ratio in form.terms.items():
        sums = [
            (a, a.meaning.term, e)
            for a, e in atoms
            if isinstance(a.meaning, Range) and a.meaning.term.op == "sum"
        ]
        if len(sums) == 1 and sums[0][2] == 1:
            atom, term, _ = sums[0]
            weights[term] = weights.get(term, Form.of(0)) + Form({atoms: ratio}) * Form.of(atom) ** -1
    return {term: rebuild(weight, speller.normaliser) for term, weight in weights.items()}


def _joined(goal: Goal, joined: Telescoping, share: Term, tactics: Tactics) -> Proof | None:
    k, shows = Polynomial.of(joined.index), IS_INTEGER if goal.shows == IS_INTEGER else IS_NONNEGATIVE
    each = add(
        share, *[mul(w, body_at(term, k)) for w, term in zip(joined.weights, joined.sums, strict=True)]
    )
    inner = between(goal.region, joined.index, joined.low, joined.high)
    if inner.is_empty() or next(failures(each, shows, probes(inner)), None) is not None:
        return None
    step = {**joined.step(), "shows": shows, "inherit": True}
    hope = sub(goal.expression, call("sum", each, k, joined.low, joined.high)), goal.shows
    needs = [joined.length - int(share != ZERO)]
    return Reduction(lambda part: take(part, step, tactics.further), [hope], needs).prove(goal, tactics.solve)


def in_other_forms(goal: Goal, term: Term, tactics: Tactics) -> Iterator[Attempt]:
    """With a variable moved from the summand to the limits, as from 1/(n + k); or in closed form."""
    index, moving = Polynomial.of(index_for([term], goal.names)), term.args[0].free - term.args[1].free
    for name, multiple in itertools.product(sorted(moving), (1, -1, 2, -2)):
        offset = Polynomial.of(name) * multiple
        if name not in body_at(term, index + offset).free:
            yield LastAttempt(
                partial(
                    take, goal, make_step("reindex", sum=term, offset=offset, reverse=False), tactics.solve
                )
            )
    if term.op == "sum":
        yield partial(in_closed_form, goal, term, tactics)


def in_closed_form(goal: Goal, term: Term, tactics: Tactics) -> Proof | None:
    if mentions(term, "entry"):
        return None
    try:
        closed = close_ranges(term, goal.region)
    except NeedsCase as need:
        return by_case(goal, need.case, tactics.solve) if is_open(need.case, goal.region) else None
    if mentions(closed, *RANGES, "qpochhammer"):
        return None
    return take(goal, make_step("replace", term=term, by=closed), suggested(tactics.solve), tactics.solve)


def by_recurrence(
    goal: Goal, direction: Direction, sums: list[Term], order: int, tactics: Tactics
) -> Proof | None:
    """Induct with a recurrence for each sum whose summand moves. The kernel judges the weights."""

    def planned(part: Goal) -> Plan | None:
        recurrences = find_recurrences(part, direction, sums, order)
        return plan_induction(part, direction, sums, recurrences) if recurrences else None

    def tactic(part: Goal) -> Proof:
        if (plan := planned(part)) is None:
            raise OpenGoal(part)
        return carry_out(part, plan, tactics.solve, tactics.further)

    if (plan := planned(goal)) is None:
        return None
    hope = plan.remainder(), goal.shows
    return Reduction(tactic, [hope], plan.region.constraints, tries=2).prove(goal, tactics.solve)
