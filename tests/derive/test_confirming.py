from fractions import Fraction

import pytest
import sympy as sp

from rankcomb.derive.confirming import NotConfirmed, confirmed
from rankcomb.symbolic.parser import parse_term

n, x = sp.symbols("n x")
POINTS = [{"n": i} for i in range(6)]


def test_a_right_expression_is_returned_and_a_pole_of_the_term_passed_over():
    expr = (1 - x**n) / (1 - x) / (n - 2)
    assert confirmed(expr, parse_term("sum(x^k,k,0,n-1)/(n-2)"), POINTS) is expr


@pytest.mark.parametrize(
    ("expr", "message"),
    [(1 / sp.binomial(-2, n), "a wrong value at n = 0"), ((-1) ** n * n / (n**2 + n), "no value at n = 0")],
)
def test_a_wrong_expression_is_withheld(expr, message):
    with pytest.raises(NotConfirmed, match=message):
        confirmed(expr, parse_term("1/binomial(-2,n)"), POINTS)


def test_the_expected_values_may_come_from_a_function():
    assert confirmed(x / n, lambda at: Fraction(at["x"], at["n"]) if at["n"] else None, POINTS) == x / n
    with pytest.raises(NotConfirmed, match="n = 4"):
        confirmed(n, lambda at: min(at["n"], 3), POINTS)
