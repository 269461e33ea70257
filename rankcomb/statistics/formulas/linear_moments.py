"""Linear statistics: sums of the scores over subsets of the ranks."""

import functools
from collections.abc import Callable, Iterator, Mapping
from math import comb

from rankcomb.statistics.formulas.power_sums import Lemma, N, Recursion, Rule, by_induction, i, j, k, m, r
from rankcomb.symbolic.algebra import Operand, add, call, div, mul, power, substitute
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import ZERO, Term


@functools.cache
def _on_distinct_ranks(order: int, number: int) -> Polynomial:
    """The terms of (s_1 + s_2 + ...)^order that have so many distinct ranks, in the power sums p1, p2, ....

    They are the coefficient of z^number in the moment of a sum of scores that are each taken with chance z.
    """
    if not order or not number:
        return Polynomial.of(int(order == number))
    total = Polynomial.of(0)
    for part in range(1, order + 1):
        for degree in range(1, min(part, number) + 1):
            weight = Polynomial.of(f"p{part}") * (comb(order - 1, part - 1) * _of_a_coin(part, degree))
            total += weight * _on_distinct_ranks(order - part, number - degree)
    return total


@functools.cache
def _of_a_coin(order: int, degree: int) -> int:
    """The coefficient of z^degree in its cumulant of this order, which is z(1 - z) d/dz of the one before."""
    if order == 1:
        return int(degree == 1)
    return degree * _of_a_coin(order - 1, degree) - (degree - 1) * _of_a_coin(order - 1, degree - 1)


def _weighted(order: int, score: Term, last: Operand, weight: Callable[[int], Term]) -> Term:
    """A term of T^order in b distinct ranks counts with weight(b)."""
    sums = {f"p{t}": call("sum", power(score, t), i, 1, last) for t in range(1, order + 1)}
    parts = [(weight(b), _on_distinct_ranks(order, b).term()) for b in range(order + 1)]
    return add(*[mul(times, substitute(terms, sums)) for times, terms in parts])


class Subsets(Recursion):
    meaning = "{S}(r, k, j) sums T^r over the orders of k observations with j X's: the largest is a Y or an X"

    def rules(self) -> Mapping[str, Rule]:
        equations = (
            "{S}(r, k, j) = {S}(r, k-1, j) + sum(binomial(r, {t})*{score}(k)^(r-{t})*{S}({t}, k-1, j-1),"
            " {t}, 0, r) for k >= 1, 0 <= j <= k; {S}(0, 0, 0) = 1; {S}(r, k, j) = 0"
        )
        return {"score": Rule("{score}(i) = {T}", self.ranges), "S": Rule(equations, [r, k, N - k], [k])}

    def count(self) -> Term:
        return call("binomial", N, m)

    def power_sum(self, order: int) -> Term:
        return self.call("S", order, N, m)

    def lemmas(self, order: int) -> Iterator[Lemma]:
        for outside in (-j - 1, j - k - 1):
            yield Lemma(self.call("S", r, k, j), ZERO, [r, k, N - k, outside])
        for t in range(order + 1):
            value = _weighted(t, self.call("score", i), k, lambda b: call("binomial", k - b, j - b))
            yield Lemma(self.call("S", t, k, j), value, [j, k - j, N - k], by_induction(k))

    def moment(self, order: int) -> Term:
        return _weighted(order, self.score, N, lambda b: mul(*[div(m - c, N - c) for c in range(b)]))


class Signs(Recursion):
    meaning = "{S}(r, k) sums T^r over the signs of k ranks: the largest has a minus or a plus"
    is_two_sample = False

    def rules(self) -> Mapping[str, Rule]:
        equations = (
            "{S}(r, k) = {S}(r, k-1) + sum(binomial(r, {t})*{score}(k)^(r-{t})*{S}({t}, k-1), {t}, 0, r)"
            " for k >= 1; {S}(0, 0) = 1; {S}(r, k) = 0"
        )
        return {"score": Rule("{score}(i) = {T}", self.ranges), "S": Rule(equations, [r, k, N - k], [k])}

    def count(self) -> Term:
        return power(2, N)

    def power_sum(self, order: int) -> Term:
        return self.call("S", order, N)

    def lemmas(self, order: int) -> Iterator[Lemma]:
        for t in range(order + 1):
            value = _weighted(t, self.call("score", i), k, lambda b: power(2, k - b))
            yield Lemma(self.call("S", t, k), value, [k, N - k], by_induction(k))

    def moment(self, order: int) -> Term:
        return _weighted(order, self.score, N, lambda b: power(2, -b))

    def least_size(self, order: int) -> int:
        return 0
