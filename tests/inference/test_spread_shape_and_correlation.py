import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import rankcomb as rc
from rankcomb.cli.main import main

ALTERNATIVES = ["two-sided", "less", "greater"]
PEERS = {
    rc.ansari_bradley_test: stats.ansari,
    rc.kolmogorov_smirnov_test: stats.ks_2samp,
    rc.kendall_test: stats.kendalltau,
}


def tail(values, observed, alternative):
    less, greater = np.mean(values <= observed + 1e-9), np.mean(values >= observed - 1e-9)
    return {"less": less, "greater": greater, "two-sided": min(1, 2 * less, 2 * greater)}[alternative]


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("test", PEERS)
def test_untied_data_agree_with_scipy(test, alternative):
    x, y = np.random.default_rng(3).normal(size=(2, 19))
    y = y + 0.3 * x if test is rc.kendall_test else 2 * y[:14]
    ours, theirs = test(x, y, alternative=alternative), PEERS[test](x, y, alternative=alternative)
    assert ours.method == "exact" and tuple(ours) == pytest.approx((theirs.statistic, theirs.pvalue))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_two_tied_samples_against_enumeration(alternative, seed):
    values = np.random.default_rng(seed).integers(3 + seed, size=10)
    is_x = np.array([[k in xs for k in range(10)] for xs in itertools.combinations(range(10), 4)])
    ranks, below = stats.rankdata(values), values[:, None] <= values
    sums = is_x @ np.minimum(ranks, 11 - ranks)
    result = rc.ansari_bradley_test(values[:4], values[4:], alternative=alternative)
    assert tuple(result) == pytest.approx((sums[0], tail(-sums, -sums[0], alternative)))
    gaps = (is_x / 4 - ~is_x / 6) @ below
    distances = {"greater": gaps, "less": -gaps, "two-sided": abs(gaps)}[alternative].max(axis=1)
    result = rc.kolmogorov_smirnov_test(values[:4], values[4:], alternative=alternative)
    assert tuple(result) == pytest.approx((distances[0], tail(distances, distances[0], "greater")))


@pytest.mark.parametrize("levels", [(2, 5), (3, 3), (4, 99), (99, 4), (999, 999)])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_tied_pairs_against_enumeration(alternative, levels):
    x, y = np.random.default_rng(sum(levels)).integers(levels, size=(7, 2)).T
    shuffled = np.array(list(itertools.permutations(stats.rankdata(y))))
    products = shuffled @ stats.rankdata(x)
    wanted = stats.spearmanr(x, y).statistic, tail(products, products[0], alternative)
    assert tuple(rc.spearman_test(x, y, alternative=alternative)) == pytest.approx(wanted)
    nets = (np.sign(shuffled[:, :, None] - shuffled[:, None]) * np.sign(x[:, None] - x)).sum(axis=(1, 2))
    wanted = stats.kendalltau(x, y).statistic, tail(nets, nets[0], alternative)
    assert tuple(rc.kendall_test(x, y, alternative=alternative)) == pytest.approx(wanted)


@pytest.mark.parametrize("test", [*PEERS, rc.spearman_test])
def test_the_limit_law_is_near_resampling(test):
    x, y = np.random.default_rng(5).normal(size=(2, 120))
    drawn = test(x, y + 0.1 * x, method="monte-carlo", n_resamples=3999)
    assert abs(test(x, y + 0.1 * x, method="asymptotic").pvalue - drawn.pvalue) < 0.05


def test_kolmogorov_smirnov_at_large_sizes():
    x, y = np.random.default_rng(0).normal(size=(2, 300))
    result = rc.kolmogorov_smirnov_test(x, y[:271] + 0.5)
    assert result.pvalue == pytest.approx(stats.ks_2samp(x, y[:271] + 0.5, method="exact").pvalue, rel=1e-9)
    for shift in 0, 0.2, 1:
        limit = rc.kolmogorov_smirnov_test(x, y + shift, method="asymptotic")
        assert limit.pvalue == pytest.approx(stats.kstwobign.sf(math.sqrt(150) * limit.statistic), rel=1e-9)
    with pytest.raises(rc.InputError, match="not a distribution"):
        rc.kolmogorov_smirnov_test(x, "norm")


@pytest.mark.parametrize("test", [rc.spearman_test, rc.kendall_test])
def test_constants_categories_and_rows(test):
    result = test([1, 2, 3], [4, 4, 4])
    assert math.isnan(result.statistic) and result.pvalue == 1 and "constant" in result.notes[0]
    words = pd.Categorical(["low", "high", "mid", "high"], ["low", "mid", "high"], ordered=True)
    assert tuple(test(words, [1.5, 9, 3, 7])) == tuple(test([0, 2, 1, 2], [1.5, 9, 3, 7]))
    x, y = np.random.default_rng(0).normal(size=(2, 3, 6))
    assert test(x, y, axis=1).pvalue.tolist() == [test(*row).pvalue for row in zip(x, y, strict=True)]
    with pytest.raises(rc.InputError, match="two pairs"):
        test([1], [2])


@pytest.mark.parametrize("name", ["ansari-bradley", "kolmogorov-smirnov", "spearman", "kendall"])
def test_the_command(name):
    text = "a,b\n1.5,2.5\n4.5,4.5\n0.5,3.5\n9.5,5.5\n7.5,3.5\n"
    output = CliRunner().invoke(main, ["test", name, "--alternative", "greater", "--json"], input=text)
    test = getattr(rc, f"{name.replace('-', '_')}_test")
    wanted = test([1.5, 4.5, 0.5, 9.5, 7.5], [2.5, 4.5, 3.5, 5.5, 3.5], alternative="greater")
    assert json.loads(output.stdout)["exact_pvalue"] == str(wanted.exact_pvalue)
