"""When "auto" trusts a limit law, what it says when nothing is reliable, and the routes of resampling."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import rankcomb as rc
from rankcomb.inference.procedures import runs
from rankcomb.inference.resampling import dealt_counts, dealt_sums
from rankcomb.inference.shapes import Cumulants, Moments, groups_shape


@pytest.fixture(autouse=True)
def short_limit():
    with rc.work_limit(seconds=0.1):
        yield


def assert_near(result, truth):
    assert (result.method, result.pvalue) == (
        "monte-carlo",
        pytest.approx(truth, abs=4 * result.standard_error),
    )


def test_one_outlier_decides_pitmans_test():
    y = np.random.default_rng(0).uniform(2, 40, 2000).round(2)
    assert_near(rc.pitman_test([1.01] * 49 + [50_000], y, alternative="greater"), 50 / 2050)
    limit = rc.pitman_test([1.01] * 49 + [50_000], y, alternative="greater", method="asymptotic")
    assert limit.pvalue < 1e-9 and "does not hold" in limit.notes[0]


def test_one_rare_event_decides_among_many_groups():
    assert_near(rc.kruskal_wallis_test(*[[1] * 12 + [0] * 1188] * 29, [1]), 349 / 34801)


def test_few_blocks_of_many_treatments_are_resampled_and_called_coarse():
    result = rc.friedman_test(*np.random.default_rng(0).normal(size=(500, 4)))
    assert result.method == "monte-carlo" and "No quick method is reliable" in result.notes[0]
    assert not rc.friedman_test(*np.random.default_rng(0).normal(size=(4, 5000))).notes


@pytest.mark.parametrize("test", [rc.jonckheere_test, rc.kruskal_wallis_test])
def test_a_tiny_group_does_not_hide_an_overwhelming_effect(test):
    groups = np.random.default_rng(0).normal(np.arange(15)[:, None], size=(15, 2000))
    result = test(*groups, [20, 21, 22])
    assert result.method == "asymptotic" and result.log10_pvalue < -1000


def test_a_pvalue_beyond_the_reach_of_its_law_says_so():
    groups = np.random.default_rng(0).lognormal([[0], [0], [0.5]], size=(3, 20_000))
    result = rc.pitman_test(*groups.round(5))
    assert result.method == "asymptotic" and "safe only down to about" in result.notes[0]


def standardised(law, order):
    return float(law.moment(order, central=True)) / float(law.var()) ** (order / 2)


def test_shapes_are_those_of_the_exact_laws():
    counts = [150, 30, 15, 5]
    scores, moments = np.repeat([0, 1, 2, 7], counts).tolist(), Moments.of([0, 1, 2, 7], counts)
    with rc.work_limit(seconds=10):
        laws = [
            (rc.null.rank_sum(20, 180, scores=scores), Cumulants.of_subset(moments, 20, 200)),
            (rc.null.largest_class_sum(9, 6, 1), Cumulants.of_chances(np.arange(1, 10), np.ones(9), 1 / 6)),
        ]
        H, number = rc.null.kruskal_wallis([3, 4, 193], scores=scores), rc.null.runs([30, 90, 15])
    for law, cumulants in laws:
        expected = standardised(law, 3), standardised(law, 4) - 3
        assert cumulants.shape()[:2] == pytest.approx(expected, rel=0.06)
    assert groups_shape([([3, 4, 193], moments)], 0, 2).kurtosis == pytest.approx(
        float(H.var()) - 4, rel=0.06
    )
    shape = runs._shape(np.ones(135), (30, 90, 15), number.var())
    assert shape.skewness == pytest.approx(standardised(number, 3), rel=0.06)


@pytest.mark.parametrize("sizes", [(12, 12, 12), (5, 60)])
def test_the_estimated_error_is_near_the_true_one(sizes):
    N = sum(sizes)
    with rc.work_limit(seconds=10):
        H = rc.null.kruskal_wallis(sizes)
    true = math.log(0.01 / stats.chi2.sf(float(H.ppf(0.99)), len(sizes) - 1))
    error = groups_shape([(sizes, Moments.of(range(N)))], 0, len(sizes) - 1).error(0.01)
    assert error.too_small < 1e-9 and 0.6 < -error.too_large / true < 1.5


@pytest.mark.parametrize(
    ("counts", "sizes"),
    [([1] * 9, (2, 3, 4)), ([70, 50], (30, 40, 50)), ([1] * 40, (1, 37, 2)), ([1, 1, 37, 1], (9, 11, 20))],
    ids=["shuffled", "by level", "one huge group", "one common score"],
)
def test_each_route_deals_fairly(counts, sizes):
    scores, counts, rng = np.arange(len(counts)) ** 2.0, np.array(counts), np.random.default_rng(0)
    tables = np.stack(list(dealt_counts(counts, sizes).draw(rng, 5000)), axis=1)
    assert (tables.sum(axis=1) == counts).all() and (tables.sum(axis=2) == sizes).all()
    for sums in dealt_sums(scores, counts, sizes).draw(rng, 5000), tables @ scores:
        for size, column in zip(sizes, sums.T, strict=True):
            law = rc.null.rank_sum(size, sum(sizes) - size, scores=np.repeat(scores, counts))
            for value in map(law.ppf, (Fraction(1, 10), Fraction(1, 2), Fraction(9, 10))):
                assert (column <= value).mean() == pytest.approx(float(law.cdf(value)), abs=0.025)
