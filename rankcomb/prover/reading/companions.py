"""Formulas for the companions that moments and coefficients bring.

They are guesses, to be proved as lemmas.
"""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_poly

from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.points import is_nonzero_at, shared_evaluator
from rankcomb.symbolic.algebra import add, call, div, mul, power, sub, substitute
from rankcomb.symbolic.parser import Head
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import ONE, ZERO, Term, num, sym
from rankcomb.symbolic.vocabulary import Function, Vocabulary

MAX_DEGREE = 24
MAX_ARGUMENTS = 3
MAX_PARTS = 5
SUBSET_COUNTS = "f_a_coefficient"

Guess = tuple[Term, list[Polynomial]]  # an equation, and where it holds


def guesses(vocabulary: Vocabulary) -> Iterator[Guess]:
    """Each rests only on those before it."""
    for function in sorted(vocabulary.functions, key=lambda f: f.name):
        if order := re.fullmatch(r"(.*_power_sum)([0-9])", function.name):
            with contextlib.suppress(Rejected, KeyError):
                yield from _power_sum(
                    function, vocabulary.function(f"{order[1]}0", function.arity), int(order[2])
                )
        elif parts := re.fullmatch(r"partitions([0-9])", function.name):
            with contextlib.suppress(Rejected, KeyError):
                yield from _subset_counts(vocabulary.function(SUBSET_COUNTS, 3), function, int(parts[1]))


@lru_cache(maxsize=64)
def _power_sum(function: Function, total: Function, order: int) -> list[Guess]:
    """The total in closed form, or as it is, times a polynomial; perhaps over a power of an argument."""
    names = function.symbols
    if "x" in function.kinds or function.sequences or not 0 < len(names) <= MAX_ARGUMENTS:
        return []
    base, change = next(
        ((term, c) for term, c in _totals(names) if _fits(total.head, term, names, c)), (total.head, {})
    )
    for divisor in [ONE, *[power(sym(name), order) for name in names]] if base != function.head else []:
        if (factor := _interpolated(div(mul(function.head, divisor), base), names, change)) is not None:
            formula = div(mul(base, factor), divisor)
            least = [Polynomial.of(name) - int(name in divisor.free) for name in names]
            small = [
                dict(zip(names, point, strict=True))
                for point in itertools.product(range(-1, 4), repeat=len(names))
            ]
            for sides in [least[:1], least, *[[*least, side - 1] for side in least]]:
                points = [point for point in small if all(side.at(point) >= 0 for side in sides)]
                if not any(is_nonzero_at(sub(function.head, formula), point) for point in points):
                    return [(Term("=", function.head, formula), sides)]
    return []


def _totals(names: Sequence[str]) -> Iterator[tuple[Term, dict[str, Polynomial]]]:
    """Counts of arrangements, each with a change of variable that makes it positive at positive points."""
    for x, y in itertools.permutations(map(Polynomial.of, names), 2):
        yield call("binomial", x, y), {repr(x): x + y}
        yield from ((call("binomial", x + y, x), {}), (power(y, x), {}))
    for name in names:
        yield from (
            (term, {})
            for term in (call("factorial", sym(name)), *[power(c, sym(name)) for c in (1, 2, 3, 4)])
        )


def _fits(left: Term, right: Term, names: Sequence[str], change: dict[str, Polynomial]) -> bool:
    points = [
        dict(zip(names, values, strict=True)) for values in itertools.permutations((2, 3, 5, 1), len(names))
    ]
    return not any(is_nonzero_at(substitute(sub(left, right), change), point) for point in points)


def _differences(value: Callable[[int], Fraction]) -> list[Fraction] | None:
    """The forward differences at 1, until two in a row are zero."""
    found: list[Fraction] = []
    while found[-2:] != [0, 0]:
        if (n := len(found)) > MAX_DEGREE + 2:
            return None
        found.append(
            sum(
                (Fraction((-1) ** (n - j) * math.comb(n, j)) * value(1 + j) for j in range(n + 1)),
                Fraction(0),
            )
        )
    return found[:-2]


