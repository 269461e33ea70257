"""What a goal says, as a relation between two sides."""

from collections.abc import Iterator

from rankcomb.symbolic.algebra import mul, tidy
from rankcomb.symbolic.terms import RANGES, ZERO, Number, Term, mentions


def sides(difference: Term) -> tuple[Term, Term]:
    """The terms with a plus sign, and those with a minus sign. Equal terms are collected first."""
    collected: dict[tuple[str, ...], tuple[Number, list[Term]]] = {}
    for times, factors in _terms(tidy(difference), 1, []):
        key = tuple(sorted(map(repr, factors)))
        earlier, factors = collected.get(key, (0, factors))
        collected[key] = earlier + times, factors
    left, right = (
        [mul(times * sign, *factors) for times, factors in collected.values() if times * sign > 0]
        for sign in (1, -1)
    )
    return _total(left), _total(right)


def _terms(term: Term, times: Number, factors: list[Term]) -> Iterator[tuple[Number, list[Term]]]:
    """The terms of times * factors * term. A bracket is opened only where sums or calls in it may cancel."""
    if term.op == "add":
        for part in term.args:
            yield from _terms(part, times, factors)
        return
    factors = list(factors)
    for factor in term.args if term.op == "mul" else [term]:
        if factor.op == "num":
            times *= factor.value
        else:
            factors.append(factor)
    brackets = [f for f in factors if f.op == "add" and (len(factors) == 1 or mentions(f, "call", *RANGES))]
    if len(brackets) == 1:
        factors.remove(brackets[0])
        yield from _terms(brackets[0], times, factors)
    else:
        yield times, factors


def _total(terms: list[Term]) -> Term:
    return Term("add", *terms) if len(terms) > 1 else terms[0] if terms else ZERO
