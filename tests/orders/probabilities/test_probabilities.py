import copy
import math
import pickle
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb, arb_poly, arb_series, ctx
from scipy import stats
from sympy import Piecewise, Rational, exp, oo
from sympy.abc import x

import rankcomb as rc
from rankcomb import orders
from rankcomb.orders.probabilities.quadrature import integrate_order

theta = sympy.Symbol("theta", positive=True)


def taylor_log_probability(word, delta, one_sample=False):
    """The iterated integral by Taylor series in 256 bits, stepping through the line."""
    saved = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = 256, 60
    try:
        values, step = [arb(1)] + [arb(0)] * len(word), arb(1) / 8
        means = {"0": -delta if one_sample else 0, "1": delta}
        for i in range(0 if one_sample else int(8 * (min(delta, 0) - 8)), int(8 * (abs(delta) + 8))):
            t = arb_series([i * step, 1])
            density = {z: (-((t - mean) ** 2) / 2).exp() / (2 * arb.pi()).sqrt() for z, mean in means.items()}
            function = arb_series([1])
            for k, letter in enumerate(word, 1):
                function = (function * density[letter]).integral() + values[k]
                values[k] = arb_poly(function.coeffs())(step).mid()
        counts = [len(word)] if one_sample else [word.count(letter) for letter in "01"]
        return (values[-1] * math.prod(map(math.factorial, counts))).log()
    finally:
        ctx.prec, ctx.cap = saved


def shuffled(seed, m, n):
    return "".join(random.Random(seed).sample("0" * m + "1" * n, m + n))


@pytest.mark.parametrize(
    ("word", "delta", "one_sample"),
    [
        ("0101", 1, False),
        ("1" * 20 + "0" * 20, 8, False),
        ("01" * 20, -2, False),
        (shuffled(1, 20, 20), 0.5, False),
        (shuffled(2, 3, 20), 5, False),
        ("0" * 30, 3, True),
        (shuffled(3, 15, 15), -1, True),
    ],
)
def test_normal_shift_has_ten_digits_and_an_honest_error(word, delta, one_sample):
    p = rc.order_probability(word, rc.normal_shift(delta), one_sample)
    truth = float(taylor_log_probability(word, delta, one_sample).exp())
    assert abs(p - truth) <= p.error <= 5e-11 * truth


def test_a_long_order_that_coarse_panels_put_above_one():
    coarse = replace(rc.normal_shift(0).integrand(one_sample=False), edges=np.array([-13.0, 13.0]))
    p = integrate_order(coarse, "10" * 50, one_sample=False)
    assert p * math.comb(100, 50) == pytest.approx(1, abs=1e-10)


def test_an_order_below_the_smallest_float_keeps_its_logarithm():
    p = rc.order_probability("10", rc.normal_shift(60))
    assert p == 0
    assert p.log10 == pytest.approx(stats.norm.logsf(60 / math.sqrt(2)) / math.log(10), abs=1e-10)
    assert repr(p).startswith("10^-392.8")


def test_the_table_for_ten_and_ten_has_twelve_decimals():
    table = orders.order_table((10, 10), rc.normal_shift(1))
    assert len(table) == 184_756
    assert abs(table.total() - 1) < 1e-13
    for word in ("0" * 10 + "1" * 10, "1" * 10 + "0" * 10, shuffled(0, 10, 10)):
        truth = float(taylor_log_probability(word, 1).exp())
        assert abs(table[word] - truth) <= table[word].error < 5e-13


@pytest.mark.parametrize("size", [(0, 0), (0, 2), (1, 1), (3, 2), (1, 6), 0, 1, 4])
@pytest.mark.parametrize(
    "alternative",
    [rc.lehmann(Rational(5, 2)), rc.lehmann(Rational(1, 50)), rc.lehmann(2, survival=True, positive=0.3)],
    ids=str,
)
def test_the_three_methods_agree_under_lehmann(size, alternative):
    exact = orders.order_table(size, alternative)
    integrated = orders.order_table(size, alternative, method="quadrature")
    simulated = orders.order_table(size, alternative, samples=20_000)
    assert (exact.method, integrated.method, simulated.method) == ("exact", "quadrature", "monte-carlo")
    assert exact.total() == 1
    for word, p in exact.items():
        assert abs(integrated[word] - p) <= integrated[word].error < 1e-11
        assert abs(simulated[word] - p) <= 5 * simulated[word].error


