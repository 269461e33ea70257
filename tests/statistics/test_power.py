import itertools
import math
import pickle
from fractions import Fraction

import pytest
import sympy
from listing import COMBINE, random_path_statistic, random_scores, step_scores
from scipy import stats
from sympy.abc import theta, x

import rankcomb as rc
from rankcomb import orders
from rankcomb.counting.costs import rates
from rankcomb.orders.notation import read_size
from rankcomb.orders.regions import region_power
from rankcomb.orders.walks import inversion

RANK_SUM = rc.linear_statistic("i")
SIGNED_RANK = rc.linear_statistic("i", one_sample=True)
SAVAGE = rc.linear_statistic("harmonic(N) - harmonic(N-i)")
TAILS = ["lower", "upper", "two-sided"]


@pytest.fixture
def no_listing(monkeypatch):
    monkeypatch.setattr(rates, "ORDERS_PER_VALUE", 0)


def random_case(kind, seed):
    """A statistic, its size, and the same statistic as a function of the ranks."""
    if kind in ("linear", "signed"):
        score = random_scores(seed)
        statistic = rc.linear_statistic(lambda i: score(i), one_sample=kind == "signed")
        return statistic, 7 if kind == "signed" else (3, 5), lambda c: sum(map(score, c))
    combine, memory = kind
    statistic, score = random_path_statistic(seed, combine, memory, spread=9)
    word = lambda c: [int(rank in c) for rank in range(1, 9)]  # noqa: E731
    return statistic, (5, 3), lambda c: COMBINE[combine](step_scores(score, word(c)))


KINDS = ["linear", "signed", *itertools.product(COMBINE, (False, True))]


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_random_scores_against_listed_orders(kind, tail, no_listing):
    statistic, size, function = random_case(kind, TAILS.index(tail))
    listed, region = orders.rejection_region(function, size, 0.6, tail), statistic.region(size, 0.6, tail)
    assert (list(region), region.level) == (list(listed), listed.level)
    assert [c for c in orders.all_orders(size) if c in region] == [
        c for c in orders.all_orders(size) if c in listed
    ]
    alternative = rc.lehmann(
        Fraction(2, 3) if tail == "upper" else Fraction(5, 2), tail != "lower", Fraction(1, 3)
    )
    true = orders.power(listed, alternative)
    assert statistic.power(alternative, size, 0.6, tail) == true
    found = statistic.power(alternative, size, 0.6, tail, method="recursion")
    assert abs(found - true) <= found.error < 1e-12
    found = statistic.power(rc.normal_shift(0.7), size, 0.6, tail)
    assert abs(found - orders.power(listed, rc.normal_shift(0.7))) <= found.error + 1e-13 < 1e-9


@pytest.mark.parametrize(
    "laws",
    [
        (stats.cauchy(), stats.cauchy(1, 2)),
        (stats.uniform(), stats.uniform(0.3, 2)),
        (stats.gamma(0.5), stats.expon()),
        (stats.norm(), stats.norm(0.5, 0.01)),
        (stats.laplace(0.4),),
    ],
    ids=["heavy tails", "jumps", "a pole", "a narrow peak", "one sample"],
)
def test_awkward_densities(laws):
    statistic, size = (RANK_SUM, (6, 5)) if laws[1:] else (SIGNED_RANK, 9)
    alternative, listed = (
        rc.densities(*laws),
        orders.rejection_region(lambda c: sum(c), size, 0.2, "two-sided"),
    )
    found = statistic.power(alternative, size, 0.2)
    assert abs(found - orders.power(listed, alternative)) <= found.error < 1e-8


@pytest.mark.parametrize(
    ("statistic", "size", "strength"),
    [
        (RANK_SUM, (30, 25), 1.8),
        (RANK_SUM, (3, 70), 4.0),
        (RANK_SUM, (20, 22), 25.0),
        (SIGNED_RANK, 36, 2.0),
        (rc.linear_statistic("2*i + If(i > 28, i, 0)"), (15, 15), 3.0),
        (rc.path_statistic("If(x = prev, 0, 1)"), (20, 24), 3.0),
        (rc.path_statistic("abs(i/m - j/n)", "max"), (25, 30), 2.0),
    ],
)
def test_quadrature_agrees_with_the_recursion_past_the_reach_of_listing(statistic, size, strength):
    found = statistic.power(rc.lehmann(strength), size, method="quadrature")
    true = statistic.power(rc.lehmann(strength), size)
    assert (found.method, true.method) == ("quadrature", "recursion")
    assert abs(found - true) <= found.error + true.error < 2e-9


