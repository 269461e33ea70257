import functools
import itertools
from fractions import Fraction

import pytest
import sympy as sp

import rankcomb as rc


def deals(ranks, sizes):
    if not sizes:
        yield ()
        return
    for hand in itertools.combinations(ranks, sizes[0]):
        for rest in deals([rank for rank in ranks if rank not in hand], sizes[1:]):
            yield (sum(hand), *rest)


@functools.cache
def all_values(sizes):
    N = sum(sizes)
    return [
        Fraction(12, N * (N + 1)) * sum(Fraction(s * s, n) for s, n in zip(sums, sizes, strict=True))
        - 3 * (N + 1)
        for sums in deals(range(1, N + 1), sizes)
    ]


def enumerated(r, sizes, centre=0):
    values = all_values(sizes)
    return sum((h - centre) ** r for h in values) / len(values)


@pytest.mark.parametrize(
    "sizes", [(1, 1), (2, 1), (7, 5), (1, 1, 1), (4, 3, 2), (2, 2, 1, 3), (1, 1, 2, 1, 1)]
)
def test_numeric_moments_equal_enumeration(sizes):
    for r in range(6):
        assert rc.kruskal_wallis_moment(r, sizes) == enumerated(r, sizes)
        assert rc.kruskal_wallis_moment(r, sizes, central=True) == enumerated(r, sizes, len(sizes) - 1)


def test_symbolic_third_moment_equals_enumeration():
    symbols = sp.symbols("n1:4", positive=True)
    formula = rc.kruskal_wallis_moment(3, symbols)
    for sizes in [(1, 1, 1), (2, 2, 1), (4, 3, 2), (1, 9, 2)]:
        assert formula.subs(dict(zip(symbols, sizes, strict=True))) == enumerated(3, sizes)


@pytest.mark.parametrize("C", [2, 3, 4])
def test_variance_is_the_published_one(C):
    sizes = sp.symbols(f"n1:{C + 1}")
    N = sum(sizes)
    printed = (
        2 * (C - 1)
        - 2 * (3 * C**2 - 6 * C + N * (2 * C**2 - 6 * C + 1)) / (5 * N * (N + 1))
        - sp.Rational(6, 5) * sum(1 / size for size in sizes)
    )
    assert sp.cancel(rc.kruskal_wallis_moment(2, sizes, central=True) - printed) == 0


def test_formula_for_any_number_of_groups():
    sizes = (2, 2, 1, 3)
    formula = rc.kruskal_wallis_moment(3).subs({"C": 4, "N": 8}).doit()
    values = {sp.IndexedBase("n")[i]: size for i, size in enumerate(sizes, 1)}
    assert formula.subs(values) == enumerated(3, sizes)


def test_a_size_may_be_called_N():
    N, C = sp.symbols("N C")
    assert rc.kruskal_wallis_moment(3, [N, C, 2]).subs({N: 4, C: 3}) == enumerated(3, (4, 3, 2))


@pytest.mark.parametrize(
    ("r", "sizes", "message"),
    [
        (-1, [2, 2], "order r"),
        (1.5, [2, 2], "order r"),
        (2, [3], "at least 2 groups"),
        (2, [3, 0], "positive integer"),
        (2, [3, 2.5], "float"),
        (2, 3, "each group"),
        (40, [3, 3], "limit"),
    ],
)
def test_bad_input(r, sizes, message):
    with pytest.raises(rc.InputError, match=message):
        rc.kruskal_wallis_moment(r, sizes)
