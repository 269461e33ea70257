"""A sum with a polynomial weight, as a combination of sums without one.

Written as j(j-1) + j, the weight j^2 is absorbed by a 1/j! in the summand. The parts have recurrences with
linear factors, where the sum as a whole has a leading coefficient whose zeros are out of reach.
"""

import math

from flint import fmpz_mpoly

from rankcomb.prover.kernel.field import Ratio, constant, factor
from rankcomb.prover.kernel.normal import Form, Ladder, Normaliser, body_at, require_defined
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.summation.gosper import coefficients
from rankcomb.prover.summation.rebuilding import ratio_term, rebuild
from rankcomb.prover.summation.telescoping import Recurrence, between, limits
from rankcomb.symbolic.algebra import call, mul
from rankcomb.symbolic.polynomial import as_polynomial
from rankcomb.symbolic.terms import Term, subterms, sym


def absorbed_parts(known: Recurrence, term: Term, region: Region) -> dict[Term, Term]:
    """The parts of the sum `term`, each with its multiplier; none if its recurrence `known` will do."""
    factors = [as_polynomial(part) for part in subterms(known.telescoping.weights[0]) if part.op == "add"]
    if not any(p and p.degree > 1 and p.variables <= region.variables for p in factors):
        return {}
    try:
        parts = _parts(term, region, known.telescoping.index)
        for part, weight in parts.items():
            require_defined(mul(weight, part), region)
    except Rejected:
        return {}
    return parts if len(parts) > 1 else {}


def _parts(term: Term, region: Region, index: str) -> dict[Term, Term]:
    ends = limits(term, region)
    assert ends is not None
    normaliser = Normaliser(between(region, index, *ends))
    form, field = normaliser.form(body_at(term, sym(index))), normaliser.field
    if len(form.terms) != 1:
        return {}
    ((atoms, ratio),) = form.terms.items()
    plain = [
        Ratio(part) ** times
        for part, times in factor(ratio.num)[1]
        if all(variable.base is None or variable.integer != index for variable in field.used(part))
    ]
    polynomial, generator = math.prod(plain, start=constant(1)), field.variable(None, index).num
    below = [a.meaning for a, e in atoms if e < 0 and isinstance(a.meaning, Ladder) and not a.meaning.base]
    splits = [_in_rungs(polynomial, ladder, generator) for ladder in below]
    bodies = {
        rebuild(Form({atoms: rungs * ratio / polynomial}), normaliser): ratio_term(weight, field)
        for weight, rungs in min(filter(None, splits), key=len, default=[])
    }
    return {call("sum", body, sym(index), *ends): weight for body, weight in bodies.items()}


def _in_rungs(rest: Ratio, ladder: Ladder, index: fmpz_mpoly) -> list[tuple[Ratio, Ratio]]:
    """A polynomial as multiples, free of the index, of the products of the rungs just below a ladder."""
    rung = coefficients(ladder.argument.num, index)
    if len(rung) != 2 or not rung[1].is_constant() or not ladder.argument.den.is_constant():
        return []
    parts = []
    while rest:
        *lower, top = coefficients(rest.num, index)
        rungs = ladder.climb(-len(lower)) ** -1
        weight = Ratio(top, rest.den) / Ratio(coefficients(rungs.num, index)[-1], rungs.den)
        parts.append((weight, rungs))
        rest -= weight * rungs
    return parts
