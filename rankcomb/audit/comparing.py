"""Printed figures and tables held against computed values and against the recorded differences."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rankcomb.audit.printed import Tolerance, as_printed, as_value, mismatch, spell
from rankcomb.audit.results import Figure, Grid, Result, Status, counted, tally_differences
from rankcomb.errors import InputError

Record = str | tuple[str, str]
Row = Mapping[str, str]
Tolerances = Tolerance | Mapping[str, Tolerance] | None


def read_record(record: Record) -> tuple[str, str]:
    """The right value and the cause, from a record that may leave the cause out."""
    if not isinstance(record, tuple):
        return as_printed(record), ""
    if len(record) != 2:
        raise InputError(f"a recorded difference is the right value, or (right value, cause), not {record!r}")
    return as_printed(record[0]), str(record[1])


class Comparison:
    """The figures of one example or table, compared one by one."""

    def __init__(self, differs: Mapping[str, Record] | None, tolerance: Tolerances) -> None:
        self.records = {at: read_record(record) for at, record in (differs or {}).items()}
        self.tolerance = tolerance
        self.figures: list[Figure] = []
        self.problems: list[str] = []
        self.scopes: set[str] = set()
        self.tolerated: Counter[str] = Counter()

    def compare(self, at: str, printed: object, computed: object, scope: str) -> Figure:
        """Compare one figure. `scope` is the column or label by which a tolerance may be given."""
        tolerance = self.tolerance.get(scope) if isinstance(self.tolerance, Mapping) else self.tolerance
        try:
            text, value = as_printed(printed), as_value(computed)
            kind = mismatch(text, value, tolerance)
        except InputError as error:
            raise InputError(f"{at}: {error}") from None
        figure = Figure(at, text, spell(value, text), kind, not kind and bool(mismatch(text, value)))
        if at in self.records:
            right, cause = self.records[at]
            if not kind:
                self.problems.append(
                    f"{at}: recorded as a difference, but {text} agrees with the computation"
                )
            elif mismatch(right, value):
                self.problems.append(f"{at}: recorded as {right}, but computed {spell(value, right)}")
            else:
                figure = replace(figure, recorded=True, cause=cause)
        self.figures.append(figure)
        self.scopes.add(scope)
        self.tolerated[scope] += figure.tolerated
        return figure

    def conclude(self, blank: Result) -> Result:
        places = Counter(figure.at for figure in self.figures)
        problems = self.problems + [f"{at}: names {n} figures" for at, n in places.items() if n > 1]
        problems += [
            f"{at}: recorded, but there is no such figure" for at in self.records if at not in places
        ]
        if isinstance(self.tolerance, Mapping):
            problems += [
                f"{s}: has a tolerance, but no figure" for s in self.tolerance if s not in self.scopes
            ]
        if not places:
            problems.append("there is no figure to compare")
        differences = [figure for figure in self.figures if figure.kind]
        status: Status = "differs" if differences else "reproduced"
        if problems or not all(difference.recorded for difference in differences):
            status = "failed"
        if len(self.figures) == 1 and not differences:
            summary = self.figures[0].printed
        else:
            summary = ", ".join(
                filter(None, [counted(len(self.figures), "figure"), tally_differences(differences)])
            )
        return replace(
            blank,
            status=status,
            summary=summary,
            problems=tuple(problems),
            figures=tuple(self.figures),
            tolerances=tuple(self._describe_tolerances()),
        )

    def _describe_tolerances(self) -> Iterable[str]:
        scoped = self.tolerance if isinstance(self.tolerance, Mapping) else {"": self.tolerance}
        for scope, tolerance in scoped.items():
            if tolerance:
                needed = self.tolerated[scope] if scope else self.tolerated.total()
                yield (
                    f"Tolerance {float(tolerance.amount):g}{f' for {scope}' if scope else ''}, "
                    f"needed by {counted(needed, 'figure')}: {tolerance.reason}"
                )


def compare_figures(blank: Result, figures: Iterable[Any], comparison: Comparison) -> Result:
    for figure in figures:
        if not isinstance(figure, tuple) or len(figure) != 3:
            raise InputError(f"a figure is (label, printed, computed), not {figure!r}")
        label, printed, computed = figure
        comparison.compare(str(label), printed, computed, scope=str(label))
    return comparison.conclude(blank)


def compare_table(
    blank: Result,
    rows: Sequence[Row],
    computed: Callable[[Row, str], object],
    inputs: Sequence[str],
    label: str | None,
    comparison: Comparison,
) -> Result:
    columns = tuple(dict.fromkeys(column for row in rows for column in row))
    if rows and (unknown := [column for column in inputs if column not in columns]):
        raise InputError(f"the table has no column {unknown[0]!r}; its columns are {', '.join(columns)}")
    grid = []
    for number, given in enumerate(rows, start=1):
        row = {column: _cell_text(given.get(column)) for column in columns}
        name = (
            label.format_map(row) if label else ", ".join(f"{c}={row[c]}" for c in inputs) or f"row {number}"
        )
        grid.append(
            tuple(
                comparison.compare(f"{name}, {column}", text, computed(row, column), scope=column)
                if text and column not in inputs
                else text
                for column, text in row.items()
            )
        )
    return replace(comparison.conclude(blank), grid=Grid(columns, tuple(grid)))


def _cell_text(cell: object) -> str:
    return "" if cell is None or not str(cell).strip() else as_printed(cell)


def read_table(path: str | Path) -> list[Row]:
    """The rows of a CSV file, each a mapping from headings to text. Lines that start with # are comments.

    >>> from importlib.resources import files
    >>> read_table(files("rankcomb.proofs") / "tables/tukey-3.csv")[0]
    {'N': '2', 'nominal': '5%', 'others': '0', 'level': '.056'}
    """
    try:
        lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    reader = csv.reader(io.StringIO("\n".join("" if line.startswith("#") else line for line in lines)))
    header: list[str] = []
    rows: list[Row] = []
    for cells in filter(None, reader):
        if not header:
            header = [cell.strip() for cell in cells]
            if len(set(header)) < len(header):
                raise InputError(f"{path} has two columns of one name")
        elif len(cells) > len(header):
            raise InputError(
                f"line {reader.line_num} of {path} has {len(cells)} cells under {len(header)} headings; "
                'put a figure with a comma in quotes, as in "1,296"'
            )
        else:
            rows.append(dict(zip(header, map(str.strip, cells), strict=False)))
    return rows
