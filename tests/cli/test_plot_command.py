import pytest
import sympy
from click.testing import CliRunner

import rankcomb as rc
from rankcomb.cli.main import main
from rankcomb.orders.notation import read_size
from rankcomb.tabulation import read_statistic


def plot(line, out):
    return CliRunner().invoke(main, ["plot", *line.split(), "--out", str(out)])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("distribution rank-sum 4 5 --tail lower --alpha 5%", "reject at ≤ 12: level 0.0317"),
        ("distribution runs 6 6", "reject at ≤ 3"),
        ("approximations 3 3 2 --linear", "H for sizes 3, 3, 2"),
        ("approximation-errors 3..4 3 3", "smallest sample"),
        ("unequal-spreads 5 --below 0.7", "below with probability 0.7"),
        ("power 3 4 --alternative lehmann --alpha 0.1", "rank-sum, level 0.0571"),
        ("power 5 --test sign", "sign, level 0.0312"),
    ],
)
def test_each_picture_says_what_was_asked(line, words, tmp_path):
    assert plot(line, tmp_path / "p.svg").exit_code == 0
    assert words in (tmp_path / "p.svg").read_text(encoding="utf-8")


def test_savages_scores_follow_the_slope_of_the_probability_at_theta_one():
    theta = sympy.Symbol("theta")
    table = rc.orders.order_table((2, 3), rc.lehmann(theta))
    scores = read_statistic("savage")._scores(read_size((2, 3))).fractions()
    for c in rc.orders.all_orders((2, 3)):
        slope = sympy.log(table[c]).diff(theta).subs(theta, 1)
        assert -slope - 2 == sum(scores[rank - 1] for rank in c)


@pytest.mark.parametrize(
    ("line", "name", "cause"),
    [
        ("distribution rank-sum 4 5", "p.jpg", ".svg"),
        ("distribution rank-sum 4..6 5", "p.svg", "one law"),
        ("distribution rank-sum 4 5 --alpha 0.05,0.01", "p.svg", "one level"),
        ("distribution joint-rank-sums 2 2 2", "p.svg", "one statistic"),
        ("approximations 1 1", "p.svg", "constant"),
        ("unequal-spreads --below 2", "p.svg", "probability"),
        ("power 4 4 --test sign", "p.svg", "not for these sizes"),
        ("power 4 4 --to -1", "p.svg", "above 0"),
        ("power 30000 30000", "p.svg", "--max-seconds"),
        ("power 4 4", "missing/p.svg", "does not exist"),
    ],
)
def test_bad_input(line, name, cause, tmp_path):
    result = plot(line, tmp_path / name)
    assert result.exit_code == 2
    assert cause in result.output
    assert not list(tmp_path.iterdir())