@pytest.mark.parametrize(
    ("size", "alternative", "densities"),
    [
        ((2, 2), rc.lehmann(theta), rc.densities(1, theta * x ** (theta - 1), support=(0, 1))),
        ((2, 2), rc.lehmann(theta, True), rc.densities(exp(-x), theta * exp(-theta * x), support=(0, oo))),
        (
            3,
            rc.lehmann(theta, True),
            rc.densities(Piecewise((exp(x), x < 0), (theta * exp(-theta * x), True)) / 2),
        ),
    ],
)
def test_lehmanns_product_is_the_exact_integral(size, alternative, densities):
    integrated = orders.order_table(size, densities)
    for word, p in orders.order_table(size, alternative).items():
        assert sympy.cancel(p - integrated[word]) == 0


@pytest.mark.parametrize(
    ("f", "g", "scipy_f", "scipy_g"),
    [
        ((1, 0, 1), (1, 0.5, 1.5), stats.uniform(), stats.uniform(0.5)),
        (exp(-abs(x)) / 2, exp(-abs(x - 1)) / 2, stats.laplace(), stats.laplace(1)),
        (sympy.Max(0, 1 - abs(x)), (x * exp(-x), 0, oo), stats.triang(0.5, -1, 2), stats.gamma(2)),
        (
            (0.5 / sympy.sqrt(x), 0, 1),
            Piecewise((6 * x * (1 - x), (x > 0) & (x < 1))),
            stats.beta(0.5, 1),
            stats.beta(2, 2),
        ),
        ((sympy.cos(2 * x), -sympy.pi / 4, sympy.pi / 4), (1, 0, 1), stats.anglit(), stats.Uniform(a=0, b=1)),
    ],
)
def test_exact_integrals_match_quadrature_and_simulation(f, g, scipy_f, scipy_g):
    symbolic, numeric = rc.densities(f, g), rc.densities(scipy_f, scipy_g)
    exact = orders.order_table((2, 2), symbolic)
    assert exact.method == "exact"
    assert exact.total() == 1
    for alternative in (symbolic, numeric):
        integrated = orders.order_table((2, 2), alternative, method="quadrature")
        simulated = orders.order_table((2, 2), alternative, samples=10_000)
        for word, p in exact.items():
            assert abs(integrated[word] - float(p)) <= integrated[word].error < 1e-10
            assert abs(simulated[word] - float(p)) <= 5 * simulated[word].error


def test_a_symbolic_end_of_the_support():
    p = rc.order_probability("10", rc.densities((exp(-x), 0, oo), (exp(theta - x), theta, oo)))
    assert p == exp(-theta) / 2


def test_the_support_may_come_from_the_symbol_or_from_sympy_stats():
    from sympy.stats import Exponential

    t = sympy.Symbol("t", positive=True)
    assert rc.order_probability("01", rc.densities(exp(-t), Exponential("Y", theta))) == 1 / (theta + 1)


def normal(mean, sd):
    return exp(-(((x - mean) / sd) ** 2) / 2) / sd / sympy.sqrt(2 * sympy.pi)


@pytest.mark.parametrize(
    ("f", "g", "expected"),
    [
        (normal(1000, 0.01), normal(1000.01, 0.01), stats.norm.cdf(0.5**0.5)),
        (1 / (sympy.pi * (1 + x**2)), stats.cauchy(2), 0.75),
        (normal(0, 1), normal(0, 1) * (1 + sympy.erf(x / sympy.sqrt(2))), 2 / 3),
        (exp(-x) / (1 + exp(-x)) ** 2, stats.logistic(), 0.5),
        (exp(-x - exp(-x)), stats.gumbel_r(math.log(3)), 0.75),
        ((0.5 / sympy.sqrt(x), 0, 1), (exp(-x), 0, oo), math.sqrt(math.pi) / 2 * math.erf(1)),
        (
            stats.rv_histogram(([3, 0, 1, 4], [0, 0.3, 1.1, 1.7, 2]), density=False),
            stats.uniform(0, 2),
            27 / 64,
        ),
        (stats.Mixture([stats.Normal(), stats.Normal(mu=200)], weights=[0.7, 0.3]), stats.norm(100), 0.7),
        (stats.arcsine(), stats.uniform(), 0.5),
        (stats.uniform(), stats.uniform(-2), 0),
        (stats.norm(0, 1e-12), stats.expon(scale=1e9), 1),
    ],
)
def test_awkward_densities_by_quadrature(f, g, expected):
    p = rc.order_probability("01", rc.densities(f, g))
    assert p.method == "quadrature"
    assert abs(p - expected) <= p.error < 1e-5


