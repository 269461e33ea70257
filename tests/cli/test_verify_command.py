import json
import sys

import pytest
from click.testing import CliRunner

from rankcomb.cli.main import main

HEAD = 'import rankcomb as rc\npaper = rc.Paper("mine", "My paper")\n'
SOUND = HEAD + 'paper.example("Half", printed=".50", computed=lambda: 1 / 2)\n'


@pytest.fixture
def verify(tmp_path, monkeypatch):
    """Run `rankcomb verify` in an empty folder, on a module with this source if there is one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", sys.path.copy())

    def run(source, *arguments):
        if source is not None:
            (tmp_path / "mine.py").write_text(source)
            arguments = ("mine.py", *arguments)
        return CliRunner().invoke(main, ["verify", *arguments], catch_exceptions=False)

    return run


def test_json_has_the_documented_keys_and_nothing_that_the_module_prints(verify):
    source = (
        SOUND + 'print("loading")\npaper.example("Third", ".35", lambda: print("hm") or 1 / 3, differs=".33")'
    )
    run = verify(source, "--json")
    assert run.exit_code == 0
    assert json.loads(run.stdout) == {
        "results": [
            {"paper": "mine", "where": "Half", "status": "reproduced", "differences": []},
            {
                "paper": "mine",
                "where": "Third",
                "status": "differs",
                "differences": [{"at": "Third", "printed": ".35", "computed": ".333"}],
            },
        ]
    }


def test_a_mismatch_that_is_not_recorded_exits_1(verify):
    run = verify(SOUND.replace(".50", ".51"))
    assert run.exit_code == 1
    assert "printed .51, computed .500 [last digit, NOT RECORDED]" in run.stdout


def test_a_computation_that_raises_fails_with_its_line_and_the_rest_runs(verify):
    run = verify(SOUND.replace("1 / 2", "1 / 0") + 'paper.example("One", "1", 1)', "--json")
    assert run.exit_code == 1
    assert [result["status"] for result in json.loads(run.stdout)["results"]] == ["failed", "reproduced"]
    assert "mine.py, line 3: ZeroDivisionError" in run.stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = (", "SyntaxError"),
        ("\nimport no_such_module", "mine.py, line 2: ModuleNotFoundError"),
        ("raise SystemExit(0)", "SystemExit"),
        ("x = 1", "defines no paper"),
        (HEAD, "has no theorem"),
        (HEAD + 'paper.example("Half", 0.50, 1 / 2)', "line 3: a printed figure must be text"),
    ],
)
def test_a_module_that_is_no_paper_gets_a_message_and_exits_2(verify, source, message):
    run = verify(source)
    assert run.exit_code == 2
    assert message in run.stderr
    assert "Traceback" not in run.output


@pytest.mark.parametrize(("name", "message"), [("tuky", "ozkan, tukey"), ("gone.py", "no file gone.py")])
def test_an_unknown_paper_exits_2(verify, name, message):
    run = verify(None, name)
    assert (run.exit_code, message in run.stderr) == (2, True)


def test_a_module_finds_its_tables_and_neighbours_from_any_folder(verify, tmp_path):
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    (folder / "cubes.csv").write_text('n,cube\n10,"1,000"\n')
    (folder / "my_cubing.py").write_text("def cube(row, column): return int(row['n']) ** 3")
    source = HEAD + 'from my_cubing import cube\npaper.table("Cubes", "cubes.csv", cube, inputs="n")'
    (folder / "cubes.py").write_text(source)
    run = verify(None, "elsewhere/cubes.py")
    assert (run.exit_code, "reproduced  Cubes: 1,000" in run.stdout) == (0, True)


def test_a_bundled_paper_is_found_by_name(verify):
    run = verify(None, "Savage", "--json")
    assert run.exit_code == 0
    assert {result["paper"] for result in json.loads(run.stdout)["results"]} == {"savage"}


def test_a_report_replaces_a_file_only_when_forced(verify, tmp_path):
    report = tmp_path / "out.html"
    report.write_text("precious")
    assert verify(SOUND, "--report", "out.html").exit_code == 2
    assert report.read_text() == "precious"
    assert verify(SOUND, "--report", "out.html", "--force").exit_code == 0
    assert report.read_text(encoding="utf-8").startswith("<!doctype html>")


def test_a_report_is_written_for_a_failing_paper_too(verify, tmp_path):
    assert verify(SOUND.replace(".50", ".70"), "--report", "out.md").exit_code == 1
    assert "| Half |  | .70 | .500 | error | not recorded |" in (tmp_path / "out.md").read_text()


@pytest.mark.parametrize("report", ["out.pdf", "missing/out.html", "mine.py"])
def test_a_report_that_cannot_be_written_is_refused_before_any_work(verify, report):
    run = verify(SOUND, "--report", report, "--force")
    assert (run.exit_code, run.stdout) == (2, "")
