"""What users hand to a pool of processes, or get back from one, survives the trip."""

import pickle

import pytest
import scipy.stats
import sympy as sp

import rankcomb as rc

theta, x = sp.Symbol("theta", positive=True), sp.Symbol("x")


@pytest.mark.parametrize(
    "make",
    [
        lambda: rc.densities(1, 2 * x, support=(0, 1)),
        lambda: rc.densities(1, theta * x ** (theta - 1), x, (0, 1)),
        lambda: rc.densities((sp.exp(-x), 0, sp.oo), scipy.stats.gamma(2)),
        lambda: rc.lehmann(theta),
        lambda: rc.normal_shift(1),
    ],
)
def test_an_alternative(make):
    alternative = make()
    copy = pickle.loads(pickle.dumps(alternative))
    assert repr(copy) == repr(alternative)
    assert rc.order_probability("011", copy) == rc.order_probability("011", alternative)
