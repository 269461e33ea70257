"""Products of rational factors as powers, factorials, binomials and q-Pochhammer symbols."""

import itertools
from collections import Counter
from fractions import Fraction

from flint import fmpz_mpoly

from rankcomb.prover.kernel.field import Field, Ratio, factor
from rankcomb.prover.kernel.normal import Normaliser
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.summation.gosper import coefficients
from rankcomb.prover.summation.rebuilding import grouped_factors, ratio_term
from rankcomb.prover.summation.telescoping import between
from rankcomb.symbolic.algebra import call, div, mul, power, substitute
from rankcomb.symbolic.polynomial import Polynomial, basis_polynomial
from rankcomb.symbolic.terms import ONE, Term, subterms

MAX_SHIFT = 12


class _Irregular(Exception):
    """A factor is neither linear in the index nor a binomial in its powers, and does not telescope."""


def closed_product(body: Term, index: str, low: Polynomial, high: Polynomial, region: Region) -> Term | None:
    """A candidate for the product of `body` over low <= index <= high, where low <= high + 1."""
    if any(part.op in ("call", "entry") and index in part.free for part in subterms(body)):
        return None
    try:
        return _Product(index, low, high, region).of(body)
    except _Irregular:
        return None


class _Product:
    def __init__(self, index: str, low: Polynomial, high: Polynomial, region: Region) -> None:
        self.index, self.low, self.count, self.region = index, low, high - low + 1, region
        self.normaliser = Normaliser(between(region, index, low, high))
        self.field: Field = self.normaliser.field
        # The starts of rising factorials that are polynomials, with their exponents.
        self.starts: Counter[Polynomial] = Counter()
        self.irregular: Counter[Term] = Counter()

    def of(self, body: Term) -> Term:
        return mul(self._factor(body, 1), self._factorials(), self._telescoped())

    def _factor(self, term: Term, times: int) -> Term:
        if self.index not in term.free:
            return power(term, self.count * times)
        if term.op == "mul":
            return mul(*[self._factor(arg, times) for arg in term.args])
        if term.op == "pow" and term.args[1].is_integer:
            return self._factor(term.args[0], times * term.args[1].value)
        if term.op == "pow" and self.index not in term.args[0].free:
            exponent = self.normaliser.polynomial(term.args[1])
            if exponent is not None:
                return power(term.args[0], self._total(exponent) * times)
        if term.op == "pow" and self.index not in term.args[1].free:
            inner = _Product(self.index, self.low, self.low + self.count - 1, self.region)
            return power(inner.of(term.args[0]), mul(term.args[1], times))
        ratio = self.normaliser.ratio(term)
        if not ratio:
            raise _Irregular
        return mul(self._polynomial(ratio.num, times), self._polynomial(ratio.den, -times))

    def _total(self, exponent: Polynomial) -> Polynomial:
        """The sum over the range: C(j, d) sums to C(j, d + 1)."""
        parts = [
            basis_polynomial(tuple(sorted((*b, self.index)))) * c
            for b, c in exponent.in_binomial_basis().items()
        ]
        total = sum(parts, Polynomial({}))
        return total.substitute({self.index: self.low + self.count}) - total.substitute(
            {self.index: self.low}
        )

    def _polynomial(self, polynomial: fmpz_mpoly, times: int) -> Term:
        is_q = any(v.base is not None and v.integer == self.index for v in self.field.used(polynomial))
        content, factors = (grouped_factors if is_q else factor)(polynomial)
        parts = [self._irreducible(part, times * multiplicity) for part, multiplicity in factors]
        return mul(power(content, self.count * times), *parts)

    def _irreducible(self, part: fmpz_mpoly, times: int) -> Term:
        moving = [variable for variable in self.field.used(part) if variable.integer == self.index]
        if not moving or (len(part) == 1 and moving[0].base is not None):
            return self._factor(ratio_term(Ratio(part), self.field), times)
        if all(variable.base is not None for variable in moving):
            return self._q_factor(part, times)
        linear = coefficients(part, self.field.variable(None, self.index).num)
        if len(moving) > 1 or len(linear) != 2:
            return self._set_aside(part, times)
        start = Ratio(*linear) + self.field.from_polynomial(self.low)
        leading = power(ratio_term(Ratio(linear[1]), self.field), self.count * times)
        if (polynomial := self.field.to_polynomial(start)) is not None:
            self.starts[polynomial] += times
            return leading
        return mul(leading, power(call("rf", ratio_term(start, self.field), self.count), times))

    def _q_factor(self, part: fmpz_mpoly, times: int) -> Term:
        monomials = [part]
        for variable in self.field.used(part):
            if variable.integer == self.index:
                power_of_q = self.field.variable(*variable).num
                split = [enumerate(coefficients(piece, power_of_q)) for piece in monomials]
                monomials = [c * power_of_q**d for piece in split for d, c in piece if not c.is_zero()]
        if len(monomials) > 2:
            return self._cyclotomic(part, monomials, times)
        # Divide by the term that cannot vanish or, of two such, by the slower: the base is then q, not 1/q.
        slow, fast = sorted(monomials, key=lambda term: (len(term) > 1, self._speed(term)))
        x = ratio_term(-Ratio(fast, slow), self.field)
        step = self.normaliser.ratio(div(self._at(x, Polynomial.of(self.index) + 1), x))
        assert step is not None
        symbol = call("qpochhammer", self._at(x, self.low), ratio_term(step, self.field), self.count)
        return mul(self._factor(ratio_term(Ratio(slow), self.field), times), power(symbol, times))

    def _speed(self, monomial: fmpz_mpoly) -> int:
        exponents = next(self.field.terms(monomial))[2]
        return int(sum(exponent.slope(self.index) or 0 for exponent in exponents.values()))

    def _cyclotomic(self, part: fmpz_mpoly, monomials: list[fmpz_mpoly], times: int) -> Term:
        """1 + x + x^2 is (1 - x^3)/(1 - x), and so on."""
        step = Ratio(monomials[1], monomials[0])
        for degree in range(3, 13):
            for sign in (1, -1):
                whole = step.num**degree + sign * step.den**degree
                if (whole % part).is_zero() and whole.total_degree() < 2 * part.total_degree():
                    return mul(self._q_factor(whole, times), self._polynomial(whole / part, -times))
        return self._set_aside(part, times)

    def _set_aside(self, part: fmpz_mpoly, times: int) -> Term:
        self.irregular[ratio_term(Ratio(part), self.field)] += times
        return ONE

    def _telescoped(self) -> Term:
        """Of p(i + shift)/p(i) only the ends are left. Each irregular factor needs such a partner."""
        parts, pairs = [], list(itertools.permutations(self.irregular, 2))
        for shift, (early, late) in itertools.product(range(1, MAX_SHIFT + 1), pairs):
            if self.irregular[early] * self.irregular[late] >= 0:
                continue
            rest = self.normaliser.ratio(div(late, self._at(early, Polynomial.of(self.index) + shift)))
            if rest and self.index not in (scale := ratio_term(rest, self.field)).free:
                times = min(self.irregular[late], -self.irregular[early], key=abs)
                self.irregular.update({early: times, late: -times})
                starts = [self.low + j for j in range(shift)]
                ends = [div(self._at(early, start + self.count), self._at(early, start)) for start in starts]
                parts.append(power(mul(power(scale, self.count), *ends), times))
        if any(self.irregular.values()):
            raise _Irregular
        return mul(*parts)

    def _at(self, term: Term, place: Polynomial) -> Term:
        return substitute(term, {self.index: place})

    def _factorials(self) -> Term:
        parts = []
        fractional = sorted(
            (s for s in self.starts if s.constant.denominator != 1), key=lambda s: -s.constant.denominator
        )
        for start in fractional:
            parts += self._multiplication_formula(start)
        for start, times in self.starts.items():
            parts.append(power(self._rising(start, self.count), times))
        return mul(*parts)

    def _multiplication_formula(self, start: Polynomial) -> list[Term]:
        """Gauss: (x)_n (x + 1/d)_n ... (x + (d-1)/d)_n = (dx)_{dn}/d^{dn}, supplying a missing member."""
        d, times = start.constant.denominator, self.starts[start]
        if not times or not (start - start.constant).is_integer_valued():
            return []
        for first in sorted(
            (start - Fraction(j, d) for j in range(d)), key=lambda s: -self._members(s, d, times)
        ):
            members = [first + Fraction(j, d) for j in range(d)]
            needed = [member for member in members if member.constant.denominator == d]
            if self.region.holds(first * d - 1) and all(self.starts[member] * times > 0 for member in needed):
                for member in members:
                    self.starts[member] -= times
                whole = self._rising(first * d, self.count * d)
                return [power(whole, times), power(d**d, -self.count * times)]
        return []

    def _members(self, first: Polynomial, d: int, times: int) -> int:
        return sum(self.starts[first + Fraction(j, d)] * times > 0 for j in range(d))

    def _rising(self, start: Polynomial, count: Polynomial) -> Term:
        if start.is_integer_valued() and self.region.holds(start - 1):
            return div(call("factorial", start + count - 1), call("factorial", start - 1))
        if start.is_integer_valued() and self.region.holds(-start):
            return mul(power(-1, count), call("factorial", count), call("binomial", -start, count))
        return call("rf", start, count)
