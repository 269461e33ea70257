"""Small polynomials in named integer variables: limits, exponents and conditions."""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, lru_cache, reduce
from operator import mul
from typing import Any

from rankcomb.symbolic.terms import Family, Number, Term, num, sym

Monomial = tuple[str, ...]  # sorted, with a name repeated as often as its degree
MAX_DEGREE = 24
MAX_PRODUCT_TERMS = 20_000
MAX_POWER_BITS = 100_000


class Entry(str):
    """An entry such as c[j + 1] as an unknown of its own. Its text is its name, and follows its indices."""

    family: Family
    indices: tuple["Polynomial", ...]

    def __new__(cls, family: Family, indices: tuple["Polynomial", ...]) -> "Entry":
        entry = super().__new__(cls, f"{family.name}[{', '.join(map(repr, indices))}]")
        entry.family, entry.indices = family, indices
        return entry

    def __reduce__(self) -> tuple[Any, ...]:
        return Entry, (self.family, self.indices)


def unknown_term(name: str) -> Term:
    if isinstance(name, Entry):
        return Term("entry", *[index.term() for index in name.indices], value=name.family)
    return sym(name)


class Polynomial:
    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Mapping[Monomial, Number]) -> None:
        self.terms: dict[Monomial, Number] = {
            monomial: c.numerator if c.denominator == 1 else c for monomial, c in terms.items() if c
        }
        self._hash: int | None = None

    @staticmethod
    def of(value: "Polynomial | Number | str") -> "Polynomial":
        if isinstance(value, Polynomial):
            return value
        return Polynomial({(value,): 1} if isinstance(value, str) else {(): value})

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __repr__(self) -> str:
        return repr(self.term())

    def __add__(self, other: "Polynomial | Number") -> "Polynomial":
        terms = dict(self.terms)
        for monomial, c in other.terms.items() if isinstance(other, Polynomial) else [((), other)]:
            terms[monomial] = terms.get(monomial, 0) + c
        return Polynomial(terms)

    def __neg__(self) -> "Polynomial":
        return self * -1

    def __sub__(self, other: "Polynomial | Number") -> "Polynomial":
        return self + -other

    def __mul__(self, other: "Polynomial | Number") -> "Polynomial":
        if not isinstance(other, Polynomial):
            return Polynomial({monomial: c * other for monomial, c in self.terms.items()})
        if len(self.terms) * len(other.terms) > MAX_PRODUCT_TERMS:
            raise OverflowError("a polynomial in the integer variables has too many terms")
        terms: dict[Monomial, Number] = {}
        for (left, a), (right, b) in itertools.product(self.terms.items(), other.terms.items()):
            monomial = tuple(sorted(left + right))
            terms[monomial] = terms.get(monomial, 0) + a * b
        return Polynomial(terms)

    def __truediv__(self, divisor: Number) -> "Polynomial":
        return self * (1 / Fraction(divisor))

    @property
    def constant(self) -> Number:
        return self.terms.get((), 0)

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    @property
    def unknowns(self) -> frozenset[str]:
        """The variables and entries that its monomials are made of."""
        return frozenset().union(*self.terms)

    @property
    def entries(self) -> list[Entry]:
        return sorted(name for name in self.unknowns if isinstance(name, Entry))

    @property
    def variables(self) -> frozenset[str]:
        """The variables that it depends on, those within its entries too."""
        entries = self.entries
        return self.unknowns.difference(entries).union(*[i.variables for e in entries for i in e.indices])

    def slope(self, name: str) -> Number | None:
        """The change when `name` grows by one, if that is a constant."""
        if any(name in monomial and len(monomial) > 1 for monomial in self.terms):
            return None
        if any(name in index.variables for entry in self.entries for index in entry.indices):
            return None
        return self.terms.get((name,), 0)

    def cleared(self) -> "Polynomial":
        """The least positive multiple with integer coefficients."""
        scale = math.lcm(*[c.denominator for c in self.terms.values()])
        return self if scale == 1 else self * scale

    def substitute(self, values: Mapping[str, "Polynomial"]) -> "Polynomial":
        total = Polynomial({})
        for monomial, c in self.terms.items():
            factors = [values[name] if name in values else _moved(name, values) for name in monomial]
            total += reduce(mul, factors, Polynomial.of(c))
        return total

    def at(self, point: Mapping[str, Any]) -> Number:
        """The value at a point, which holds each sequence as a function under its key."""
        return sum(c * math.prod(_at(name, point) for name in monomial) for monomial, c in self.terms.items())

    def in_binomial_basis(self) -> dict[Monomial, Number]:
        """Coefficients of products of binomials, ("k", "k", "n") standing for C(k,2)·C(n,1).

        They are all integers exactly when the polynomial takes integer values at all integer points.
        """
        if self.degree <= 1:
            return self.terms
        result: dict[Monomial, Number] = {}
        for monomial, c in self.terms.items():
            choices = [
                [((name,) * j, _surjections(degree, j)) for j in range(1, degree + 1)]
                for name, degree in _degrees(monomial)
            ]
            for choice in itertools.product(*choices):
                basis = tuple(name for part, _ in choice for name in part)
                result[basis] = result.get(basis, 0) + c * math.prod(weight for _, weight in choice)
        return Polynomial(result).terms

    def is_integer_valued(self) -> bool:
        return all(c.denominator == 1 for c in self.in_binomial_basis().values())

    def term(self) -> Term:
        if self.degree > 1 and len(self.terms) > 1 and (whole := self.cleared()) != self:
            monomial = next(iter(self.terms))
            return Term("mul", num(Fraction(self.terms[monomial]) / whole.terms[monomial]), whole.term())
        # Positive terms first, so that it reads n - k + 1.
        ordered = sorted(self.terms.items(), key=lambda item: (-len(item[0]), item[1] < 0, item[0]))
        if len(ordered) > 1 and ordered[0][1] < 0 < ordered[-1][1]:
            ordered.insert(0, ordered.pop())
        parts = []
        for monomial, c in ordered:
            factors = [
                unknown_term(v) if d == 1 else Term("pow", unknown_term(v), num(d))
                for v, d in _degrees(monomial)
            ]
            factors = factors if c == 1 and factors else [num(c), *factors]
            parts.append(factors[0] if len(factors) == 1 else Term("mul", *factors))
        return Term("add", *parts) if len(parts) > 1 else parts[0] if parts else num(0)


