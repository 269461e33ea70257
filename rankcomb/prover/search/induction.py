"""Proof by induction: a combination of the goal and its predecessors in which the hard part cancels."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rankcomb.prover.kernel.field import Ratio, constant
from rankcomb.prover.kernel.goals import Goal
from rankcomb.prover.kernel.normal import Atom, Atoms, Form, Normaliser, Range, combine
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.search.tactics import Proof, Stuck, Tactic, by_values, make_step, persist, take
from rankcomb.prover.summation.linear_algebra import cleared, null_vector, primitive_scale
from rankcomb.prover.summation.rebuilding import ratio_term, rebuild
from rankcomb.prover.summation.telescoping import Direction, Recurrence, gap, index_for, recurrence
from rankcomb.symbolic.algebra import add, body_fingerprint, mul, substitute
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import Term, sym

MAX_EXTRA_ORDER = 4
MAX_BASE_CASES = 80


def measure(region: Region, direction: Direction) -> Polynomial | None:
    """A constraint that falls with each step back."""
    rising = [c for c in region.constraints if (c.slope(direction.variable) or 0) * direction.sign > 0]
    return min(rising, key=lambda c: (len(c.variables), c.constant), default=None)


def moves(term: Term, direction: Direction) -> bool:
    """Whether the summand or factor itself changes with each step, and not just the limits."""
    return direction.variable in term.args[0].free - term.args[1].free


def find_recurrences(
    goal: Goal, direction: Direction, ranges: Sequence[Term], order: int
) -> list[Recurrence] | None:
    """A recurrence of at most this order for each sum that needs one."""
    found = []
    for term in (term for term in ranges if moves(term, direction)):
        index, orders = index_for([term], goal.names), range(1, order + 1 if term.op == "sum" else 0)
        known = next(filter(None, (recurrence(term, goal.region, direction, r, index) for r in orders)), None)
        if known is None:
            return None
        found.append(known)
    return found


def limits_first(names: frozenset[str], ranges: Iterable[Term]) -> list[str]:
    """The variables of limits before the others."""
    in_limits = frozenset().union(*[limit.free for found in ranges for limit in found.args[2:]])
    return sorted(names, key=lambda name: (name not in in_limits, name))


def directions(term: Term, region: Region, ranges: Sequence[Term]) -> list[Direction]:
    """Upwards before downwards, and the variables of limits before the others."""
    names = limits_first(term.free & region.variables, ranges)
    return [d for sign in (1, -1) for name in names if measure(region, d := Direction(name, sign))]


@dataclass
class Plan:
    """On `region`, weights[j] times the goal j steps back, less multiples of recurrences, is left."""

    direction: Direction
    region: Region
    recurrences: Sequence[Recurrence]
    statements: list[Term]
    weights: list[Term]
    multiples: dict[tuple[int, int], Term]  # (which recurrence, how many steps back) -> its multiplier
    remainder: Callable[[], Term]


def plan_induction(
    goal: Goal, direction: Direction, ranges: Sequence[Term], recurrences: Sequence[Recurrence]
) -> Plan | None:
    """Cancel the sums and products `ranges`, or with none of them, the first term of the goal's form."""
    statements = [gap(known.telescoping, known.region) for known in recurrences]
    least = max([1, *[known.order for known in recurrences]])
    for order in range(least, least + 1 + (MAX_EXTRA_ORDER if ranges else 0)):
        region = direction.reaching_back(goal.region, order)
        instances = [
            (i, j) for j in range(order) for i, known in enumerate(recurrences) if j + known.order <= order
        ]
        for i, j in instances:
            region = region.where(
                *[c.substitute(direction.back(j)) for c in recurrences[i].region.constraints]
            )
        if region.is_empty():
            return None
        normaliser = Normaliser(region)
        # The shortest product comes first, so that the longer ones are multiples of it.
        steps = range(order, -1, -1) if direction.sign > 0 else range(order + 1)
        shifts = {j: normaliser.form(substitute(goal.expression, direction.back(j))) for j in steps}
        forms = [shifts[j] for j in range(order + 1)]
        used: list[dict[tuple[int, int], Form]] = [{} for _ in forms]
        for i, j in instances:
            newest = normaliser.form(substitute(recurrences[i].telescoping.sums[0], direction.back(j)))
            relation = normaliser.form(substitute(statements[i], direction.back(j)))
            for position, form in enumerate(forms):
                forms[position], used[position][i, j] = eliminate(
                    form, relation, _own_atom(newest, recurrences[i], direction, j)
                )
        shifted = {
            body_fingerprint(substitute(t, direction.back(j))) for t in ranges for j in range(order + 1)
        }
        weights = _cancelling_weights(forms, partial(_is_target, shifted) if ranges else None)
        if weights is None or not any(weights[1:]):
            continue
        multiples = {
            key: sum((u[key] * w for u, w in zip(used, weights, strict=True)), Form.of(0))
            for key in instances
        }
        return Plan(
            direction,
            region,
            recurrences,
            statements,
            [ratio_term(weight, normaliser.field) for weight in weights],
            {key: rebuild(form, normaliser) for key, form in multiples.items() if form},
            partial(rebuild, sum(map(Form.__mul__, forms, weights), Form.of(0)), normaliser),
        )
    return None


