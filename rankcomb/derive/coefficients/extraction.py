"""One coefficient, at a numeric place, of a product of powers of polynomials. Every route is exact."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx, fmpz, fmpz_mpoly_ctx, fmpz_poly

from rankcomb.counting.costs import HUGE, Cost, binomial_bits, rates
from rankcomb.derive.factorizations import SeriesFactor
from rankcomb.numerics.rational_functions import factored, from_mpoly, to_fmpq, to_rational
from rankcomb.progress import track

WHAT = "this coefficient"


class IntegerPower(NamedTuple):
    """(Σ terms[e] a^e)^times in integers."""

    terms: dict[int, int]
    times: int


Block = tuple[int, fmpz_poly]


def extract(factors: Sequence[SeriesFactor], place: int) -> sp.Expr:
    """The coefficient of a^place. Exponents are positive integers; multiples and powers may be symbolic."""
    if place < 0:
        return sp.S.Zero
    cut = (
        SeriesFactor(tuple((c, e) for c, e in factor.terms if e <= place), factor.power) for factor in factors
    )
    factors = [factor for factor in cut if factor.terms]
    if not factors:
        return sp.Integer(place == 0)
    numbers = {number for factor in factors for number in (factor.power, *(c for c, _ in factor.terms))}
    if symbolic := sorted((number for number in numbers if not number.is_Rational), key=sp.default_sort_key):
        return _symbolic(factors, place, symbolic)
    powers, whole = [_in_integers(factor) for factor in factors], all(number.is_Integer for number in numbers)
    stepping, halving = _recurrence_cost(powers, place, whole), _dense_cost(powers, place)
    is_quick, is_sparse = stepping.seconds < rates.QUICK_COEFFICIENT_SECONDS, _is_sparse(powers)
    if is_quick or (not is_sparse and stepping.seconds < halving.seconds):
        stepping.require(WHAT)
        return to_rational(_by_recurrence(factors, place, int if whole else to_fmpq))
    if is_sparse:
        blocks = _sparse_numerator(powers, place)
        _sparse_cost(powers, place, len(blocks)).require(WHAT)
    else:
        halving.require(WHAT)
        blocks = [(0, _dense_product(powers, 1, place))]
    scale = math.prod((fmpq(power.terms[0]) ** power.times for power in powers), start=fmpq(1))
    return to_rational(_by_halving(blocks, _dense_product(powers, -1, place), place) / scale)


def _is_sparse(powers: list[IntegerPower]) -> bool:
    """Whether the terms of the numerator lie far apart, beside the degree of the denominator."""
    gap = min((e for power in powers if power.times > 0 for e in power.terms if e), default=HUGE)
    return gap > rates.SPARSE_GAP_DEGREES * _degree(powers, -1) + rates.SPARSE_GAP


def _recurrence_cost(powers: list[IntegerPower], place: int, whole: bool) -> Cost:
    size, bits = min(place, HUGE), _bits(powers, place)
    steps = size * sum(len(power.terms) for power in powers) * (1 if whole else rates.FRACTION_SLOWDOWN)
    kept = sum(min(max(power.terms), size) for power in powers)
    each = rates.SERIES_STEP_SECONDS + bits * rates.SERIES_STEP_BIT_SECONDS
    return Cost.of(steps * each, kept * (bits / 8 + rates.SERIES_STEP_BYTES))


def _dense_cost(powers: list[IntegerPower], place: int) -> Cost:
    size, bits = min(place, HUGE), _bits(powers, place)
    each = rates.HALVING_TERM_SECONDS + bits * rates.HALVING_BIT_SECONDS
    return Cost.of(size * each * (1 + math.log2(len(powers)) / 4), size * (bits + rates.INTEGER_BYTES))


def _sparse_cost(powers: list[IntegerPower], place: int, blocks: int) -> Cost:
    bits, width = _bits(powers, place), min(_degree(powers, -1), place, HUGE) + rates.BLOCK_OVERHEAD
    each = rates.HALVING_TERM_SECONDS + bits * rates.BLOCK_BIT_SECONDS
    return Cost.of(blocks * width * place.bit_length() * each + bits * rates.RESULT_BIT_SECONDS, bits)


def _in_integers(factor: SeriesFactor) -> IntegerPower:
    scale = math.lcm(*(c.q for c, _ in factor.terms))
    return IntegerPower({0: scale} | {int(e): int(c * scale) for c, e in factor.terms}, int(factor.power))


def _degree(powers: list[IntegerPower], sign: int) -> int:
    return sum(max(power.terms) * abs(power.times) for power in powers if power.times * sign > 0)


def _bits(powers: list[IntegerPower], place: int) -> float:
    """About how many bits the numbers on the way have."""
    bits, poles = 1.0, 0
    for terms, count in powers:
        height, size = sum(map(abs, terms.values())), min(abs(count), HUGE)
        reach = min(place // min(e for e in terms if e), HUGE)
        if count > 0:
            bits += min(
                size * math.log2(height), reach * math.log2(height * size) + size * math.log2(terms[0])
            )
        else:
            poles += size
            bits += reach * math.log2(height - 1)
    return bits + binomial_bits(place + poles, poles) / 2


def _symbolic(factors: Sequence[SeriesFactor], place: int, unknowns: list[sp.Expr]) -> sp.Expr:
    # A power R and its negative are one unknown.
    generators = list(dict.fromkeys(unknown.as_coeff_Mul()[1] for unknown in unknowns))
    size = min(place, 10**6)
    terms = math.comb(size + min(len(generators), 6), size)
    seconds = terms * size * (len(factors) + size) * rates.SYMBOLIC_STEP_SECONDS
    Cost(seconds, 0).require(f'{WHAT} as a polynomial in its symbols (form="sum" costs nothing)')
    ring = fmpq_mpoly_ctx.get(("x", len(generators)), "lex")
    images = {sp.S.One: ring.constant(1), **dict(zip(generators, ring.gens(), strict=True))}

    def number(value: sp.Expr) -> Any:
        multiple, rest = value.as_coeff_Mul()
        return images[rest] * to_fmpq(multiple)

    return factored(from_mpoly(ring.constant(0) + _by_recurrence(factors, place, number), generators))


def _by_recurrence(factors: Sequence[SeriesFactor], place: int, number: Any) -> Any:
    """From a F' = Σ power · U, where U = F · aP'/P for each factor P. The cost ignores the powers."""
    one = number(sp.S.One)
    # With V = F/P, which obeys V = F - (P - 1) V, each U is aP' V. A window keeps the V still needed.
    states = [
        (
            [(-int(e), number(c), number(c) * number(factor.power) * int(e)) for c, e in factor.terms],
            deque([one], maxlen=int(max(e for _, e in factor.terms))),
        )
        for factor in factors
    ]
    value = one
    for n in track(range(1, place + 1), "Coefficient"):
        total, lowered = 0 * one, []
        for terms, window in states:
            taken = 0
            for back, c, weight in terms:
                if n + back >= 0:
                    total += weight * window[back]
                    taken += c * window[back]
            lowered.append(taken)
        value = total // n if number is int else total / n
        for (_, window), taken in zip(states, lowered, strict=True):
            window.append(value - taken)
    return value


def _dense_product(powers: list[IntegerPower], sign: int, place: int) -> fmpz_poly:
    level = [fmpz_poly([1])]
    for terms, count in powers:
        if count * sign > 0:
            base = fmpz_poly()
            for e, c in terms.items():
                base[e] = c
            level.append(base.pow_trunc(abs(count), min(place, base.degree() * abs(count)) + 1))
    for _ in track(range((len(level) - 1).bit_length()), "Multiplying"):
        pairs = len(level) // 2
        products = [_truncated_product(level[i], level[-1 - i], place) for i in range(pairs)]
        level = products + level[pairs : len(level) - pairs]
    return level[0]


def _truncated_product(left: fmpz_poly, right: fmpz_poly, place: int) -> fmpz_poly:
    return left * right if left.degree() + right.degree() <= place else left.mul_low(right, place + 1)


def _sparse_numerator(powers: list[IntegerPower], place: int) -> list[Block]:
    """The product of the positive powers, as dense runs with their lowest exponents."""
    ring = fmpz_mpoly_ctx.get(("a",), "lex")
    product = ring.constant(1)
    for terms, count in (power for power in powers if power.times > 0):
        size = min(math.comb(min(count, HUGE) + len(terms) - 1, len(terms) - 1), HUGE)
        work = len(product) * size * (1 + min(count, HUGE) / 64)
        Cost.of(work * rates.SPARSE_TERM_SECONDS, work * rates.SPARSE_TERM_BYTES).require(WHAT)
        product *= ring.from_dict({(e,): c for e, c in terms.items()}) ** count
    runs: list[tuple[int, list[Any]]] = []
    widest_gap = _degree(powers, -1) + rates.SPARSE_GAP
    for (exponent,), c in reversed(list(product.terms())):
        if exponent > place:
            break
        if not runs or exponent - runs[-1][0] - len(runs[-1][1]) > widest_gap:
            runs.append((int(exponent), []))
        lowest, run = runs[-1]
        run += [0] * int(exponent - lowest - len(run)) + [c]
    return [(lowest, fmpz_poly(run)) for lowest, run in runs]


def _by_halving(blocks: list[Block], divisor: fmpz_poly, place: int) -> fmpq:
    """Bostan and Mori's method: times Q(-a), the divisor is even, so half of the numerator can go."""
    targets = [(place - lowest, top) for lowest, top in blocks]
    for _ in track(range(place.bit_length()), "Coefficient"):
        mirror = _mirrored(divisor)
        targets = [
            (left // 2, fmpz_poly(_truncated_product(top, mirror, left).coeffs()[left % 2 :: 2]))
            for left, top in targets
        ]
        divisor = fmpz_poly(_truncated_product(divisor, mirror, place).coeffs()[::2])
        place //= 2
    return fmpq(sum((top[0] for _, top in targets), fmpz()), divisor[0])


def _mirrored(polynomial: fmpz_poly) -> fmpz_poly:
    return fmpz_poly([-c if power % 2 else c for power, c in enumerate(polynomial.coeffs())])
