"""All of derive against plain evaluation, on random expressions with negative tops, shifts and empty ranges.

RANKCOMB_SEEDS sets the number of expressions, for a longer trial.
"""

import itertools
import os
import random
from fractions import Fraction

import pytest
import sympy as sp
from derive.series_oracle import read_off, value_of

import rankcomb as rc
from rankcomb.derive.confirming import NotConfirmed
from rankcomb.derive.plain_values import Source

pytestmark = pytest.mark.filterwarnings("ignore:.*does not depend on")

SEEDS = int(os.environ.get("RANKCOMB_SEEDS", 0))


def times(left, right):
    return added({i + j: c * d for j, d in right.items()} for i, c in left.items())


def added(parts):
    total = {}
    for part in parts:
        for e, c in part.items():
            total[e] = total.get(e, 0) + c
    return {e: c for e, c in total.items() if c}


def multiplied(parts):
    product = {0: 1}
    for part in parts:
        product = times(product, part)
    return product


def choose(top, k):
    return multiplied({0: Fraction(top - j, j + 1)} for j in range(k)).get(0, 0) if k >= 0 else 0


def subsets(n, k, shift=0):
    chosen = itertools.combinations(range(1, n + 1), k) if 0 <= k <= n else []
    return added({sum(ranks) - shift: 1} for ranks in chosen)


