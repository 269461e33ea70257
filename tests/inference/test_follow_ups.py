"""Effect sizes, deviates, pairwise comparisons, and the runs of one sequence."""

import math
from fractions import Fraction
from itertools import combinations, groupby, permutations

import numpy as np
import pytest
from scipy import stats

import rankcomb as rc

X, Y, Z = GROUPS = np.random.default_rng(0).normal([[0], [1], [2]], size=(3, 8)).round(1)


def test_effect_sizes_have_their_textbook_values():
    labels, ranks = np.repeat(range(3), 8), stats.rankdata(GROUPS).reshape(3, 8)
    signed = stats.rankdata(abs((X - Y).round(1))) * np.sign(X - Y)
    correlations = stats.spearmanr(untied := GROUPS + np.arange(3)[:, None] / 99).statistic
    for result, expected in [
        (rc.rank_sum_test(X, Y), np.sign(np.subtract.outer(X, Y)).mean()),
        (rc.signed_rank_test(X, Y), signed.sum() / abs(signed).sum()),
        (rc.kruskal_wallis_test(*GROUPS), ranks.mean(axis=1).var() / ranks.var()),
        (rc.pitman_test(*GROUPS, method="asymptotic"), GROUPS.mean(axis=1).var() / GROUPS.var()),
        (rc.pitman_test(X, Y), stats.pointbiserialr(labels[:16] == 0, [*X, *Y]).statistic),
        (rc.jonckheere_test(*GROUPS), stats.somersd(labels, GROUPS.ravel()).statistic),
        (rc.friedman_test(*untied), correlations.mean()),
        (rc.median_test(*GROUPS), stats.contingency.association(stats.median_test(*GROUPS).table)),
    ]:
        assert result.effect_size == pytest.approx(expected), result.test
        assert result.effect_name in repr(result)


def test_a_limit_law_gives_its_deviate_or_its_freedom():
    less = rc.rank_sum_test(X, Y, alternative="less", method="asymptotic")
    assert stats.norm.cdf(less.z) == pytest.approx(less.pvalue)
    both = rc.signed_rank_test(Y, X, method="asymptotic", correction=True)
    assert 2 * stats.norm.sf(abs(both.z)) == pytest.approx(both.pvalue) and f"z = {both.z:.6g}" in repr(both)
    for test in rc.kruskal_wallis_test, rc.friedman_test, rc.median_test:
        assert [test(*GROUPS[:k], method="asymptotic").df for k in (2, 3)] == [1, 2]
    assert (rc.rank_sum_test(X, Y).z, rc.friedman_test(*GROUPS).df) == (None, None)


@pytest.mark.parametrize(
    ("test", "pair", "options"),
    [
        (rc.kruskal_wallis_test, rc.rank_sum_test, {}),
        (rc.friedman_test, rc.signed_rank_test, {}),
        (rc.kruskal_wallis_test, rc.rank_sum_test, {"strata": [[0, 1] * 4] * 2}),
    ],
)
def test_holm_is_the_closed_test_of_bonferronis(test, pair, options):
    alone = {(i, j): pair(GROUPS[i], GROUPS[j], **options).exact_pvalue for i, j in combinations(range(3), 2)}
    result = test(*GROUPS, pairwise=True, **{name: [*value, value[0]] for name, value in options.items()})
    families = [family for size in (1, 2, 3) for family in combinations(alone, size)]
    assert {(c.first, c.second): c.exact_adjusted_pvalue for c in result.pairwise} == {
        one: min(1, max(len(f) * min(map(alone.get, f)) for f in families if one in f)) for one in alone
    }
    assert "0 and 2: p = " in repr(result)


def test_pairs_beyond_the_floats_and_pairs_that_never_meet():
    low = np.arange(3000)
    far = rc.kruskal_wallis_test(low, low + 3000, low + 0.5, pairwise=True).pairwise[0]
    assert far.exact_adjusted_pvalue is None
    assert far.log10_adjusted_pvalue == pytest.approx(math.log10(6) - math.log10(math.comb(6000, 3000)))
    apart = rc.kruskal_wallis_test([1], [2, 3], [4], strata=[[0], [0, 1], [1]], pairwise=True)
    assert [comparison[:2] for comparison in apart.pairwise] == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    "sequence", ["HHTHTTT", "aabbcca", [True, False, False, True, True], [7, 7, 2, 2, 7]]
)
def test_the_runs_of_one_sequence_against_all_its_orders(sequence):
    counts = np.array([len(list(groupby(order))) for order in permutations(sequence)])
    for alternative, extreme in ("less", counts <= counts[0]), ("greater", counts >= counts[0]):
        result = rc.runs_test(iter(sequence), alternative=alternative)
        assert (result.statistic, result.exact_pvalue) == (
            counts[0],
            Fraction(int(extreme.sum()), len(counts)),
        )


def test_numbers_in_a_sequence_are_cut_in_two():
    values = [1, 2, None, 9, 5, 8, 7, 3]
    at_median, at_cutoff = (rc.runs_test(values, cutoff=cutoff, nan_policy="omit") for cutoff in (None, 7.5))
    assert tuple(at_median) == tuple(rc.runs_test("--+++-")) and "left out: 1" in at_median.notes[0]
    assert tuple(at_cutoff) == tuple(rc.runs_test("--+-+--"))
    for arguments, options, message in [
        ([values], {}, r"the sequence\[2\] is missing"),
        ([[1.5, "2", 3]], {}, "is '2', not a number"),
        (["HHH"], {}, "only one kind of value"),
        ([[1], [2]], {"cutoff": 1}, "cutoff is for one sequence"),
    ]:
        with pytest.raises(rc.InputError, match=message):
            rc.runs_test(*arguments, **options)