@pytest.mark.parametrize(
    ("statistic", "size", "alternative"),
    [
        (rc.linear_statistic("i^2", one_sample=True), 22, rc.lehmann(0.05)),
        (rc.linear_statistic("If(i > 3, 3*i, i)"), (12, 10), rc.normal_shift(2.5)),
        (RANK_SUM, (14, 12), rc.densities(stats.norm(), stats.norm(0.3, 0.1))),
    ],
)
def test_the_error_covers_the_frequencies_left_out(statistic, size, alternative, monkeypatch):
    found = [statistic.level_and_power(alternative, size, 0.3, rough=rough).power for rough in (True, False)]
    monkeypatch.setattr(inversion._Peaks, "_enough", lambda peaks, *_: len(peaks._ranked))
    monkeypatch.setattr(inversion, "_filtered", lambda *_: None)
    true = statistic.power(alternative, size, 0.3)
    assert all(abs(each - true) <= each.error + true.error < 1e-4 for each in found)


def test_known_values():
    assert RANK_SUM.power(rc.lehmann(1.5), (20, 25), tail="lower") == pytest.approx(0.30677625701, abs=1e-11)
    exact = RANK_SUM.power(rc.lehmann(Fraction(3, 2)), (20, 25), tail="lower")
    assert exact.is_Rational and float(exact) == pytest.approx(0.30677625701, abs=1e-11)
    region = orders.rejection_region(sum, (15, 17), 0.05)
    assert orders.power(region, rc.normal_shift(0.8)) == pytest.approx(0.68645045512, abs=1e-10)
    # The sign test's power is a binomial tail.
    sign = orders.rejection_region(len, 150, 0.05, "upper")
    true = stats.binom.sf(sign.upper - 1, 150, stats.norm.cdf(0.2))
    assert orders.power(sign, rc.normal_shift(0.2)) == pytest.approx(true, abs=1e-10)


def test_a_lopsided_size():
    # The one X is among the k smallest if it is below the k-th Y, whose quantile has a beta law.
    region = orders.rejection_region(sum, (1, 100), 0.05)
    true = stats.beta(region.lower, 101 - region.lower).expect(
        lambda u: stats.norm.cdf(stats.norm.ppf(u) + 1)
    )
    assert orders.power(region, rc.normal_shift(1)) == pytest.approx(true, abs=1e-8)
    with pytest.raises(rc.TooLargeError):
        orders.order_table((1, 1200), rc.normal_shift(1))


def test_a_statistic_can_go_to_another_process():
    statistic = rc.path_statistic("i - j", "max")
    region = statistic.region((5, 5))
    copy, same = pickle.loads(pickle.dumps((statistic, region)))
    assert copy.region((5, 5)) == same == region


def test_closed_forms_and_simulation():
    listed = orders.rejection_region(lambda c: sum(c), (3, 3), 0.1)
    for alternative in rc.lehmann(theta), rc.densities(1, 2 * x, support=(0, 1)):
        found = RANK_SUM.power(alternative, (3, 3), 0.1, "lower")
        assert isinstance(found, sympy.Expr) and found == orders.power(listed, alternative)
    simulated = RANK_SUM.power(rc.lehmann(1.5), (20, 25), tail="lower", samples=2000)
    assert abs(simulated - 0.30677625701) < 4 * simulated.error < 0.05


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize("span", [300, 20_000])
def test_rounded_scores_bracket_the_true_level_and_power(span, tail):
    alternative, scoring = (
        rc.lehmann(Fraction(1, 2) if tail == "upper" else 2),
        SAVAGE._scoring(read_size((7, 7))),
    )
    level, power = region_power._bracketed(scoring, span, 0.1, tail, alternative)
    region = SAVAGE.region((7, 7), 0.1, tail)
    assert abs(level - region.level) <= level.error + 1e-15
    assert abs(power - orders.power(region, alternative)) <= power.error < 50 / span