def _moved(name: str, values: Mapping[str, Polynomial]) -> Polynomial:
    if isinstance(name, Entry):
        name = Entry(name.family, tuple(index.substitute(values) for index in name.indices))
    return Polynomial.of(name)


def _at(name: str, point: Mapping[str, Any]) -> Any:
    if isinstance(name, Entry):
        return point[name.family.key](*[index.at(point) for index in name.indices])
    return point[name]


def _degrees(monomial: Monomial) -> list[tuple[str, int]]:
    return [(name, monomial.count(name)) for name in dict.fromkeys(monomial)]


@cache
def _surjections(n: int, k: int) -> int:
    return sum((-1) ** j * math.comb(k, j) * (k - j) ** n for j in range(k + 1))


def basis_polynomial(basis: Monomial) -> Polynomial:
    """The product of binomials that `basis` stands for in `in_binomial_basis`."""
    factors = [(Polynomial.of(name) - j) / (j + 1) for name, d in _degrees(basis) for j in range(d)]
    return reduce(mul, factors, Polynomial.of(1))


def number_power(base: Number, exponent: int) -> Number | None:
    """base^exponent, or None where that is undefined or very long."""
    bits = max(abs(base.numerator), base.denominator).bit_length() - 1
    if (base == 0 and exponent < 0) or bits * abs(exponent) > MAX_POWER_BITS:
        return None
    return Fraction(base) ** exponent


@lru_cache(maxsize=1 << 16)
def as_polynomial(term: Term) -> Polynomial | None:
    """The polynomial that `term` spells with +, * and constant powers, unless it is large."""
    if term.op in ("num", "sym"):
        return Polynomial.of(term.value)
    if term.op not in ("add", "mul", "pow") and not (term.op == "entry" and term.value.is_integer):
        return None
    parts = []
    for arg in term.args:
        if (part := as_polynomial(arg)) is None:
            return None
        parts.append(part)
    if term.op == "entry":
        return Polynomial.of(Entry(term.value, tuple(parts)))
    if term.op == "add":
        return sum(parts[1:], parts[0])
    if term.op == "pow":
        base, exponent = parts[0], parts[1].constant
        if parts[1].degree or not isinstance(exponent, int):
            return None
        if not base.degree:
            value = number_power(base.constant, exponent)
            return None if value is None else Polynomial.of(value)
        if not 0 <= exponent <= MAX_DEGREE:
            return None
        parts = [base] * exponent
    if sum(part.degree for part in parts) > MAX_DEGREE:
        return None
    product = Polynomial.of(1)
    for part in parts:
        if len(product.terms) * len(part.terms) > MAX_PRODUCT_TERMS:
            return None
        product *= part
    return product
