import random
from fractions import Fraction

import plain
import pytest
import sympy as sp
from sympy.core import random as sympy_random

import rankcomb as rc
from rankcomb.audit.printed import as_value
from rankcomb.symbolic.face import evaluated, written_out
from rankcomb.symbolic.parser import parse_term

a, q, x = sp.symbols("a q x")
TERMS = ["floor({}/3)", "ceiling({}/5)", "Mod({}, 3)", "(2*{} + 1)", "binomial(4, {})", "f(4, {}, 2)", "2^{}"]


def random_ranges(generator, indices):
    """Nested ranges, many of them empty or reversed, whose limits may use the indices around them."""
    if len(indices) == 3 or (indices and generator.random() < 0.4):
        return generator.choice(TERMS).format(generator.choice(indices))
    index = "ijk"[len(indices)]
    low, high = (generator.choice([*indices, -2, 0, 0, 1, 3]) for _ in range(2))
    body = random_ranges(generator, [*indices, index])
    return f"{generator.choice(['sum', 'product'])}({body} + {index}, {index}, {low}, {high})"


@pytest.mark.parametrize("seed", range(4))
def test_ranges_agree_with_plain_evaluation(seed):
    generator = random.Random(seed)
    for _ in range(40):
        text = random_ranges(generator, [])
        assert evaluated(rc.parse(text)) == plain.value(parse_term(text), {}), text


def test_a_range_of_the_one_index_zero_has_one_value():
    # sympy's own answer is −1 under about one of its seeds in six.
    for seed in range(40):
        sympy_random.seed(seed)
        assert evaluated(rc.parse("sum(floor(k/3), k, 0, 0)")) == 0


def test_symbolic_and_kept_ranges_stay():
    assert written_out(rc.parse("sum(sum(j, j, k, k+1), k, 0, n)")) == rc.parse("sum(2k+1, k, 0, n)")
    assert written_out(rc.parse("sum(a^k, k, 0, sum(j, j, 1, 3))"), a) == rc.parse("sum(a^k, k, 0, 6)")


def test_every_caller_takes_a_reversed_range_as_empty():
    assert rc.guess([f"sum(k, k, 3, {i})" for i in range(12)]).start == 2
    assert rc.is_symmetric("1 + a + sum(a^k, k, 4, 1)")
    assert rc.is_symmetric(["1", "5", "1 + sum(k, k, 4, 1)"])
    assert rc.coefficient("(1/(1-a) + a*product(1 + a^k, k, 4, 1))^2", "a", 3) == 6
    assert rc.cyclotomic_factors("a + sum(1/(1-a^k), k, 4, 1) + 1/(a-1) - a/(a-1)").multiplicities == {1: 1}
    assert as_value(rc.parse("1/2 + sum(k, k, 3, 1)")) == Fraction(1, 2)


def test_ranges_stand_wherever_a_number_can():
    assert rc.coefficient("sum(k, k, 1, 3)*a^sum(k, k, 1, 2)", "a", "sum(1, k, 1, 3)") == 6
    assert rc.coefficient("sum(sum(j, j, 1, k)*(1+a)^k, k, 0, 3)", "a", 2) == 3 + 6 * 3
    assert rc.coefficient("f(sum(k, k, 1, 3), 2, a)", "a", 8) == 2
    assert rc.moment("sum(k, k, 1, 2)*a + a^2", "a", 1) == sp.Rational(5, 4)
    with pytest.raises(rc.InputError, match="n must be an integer, not 3/2"):
        rc.coefficient("f(sum(1/k, k, 1, 2), 1, a)", "a", 1)


def test_a_pochhammer_of_negative_length_is_no_reversed_product():
    product = rc.qpochhammer(x, q, -2).rewrite(sp.Product)
    assert evaluated(product) == product.doit() == 1 / ((1 - x / q) * (1 - x / q**2))


def test_a_pole_in_the_range_is_named():
    with pytest.raises(rc.InputError, match="undefined at k = 2"):
        rc.guess([f"sum(1/(k-2), k, 0, {i})" for i in range(8)])


@pytest.mark.parametrize("text", ["sum(k, k, 1, 10^9)", "sum(sum(j*k, j, 1, 2000), k, 1, 2000)"])
def test_too_many_terms_are_refused(text):
    with pytest.raises(rc.TooLargeError, match="work_limit"):
        rc.guess([text])
