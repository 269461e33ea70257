"""Moments, cumulants and Edgeworth expansions of the distribution that a generating function counts."""

import math
from collections import defaultdict

import sympy as sp

from rankcomb.arguments import whole_number
from rankcomb.derive.inputs import Expression, Tail, Variable, read_gf, require_tail
from rankcomb.derive.moments.expansions_at_one import Germ, distribution_germ, moments_from_cumulants
from rankcomb.errors import InputError
from rankcomb.limits import require_within_limit
from rankcomb.numerics.rational_functions import cancelled, degree_bound, factored, is_quotient, to_quotient

HIGHEST_INSPECTED_DEGREE = 10_000


def cumulant(gf: Expression, a: Variable, r: int) -> sp.Expr:
    """The r-th cumulant of T, where P(T = t) is proportional to the coefficient of a^t in `gf`; factored.

    A symbolic answer holds wherever `gf` is not 0 and its sums and products are not empty.

    >>> cumulant("f(m+n, m, a)", "a", 4)
    -m*n*(m + n + 1)*(m**2 + m*n + m + n**2 + n)/120
    >>> cumulant("g(N, k, x)^R", "x", 2)
    N*R*(N + 1)*(2*N + 1)*(k - 1)/(6*k**2)
    """
    r = whole_number("the order r", r, least=1)
    gf, a = read_gf(gf, a)
    _require_affordable(f"cumulant {r}", r, gf, products=False)
    return factored(checked_germ(gf, a, r).cumulants[-1])


def moment(gf: Expression, a: Variable, r: int, central: bool = False) -> sp.Expr:
    """E[T^r], or E[(T - E T)^r] with `central`, for the T of `cumulant`; factored.

    >>> moment("f(n, k, a)^R", "a", 1)
    R*k*(n + 1)/2
    >>> moment("f(n, k, a)", "a", 2, central=True)
    -k*(k - n)*(n + 1)/12
    """
    r = whole_number("the order r", r)
    gf, a = read_gf(gf, a)
    _require_affordable(f"moment {r}", r, gf, products=True)
    cumulants = [cancelled(value) for value in checked_germ(gf, a, r).cumulants]
    if central and r:
        cumulants[0] = sp.S.Zero
    return factored(moments_from_cumulants(cumulants)[r])


def edgeworth(
    gf: Expression, a: Variable, t: Expression, order: int = 2, tail: Tail = "lower", continuity: bool = True
) -> sp.Expr:
    """The Edgeworth approximation to P(T <= t) for the T of `cumulant`, from cumulants up to order + 2.

    `tail="upper"` gives P(T >= t) and `tail=None` gives P(T = t). Order 0 is the normal approximation.
    For a power R of a fixed `gf` the error in a tail is of order R^(-(order+1)/2). That needs the
    continuity correction, and Sheppard's corrections from order 2; `continuity=False` leaves out both.

    >>> edgeworth("f(20, 10, a)", "a", 80, order=4).evalf(4)
    0.03151
    """
    order = whole_number("the order", order)
    require_tail(tail)
    series, variable, point = read_gf(gf, a, t=t)
    require_within_limit(f"an Edgeworth expansion of order {order}", seconds=1e-3 * 1.45 ** min(order, 1000))
    germ = checked_germ(series, variable, order + 2)
    mean, variance, *higher = map(factored, germ.cumulants)
    if variance == 0:
        raise InputError(f"{series} counts a single value, so it has no Edgeworth expansion")
    step, deviation = germ.step, sp.sqrt(variance)
    position = (point - germ.offset) / step
    on_lattice = step == 1 and not position.is_number
    if tail is not None and continuity:
        rounded = position if on_lattice else (sp.floor if tail == "lower" else sp.ceiling)(position)
        point = germ.offset + step * rounded + (step if tail == "lower" else -step) / 2
    z = (point - mean) / deviation
    # The logarithm of the characteristic function, past its square term, by order of smallness.
    logarithm = {r - 2: {r: value / math.factorial(r)} for r, value in enumerate(higher, 3)}
    if tail is not None and continuity:
        for r in range(2, order + 1, 2):
            logarithm[r][r] = -sp.bernoulli(r) * step**r / (r * math.factorial(r))
    weights = {m: weight / deviation**m for m, weight in _exponential(logarithm, order).items()}
    density = sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi)
    if tail is None:
        value = step / deviation * density * sp.Add(*(w * sp.hermite_prob(m, z) for m, w in weights.items()))
        return value if on_lattice else sp.Piecewise((value, sp.Eq(sp.Mod(position, 1), 0)), (0, True))
    correction = density * sp.Add(*(w * sp.hermite_prob(m - 1, z) for m, w in weights.items() if m))
    # erfc keeps its digits far out in a tail, where 1 + erf would cancel.
    if tail == "upper":
        return sp.erfc(z / sp.sqrt(2), evaluate=False) / 2 + correction
    return sp.erfc(-z / sp.sqrt(2), evaluate=False) / 2 - correction


def _exponential(logarithm: dict[int, dict[int, sp.Expr]], order: int) -> dict[int, sp.Expr]:
    """exp(Σ logarithm[j][m] ε^j u^m) up to ε^order, at ε = 1, by powers of u."""
    layers: list[dict[int, sp.Expr]] = [{0: sp.S.One}]
    for j in range(1, order + 1):
        terms = defaultdict(list)
        for i in range(1, j + 1):
            for m, left in logarithm[i].items():
                for power, right in layers[j - i].items():
                    terms[m + power].append(left * right * sp.Rational(i, j))
        layers.append({m: cancelled(sp.Add(*parts)) for m, parts in terms.items()})
    powers = sorted(set().union(*layers))
    return {m: factored(sp.Add(*(layer.get(m, 0) for layer in layers))) for m in powers}


def checked_germ(gf: sp.Expr, a: sp.Symbol, count: int) -> Germ:
    """The germ of `gf`, which is refused where it is explicit and plainly counts no distribution."""
    germ = distribution_germ(gf, a, count)
    if is_quotient(gf, a) and degree_bound(gf) <= HIGHEST_INSPECTED_DEGREE:
        top, bottom = to_quotient(gf, a)
        if sum(map(bool, bottom.coeffs())) == 1:
            if any(c < 0 for c in top.coeffs()):
                raise InputError(f"{gf} counts no distribution: it has a negative coefficient")
        elif any(root != 0 and not abs(root) > 1 for root, _ in bottom.complex_roots()):
            raise InputError(f"{gf} counts no distribution: its series diverges at {a} = 1")
    return germ


def _require_affordable(what: str, r: int, gf: sp.Expr, products: bool) -> None:
    r, parameters = min(r, 10**6), min(len(gf.free_symbols) - 1, 4)
    terms = math.comb(r + max(parameters, 0), r)
    require_within_limit(what, seconds=terms * r * (r / 4 if products else 1) * 2e-5 + r**3 * 1e-8)
