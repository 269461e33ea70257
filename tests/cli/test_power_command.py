import csv
from fractions import Fraction

import pytest
from click.testing import CliRunner
from scipy import stats

import rankcomb as rc
from rankcomb.cli.main import main

RANK_SUM = rc.linear_statistic("i")


def run(line):
    return CliRunner().invoke(main, ["power", *line.split()])


def records(line):
    result = run(line + " --format csv")
    assert result.exit_code == 0, result.output
    return list(csv.DictReader(result.stdout.splitlines()))


def test_power_and_least_size():
    (row,) = records("rank-sum 15 17 --shift 0.8 --tail lower")
    assert abs(float(row["power"]) - 0.68645045512) < float(row["error"]) < 1e-9
    (row,) = records("rank-sum --theta 2 --tail lower --power 80%")
    assert (row["m"], row["n"]) == ("36", "36")
    (row,) = records("rank-sum 3 4 --theta 2 --tail lower --alpha 0.1 --exact")
    assert (row["level"], row["power"]) == ("2/35", "32/165")


def test_ranges_lists_and_a_score_of_ones_own():
    rows = records("path 4..5 --ratio 3/2 --score i/m-j/n --combine max --theta 0.5,3 --survival")
    assert [(row["theta"], row["m"], row["n"]) for row in rows] == [
        (theta, m, n) for theta in ("0.5", "3.0") for m, n in ("46", "58")
    ]
    true = rc.path_statistic("i/m-j/n", "max").power(rc.lehmann(Fraction(1, 2), True), (5, 8))
    assert float(rows[1]["power"]) == pytest.approx(float(true))


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("normal", stats.norm),
        ("logistic", stats.logistic),
        ("laplace", stats.laplace),
        ("cauchy", stats.cauchy),
    ],
)
def test_families_are_scipys(family, law):
    (row,) = records(f"rank-sum 5 6 --shift 1.5 --scale 2 --family {family}")
    assert float(row["power"]) == pytest.approx(RANK_SUM.power(rc.densities(law(), law(1.5, 2)), (5, 6)))
    (row,) = records(f"sign 9 --shift 1.5 --scale 2 --family {family} --tail upper")
    assert float(row["power"]) == pytest.approx(stats.binom.sf(7, 9, law(1.5, 2).sf(0)))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rank-sum 5 5", "give the alternative"),
        ("rank-sum 5 5 5 --shift 1", "give the sizes as m n"),
        ("rank-sum 5 5 --shift 1 --theta 2", "go without --shift"),
        ("rank-sum 5 5 --shift 1 --survival", "goes with --theta"),
        ("rank-sum 5 5 --positive 0.7", "for one sample"),
        ("rank-sum 5 5 --shift big", "--shift must be"),
        ("rank-sum 5 5 --scale 0", "must be positive"),
        ("rank-sum 5 5 --shift 1 --power 0.9", "not both"),
        ("rank-sum 5 5 --shift 1 --ratio 2", "--ratio gives n from m"),
        ("rank-sum 5 5 --shift 1 --score i", "a score of its own"),
        ("rank-sum 5 5 --shift 1 --exact", "no exact probabilities"),
        ("rank-sum --shift 1 --power 80", "--power must be between"),
        ("linear 5 5 --shift 1", "needs a score"),
        ("linear 5 5 --shift 1 --score i --combine max", "it is for path"),
        ("linear 5 5 --shift 1 --score 1/(i-2)", "at i = 2"),
        ("rank-sum 90000 90000 --shift 1", "--max-seconds"),
    ],
)
def test_bad_input(line, message):
    result = run(line)
    assert result.exit_code == 2 and message in result.output
