"""Normal forms back to terms, with poles absorbed into factorials wherever that can be done."""

import itertools
import math
from dataclasses import dataclass

from flint import fmpz_mpoly

from rankcomb.prover.kernel.field import Base, Field, Ratio, factor
from rankcomb.prover.kernel.normal import (
    MAX_Q_STEPS,
    Atom,
    Atoms,
    Form,
    Ladder,
    Normaliser,
    Power,
    height,
    pivot,
    require_defined,
)
from rankcomb.prover.kernel.refusals import Rejected, TooBig
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.points import FAR, lower_bound
from rankcomb.symbolic.algebra import add, call, div, mul, power
from rankcomb.symbolic.polynomial import Polynomial, basis_polynomial, unknown_term
from rankcomb.symbolic.terms import Number, Term, num, rewrite

MAX_ABSORBED_STEPS = 12
MAX_PRETTY_TERMS = 3000


def rebuild(form: Form, normaliser: Normaliser, region: Region | None = None) -> Term:
    """A term with this form, written to be defined on `region` (by default the normaliser's) if it can be."""
    region = region or normaliser.region
    return add(*[_Product(normaliser, region, atoms, ratio).term() for atoms, ratio in form.terms.items()])


def simplified(term: Term, region: Region) -> Term:
    """`term` rebuilt from its normal form, or as it is where that would lose points of the region."""
    try:
        normaliser = Normaliser(region)
        simpler = rebuild(normaliser.form(term), normaliser)
        require_defined(simpler, region)
    except Rejected:
        return term
    return simpler


def _base_term(base: Base) -> Term:
    return unknown_term(base) if isinstance(base, str) else num(base)


def _powers(exponents: dict[Base, Polynomial]) -> Term:
    """Primes with one exponent are joined (6^n), and a common factor goes into the base (4^n)."""
    factors, numbers = [], dict[Polynomial, Term]()
    for base, exponent in sorted(
        exponents.items(), key=lambda item: (isinstance(item[0], str), str(item[0]))
    ):
        varying = exponent - exponent.constant
        if isinstance(base, str) or base < 0 or not varying.terms or exponent.cleared() != exponent:
            factors.append(power(_base_term(base), exponent))
            continue
        common = math.gcd(*[int(c) for c in varying.terms.values()])
        factors.append(power(base, exponent.constant))
        numbers[varying / common] = mul(numbers.get(varying / common, 1), power(base, common))
    for exponent, number in numbers.items():
        falls = all(c < 0 for c in exponent.terms.values())
        factors.append(Term("pow", power(number, -exponent), num(-1)) if falls else power(number, exponent))
    return mul(*factors)


def polynomial_term(polynomial: fmpz_mpoly, field: Field, over: dict[Base, Polynomial] | None = None) -> Term:
    """`polynomial`, divided by the powers in `over`."""
    if (plain := field.to_polynomial(Ratio(polynomial))) is not None:
        return plain.term()
    parts = []
    for c, monomial, exponents in sorted(field.terms(polynomial), key=lambda piece: _growth(piece[2])):
        exponents |= {base: -e + exponents.get(base, 0) for base, e in (over or {}).items()}
        parts.append(mul(Polynomial({monomial: c}), _powers(exponents)))
    return Term("add", *parts) if len(parts) > 1 else parts[0]


def grouped_factors(polynomial: fmpz_mpoly) -> tuple[int, list[tuple[fmpz_mpoly, int]]]:
    """The factors, with those that make up some A^d - B^d put together again."""
    content, factors = factor(polynomial)
    rest, grouped = polynomial, []
    for part, _ in factors:
        if len(part) != 2:
            continue
        first, second = (part.context().term(c, exponents) for exponents, c in part.terms())
        for degree in (6, 5, 4, 3, 2):
            whole = first**degree - (-second) ** degree
            while (rest % whole).is_zero():
                rest /= whole
                grouped.append((whole, 1))
    if grouped:
        content, factors = factor(rest)
    return content, factors + grouped


def ratio_term(ratio: Ratio, field: Field, exponents: dict[Base, Polynomial] | None = None) -> Term:
    """`ratio` in factors, times further powers of bases."""
    if not ratio:
        return num(0)
    exponents, parts = dict(exponents or {}), []
    for sign, polynomial in ((1, ratio.num), (-1, ratio.den)):
        monomial = polynomial.term_content()
        coefficient, integers, powers = next(field.terms(monomial))
        parts.append(power(Polynomial({integers: coefficient}), sign))
        content, factors, taken_out = _pretty_factors(polynomial / monomial, field)
        for base, exponent in [*powers.items(), *taken_out]:
            exponents[base] = exponent * sign + exponents.get(base, 0)
        parts += [power(content, sign), *[power(term, sign * times) for term, times in factors]]
    return mul(_powers(exponents), *parts)


