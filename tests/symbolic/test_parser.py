import random
from fractions import Fraction

import plain
import pytest
import sympy as sp

import rankcomb as rc
from rankcomb.symbolic.algebra import fingerprint, substitute, tidy
from rankcomb.symbolic.conversion import from_sympy
from rankcomb.symbolic.parser import parse_conditions, parse_term
from rankcomb.symbolic.terms import Term, num, sym

a, i, k, n, x = sp.symbols("a i k n x")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2n", 2 * n),
        ("n(n+1)/2", n * (n + 1) / 2),
        ("(n+1)(n+2) k", (n + 1) * (n + 2) * k),
        ("n! − 2**3^2", sp.factorial(n) - 512),
        ("-n^2", -(n**2)),
        ("2^-n", 2**-n),
        ("n²·k", n**2 * k),
        ("0.25 + a^{n+1}", sp.Rational(1, 4) + a ** (n + 1)),
        ("N + S + E + I + Q + pi + lambda", sum(sp.symbols("N S E I Q pi lambda"))),
        ("sum(i, i, 1, n)", sp.Sum(i, (i, 1, n))),
        ("Product(i, (i, 1, n))", sp.Product(i, (i, 1, n))),
        ("f(n,k,a)^2", rc.rank_sum_gf(n, k, a) ** 2),
        ("g(n,k,x) + h(n,k,x)", rc.partition_gf(n, k, x) + rc.cumulative_partition_gf(n, k, x)),
        ("n!=n*(n-1)!", sp.Eq(sp.factorial(n), n * sp.factorial(n - 1))),
        ("n!=If(n!=0, n, 1)", sp.Eq(sp.factorial(n), sp.Piecewise((n, sp.Ne(n, 0)), (1, True)))),
        ("n == n", sp.Eq(n, n, evaluate=False)),
        ("If(n >= 1, x, 0)", sp.Piecewise((x, n >= 1), (0, True))),
    ],
)
def test_what_people_type(text, expected):
    assert rc.parse(text) == expected


def test_conditions_chain_and_take_any_spelling():
    assert list(map(repr, parse_conditions("0 ≤ k <= n and n ≥ 2; n ≠ 3, k even"))) == [
        "0 <= k",
        "k <= n",
        "n >= 2",
        "n != 3",
        "Mod(k, 2) = 0",
    ]


@pytest.mark.parametrize(
    ("text", "words", "column"),
    [
        ("", "found the end", 1),
        ("n + * 2", "found '\\*'", 5),
        ("(n + 1", "expected '\\)'", 7),
        ("binomal(n, k)", "did you mean binomial", 1),
        ("F(n+1) = F(n)", "unknown function 'F'", 1),
        ("F(n+1) + F(n-1)", "unknown function 'F'", 1),
        ("[n/2]", "integer part", 1),
        ("½ + xⁿ", "not understood", 1),
        ("n != 1", "belongs in its conditions", 3),
        ("binomial(n)", "takes 2 arguments", 1),
        ("sum(k, 2, 0, n)", "name of its index", 1),
        ("1/2n", "two ways", 4),
        ("1_000", "underscores", 2),
        ("n!!", "double factorial", 3),
        ("1e5", "power of ten", 1),
        ("n 2", "an operator", 3),
        ("sum(x^k, k, 0, oo)", "infinite", 16),
        ("a = b = c", "one '='", 7),
        ("0 <= n < 1", "each link", 8),
        ("__import__('os')", "unknown function", 1),
        ("n.real", "found '.'", 2),
    ],
)
def test_an_error_points_at_the_column(text, words, column):
    with pytest.raises(rc.ParseError, match=f"{words}.*column {column}:"):
        rc.parse(text)


@pytest.mark.parametrize(
    "text", ["9^9^9^9", "(10^9)!", "binomial(10^9, 10^8)", "(2x)^(10^12)", "rf(x, 10^9)"]
)
def test_a_number_too_large_to_build_is_refused(text):
    with pytest.raises(rc.TooLargeError):
        rc.parse(text)


def random_term(rng, depth):
    if depth == 0:
        return rng.choice(
            [sym("n"), sym("k"), sym("j"), num(rng.randint(-3, 3)), num(Fraction(rng.randint(-3, 3), 2))]
        )
    parts = [random_term(rng, rng.randrange(depth)) for _ in range(3)]
    small = rng.choice([num(rng.randint(-2, 2)), sym("n"), Term("mul", num(-2), sym("k"))])
    return rng.choice(
        [
            Term("add", *parts),
            Term("mul", *parts),
            Term("mul", *parts[:2]),
            Term("pow", parts[0], small),
            Term("factorial", small),
            Term("floor", parts[0]),
            Term(rng.choice(("sum", "product")), parts[0], sym(rng.choice("jk")), num(0), small),
        ]
    )


def outcome(term, point):
    try:
        return plain.value(term, point)
    except plain.NoValue:
        return None


def test_printing_tidying_and_substitution_keep_values():
    rng = random.Random(3)
    for _ in range(1500):
        term, point = random_term(rng, 3), {name: rng.randint(-1, 3) for name in "nkj"}
        value = outcome(term, point)
        assert outcome(parse_term(repr(term)), point) == value, term
        if value is not None:
            assert outcome(tidy(term), point) == value, term
            moved = substitute(term, {"n": parse_term("k + j - 1")})
            assert (
                outcome(moved, point) == outcome(term, {**point, "n": point["k"] + point["j"] - 1})
                or outcome(term, {**point, "n": point["k"] + point["j"] - 1}) is None
            ), term


def test_terms_with_one_fingerprint_have_one_value():
    rng, seen, repeats = random.Random(4), {}, 0
    for _ in range(4000):
        term = random_term(rng, 2)
        if (value := outcome(term, {"n": 3, "k": -1, "j": 7})) is not None:
            repeats += fingerprint(term) in seen
            assert seen.setdefault(fingerprint(term), value) == value, term
    assert repeats > 1000


def test_a_dummy_index_is_told_from_a_symbol_of_its_name():
    index = sp.Dummy("n")
    assert plain.value(from_sympy(sp.Sum(index * n, (index, 1, n))), {"n": 3}) == 18
