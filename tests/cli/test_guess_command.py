import json

import pytest
from click.testing import CliRunner

import rankcomb as rc
from rankcomb.cli.main import main

CUBES = ["0", "1", "9", "36", "100", "225", "441", "784"]


def run(*words, stdin=None):
    return CliRunner().invoke(main, ["guess", *words], input=stdin)


def formula(*words, stdin=None):
    result = run(*words, "--json", stdin=stdin)
    assert result.exit_code == 0, result.output
    return rc.parse(json.loads(result.output)["guess"]["expr"])


def test_a_quasi_polynomial():
    terms = ["1", "2", "5", "8", "13", "18", "25", "32", "41", "50", "61", "72"]
    assert "conjecture (quasi-polynomial), confirmed by 8 spare terms" in run(*terms).output
    assert formula(*terms, "--start", "1", "--index", "m").subs("m", 101) == 5101


@pytest.mark.parametrize(
    ("words", "stdin"),
    [
        (["1", "-1/2", "1/4", "-1/8", "1/16", "-1/32"], None),
        (["1,", "−1/2,", "1/4,", "-1/8,", "1/16,", "-1/32,", "..."], None),
        (["[1, -1/2, 1/4, -1/8, 1/16, -1/32]"], None),
        (["1 -1/2 1/4 -1/8 1/16 -1/32"], None),
        ([], "1\n-1/2\n\n1/4 -1/8\r\n1/16, -1/32\n"),
        (["-"], "1 -1/2 1/4 -1/8 1/16 -1/32"),
    ],
)
def test_the_ways_to_write_terms(words, stdin):
    assert formula(*words, stdin=stdin) == rc.parse("(-1/2)^n")


def test_polynomial_terms():
    assert formula("1", "1 + 2x", *(f"g({N}, 3, x)" for N in range(2, 6))) == rc.parse(
        "qpochhammer(-2x, x, n)"
    )


PASCAL = ["1", "1 1", "1 2 1", "1 3 3 1", "1 4 6 4 1", "1 5 10 10 5 1"]


@pytest.mark.parametrize(
    ("words", "stdin"),
    [
        (PASCAL, None),
        ([], "\r\n".join(PASCAL).replace(" ", ", ") + "\n\n"),
        ([], "\n".join(PASCAL).replace(" ", ";").encode("utf-16")),
        (["; ".join(PASCAL)], None),
        ([str([list(map(int, row.split())) for row in PASCAL])], None),
    ],
)
def test_the_ways_to_write_rows(words, stdin):
    assert formula(*words, "--index", "n,k", stdin=stdin) == rc.parse("binomial(n,k)")


def test_rows_may_start_anywhere():
    assert formula(*PASCAL, "--index", "n,k", "--start", "1,1").subs({"n": 11, "k": 4}) == 120


def test_prove_against_a_definition():
    words = [
        "0",
        "1",
        "3",
        "7",
        "15",
        "31",
        "63",
        "127",
        "255",
        "--prove",
        "T(n)",
        "--induct",
        "n",
        "--define",
    ]
    assert run(*words, "T(0) = 0; T(n) = 2*T(n-1) + 1").exit_code == 0
    assert run(*words, "T(0) = 1; T(n) = 2*T(n-1) + 1").exit_code == 1


def test_no_guess_exits_1():
    result = run(*["2", "3", "5", "7", "11", "13", "17", "19", "23", "29"])
    assert (result.exit_code, result.output[:8]) == (1, "No guess")
    assert json.loads(run("1", "2", "--json").output) == {"guess": None}


def test_latex():
    assert r"\frac{n^{2} \left(n + 1\right)^{2}}{4}" in run(*CUBES, "--latex").output


def test_prove_sets_the_exit_code():
    proved = run(*CUBES, "--prove", "sum(k^3, k, 0, n)")
    assert (proved.exit_code, "proved" in proved.output) == (0, True)
    refuted = run(*CUBES, "--prove", "sum(k^2, k, 0, n)", "--json")
    assert (refuted.exit_code, json.loads(refuted.output)["verdict"]["counterexample"]) == (1, {"n": 2})


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "no terms"),
        (["1", "2", "3+"], "3+"),
        (["1", "1/0"], "term 2"),
        (["1", "--strat", "2"], "--strat"),
        (["1", "--index", "2n"], "must be a symbol"),
        (["1,,3"], "a term is missing"),
        (["1", ",1", "--index", "n,k"], "a term is missing"),
        (["1", "--start", "one"], "--start"),
        (["1", "--start", "1,2"], "one index"),
        (["1", "--index", "l,m,n"], "one index or two"),
        (["1", "--define", "T(n) = n"], "go with --prove"),
        (["1", "--latex", "--json"], "choose one"),
    ],
)
def test_bad_input_exits_2(words, message):
    result = run(*words, stdin="")
    assert result.exit_code == 2
    assert message in result.output
