"""Induction by a linear relation between the goal and its shifts, in which its hardest part cancels."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from rankcomb.prover.kernel.field import constant
from rankcomb.prover.kernel.goals import Goal
from rankcomb.prover.kernel.normal import Form, Normaliser, Range, body_at, combine
from rankcomb.prover.kernel.refusals import NeedsCase, Sign
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.search.induction import MAX_BASE_CASES, directions, past_initial_values
from rankcomb.prover.search.objects.summands import is_irregular
from rankcomb.prover.search.tactics import Proof, Tactic, make_step, suggested, take
from rankcomb.prover.summation.linear_algebra import cleared, null_vector, primitive_scale
from rankcomb.prover.summation.rebuilding import ratio_term, rebuild
from rankcomb.prover.summation.shift_module import ShiftModule, depth, rank
from rankcomb.prover.summation.telescoping import (
    Telescoping,
    common_range,
    find_telescoping,
    index_for,
    ranges_in,
)
from rankcomb.prover.summation.unfolding import interior
from rankcomb.symbolic.algebra import add, call, mul, substitute
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import ZERO, Term, subterms, sym

MAX_ORDER = 4
MAX_ORDER_WITHOUT_SUMS = 8
MAX_RETRIES = 5

Shift = dict[str, Polynomial]

# Steps back in two variables, by how many there are: the shapes that the recursions of triangles have.
_IN_TWO = {
    1: [[(1, 0), (1, 1)], [(1, 0), (0, 1)], [(1, 0), (1, -1)]],
    2: [[(1, 0), (1, 1), (0, 1), (1, -1), (1, 2)]],
    3: [[(1, 0), (1, 1), (0, 1), (2, 0), (2, 1), (2, 2), (1, -1), (0, 2), (1, 2)]],
}


def shift_sets(goal: Goal, form: Form, order: int, first: str | None) -> Iterator[list[Shift]]:
    """Those of one size. With `first`, only those that go back in that variable."""
    ways = [
        way
        for way in directions(goal.expression, goal.region, ranges_in(form))
        if first in (None, way.variable)
    ]
    yield from ([way.back(steps + 1) for steps in range(order)] for way in ways)
    calls = [part for part in subterms(goal.expression) if part.op == "call" and part.kinds.count("i") > 1]
    names = (
        sorted(goal.expression.free & goal.region.variables) if calls or is_irregular(goal.expression) else []
    )
    for way in ways if order == 2 and len(names) > 2 else ():
        others = [name for name in names if name != way.variable]
        yield [way.back(1), *[{**way.back(1), other: Polynomial.of(other) - 1} for other in others]]
    for way, other, shape in itertools.product(ways, names, _IN_TWO.get(order, ())):
        if way.sign > 0 and other != way.variable and (order == 1 or len(names) == 2):
            yield [{**way.back(u), other: Polynomial.of(other) - v} for u, v in shape]


def _reaching(region: Region, shifts: Sequence[Shift]) -> Region:
    return region.where(*[side.substitute(shift) for side in region.constraints for shift in shifts])


def _measure(region: Region, shifts: Sequence[Shift]) -> Polynomial | None:
    """A sum of constraints that falls with each of the shifts."""
    for count in (1, 2, 3):
        for chosen in itertools.combinations_with_replacement(
            sorted(region.constraints, key=lambda c: len(c.terms)), count
        ):
            total = sum(chosen, Polynomial({}))
            falls = [total - total.substitute(shift) for shift in shifts]
            if all(not fall.degree and fall.constant > 0 for fall in falls):
                return total
    return None


def _by_induction(
    goal: Goal,
    shifts: Sequence[Shift],
    weights: Sequence[Term],
    needs: Sequence[Polynomial],
    solve: Tactic,
    then: Tactic,
) -> Proof | None:
    """`then` takes weights[0] times the goal plus the other weights times its shifts, where `needs` hold."""
    used = [(shift, weight) for shift, weight in zip(shifts, weights[1:], strict=False) if weight != ZERO]
    measure = _measure(goal.region, [shift for shift, _ in used])
    sides = _reaching(goal.region, [shift for shift, _ in used]).where(*needs).constraints
    if not used or measure is None or not all(goal.region.holds(side + MAX_BASE_CASES) for side in sides):
        return None
    same, position = (
        {name: name for name in sorted(goal.region.variables)},
        sum(f.measure is None for f in goal.facts),
    )
    instances = [
        {"fact": position, "at": {**same, **shift}, "times": mul(-1, weight)} for shift, weight in used
    ]
    step = make_step("combine", scale=weights[0], instances=instances)
    inductive = partial(
        past_initial_values, conditions=list(sides), tactic=lambda part: take(part, step, then), solve=solve
    )
    return take(goal, make_step("induct", on=measure), inductive)


def by_relation(goal: Goal, shifts: Sequence[Shift], solve: Tactic, finish: Tactic) -> Proof | None:
    """Cancel the products of the highest rank, by the recursions and the limits of sums."""
    region = interior(_reaching(goal.region, shifts))
    if region.is_empty():
        return None
    module = ShiftModule(region)
    # The shortest product comes first, so that the longer ones are multiples of it.
    forms = module.reduced([module.form(substitute(goal.expression, shift)) for shift in [*shifts[::-1], {}]])
    top = max((rank(atoms) for form in forms for atoms in form.terms), default=())
    targets = dict.fromkeys(atoms for form in forms for atoms in form.terms if rank(atoms) == top)
    forms = [*forms[-2::-1], forms[-1]]
    solution = null_vector(
        [cleared([form.terms.get(atoms, constant(0)) for form in forms]) for atoms in targets], len(forms)
    )
    if solution is None or not top:
        return None
    ratios = [solution[-1], *solution[:-1]]
    weights = [ratio_term(ratio * primitive_scale(ratios), module.field) for ratio in ratios]
    return _by_induction(goal, shifts, weights, [], solve, finish)


def hardest_sums(goal: Goal, form: Form, normaliser: Normaliser) -> Iterator[dict[Term, Term]]:
    """Groups of equally deep sums over nearly one range, with weights, if the goal is linear in them."""
    sums = {
        atom: atom.meaning.term
        for atom in form.atoms()
        if isinstance(atom.meaning, Range) and atom.meaning.term.op == "sum"
    }
    groups = [
        tuple(
            a
            for a in sums
            if depth(sums[a]) == depth(sums[first]) and common_range([sums[first], sums[a]], goal.region)
        )
        for first in sorted(sums, key=lambda atom: -depth(sums[atom]))
    ]
    for group in dict.fromkeys(groups):
        if all([times for atom, times in atoms if atom in group] in ([], [1]) for atoms in form.terms):
            weights = [
                {combine(atoms, ((a, 1),), -1): r for atoms, r in form.terms.items() if a in dict(atoms)}
                for a in group
            ]
            yield {
                sums[atom]: rebuild(Form(weight), normaliser)
                for atom, weight in zip(group, weights, strict=True)
            }


def by_parts(goal: Goal, parts: dict[Term, Term], finish: Tactic) -> Proof | None:
    """Telescope the weighted sums together, leaving at most a sum of simpler terms."""
    index = index_for(list(parts), goal.names)
    try:
        found = find_telescoping(
            list(parts), list(parts.values()), goal.region, index, deep=True, may_leave=True
        )
    except NeedsCase as need:
        if index in need.case.variables:
            return None
        raise
    if found is None or not goal.region.decide(found.length):
        return None
    return take(goal, found.step(inherit=True), suggested(finish), finish)


def by_creative_telescoping(
    goal: Goal,
    parts: dict[Term, Term],
    shifts: Sequence[Shift],
    solve: Tactic,
    finish: Tactic,
    known: Sequence[Term] = (),
) -> Proof | None:
    """Cancel the sums by a recurrence that their weighted summands satisfy up to a difference.

    It may leave multiples of the `known` sums.
    """
    index, ends = index_for(list(parts), goal.names), common_range(list(parts), goal.region)
    assert ends is not None
    merged = call(
        "sum", add(*[mul(w, body_at(term, sym(index))) for term, w in parts.items()]), sym(index), *ends
    )
    places = [{}, *shifts]
    found, needs = _recurrence(
        [*[substitute(merged, place) for place in places], *known], _reaching(goal.region, shifts), index
    )
    if found is None:
        return None
    pairs = [
        (substitute(term, place), mul(weight, substitute(own, place)))
        for place, weight in zip(places, found.weights, strict=False)
        for term, own in parts.items()
        if weight != ZERO
    ]
    pairs += list(zip(found.sums, found.weights, strict=True))[len(places) :]
    step = replace(found, sums=tuple(s for s, _ in pairs), weights=tuple(w for _, w in pairs)).step()
    telescoped = partial(_telescoped, step=step, finish=finish)
    return _by_induction(goal, shifts, found.weights, [*needs, found.length], solve, telescoped)


def _telescoped(goal: Goal, step: dict[str, object], finish: Tactic) -> Proof:
    return take(goal, step, suggested(finish), finish)


def _recurrence(sums: list[Term], region: Region, index: str) -> tuple[Telescoping | None, list[Polynomial]]:
    """Also the conditions, each of which rules out a few initial values, under which it holds."""
    needs: list[Polynomial] = []
    for _ in range(MAX_RETRIES):
        try:
            if region.where(*needs).is_empty():
                break
            return find_telescoping(sums, None, region.where(*needs), index, deep=True, may_leave=True), needs
        except NeedsCase as need:
            if index in need.case.variables:
                break
            if not isinstance(need.case, Sign):
                raise
            sides = [
                side
                for side in (need.case.polynomial, -need.case.polynomial - 1)
                if interior(region).holds(side)
            ]
            if not sides:
                raise
            needs += sides
    return None, needs


def by_step_back(goal: Goal, shift: Shift, solve: Tactic, then: Tactic) -> Proof | None:
    """Only induct, and leave it to `then` how to use the hypothesis."""
    measure, sides = _measure(goal.region, [shift]), _reaching(goal.region, [shift]).constraints
    if measure is None or not all(goal.region.holds(side + MAX_BASE_CASES) for side in sides):
        return None
    return take(
        goal,
        make_step("induct", on=measure),
        partial(past_initial_values, conditions=list(sides), tactic=then, solve=solve),
    )