def _pretty_factors(
    polynomial: fmpz_mpoly, field: Field
) -> tuple[int, list[tuple[Term, int]], list[tuple[Base, Polynomial]]]:
    """The content, the factors, and the powers that were taken out of them."""
    try:
        if len(polynomial) > MAX_PRETTY_TERMS:
            raise TooBig("not worth factoring")
        has_bases = any(variable.base is not None for variable in field.used(polynomial))
        content, factors = (grouped_factors if has_bases else factor)(polynomial)
    except TooBig:
        content, factors = 1, [(polynomial, 1)]
    terms: dict[Term, int] = {}
    taken_out: list[tuple[Base, Polynomial]] = []
    for part, times in factors:
        # 1 - q^(n-1) rather than q^n - q, and n - k + 1 rather than k - n - 1.
        pieces = sorted(field.terms(part), key=lambda piece: _growth(piece[2]))
        lowest = pieces[0][2] if len(pieces) == 2 and any(e.degree for e in pieces[1][2].values()) else {}
        lowest = {base: e for base, e in lowest.items() if isinstance(base, str)}
        if any(isinstance(base, str) for _, _, powers in pieces for base in powers):
            flip = pieces[0][0] < 0
        else:
            flip = sum(1 if c > 0 else -1 for c in part.coeffs()) < 0 and len(part) > 2
        content *= (-1) ** (times * flip)
        taken_out += [(base, exponent * times) for base, exponent in lowest.items()]
        term = polynomial_term(-part if flip else part, field, lowest)
        terms[term] = terms.get(term, 0) + times
    return content, list(terms.items()), taken_out


def _growth(exponents: dict[Base, Polynomial]) -> tuple[Number, Number]:
    """How fast a product of powers grows with the integer variables, then its degree at their zero."""
    total = sum(exponents.values(), Polynomial({}))
    return sum(total.terms.values()) - total.constant, total.constant


def _whole_part(polynomial: Polynomial) -> Polynomial:
    return Polynomial({monomial: math.floor(c) for monomial, c in polynomial.terms.items()})


@dataclass
class _Copy:
    """One ladder in a numerator (sign 1) or a denominator (sign -1)."""

    ladder: Ladder
    sign: int


