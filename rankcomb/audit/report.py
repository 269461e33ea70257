"""Audits as pages to share: everything in HTML, or the differences alone in Markdown."""

import re
from collections.abc import Iterable
from importlib.metadata import version

import jinja2

from rankcomb.audit.mathml import mathml
from rankcomb.audit.results import Audit, Figure, counted, tally, tally_differences


def html_report(audits: Audit | Iterable[Audit]) -> str:
    """One HTML page that needs no network: statements, verdicts, proofs, and tables with differences marked.

    >>> from rankcomb import Paper
    >>> paper = Paper("dice", "Two <b>dice</b>")
    >>> paper.example("Outcomes", printed="36", computed=lambda: 6**2)
    >>> "<title>Audit: Two &lt;b&gt;dice&lt;/b&gt;</title>" in html_report(paper.verify())
    True
    """
    return _render("report.html", audits)


def markdown_differences(audits: Audit | Iterable[Audit]) -> str:
    """A Markdown page that lists each printed figure that the computation does not give.

    >>> from rankcomb import Paper
    >>> paper = Paper("dice")
    >>> paper.example("Outcomes", printed="35", computed=lambda: 6**2, differs="36")
    >>> markdown_differences(paper.verify()).splitlines()[-1]
    '| Outcomes |  | 35 | 36 | error |  |'
    """
    return _render("differences.md", audits)


def html_fragment(audit: Audit) -> str:
    return _render("fragment.html", audit)


def _render(template: str, audits: Audit | Iterable[Audit]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rankcomb.audit"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        mathml=mathml,
        markdown=_markdown_text,
        counted=counted,
        tally=tally,
        tally_differences=tally_differences,
    )
    environment.tests["figure"] = lambda cell: isinstance(cell, Figure)
    papers = [audits] if isinstance(audits, Audit) else list(audits)
    return environment.get_template(template).render(audits=papers, version=version("rankcomb"))


def _markdown_text(text: str) -> str:
    """Text on one line, with whatever Markdown would act on escaped."""
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(text.split()))
