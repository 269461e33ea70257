"""Bad arguments, and work past the limit. A refusal that came late would hang these tests."""

import math
from functools import partial

import pytest

import rankcomb as rc
from rankcomb import null
from rankcomb.counting.costs.estimates import estimate


def tied(length, distinct):
    return [index * index % 1009 % distinct for index in range(length)]


OVERSIZE = {
    "rank_sum": lambda n: null.rank_sum(n, n),
    "replicates": lambda n: null.rank_sum(20, 20, n),
    "signed_rank": lambda n: null.signed_rank(n),
    "largest_class_sum": lambda n: null.largest_class_sum(n, 6),
    "many classes": lambda n: null.largest_class_sum(n, n),
    "two classes": lambda n: null.largest_class_sum(n, 2),
    "b table": lambda n: null.cumulative_partition_counts(n, 3),
    "slippage": lambda n: null.slippage(3, n),
    "slippage rows": lambda n: null.slippage(n, 2),
    "slippage replicates": lambda n: null.slippage(3, 3, n),
    "slippage_bound": lambda n: null.slippage_bound(3, n, 1),
    "kruskal_wallis": lambda n: null.kruskal_wallis([n] * 3),
    "two groups": lambda n: null.kruskal_wallis([n, n]),
    "many groups": lambda n: null.kruskal_wallis([3] * min(n, 500)),
    "joint_rank_sums": lambda n: null.joint_rank_sums([n, 2, 2]),
    "friedman": lambda n: null.friedman(5, n),
    "friedman treatments": lambda n: null.friedman(n, 2),
    "sign test": lambda n: null.friedman(2, min(100 * n, 10**12)),
    "jonckheere": lambda n: null.jonckheere([n] * 3),
    "whitney": lambda n: null.whitney([n] * 3),
    "mosteller": lambda n: null.mosteller([min(100 * n, 10**12)] * 3),
    "runs": lambda n: null.runs(min(100 * n, 10**12), 10**6),
    "runs of three": lambda n: null.runs(n, n, 10**5),
    "median": lambda n: null.median([n, n + 1, n + 2, n + 3]),
    "median_count": lambda n: null.median_count(min(100 * n, 10**12), 10**6),
    "haldane_smith": lambda n: null.haldane_smith([(n, n // 2), (3, 1)]),
}


@pytest.mark.parametrize("size", [10**4, 10**8, 10**11])
@pytest.mark.parametrize("name", OVERSIZE)
def test_oversize_laws_are_refused_with_the_way_to_raise_the_limit(name, size):
    with pytest.raises(rc.TooLargeError, match=r"limit is (120|8)\..*work_limit"):
        OVERSIZE[name](size)


@pytest.mark.parametrize(
    "law",
    [
        partial(null.rank_sum, 1500, 1500),
        partial(null.signed_rank, 3000),
        partial(null.largest_class_sum, 3000, 6, 2),
        partial(null.slippage, 30, 100),
        partial(null.kruskal_wallis, [1000] * 3),
        partial(null.friedman, 3000, 2),
        partial(null.jonckheere, [1000] * 3),
        partial(null.jonckheere, [2] * 1500),
        partial(null.whitney, [1000] * 3),
    ],
    ids=lambda law: law.func.__name__,
)
@pytest.mark.parametrize("scale", [1, 10**400], ids=["small", "huge"])
def test_oversize_laws_with_ties_are_refused(law, scale):
    with pytest.raises(rc.TooLargeError, match="work_limit"):
        law(scores=[score**2 * scale + score for score in tied(3000, 200)])


def test_the_limit_can_be_lowered_and_raised():
    with rc.work_limit(seconds=1e-6):
        with pytest.raises(rc.TooLargeError):
            null.kruskal_wallis([4, 4, 4])
        with rc.work_limit(seconds=math.inf):
            assert null.kruskal_wallis([4, 4, 4]).total == 34650
    with rc.work_limit(gigabytes=1e-3), pytest.raises(rc.TooLargeError, match="gigabytes"):
        null.friedman(6, 6)


@pytest.mark.parametrize(
    "law",
    [
        *(partial(null.kruskal_wallis, sizes) for sizes in ([25] * 3, [35] * 3, [6] * 4, [10] * 4)),
        *(partial(null.friedman, *sizes) for sizes in ((4, 30), (5, 12), (6, 6))),
    ],
    ids=lambda law: str(law.args),
)
def test_the_stated_reach_is_within_the_default_limit(law):
    seconds, gigabytes = estimate(law)
    assert 0.01 < seconds < 120
    assert gigabytes < 8


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: null.rank_sum(-1, 3), "m must be an integer of at least 0"),
        (lambda: null.rank_sum(2.5, 3), "m must be an integer"),
        (lambda: null.rank_sum(2, True), "n must be an integer"),
        (lambda: null.rank_sum(2, 3, 0), "replicates must be"),
        (lambda: null.rank_sum(10**400, 3), "largest size"),
        (lambda: null.rank_sum(2, 2, scores=[1, 2, 3]), "must be 4 scores"),
        (lambda: null.rank_sum(1, 1, scores=[1, math.nan]), "finite rational"),
        (lambda: null.rank_sum(1, 1, scores=[1, math.inf]), "finite rational"),
        (lambda: null.rank_sum(1, 1, scores=[1, None]), "finite rational"),
        (lambda: null.rank_sum(1, 1, scores=[1, "1/0"]), "finite rational"),
        (lambda: null.rank_sum(1, 1, scores="12"), "scores must be a list"),
        (lambda: null.friedman(2, 3, scores=[[1, 2], [1, 2]]), "3 lists"),
        (lambda: null.friedman(1, 3), "treatments must be"),
        (lambda: null.kruskal_wallis(5), "sizes must be a list"),
        (lambda: null.kruskal_wallis([5]), "at least two groups"),
        (lambda: null.kruskal_wallis([5, 0]), "at least 1"),
        (lambda: null.largest_class_sum(5, 3, 4), "among must be at most"),
        (lambda: null.largest_class_sum(2, 3, scores=[-1, 2]), "not be negative"),
        (lambda: null.whitney([2, 2]), "three sizes"),
        (lambda: null.runs(4), "at least two groups"),
        (lambda: null.median([2, 2], 5), "above must be at most"),
        (lambda: null.haldane_smith([(3, 4)]), "cannot have 4 affected"),
        (lambda: null.haldane_smith([3, 1]), "each sibship"),
        (lambda: null.haldane_smith([]), "at least one sibship"),
        (lambda: null.independent_sum([1]), "Distribution"),
        (lambda: null.Distribution({1: 0}), "at least one outcome"),
        (lambda: null.Distribution({1: 0.5}), "each count"),
        (lambda: null.signed_rank(3).cdf(math.nan), "finite rational"),
        (lambda: null.signed_rank(3).ppf(1.5), "from 0 to 1"),
        (lambda: null.signed_rank(3).critical_value(0.05, "both"), "'upper', 'lower'"),
        (lambda: null.signed_rank(3).gf("a+1"), "the variable"),
        (lambda: null.whitney([1, 1, 1]).pmf(1), "give 2 values"),
        (lambda: null.whitney([1, 1, 1]).marginal("W"), "variable must be"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()