class _Product:
    """One term of a form, while its ladders are moved about."""

    def __init__(self, normaliser: Normaliser, region: Region, atoms: Atoms, ratio: Ratio) -> None:
        self.normaliser, self.field, self.region, self.ratio = normaliser, normaliser.field, region, ratio
        self.others = [(atom, e) for atom, e in atoms if not isinstance(atom.meaning, Ladder)]
        self.copies = [
            _Copy(atom.meaning, 1 if e > 0 else -1)
            for atom, e in atoms
            if isinstance(atom.meaning, Ladder)
            for _ in range(abs(e))
        ]

    def term(self) -> Term:
        for copy in list(self.copies):
            self._make_regular(copy)
        for copy in self.copies:
            self._absorb_poles(copy)
        for copy in self.copies:
            self._absorb_factors(copy)
        factors = self._binomials() + [self._ladder_term(copy) for copy in self.copies]
        exponents: dict[Base, Polynomial] = {}
        for atom, times in self.others:
            meaning = atom.meaning
            if isinstance(meaning, Power) and isinstance(meaning.base, str | int):
                exponents[meaning.base] = basis_polynomial(meaning.basis) * times + exponents.get(
                    meaning.base, 0
                )
            else:
                factors.append(power(self._atom_term(atom), times))
        counts = {part: factors.count(part) for part in factors}
        return mul(ratio_term(self.ratio, self.field, exponents), *[power(*item) for item in counts.items()])

    def _atom_term(self, atom: Atom) -> Term:
        meaning = atom.meaning
        if isinstance(meaning, Ladder):
            return self._ladder_term(_Copy(meaning, 1))
        if not isinstance(meaning, Power):
            return meaning.term
        if isinstance(meaning.base, Atom):
            return power(self._atom_term(meaning.base), basis_polynomial(meaning.basis))
        base = polynomial_term(meaning.base.num, self.field) if isinstance(meaning.base, Ratio) else None
        assert base is not None  # powers of plain bases are gathered by `term`
        return power(base, basis_polynomial(meaning.basis))

    def _move(self, copy: _Copy, steps: int) -> None:
        self.ratio *= copy.ladder.climb(steps) ** -copy.sign
        copy.ladder = copy.ladder.moved(steps)

    def _lowest(self, ladder: Ladder) -> int | None:
        """How far above its poles a ladder stays on the region; None if there is no bound."""
        place = height(self.normaliser, ladder)
        return FAR if place is None else lower_bound(self.region, place.steps)

    def _make_regular(self, copy: _Copy) -> None:
        length = self._split(copy.ladder)[1]
        if not length.degree and abs(int(length.constant)) <= MAX_Q_STEPS:
            self._move(copy, -int(length.constant))
            self.copies.remove(copy)
        elif (
            copy.sign > 0 and (lowest := self._lowest(copy.ladder)) is not None and -MAX_Q_STEPS < lowest < 1
        ):
            self._move(copy, 1 - lowest)

    def _absorb_poles(self, copy: _Copy) -> None:
        """1/(Γ(x) x) is 1/Γ(x+1), which has a value at x = 0."""
        lowest = self._lowest(copy.ladder) if copy.sign < 0 else 1
        for step in reversed(
            range(MAX_ABSORBED_STEPS if lowest is None else min(1 - lowest, MAX_ABSORBED_STEPS))
        ):
            rung = copy.ladder.rung(step)
            shared = self.ratio.den.gcd(rung.num)
            if not shared.is_constant() and (copy.ladder.base is None or len(shared) > 1):
                return self._move(copy, step + 1)

    def _absorb_factors(self, copy: _Copy) -> None:
        """Γ(x) x is Γ(x+1), and so on: the same value in fewer factors."""
        for step in (0, -1):
            for _ in range(MAX_ABSORBED_STEPS):
                rung = copy.ladder.rung(step).num
                holder = self.ratio.num if (copy.sign > 0) == (step == 0) else self.ratio.den
                if rung.is_constant() or not (holder % rung).is_zero():
                    break
                # Moving down must not make a factorial's argument negative that was not so before.
                lowest = self._lowest(copy.ladder)
                if step < 0 and (copy.sign > 0 or lowest == 1) and (lowest or 0) < 2:
                    break
                self._move(copy, 1 if step == 0 else -1)

    def _split(self, ladder: Ladder) -> tuple[Ratio, Polynomial]:
        """The start and the length of the rf or qpochhammer that stands for a ladder.

        All ladders of one kind get one start, so the constant by which they differ from it cancels.
        """
        argument, field = ladder.argument, self.field
        if ladder.base is None:
            if (polynomial := field.to_polynomial(argument)) is not None and polynomial.is_integer_valued():
                return argument - argument + 1, polynomial - 1
            scale = int(argument.den.leading_coefficient()) if argument.den.is_constant() else 1
            whole = argument.num if argument.den.is_constant() else argument.num // argument.den
            length = _whole_part(
                Polynomial({m: c for c, m, bases in field.terms(whole) if not bases}) / scale
            )
            return argument - field.from_polynomial(length), length
        base_exponents, (exponents, _) = field.exponents(ladder.base)[0], field.exponents(argument)
        counted = pivot(base_exponents)
        steps = exponents.get(counted, Polynomial({})) / base_exponents[counted].constant
        length = _whole_part(steps)
        if length == steps and not any(isinstance(b, str) and b not in base_exponents for b in exponents):
            length -= 1  # (q; q)_n, since (1; q)_n vanishes
        offset = self.normaliser.ratio(power(ratio_term(ladder.base, field), length))
        assert offset is not None
        return argument / offset, length

    def _ladder_term(self, copy: _Copy) -> Term:
        start, length = self._split(copy.ladder)
        base = [] if copy.ladder.base is None else [ratio_term(copy.ladder.base, self.field)]
        op = "qpochhammer" if base else "rf"
        if copy.sign < 0 and (self._lowest(copy.ladder) or 0) < 1:
            # The reciprocal as a product of negative length, which is 0 where the factorial has a pole.
            return call(op, self._argument_term(copy.ladder), *base, -length)
        if not base and start == 1:
            return power(call("factorial", length), copy.sign)
        return power(call(op, self._argument_term(Ladder(start, copy.ladder.base)), *base, length), copy.sign)

    def _argument_term(self, ladder: Ladder) -> Term:
        if ladder.base is not None:
            return ratio_term(ladder.argument, self.field)
        return div(
            *[polynomial_term(part, self.field) for part in (ladder.argument.num, ladder.argument.den)]
        )

    def _binomials(self) -> list[Term]:
        """Take out each a!/(b! c!) with a near b + c, and its q-version, as a binomial."""
        splits = {id(copy): self._split(copy.ladder) for copy in self.copies}
        plain = [copy for copy in self.copies if splits[id(copy)][0] == (copy.ladder.base or 1)]
        found = []
        for top in [copy for copy in plain if copy.sign > 0]:
            below = [c for c in plain if c.sign < 0 and c.ladder.base == top.ladder.base]
            for pair in itertools.combinations(below, 2):
                b, c = sorted(
                    (splits[id(copy)][1] for copy in pair), key=lambda p: (len(p.variables), len(p.terms))
                )
                gap = b + c - splits[id(top)][1]
                if gap.degree or abs(int(gap.constant)) > 3 or not self.region.holds(b + c):
                    continue
                self._move(top, int(gap.constant))
                base = [] if top.ladder.base is None else [ratio_term(top.ladder.base, self.field)]
                found.append(call("qbinomial" if base else "binomial", b + c, b, *base))
                plain = [copy for copy in plain if not any(copy is used for used in pair)]
                self.copies = [copy for copy in self.copies if not any(copy is used for used in (top, *pair))]
                break
        return found


def with_part(whole: Term, old: Term, new: Term) -> Term:
    """`new` wherever `old` stands as written."""
    return rewrite(whole, lambda part: new if part == old else part)
