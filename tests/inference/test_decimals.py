from fractions import Fraction

import numpy as np
import pytest

from rankcomb.inference.decimals import rank_differences, widened


def signed_levels(values):
    levels = {size: level for level, size in enumerate(sorted({0, *map(abs, values)}))}
    return [((value > 0) - (value < 0)) * levels[abs(value)] for value in values]


@pytest.mark.parametrize("rows", [2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_differences_are_ranked_as_fractions_would_be(seed, rows):
    rng = np.random.default_rng(seed)
    tenths = rng.integers(-9, 9, 40) / 10
    kinds = [
        tenths,
        tenths / 3,
        tenths + 0.1,
        np.nextafter(tenths, 1),
        tenths * 1e17,
        tenths * 1e308,
        rng.normal(size=40),
    ]
    pool = np.concatenate([kinds[kind] for kind in rng.choice(len(kinds), 3)])
    terms = rng.choice(pool, (rows, 150))
    exact = [Fraction(repr(a)) - sum(Fraction(repr(b)) for b in rest) for a, *rest in terms.T.tolist()]
    assert signed_levels(rank_differences(terms).tolist()) == signed_levels(exact)


def test_a_float32_is_the_decimal_that_it_prints_as():
    rng = np.random.default_rng(0)
    values = [rng.normal(size=20_000) * 10.0 ** rng.integers(-25, 12, 20_000), rng.normal(size=999).round(2)]
    values += [2.0 ** np.arange(-149, 127), 10.0 ** np.arange(-30, 30), [0, np.inf]]
    narrow = np.concatenate(values).astype(np.float32)
    assert widened(narrow).tolist() == [float(str(value)) for value in narrow]


def test_long_decimals_that_repeat_are_ranked_alike():
    terms = np.random.default_rng(0).normal(size=(2, 2000)).round(1) / 3
    exact = [Fraction(repr(a)) - Fraction(repr(b)) for a, b in terms.T.tolist()]
    assert signed_levels(rank_differences(terms).tolist()) == signed_levels(exact)
