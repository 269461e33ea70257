"""Steps that guess the value of a sum that the goal does not state, and then prove it."""

from functools import partial

from rankcomb.prover.kernel.goals import Goal
from rankcomb.prover.kernel.ranges import body_at
from rankcomb.prover.search.objects.calls import outer_parts
from rankcomb.prover.search.objects.summands import Summand, as_parts, rewritten, summands_of
from rankcomb.prover.search.sum_tactics import swap_order
from rankcomb.prover.search.tactics import Proof, Stuck, Tactic
from rankcomb.prover.summation.fitting import fitted
from rankcomb.symbolic.algebra import add, call, mul, sub
from rankcomb.symbolic.polynomial import as_polynomial
from rankcomb.symbolic.terms import ONE, ZERO, Term, mentions, rewrite

MAX_OVERHANG = 3


def inner_sums(summand: Summand) -> list[Term]:
    parts = outer_parts(summand.body) if summand.term.op == "sum" else ()
    return [part for part in parts if part.op == "sum" and mentions(part, "call")]


def _with(summand: Summand, inner: Term, value: Term) -> Term:
    return rewrite(summand.body, lambda part: value if part == inner else part)


def _with_formula(summand: Summand, inner: Term) -> Term | None:
    """A recursion leaves out the last term of its sum, so the sum is tried with one more too."""
    body, index, low, high = inner.args
    factors = body.args if body.op == "mul" else [body]
    own = call("sum", mul(*[part for part in factors if index.value in part.free]), index, low, high)
    longer = own.with_args([*own.args[:3], add(high, 1)])
    for term, surplus in ((own, ZERO), (longer, body_at(own, add(high, 1)))):
        if (formula := fitted(term, summand.region)) is not None and not mentions(formula, "sum"):
            outside = [part for part in factors if index.value not in part.free]
            return _with(summand, inner, mul(*outside, sub(formula, surplus)))
    return None


def by_inner_value(goal: Goal, solve: Tactic) -> Proof:
    """Put a fitted formula for an inner sum over defined functions."""
    for summand in summands_of(goal):
        for inner in inner_sums(summand):
            if proof := rewritten(goal, summand, partial(_with_formula, summand, inner), solve, solve):
                return proof
    raise Stuck("no inner sum has a formula")


def by_inner_value_swapped(goal: Goal, summand: Summand, solve: Tactic, again: Tactic) -> Proof | None:
    """The same in the other order. A trapezium of indices is first cut down to a triangle."""
    if proof := swap_order(goal, summand.term, partial(by_inner_value, solve=solve), anyway=True):
        return proof
    inner = inner_sums(summand)[0]
    body, index, low, high = inner.args
    length = as_polynomial(sub(high, low))
    overhang = None if length is None else length.substitute({summand.index: summand.low})
    if overhang is None or overhang.degree or not 0 < overhang.constant <= MAX_OVERHANG:
        return None
    ends = [(low, add(low, overhang - 1)), (add(low, overhang), high)]
    parts = [(ONE, _with(summand, inner, call("sum", body, index, *pair))) for pair in ends]
    return as_parts(goal, summand, parts, solve, again)
