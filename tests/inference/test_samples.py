import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pytest
import sympy

import rankcomb as rc

X, Y = [0.5, 0.825, 0.375, 0.5], [0.525, 0.775, 0.325, 0.55]
FORMS = {
    "tuple": tuple,
    "generator": iter,
    "array": np.array,
    "float32": lambda values: np.array(values, np.float32),
    "float32 items": lambda values: list(np.array(values, np.float32)),
    "decimals": lambda values: [Decimal(str(value)) for value in values],
    "fractions": lambda values: [Fraction(str(value)) for value in values],
    "series": lambda values: pd.Series(values, index=[9, 3, 5, 1]),
    "nullable": lambda values: pd.Series(values, dtype="Float64"),
    "nullable float32": lambda values: pd.Series(values, dtype="Float32"),
    "categorical": lambda values: pd.Series(values, dtype="category"),
    "polars": pl.Series,
    "polars float32": lambda values: pl.Series(values, dtype=pl.Float32),
    "masked": np.ma.array,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_container_gives_the_same_result(form):
    assert rc.signed_rank_test(form(X), Y) == rc.signed_rank_test(X, Y)
    assert rc.rank_sum_test(form(X), [*Y, 0.825]) == rc.rank_sum_test(X, [*Y, 0.825])


def test_differences_are_decimal_at_any_length():
    assert rc.signed_rank_test([0.5, 0.575], [0.525, 0.55]).details["rank_sums"] == (1.5, 1.5)
    assert rc.signed_rank_test([0.5, 0.575, 1 / 3], [0.525, 0.55, 0]).details["rank_sums"] == (4.5, 1.5)
    assert rc.signed_rank_test([1e300, 1e-300], [1e-300, 2e-300]).details["rank_sums"] == (2, 1)


def test_integers_neither_round_nor_wrap():
    assert rc.rank_sum_test([2**60 + 1], np.array([2**60])).statistic == 1
    assert rc.rank_sum_test([10**400 + 1, math.inf], [10**400, -math.inf]).statistic == 4
    x, y = np.array([1, 200], np.uint8), np.array([2, 100], np.uint8)
    assert rc.signed_rank_test(x, y).details["rank_sums"] == (2, 1)


@pytest.mark.parametrize("method", ["exact", "monte-carlo", "asymptotic"])
def test_pitman_does_not_depend_on_the_scale(method):
    x, y = [1, 5, 2, 8], [7, 9, 12, 6, 30]
    huge = [[value * 10**400 for value in sample] for sample in (x, y)]
    assert rc.pitman_test(*huge, method=method).pvalue == rc.pitman_test(x, y, method=method).pvalue


@pytest.mark.parametrize(
    "sample",
    [
        [1, math.nan, 3],
        [1, None, 3],
        [1, Decimal("NaN"), 3],
        np.ma.array([1, 2, 3], mask=[0, 1, 0]),
        pd.Series([1, pd.NA, 3], dtype="Int64"),
        pl.Series([1, None, 3]),
        pl.Series([1, None, 3], dtype=pl.Float32),
    ],
)
def test_a_missing_value_is_named_or_omitted(sample):
    with pytest.raises(rc.InputError, match=r"groups\[1\]\[1\].* is missing"):
        rc.kruskal_wallis_test([2, 4], sample)
    assert rc.rank_sum_test(sample, [2, 4], nan_policy="omit") == rc.rank_sum_test([1, 3], [2, 4])
    assert rc.signed_rank_test(sample, [5, 6, 1], nan_policy="omit") == rc.signed_rank_test([1, 3], [5, 1])


def test_a_pandas_column_is_named_with_the_label():
    with pytest.raises(rc.InputError, match=r"x\[1\] \(label b of column 'weight'\)"):
        rc.rank_sum_test(pd.Series([1, None], index=["a", "b"], name="weight"), [1])


def test_omitting_keeps_a_layout_whole_and_birth_ranks_in_place():
    omitted = rc.slippage_test([[1, None, 3], [4, 5, 6]], nan_policy="omit")
    assert omitted == rc.slippage_test(pd.DataFrame([[1, 3], [4, 6]]))
    assert rc.haldane_smith_test([[0, None, 1]], nan_policy="omit").statistic == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rc.rank_sum_test([], [1]), "x is empty"),
        (lambda: rc.rank_sum_test([1], [None], nan_policy="omit"), "y has only missing values"),
        (lambda: rc.rank_sum_test([1, "2"], [1]), r"x\[1\] is '2', not a number"),
        (lambda: rc.rank_sum_test([1j], [1]), "not a number"),
        (lambda: rc.rank_sum_test("12", [1]), "x must be a sequence of numbers"),
        (lambda: rc.rank_sum_test(3, [1]), "x must be a sequence of numbers"),
        (lambda: rc.rank_sum_test({1: 2}, [1]), "x must be a sequence of numbers"),
        (lambda: rc.rank_sum_test(np.ones((2, 2)), [1]), "one-dimensional"),
        (
            lambda: rc.rank_sum_test(pd.Categorical(["a"], ordered=True), [1]),
            "x holds the categories a, and y holds numbers",
        ),
        (lambda: rc.kruskal_wallis_test([[1], [2]]), r"test\(\*groups\)"),
        (lambda: rc.signed_rank_test([1, 2], [1]), "x has 2, y has 1"),
        (lambda: rc.signed_rank_test([math.inf], [1]), "infinite"),
        (lambda: rc.friedman_test([1, None], [None, 1], nan_policy="omit"), "every block"),
        (lambda: rc.pitman_test([1], [2], [3], alternative="less"), "needs two groups"),
        (lambda: rc.median_test([2, 2], [1, 3], ties="ignore"), r"groups\[0\] has only values equal"),
        (lambda: rc.slippage_test([[1, 2], [3]]), "equally long"),
        (lambda: rc.slippage_test([[1, 2]]), "at least two rows"),
        (lambda: rc.slippage_test([1, 2]), "must be a sequence"),
        (lambda: rc.slippage_test([[], []]), "no complete column"),
        (lambda: rc.haldane_smith_test([[0, 2]]), r"sibships\[0\]\[1\] must be 1"),
        (lambda: rc.haldane_smith_test([[0, 1]], [[1, 2.5]]), "whole numbers"),
        (lambda: rc.haldane_smith_test([]), "no members"),
    ],
)
def test_bad_data_is_named(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()


def test_the_floats_of_sympy_and_mpmath_are_numbers():
    assert rc.rank_sum_test([sympy.Float("0.1"), mpmath.mpf("2.5")], [0.1, 2.5]).statistic == 2


LEVELS = ["poor", "fair", "good"]
ORDERED = {
    "pandas": lambda words, levels=LEVELS: pd.Series(pd.Categorical(words, levels, ordered=True)),
    "categorical": lambda words, levels=LEVELS: pd.Categorical(words, levels, ordered=True),
    "polars": lambda words, levels=LEVELS: pl.Series(words, dtype=pl.Enum(levels)),
}


@pytest.mark.parametrize("form", ORDERED.values(), ids=ORDERED)
def test_ordered_categories_are_ranked_by_their_levels(form):
    x, y = form(["good", "fair", None, "good"]), form(["poor", "fair", "poor", "poor"])
    for test in rc.rank_sum_test, rc.signed_rank_test, rc.kruskal_wallis_test, rc.pitman_test:
        result = test(x, y, nan_policy="omit")
        assert tuple(result) == tuple(test([3, 2, None, 3], [1, 2, 1, 1], nan_policy="omit"))
        assert result.estimate is None
        assert ("equally spaced" in repr(result)) == (test in (rc.signed_rank_test, rc.pitman_test))
    with pytest.raises(rc.InputError, match="the same ordered categories"):
        rc.rank_sum_test(y, form(["good"], sorted(LEVELS)))
    with pytest.raises(rc.InputError, match="one sample needs numbers"):
        rc.signed_rank_test(y)


def test_categories_keep_their_own_order_and_unordered_ones_are_refused():
    grades = [pd.Categorical([grade], [3, 2, 1], ordered=True) for grade in (1, 3)]
    assert rc.rank_sum_test(*grades).statistic == 1
    for words in pd.Series(["a"], dtype="category"), pl.Series(["a"], dtype=pl.Categorical):
        with pytest.raises(rc.InputError, match="pass an ordered Categorical"):
            rc.rank_sum_test(words, words)


def test_polars_keeps_its_rows_and_its_long_integers():
    rows = [[1, 2], [4, 3], [6, 5]]
    assert rc.slippage_test(pl.DataFrame(rows, orient="row")) == rc.slippage_test(rows)
    for column in pl.Series([2**60 + 1, None]), pd.Series([2**60 + 1, None], dtype="Int64"):
        assert rc.rank_sum_test(column, [2**60], nan_policy="omit").statistic == 1
