from fractions import Fraction

import numpy as np
import pytest

import rankcomb as rc

SQUARES = [{"n": "1", "square": "1", "half": ".5"}, {"n": "2", "square": "5", "half": ""}]


def square_or_half(row, column):
    return int(row["n"]) ** 2 if column == "square" else Fraction(int(row["n"]), 2)


def result_of(method, *arguments, **keywords):
    paper = rc.Paper("test")
    getattr(paper, method)("here", *arguments, **keywords)
    (result,) = paper.verify().results
    return result


def test_a_check_reports_its_range_and_is_never_called_proved():
    result = result_of("check", lambda m, n: np.bool_(m < n), [(1, 2), (2, 3)], over="n = m + 1 ≤ 3")
    assert (result.status, result.summary) == ("checked", "2 cases, n = m + 1 ≤ 3")


def test_a_predicate_of_one_parameter_gets_a_tuple_whole():
    assert result_of("check", lambda c: len(c) == 3, lambda: [(1, 3, 4)], over="one order")
    assert result_of("check", lambda c: c[0] == 1, iter([(1,), (1, 3)]), over="two orders")


def test_cases_of_one_entry_each_are_unpacked():
    result = result_of("check", lambda n: n + 1 > n, zip(range(3)), over="n < 3")
    assert result.summary == "3 cases, n < 3"
    assert not result_of("check", lambda n: n != 2, [(1,), (2,)], over="n = 1, 2")
    assert result_of("check", lambda *sizes: sum(sizes) == 3, [(1, 2), (3,)], over="partitions of 3")


@pytest.mark.parametrize(
    ("predicate", "cases", "problem"),
    [
        (lambda n: n < 3, range(5), "false in the case 3"),
        (lambda n: True, range(0), "no case"),
        (lambda n: None, range(5), "neither True nor False"),
        (lambda n: 1, range(5), "neither True nor False"),
        (lambda n: (x for x in [False]), range(5), "neither True nor False"),
        (lambda n: 1 / n > 0, range(5), "test_paper.py, line"),
    ],
)
def test_a_check_that_shows_nothing_fails(predicate, cases, problem):
    result = result_of("check", predicate, cases, over="small n")
    assert result.status == "failed"
    assert problem in result.problems[0]


def test_a_paper_verifies_twice_though_its_cases_came_from_a_generator():
    paper = rc.Paper("test")
    paper.check("here", lambda n: n >= 0, (n for n in range(3)), over="n < 3")
    assert paper.verify() and paper.verify()


@pytest.mark.parametrize(
    ("printed", "differs", "status"),
    [
        (".200", None, "reproduced"),
        (".267", None, "failed"),
        (".201", None, "failed"),
        ("?", None, "failed"),
        (".267", "1/5", "differs"),
        ("?", (".2", "out of reach then"), "differs"),
        (".267", "1/4", "failed"),
        (".267", "?", "failed"),
        (".200", "1/5", "failed"),
    ],
)
def test_only_a_recorded_and_confirmed_difference_passes(printed, differs, status):
    assert result_of("example", printed, lambda: Fraction(1, 5), differs=differs).status == status


def test_a_table_names_its_cells_and_skips_empty_ones():
    result = result_of("table", SQUARES, square_or_half, inputs="n", differs={"n=2, square": "4"})
    assert len(result.figures) == 3
    assert result.to_json() == {
        "paper": "test",
        "where": "here",
        "status": "differs",
        "differences": [{"at": "n=2, square", "printed": "5", "computed": "4"}],
    }


@pytest.mark.parametrize(
    ("rows", "keywords", "problem"),
    [
        (SQUARES[:1], {"differs": {"n=9, square": "81"}}, "no such figure"),
        (SQUARES[:1], {"tolerance": {"cube": rc.audit.Tolerance(1, "why")}}, "no figure"),
        (SQUARES[:1] * 2, {}, "names 2 figures"),
        ([], {}, "no figure to compare"),
        ([{"m": "1"}], {}, "no column 'n'"),
        ([{"n": "1", "half": 0.5}], {}, "must be text"),
        ("missing.csv", {}, "missing.csv"),
    ],
)
def test_a_table_that_is_set_up_wrongly_fails(rows, keywords, problem):
    result = result_of("table", rows, square_or_half, inputs="n", **keywords)
    assert result.status == "failed"
    assert problem in result.problems[0]


def test_a_tolerance_holds_for_its_column_alone_and_is_stated():
    rows = [{"n": "3", "square": "9.2", "half": "1.7"}]
    tolerance = {"half": rc.audit.Tolerance(0.2, "read off a graph")}
    result = result_of("table", rows, square_or_half, inputs="n", tolerance=tolerance)
    assert [difference.at for difference in result.differences] == ["n=3, square"]
    assert "Tolerance 0.2 for half, needed by 1 figure: read off a graph" in str(result)


def test_a_csv_table_may_have_comments_a_byte_order_mark_and_short_rows(tmp_path):
    path = tmp_path / "squares.csv"
    path.write_text('# From page 3.\nn, square,half\n40,"1,600"\n\n3,9,1½\n', encoding="utf-8-sig")
    assert result_of("table", path, square_or_half, inputs="n").summary == "3 figures"
    path.write_text("n,square\n40,1,600\n")
    assert "line 2" in result_of("table", path, square_or_half, inputs="n").problems[0]


def test_figures_of_a_worked_example_tell_a_slip_from_an_error():
    paper = rc.Paper("test")

    @paper.figures("here", differs={"slip": ".667", "error": ".667"})
    def thirds():
        for label, printed in [("right", ".667"), ("slip", ".666"), ("error", ".676")]:
            yield label, printed, Fraction(2, 3)

    assert paper.verify().results[0].summary == "3 figures, 1 error, 1 last-digit slip"


def test_a_computation_that_exits_fails_alone():
    paper = rc.Paper("test")
    paper.example("first", "1", lambda: exit(0))
    paper.example("second", "1", 1)
    audit = paper.verify()
    assert [result.status for result in audit.results] == ["failed", "reproduced"]
    assert not audit


@pytest.mark.parametrize(
    "mistake",
    [
        lambda paper: paper.verify(),
        lambda paper: paper.example("", "1", 1),
        lambda paper: paper.example("here", 0.05, 1),
        lambda paper: paper.example("here", "1", 1, tolerance=0.1),
        lambda paper: paper.check("here", True, [1], over="one"),
        lambda paper: paper.table("here", [[1, 2]], square_or_half),
        lambda paper: paper.table("here", SQUARES, square_or_half, differs=["n=2, square"]),
    ],
)
def test_mistakes_in_declaring_are_input_errors(mistake):
    with pytest.raises(rc.InputError):
        mistake(rc.Paper("test"))
