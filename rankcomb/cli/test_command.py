"""`rankcomb test`: a test on the data in a file.

pytest collects this file for its name, so nothing in it may be named test_* or Test*.
"""

import csv
import inspect
import json
import math
import re
import sys
from dataclasses import fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import click

import rankcomb as rc
from rankcomb.cli.options import limit_options
from rankcomb.datafiles import designs
from rankcomb.datafiles.files import read_sheet
from rankcomb.datafiles.layouts import Layout, Roles, read_layout
from rankcomb.datafiles.tables import listing, read_table
from rankcomb.errors import InputError
from rankcomb.inference.result import TestResult as Result
from rankcomb.inference.result import findings, report


class Needs(NamedTuple):
    design: str
    fewest: int = 2
    most: float = math.inf


NEEDS = {
    "rank-sum": Needs("groups", 2, 2),
    "signed-rank": Needs("blocks", 1, 2),
    "kruskal-wallis": Needs("groups"),
    "friedman": Needs("blocks"),
    "jonckheere": Needs("groups"),
    "tukey-unordered": Needs("blocks", 3, 3),
    "tukey-ordered": Needs("blocks", 3, 3),
    "slippage": Needs("table", 1),
    "switzer": Needs("groups", 1, 2),
    "whitney": Needs("groups", 3, 3),
    "mosteller": Needs("groups"),
    "runs": Needs("groups"),
    "median": Needs("groups"),
    "haldane-smith": Needs("sibships", 1),
    "pitman": Needs("groups"),
    "normal-scores": Needs("groups"),
}
MARKS = {"comma": ",", "point": ".", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
# The details that point at samples, by position.
POSITIONS = ("slipped", "lowest_to_highest")
SHOWN_GROUPS = 20
# A label must not move the cursor, recolour the terminal or turn the line round.
CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def _choice(*values: str) -> click.Choice:
    return click.Choice(values, case_sensitive=False)


@click.command(epilog=f"NAME is one of: {', '.join(NEEDS)}.")
@click.argument("name", metavar="NAME", type=_choice(*NEEDS))
@click.argument("file", default="-")
@click.option("--value", metavar="COL", help="The column of values, in a long table.")
@click.option("--group", metavar="COL", help="The column that names each value's group or treatment.")
@click.option("--block", metavar="COL", help="The column that names each block, pair, row or sibship.")
@click.option("--replicate", metavar="COL", help="The column that names each replicate (slippage).")
@click.option("--columns", "--order", "samples", metavar="A,B,...", help="The samples to test, in order.")
@click.option(
    "--alternative", help="two-sided, less or greater; increasing or decreasing; between (whitney)."
)
@click.option("--two-sided", type=_choice("doubled", "distance"), help="How the two tails are combined.")
@click.option("--method", type=_choice("auto", "exact", "contour", "monte-carlo", "asymptotic"))
@click.option("--resamples", "n_resamples", type=click.IntRange(1), help="For Monte Carlo.")
@click.option("--seed", type=click.IntRange(0), help="For Monte Carlo.  [default: 0]")
@click.option("--continuity/--no-continuity", default=None, help="For the asymptotic method.")
@click.option("--zero-method", type=_choice("wilcox", "pratt", "zsplit"), help="For signed-rank.")
@click.option("--ties", type=_choice("below", "above", "ignore"), help="For median: values equal to it.")
@click.option("--factor", type=_choice("rows", "columns"), help="For slippage.  [default: rows]")
@click.option("--rank-by", type=_choice("adjacent", "any"), help="For tukey-ordered.")
@click.option("--header-row", type=click.IntRange(1), help="The row that names the columns.")
@click.option("--no-header", is_flag=True, help="No row does; the columns are 1, 2, ...")
@click.option("--transpose", is_flag=True, help="Swap rows and columns, in messages too.")
@click.option("--delimiter", help="comma, semicolon, tab, space or any one character.")
@click.option("--decimal", type=_choice("point", "comma", ".", ","), help="The decimal mark.")
@click.option("--encoding", help="Such as utf-8 or cp1250.")
@click.option("--sheet", help="The sheet of an xlsx workbook.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@limit_options
def command(name: str, file: str, as_json: bool, **options: Any) -> None:
    """Run an exact test on the data in FILE: CSV, TSV, xlsx, or standard input.

    A wide table has a column for each sample. A long one has a column of values and one of groups.
    The layout, header, delimiter, decimal mark and encoding are found from the file.

    \b
    Examples:
      rankcomb test kruskal-wallis caps.csv
      rankcomb test rank-sum trial.xlsx --value pain --group arm --alternative less
      rankcomb test friedman wines.csv --value score --group wine --block judge --json
    """
    needs = NEEDS[name]
    layout = _read(file, options, needs)
    function = getattr(rc, f"{name.replace('-', '_')}_test")
    keywords = _keywords(name, function, options)
    if not needs.fewest <= len(layout.groups) <= needs.most:
        number = {needs.fewest: "", math.inf: " or more"}.get(needs.most, f" or {needs.most}")
        advice = "choose with --columns" if len(layout.groups) > needs.most else "see --group and --delimiter"
        raise InputError(
            f"{name} needs {needs.fewest}{number} samples, and the file has {len(layout.groups)}: "
            f"{listing(layout.groups)}; {advice}"
        )
    if needs.design == "table":
        design = designs.two_way_table(layout, keywords.get("factor", "rows"))
    elif needs.design == "sibships":
        design = designs.sibships(layout)
    elif needs.design == "blocks":
        design = designs.matched_samples(layout)
    else:
        design = designs.independent_groups(layout)
    result = _labelled(function(*design.arguments, **keywords), design)
    sizes = result.sizes * len(design.labels) if len(result.sizes) == 1 else result.sizes
    groups = list(zip(design.labels, sizes, strict=True))
    # How the file was read goes to standard error, so that the same data print the same result.
    for note in layout.notes:
        click.echo(f"Note: {note}", err=True)
    click.echo(_as_json(result, groups) if as_json else _as_text(result, groups))


def _read(file: str, options: dict[str, Any], needs: Needs) -> Layout:
    """Takes the options for reading out of `options`."""
    value, group, block, replicate = (options.pop(role) for role in ("value", "group", "block", "replicate"))
    if replicate is not None and needs.design != "table":
        raise InputError("--replicate is for the slippage test only")
    samples = [
        name.strip() for name in next(csv.reader([" ".join((options.pop("samples") or "").split())]), [])
    ]
    delimiter, decimal = (
        MARKS.get(mark, mark) for mark in (options.pop("delimiter"), options.pop("decimal"))
    )
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(
            f"--delimiter must be comma, semicolon, tab, space or one character, not {delimiter!r}"
        )
    header_row, no_header = options.pop("header_row"), options.pop("no_header")
    if header_row and no_header:
        raise InputError("--header-row and --no-header contradict each other")
    if file == "-" and sys.stdin.isatty():
        raise InputError("name a file, or send the data to standard input")
    try:
        content = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None

    sheet = read_sheet(content, options.pop("encoding"), delimiter, decimal, options.pop("sheet"))
    named = [name for name in (value, group, block, replicate) if name is not None]
    table = read_table(sheet, 0 if no_header else header_row, named, options.pop("transpose"))
    roles = Roles(value, group, block, replicate, samples)
    return read_layout(table, roles, needs.design != "groups", decimal)


def _keywords(name: str, function: Any, options: dict[str, Any]) -> dict[str, Any]:
    accepted = inspect.signature(function).parameters
    spelling = {"continuity": "correction" if "correction" in accepted else "use_continuity"}
    keywords = {}
    for option, value in options.items():
        if value is not None:
            if spelling.get(option, option) not in accepted:
                raise InputError(f"--{option.replace('_', '-')} does not apply to {name}")
            keywords[spelling.get(option, option)] = value
    return keywords


def _labelled(result: Result, design: designs.Design) -> Result:
    """With the user's labels in place of positions."""
    details = dict(result.details)
    for key in POSITIONS:
        if isinstance(position := details.get(key), int):
            details[key] = design.labels[position]
        elif position is not None:
            details[key] = tuple(design.labels[place] for place in position)
    return replace(result, details=details, notes=(*design.notes, *result.notes))


def _as_text(result: Result, groups: list[tuple[str, int]]) -> str:
    read = [f"{label} (n = {size})" for label, size in groups[:SHOWN_GROUPS]]
    if len(groups) > SHOWN_GROUPS:
        read.append(f"... {len(groups)} in all, with {sum(size for _, size in groups)} values")
    rows = [("groups", ", ".join(read)), *findings(result)]
    return report(
        result.test, [(name, CONTROLS.sub(lambda c: ascii(c[0])[1:-1], text)) for name, text in rows]
    )


def _as_json(result: Result, groups: list[tuple[str, int]]) -> str:
    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(each) for key, each in value.items()}
        unwritable = isinstance(value, Fraction) or (isinstance(value, float) and not math.isfinite(value))
        return str(value) if unwritable else value

    record = {
        field.name: getattr(result, field.name)
        for field in fields(result)
        if field.name not in ("sizes", "_location")
    }
    record["groups"] = [{"label": label, "size": size} for label, size in groups]
    return json.dumps(plain(record), indent=2)
