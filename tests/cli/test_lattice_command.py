import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest
from click.testing import CliRunner

import rankcomb as rc
from rankcomb.cli.main import main


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lattice(line):
    return CliRunner().invoke(main, ["lattice", *line.split()])


@pytest.mark.parametrize("mark", ["2,5,6,9,10,11,16", "(16,2,5,6,9,10,11)", "10110011000111101"])
def test_summary_of_switzers_example(mark):
    output = lattice(f"7 10 --mark {mark}").output
    assert re.search(r"orders +19448\n", output)
    assert re.search(r"at or below it +1940\n", output)
    assert "681/884 = 0.7704" in output


@pytest.mark.parametrize(
    ("line", "below"),
    [("6 --mark 1,3,4", 14), ("6 --mark none", 1), ("1 11 --mark 10", 10), ("2 --mark 10", 2)],
)
def test_ways_to_write_the_mark(line, below):
    assert re.search(rf"at or below it +{below}\n", lattice(line).output)


def test_a_large_lattice_is_described_without_its_graph():
    assert "137846528820" in lattice("20 20").output


def test_graphml_and_dot_hold_the_lattice():
    assert lattice("3 4 --mark 1,3,4 --out l.graphml").exit_code == 0
    graph = nx.read_graphml("l.graphml")
    edges = {tuple(",".join(map(str, c)) for c in edge) for edge in rc.dominance_lattice(3, 4).edges}
    assert set(graph.edges) == edges
    assert {name for name, role in graph.nodes(data="role") if role == "below"} == {"1,2,3", "1,2,4"}
    assert set(re.findall(r'"(.+)" -> "(.+)"', lattice("3 4 --format dot").output)) == edges


def test_pictures_are_written_the_same_each_time():
    assert (
        lattice("2 2 --mark 1,3 --out a.svg").exit_code
        == lattice("2 2 --mark 1,3 --out b.SVG").exit_code
        == 0
    )
    assert ElementTree.parse("a.svg").getroot().tag.endswith("svg")
    assert Path("a.svg").read_bytes() == Path("b.SVG").read_bytes()
    assert lattice("2 2 --mark 1,3 --grid --out g.png").exit_code == 0
    assert Path("g.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_is_replaced_only_with_force():
    Path("l.dot").write_text("mine")
    assert lattice("2 2 --out l.dot").exit_code == 2
    assert Path("l.dot").read_text() == "mine"
    assert lattice("2 2 --out l.dot --force").exit_code == 0
    assert Path("l.dot").read_text().startswith("digraph")


def test_without_matplotlib_only_pictures_fail(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert lattice("2 2 --out l.dot").exit_code == 0
    result = lattice("2 2 --out l.svg")
    assert result.exit_code == 2
    assert 'pip install "rankcomb[plot]"' in result.output


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "two sample sizes"),
        ("3 4 --mark 1,1,2", "repeated"),
        ("3 4 --mark 0,1,2", "at least 1"),
        ("3 4 --mark 1,2,8", "too large"),
        ("3 4 --mark 1,2", "m is 3"),
        ("3 4 --mark 1001", "N is 7"),
        ("3 4 --mark a", "--mark takes"),
        ("3 4 --out l.txt", ".graphml"),
        ("3 4 --out l.svg --format dot", "does not go"),
        ("3 4 --grid --out l.svg", "--mark"),
        ("20 20 --out l.dot", "--max-seconds"),
        ("20 20 --out l.svg", "--max-seconds"),
        ("100000 100000", "--max-seconds"),
    ],
)
def test_bad_input(line, cause):
    result = lattice(line)
    assert result.exit_code == 2
    assert cause in result.output
    assert not list(Path().iterdir())
