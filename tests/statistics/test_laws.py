import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy
from listing import COMBINE, random_path_statistic, random_scores, step_scores, words

import rankcomb as rc
from rankcomb.counting.walks.pairings import count_by_halves, pairing_walk
from rankcomb.counting.walks.totals import count_totals

SPREADS = [4, 10**7, 10**25]


def counted(law):
    return dict(zip(law.support, law.counts, strict=True))


@pytest.mark.parametrize("spread", SPREADS)
@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 3), (4, 1), (4, 5)])
def test_linear_laws_of_random_scores(m, n, spread):
    score = random_scores(m, spread)
    values = Counter(sum(score(k) for k, x in enumerate(word, 1) if x) for word in words(m, n))
    assert counted(rc.linear_statistic(lambda i: score(i)).law(m, n)) == values
    signs = itertools.product((0, 1), repeat=n)
    values = Counter(sum(score(k) for k, x in enumerate(word, 1) if x) for word in signs)
    assert counted(rc.linear_statistic(lambda rank: score(rank), one_sample=True).law(n)) == values


@pytest.mark.parametrize("spread", SPREADS)
@pytest.mark.parametrize("memory", [False, True])
@pytest.mark.parametrize("combine", COMBINE)
def test_path_laws_of_random_scores(combine, memory, spread):
    for seed, (m, n) in enumerate([(0, 2), (1, 0), (1, 1), (4, 3), (2, 6)]):
        statistic, score = random_path_statistic(seed, combine, memory, spread=spread)
        values = Counter(COMBINE[combine](step_scores(score, word)) for word in words(m, n))
        assert counted(statistic.law(m, n)) == values


@pytest.mark.parametrize("spread", SPREADS)
@pytest.mark.parametrize("N", [0, 1, 2, 5, 6])
def test_permutation_laws_of_random_scores(N, spread):
    score = random_scores(N, spread)
    table = [[score(i, j // 2 if N == 6 else j) for j in range(N)] for i in range(N)]
    values = Counter(sum(table[i][j] for i, j in enumerate(p)) for p in itertools.permutations(range(N)))
    assert counted(rc.permutation_statistic(lambda i, j: table[i - 1][j - 1]).law(N)) == values


@pytest.mark.parametrize("N", [4, 7, 10, 11])
def test_halves_agree_with_the_walk(N):
    scores = np.random.default_rng(N).integers(-6, 7, (N, N))
    by_halves, by_walk = count_by_halves(scores), count_totals("", pairing_walk(scores))
    assert (list(by_halves.values), by_halves.counts) == (by_walk.values, by_walk.counts)


def test_fixed_points_are_counted_by_derangements():
    law = rc.permutation_statistic("If(i = j, 1, 0)").law(16)
    assert counted(law) == {k: math.comb(16, k) * sympy.subfactorial(16 - k) for k in [*range(15), 16]}


def test_known_statistics_as_paths():
    assert rc.path_statistic("x*(i+j)").law(40, 35) == rc.null.rank_sum(40, 35)
    assert rc.path_statistic("If(x = prev, 0, 1)").law(9, 12) == rc.null.runs([9, 12])
    # Chung and Feller: Galton's count is uniform. Gnedenko and Korolyuk: the one-sided distance.
    assert set(rc.path_statistic("If(i > j, x, 0)").law(30, 30).counts) == {math.comb(60, 30) // 31}
    law = rc.path_statistic("i - j", "max").law(30, 30)
    assert law.at_least(7) == Fraction(math.comb(60, 23), math.comb(60, 30))


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("abs(i/m - j/n)", lambda i, j, m, n: abs(i / m - j / n)),
        (
            "If(j > 0, x/j, 7/3) - max(i, N/2)^3",
            lambda x, i, j, N: (x / Fraction(j) if j else 7 / 3) - max(i, N / 2) ** 3,
        ),
        (
            "(10^9*i + 1)^3 * prev + 1/(i+j)",
            lambda i, j, prev: (10**9 * i + 1) ** 3 * prev + Fraction(1, i + j),
        ),
        ("sum(1/k, k, 1, i) + Mod(j, 2) * 2^i", lambda i, j: sympy.harmonic(i) + j % 2 * 2**i),
    ],
)
def test_text_sympy_and_functions_agree(text, function):
    law = rc.path_statistic(text).law(3, 4)
    assert law == rc.path_statistic(function).law(3, 4) == rc.path_statistic(rc.parse(text)).law(m=3, n=4)


def test_named_numbers_and_definitions():
    i, N = sympy.symbols("i N")
    law = rc.linear_statistic("harmonic(N) - harmonic(N-i)").law(3, 4)
    assert law == rc.linear_statistic(lambda i, N: sum(Fraction(1, N - k) for k in range(i))).law(3, 4)
    assert law == rc.linear_statistic(sympy.harmonic(N) - sympy.harmonic(N - i)).law(3, 4)
    doubling = "T(0) = 1; T(k) = 2*T(k-1)"
    assert set(rc.linear_statistic("T(i)", define=doubling).law(3, 4).counts) == {1}
    assert rc.path_statistic(rc.define(doubling)(i)).law(2, 3) == rc.path_statistic("2^i").law(2, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rc.linear_statistic("s[i]").law(2, 2), "arbitrary sequence s,"),
        (lambda: rc.linear_statistic("s[k]"), "unknown symbol k"),
        (lambda: rc.linear_statistic("harmonic(i - 3)/(N - i)").law(2, 2), "no rational value at i = "),
        (lambda: rc.linear_statistic("F(i)", define="F(k) = F(k) + 1").law(2, 2), "does not end"),
        (lambda: rc.linear_statistic("i + k"), "unknown symbol k; it may use i, m, n, N"),
        (lambda: rc.linear_statistic("i*m", one_sample=True), "unknown symbol m"),
        (lambda: rc.path_statistic(lambda x, y: x), "unknown symbol y"),
        (lambda: rc.linear_statistic("1/(i-3)").law(2, 2), "at i = 3: .* divides by zero"),
        (lambda: rc.linear_statistic("i^(1/2)").law(2, 2), "no rational value at i = 1"),
        (lambda: rc.linear_statistic(math.sqrt).law(2, 2), r"1\.414\d+ at i = 2"),
        (lambda: rc.linear_statistic(lambda i: sympy.sqrt(i)).law(2, 2), r"sqrt\(2\) at i = 2"),
        (lambda: rc.linear_statistic(lambda i: [1, 2][i]).law(2, 2), "undefined at i = 2"),
        (lambda: rc.linear_statistic(lambda i: None).law(2, 2), "None at i = 1"),
        (lambda: rc.path_statistic("i/j").law(2, 2), "at j = 0"),
        (lambda: rc.path_statistic("x = prev"), r"If\(x = prev, 1, 0\)"),
        (lambda: rc.path_statistic("x", combine="mean"), "combine must be"),
        (lambda: rc.path_statistic("x", "max").law(0, 0), "at least one observation"),
        (lambda: rc.linear_statistic([1, 2]), "text, a sympy expression or a Python function"),
        (lambda: rc.linear_statistic("i").law(5), r"takes law\(m, n\), not law\(5\)"),
        (lambda: rc.linear_statistic("i").law(5, -1), "n must be an integer"),
        (lambda: rc.permutation_statistic("i*j").law(40), "the limit is"),
        (lambda: rc.path_statistic("x*j").law(10**6, 10**6), "the limit is"),
        (lambda: rc.linear_statistic("i").law(10**11, 5), "the limit is"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()
