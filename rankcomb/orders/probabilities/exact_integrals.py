"""Savage's integral in closed form, for densities that are piecewise sums of c·x^a·exp(b·x).

Products and antiderivatives of such sums are mostly such sums again, so no general integrator is needed.
Sines and cosines come in through complex b.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import sympy

from rankcomb.errors import UnsupportedError
from rankcomb.limits import require_within_limit
from rankcomb.orders.notation import Size
from rankcomb.orders.probabilities.density_pieces import Piece, X, compare, intervals
from rankcomb.orders.probabilities.weighted_sums import exact_sum
from rankcomb.progress import track

# (a, b) → c
Terms = dict[tuple[sympy.Expr, sympy.Expr], sympy.Expr]
ZERO, ONE = sympy.S.Zero, sympy.S.One
CONSTANT = (ZERO, ZERO)


class NoClosedForm(UnsupportedError):
    def __init__(self, obstacle: sympy.Expr) -> None:
        super().__init__(
            f"cannot integrate {obstacle.xreplace({X: sympy.Symbol('x')})} exactly. Exact integration covers "
            "piecewise sums of x^a and of polynomials times exp(b*x), sin(b*x) or cos(b*x); for other "
            "densities give every parameter a value, and use method='quadrature'"
        )


class ExactIntegrand:
    """The densities of the letters 0 and 1, as terms on common intervals."""

    def __init__(self, first: Sequence[Piece], second: Sequence[Piece]) -> None:
        self.intervals = intervals(end for piece in (*first, *second) for end in piece[:2])
        self.densities = {
            letter: [_terms(_density_on(pieces, *ends), ends[0]) for ends in self.intervals]
            for letter, pieces in zip("01", (first, second), strict=True)
        }

    def probabilities(self, words: Iterable[str], size: Size) -> dict[str, sympy.Expr]:
        """In sorted order, each word starts from the integrals of the prefix that it shares with the last."""
        ordered = sorted(words)
        shared = [_common_length(*pair) for pair in zip(["", *ordered], ordered, strict=False)]
        steps, done, start = len(ordered) * size.N - sum(shared), 0, time.process_time()
        stack = [([{CONSTANT: ONE} for _ in self.intervals], ONE)]
        results = {}
        for word, length in zip(track(ordered, "Integrating"), shared, strict=True):
            del stack[length + 1 :]
            for letter in word[length:]:
                stack.append(self._extend(stack[-1][0], letter))
                done += 1
                # How fast the expressions swell shows only as they do, so the estimate follows the work.
                spent = time.process_time() - start
                require_within_limit(
                    f"exact integration for {size} (method='quadrature' is quicker)",
                    seconds=spent * steps / done if spent > 1 else 0,
                )
            results[word] = exact_sum([size.labellings * _real(stack[-1][1])])
        return results

    def _extend(self, function: list[Terms], letter: str) -> tuple[list[Terms], sympy.Expr]:
        """The running integral of function · density, and its last value."""
        extended, reached = [], ZERO
        for ends, terms, density in zip(self.intervals, function, self.densities[letter], strict=True):
            primitive = _collected(
                term
                for (a, b), c in terms.items()
                for (power, rate), factor in density.items()
                for term in _antiderivative(a + power, b + rate, c * factor)
            )
            constant = exact_sum([reached, *(-value for value in _values_at(primitive, ends[0]))])
            reached = exact_sum([constant, *_values_at(primitive, ends[1])])
            extended.append(primitive | ({CONSTANT: constant} if constant != 0 else {}))
        return extended, reached


def total_mass(pieces: Sequence[Piece]) -> sympy.Expr:
    return ExactIntegrand(pieces, pieces).probabilities(["0"], Size(1, 1))["0"]


def folded(pieces: Sequence[Piece]) -> ExactIntegrand:
    """One sample: over the absolute value t, a 0 has the density f(−t) and a 1 has f(t)."""
    mirrored = [Piece(-high, -low, density.subs(X, -X)) for low, high, density in pieces]
    negative, positive = (
        [
            Piece(low if compare(low, ZERO) > 0 else ZERO, high, f)
            for low, high, f in side
            if compare(high, ZERO) > 0
        ]
        for side in (mirrored, pieces)
    )
    return ExactIntegrand(negative, positive)


def _common_length(first: str, second: str) -> int:
    return next((i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), len(first))


def _density_on(pieces: Sequence[Piece], low: sympy.Expr, high: sympy.Expr) -> sympy.Expr:
    return next(p.density for p in pieces if compare(p.low, low) <= 0 and compare(high, p.high) <= 0)


def _terms(density: sympy.Expr, low: sympy.Expr) -> Terms:
    # sympy splits (2x)^θ only if it knows that x is positive.
    x = sympy.Dummy("x", positive=True) if low.is_nonnegative else X
    waves = [sympy.sin, sympy.cos, sympy.sinh, sympy.cosh]
    terms = []
    for term in sympy.Add.make_args(density.xreplace({X: x}).rewrite(waves, sympy.exp).expand()):
        c, varying = sympy.factor_terms(term).as_independent(x, as_Add=False)
        a = b = ZERO
        for factor in sympy.Mul.make_args(varying) if varying.has(x) else ():
            base, exponent = factor.as_base_exp()
            if base == x and not exponent.has(x):
                a += exponent
            elif base.is_positive and not base.has(x) and not (exponent / x).has(x):
                b += exponent / x * sympy.log(base)
            else:
                raise NoClosedForm(density)
        terms.append((a, b, c))
    return _collected(terms)


def _collected(terms: Iterable[tuple[sympy.Expr, sympy.Expr, sympy.Expr]]) -> Terms:
    alike = defaultdict(list)
    for a, b, c in terms:
        alike[a, b].append(c)
    return {key: total for key, parts in alike.items() if (total := exact_sum(parts)) != 0}


def _antiderivative(a: sympy.Expr, b: sympy.Expr, c: sympy.Expr) -> Iterator[tuple[sympy.Expr, ...]]:
    a, b = a.expand(), b.expand()
    if b == 0 and a != -1:
        yield a + 1, b, c / (a + 1)
    elif b != 0 and a.is_Integer and a >= 0:
        inverse = sympy.expand_complex(1 / b) if b.is_number else 1 / b
        for k in range(a + 1):
            yield a - k, b, c * (-1) ** k * math.perm(int(a), k) * inverse ** (k + 1)
    else:
        raise NoClosedForm(X**a * sympy.exp(b * X))


def _values_at(terms: Terms, point: sympy.Expr) -> Iterator[sympy.Expr]:
    for (a, b), c in terms.items():
        if not (point.is_infinite or (point == 0 and a != 0)):
            yield c * point**a * sympy.exp(b * point)
            continue
        # At these ends a term must vanish, or the integral diverges.
        decay = a if point == 0 else -a if b == 0 else -sympy.sign(point) * sympy.re(b)
        if not decay.is_positive:
            term = (X**a * sympy.exp(b * X)).xreplace({X: sympy.Symbol("x")})
            raise UnsupportedError(
                f"the integral converges only if {term} vanishes at {point}; check the density's support, "
                "and declare its parameters as in Symbol('theta', positive=True)"
            )


def _real(value: sympy.Expr) -> sympy.Expr:
    return sympy.expand_complex(value).as_real_imag()[0] if value.has(sympy.I) else value
