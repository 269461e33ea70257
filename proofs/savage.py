"""Savage: two rules that give the probabilities of rank orders from those for one more observation."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import product
from math import sqrt
from typing import Any

import sympy as sp
from rankcomb.proofs.worked import TIMEOUT

import rankcomb as rc
from rankcomb import orders

paper = rc.Paper(
    "savage",
    "Savage, computation rules for probabilities of rank orders",
    citation="I. Richard Savage, Contributions to the theory of rank order statistics: computation rules for "
    "probabilities of rank orders, Annals of Mathematical Statistics, 1960.",
    note="The paper does not say which mean is larger in Example II. Its figures hold with the second "
    "population shifted down by ½.",
)

Size = int | tuple[int, int]
Figures = Iterator[tuple[str, str, object]]
theta = sp.Symbol("theta", positive=True)
p, x = sp.symbols("p x")
# With one sample, p is the probability that an observation is positive.
LEHMANN = rc.lehmann(theta, positive=p)

# Under G = F^θ an order's probability is a product, with a factor 1/w(r) for each of its places.
# Z(l,i,j) is the l-th letter of z^{ij}, which is z with the letter i put in at place j; v is its w.
ORDERS = (
    "Z(l,i,j) = If(l < j, z[l], If(l = j, i, z[l-1])); "
    "w(r) = sum(theta^z[l], l, 1, r); "
    "v(r,i,j) = sum(theta^Z(l,i,j), l, 1, r)"
)
# P is the probability of z, and Q that of z^{ij}.
ONE_SAMPLE = (
    "P(n) = n!*product((p*theta)^z[l]*(1-p)^(1-z[l]), l, 1, n)/product(w(r), r, 1, n); "
    "Q(n,i,j) = n!*product((p*theta)^Z(l,i,j)*(1-p)^(1-Z(l,i,j)), l, 1, n)/product(v(r,i,j), r, 1, n)"
)
TWO_SAMPLES = (
    "P(m,n) = m!*n!*theta^n/product(w(r), r, 1, m+n); Q(m,n,i,j) = m!*n!*theta^n/product(v(r,i,j), r, 1, m+n)"
)
# The sum of 1/(w(1)···w(m+n)) over the orders of m 0s and n 1s, by their last letter.
ALL_ORDERS = "S(0,0) = 1; S(m,n) = (If(m >= 1, S(m-1,n), 0) + If(n >= 1, S(m,n-1), 0))/(m + theta*n)"
LEHMANN_ONLY = (
    "The product for an order's probability is taken as its definition; Note c's integral is checked against "
    "it. For alternatives other than Lehmann's the rule is only checked."
)


@cache
def one_more_letter() -> rc.Verdict:
    """The core of both rules: the sum over the places of the new letter telescopes."""
    return rc.prove(
        "sum(1/product(v(r,i,j), r, 1, N+1), j, 1, N+1) = 1/(theta^i*product(w(r), r, 1, N))",
        given="N >= 0, i >= 0",
        define=ORDERS,
        using=[
            ("v(r,i,j) = If(r < j, w(r), theta^i + w(r-1))", "j >= 1, r >= 0"),
            (
                "product(v(r,i,j), r, 1, N+1)"
                " = product(w(r), r, 1, j-1)*product(theta^i + w(r-1), r, j, N+1)",
                "1 <= j <= N+1",
            ),
            "sum(1/(product(u[r], r, 1, j-1)*product(y + u[r-1], r, j, N+1)), j, 1, N+1)"
            " = (1/product(u[r], r, 1, N) - u[0]/product(y + u[r-1], r, 1, N+1))/y",
        ],
        timeout=TIMEOUT,
    )


@cache
def table(size: Size) -> orders.OrderTable:
    return orders.order_table(size, LEHMANN)


def identical(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Entry by entry, as rational functions."""
    return first.keys() == second.keys() and all(sp.cancel(first[z] / second[z]) == 1 for z in first)


def spelled(terms: Iterable[str], divisor: int) -> str:
    parts = (f"{count if count > 1 else ''}P({z})" for z, count in sorted(Counter(terms).items()))
    return f"[{' + '.join(parts)}]/{divisor}"


def rule_for(z: str, larger: Size, divisor: int) -> str:
    weights = orders.rule_weights(z, larger)
    return spelled(
        Counter({word: int(weight * divisor) for word, weight in weights.items()}).elements(), divisor
    )


# Section 2: one sample.
def signs(deviations: list[float]) -> str:
    return orders.to_string(
        orders.bounds_from_data(deviations).lowest_order, len(deviations), one_sample=True
    )


@paper.figures(
    "Section 2, the order of five deviations",
    differs={"z, with −7 as printed": ("10110", "the printed z needs −.7 in place of −7")},
)
def five_deviations() -> Figures:
    yield "z, with −7 as printed", "10011", signs([2.2, -7, 0.5, -1.1, 3.0])
    yield "z, with −.7", "10011", signs([2.2, -0.7, 0.5, -1.1, 3.0])


