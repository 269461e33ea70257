"""A coefficient as a finite sum of binomials: each factor expanded by the binomial series."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from rankcomb.counting.costs import HUGE, rates
from rankcomb.derive.factorizations import Factorization, SeriesFactor, factorizations
from rankcomb.derive.inputs import Expression, Variable, read_gf
from rankcomb.derive.monomials import never_negative
from rankcomb.display import as_html, as_text
from rankcomb.errors import UnsupportedError
from rankcomb.limits import require_within_limit
from rankcomb.symbolic.face import Mod, Sum, binomial, sympy_text

MOST_ROWS_SHOWN = 60


class _Choice(NamedTuple):
    """How often the term multiple · a^exponent of a factor is taken."""

    index: sp.Symbol
    multiple: sp.Expr
    exponent: sp.Expr
    factor: int


def binomial_sum(part: Factorization, place: sp.Expr, taken: set[sp.Symbol]) -> sp.Expr:
    """The coefficient of a^place in the product of the factors. The indices avoid the names `taken`."""
    choices = _choices(part.factors, taken)
    solved = _solved_choice(choices, part.factors)
    summed = [choice for choice in choices if choice is not solved]
    rest = place - sp.Add(*(choice.exponent * choice.index for choice in summed))
    counts = [(choice, choice.index) for choice in summed]
    if solved is None:
        term = sp.KroneckerDelta(rest, 0)
    elif solved.exponent == 1:
        term, counts = sp.S.One, [*counts, (solved, rest)]
    else:
        term = sp.KroneckerDelta(Mod(rest, solved.exponent), 0)
        counts.append((solved, sp.floor(rest / solved.exponent)))
    powers = [factor.power for factor in part.factors]
    for choice, count in counts:
        term *= _series_term(powers[choice.factor], choice.multiple, count)
        powers[choice.factor] -= count
    # A negative exponent makes room for the others, unless the product is then 0 anyway.
    harmless = not part.requires and all(
        len(factor.terms) == 1 and factor.terms[0][0] == -1 for factor in part.factors
    )
    room = place
    for choice in choices:
        if not never_negative(choice.exponent) and not (
            harmless and _passes_zero(choice, choices, part.factors)
        ):
            room += part.factors[choice.factor].power * sp.Max(0, -choice.exponent)
    limits = [
        (choice.index, 0, power if never_negative(power) else sp.floor(room / choice.exponent))
        for choice in summed
        for power in [part.factors[choice.factor].power]
    ]
    term = sp.Mul(*(base**power for base, power in (part.constant * term).as_powers_dict().items()))
    return Sum(term, *reversed(limits)) if limits else term


def _passes_zero(choice: _Choice, choices: list[_Choice], factors: tuple[SeriesFactor, ...]) -> bool:
    """Whether some factor is 1 - a^0 whenever this exponent is negative, as in f(n, k) for n < k."""
    exponents = {
        other.exponent for other in choices if factors[other.factor].power == factors[choice.factor].power
    }
    exponent = choice.exponent
    while not never_negative(exponent):
        exponent += 1
        if exponent not in exponents:
            return False
    return True


def _choices(factors: tuple[SeriesFactor, ...], taken: set[sp.Symbol]) -> list[_Choice]:
    """Indices x1, x2, ... for the finite expansions and z1, z2, ... for the infinite."""
    names = {symbol.name for symbol in taken}
    choices = []
    for position, factor in enumerate(factors):
        letter = "x" if never_negative(factor.power) else "z"
        for c, e in factor.terms:
            name = next(name for i in range(1, len(names) + 2) if (name := f"{letter}{i}") not in names)
            names.add(name)
            choices.append(_Choice(sp.Symbol(name), c, e, position))
    return choices


def _solved_choice(choices: list[_Choice], factors: tuple[SeriesFactor, ...]) -> _Choice | None:
    """The index to solve for instead of summing: that with the longest range."""
    candidates = [choice for choice in choices if choice.exponent.is_Integer and choice.exponent > 0]
    return min(candidates, key=lambda c: (c.exponent, never_negative(factors[c.factor].power)), default=None)


def _series_term(power: sp.Expr, multiple: sp.Expr, count: sp.Expr) -> sp.Expr:
    """The term with (multiple · y)^count in (1 + multiple · y)^power, at y = 1; 0 for a negative count."""
    if never_negative(-power) and power != 0:
        return (-multiple) ** count * binomial(count - power - 1, count)
    top, bottom = sp.fraction(multiple)
    return top**count * bottom ** (-count) * binomial(power, count)


class SearchTerm(NamedTuple):
    counts: tuple[int, ...]
    value: sp.Rational


@dataclass(frozen=True, repr=False)
class SearchListing:
    """The terms that make up one coefficient.

    A term takes a power of the variable from each of `factors`: `counts` says which, one for each of
    `indices`, and they satisfy `equation`. `total` is the coefficient.
    """

    factors: list[sp.Expr]
    indices: list[sp.Symbol]
    equation: sp.Eq
    terms: list[SearchTerm]

    @property
    def total(self) -> sp.Rational:
        return sp.Add(*(term.value for term in self.terms))

    def _rows(self) -> list[list[str]]:
        rows = [[*map(str, term.counts), sympy_text(term.value)] for term in self.terms[:MOST_ROWS_SHOWN]]
        blank = [""] * len(self.indices)
        if hidden := len(self.terms) - len(rows):
            rows.append([*blank, f"({hidden} more)"])
        return [[*map(str, self.indices), "term"], *rows, [*blank, f"total {sympy_text(self.total)}"]]

    def _heading(self) -> str:
        legend = ", ".join(map("{} from {}".format, self.indices, map(sympy_text, self.factors)))
        return f"{sympy_text(self.equation.lhs)} = {sympy_text(self.equation.rhs)}\n{legend}"

    def __repr__(self) -> str:
        return as_text(self._heading(), self._rows())

    def _repr_html_(self) -> str:
        return as_html(self._heading(), self._rows())


def search_terms(gf: Expression, a: Variable, t: Expression) -> SearchListing:
    """Every term of Özkan's search for the coefficient of a^t in f(n, k, a)^R, with numbers for n, k, R, t.

    Any product of powers of binomials 1 + c a^e may stand for f.

    >>> search_terms("f(6, 2, a)", "a", 8)
    8 = 5*x1 + 6*x2 + z1 + 2*z2 + 3
    x1 from 1 - a**5, x2 from 1 - a**6, z1 from 1/(1 - a), z2 from 1/(1 - a**2)
    x1  x2  z1  z2     term
     0   0   1   2        1
     0   0   3   1        1
     0   0   5   0        1
     1   0   0   0       -1
                    total 2
    """
    series, variable, exponent = read_gf(gf, a, t=t)
    numeric = series.free_symbols <= {variable} and exponent.is_Integer
    parts = factorizations(series, variable) if numeric else []
    if len(parts) != 1 or any(len(factor.terms) > 1 for factor in parts[0].factors):
        raise UnsupportedError(
            "the search lists a coefficient of one product of powers of binomials that is not 0, such as "
            "f(6, 2, a)^3, with integers for t and all parameters. "
            'For symbols, use coefficient(..., form="sum")'
        )
    (part,) = parts
    choices, place = _choices(part.factors, {variable}), int(exponent - part.shift)
    sizes = [(int(c.exponent), int(part.factors[c.factor].power)) for c in choices]
    ranges = sorted(min(max(place, 0) // e, power if power > 0 else HUGE) + 1 for e, power in sizes)
    visited = min(math.prod(ranges[:-1]), HUGE) / math.factorial(min(sum(p < 0 for _, p in sizes[1:]), 20))
    require_within_limit(
        "listing the terms of this search",
        seconds=visited * rates.SEARCH_TERM_SECONDS,
        gigabytes=visited * rates.SEARCH_TERM_BYTES / rates.GIGABYTE,
    )
    # The longest range goes last, where it is solved for.
    order = sorted(range(len(sizes)), key=lambda i: (-sizes[i][0], -sizes[i][1]))
    terms = []
    for solution in _solutions([sizes[i] for i in order], place):
        counts = tuple(count for _, count in sorted(zip(order, solution, strict=True)))
        values = map(_series_term, (f.power for f in part.factors), (c.multiple for c in choices), counts)
        terms.append(SearchTerm(counts, part.constant * sp.Mul(*values)))
    equation = sp.Eq(exponent, part.shift + sum(c.exponent * c.index for c in choices), evaluate=False)
    return SearchListing(
        [f.expr(variable) for f in part.factors], [c.index for c in choices], equation, sorted(terms)
    )


def _solutions(sizes: list[tuple[int, int]], place: int) -> Iterator[tuple[int, ...]]:
    """Counts with Σ exponent · count = place, none above its power where that is positive."""
    waiting: list[tuple[tuple[int, ...], int]] = [((), place)] if place >= 0 else []
    while waiting:
        counts, rest = waiting.pop()
        if rest == 0:
            yield counts + (0,) * (len(sizes) - len(counts))
        elif len(counts) < len(sizes):
            exponent, power = sizes[len(counts)]
            most = min(rest // exponent, power) if power > 0 else rest // exponent
            least = most if len(counts) == len(sizes) - 1 else 0
            waiting += [((*counts, count), rest - count * exponent) for count in range(least, most + 1)]
