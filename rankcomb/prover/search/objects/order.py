"""The order in which the tactics for a user's own objects are tried."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from rankcomb.prover.kernel.goals import Goal
from rankcomb.prover.kernel.normal import Form, Normaliser
from rankcomb.prover.kernel.refusals import NeedsCase, Sign
from rankcomb.prover.search import sum_tactics
from rankcomb.prover.search.objects import (
    calls,
    combinations,
    entry_cases,
    exponents,
    facts,
    guessed_values,
    recursion,
    rewrite_rules,
    shifted_goals,
    summands,
)
from rankcomb.prover.search.state import MAX_INDUCTIONS, Attempt, LastAttempt, SearchState
from rankcomb.prover.search.tactics import Proof, by_case, take
from rankcomb.prover.summation.telescoping import ranges_in, supports
from rankcomb.prover.summation.unfolding import calls_in, calls_to_expand, interior, open_sides
from rankcomb.symbolic.algebra import fingerprint
from rankcomb.symbolic.terms import ZERO, Term, mentions

USES_TRIED = 2
MAX_DETOURS = 2
MAX_RECURSIONS = 4
NO_RECURSION = -1  # the focus of an induction that follows none


def with_facts(search: SearchState, goal: Goal, form: Form) -> Iterator[Attempt]:
    """Uses of lemmas and of the hypothesis that make the goal simpler."""
    usable = [fact for fact in goal.facts if facts.is_usable(fact, search.focus)]
    if not usable or (all(map(calls.gives_values, usable)) and not ranges_in(form)):
        return
    after = replace(search, has_used_a_fact=True)
    unused = [
        use
        for use in facts.uses(goal, form, search.focus)
        if fingerprint(use.instance) not in search.used
        and not calls.brings_back(goal.facts[use.position], use.instance, form)
    ]
    for use in [use for use in unused if use.is_progress][:USES_TRIED]:
        yield partial(facts.applied, goal, use, search.solve, after.finish)
    for summand in summands.summands_of(goal):
        ruled = partial(rewrite_rules.summand_by_rule, summand, goal.facts)
        improved = partial(facts.improved_summand, summand, goal.facts, search.focus)
        for body in (ruled, improved):
            yield partial(summands.rewritten, goal, summand, body, search.solve, after.solve)
    yield partial(rewrite_rules.by_rule, goal, after.solve)
    yield partial(rewrite_rules.with_short_sums_written_out, goal, search.solve)
    for summand in summands.summands_of(goal):
        yield partial(rewrite_rules.parted_for_a_rule, goal, summand, after.solve)


def _with_values(search: SearchState, goal: Goal, present: list[Term]) -> Iterator[Attempt]:
    if known := calls.known_calls(goal, present, inductively=search.focus is not None):
        attempt = partial(calls.with_known_calls, goal, known, replace(search, has_used_a_fact=True).finish)
        yield LastAttempt(attempt) if all(value == ZERO for value, _ in known.values()) else attempt
    elif case := calls.case_for_a_value(goal, present, inductively=search.focus is not None):
        yield partial(by_case, goal, case, search.solve)


def simplifications(search: SearchState, goal: Goal, form: Form) -> Iterator[Attempt]:
    """Uses of facts, and steps that lose nothing, so that no other need be tried in their place."""
    yield from _with_values(search, goal, calls_in(form))
    has_lemmas = any(facts.is_usable(fact, None) for fact in goal.facts)
    if has_lemmas or search.focus is not None:
        after = replace(search, has_used_a_fact=True)
        yield partial(combinations.all_at_once, goal, form, search.focus, search.solve, after.finish)
    if has_lemmas:  # before the definitions change what a lemma speaks of
        yield from with_facts(search, goal, form)
    if step := calls.plain_definition(goal):
        yield LastAttempt(partial(calls.without_plain_definition, goal, step, search.solve))
    if fixed := calls.fixed_entry(goal):
        yield LastAttempt(partial(calls.with_fixed_entry, goal, *fixed, search.solve))
    # A case that an expansion needs would narrow the hypothesis of the induction that the user asks for.
    due = [] if search.first_variable(goal) else calls_to_expand(form, goal.region)
    if calls.divides_by(form, due):
        yield LastAttempt(partial(calls.without_denominators, goal, search.finish))
    if due:
        yield LastAttempt(partial(calls.expanded, goal, due, search.finish))
    if search.standardises:
        yield from _standard_sums(search, goal)
    if not has_lemmas:
        yield from with_facts(search, goal, form)
    for case in open_sides(calls_in(form), interior(goal.region)):
        raise NeedsCase(case)


def before_remainders(search: SearchState, goal: Goal) -> Iterator[Attempt]:
    """What is better done for all classes at once. A recursion leads from one class to another."""
    yield from _with_values(
        search, goal, [part for part in calls.outer_parts(goal.expression) if part.op == "call"]
    )
    if search.may_induct and search.focus is None and not search.has_used_a_fact:
        yield from search.in_shares(iter(_along_recursions(search, goal, None)[:1]))


def _along_recursions(search: SearchState, goal: Goal, form: Form | None) -> list[Attempt]:
    inner, first = search.within_induction(), search.first_variable(goal)
    return [
        partial(
            recursion.by_recursion,
            goal,
            group,
            level,
            inner.solve,
            replace(inner, focus=group, standardises=True).finish,
        )
        for group, level in recursion.leading_measures(goal, form)
        if (first is None or first in level.variables)
        and not (group == search.focus and _is_as_before(search, goal))
    ]


def inner_cases(search: SearchState, goal: Goal) -> Iterator[Attempt]:
    for summand in summands.summands_of(goal):
        uniform = partial(summands.with_uniform_inner_sums, summand)
        yield partial(summands.rewritten, goal, summand, uniform, search.solve, search.solve)


def attempts(search: SearchState, goal: Goal, form: Form, normaliser: Normaliser) -> Iterator[Attempt]:
    ranges = ranges_in(form)
    groups = list(shifted_goals.hardest_sums(goal, form, normaliser))
    if ranges:
        yield from _without_induction(search, goal, form, normaliser, groups)
    yield partial(entry_cases.by_values_of_an_entry, goal, search.solve)
    later = _detours(search, goal, form, normaliser)
    if search.may_induct:
        earlier = [_inner_values(search, goal), _inductions(search, goal, form, groups)]
        if not search.inductions and not search.detours:  # the lemmas may be all that it takes
            earlier.insert(
                0, _other_uses(replace(search, inductions=MAX_INDUCTIONS, detours=MAX_DETOURS), goal, form)
            )
        later = itertools.chain(*earlier, later)
    yield from search.in_shares(later)


def _inner_values(search: SearchState, goal: Goal) -> Iterator[Attempt]:
    """In either order of a double sum.

    Fitting is slow, so within an induction it waits for the hypothesis.
    """
    double = [summand for summand in summands.summands_of(goal) if guessed_values.inner_sums(summand)]
    if double and search.inductions <= search.has_used_a_fact:
        solve = replace(search.within_induction(), inductions=0, swapped=True).solve
        for summand in [] if search.swapped else double:
            yield partial(guessed_values.by_inner_value_swapped, goal, summand, solve)
        yield partial(guessed_values.by_inner_value, goal, solve)


def _standard_sums(search: SearchState, goal: Goal) -> Iterator[Attempt]:
    for summand in summands.summands_of(goal):
        if mentions(summand.body, "call", "entry", "sum"):
            if parts := summands.separated(summand):
                yield LastAttempt(
                    partial(summands.as_parts, goal, summand, parts, search.solve, search.solve)
                )
            if step := summands.standard_index(summand):
                yield LastAttempt(partial(take, goal, step, search.solve))
            supported = partial(summands.supported_part, summand)
            yield LastAttempt(
                partial(summands.rewritten, goal, summand, supported, search.solve, search.solve)
            )


def _without_induction(
    search: SearchState, goal: Goal, form: Form, normaliser: Normaliser, groups: list[dict[Term, Term]]
) -> Iterator[Attempt]:
    solve, finish, ranges = search.solve, search.finish, ranges_in(form)
    yield partial(sum_tactics.telescope_together, goal, form, normaliser, solve, finish, inherit=True)
    for summand in summands.summands_of(goal):
        # Once no summand holds a variable, only the limits change from one case to the next.
        parts = summands.separated(summand) if summand.body.free & goal.region.variables else None
        if parts and not any(inside.free & goal.region.variables for _, inside in parts):
            yield partial(summands.as_parts, goal, summand, parts, solve, solve)
    for term in ranges:
        if term.op == "sum" and not mentions(term.args[0], "call", "entry"):
            yield partial(sum_tactics.close_by_telescoping, goal, term, solve, finish)
    for term in ranges:
        if term.op == "sum" or not (search.keep_products or mentions(term, "call", "entry")):
            yield partial(sum_tactics.prepare, goal, term, finish, search.induct_on_limit)
    for summand in summands.summands_of(goal):
        plainer = entry_cases.chosen_branches if summand.term.op == "product" else entry_cases.zero_throughout
        yield partial(summands.rewritten, goal, summand, partial(plainer, summand), solve, solve)
    for parts_together in groups:
        yield partial(summands.by_symmetry, goal, parts_together, solve)
        yield partial(shifted_goals.by_parts, goal, parts_together, finish)


def _inductions(
    search: SearchState, goal: Goal, form: Form, groups: list[dict[Term, Term]]
) -> Iterator[Attempt]:
    inner, first = search.within_induction(), search.first_variable(goal)
    solve, finish = inner.solve, inner.finish
    along = _along_recursions(search, goal, form)
    # The function's own recursion comes first where it gives no short relation in one variable.
    is_led = any(call.kinds.count("i") > 1 or recursion.recurs_through_a_sum(call) for call in calls_in(form))
    yield from along * is_led
    for parts in [] if search.inductions else groups[:1]:
        if any(map(exponents.moving_power, parts)):
            for shift, *_ in shifted_goals.shift_sets(goal, form, 1, first):
                yield partial(exponents.by_lower_exponent, goal, parts, shift, search.solve, solve, finish)
    for order in range(1, 1 + (shifted_goals.MAX_ORDER if groups else shifted_goals.MAX_ORDER_WITHOUT_SUMS)):
        sets = list(shifted_goals.shift_sets(goal, form, order, first))
        yield from (partial(shifted_goals.by_relation, goal, each, solve, finish) for each in sets)
        for parts in groups[:1]:
            yield from (
                partial(shifted_goals.by_creative_telescoping, goal, parts, each, solve, finish)
                for each in sets
            )
    yield from along * (not is_led)
    for shift, *others in shifted_goals.shift_sets(goal, form, 1, first):
        if not others and not (search.focus == NO_RECURSION and _is_as_before(search, goal)):
            yield partial(
                shifted_goals.by_step_back,
                goal,
                shift,
                solve,
                partial(_by_hypothesis, replace(inner, focus=NO_RECURSION)),
            )


def _is_as_before(search: SearchState, goal: Goal) -> bool:
    """Whether the last induction has neither used its hypothesis nor come to a smaller case."""
    sizes = [len(fact.region.variables) for fact in goal.facts if fact.measure is not None]
    return (not search.has_used_a_fact or search.inductions >= MAX_RECURSIONS) and sizes == [
        len(goal.region.variables)
    ]


def _by_hypothesis(search: SearchState, goal: Goal) -> Proof:
    """An induction whose hypothesis does nothing at once would only lead to the same goal again."""
    return search.first_of(goal, with_facts(search, goal, Normaliser(goal.region).form(goal.expression)))


def _other_uses(search: SearchState, goal: Goal, form: Form) -> Iterator[Attempt]:
    """Uses of facts that leave the goal no simpler at first."""
    unused = [
        use for use in facts.uses(goal, form, search.focus) if fingerprint(use.instance) not in search.used
    ]
    for use in [use for use in unused if not use.is_progress][:USES_TRIED]:
        after = replace(search, used=search.used | {fingerprint(use.instance)})
        yield partial(facts.applied, goal, use, after.solve, after.finish)


def _detours(search: SearchState, goal: Goal, form: Form, normaliser: Normaliser) -> Iterator[Attempt]:
    """Steps that do not plainly make the goal simpler."""
    sums = [term for term in ranges_in(form) if term.op == "sum"]
    for term in sums:
        yield partial(sum_tactics.close_where_nonlinear, goal, term, form, normaliser, search.solve)
    if search.detours < MAX_DETOURS:
        further = replace(search, detours=search.detours + 1)
        if ranges_in(form) and not search.standardises:
            yield partial(further.first_of, goal, _standard_sums(replace(further, standardises=True), goal))
        yield from (partial(take, goal, step, further.solve) for step in summands.common_cuts(goal))
        for term in [] if search.swapped else sums:
            yield partial(
                sum_tactics.swap_order, goal, term, replace(further, swapped=True).solve, anyway=True
            )
        yield from (
            partial(sum_tactics.symmetrise, goal, term, further.solve, further.finish) for term in sums
        )
        yield partial(recursion.by_definition, goal, form, further.solve)
        yield from _other_uses(further, goal, form)
    for support in [] if sums else supports(form, normaliser):
        raise NeedsCase(Sign(support))
    if len(form.terms) > 1:
        normaliser.without_signs(form)
