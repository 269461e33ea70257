"""Rules for sums: parting them, changing their indices, and telescoping."""

from dataclasses import replace

from rankcomb.prover.kernel.certificate_terms import read_defined, read_integer
from rankcomb.prover.kernel.goals import IS_NONNEGATIVE, IS_POSITIVE, Goal
from rankcomb.prover.kernel.normal import Normaliser, body_at
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.rules.steps import (
    Step,
    exchange,
    inherited,
    modulus_of,
    new_variable,
    require,
    side_property,
)
from rankcomb.symbolic.algebra import Operand, add, call, div, mul, sub, substitute
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import RANGES, Term, fresh_name, sym


def _range_parts(goal: Goal, step: Step, kinds: tuple[str, ...] = ("sum",)) -> tuple[Term, Term, Term, Term]:
    """A sum or product, an index that is free nowhere else, and the two limits."""
    term = read_defined(step["sum"], goal.region)
    if term.op not in kinds:
        raise Rejected(f"{term} is not a sum")
    return term, sym(fresh_name(goal.names | term.free, term.args[1].value)), term.args[2], term.args[3]


def cut(goal: Goal, step: Step) -> list[Goal]:
    """Part a sum or product into the terms before an index and those from it on."""
    term, index, low, high = _range_parts(goal, step, RANGES)
    at = read_integer(step["at"], goal.region)
    for gap in (sub(at, low), sub(add(high, 1), at)):
        polynomial = Normaliser(goal.region).polynomial(gap)
        if polynomial is None:
            raise Rejected("the limits are not polynomials")
        require(goal.region, polynomial, "the cut")
    body = body_at(term, index)
    parts = call(term.op, body, index, low, at - 1), call(term.op, body, index, at, high)
    return [exchange(goal, term, add(*parts) if term.op == "sum" else mul(*parts))]


def stride(goal: Goal, step: Step) -> list[Goal]:
    """Part a sum by the remainder of its index."""
    term, index, low, high = _range_parts(goal, step)
    modulus = modulus_of(step["modulus"])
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
    return [exchange(goal, term, add(*parts))]


def reindex(goal: Goal, step: Step) -> list[Goal]:
    """Put offset + index, or offset - index, for the index of a sum or product."""
    term, index, low, high = _range_parts(goal, step, RANGES)
    offset = read_integer(step["offset"], goal.region)
    if step["reverse"] is True:
        new = call(term.op, body_at(term, sub(offset, index)), index, sub(offset, high), sub(offset, low))
    else:
        new = call(term.op, body_at(term, add(index, offset)), index, sub(low, offset), sub(high, offset))
    return [exchange(goal, term, new)]


def swap(goal: Goal, step: Step) -> list[Goal]:
    """Exchange the order of a double sum, given the new limits. Both orders must cover the same points."""
    term = read_defined(step["sum"], goal.region)
    factors = (
        list(term.args[0].args if term.args[0].op == "mul" else term.args[:1]) if term.op == "sum" else []
    )
    inner = next((factor for factor in factors if factor.op == "sum"), None)
    if inner is None:
        raise Rejected(f"{term} is not a double sum")
    factors.remove(inner)
    k, j = (new_variable(name, goal) for name in (step["inner"], step["outer"]))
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
            require(with_j.with_variable(k).where(*known), constraint, "the exchange")
    swapped = call("sum", mul(rest, body_at(inner, sym(j))), sym(k), *new[2:])
    return [exchange(goal, term, call("sum", swapped, sym(j), *new[:2]))]


def telescope(goal: Goal, step: Step) -> list[Goal]:
    """If sum_i c_i T_i(k) = G(k+1) - G(k) from `from` to `to`, subtract the sum of that over k.

    The first goal left is that identity. The second holds the boundary terms: G at both ends, and
    the terms by which the sums of the goal differ from the sums over this range. For an inequality,
    it is enough that the identity's left side is the larger; for an integer, that the gap is one too.
    """
    region, name = goal.region, new_variable(step["index"], goal)
    low, high, k = read_integer(step["from"], region), read_integer(step["to"], region), Polynomial.of(name)
    require(region, high - low + 1, "telescoping")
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
    shows = side_property(step, IS_NONNEGATIVE if goal.shows == IS_POSITIVE else goal.shows)
    return [
        Goal(add(*termwise), inner, inherited(goal, step), shows),
        replace(goal, expression=sub(goal.expression, add(*summed))),
    ]
