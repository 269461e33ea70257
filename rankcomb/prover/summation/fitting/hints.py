"""The hypergeometric terms that a formula is likely to hold, from the shape of what it is sought for."""

import contextlib
from collections.abc import Iterator

from rankcomb.prover.kernel.normal import body_at
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.summation.closed_sums import close_ranges
from rankcomb.prover.summation.rebuilding import simplified
from rankcomb.prover.summation.telescoping import THIN
from rankcomb.symbolic.algebra import call, mul, tidy
from rankcomb.symbolic.terms import ONE, RANGES, ZERO, Term, mentions, rewrite


def hints_for(term: Term, region: Region) -> list[Term]:
    far = region.where(*[constraint - THIN for constraint in region.constraints])
    hints = []
    for value in _skeletons(term, far):
        value = simplified(value, far)
        for part in value.args if value.op == "add" else [value]:
            factors = part.args if part.op == "mul" else [part]
            hints.append(mul(*[factor for factor in factors if not _is_rational(factor)]))
    return [hint for hint in dict.fromkeys(hints) if hint != ONE and not mentions(hint, "If", *RANGES)]


def _skeletons(term: Term, region: Region) -> Iterator[Term]:
    """Terms whose hypergeometric parts may stand in the answer.

    They are a sum's value and last term, and a function's body, without the calls and inner sums of each.
    """
    if term.op == "call":
        yield rewrite(term.value.at(term.value.body, term), lambda part: ZERO if part.op == "call" else part)
    elif term.op == "sum":
        body = rewrite(term.args[0], lambda part: ONE if part.op in ("call", "sum") else part)
        plain, closed = call("sum", tidy(body), *term.args[1:]), ONE
        if body != term.args[0]:
            with contextlib.suppress(Rejected):
                closed = close_ranges(plain, region)
        yield from (closed, body_at(plain, term.args[3]))
    elif term.op != "product":
        for arg in term.args:
            yield from _skeletons(arg, region)


def _is_rational(term: Term) -> bool:
    if term.op == "pow":
        return term.args[1].is_integer and _is_rational(term.args[0])
    return term.op in ("num", "sym", "add", "mul") and all(map(_is_rational, term.args))
