import itertools
import json
import random
from fractions import Fraction
from math import comb, factorial

import pytest
import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

import rankcomb as rc

n, k, x = sp.symbols("n k x")
u = sp.Function("u")


def triangle(term, rows, first=0):
    return {(i, j): term(i, j) for i in range(first, first + rows) for j in range(first, i + 1)}


def square(term, rows, first=0):
    return {at: term(*at) for at in itertools.product(range(first, first + rows), repeat=2)}


def eulerian(n, k):
    return sum((-1) ** j * comb(n + 1, j) * (k + 1 - j) ** n for j in range(k + 1))


def delannoy(n, k):
    return sum(comb(n, j) * comb(k, j) * 2**j for j in range(n + 1))


@pytest.mark.parametrize(
    ("kind", "shape", "rows", "first", "term"),
    [
        ("polynomial", square, 6, 1, lambda m, n: m * n * (m + n + 1) * (m * m + n * n + m * n + m + n)),
        ("polynomial", square, 5, -2, lambda m, n: m * x + n * n * x**2),
        (
            "rational",
            square,
            8,
            1,
            lambda m, n: Fraction(m * n * (2 * m * n - m - n), (m + n) ** 2 * (m + n - 1)),
        ),
        ("hypergeometric", triangle, 6, 0, comb),
        ("hypergeometric", square, 7, 0, comb),
        ("hypergeometric", triangle, 8, 1, lambda n, k: comb(n, k) * comb(n, k - 1) // n),
        ("hypergeometric", triangle, 8, 1, lambda n, k: comb(n - 1, k - 1) * factorial(n) // factorial(k)),
        ("hypergeometric", square, 6, 0, lambda m, n: 2**m * n),
        ("recurrence", triangle, 7, 0, eulerian),
        ("recurrence", square, 7, 0, eulerian),
        ("recurrence", triangle, 7, 1, stirling),
        ("recurrence", square, 6, 0, delannoy),
        ("recurrence", square, 6, 1, delannoy),
    ],
)
def test_a_guess_holds_far_beyond_its_table(kind, shape, rows, first, term):
    found, larger = rc.guess(shape(term, rows, first), (n, k)), shape(term, rows + 6, first)
    assert found.kind == kind and found.spare >= 3
    last = first + rows + 5
    for j in range(first + 1, last + 1):
        gap = (found.equation.lhs - found.equation.rhs).subs({n: last, k: j})
        assert sp.expand(gap.replace(u, lambda *at: sp.S(larger.get(at, 0)))) == 0


def test_random_triangles():
    rng = random.Random(2)
    for _ in range(6):
        left, above = (rng.randint(0, 3) * n + rng.randint(1, 3) * k + rng.randint(1, 3) for _ in range(2))
        table = {(0, 0): 1}
        for i, j in list(triangle(comb, 12))[1:]:
            step = above * table.get((i - 1, j), 0) + left * table.get((i - 1, j - 1), 0)
            table[i, j] = step.subs({n: i, k: j})
        found = rc.guess({at: value for at, value in table.items() if at[0] < 8}, (n, k))
        assert rc.prove(f"u(11, 4) = {table[11, 4]}", define=found.definition).status == "proved"


def test_nothing_for_noise_or_one_wrong_entry():
    rng = random.Random(3)
    for top, rows in itertools.product((2, 100), (4, 9)):
        assert rc.guess(square(lambda *_: rng.randrange(top), rows), (n, k)) is None  # noqa: B023
    for term, wrong in itertools.product((lambda m, n: m * n, comb, eulerian), [(7, 3), (4, 2)]):
        assert rc.guess(triangle(term, 8) | {wrong: 5}, (n, k)) is None


def test_a_long_table_of_few_rows_is_no_polynomial():
    found = rc.guess({(i, j): 2**i * (j + 1) for i in range(4) for j in range(20)}, (n, k))
    assert found.expr == 2**n * (k + 1)


def test_rows_and_the_ways_to_show_a_guess():
    found = rc.guess([[eulerian(i, j) for j in range(i)] for i in range(1, 7)], "n, k", start=1)
    assert (found.initial_values, found.given) == ({(1, 0): 1}, "n >= 2, k >= 0, n >= k + 1")
    assert json.loads(json.dumps(found.to_json()))["initial_values"] == {"1,0": "1"}
    assert "unless" in repr(found) and "unless" in found._repr_latex_()


@pytest.mark.parametrize(
    ("table", "term", "define"),
    [
        (square(lambda m, n: comb(m + n, m), 6), "sum(binomial(n,j)*binomial(k,j),j,0,n)", None),
        (square(delannoy, 6), "sum(binomial(n,j)*binomial(k,j)*2^j,j,0,n)", None),
        (triangle(eulerian, 7), "eulerian(n,k)", None),
        (triangle(stirling, 7, 1), "T(n,k)", "T(0,0) = 1; T(0,k) = 0; T(n,k) = k*T(n-1,k) + T(n-1,k-1)"),
        (square(delannoy, 6), rc.parse("sum(binomial(n,j)*binomial(k,j)*2^j,j,0,n)"), None),
    ],
)
def test_a_guess_goes_on_to_a_proof(table, term, define):
    verdict = rc.guess(table, (n, k)).prove(term, define=define)
    assert verdict.status == "proved", verdict.reason
    assert rc.check_certificate(verdict.certificate)


def test_another_triangle_is_refuted():
    found = rc.guess(triangle(stirling, 7), (n, k))
    assert found.prove("stirling1(n,k)").counterexample == {"n": 3, "k": 1}
    assert found.prove("2*stirling2(n,k)").counterexample == {"n": 0, "k": 0}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({(1, 2): 3},), "name two indices"),
        (({1: 3}, (n, k)), "must be a pair"),
        (({(1, 2.5): 3}, (n, k)), "an index"),
        (({(1, 2): 0.5}, (n, k)), r"term at \(1, 2\) holds a float"),
        (({(1, 2): 3}, (n, k), 1), "leave out `start`"),
        (({(1, 2): 3}, (n, n)), "different names"),
        (({(1, 2): k}, (n, k)), "name of the index"),
        (([1, 2, 3], (n, k)), "each row"),
        (({}, (n, k)), "no terms"),
    ],
)
def test_bad_tables(arguments, message):
    with pytest.raises(rc.InputError, match=message):
        rc.guess(*arguments)
