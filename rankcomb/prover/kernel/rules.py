"""The kinds of step. Each takes a goal and returns the goals that are left, or raises Rejected.

Every rule keeps one invariant: a goal's expression is defined on its region. So each expression
that a step brings in is first shown to be defined.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from rankcomb.prover.kernel.definedness import MAX_MODULUS, require_defined, require_nonzero
from rankcomb.prover.kernel.definitions import ABBREVIATIONS, RECURSIONS, apply_equation
from rankcomb.prover.kernel.goals import Fact, Goal, read_defined, read_integer, read_name, read_polynomial
from rankcomb.prover.kernel.normaliser import Normaliser
from rankcomb.prover.kernel.ranges import body_at
from rankcomb.prover.kernel.refusals import Rejected, Residues, Sign
from rankcomb.prover.kernel.region import Region, branches
from rankcomb.prover.kernel.values import Evaluator
from rankcomb.symbolic.algebra import Operand, add, call, div, fingerprint, mul, sub, substitute, tidy
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import RANGES, Term, fresh_name, integer_symbols, rewrite, sym

Step = Mapping[str, Any]


def apply_step(goal: Goal, step: Step) -> list[Goal]:
    if step["rule"] not in RULES:
        raise Rejected(f"there is no rule {step['rule']!r}")
    return RULES[step["rule"]](goal, step)


def _require(region: Region, polynomial: Polynomial, purpose: str) -> None:
    if not region.holds(polynomial):
        raise Rejected(f"{purpose} needs {polynomial} >= 0", region.open_case(polynomial))


def _variable(text: Any, goal: Goal) -> str:
    name = read_name(text)
    if name not in goal.region.variables:
        raise Rejected(f"{name} is not an integer variable")
    return name


def _new_variable(text: Any, goal: Goal) -> str:
    name = read_name(text)
    if name in goal.names:
        raise Rejected(f"the name {name} is in use")
    return name


def _modulus(value: Any) -> int:
    if type(value) is not int or not 2 <= value <= MAX_MODULUS:
        raise Rejected(f"a modulus must be an integer from 2 to {MAX_MODULUS}")
    return value


def _empty(goal: Goal, step: Step) -> list[Goal]:
    if not goal.region.is_empty():
        raise Rejected("the region is not shown to be empty")
    return []


def _require_zero(term: Term, region: Region) -> None:
    if Normaliser(region).form(term):
        raise Rejected("the expression does not reduce to zero")


def _zero(goal: Goal, step: Step) -> list[Goal]:
    _require_zero(goal.expression, goal.region)
    return []


def _simplify(goal: Goal, step: Step) -> list[Goal]:
    simpler = read_defined(step["to"], goal.region)
    _require_zero(sub(goal.expression, simpler), goal.region)
    return [replace(goal, expression=simpler)]


def _evaluate(goal: Goal, step: Step) -> list[Goal]:
    if goal.expression.free & goal.region.variables:
        raise Rejected("only an expression without integer variables can be evaluated")
    if Evaluator(goal.expression.free).value(goal.expression, {}):
        raise Rejected("the value is not zero")
    return []


def _split(goal: Goal, step: Step) -> list[Goal]:
    case = Sign(read_polynomial(step["at"], goal.region))
    return [goal.restricted(*branch) for branch in branches(goal.region, case)]


def _residues(goal: Goal, step: Step) -> list[Goal]:
    case = Residues(_variable(step["variable"], goal), _modulus(step["modulus"]))
    quotient = _new_variable(step["quotient"], goal)
    return [goal.restricted(*branch) for branch in branches(goal.region, case, quotient)]


def _substitute(goal: Goal, step: Step) -> list[Goal]:
    name, value = _variable(step["variable"], goal), read_integer(step["value"], goal.region)
    if name in value.variables:
        raise Rejected(f"{name} is given in terms of itself")
    for gap in (value - Polynomial.of(name), Polynomial.of(name) - value):
        _require(goal.region, gap, "the substitution")
    return [goal.restricted(goal.region.substitute({name: value}), {name: value})]


def _rewritten(goal: Goal, equation: Term) -> Goal:
    function = equation.args[0].op
    expression = rewrite(goal.expression, lambda t: apply_equation(equation, t) if t.op == function else t)
    require_defined(expression, goal.region)
    return replace(goal, expression=tidy(expression))


def _unfold(goal: Goal, step: Step) -> list[Goal]:
    return [_rewritten(goal, {**RECURSIONS, **ABBREVIATIONS}[step["function"]])]


def _formula(goal: Goal, step: Step) -> list[Goal]:
    """Prove a formula for f or g wherever the function is defined, then use it everywhere."""
    function = RECURSIONS[step["function"]].args[0]
    region = Region(integer_symbols(function))
    if function.op == "g":
        region = region.where(Polynomial.of(function.args[0].value))
    formula = read_defined(step["equals"], region)
    if not formula.free <= function.free:
        raise Rejected("the formula has symbols that the function lacks")
    return [Goal(sub(function, formula), region), _rewritten(goal, Term("=", function, formula))]


def _exchange(goal: Goal, old: Term, new: Term) -> Goal:
    """Put `new` for each `old` that is outside every summand, given that they are equal on the region."""
    name = fingerprint(old)

    def visit(term: Term) -> Term:
        if term.op in RANGES:
            return new if fingerprint(term) == name else term
        return Term(term.op, *map(visit, term.args)) if term.args else term

    return replace(goal, expression=tidy(visit(goal.expression)))


def _replace(goal: Goal, step: Step) -> list[Goal]:
    old, new = read_defined(step["term"], goal.region), read_defined(step["by"], goal.region)
    if not new.free <= old.free | goal.region.variables:
        # The term may stand in an exponent or a limit, where an indeterminate has no meaning.
        raise Rejected("the replacement has an indeterminate that the term lacks")
    return [replace(goal, expression=sub(old, new)), _exchange(goal, old, new)]


def _range_parts(goal: Goal, step: Step, kinds: tuple[str, ...] = ("sum",)) -> tuple[Term, Term, Term, Term]:
    """A sum or product, an index that is free nowhere else, and the two limits."""
    term = read_defined(step["sum"], goal.region)
    if term.op not in kinds:
        raise Rejected(f"{term} is not a sum")
    return term, sym(fresh_name(goal.names | term.free, term.args[1].value)), term.args[2], term.args[3]


def _cut(goal: Goal, step: Step) -> list[Goal]:
    """Part a sum or product into the terms before an index and those from it on."""
    term, index, low, high = _range_parts(goal, step, RANGES)
    at = read_integer(step["at"], goal.region)
    for gap in (sub(at, low), sub(add(high, 1), at)):
        polynomial = Normaliser(goal.region).polynomial(gap)
        if polynomial is None:
            raise Rejected("the limits are not polynomials")
        _require(goal.region, polynomial, "the cut")
    body = body_at(term, index)
    parts = call(term.op, body, index, low, at - 1), call(term.op, body, index, at, high)
    return [_exchange(goal, term, add(*parts) if term.op == "sum" else mul(*parts))]


def _stride(goal: Goal, step: Step) -> list[Goal]:
    """Part a sum by the remainder of its index."""
    term, index, low, high = _range_parts(goal, step)
    modulus = _modulus(step["modulus"])
    parts = [
        call(
            "sum",
            body_at(term, add(mul(modulus, index), remainder)),
            index,
            call("ceiling", div(sub(low, remainder), modulus)),
            call("floor", div(sub(high, remainder), modulus)),
        )
        for remainder in range(modulus)
    ]
    return [_exchange(goal, term, add(*parts))]


def _reindex(goal: Goal, step: Step) -> list[Goal]:
    """Put offset + index, or offset - index, for the index of a sum."""
    term, index, low, high = _range_parts(goal, step)
    offset = read_integer(step["offset"], goal.region)
    if step["reverse"] is True:
        new = call("sum", body_at(term, sub(offset, index)), index, sub(offset, high), sub(offset, low))
    else:
        new = call("sum", body_at(term, add(index, offset)), index, sub(low, offset), sub(high, offset))
    return [_exchange(goal, term, new)]


def _swap(goal: Goal, step: Step) -> list[Goal]:
    """Exchange the order of a double sum, given the new limits. Both orders must cover the same points."""
    term = read_defined(step["sum"], goal.region)
    factors = (
        list(term.args[0].args if term.args[0].op == "mul" else term.args[:1]) if term.op == "sum" else []
    )
    inner = next((factor for factor in factors if factor.op == "sum"), None)
    if inner is None:
        raise Rejected(f"{term} is not a double sum")
    factors.remove(inner)
    k, j = (_new_variable(name, goal) for name in (step["inner"], step["outer"]))
    if k == j or {k, j} & term.free:
        raise Rejected("the indices need names of their own")
    rest, inner = (substitute(part, {term.args[1].value: sym(k)}) for part in (mul(*factors), inner))
    with_j, with_k = goal.region.with_variable(j), goal.region.with_variable(k)
    new = [read_integer(step[key], goal.region) for key in ("from", "to")]
    new += [read_integer(step[key], with_j) for key in ("inner_from", "inner_to")]
    old = [Normaliser(goal.region).polynomial(limit) for limit in term.args[2:]]
    old += [as_polynomial(limit) if limit.free <= with_k.variables else None for limit in inner.args[2:]]
    if inner.op != "sum" or None in old:
        raise Rejected("the limits are not polynomials")
    before, after = (
        [
            (Polynomial.of(name) - limit) * sign
            for name, limit, sign in zip(names, ends, (1, -1, 1, -1), strict=True)
            if limit
        ]
        for names, ends in (((k, k, j, j), old), ((j, j, k, k), new))
    )
    for known, needed in ((before, after), (after, before)):
        for constraint in needed:
            _require(with_j.with_variable(k).where(*known), constraint, "the exchange")
    swapped = call("sum", mul(rest, body_at(inner, sym(j))), sym(k), *new[2:])
    return [_exchange(goal, term, call("sum", swapped, sym(j), *new[:2]))]


def _telescope(goal: Goal, step: Step) -> list[Goal]:
    """If sum_i c_i T_i(k) = G(k+1) - G(k) from `from` to `to`, subtract the sum of that over k.

    The first goal left is that identity. The second holds the boundary terms: G at both ends, and
    the terms by which the sums of the goal differ from the sums over this range.
    """
    region, name = goal.region, _new_variable(step["index"], goal)
    low, high, k = read_integer(step["from"], region), read_integer(step["to"], region), Polynomial.of(name)
    _require(region, high - low + 1, "telescoping")
    inner = region.with_variable(name).where(k - low, high - k)
    antidifference = read_defined(
        step["antidifference"], region.with_variable(name).where(k - low, high + 1 - k)
    )

    def at(index: Operand) -> Term:
        return substitute(antidifference, {name: index})

    termwise, summed = [sub(antidifference, at(k + 1))], [sub(at(low), at(high + 1))]
    for part in step["summands"]:
        weight, summand = read_defined(part["times"], region), read_defined(part["term"], inner)
        if name in weight.free:
            raise Rejected("a weight depends on the index")
        termwise.append(mul(weight, summand))
        summed.append(mul(weight, call("sum", summand, k, low, high)))
    return [Goal(add(*termwise), inner), replace(goal, expression=sub(goal.expression, add(*summed)))]


def _lemma(goal: Goal, step: Step) -> list[Goal]:
    """Prove a statement on a region of its own, and keep it as a fact."""
    region = Region(goal.region.variables | {_new_variable(name, goal) for name in step["integers"]})
    region = region.where(*[read_polynomial(text, region) for text in step["where"]])
    statement = read_defined(step["statement"], region)
    return [Goal(statement, region), replace(goal, facts=(*goal.facts, Fact(statement, region)))]


def _induct(goal: Goal, step: Step) -> list[Goal]:
    """Strong induction: assume the goal at every point of its region that has a smaller measure."""
    measure = read_integer(step["on"], goal.region)
    _require(goal.region, measure, "the induction")
    # An outer hypothesis belongs to one point, and this induction ranges over many, so it is dropped.
    closed = tuple(fact for fact in goal.facts if fact.measure is None)
    return [replace(goal, facts=(*closed, Fact(goal.expression, goal.region, measure, measure)))]


def _combine(goal: Goal, step: Step) -> list[Goal]:
    """Multiply the goal by something nonzero, and subtract multiples of instances of facts."""
    scale = read_defined(step["scale"], goal.region)
    require_nonzero(scale, goal.region)
    expression = mul(scale, goal.expression)
    for instance in step["instances"]:
        position = instance["fact"]
        if type(position) is not int or not 0 <= position < len(goal.facts):
            raise Rejected("there is no such fact")
        fact = goal.facts[position]
        values = {name: read_integer(instance["at"][name], goal.region) for name in fact.region.variables}
        if (fact.expression.free - fact.region.variables) & goal.region.variables:
            raise Rejected("an indeterminate of the fact is an integer variable here")
        for constraint in fact.region.constraints:
            _require(goal.region, constraint.substitute(values), "the use of a fact")
        if fact.measure is not None and fact.level is not None:
            _require(
                goal.region, fact.level - fact.measure.substitute(values) - 1, "the induction hypothesis"
            )
        weight = read_defined(instance["times"], goal.region)
        expression = sub(expression, mul(weight, substitute(fact.expression, values)))
    return [replace(goal, expression=expression)]


RULES: dict[str, Callable[[Goal, Step], list[Goal]]] = {
    "empty": _empty,
    "zero": _zero,
    "evaluate": _evaluate,
    "simplify": _simplify,
    "split": _split,
    "residues": _residues,
    "substitute": _substitute,
    "unfold": _unfold,
    "formula": _formula,
    "replace": _replace,
    "cut": _cut,
    "stride": _stride,
    "reindex": _reindex,
    "swap": _swap,
    "telescope": _telescope,
    "lemma": _lemma,
    "induct": _induct,
    "combine": _combine,
}
