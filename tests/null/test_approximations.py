import itertools
import math

import pytest
from scipy import stats

import rankcomb as rc
from rankcomb import null


@pytest.mark.parametrize(
    "sizes", [[5, 4, 3], [2, 2, 1], [9, 2], [50, 60, 70, 80], [10**5] * 3, [3] * 400], ids=str
)
@pytest.mark.parametrize("H", [0, 0.3, 3.1, 60, 400])
def test_tails_of_h_against_scipy(sizes, H):
    E, V, M = map(float, null.kruskal_wallis_moments(sizes))
    scale = E * (M - E) / V - 1
    expected = {
        null.chi_square_approximation: stats.chi2.sf(H, E),
        null.gamma_approximation: stats.gamma.sf(H, E * E / V, scale=V / E),
        null.beta_approximation: stats.beta.sf(H / M, E / M * scale, (1 - E / M) * scale),
    }
    for approximation, pvalue in expected.items():
        assert approximation(sizes, H).pvalue == pytest.approx(pvalue, rel=1e-8, abs=1e-300)


def test_the_worked_example_of_kruskal_and_wallis():
    pvalue, deviate, freedom = null.paulson_approximation([5, 4, 3], 5.6308)
    assert (pvalue, deviate, *freedom) == pytest.approx((0.046, 1.690, 1.699, 6.536), abs=5e-4)


def test_paulsons_deviate_is_continuous_at_the_maximum():
    maximum = null.kruskal_wallis_moments([5, 4, 3]).maximum
    near, at = (null.paulson_approximation([5, 4, 3], H).statistic for H in (float(maximum) - 1e-12, maximum))
    assert at == pytest.approx(near, rel=1e-3)


@pytest.mark.parametrize(
    ("alternative", "continuity"), list(itertools.product(["two-sided", "less", "greater"], [True, False]))
)
@pytest.mark.parametrize("x", [[1, 2, 2, 5], [2, 5, 9, 9], [2, 3, 4, 6]])
def test_the_normal_approximation_against_scipy(x, alternative, continuity):
    y = [2, 3, 3, 5, 6]
    R = stats.rankdata(x + y)[: len(x)].sum()
    ties = [(x + y).count(value) for value in set(x + y)]
    expected = stats.mannwhitneyu(x, y, continuity, alternative, method="asymptotic").pvalue
    found = null.normal_approximation(4, 5, R, alternative, continuity=continuity, ties=ties)
    assert found.pvalue == pytest.approx(expected, rel=1e-12)


def test_all_tied_observations_are_no_evidence():
    assert null.normal_approximation(2, 2, 5, ties=[4]).pvalue == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: null.gamma_approximation([1, 1, 1], 2), "constant"),
        (lambda: null.beta_approximation([2, 1], 1), "two values"),
        (lambda: null.chi_square_approximation([2, 2], -1), "cannot be -1"),
        (lambda: null.chi_square_approximation([2, 2], math.nan), "finite"),
        (lambda: null.normal_approximation(2, 2, 8), "between 3 and 7"),
        (lambda: null.normal_approximation(2, 2, 5, ties=[3, 2]), "only 4"),
        (lambda: null.normal_approximation(2, 2, 5, "both"), "alternative"),
    ],
)
def test_approximations_without_meaning_are_refused(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()
