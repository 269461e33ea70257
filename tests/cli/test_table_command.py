import csv
import shutil
import subprocess
from fractions import Fraction

import pytest
from click.testing import CliRunner
from markdown_it import MarkdownIt

from rankcomb import null
from rankcomb.cli.main import main
from rankcomb.tabulation import LAWS

EXAMPLES = {
    "rank-sum 2 4 --replicates 2": null.rank_sum(2, 4, 2),
    "signed-rank 3 --scores 1.5,1.5,3": null.signed_rank(3, scores=[1.5, 1.5, 3]),
    "largest-class-sum 5 6 --among 2": null.largest_class_sum(5, 6, 2),
    "slippage 3 2 --smallest": null.slippage(3, 2, smallest=True),
    "kruskal-wallis 5 4 3": null.kruskal_wallis([5, 4, 3]),
    "joint-rank-sums 1 2 2": null.joint_rank_sums([1, 2, 2]),
    "friedman 3 2 --scores 1,2,3 --scores 3/2,3/2,3": null.friedman(3, 2, scores=[[1, 2, 3], [1.5, 1.5, 3]]),
    "jonckheere 2 --groups 3": null.jonckheere([2, 2, 2]),
    "whitney 2 1 2": null.whitney([2, 1, 2]),
    "mosteller 2 3 4": null.mosteller([2, 3, 4]),
    "runs 3 4 2": null.runs(3, 4, 2),
    "median 3 3 3 --above 0": null.median([3, 3, 3], 0),
    "median-count 3 4": null.median_count(3, 4),
    "haldane-smith 3 1 4 2": null.haldane_smith([(3, 1), (4, 2)]),
    "ansari-bradley 2 3": null.rank_sum(2, 3, scores=[1, 2, 3, 2, 1]),
    "kolmogorov-smirnov 2 2": null.Distribution({0.5: 4, 1: 2}),
    "spearman 3": null.Distribution({0: 1, 2: 2, 6: 2, 8: 1}),
    "kendall 4": null.Distribution(dict(enumerate([1, 3, 5, 6, 5, 3, 1]))),
    "linear 2 2 --score i^2": null.rank_sum(2, 2, scores=[1, 4, 9, 16]),
    "signed 3 --score 1/i": null.signed_rank(3, scores=[1, "1/2", "1/3"]),
    "path 2 2 --score i-j --combine min": null.Distribution({0: 2, -1: 3, -2: 1}),
    "permutation 3 --score abs(i-j)": null.Distribution({0: 1, 2: 2, 4: 3}),
}


def run(line, *more):
    return CliRunner().invoke(main, ["table", *line.split(), *more])


def records(line):
    result = run(line + " --format csv")
    assert result.exit_code == 0, result.output
    return list(csv.DictReader(result.stdout.splitlines()))


def test_every_law_has_an_example():
    assert [line.split()[0] for line in EXAMPLES] == list(LAWS)


@pytest.mark.parametrize(("line", "law"), EXAMPLES.items(), ids=list(LAWS))
def test_whole_laws(line, law):
    rows = records(line + " --exact")
    assert tuple(int(row["count"]) for row in rows) == law.counts
    for row in rows:
        if isinstance(law, null.Distribution):
            for key in "pmf", "cdf", "at_least":
                assert Fraction(row[key]) == getattr(law, key)(Fraction(row["value"]))
        else:
            assert Fraction(row["pmf"]) == law.pmf(int(row[name]) for name in law.variables)


def test_the_nearest_rule_gives_tukeys_table_3():
    rows = records("largest-class-sum 2..10 6 --among 2 --rule nearest --alpha 5%")
    outside = [int(row["N"]) * (int(row["N"]) + 1) // 2 - int(row["upper_0.05"]) for row in rows]
    assert outside == [0, 1, 3, 5, 9, 13, 17, 23, 29]
    assert float(rows[-1]["level_0.05"]) == pytest.approx(132721 / 2519424, rel=1e-14)


def test_the_conservative_rule_gives_the_usual_signed_rank_table():
    rows = records("signed-rank 5-12 --tail two-sided --exact")
    assert [row["lower_0.05"] for row in rows] == ["", "0", "2", "3", "5", "8", "10", "13"]
    assert (rows[1]["upper_0.05"], rows[1]["level_0.05"], rows[1]["level_0.01"]) == ("21", "1/32", "")


def test_few_runs_are_significant_and_each_set_of_sizes_comes_once():
    rows = records("runs 5,6 5:6 --alpha 0.025")
    assert [(row["n1"], row["n2"], row["lower_0.025"]) for row in rows] == [
        ("5", "5", "2"),
        ("6", "5", "3"),
        ("6", "6", "3"),
    ]


def test_rounding_never_prints_two_values_alike():
    values = [row["value"] for row in records("kruskal-wallis 5 4 3 --digits 1")]
    assert len(set(values)) == len(values)


def test_text_and_markdown_hold_the_same_cells():
    text = run("kruskal-wallis 2 2 1").stdout.splitlines()
    assert text[-1].split() == ["3.6", "6", "0.2000", "1.000", "0.2000"]
    page = MarkdownIt().enable("table").render(run("kruskal-wallis 2 2 1 --format markdown").stdout)
    assert page.count("<tr>") == len(text) - 1
    assert '<td style="text-align:right">3.6</td>' in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    lines = ["rank-sum 12 12", "signed-rank 4..9 --tail two-sided", "rank-sum 1 1 --scores=-1/3,1 --exact"]
    tables = "\n".join(run(line + " --format latex").stdout for line in lines)
    assert r"$3.698 \times 10^{-7}$" in tables
    document = (
        r"\documentclass{article}\usepackage{longtable}\begin{document}" + f"\n{tables}\\end{{document}}"
    )
    (tmp_path / "t.tex").write_text(document, encoding="utf-8")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, check=True, stdin=subprocess.DEVNULL
    )


def test_a_file_takes_its_format_from_its_suffix_and_is_not_replaced_unasked(tmp_path):
    path = tmp_path / "law.csv"
    assert run("signed-rank 1 --exact --out", str(path)).exit_code == 0
    assert run("signed-rank 2 --out", str(path)).exit_code == 2
    assert path.read_text().splitlines() == ["value,count,pmf,cdf,at_least", "0,1,1/2,1/2,1", "1,1,1/2,1,1/2"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("wilcox 3", "rank-sum"),
        ("friedman 3", "friedman treatments blocks"),
        ("kruskal-wallis", "n1 n2"),
        ("kruskal-wallis 4", "at least two groups"),
        ("haldane-smith 3 1 4", "size affected"),
        ("rank-sum 2 x", "not 'x'"),
        ("rank-sum 2 9..3", "3..9"),
        ("rank-sum 2 3 --among 2", "largest-class-sum"),
        ("rank-sum 2 3 --groups 2", "one size"),
        ("friedman 3 --groups 2", "does not apply"),
        ("rank-sum 2 3 --alpha 5", "between 0 and 1"),
        ("rank-sum 2 3 --alpha five", "'five'"),
        ("rank-sum 1 1 --scores 1,x", "'x'"),
        ("whitney 2 2 2 --alpha 0.05", "joint law"),
        ("kruskal-wallis 90 90 90", "--max-seconds"),
        ("kruskal-wallis 2..30 2..30 2..30", "4495 rows"),
        ("signed-rank 1..99999999999999999999", "--max-seconds"),
        ("kruskal-wallis 9 9 9 --max-seconds 0.00001", "limit is 1e-05"),
    ],
)
def test_bad_requests_are_explained(line, message):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