paper.theorem(
    "Rule I",
    "P(n) = sum(sum(Q(n+1,i,j), j, 1, n+1), i, 0, 1)/(n+1)",
    given="n >= 0, 0 <= z[l] <= 1",
    define=[ORDERS, ONE_SAMPLE],
    using=lambda: [
        (
            "product((p*theta)^Z(l,i,j)*(1-p)^(1-Z(l,i,j)), l, 1, n+1)"
            " = (p*theta)^i*(1-p)^(1-i)*product((p*theta)^z[l]*(1-p)^(1-z[l]), l, 1, n)",
            "1 <= j <= n+1, 0 <= i <= 1",
        ),
        one_more_letter(),
    ],
    timeout=TIMEOUT,
    note="$P$ is $P_n(z)$, and $Q$ is $P_{n+1}(z^{ij})$. An observation is positive with chance $p$, and the "
    f"absolute values of the negative and the positive ones have the laws $F$ and $F^θ$. {LEHMANN_ONLY}",
    headline="one sample, for every order and every Lehmann alternative",
)
paper.check(
    "Rule I on whole tables",
    lambda n: identical(orders.rule_one(table(n + 1)), table(n)),
    range(5),
    over="every order with 0 ≤ n ≤ 4, for all θ and all probabilities of a positive sign",
)
paper.check(
    "Rule I has 2(n + 1) terms",
    lambda z: sum(orders.rule_weights(z, len(z) + 1).values()) * (len(z) + 1) == 2 * (len(z) + 1),
    ["".join(z) for n in range(7) for z in product("01", repeat=n)],
    over="every order with 0 ≤ n ≤ 6",
)

EXAMPLE_I = ["1010", "0010", "0110", "0010", "0110", "0100", "0101", "0100"]


@paper.figures("Example I", differs={"the order on the left": "010"})
def example_one() -> Figures:
    printed = spelled(EXAMPLE_I, 4)
    yield "the order on the left", "0i0", " ".join(z for z in table(3) if rule_for(z, 4, 4) == printed)
    yield "the terms, collected", printed, rule_for("010", 4, 4)


# Section 3: two samples.
paper.example(
    "Section 3, the order of four values",
    "0101",
    lambda: orders.to_string(orders.bounds_from_data([-1.5, 2.6], [3.4, -0.9]).lowest_order, 4),
)
AN_ORDER = "m >= 0, n >= 0, 0 <= z[l] <= 1"
paper.theorem(
    "Rule II",
    "P(m,n) = sum(Q(m+1,n,0,j), j, 1, m+n+1)/(m+1)",
    given=AN_ORDER,
    define=[ORDERS, TWO_SAMPLES],
    using=lambda: [one_more_letter()],
    timeout=TIMEOUT,
    note="Where $z$ has $n$ 1s, $P$ is $P_{m,n}(z)$ and $Q$ is $P_{m+1,n}(z^j)$, under $G = F^θ$. "
    + LEHMANN_ONLY,
    headline="two samples, for every order and every Lehmann alternative",
)
paper.theorem(
    "Rule II with m and n interchanged (Note b)",
    "P(m,n) = sum(Q(m,n+1,1,j), j, 1, m+n+1)/(n+1)",
    given=AN_ORDER,
    define=[ORDERS, TWO_SAMPLES],
    using=lambda: [one_more_letter()],
    timeout=TIMEOUT,
)
SIZES = [(m, n) for m, n in product(range(7), repeat=2) if m + n <= 6]
paper.check(
    "Rule II on whole tables",
    lambda m, n: identical(orders.rule_two(table((m + 1, n)), drop="x"), table((m, n))),
    SIZES,
    over="every order with m + n ≤ 6, for all θ",
)
paper.check(
    "Note b on whole tables",
    lambda m, n: identical(orders.rule_two(table((m, n + 1)), drop="y"), table((m, n))),
    SIZES,
    over="every order with m + n ≤ 6, for all θ",
)
paper.check(
    "Rule II has m + n + 1 terms",
    lambda m, n: all(
        sum(orders.rule_weights(z, (m + 1, n)).values()) * (m + 1) == m + n + 1 for z in table((m, n))
    ),
    SIZES,
    over="every order with m + n ≤ 6",
)
paper.check(
    "Note c, the integral, gives the Lehmann probabilities",
    lambda size: identical(
        orders.order_table(size, rc.densities(1, theta * x ** (theta - 1), support=(0, 1))), table(size)
    ),
    list(product(range(1, 4), repeat=2)),
    over="every order with 1 ≤ m, n ≤ 3, for all θ",
    note="The integral is taken exactly, with $f = 1$ and $g = θx^{θ-1}$ on (0, 1).",
)
SUM_TO_ONE = ("m!*n!*theta^n*S(m,n) = 1", "m >= 0, n >= 0")
paper.theorem(
    "The probabilities sum to 1, two samples",
    *SUM_TO_ONE,
    define=ALL_ORDERS,
    timeout=TIMEOUT,
    note="$S$ sums the products of Rule II over all orders of $m$ 0s and $n$ 1s, parted by their last "
    "letter.",
    headline="for every Lehmann alternative",
)
paper.theorem(
    "The probabilities sum to 1, one sample",
    "sum(n!*(p*theta)^k*(1-p)^(n-k)*S(n-k,k), k, 0, n) = 1",
    given="n >= 0",
    define=ALL_ORDERS,
    using=[SUM_TO_ONE],
    timeout=TIMEOUT,
    note="The orders are parted by the number $k$ of positive observations.",
)
paper.check(
    "The probabilities sum to 1, in whole tables",
    lambda size: table(size).total() == 1,
    [*product(range(1, 5), repeat=2), *range(1, 6)],
    over="two samples with 1 ≤ m, n ≤ 4 and one sample with 1 ≤ n ≤ 5, for all θ",
)