@pytest.mark.parametrize(
    ("statistic", "alternative", "options"),
    [
        (RANK_SUM, rc.lehmann(5), {"tail": "lower"}),
        (RANK_SUM, rc.lehmann(0.2), {"ratio": 1.5}),
        (RANK_SUM, rc.normal_shift(1.8), {"ratio": 1 / 3, "tail": "lower"}),
        (rc.path_statistic("i/m - j/n", "max"), rc.lehmann(4), {}),
        (rc.linear_statistic("1", one_sample=True), rc.normal_shift(0.8), {"tail": "upper"}),
    ],
)
def test_no_smaller_size_reaches_the_power(statistic, alternative, options):
    found, ratio = statistic.sample_size(alternative, **options), options.get("ratio", 1)
    sizes = [(m, math.ceil(round(ratio * m, 9)))[: len(found.size)] for m in range(1, found.size[0] + 1)]
    powers = [float(statistic.power(alternative, size, tail=options.get("tail"))) for size in sizes]
    assert max(powers[:-1]) < 0.8 <= powers[-1] == pytest.approx(found.power)
    assert (found.size, found.level) == (
        sizes[-1],
        statistic.region(found.size, tail=options.get("tail")).level,
    )


def test_the_least_size_may_be_followed_by_one_that_falls_short():
    sign, alternative = rc.linear_statistic("1", one_sample=True), rc.lehmann(1, positive=0.75)
    powers = [stats.binom.sf(stats.binom.isf(0.05, N, 0.5), N, 0.75) for N in range(1, 40)]
    least = 1 + [power >= 0.8 for power in powers].index(True)
    assert powers[least] < 0.8
    assert sign.sample_size(alternative, tail="upper").size == (least,)


@pytest.mark.parametrize("alternative", [rc.lehmann(3), rc.lehmann(0.4, survival=True), rc.normal_shift(-1)])
@pytest.mark.parametrize("size", [(2, 7), (6, 3)])
def test_no_region_exceeds_the_ceiling(alternative, size):
    best = orders.most_powerful_region(size, alternative, 0.25)
    ceiling = alternative.power_ceiling(read_size(size), 0.25)
    assert ceiling - 0.15 < orders.power(best, alternative) <= ceiling


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RANK_SUM.power(rc.lehmann(2), 10), r"is \(m, n\), not 10"),
        (lambda: SIGNED_RANK.power(rc.lehmann(2), (5, 5)), "is N, not"),
        (lambda: RANK_SUM.power(2, (5, 5)), "the alternative comes from"),
        (lambda: RANK_SUM.power(rc.lehmann(2), (5, 5), tail="less"), "tail must be"),
        (lambda: RANK_SUM.power(rc.lehmann(2), (5, 5), alpha=5), "alpha must be"),
        (lambda: RANK_SUM.power(rc.normal_shift(1), (5, 5), method="recursion"), "for Lehmann's"),
        (lambda: RANK_SUM.power(rc.normal_shift(1), (5, 5), method="exact"), "no exact"),
        (lambda: RANK_SUM.power(rc.normal_shift(1), (10**5, 10**5)), "the limit is"),
        (lambda: rc.permutation_statistic("i*j").power(rc.lehmann(2), 5), "not of pairs"),
        (lambda: RANK_SUM.sample_size(rc.lehmann(theta)), "needs a number in place of theta"),
        (lambda: RANK_SUM.sample_size(rc.lehmann(2), power=80), "0 < alpha < power < 1"),
        (lambda: RANK_SUM.sample_size(rc.lehmann(2), ratio=0), "ratio is n/m"),
        (lambda: SIGNED_RANK.sample_size(rc.lehmann(2), ratio=2), "this statistic has one"),
        (lambda: RANK_SUM.sample_size(rc.normal_shift(0)), "no test reaches"),
        (lambda: RANK_SUM.sample_size(rc.normal_shift(0.03)), "It takes at least samples of 13740 and"),
        (lambda: RANK_SUM.sample_size(rc.lehmann(2), tail="upper"), "try another tail"),
        (lambda: orders.rejection_region(sum, (2 * 10**6,) * 2, 0.05), "the limit is"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()
