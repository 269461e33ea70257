"""Strata, counts, ordered words, sequences and the order of groups."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from data_files import answer, groups, run

import rankcomb as rc

FILES = {path.stem: path.read_text() for path in (Path(__file__).parent / "files").glob("*.csv")}
LIKERT = "Strongly disagree,Disagree,Neutral,Agree,Strongly agree"
RATINGS = rc.rank_sum_test(np.repeat([1, 2, 3], [30, 10, 2]), np.repeat([1, 2, 3], [2, 10, 30]))


def pvalue(content, *arguments, name="rank-sum"):
    return Fraction(answer(content, *arguments, name=name)["exact_pvalue"])


@pytest.mark.parametrize("name", ["rank-sum", "kruskal-wallis"])
def test_blocks_are_strata(name):
    assert pvalue(FILES["sites"], "--block", "site", name=name) == Fraction(2, 20**3)
    assert "Columns not used: 'site'" in run(FILES["sites"], name=name).stderr
    wide = "site,old,new\nn,11,14\nn,12,15\ns,51,54\ns,52,\n"
    assert pvalue(wide, "--block", "site", name=name) == Fraction(2, 6 * 3)
    slip = FILES["sites"].replace("west,new,96", "West,new,96")
    assert "were taken for two strata" in run(slip, "--block", "site", name=name).stderr


@pytest.mark.parametrize(
    ("content", "arguments"),
    [
        (FILES["counts-long"], "--value rating --group arm --count Freq"),
        (FILES["counts-long"] + "new,4,0\n", "--count freq"),
        (FILES["counts-wide"], "--counts"),
        (FILES["counts-wide"].replace("rating", "") + "Total,42,42\n", "--counts"),
        (FILES["counts-wide"].replace("poor", "None"), "--counts"),
        ("rating,old,new\nfair,10,10\ngood,2,30\npoor,30,2\n", "--counts --levels poor,fair,good"),
        ("old,new,how\n30,2,poor\n10,10,fair\n2,30,good\n", "--counts"),
        ("id,score,old,new\n1,9,2,30\n2,0,30,2\n3,5,10,10\n", "--counts"),
        ("arm,poor,fair,good\nold,30,10,2\nnew,2,10,30\n", "--counts --transpose"),
        ("old,new,Total,x\n2,30,32,7.5\n30,2,32,-1\n10,10,20,2\n,-,0,3\n", "--counts --value x"),
    ],
)
def test_frequencies(content, arguments):
    found = answer(content, *arguments.split(), name="rank-sum")
    assert (found["exact_pvalue"], groups(found)) == (str(RATINGS.exact_pvalue), [("old", 42), ("new", 42)])
    assert (found["statistic"], found["pvalue"]) == (RATINGS.statistic, pytest.approx(1.12757e-13, rel=1e-5))


def test_counts_of_pairs_of_strata_and_in_thousands():
    pairs = rc.signed_rank_test([1] * 5 + [3] * 2, [2] * 5 + [1] * 2).exact_pvalue
    assert pvalue("before,after,n\n1,2,5\n3,1,2\n", "--count", "n", name="signed-rank") == pairs
    strata = "site,v,a,b\nn,1,2,0\nn,2,0,2\ns,8,1,0\ns,9,0,2\n"
    assert pvalue(strata, "--counts", "--block", "site") == Fraction(2, 6 * 3)
    thousands = answer('v,a,b\n1,"1,200",5\n2,7,9\n', "--counts", name="rank-sum")
    assert groups(thousands) == [("a", 1207), ("b", 14)]


@pytest.mark.parametrize(
    ("content", "arguments", "remark"),
    [
        (FILES["counts-long"], "--value rating --group arm", "pass --count 'Freq'"),
        (FILES["counts-long"], "", "--count 'Freq' if it counts the rows"),
        ("g,word,Freq\na,x,3\na,y,4\nb,x,5\nb,y,1\n", "--group g", "pass --count 'Freq'"),
        ("a,b,n\n1,2,5\n3,1,2\n", "--columns a,b", "pass --count 'n'"),
        (FILES["counts-wide"], "", "pass --counts"),
        (FILES["counts-wide"], "--columns old,new", "pass --counts"),
        (FILES["counts-wide"], "--counts", "poor < fair < good"),
        ("score,a,b\n1,30,2\n2,10,10\n3,2,30\n", "", "pass --counts"),
        ("v,a,b\n1,,2\n2,3,1\n", "--counts", "read as 0, the first at row 2, column 'a'"),
        (FILES["survey"], "", "--levels"),
        ('a,b\n"1,200","1,300"\n', "", "'1,200' was read as 1200"),
    ],
)
def test_what_may_be_misread_is_remarked_on(content, arguments, remark):
    assert remark in run(content, *arguments.split()).stderr


def test_plain_tables_get_no_remark():
    for content in "spray,count\na,1\na,2\nb,3\n", "id,a,b\n1,2,3\n2,4,7\n", "a,b\n2,3\n4,7\n":
        assert "count" not in run(content).stderr.replace("'count'", "")


def test_ordered_words():
    assert pvalue(FILES["survey"], "--levels", LIKERT) == Fraction(2, 35)
    assert pvalue(FILES["survey"].upper(), "--levels", LIKERT) == Fraction(2, 35)
    remarked = FILES["survey"].replace("answer", "answer,note").replace("a,Neutral", "a,Neutral,late; tired")
    assert pvalue(remarked, "--levels", LIKERT) == Fraction(2, 35)
    wide = "age,before,after\n31,None,mild\n45,mild,severe\n52,None,severe\n60,NA,mild\n"
    found = answer(wide, "--levels", "none,mild,severe", name="signed-rank")
    assert (found["exact_pvalue"], found["estimate"]) == ("1/4", None)
    assert "equally spaced" in found["notes"][-1]
    assert answer("a,b\n-,+\n--,++\n", "--levels=--,-,+,++", name="rank-sum")["statistic"] == 0


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (
            FILES["survey"],
            ["--levels", "Disagree,Neutral,Agree"],
            "row 5, column 'answer': 'Strongly agree' is not",
        ),
        ("g,v,n\na,1,2.5\nb,2,1\n", ["--count", "n"], "row 2, column 'n': '2.5' is not a count"),
        ("g,v,n\na,1,-2\nb,2,1\n", ["--count", "n"], "'-2' is not a count"),
        ("g,v,n\na,1,\nb,2,1\n", ["--count", "n"], "'' is not a count"),
        ("g,v,n\na,1,1e30\na,2,1\nb,2,1\n", ["--count", "n"], "--max-gigabytes"),
        ("v,a,b\n1,NA,2\n", ["--counts"], "'NA' is not a count"),
        ("v,a,b\n1,0,2\n", ["--counts"], "the group 'a' has no values"),
        ("v\n1\n", ["--counts"], "--counts needs a column of values"),
        ("dose,v\n1,2\n1,3\n1.0,4\n2,5\n", [], "'1.0' is nearly '1'"),
    ],
)
def test_bad_counts_and_words_are_named(content, arguments, message):
    result = run(content, *arguments)
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr


def long_table(labels):
    return "group;v\n" + "".join(f"{label};{i}\n" for i, label in enumerate(labels * 2))


@pytest.mark.parametrize(
    "ordered",
    [
        "5 mg|10 mg|20mg",
        "Placebo|0,5 mg|2 mg",
        "dose-5|dose-10|dose-20",
        "-20 °C|-5 °C|4 °C",
        "1 week|2 weeks|10 weeks",
        "<18|18-25|26 - 64|65+",
        "1e-6 M|1e-3 M|0.1 M",
        "5 mg/m2|10 mg/m2|20 mg/m2",
        "5 mg/m²|10 mg/m²|20 mg/m²",
        "2023-12-30|2024-01-05|2024-02-01",
    ],
)
def test_a_trend_follows_the_numbers_in_its_labels(ordered):
    labels = ordered.split("|")
    found = answer(long_table(labels[1:] + labels[:1]), name="jonckheere")
    assert (groups(found), found["order"]) == ([(label, 2) for label in labels], "by their numbers")


@pytest.mark.parametrize(
    "labels", ["1 g|500 mg|2 g", "1/2|1/4|1/8", "5 mg|high|10 mg", "01-2024|12-2023|02-2024", "10^2|10^3|2^9"]
)
def test_numbers_that_do_not_settle_the_order_ask_for_it(labels):
    assert "pass --order" in run(long_table(labels.split("|")), name="jonckheere").stderr


def test_the_order_is_printed_and_can_be_given():
    assert pvalue(FILES["doses"], name="jonckheere") == Fraction(1, 31531500)
    assert "5 mg < 10 mg < 20 mg < 40 mg (by their numbers)" in run(FILES["doses"], name="jonckheere").stdout
    assert "low < high (as in the file)" in run(long_table(["low", "high"]), name="jonckheere").stdout
    wide = "20 mg,5 mg,10 mg\n3,1,2\n6,4,5\n"
    assert [label for label, _ in groups(answer(wide, name="tukey-ordered"))] == ["5 mg", "10 mg", "20 mg"]
    assert groups(answer(FILES["doses"], "--order", "40,5")) == [("40 mg", 4), ("5 mg", 4)]
    for content, header in (
        (long_table(["2.0", "1.0", "0.5"]), []),
        ("2.0,1.0,0.5\n1,2,3\n4,5,6\n", ["--header-row", "1"]),
    ):
        assert groups(answer(content, "--order", "0.5,1,2", *header)) == [("0.5", 2), ("1.0", 2), ("2.0", 2)]


@pytest.mark.parametrize(
    ("content", "arguments"),
    [
        ("toss\nH\nH\nT\nT\nH\nT\n", []),
        ("H\nH\nT\nT\nH\nT\n", []),
        ("id,toss\n1,H\n2,H\n3,T\n4,T\n5,H\n6,T\n", []),
        ("x\n1\n2\n8\n9\n3\n7\n", []),
        ("x,y\n1,0\n2,0\n8,1\n9,1\n-3,0\n2.5,1\n", ["--value", "x", "--cutoff", "2.25"]),
    ],
)
def test_the_runs_of_one_column(content, arguments):
    found = answer(content, *arguments, name="runs")
    assert (found["statistic"], found["exact_pvalue"], found["groups"][0]["size"]) == (4, "7/10", 6)
