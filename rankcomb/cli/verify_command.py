"""`rankcomb verify`: prove a paper's theorems and recompute its figures."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rankcomb.cli.options import force_option, limit_options, require_writable, write_output
from rankcomb.errors import InputError

if TYPE_CHECKING:
    from rankcomb.audit.paper import Paper
    from rankcomb.audit.results import Audit, Result

FAILED = 1
COLOURS = {"proved": "green", "checked": "cyan", "reproduced": "green", "differs": "yellow", "failed": "red"}


@click.command()
@click.argument("sources", nargs=-1, metavar="[PAPER or FILE.py]...")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option(
    "--report",
    type=click.Path(path_type=Path),
    help="Also write a page: FILE.html has everything, FILE.md lists the differences.",
)
@force_option
@limit_options
def command(sources: tuple[str, ...], as_json: bool, report: Path | None, force: bool) -> None:
    """Prove the theorems of papers, and recompute the figures that they print.

    PAPER is ozkan, tukey, switzer, savage or kruskal-wallis; the default is all five. FILE.py is a module
    of your own that defines an rc.Paper; it is run as Python.

    Each result is proved (for all values), checked (on a finite range), reproduced, differs (a recorded
    difference, confirmed) or failed. The exit code is 1 if any failed.

    \b
    Examples:
      rankcomb verify
      rankcomb verify ozkan tukey --json
      rankcomb verify my_paper.py --report my_paper.html
    """
    from rankcomb.audit.loading import bundled_names, load_papers
    from rankcomb.audit.results import tally

    render = _renderer(report, force) if report else None
    # What a user's module prints must not end up inside the JSON.
    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        papers = [
            paper for source in dict.fromkeys(sources or bundled_names()) for paper in load_papers(source)
        ]
        audits = [paper.verify(_show_failure) if as_json else _verify_aloud(paper) for paper in papers]
    results = [result for audit in audits for result in audit.results]
    if as_json:
        click.echo(json.dumps({"results": [result.to_json() for result in results]}, indent=2))
    else:
        click.secho(tally(results), bold=True)
    if report and render:
        write_output(report, render(audits))
        click.echo(f"Wrote {report}", err=as_json)
    if not all(audits):
        sys.exit(FAILED)


def _renderer(report: Path, force: bool) -> Callable[[list[Audit]], str]:
    """What writes this kind of page. A page that cannot be written is refused before any work."""
    from rankcomb.audit.report import html_report, markdown_differences

    renderers = {".html": html_report, ".htm": html_report, ".md": markdown_differences}
    if report.suffix.lower() not in renderers:
        raise InputError(f"the name of a report must end in .html or .md, and {report} does not")
    require_writable(report, force)
    return renderers[report.suffix.lower()]


def _verify_aloud(paper: Paper) -> Audit:
    from rankcomb.audit.results import heading

    click.secho(heading(paper.name, paper.title), bold=True)
    audit = paper.verify(_show)
    click.echo()
    return audit


def _show(result: Result, err: bool = False) -> None:
    status = click.style(result.status, fg=COLOURS[result.status])
    click.echo(status + str(result).removeprefix(result.status), err=err)


def _show_failure(result: Result) -> None:
    if not result:
        _show(result, err=True)