def _interpolated(term: Term, names: Sequence[str], change: dict[str, Polynomial]) -> Polynomial | None:
    """The polynomial that `term` seems to be, from its values on a box in the changed variables."""
    moved, context = (
        substitute(term, change),
        fmpq_mpoly_ctx.get(tuple(f"v{i}" for i in range(len(names))), "lex"),
    )

    @cache
    def value(*point: int) -> Fraction:
        return Fraction(shared_evaluator().value(moved, dict(zip(names, point, strict=True))))  # type: ignore[arg-type]

    def on_axis(axis: int, x: int) -> Fraction:
        return value(*[x if i == axis else 2 + i for i in range(len(names))])

    degrees = []
    for axis in range(len(names)):
        along = _differences(partial(on_axis, axis))
        if along is None:
            return None
        degrees.append(len(along))

    def newton(fixed: tuple[int, ...]) -> fmpq_mpoly:
        if len(fixed) == len(names):
            return context.constant(fmpq(*value(*fixed).as_integer_ratio()))
        rows, total, basis = (
            [newton((*fixed, 1 + j)) for j in range(degrees[len(fixed)])],
            context.constant(0),
            context.constant(1),
        )
        for j in range(len(rows)):
            total += rows[0] * basis
            rows, basis = (
                [b - a for a, b in itertools.pairwise(rows)],
                basis * (context.gen(len(fixed)) - 1 - j) / (j + 1),
            )
        return total

    found = Polynomial(
        {
            tuple(
                sorted(name for name, times in zip(names, exponents, strict=True) for _ in range(times))
            ): Fraction(int(c.p), int(c.q))
            for exponents, c in newton(()).terms()
        }
    )
    back = {
        n: Polynomial.of(n) + (Polynomial.of(n) - image) / (image.slope(n) or 1)
        for n, image in change.items()
    }
    return found.substitute(back)


def partitions_definition(parts: int) -> tuple[str, tuple[str, ...], Term]:
    """The partitions of t into at most so many parts: 1/(a; a)_k, by its recurrence."""
    name, t = f"partitions{parts}", sym("t")
    earlier = [
        mul(-c, Term("call", sub(t, d), value=Head(name, 1)))
        for d, c in enumerate(_pochhammer(1, parts))
        if d
    ]
    value = add(Term("If", Term("=", t, ZERO), ONE, ZERO), *earlier)
    return name, ("t",), Term("If", Term(">=", t, ZERO), value, ZERO)


def _pochhammer(first: int, last: int) -> list[int]:
    """The coefficients of the product of 1 - a^i."""
    product = math.prod(
        (fmpz_poly([1, *[0] * (i - 1), -1]) for i in range(first, last + 1)), start=fmpz_poly(1)
    )
    return [int(c) for c in product.coeffs()]


def _subset_counts(counts: Function, partitions: Function, most: int) -> Iterator[Guess]:
    """f(n, k) is a short polynomial in a and a^n over (a; a)_k; and partitions are a quasi-polynomial."""
    n, t = Polynomial.of("n"), Polynomial.of("t")
    yield Term("=", counts.head, ZERO), [-Polynomial.of("k") - 1]
    for k in range(most + 1):
        weights: dict[Polynomial, int] = {}
        for chosen, (d, c) in itertools.product(
            itertools.product((0, 1), repeat=k), enumerate(_pochhammer(k + 1, most))
        ):
            place = (
                t
                - k * (k + 1) // 2
                - d
                - sum(((n - i) * taken for i, taken in enumerate(chosen)), Polynomial({}))
            )
            weights[place] = weights.get(place, 0) + c * (-1) ** sum(chosen)
        value = add(*[mul(c, partitions.head.with_args([place.term()])) for place, c in weights.items()])
        yield Term("=", counts.head.with_args([sym("n"), num(k), sym("t")]), value), [n]
    period = math.lcm(*range(1, most + 1))
    classes = [
        _interpolated(partitions.head, ["t"], {"t": t * period + r}) or Polynomial({}) for r in range(period)
    ]
    yield Term("=", partitions.head, ZERO), [-t - 1]
    # The formula vanishes just below 0 too, so the two overlap, and few cases are needed.
    yield Term("=", partitions.head, _by_remainders(classes, t)), [t + most * (most + 1) // 2 - 1]


def _by_remainders(classes: list[Polynomial], t: Polynomial) -> Term:
    """The polynomials of the classes of t as one formula, with a wave for each divisor of the period."""
    waves = []
    for period in (d for d in range(1, len(classes) + 1) if len(classes) % d == 0):
        means = [sum(classes[r::period], Polynomial({})) / (len(classes) // period) for r in range(period)]
        classes = [polynomial - means[r % period] for r, polynomial in enumerate(classes)]
        # floor((t - r)/p) - floor((t - r - 1)/p) is 1 on the class of r, and 0 on the others.
        steps = [call("floor", (t - r) / period) for r in range(period + 1)]
        waves += [mul(mean, sub(steps[r], steps[r + 1]) if period > 1 else 1) for r, mean in enumerate(means)]
    return add(*waves)
