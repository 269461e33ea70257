"""Quasi-polynomials: polynomials whose coefficients are periodic."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp
from flint import fmpq, fmpq_poly

from rankcomb.numerics.rational_functions import evaluate_at, factored
from rankcomb.symbolic.face import Mod

Table = list[fmpq_poly]
LONGEST_JOINT_PERIOD = 60


@dataclass
class QuasiPolynomial:
    """A sum of waves. The wave of period d is a table of one polynomial for each residue modulo d.

    A wave holds only primitive d-th roots of unity, and none is zero, so equal functions are equal
    objects. Waves also keep the size down: those of periods 1 to 20 have a joint period of 232,792,560.
    """

    waves: dict[int, Table] = field(default_factory=dict)

    @classmethod
    def from_table(cls, table: Sequence[fmpq_poly]) -> "QuasiPolynomial":
        """The function that is table[r](n) where n is r modulo the length of the table."""
        waves: dict[int, Table] = {}
        for d in sp.divisors(len(table)):
            lower = [wave for period, wave in waves.items() if d % period == 0]
            wave = [
                sum(table[r::d], fmpq_poly()) / (len(table) // d) - sum(w[r % len(w)] for w in lower)
                for r in range(d)
            ]
            if any(wave):
                waves[int(d)] = wave
        return cls(waves)

    def __add__(self, other: "QuasiPolynomial") -> "QuasiPolynomial":
        waves = self.waves | other.waves
        for d in self.waves.keys() & other.waves.keys():
            waves[d] = [p + q for p, q in zip(self.waves[d], other.waves[d], strict=True)]
        return QuasiPolynomial({d: wave for d, wave in waves.items() if any(wave)})

    def __neg__(self) -> "QuasiPolynomial":
        return QuasiPolynomial({d: [-p for p in wave] for d, wave in self.waves.items()})

    def __call__(self, n: int) -> fmpq:
        return sum((wave[n % d](n) for d, wave in self.waves.items()), fmpq())

    def polynomial_part(self) -> "QuasiPolynomial":
        return QuasiPolynomial({d: wave for d, wave in self.waves.items() if d == 1})

    def parts(self, n: sp.Expr) -> dict[sp.Expr, sp.Expr]:
        """The polynomial in `n` that multiplies each of 1, (-1)^n and Mod(n - r, d)."""
        layouts = [list(self.waves.values())]
        period = math.lcm(*self.waves)
        if 2 < period <= LONGEST_JOINT_PERIOD:
            layouts.append([[sum(wave[r % d] for d, wave in self.waves.items()) for r in range(period)]])
        shortest = min(map(_sawtooth_parts, layouts), key=len)
        parts: dict[sp.Expr, sp.Expr] = {}
        for (d, r), multiple in shortest.items():
            sign, periodic = _periodic(n - r, d)
            parts[periodic] = parts.get(periodic, 0) + sign * evaluate_at(multiple, n)
        return parts

    def expr(self, n: sp.Expr) -> sp.Expr:
        return join_parts(self.parts(n))


def join_parts(parts: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    return sp.Add(*(factored(multiple) * periodic for periodic, multiple in parts.items()))


def _sawtooth_parts(tables: list[Table]) -> dict[tuple[int, int], fmpq_poly]:
    """Multiples of 1, (-1)^n and Mod(n - r, d), under the keys (1, 0), (2, 0) and (d, r)."""
    parts = {(1, 0): fmpq_poly()}
    for table in tables:
        d = len(table)
        if d <= 2:
            parts[d, 0] = parts.get((d, 0), 0) + table[0]
            continue
        # Mod(n - r, d) drops at n = r alone, so its multiple is read from the jump there. All d of
        # them add up to a constant, which leaves room to make the commonest multiple zero.
        jumps = [(table[r - 1] - table[r]) / d for r in range(d)]
        commonest = fmpq_poly(list(Counter(tuple(jump.coeffs()) for jump in jumps).most_common(1)[0][0]))
        parts |= {(d, r): jump - commonest for r, jump in enumerate(jumps)}
        parts[1, 0] += table[0] - sum(parts[d, r] * (-r % d) for r in range(d))
    return {key: multiple for key, multiple in parts.items() if multiple}


def _periodic(n: sp.Expr, d: int) -> tuple[int, sp.Expr]:
    """1, (-1)^n or Mod(n, d), with the multiples in `n` reduced so that like terms meet; and a sign."""
    if d == 1:
        return 1, sp.S.One
    terms = sp.expand_mul(n).as_coefficients_dict()
    if any(not multiple.is_Integer for multiple in terms.values()):
        return 1, (-1) ** n if d == 2 else Mod(n, d)
    constant, rest = sp.Add(*(multiple % d * term for term, multiple in terms.items())).as_coeff_Add()
    return ((-1) ** int(constant), (-1) ** rest) if d == 2 else (1, Mod(rest + constant, d))
