"""The normal form of a sum or product: written out if short, else an atom and the terms at its ends."""

from rankcomb.prover.kernel.normal.forms import Atom, Form, Range
from rankcomb.prover.kernel.normal.interface import Context
from rankcomb.prover.kernel.refusals import MayFail
from rankcomb.symbolic.algebra import Operand, add, body_fingerprint, mul, power, substitute
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import Term, mentions

MAX_WRITTEN_OUT = 64


def body_at(term: Term, index: Operand) -> Term:
    return substitute(term.args[0], {term.args[1].value: index})


def sum_or_product(context: Context, term: Term) -> Form | None:
    low, high = context.integer(term.args[2]), context.integer(term.args[3])
    if low is None or high is None:
        return None
    join = add if term.op == "sum" else mul
    count = high - low + 1
    if context.region.holds(-count) or not context.region.decide(count):
        return context.form(join())
    if not count.degree and count.constant <= MAX_WRITTEN_OUT:
        return context.form(join(*[body_at(term, low + j) for j in range(int(count.constant))]))
    if term.op == "product" and term.args[1].value not in term.args[0].free:
        # The factor need be defined only where there is one.
        return context.form(power(term.args[0], count) if context.region.decide(count - 1) else mul())
    new = Range(term, body_fingerprint(term), low, high)
    for atom in list(context.atoms):
        if isinstance(atom.meaning, Range) and atom.meaning.body == new.body:
            relate = _related_sum if term.op == "sum" else _related_product
            if (form := relate(context, atom, atom.meaning, new)) is not None:
                return form
    return Form.of(context.atom(new))


def _between(
    context: Context, term: Term, old: Polynomial, new: Polynomial, nonzero: bool = False
) -> list[Term] | None:
    """The terms whose index is above one of two limits and at most the other, if few and all defined."""
    gap = new - old
    if gap.degree or abs(int(gap.constant)) > MAX_WRITTEN_OUT:
        return None
    start = old if gap.constant > 0 else new
    indices = [start + j + 1 for j in range(abs(int(gap.constant)))]
    if indices:
        try:
            ends = term.with_args([*term.args[:2], indices[0].term(), indices[-1].term()])
            context.require(ends)
            if nonzero:
                context.require(ends, nonzero=True)
        except MayFail:
            return None
    return [body_at(term, index) for index in indices]


def _related_sum(context: Context, atom: Atom, old: Range, new: Range) -> Form | None:
    above = _between(context, new.term, old.high, new.high)
    below = None if above is None else _between(context, new.term, old.low - 1, new.low - 1)
    if above is None or below is None:
        return None
    upper_sign = 1 if (new.high - old.high).constant > 0 else -1
    lower_sign = 1 if (new.low - old.low).constant < 0 else -1
    return Form.of(atom) + context.form(add(mul(upper_sign, add(*above)), mul(lower_sign, add(*below))))


def _overlapping_product(context: Context, atom: Atom, old: Range, new: Range) -> Form | None:
    """As for sums, which needs the factors at the ends to be nonzero."""
    result = Form.of(atom)
    for start, end in ((old.high, new.high), (new.low - 1, old.low - 1)):
        factors = _between(context, new.term, start, end, nonzero=True)
        if factors is None:
            return None
        result *= context.form(power(mul(*factors), 1 if (end - start).constant > 0 else -1))
    return result


def _related_product(context: Context, atom: Atom, old: Range, new: Range) -> Form | None:
    if old.low != new.low and mentions(new.term, "entry", "call"):
        return _overlapping_product(context, atom, old, new)
    # With one lower limit, the shortest of these products is a factor of them all, whatever vanishes.
    factors = _between(context, old.term, old.high, new.high) if old.low == new.low else None
    if factors is None:
        return None
    extra = context.form(mul(*factors))
    if (new.high - old.high).constant >= 0:
        return Form.of(atom) * extra
    return Form.of(atom) * extra**-1 if len(extra.terms) == 1 else None
