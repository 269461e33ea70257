import itertools

import pytest
import sympy as sp

import rankcomb as rc


def test_all_short_lists_against_the_definitions():
    for values in itertools.chain(*(itertools.product(range(4), repeat=length) for length in range(6))):
        inner = [int(digit) for digit in "".join(map(str, values)).strip("0")]
        peaked = any(
            inner[:i] == sorted(inner[:i]) and inner[i:] == sorted(inner[i:], reverse=True)
            for i in range(len(inner) + 1)
        )
        concave = all(inner) and all(
            y * y >= x * z for x, y, z in zip(inner, inner[1:], inner[2:], strict=False)
        )
        findings = [rc.is_symmetric(values), rc.is_unimodal(values), rc.is_log_concave(values)]
        assert list(map(bool, findings)) == [inner == inner[::-1], peaked, concave]
        assert all(values[place] == c for finding in findings for place, c in finding.witness.items())
        if not peaked:
            left, middle, right = findings[1].witness.values()
            assert left > middle < right


def test_polynomials_keep_their_gaps_and_exponents():
    x = sp.Symbol("x")
    assert rc.is_unimodal(1 / x + x).witness == {-1: 1, 0: 0, 1: 1}
    assert rc.is_log_concave(sp.Poly((1 + x) ** 30))
    assert rc.is_symmetric(rc.qbinomial(30, 12, x)) and rc.is_unimodal("f(30,12,a)^2")


def test_distributions():
    assert rc.is_symmetric(rc.null.rank_sum(4, 5))
    assert not rc.is_symmetric(rc.null.Distribution({0: 1, 1: 2, 5: 1}))
    assert not rc.is_symmetric(rc.null.Distribution({0: 1, 1: 2, 2: 2, 5: 1}))


@pytest.mark.parametrize(
    ("given", "message"),
    [("f(n,2,a)", "give numbers"), ("1/(1-x)", "no polynomial"), ([1, 0.5], "float"), (None, "must be")],
)
def test_bad_input(given, message):
    with pytest.raises(rc.InputError, match=message):
        rc.is_unimodal(given)
