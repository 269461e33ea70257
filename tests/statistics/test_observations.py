import itertools
import random
from fractions import Fraction
from statistics import mean

import numpy as np
import pytest
from listing import COMBINE, random_path_statistic, random_scores, step_scores, words

import rankcomb as rc


def assert_tails(statistic, data, observed, values):
    less, greater = (mean(Fraction(sign * v <= sign * observed) for v in values) for sign in (1, -1))
    wanted = {"less": less, "greater": greater, "two-sided": min(1, 2 * less, 2 * greater)}
    for alternative, pvalue in wanted.items():
        result = statistic.test(*data, alternative=alternative)
        assert (result.statistic, result.exact_pvalue) == (float(observed), pvalue)
    drawn = statistic.test(*data, alternative="less", method="monte-carlo", n_resamples=999)
    assert abs(drawn.pvalue - less) < 0.07


def rankings(values):
    """Every order of the places that sorts the values."""
    ties = [[k for k, value in enumerate(values) if value == level] for level in sorted(set(values))]
    return [sum(parts, ()) for parts in itertools.product(*map(itertools.permutations, ties))]


def tied(seed, N):
    rng = random.Random(seed)
    return [rng.randint(1, 5) for _ in range(N)]


def samples(values, word):
    return [[value for value, x in zip(values, word, strict=True) if x == side] for side in (1, 0)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("memory", [False, True])
@pytest.mark.parametrize("combine", COMBINE)
def test_paths_with_ties(combine, memory, seed):
    statistic, score = random_path_statistic(seed, combine, memory, spread=10 ** (1 + 10 * seed))
    values = tied(seed, 6)
    ends = [k for k in range(6) if combine == "sum" or sorted(values)[k] not in sorted(values)[k + 1 :]]

    def value(word):
        broken = [step_scores(score, [word[k] for k in order]) for order in rankings(values)]
        return COMBINE[combine](mean(steps[k] for steps in broken) for k in ends)

    word = words(2 + seed, 4 - seed)[3]
    assert_tails(statistic, samples(values, word), value(word), list(map(value, words(2 + seed, 4 - seed))))


@pytest.mark.parametrize("seed", range(3))
def test_ranks_signs_and_pairs_with_ties(seed):
    score, values, others = random_scores(seed, 10 ** (1 + 10 * seed)), tied(seed, 6), tied(seed + 9, 6)
    scores = [mean(score(order.index(k) + 1) for order in rankings(values)) for k in range(6)]
    word = words(2, 4)[5 + seed]
    observed = sum(itertools.compress(scores, word))
    sums = [sum(itertools.compress(scores, each)) for each in words(2, 4)]
    assert_tails(rc.linear_statistic(lambda i: score(i)), samples(values, word), observed, sums)

    sums = [sum(itertools.compress(scores, each)) for each in itertools.product((0, 1), repeat=6)]
    signed = [0, *(value if x else -value for value, x in zip(values, word, strict=True))]
    assert_tails(rc.linear_statistic(lambda i: score(i), one_sample=True), [signed], observed, sums)

    def places(data, k):
        return {order.index(k) + 1 for order in rankings(data)}

    table = [
        [mean(score(i, j) for i in places(values, a) for j in places(others, b)) for b in range(6)]
        for a in range(6)
    ]
    sums = [sum(table[a][b] for a, b in enumerate(p)) for p in itertools.permutations(range(6))]
    assert_tails(rc.permutation_statistic(lambda i, j: score(i, j)), (values, others), sums[0], sums)


def test_the_shipped_tests_are_special_cases():
    x, y = np.random.default_rng(1).integers(9, size=(2, 30))
    for statistic, test in [
        (rc.linear_statistic("i"), rc.rank_sum_test),
        (rc.path_statistic("x*j"), rc.rank_sum_test),
        (rc.linear_statistic("i", one_sample=True), rc.signed_rank_test),
        (rc.path_statistic("abs(i/m - j/n)", "max"), rc.kolmogorov_smirnov_test),
    ]:
        assert statistic.test(x, y).exact_pvalue == test(x, y).exact_pvalue is not None


@pytest.mark.parametrize("one_sample", [False, True])
def test_scores_longer_than_floats(one_sample):
    x, y = np.random.default_rng(2).normal(size=(2, 800))
    statistic = rc.linear_statistic("harmonic(N) - harmonic(N-i)", one_sample)
    limit = statistic.test(x, y, method="asymptotic")
    assert abs(statistic.test(x, y, method="monte-carlo", n_resamples=1999).pvalue - limit.pvalue) < 0.08


def test_bad_calls():
    with pytest.raises(rc.InputError, match="needs two samples"):
        rc.path_statistic("x*j").test([1, 2])
    with pytest.raises(rc.InputError, match="alternative must be"):
        rc.linear_statistic("i").test([1], [2], alternative="upper")
    with pytest.raises(rc.InputError, match="same length"):
        rc.permutation_statistic("i*j").test([1, 2, 3], [2, 1])
    assert rc.linear_statistic("i", one_sample=True).test([0, 0]).pvalue == 1
