import math
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import rankcomb as rc
from rankcomb import null

LAWS = [
    null.rank_sum(3, 4),
    null.rank_sum(2, 3, scores=[-1, 0.1, 0.1, 2, 7]),
    null.kruskal_wallis([3, 2, 2]),
    null.Distribution({5: 3}),
]
LEVELS = [0, Fraction(1, 35), Fraction(3, 70), Fraction(1, 20), Fraction(1, 3), Fraction(99, 100), 1]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_queries_follow_their_definitions(law):
    outcomes = [value for value, count in zip(law.support, law.counts, strict=True) for _ in range(count)]

    def share(event):
        return Fraction(sum(map(event, outcomes)), len(outcomes))

    for x in {value + step for value in outcomes for step in (-9, Fraction(-1, 10**20), 0, Fraction(1, 7))}:
        assert law.pmf(x) == share(lambda value, x=x: value == x)
        assert law.cdf(x) == share(lambda value, x=x: value <= x)
        assert law.sf(x) == share(lambda value, x=x: value > x)
        assert law.at_least(x) == share(lambda value, x=x: value >= x)
        assert law.nearest(x) == min(outcomes, key=lambda value, x=x: abs(value - x))
    for q in LEVELS:
        assert law.ppf(q) == min(value for value in outcomes if law.cdf(value) >= q)
    mean = Fraction(sum(outcomes), len(outcomes))
    assert law.mean() == mean
    assert law.var() == share(lambda value: (value - mean) ** 2)
    assert law.moment(3, central=True) == share(lambda value: (value - mean) ** 3)


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("alpha", LEVELS)
def test_critical_values_follow_their_rules(law, alpha):
    for tail, level in ("upper", law.at_least), ("lower", law.cdf):
        allowed = [value for value in law.support if level(value) <= alpha]
        assert law.critical_value(alpha, tail) == max(allowed, key=level, default=None)
        nearest = min(law.support, key=lambda value, level=level: (abs(level(value) - alpha), level(value)))
        assert law.critical_value(alpha, tail, "nearest") == nearest


def test_a_float_level_is_its_decimal():
    law = null.Distribution({0: 7, 1: 3})
    assert Fraction(0.3) < Fraction(3, 10)
    assert law.critical_value(0.3) == 1


def test_a_rounded_float_means_the_value_that_it_rounds():
    law = null.kruskal_wallis([5, 4, 3])
    for value, count in zip(law.support, law.counts, strict=True):
        assert law.count(float(value)) == law.count(np.float64(value) * (1 + 3e-16)) == count
    assert null.kruskal_wallis([2, 2, 1]).at_least(7e-15) == 1
    assert law.pmf(5.6308) == 0
    assert law.nearest(5.6308) == Fraction(366, 65)
    assert (law.cdf(math.inf), law.cdf(-math.inf), law.at_least(Decimal("-inf"))) == (1, 0, 1)


def test_a_float_is_not_moved_to_an_integer_that_it_differs_from():
    law = null.Distribution({10**15: 1, 10**15 + 2: 1})
    assert law.pmf(1e15 + 1) == 0


def test_scores_of_every_numeric_kind_agree():
    expected = null.signed_rank(3, scores=[Fraction(1, 10), Fraction(1, 5), Fraction(3, 10)])
    assert expected.count(Fraction(3, 10)) == 2
    for scores in (
        [0.1, 0.2, 0.3],
        np.array([0.3, 0.1, 0.2], np.float32),
        (Decimal(text) for text in ("0.1", "0.2", "0.3")),
        [sympy.Rational(tenths, 10) for tenths in (1, 2, 3)],
    ):
        assert null.signed_rank(np.int64(3), scores=scores) == expected


@pytest.mark.parametrize(
    "law",
    [
        null.rank_sum(2, 4, 3),
        null.signed_rank(5),
        null.jonckheere([2, 3, 2]),
        null.haldane_smith([(4, 2), (3, 1), (4, 2)]),
        null.independent_sum([null.signed_rank(3), null.rank_sum(2, 2)]),
    ],
    ids=repr,
)
def test_the_closed_generating_function_expands_to_the_counts(law):
    a = sympy.Symbol("a")
    assert sympy.expand(law.closed_gf(a).doit()) == law.gf(a) == law.gf()
    assert law.gf(1) == law.total
    assert pickle.loads(pickle.dumps(law)).closed_gf(a) == law.closed_gf(a)


def test_generating_functions_with_ties_and_of_joint_laws():
    a, u, v = sympy.symbols("a u v")
    tied = null.signed_rank(2, scores=[1.5, 1.5])
    assert tied.gf(a) == 1 + 2 * a ** sympy.Rational(3, 2) + a**3
    with pytest.raises(rc.UnsupportedError, match="no product"):
        tied.closed_gf(a)
    assert null.whitney([1, 1, 1]).gf(u, v) == 2 + u + v + 2 * u * v


def test_margins_and_functions_of_a_joint_law():
    law = null.whitney([2, 3, 2])
    assert law.marginal("V") == law.marginal(1)
    assert law.marginal("U").pmf(2) == null.rank_sum(2, 3).pmf(2 + 3)
    assert law.map(lambda u, v: u + v + 3).cdf(7) == null.rank_sum(2, 5).cdf(7)
    assert law.pmf((6, 4)) == law.pmf(6, 4) == law.probability(lambda u, v: u + v == 10) == Fraction(1, 21)


def test_printing_is_short_and_safe_for_counts_of_any_size():
    law = null.Distribution({value: 10 ** (60 * value) for value in range(100)}, "<b>")
    assert len(str(law).splitlines()) < 30
    assert "1.000e-5940" in str(law)
    assert "1.000000e+5940 outcomes" in repr(law)
    assert "&lt;b&gt;" in law._repr_html_()
    assert "<td>2</td><td>0.3333</td>" in null.whitney([1, 1, 1])._repr_html_()


def test_counting_does_not_import_sympy():
    code = (
        "import sys, rankcomb.null as null; [getattr(null, name) for name in null.__all__];"
        "null.kruskal_wallis([3, 3, 3]).sf(1); sys.exit('sympy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_level_given_as_a_float_means_that_level():
    law = null.rank_sum(3, 4)
    for x in law.support:
        assert law.ppf(float(law.cdf(x))) == x
        assert law.critical_value(float(law.cdf(x)), "lower") == x
        assert law.critical_value(float(law.at_least(x))) == x
    assert law.critical_value(0.05714285714285, "lower") == 6
    assert null.signed_rank(100).ppf(1.0) == 5050
