"""From a long or a wide table to observations, each with its group and block."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from rankcomb.datafiles.cells import Cell, is_missing, is_number, name_key, read_numbers
from rankcomb.datafiles.tables import Column, Table, listing
from rankcomb.errors import InputError

# Headings that say what a column is, even when it holds numbers.
GROUP_HEADING = re.compile(r"group|treatment|condition|arm|sample|dose|level|birth (rank|order)")
BLOCK_HEADING = re.compile(
    r"|#|n[or]\.|(.* )?id|(block|subject|pair|patient|participant|judge|rater|sibship|family|row|index|obs)"
    r" ?(id|n[or]\.?|number|#)?"
)
CONTROL_HEADING = re.compile(r"control|ctrl|placebo|untreated|baseline|reference|standard")
REMARK_HEADING = re.compile(r"(note|remark|comment)s?")


class Roles(NamedTuple):
    """What the user said the columns are."""

    value: str | None
    group: str | None
    block: str | None
    replicate: str | None
    samples: Sequence[str]


class Observation(NamedTuple):
    value: Decimal | None
    group: str
    block: str
    replicate: str
    cell: Cell


class Layout(NamedTuple):
    observations: list[Observation]
    groups: list[str]  # in the order of the test
    long: bool
    has_blocks: bool
    notes: list[str]


def read_layout(table: Table, roles: Roles, matched: bool, decimal: str | None) -> Layout:
    """`matched` says whether the test pairs values up by block."""
    value, group, block, replicate = (None if name is None else table.column(name) for name in roles[:4])
    taken = [column for column in (value, group, block, replicate) if column]
    if len(set(taken)) < len(taken):
        raise InputError("--value, --group, --block and --replicate must name different columns")
    free = [column for column in table.columns if column not in taken]
    if roles.samples and not (value or group) and any(map(table.named, roles.samples)):
        columns = [table.column(name) for name in roles.samples]
        return _wide(table, columns, block or _row_labels(free, columns), replicate, decimal)

    numbers = [column for column in free if column.numeric and not _names_blocks(column)]
    labels = [column for column in free if column not in numbers]
    if group is None:
        group = _find_group(numbers, labels, value, matched, block)
        if group and group in numbers and value is None:
            table.notes.append(
                f"Column {group.name!r} was taken to name the groups. If it is a sample, pass --columns."
            )
        numbers, labels = ([c for c in columns if c is not group] for columns in (numbers, labels))
    if group is None:
        columns = [value] if value else numbers
        if not columns:
            cell = table.columns[-1].cells[0]
            raise InputError(f"no column holds the numbers to test ({cell} has {cell.text[:60]!r})")
        if roles.samples:
            table.column(roles.samples[0])
        if not value:
            _doubt_wide(table, columns, labels, matched)
        return _wide(table, columns, block or _row_labels(labels, columns), replicate, decimal)

    if value is None:
        filled = [column for column in numbers if column.present]
        if len(filled) != 1:
            first = table.columns[-1].cells[0]
            found = f"{listing([c.name for c in filled])} all do" if filled else f"{first} has {first.text!r}"
            raise InputError(
                f"it is not clear which column holds the values of the groups in {group.name!r} ({found}); "
                "pass --value, or list the samples of a wide table with --columns"
            )
        value = filled[0]
    if matched and block is None:
        candidates = [c for c in labels if c.name and _names_blocks(c)] or [c for c in labels if c.name]
        block = candidates[0] if len(candidates) == 1 else None
    return _long(table, value, group, block, replicate, roles.samples, decimal)


def _names_blocks(column: Column) -> bool:
    return bool(BLOCK_HEADING.fullmatch(name_key(column.name))) and column.could_label


def _repeats(column: Column) -> bool:
    return len(column.labels) < column.labels.total()


def _row_labels(candidates: list[Column], values: list[Column]) -> Column | None:
    labels = [c for c in candidates if c not in values and (_names_blocks(c) or not c.numeric)]
    return next((column for column in labels if len(column.labels) == len(column.cells)), None)


def _find_group(
    numbers: list[Column], labels: list[Column], value: Column | None, matched: bool, block: Column | None
) -> Column | None:
    """The column of group labels in a long table, or None for a wide one."""
    labels = [c for c in labels if not _names_blocks(c) and not REMARK_HEADING.fullmatch(name_key(c.name))]
    complete = [column for column in labels if all(cell.text for cell in column.cells)]
    # Labels with gaps are meant for the groups only if there is nothing else to compare.
    repeating = [c for c in complete if _repeats(c) and (len(c.labels) > 1 or len(numbers) < 2)]
    repeating = [c for c in repeating if len(c.labels) > 1] or repeating
    if not repeating and len(numbers) < 2:
        repeating = [c for c in labels if c not in complete and (_repeats(c) or not matched)]
    named = [c for c in (*numbers, *labels) if GROUP_HEADING.fullmatch(name_key(c.name)) and _repeats(c)]
    # Beside "control", a column "treatment" is a sample, not a list of labels.
    if value is None:
        doubtful = [c for c in named if c.numeric and name_key(c.name) in ("treatment", "sample", "level")]
        codes = [] if _has_control(numbers) else [c for c in doubtful if _looks_like_codes(c, numbers, 1.5)]
        named = [c for c in named if c not in doubtful or c in codes]
    if len(named) == 1:
        return named[0]
    if len(repeating) > 1:
        also = " and --block" * (matched and block is None)
        names = listing([column.name for column in repeating])
        raise InputError(f"the columns {names} could each name the groups; pass --group{also}")
    return repeating[0] if repeating else None


def _has_control(columns: list[Column]) -> bool:
    return any(CONTROL_HEADING.fullmatch(name_key(column.name)) for column in columns)


def _looks_like_codes(column: Column, others: list[Column], ratio: float) -> bool:
    """A few values, each of them repeated, beside a column with `ratio` times as many or more."""
    counts = Counter(column.present)
    varied = max((len(other.distinct) for other in others if other is not column), default=0)
    complete = len(column.present) == len(column.cells)
    return complete and 1 < len(counts) <= varied / ratio and min(counts.values()) > 1


def _doubt_wide(table: Table, columns: list[Column], labels: list[Column], matched: bool) -> None:
    """Refuse, or remark on, a table that might be meant in another way than a sample to a column."""
    for column in columns:
        compared = _has_control(columns) and (_has_control([column]) or name_key(column.name) == "treatment")
        if not compared and _looks_like_codes(column, columns, 2):
            raise InputError(
                f"{column.cells[0]}: the column repeats a few values, so it may name the groups or be a "
                f"sample; pass --group {column.name!r}, or list the samples with --columns"
            )
        first = column.present[:1]
        counting = len(column.cells) > 3 and first in (["0"], ["1"]) and column is table.columns[0]
        if counting and column.present == [str(int(first[0]) + i) for i in range(len(column.cells))]:
            table.notes.append(
                f"Column {column.name!r} was read as a sample. If it only numbers the rows, pass --columns."
            )
    if labels and not matched and len(columns) > 1 and not any(column.named for column in table.columns):
        raise InputError(
            f"{labels[0].cells[0]}: each row starts with a label, so the rows may be the samples; "
            "pass --transpose, or list the samples with --columns"
        )
    for column in labels:
        if column.name and column.numeric:
            table.notes.append(f"Column {column.name!r} was taken to name the rows, and is not a sample.")
        elif column.name and column is not table.columns[0]:
            table.notes.append(f"Column {column.name!r} holds no numbers, and is not a sample.")


def _labels(column: Column | None, cells: list[Cell], default: str | None) -> list[str]:
    """The label of each cell's row: `default` without a column, or the row's number."""
    if column is None:
        return [f"row {cell.row}" if default is None else default for cell in cells]
    for label, cell in zip(column.cells, cells, strict=True):
        if not label.text and not is_missing(cell.text):
            raise InputError(f"{label} is empty, so it is not clear where the value {cell.text!r} belongs")
    return [str(label.text) for label in column.cells]


def _wide(
    table: Table, columns: list[Column], block: Column | None, replicate: Column | None, decimal: str | None
) -> Layout:
    names = [column.name for column in columns]
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"more than one sample is named {repeated[0]!r}")
    values = iter(read_numbers((cell for c in columns for cell in c.cells), decimal, table.delimiter))
    observations = [
        Observation(next(values), column.name, row_label, replicate_label, cell)
        for column in columns
        for cell, row_label, replicate_label in zip(
            column.cells,
            _labels(block, column.cells, None),
            _labels(replicate, column.cells, ""),
            strict=True,
        )
    ]
    return Layout(observations, names, False, block is not None, table.notes)


def _long(
    table: Table,
    value: Column,
    group: Column,
    block: Column | None,
    replicate: Column | None,
    wanted: Sequence[str],
    decimal: str | None,
) -> Layout:
    labels = [
        _labels(group, value.cells, ""),
        _labels(block, value.cells, ""),
        _labels(replicate, value.cells, ""),
    ]
    groups = [label for label in dict.fromkeys(labels[0]) if label]
    _require_one_spelling(group, wanted)
    if wanted:
        groups = [_find_label(name, groups, group) for name in wanted]
        if len(set(groups)) < len(groups):
            raise InputError("a group is listed twice")
    elif all(map(is_number, groups)):
        groups = _in_numerical_order(groups)
    chosen = set(groups)
    rows = [row for row in zip(*labels, value.cells, strict=True) if row[0] in chosen]
    values = read_numbers((row[3] for row in rows), decimal, table.delimiter)
    notes = list(table.notes)
    if "NA" in groups and not wanted:
        notes.append("The label 'NA' was read as a group. To leave it out, list the others with --order.")
    observations = [Observation(number, *row) for number, row in zip(values, rows, strict=True)]
    return Layout(observations, groups, True, block is not None, notes)


def _require_one_spelling(column: Column, listed: Sequence[str]) -> None:
    """ "Control" and "control." may be a slip, but "AA" and "Aa" are genotypes: only the user knows."""
    spellings: dict[str, Cell] = {}
    for cell in {cell.text: cell for cell in reversed(column.cells) if cell.text}.values():
        other = spellings.setdefault(name_key(unicodedata.normalize("NFKC", cell.text)).rstrip(".,;:"), cell)
        if other is not cell and not {cell.text, other.text} <= set(listed):
            raise InputError(
                f"{other}: {other.text!r} is nearly {cell.text!r} of row {cell.row}; spell them alike, "
                "or, if they are different groups, list all the groups with --order"
            )


def _in_numerical_order(labels: list[str]) -> list[str]:
    try:
        return sorted(labels, key=lambda label: float(label.replace(",", ".")))
    except ValueError:
        return labels


def _find_label(name: str, labels: list[str], column: Column) -> str:
    found = [name] if name in labels else [label for label in labels if name_key(label) == name_key(name)]
    if len(found) != 1:
        raise InputError(f"column {column.name!r} has no group {name!r}; it has {listing(labels)}")
    return found[0]
