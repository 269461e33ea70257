"""Filling the templates of the reports."""

import base64
import re
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import jinja2

from rankcomb.audit.mathml import DOLLARS, mathml, with_dollars, with_formulas
from rankcomb.audit.results import Figure, counted, tally, tally_differences


def render(template: str, audits: Sequence[Any]) -> str:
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
        with_dollars=with_dollars,
        with_formulas=with_formulas,
        markdown=_markdown_text,
        counted=counted,
        tally=tally,
        tally_differences=tally_differences,
    )
    environment.tests["figure"] = lambda cell: isinstance(cell, Figure)
    environment.globals["maths_font"] = _maths_font
    page = environment.get_template(template)
    return page.render(audits=audits, anchors=_anchors(audits), version=version("rankcomb"))


def _anchors(audits: Sequence[Any]) -> list[list[str]]:
    """For each result a name for links, made of its words, so that a link outlives additions to the paper."""
    taken = {f"paper-{number}" for number in range(1, len(audits) + 1)}

    def anchor(words: str) -> str:
        name = stem = "-".join(re.findall(r"\w+", words.lower())) or "result"
        number = 1
        while name in taken:
            name = f"{stem}--{(number := number + 1)}"
        taken.add(name)
        return name

    return [[anchor(f"{audit.name} {result.where}") for result in audit.results] for audit in audits]


def _maths_font() -> str:
    """Without such a font a browser can stretch no bracket and enlarge no Σ, so the page brings its own."""
    return base64.b64encode((files("rankcomb.audit.templates") / "maths.woff2").read_bytes()).decode()


def _markdown_text(text: str) -> str:
    """Text on one line, with whatever Markdown would act on escaped. Formulas between dollars stay."""
    parts = DOLLARS.split(" ".join(text.split()))
    parts[::2] = [re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", words) for words in parts[::2]]
    spelled_out = str.maketrans({"<": r"\lt{}", ">": r"\gt{}", "|": r"\vert{}"})
    parts[1::2] = [f"${formula.translate(spelled_out)}$" for formula in parts[1::2]]
    return "".join(parts)
