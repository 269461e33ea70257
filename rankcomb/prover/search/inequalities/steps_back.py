"""Induction: take multiples of the goal at earlier points from it, so that a piece of it cancels.

For an inequality the multiples must not be negative, and for a congruence they must be integers.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter

from rankcomb.prover.kernel.field import constant
from rankcomb.prover.kernel.goals import IS_INTEGER, IS_NONNEGATIVE, Goal
from rankcomb.prover.kernel.normal import Form, Normaliser
from rankcomb.prover.kernel.refusals import Case, Residues, Sign
from rankcomb.prover.kernel.rules.steps import exchange
from rankcomb.prover.search.inequalities.pieces import Difficulty, Speller, alternates, difficulty, pieces
from rankcomb.prover.search.inequalities.probes import far_sign
from rankcomb.prover.search.inequalities.reductions import (
    Multiple,
    Reduction,
    Tactics,
    by_lemma,
    left_to_show,
    rewritten,
    same_point,
    subtract,
)
from rankcomb.prover.search.inequalities.weights import (
    by_monomials,
    cancelling_weights,
    lowering_weights,
    spelled_weight,
)
from rankcomb.prover.search.state import Attempt
from rankcomb.prover.search.tactics import Proof, Tactic, is_open, make_step
from rankcomb.prover.summation.linear_algebra import cleared, null_vector
from rankcomb.prover.summation.rebuilding import rebuild
from rankcomb.prover.summation.telescoping import ranges_in
from rankcomb.prover.summation.unfolding import branch, calls_in, expandable, interior
from rankcomb.symbolic.algebra import sub, substitute
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import ONE, Term, mentions

MAX_ORDER = 6
MAX_EXPANSIONS = 80
TAIL_FACTORS = (1, 2, 8)


@dataclass(frozen=True)
class Way:
    """Each step of an induction adds `sign` to these variables, and so raises the constraint `measure`."""

    names: tuple[str, ...]
    sign: int
    measure: Polynomial

    def back(self, steps: int) -> dict[str, Polynomial]:
        return {name: Polynomial.of(name) - self.sign * steps for name in self.names}


def ways(goal: Goal, form: Form, first: str | None) -> list[Way]:
    """Along one variable, upwards before downwards, and then along two at once. `first` comes before all."""
    in_limits = {name for term in ranges_in(form) for limit in term.args[2:] for name in limit.free}
    names = sorted(
        goal.expression.free & goal.region.variables, key=lambda name: (name not in in_limits, name)
    )
    singles = [((name,), sign) for sign in (1, -1) for name in names]
    found = []
    for group, sign in [*singles, *[(pair, 1) for pair in itertools.combinations(names, 2)]]:
        slopes = {c: sum(c.slope(name) or 0 for name in group) * sign for c in goal.region.constraints}
        rising = [c for c, slope in slopes.items() if slope > 0 and c.degree == 1]
        tightest = [c for c in rising if all(goal.region.holds(other - c) for other in rising)]
        found += [Way(group, sign, measure) for measure in (tightest or rising)[:1]]
    return sorted(found, key=lambda way: way.names != (first,))


class Induction:
    """The goal and its predecessors along one way, far from the sides of the region."""

    def __init__(self, goal: Goal, way: Way, order: int) -> None:
        self.goal, self.way = goal, way
        self.needs = [c.substitute(way.back(j + 1)) for c in goal.region.constraints for j in range(order)]
        self.speller = Speller(Normaliser(interior(goal.region).where(*self.needs)))
        # The earliest comes first, so that later sums and products are written in terms of its own.
        steps = range(order, -1, -1) if way.sign > 0 else range(order + 1)
        terms = [substitute(goal.expression, way.back(j)) for j in steps]
        self.forms = (
            []
            if self.speller.region.is_empty()
            else _forms_that_meet(terms, self.speller.normaliser)[:: -way.sign]
        )

    def choices(self, bound: Difficulty) -> Iterator[list[Form]]:
        """Weights for the predecessors that leave less difficulty than `bound`, the least first."""
        if len(self.forms) != 2:
            yield from self._cancelling_calls() if self.forms else ()
            return
        (now, before), field = self.forms, self.speller.field
        is_rational = not any(map(any, pieces(now, field)))
        # For a rational function, the ratio would only ask for the sign that is in question.
        found = [] if is_rational else cancelling_weights(now, before, self.speller)
        if is_rational or self.goal.shows == IS_INTEGER:
            found += lowering_weights(now, before, self.speller, self.way.names[0])
        distinct = {tuple(weight.terms.items()): weight for weight in found}.values()
        for left, weight in sorted(
            [(difficulty(self.left([w]), field), w) for w in distinct], key=itemgetter(0)
        ):
            # Where a call has become two, it is enough that a piece beside them goes.
            is_plainer = calls_in(now) and left < difficulty(now, field) and _plain(left) < _plain(bound)
            if left < bound or is_plainer or self._loses_a_variable(weight):
                yield [weight]

    def is_long_enough(self) -> bool:
        """Whether the calls cancel already, for a congruence with numbers as weights."""
        found = list(self._cancelling_calls()) if self.forms else []
        if self.goal.shows != IS_INTEGER:
            return bool(found)
        return any(all(not rebuild(w, self.speller.normaliser).free for w in weights) for weights in found)

    def _loses_a_variable(self, weight: Form) -> bool:
        return rebuild(self.left([weight]), self.speller.normaliser).free < self.goal.expression.free

    def _cancelling_calls(self) -> Iterator[list[Form]]:
        parts = [pieces(form, self.speller.field) for form in reversed(self.forms)]
        growths = dict.fromkeys(g for part in parts for g in part if calls_in(Form({g[0]: constant(1)})))
        rows = [cleared([part.get(growth, constant(0)) for part in parts]) for growth in growths]
        for_numbers = [row for whole in rows for row in by_monomials(whole)]
        for solution in dict.fromkeys(tuple(null_vector(r, len(parts)) or ()) for r in (for_numbers, rows)):
            if solution and solution[0]:
                yield [Form.of(-weight) for weight in solution[-2::-1]]

    def left(self, weights: Sequence[Form]) -> Form:
        taken = [weight * form for weight, form in zip(weights, self.forms[1:], strict=True)]
        return self.forms[0] - sum(taken, Form.of(0))

    def prove(self, weights: Sequence[Form], tactics: Tactics) -> Proof | None:
        goal, way = self.goal, self.way
        terms = {j: spelled_weight(w, goal.shows, self.speller) for j, w in enumerate(weights, start=1) if w}
        if None in terms.values():
            return None

        left = rebuild(self.left(weights), self.speller.normaliser)
        # As it was planned, its sums and products end where those of the hypothesis do.
        then = (
            tactics.further
            if mentions(goal.expression, "call")
            else partial(rewritten, term=left, then=tactics.further)
        )

        def tactic(part: Goal) -> Proof:
            here, position = same_point(goal.region), len(part.facts) - 1
            multiples = [Multiple(position, here | way.back(j), times) for j, times in terms.items() if times]
            return subtract(part, multiples, then)

        hopes = [(left, left_to_show(goal, goal.shows))]
        hopes += [(times, left_to_show(goal, goal.shows)) for times in terms.values() if times]
        opening = make_step("induct", on=way.measure)
        return Reduction(tactic, hopes, self.needs, opening, way.measure).prove(goal, tactics.solve)

    def with_tail(self, weights: Sequence[Form], tactics: Tactics, stronger: Tactic) -> Iterator[Attempt]:
        """If each step loses a little, take a bound for all later losses from the goal first."""
        goal, left = self.goal, self.left(weights)
        if spelled_weight(weights[0], goal.shows, self.speller) is None or len(left.terms) != 1:
            return
        loss = self.speller.as_product(left * constant(-1))
        if far_sign(loss, goal.region) != 1:
            return
        steps = self.speller.field.from_polynomial(self.way.measure - self.way.measure.constant)
        for factor in (constant(1), *[steps * times for times in TAIL_FACTORS]):
            tail = self.speller.as_product(left * -factor)
            statement = sub(goal.expression, tail)
            tactic = partial(
                by_lemma,
                statement=statement,
                shows=goal.shows,
                times=ONE,
                prove=stronger,
                then=tactics.further,
            )
            hopes = [(tail, IS_NONNEGATIVE), (statement, goal.shows)]
            yield partial(Reduction(tactic, hopes, side=self.way.measure).prove, goal, tactics.solve)

    def turning_point(self, weights: Sequence[Form]) -> Case | None:
        """A line across the region, or a parity, that parts the steps that gain from those that lose."""
        if alternates(self.speller.as_sum(self.left(weights))):
            return Residues(self.way.names[0], 2)
        for term, times in self.speller.factors(self.left(weights)):
            line = as_polynomial(term)
            if line and line.degree == 1 and times % 2 and is_open(Sign(line), self.speller.region):
                return Sign(line)
        return None


def _plain(measured: Difficulty) -> int:
    """How many pieces hold no sum or call."""
    return sum(not degree for degree, _ in measured[0])


def _forms_that_meet(terms: Sequence[Term], inner: Normaliser) -> list[Form]:
    """The forms of the terms, once their calls are expanded to one level."""
    forms = [inner.form(term) for term in terms]
    for _ in range(MAX_EXPANSIONS):
        if not (due := expandable(calls_in(*forms), inner.region)):
            break
        goals = [Goal(rebuild(form, inner), inner.region) for form in forms]
        for call in due[:4]:
            goals = [exchange(goal, call, branch(call, inner)) for goal in goals]
        forms = [inner.form(goal.expression) for goal in goals]
    return forms
