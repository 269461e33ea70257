"""The stratified tests against every rearrangement within the strata."""

import random
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

import rankcomb as rc

LAYOUTS = [
    ["xxy", "xyy", "xy"],
    ["xyy", "xx", "xxyy"],
    ["xyz", "xyz", "xyz"],
    ["xxyz", "yzz", "xy"],
    ["xxy", "zw", "xy", "zzw"],
]


def draw(layout, seed):
    """For each stratum, its members' groups and values."""
    rng = random.Random(seed)
    return [(groups, [rng.randrange((3, 5, 99)[seed]) for _ in groups]) for groups in layout]


def arguments(strata):
    names = list(dict.fromkeys("".join(groups for groups, _ in strata)))
    rows = [
        (g, v, f"s{i}")
        for i, (groups, values) in enumerate(strata)
        for g, v in zip(groups, values, strict=True)
    ]
    return names, *([[row[part] for row in rows if row[0] == name] for name in names] for part in (1, 2))


def doubled_sums(strata, names):
    """A row for each rearrangement; the first is the data's own."""
    each = []
    for groups, values in strata:
        members = np.array([[group == name for name in names] for group in groups])
        each.append(np.array(list(permutations((2 * stats.rankdata(values)).astype(int)))) @ members)
    return np.array([sum(rows) for rows in product(*each)])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS[:2])
def test_rank_sum(layout, seed):
    names, samples, labels = arguments(strata := draw(layout, seed))
    sums = doubled_sums(strata, names)[:, 0]
    distance = abs(sums - sums.mean())
    for options, extreme in [
        ({"alternative": "less"}, sums <= sums[0]),
        ({"alternative": "greater"}, sums >= sums[0]),
        ({"two_sided": "distance"}, distance >= distance[0]),
    ]:
        result = rc.rank_sum_test(*samples, strata=labels, **options)
        assert result.exact_pvalue == Fraction(int(extreme.sum()), len(sums))
    limit = rc.rank_sum_test(*samples, strata=labels, method="asymptotic", use_continuity=False)
    assert limit.z == pytest.approx((sums[0] - sums.mean()) / sums.std())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_kruskal_wallis(layout, seed):
    names, samples, labels = arguments(strata := draw(layout, seed))
    sums = doubled_sums(strata, names)
    excess = sums - sums.mean(axis=0)
    covariance = excess.T @ excess / len(sums)
    forms = (excess @ np.linalg.pinv(covariance, 1e-9) * excess).sum(axis=1)
    expected = Fraction(int((forms >= forms[0] - 1e-9).sum()), len(sums))
    exact, drawn, limit = (
        rc.kruskal_wallis_test(*samples, strata=labels, method=method, n_resamples=4999)
        for method in ("exact", "monte-carlo", "asymptotic")
    )
    assert (exact.exact_pvalue, exact.statistic) == (expected, pytest.approx(forms[0]))
    assert drawn.pvalue == pytest.approx(float(expected), abs=4 * drawn.standard_error + 1e-3)
    assert limit.df == np.linalg.matrix_rank(covariance, 1e-9)


def test_one_stratum_is_the_plain_test_and_single_values_are_friedmans():
    table = np.random.default_rng(0).integers(6, size=(3, 6))
    one = rc.kruskal_wallis_test(*table, strata=[[0] * 6] * 3), rc.kruskal_wallis_test(*table)
    single = rc.kruskal_wallis_test(*table, strata=[range(6)] * 3), rc.friedman_test(*table)
    for ours, plain in one, single:
        assert ours.exact_pvalue == plain.exact_pvalue
        assert (ours.statistic, ours.effect_size) == pytest.approx((plain.statistic, plain.effect_size))


def test_equal_strata_are_ozkans_replicates():
    x, y = np.random.default_rng(1).normal(size=(2, 5, 4))
    labels = np.repeat(range(5), 4)
    result = rc.rank_sum_test(x.ravel(), y.ravel(), strata=(labels, labels), alternative="less")
    assert result.exact_pvalue == rc.null.rank_sum(4, 4, replicates=5).cdf(result.details["rank_sum"])


def test_a_missing_value_loses_its_label_and_an_idle_stratum_is_counted():
    result = rc.rank_sum_test([1, None, 5, 9], [2, 6], strata=[list("abbc"), list("ab")], nan_policy="omit")
    assert (result.exact_pvalue, result.details["strata"]) == (Fraction(1, 2), 2)
    assert result.notes == ("Strata left out, for holding one sample only: 1.",)


@pytest.mark.parametrize(
    ("strata", "message"),
    [
        (["a", "b", "a"], "a list of 2 sequences"),
        ([["a"], ["a"]], "x has 2 values, but 1 labels"),
        ([["a", np.nan], ["a"]], r"strata\[0\]\[1\] is missing"),
        ([["a", "a"], ["b"]], "no stratum holds values of two samples"),
        ([[["a"], ["b"]], ["a"]], "one sequence of labels"),
    ],
)
def test_bad_strata_are_named(strata, message):
    with pytest.raises(rc.InputError, match=message):
        rc.rank_sum_test([1, 2], [3], strata=strata)
