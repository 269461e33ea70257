import random
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy

from rankcomb.audit.printed import Tolerance, as_printed, as_value, mismatch, spell
from rankcomb.errors import InputError


@pytest.mark.parametrize(
    ("printed", "computed", "kind"),
    [
        ("2/15", Fraction(2, 15), None),
        ("8/126", Fraction(4, 63), None),
        ("1,940/19,448", Fraction(1940, 19448), None),
        ("2/15", Fraction(13333, 100000), "error"),
        (".028", Fraction(1, 36), None),
        (".027", Fraction(1, 36), "last digit"),
        (".029", Fraction(1, 36), "last digit"),
        (".026", Fraction(1, 36), "error"),
        ("0.0280", Fraction(1, 36), "error"),
        (".062", Fraction(1, 16), None),
        (".063", Fraction(1, 16), None),
        (".012", 0.0125, None),
        (".013", 0.0125, None),
        ("-.000", 0.0004, None),
        ("+.035", -0.035, "error"),
        ("−1.9596", -1.95959, None),
        ("400.", 400.3, None),
        ("77.3%", Fraction(14982, 19448), "error"),
        ("77.0%", Fraction(14982, 19448), None),
        ("7 per cent", 0.0703, None),
        ("11½%", 0.1149, None),
        ("11½%", 0.1249, "error"),
        ("60½", Fraction(121, 2), None),
        ("60½", 60.4, "error"),
        ("52,436", 52436, None),
        ("52 436", 52436, None),
        ("1.679.616", 1679616, None),
        ("1.679", 1679, "error"),
        ("52,435", 52436, "error"),
        ("2", Fraction(5, 2), "error"),
        ("0", Fraction(2, 15), "error"),
        ("about 16", 16.3, None),
        ("about 16", 17.2, "last digit"),
        ("1.3e-5", 0.00001251, None),
        ("1.3×10^-5", 0.000016, "error"),
        ("1?", 10, None),
        ("1?", 19, None),
        ("1?", 20, "error"),
        ("1?", 1, "error"),
        ("2,55?", 2551, None),
        (".04?", 0.0471, None),
        (".04?", 0.061, "error"),
        ("-.04?", -0.0471, None),
        ("<.01", 0.0099, None),
        ("<.01", 0.01, "error"),
        ("≤.01", 0.01, None),
        (">63/64", 0.99, None),
        (">63/64", 0.98, "error"),
        ("?", 29, "left open"),
        ("—", None, None),
        ("—", 0, "error"),
        ("0", None, "error"),
        ("0101", "0101", None),
        ("0101", "101", "error"),
    ],
)
def test_figures_are_compared_at_their_printed_precision(printed, computed, kind):
    assert mismatch(printed, as_value(computed)) == kind


def test_a_tolerance_comes_on_top_of_rounding():
    tolerance = Tolerance(0.002, "interpolated")
    kinds = [mismatch(".010", as_value(value), tolerance) for value in (0.0125, 0.0126, 0.0136)]
    assert kinds == [None, "last digit", "error"]


@pytest.mark.parametrize("arguments", [(0.1, ""), (0, "why"), (float("inf"), "why"), ("0.1", "why")])
def test_a_tolerance_needs_an_amount_and_a_reason(arguments):
    with pytest.raises(InputError):
        Tolerance(*arguments)


@pytest.mark.parametrize(
    "computed",
    [0.25, np.float32(0.25), Decimal("0.25"), mpmath.mpf(0.25), flint.fmpq(1, 4), sympy.Rational(1, 4)],
)
def test_numbers_of_any_library_are_read(computed):
    assert as_value(computed) == Fraction(1, 4)


def test_irrational_and_unevaluated_sympy_numbers_are_read():
    k = sympy.Symbol("k")
    assert mismatch("1.41421356237309504880", as_value(sympy.sqrt(2))) is None
    assert as_value(sympy.Sum(1 / k, (k, 1, 3))) == Fraction(11, 6)


@pytest.mark.parametrize(
    "computed", [True, np.True_, sympy.true, float("nan"), float("inf"), sympy.I, sympy.Symbol("n"), [1], 1j]
)
def test_what_is_no_finite_real_number_is_refused(computed):
    with pytest.raises(InputError, match="finite real number"):
        as_value(computed)


@pytest.mark.parametrize("printed", [0.05, "", None, True])
def test_a_printed_figure_must_be_text(printed):
    with pytest.raises(InputError, match="spelled as in the paper"):
        as_printed(printed)


@pytest.mark.parametrize("printed", ["1/0", "0,05", "abc", ".", "%"])
def test_text_that_is_no_number_does_not_pass_for_one(printed):
    with pytest.raises(InputError, match="is no number"):
        mismatch(printed, Fraction(1))


def test_rounding_agrees_with_decimal_and_the_spelling_shows_each_difference():
    generator = random.Random(1)
    for _ in range(2000):
        value = Fraction(generator.randint(-(10**6), 10**6), generator.randint(1, 10**5))
        unit = Decimal(1).scaleb(-generator.randint(1, 5))
        rounded = (Decimal(value.numerator) / value.denominator).quantize(unit, ROUND_HALF_UP)
        assert mismatch(f"{rounded:,f}", value) is None
        assert mismatch(f"{rounded + 3 * unit:f}", value) == "error"
        off = f"{rounded + unit:f}"
        assert mismatch(off, value) != "error"
        assert mismatch(spell(value, off), value) is None
        assert bool(mismatch(off, as_value(Fraction(spell(value, off))))) == bool(mismatch(off, value))
