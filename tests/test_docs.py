"""The shell examples, links and notebook of the manual. pytest's doctests run its Python examples."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import rankcomb as rc

ROOT = Path(__file__).parent.parent
PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
WITH_COMMANDS = [path for path, text in PAGES.items() if "```console" in text]


def examples(text):
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, output = example.partition("\n")
            yield shlex.split(command), output


@pytest.mark.parametrize("page", WITH_COMMANDS, ids=lambda path: path.name)
def test_shell_examples_print_what_the_page_shows(page, tmp_path):
    for (program, *arguments), shown in examples(PAGES[page]):
        if program == "cat":
            (tmp_path / arguments[0]).write_text(shown, encoding="utf-8")
            continue
        run = subprocess.run(
            [Path(sys.executable).parent / program, *arguments],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={**os.environ, "PYTHONUTF8": "1"},
        )
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown, run.stdout, flags), (arguments, run.stdout)
        assert (run.returncode == 2) == shown.startswith("Error"), arguments


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", PAGES[page], flags=re.DOTALL)
    for target in re.findall(r"\]\(([^)#]*)(?:#[^)]*)?\)", prose):
        assert (page.parent / target).exists(), target
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[ROOT / "README.md"]


@pytest.mark.parametrize(
    "claim", re.findall(r"^\| [^|]+ \| `([^`]+ = [^`]+)` \|", PAGES[ROOT / "docs/sums.md"], re.MULTILINE)
)
def test_the_claims_listed_as_out_of_reach_are_checked(claim):
    assert rc.prove(claim, timeout=2).status == "checked"


def test_the_notebook_runs_and_its_results_are_typeset(tmp_path):
    notebook = nbformat.read(ROOT / "docs/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    results = [
        output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output
    ]
    plain = [data["text/plain"] for data in results if set(data) == {"text/plain"}]
    assert plain == ["True"] and sum("image/png" in data for data in results) == 2
