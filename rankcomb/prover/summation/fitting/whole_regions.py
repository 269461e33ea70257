"""A fitted formula for a whole region, or the case that parts the points where it holds from the others."""

import contextlib
import itertools
from functools import lru_cache

from rankcomb.prover.kernel.certificate_terms import current_vocabulary
from rankcomb.prover.kernel.field import constant
from rankcomb.prover.kernel.normal import require_defined
from rankcomb.prover.kernel.refusals import NeedsCase, Rejected, Sign
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.points import Point, is_nonzero_at, region_points
from rankcomb.prover.summation.fitting.additive import coefficients_over, fitted_sum
from rankcomb.prover.summation.fitting.hints import hints_for
from rankcomb.prover.summation.fitting.multiplicative import fitted_product
from rankcomb.prover.summation.fitting.sampling import SPARE_EQUATIONS, Samples, Spent
from rankcomb.prover.summation.linear_algebra import primitive_scale
from rankcomb.prover.summation.rebuilding import ratio_term
from rankcomb.prover.summation.spellings import shortest
from rankcomb.symbolic.algebra import sub, substitute
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import ONE, ZERO, Term
from rankcomb.symbolic.vocabulary import Vocabulary

POINTS = {0: (50,), 1: (34, 80), 2: (90, 200), 3: (160,)}  # in each round, by the number of variables
MAX_ORDER = 6
POINTS_TO_FIT = 80


def fitted(term: Term, region: Region, is_thorough: bool = False) -> Term | None:
    """A formula with the values of `term`. May ask for a case."""
    counts = _rounds(term, region)[: None if is_thorough else 1]
    rounds = (_formula(term, region, count, current_vocabulary()) for count in counts)
    if (found := next(filter(None, rounds), None)) is None:
        return None
    formula, samples = found
    formula = shortest(formula, region, term)
    points = itertools.islice(region_points(region), POINTS_TO_FIT)
    if misses := [point for point in points if is_nonzero_at(sub(term, formula), point)]:
        if case := _parting(samples, misses, region):
            raise NeedsCase(case)
        return None
    require_defined(formula, region)
    return formula


def _rounds(term: Term, region: Region) -> tuple[int, ...]:
    has_sequences = current_vocabulary().integer_sequences or any(name.endswith("[]") for name in term.free)
    return () if has_sequences else POINTS.get(len(term.free & region.variables), ())


@lru_cache(maxsize=256)
def _formula(term: Term, region: Region, count: int, vocabulary: Vocabulary) -> tuple[Term, Samples] | None:
    """The `vocabulary` is the current one, and here only as part of the key."""
    with contextlib.suppress(Rejected, Spent):
        samples = Samples(term, region, count)
        if not samples.names:
            return ratio_term(samples.exact(term, {}), samples.field), samples
        if len(samples.points) <= SPARE_EQUATIONS:
            return (ZERO, samples) if len(samples.zeros) > count else None
        if formula := fitted_product(samples) or fitted_sum(samples, hints_for(term, region)):
            return formula, samples
    return None


def fitted_recurrence(term: Term, region: Region, name: str) -> tuple[list[Term], Term] | None:
    """Weights for `term` at n, n + 1, ..., and the polynomial that their sum seems to be for large n."""
    shifts = [substitute(term, {name: Polynomial.of(name) + j}) for j in range(MAX_ORDER + 1)]
    for count in _rounds(term, region):
        with contextlib.suppress(Rejected, Spent):
            samples = Samples(term, region, count)
            for order in range(1, MAX_ORDER + 1) if len(samples.points) > SPARE_EQUATIONS else ():
                if found := coefficients_over(samples, [ONE, *shifts[1 : order + 1]]):
                    ratios = [found.get(part, constant(0)) for part in (*shifts[order::-1], ONE)]
                    if ratios[0]:
                        scale = primitive_scale(ratios)
                        weights = [ratio_term(ratio * scale, samples.field) for ratio in ratios[-2::-1]]
                        return weights, ratio_term(-ratios[-1] * scale, samples.field)
    return None


def _parting(samples: Samples, misses: list[Point], region: Region) -> Sign | None:
    """A half-plane with all the points of the fit, and as few of the misses as may be."""
    hits, options = samples.points or samples.zeros, []
    forms = [*region.constraints, *samples.linear_forms((0, 1, -1, 2, -2))]
    for form in (form for form in forms if hits and form.variables <= set(samples.names)):
        least = min(form.at(point) for point in hits)
        if below := [form.at(point) for point in misses if form.at(point) < least]:
            options.append((len(below), form - max(below) - 1))
    return Sign(max(options, key=lambda option: option[0])[1]) if options else None