def _is_target(bodies: set[str], atom: Atom) -> bool:
    return isinstance(atom.meaning, Range) and atom.meaning.body in bodies


def _own_atom(form: Form, known: Recurrence, direction: Direction, steps: int) -> Atom | None:
    body = body_fingerprint(substitute(known.telescoping.sums[0], direction.back(steps)))
    return next((atom for atom in form.atoms() if _is_target({body}, atom)), None)


def eliminate(form: Form, relation: Form, atom: Atom | None) -> tuple[Form, Form]:
    """Remove `atom` from `form` with a relation that is linear in it: the remainder, and the multiplier."""
    multiplier = Form.of(0)
    if atom is None or ((atom, 1),) not in relation.terms:
        return form, multiplier
    leading = relation.terms[((atom, 1),)]
    while holders := [atoms for atoms in form.terms if dict(atoms).get(atom, 0) > 0]:
        atoms = max(holders, key=lambda held: dict(held)[atom])
        quotient = Form({combine(atoms, ((atom, 1),), -1): form.terms[atoms] / leading})
        form, multiplier = form - quotient * relation, multiplier + quotient
    return form, multiplier


def _cancelling_weights(forms: list[Form], is_target: Callable[[Atom], bool] | None) -> list[Ratio] | None:
    present = list(dict.fromkeys(atoms for form in forms for atoms in form.terms))
    targets: list[Atoms]
    if is_target is None:
        targets = sorted(forms[0].terms, key=lambda atoms: (not atoms, len(forms[0].terms[atoms].num)))[:1]
    else:
        targets = [atoms for atoms in present if any(is_target(atom) for atom, _ in atoms)]
    rows = [cleared([form.terms.get(atoms, constant(0)) for form in reversed(forms)]) for atoms in targets]
    solution = null_vector(rows, len(forms)) if targets else None
    if solution is None:
        return None
    scale = primitive_scale(solution[::-1])
    return [weight * scale for weight in reversed(solution)]


def past_initial_values(goal: Goal, conditions: list[Polynomial], tactic: Tactic, solve: Tactic) -> Proof:
    """Use `tactic` where the conditions hold, and `solve` on each of the few values where one does not."""
    pending = [condition for condition in conditions if not goal.region.holds(condition)]
    if not pending:
        return persist(goal, tactic, solve)
    later = partial(past_initial_values, conditions=pending[1:], tactic=tactic, solve=solve)
    initial = partial(by_values, polynomial=pending[0], most=MAX_BASE_CASES, then=solve)
    return take(goal, make_step("split", at=pending[0]), later, initial)


def carry_out(goal: Goal, plan: Plan, solve: Tactic, finish: Tactic) -> Proof:
    """`solve` takes the initial values and the zeros of leading coefficients; `finish` the remainders."""
    direction, first_fact = plan.direction, sum(fact.measure is None for fact in goal.facts)
    conditions = [c for c in plan.region.constraints if not goal.region.holds(c)]
    if not all(goal.region.holds(c + MAX_BASE_CASES) for c in conditions):
        raise Stuck("the induction has too many initial values")

    def instances() -> Iterator[dict[str, Any]]:
        def at(steps: int) -> dict[str, Any]:
            return {**{name: name for name in sorted(goal.region.variables)}, **direction.back(steps)}

        for steps, weight in enumerate(plan.weights):
            if steps and weight.value != 0:
                yield {"fact": first_fact + len(plan.recurrences), "at": at(steps), "times": mul(-1, weight)}
        for (i, steps), multiple in plan.multiples.items():
            yield {"fact": first_fact + i, "at": at(steps), "times": multiple}

    combination = make_step("combine", scale=plan.weights[0], instances=list(instances()))

    def combined(part: Goal) -> Proof:
        return take(part, combination, finish)

    def with_lemmas(current: Goal, done: int) -> Proof:
        if done == len(plan.recurrences):
            step = make_step("induct", on=measure(goal.region, direction))
            return take(
                current,
                step,
                partial(past_initial_values, conditions=conditions, tactic=combined, solve=solve),
            )
        known = plan.recurrences[done]
        step = make_step(
            "lemma", statement=plan.statements[done], integers=[], where=list(known.region.constraints)
        )
        proving = partial(_by_telescoping, known=known, finish=finish)
        proof = take(current, step, proving, partial(with_lemmas, done=done + 1))
        return replace(proof, remark=_in_words(known, direction, "ST"[done % 2] + "'" * (done // 2)))

    return with_lemmas(goal, 0)


def _in_words(known: Recurrence, direction: Direction, name: str) -> str:
    telescoping, variable = known.telescoping, direction.variable
    shifted = [sym(f"{name}({direction.back(j)[variable]})") for j in range(known.order + 1)]
    left = add(*[mul(weight, term) for weight, term in zip(telescoping.weights, shifted, strict=True)])
    return f"{shifted[0]} = {telescoping.sums[0]} satisfies {left} = {telescoping.right_side(known.region)}"


def _by_telescoping(goal: Goal, known: Recurrence, finish: Tactic) -> Proof:
    return take(goal, known.telescoping.step(), finish)