def test_one_sample_under_a_scipy_distribution():
    p = rc.order_probability("10011", rc.densities(stats.norm(0.7)), one_sample=True)
    assert p == pytest.approx(rc.order_probability("10011", rc.normal_shift(0.7), True), rel=1e-11)


def test_a_table_with_roots_sums_to_one():
    assert orders.order_table((2, 2), rc.lehmann(sympy.sqrt(2))).total() == 1


def test_an_order_may_be_written_three_ways():
    alternative = rc.lehmann(Fraction(3, 2))
    p = rc.order_probability("0110", alternative)
    assert (
        p == rc.order_probability([0, 1, 1, 0], alternative) == rc.order_probability((1, 4), alternative, N=4)
    )


def test_simulation_follows_its_seed():
    def run(seed):
        return rc.order_probability("0101", rc.normal_shift(1), samples=4000, seed=seed)

    assert run(1) == run(1) != run(2)
    assert run(1).error == pytest.approx(math.sqrt(run(1) * (1 - run(1)) / 4000))


def test_results_survive_pickling_and_print():
    for table in (
        orders.order_table(5, rc.normal_shift(1)),
        orders.order_table(5, rc.lehmann(2), samples=50),
    ):
        assert pickle.loads(pickle.dumps(table)) == table
        assert copy.deepcopy(table["00110"]).error == table["00110"].error
        assert repr(table).endswith("...")
        assert "±" in table._repr_html_()
        assert "001" not in table


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rc.densities(x, 1, support=(0, 1)), "f integrates to 0.5, not 1"),
        (lambda: rc.densities(stats.norm(), exp(-(x**2))), "g integrates to 1.77245"),
        (lambda: rc.densities(x**theta, support=(0, 1)), r"integrates to 1/\(theta \+ 1\)"),
        (lambda: rc.densities(exp(-x)), "not 1"),
        (lambda: rc.densities(2 * x), "negative"),
        (lambda: rc.densities(1), "not 1"),
        (lambda: rc.densities(1 / x, support=(0, 1)), "not 1"),
        (lambda: rc.densities(4 * x - 1, support=(0, 1)), "negative"),
        (lambda: rc.densities(sympy.sqrt(x)), "not real"),
        (lambda: rc.densities("exp(-x)"), "sympy expression"),
        (lambda: rc.densities(stats.poisson(2)), "discrete"),
        (lambda: rc.densities(stats.gamma), "with its parameters"),
        (lambda: rc.densities(stats.norm(0, -1)), "outside their range"),
        (lambda: rc.densities(1, support=(1, 0)), "empty"),
        (
            lambda: rc.densities(sympy.Symbol("a") * exp(-sympy.Symbol("a") * x), support=(0, oo)),
            "positive=True",
        ),
        (lambda: rc.lehmann(0), "positive"),
        (lambda: rc.lehmann(math.nan), "number"),
        (lambda: rc.lehmann(2, positive=1), "between 0 and 1"),
        (lambda: rc.normal_shift(theta), "real number"),
        (lambda: rc.normal_shift(1e6), "standard deviations"),
        (lambda: rc.order_probability("01", 2), "lehmann"),
        (lambda: rc.order_probability((1, 1), rc.lehmann(2), N=3), "repeated"),
        (lambda: rc.order_probability("01", rc.lehmann(theta), samples=10), "in place of theta"),
        (lambda: rc.order_probability("01", rc.lehmann(2), samples=0), "samples"),
        (lambda: rc.order_probability("01", rc.lehmann(2), samples=10**13), "limit"),
        (lambda: rc.order_probability("01", rc.normal_shift(1), method="exact"), "no exact"),
        (lambda: rc.order_probability("01", rc.densities(stats.norm())), "two densities"),
        (lambda: orders.order_table((20, 20), rc.normal_shift(1)), "limit"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(rc.InputError, match=cause):
        call()