class Maker:
    """Random expressions, each as its text and as a function from a point to its value."""

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def integer(self, names):
        shift = self.rng.randint(-3, 2)
        if not names or self.rng.random() < 0.2:
            return f"({shift + 2})", lambda p: shift + 2
        name, slope = self.rng.choice(names[-1:] + names), self.rng.choice([1, 1, 1, 1, 2, -1])
        shift += 4 * (slope < 0)
        return f"({slope}*{name}+({shift}))", lambda p: slope * p[name] + shift

    def weight(self, names):
        (top, above), (k, below) = self.integer(names[:1]), self.integer(names)
        return self.rng.choice(
            [
                (f"binomial({top},{k})", lambda p: choose(above(p), below(p))),
                (f"binomial(-2,{k})", lambda p: choose(-2, below(p))),
                (f"binomial({k},2)", lambda p: choose(below(p), 2)),
                (f"2^{k}", lambda p: Fraction(2) ** below(p)),
                (f"{k}", below),
            ]
        )

    def leaf(self, names):
        (x, at), k, (w, weight) = self.integer(names), self.rng.randint(0, 2), self.weight(names)
        y, other = self.integer(names)
        return self.rng.choice(
            [
                (f"f({x},{k},a)", lambda p: subsets(at(p), k)),
                (f"f({x},{x}-{k},a)", lambda p: subsets(at(p), at(p) - k)),
                (f"qbinomial({x},{y},a)", lambda p: subsets(at(p), other(p), other(p) * (other(p) + 1) // 2)),
                (f"(2+a^{x})", lambda p: added([{0: 2}, {at(p): 1}])),
                (f"({w}*a^{x})", lambda p: added([{at(p): weight(p)}])),
                (f"({w}*a^{x})", lambda p: added([{at(p): weight(p)}])),
            ]
        )

    def gf(self, names, depth=2):
        kind = self.rng.choice(["+", "*", "^", "sum", "sum", "sum", "product"]) if depth else None
        if kind is None or (depth < 2 and self.rng.random() < 0.5):
            return self.leaf(names)
        if kind in ("sum", "product"):
            j = "ij"[depth - 1]
            (low, first), (high, last) = self.integer([]), self.integer(names)
            text, body = self.gf([*names, j], depth - 1 if kind == "sum" else 0)
            join = added if kind == "sum" else multiplied
            return (
                f"{kind}({text},{j},{low}-1,{high})",
                lambda p: join(body({**p, j: i}) for i in range(first(p) - 1, last(p) + 1)),
            )
        (left, one), (right, two) = self.gf(names, depth - 1), self.gf(names, depth - 1)
        if kind == "^":
            name = names[0] if names and self.rng.random() < 0.5 else None
            return f"({left})^{name or 2}", lambda p: multiplied([one(p)] * p.get(name, 2))
        return f"({left}{kind}{right})", lambda p: (added if kind == "+" else multiplied)([one(p), two(p)])


def attempt(function, *arguments, **options):
    """None for a refusal. A result that was withheld for a wrong value is a fault."""
    try:
        with rc.work_limit(seconds=2):
            return function(*arguments, **options)
    except NotConfirmed:
        raise
    except rc.InputError:
        return None


@pytest.fixture
def unconfirmed(monkeypatch):
    """The formulas must be right by themselves, and confirming them would double the time."""
    if not SEEDS:
        monkeypatch.setattr(Source, "confirm", lambda self, formula, *rest: formula)


def cases(count, names):
    for seed in range(SEEDS or count):
        maker = Maker(seed)
        text, value = maker.gf(names if seed % 4 else [])
        points = [{"n": n} for n in (0, 1, 2, 3, 4, 6)] if "n" in text.replace("bin", "") else [{}]
        yield maker.rng, text, [(point, value(point)) for point in points]


def test_moments(unconfirmed):
    compared = 0
    for rng, text, values in cases(40, ["n"]):
        r = rng.randint(1, 2)
        if (formula := attempt(rc.moment, text, "a", r)) is None:
            continue
        for point, terms in values:
            if (total := sum(terms.values())) and (found := value_of(formula, **point)).is_finite:
                assert found == Fraction(sum(c * e**r for e, c in terms.items()), total), (text, point)
                compared += 1
    assert compared > 60


def test_coefficients_tails_and_probabilities(unconfirmed):
    compared = 0
    for rng, text, values in cases(40, ["n"]):
        t, tail = rng.choice(["t", rng.randint(-1, 6)]), rng.choice([None, "lower", "upper"])
        probability = rng.random() < 0.4
        if (formula := attempt(rc.coefficient, text, "a", t, tail, probability)) is None:
            continue
        for point, terms in values:
            place, total = rng.randint(-2, 9) if t == "t" else t, sum(terms.values()) if probability else 1
            if total and (found := value_of(formula, **point, t=place)).is_finite:
                assert found == Fraction(read_off(terms, place, tail), total), (text, t, tail, point, place)
                compared += 1
    assert compared > 60


def test_factors_and_shapes():
    compared, a = 0, sp.Symbol("a")
    for _, text, ((_, terms),) in cases(40, []):
        if factors := attempt(rc.cyclotomic_factors, text):
            assert factors.expr.subs(a, 2) == sum(c * Fraction(2) ** e for e, c in terms.items()), text
            compared += 1
        listed = [terms.get(e, 0) for e in range(min(terms, default=0), max(terms, default=0) + 1)]
        for shape in (rc.is_symmetric, rc.is_unimodal, rc.is_log_concave):
            assert list(shape(text).witness.values()) == list(shape(listed).witness.values()), text
    assert compared > 15


def test_sums_and_guesses():
    compared, n = 0, sp.Symbol("n")
    for seed in range(SEEDS or 8):
        maker = Maker(seed)
        (text, weight), (high, last) = maker.weight(["n", "j"]), maker.integer(["n"])
        text, low = f"sum({text},j,{seed % 4 - 1},{high})", seed % 4 - 1
        values = [sum(weight({"n": i, "j": j}) for j in range(low, last({"n": i}) + 1)) for i in range(24)]
        found, guessed = attempt(rc.closed_form, text, timeout=1), rc.guess(values[8:20], start=8)
        if found and found.kind == "closed form":
            assert [value_of(found.expr, n=i) for i in range(9)] == values[:9], text
            compared += 1
        if found := attempt(rc.recurrence, text, "n", timeout=1):
            gap = found.expr.lhs - found.expr.rhs
            assert gap.subs(n, 9).replace(found.function.func, lambda i: sp.S(values[i])).doit() == 0, text  # noqa: B023
            assert all(value_of(v) == values[i] for i, v in found.initial_values.items()), text
        if guessed and not guessed.initial_values:
            assert value_of(guessed.expr, n=23) == values[23], text
    assert compared > 3