def rules_hold_for_a_normal_shift(delta: float) -> bool:
    def normal(size: Size) -> orders.OrderTable:
        return orders.order_table(size, rc.normal_shift(delta))

    pairs = [
        (orders.rule_one(normal(6)), normal(5)),
        (orders.rule_two(normal((5, 4)), drop="x"), normal((4, 4))),
        (orders.rule_two(normal((5, 4)), drop="y"), normal((5, 3))),
    ]
    return all(abs(by_rule[z] / direct[z] - 1) < 1e-11 for by_rule, direct in pairs for z in direct)


paper.check(
    "Rules I and II under a normal shift",
    rules_hold_for_a_normal_shift,
    [-0.5, 2],
    over="shifts −½ and 2, from n = 6 and from (m, n) = (5, 4), to 11 digits",
)

SHIFT = rc.normal_shift(-0.5)
TEICHROEW = {"100011": ".03250", "010011": ".01825", "001011": ".011875", "000111": ".01675"}
MISPRINT = "the printed result needs .01875 (75 of the 4000 samples) in place of .011875 (47½ of them)"


def by_rule_two(frequencies: Mapping[str, str]) -> Fraction:
    known = {z: Fraction(share) for z, share in frequencies.items()}
    return orders.rule_two(known, drop="y", orders=["00011"])["00011"]


@paper.figures(
    "Example II",
    differs={"the result, from the printed terms": (".037625", MISPRINT)},
    headline="The term .011875 should be .01875; as printed, the terms do not give the result.",
)
def example_two() -> Figures:
    terms = ["100011", "010011", "001011", *["000111"] * 3]
    yield "the terms, collected", spelled(terms, 3), rule_for("00011", (3, 3), 3)
    yield "the exact value", ".0394", rc.order_probability("00011", SHIFT)
    yield "the result, from the printed terms", ".03992", by_rule_two(TEICHROEW)
    yield "the result, with .01875", ".03992", by_rule_two(TEICHROEW | {"001011": ".01875"})


def is_plausible(z: str, share: str, samples: int) -> bool:
    """A whole number of the samples, within two standard errors of the true probability."""
    true = rc.order_probability(z, SHIFT)
    is_whole = (Fraction(share) * samples).denominator == 1
    return is_whole and abs(float(share) - true) < 2 * sqrt(true * (1 - true) / samples)


paper.check(
    "Example II, Teichroew's Monte Carlo values",
    is_plausible,
    [
        ("00011", ".0410", 2000),
        *((z, share, 4000) for z, share in (TEICHROEW | {"001011": ".01875"}).items()),
    ],
    over=".0410 of 2000 samples, and .03250, .01825, .01875 and .01675 of 4000",
    note="A simulation cannot be repeated. Each value is a whole number of its samples, and lies within two "
    "standard errors of the true probability.",
)


def leads_to_three_and_two(route: str) -> bool:
    reduced: Mapping[str, Any] = table((3 + route.count("x"), 2 + route.count("y")))
    for drop in route:
        reduced = orders.rule_two(reduced, drop)
    return identical(reduced, table((3, 2)))


paper.check(
    "Example II, the other ways to m = 3, n = 2",
    leads_to_three_and_two,
    ["x", "xy"],
    over="from (4, 2), and from (4, 3) through (3, 3), for all θ",
)


def rules_save_variance(size: Size, larger: Size) -> bool:
    result = orders.variance_saved(size, larger, SHIFT, samples=200, repeats=150)
    return result.saving > 0 and abs(result.saving - result.expected_saving) < 0.1


paper.check(
    "Section 1, the rules serve Monte Carlo sampling",
    rules_save_variance,
    [((3, 2), (3, 3)), ((3, 2), (4, 2)), ((3, 2), (4, 3)), (3, 4)],
    over="Example II's three ways to (3, 2) and Example I's n = 3, in 150 seeded simulations each",
    note="A table from the rules varies less than one simulated directly, by the share that the true "
    "probabilities predict.",
)
