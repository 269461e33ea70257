"""From the bytes of a workbook to rows of cells, at a cost that follows the cells that hold values."""

import io
import itertools
import warnings
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from rankcomb.counting.costs import rates
from rankcomb.datafiles.cells import Row, StoredNumber, cleaned, is_number, name_key
from rankcomb.errors import InputError, RankcombError
from rankcomb.limits import require_within_limit
from rankcomb.progress import track

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SAMPLED_CELLS = 3000
# Empty columns keep their numbers, unless so many stand together before a stray cell.
WIDEST_GAP = 50
UNSAVED = object()


class Stored(NamedTuple):
    """A cell with a value, counted from 1."""

    row: int
    column: int
    value: Any


class Merged(NamedTuple):
    """Cells of one column that show the value of the top one."""

    top: int
    bottom: int
    column: int


class Tab(NamedTuple):
    name: str
    visible: bool
    contents: Callable[[], Iterator[Stored | Merged]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, COMPOUND_FILE))


def workbook_rows(content: bytes, wanted: str | None) -> tuple[list[Row], list[str]]:
    """The rows of the sheet that is named, or of the only one with numbers; and notes."""
    # calamine holds a sheet as a full grid, and takes errors and unsaved formulas for blanks.
    xlsx = content.startswith(ZIP) and b"opendocument.spreadsheet" not in content[:200]
    with _reading("xlsx" if xlsx else "xls or ods"):
        tabs = _xlsx_tabs(content) if xlsx else _calamine_tabs(content)
        tab = _chosen(tabs, wanted)
        notes = [f"Only the sheet {tab.name!r} was read; see --sheet."] * (wanted is None and len(tabs) > 1)
        return _rows(tab), notes


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ImportError as error:
        raise InputError(f'reading {kind} needs {error.name}: pip install "rankcomb[xlsx]"') from None
    except (RankcombError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # whatever the zip and XML readers raise, or a panic of calamine's
        raise InputError(
            f"the file is not a readable {kind} workbook ({error}); "
            "save it as CSV or xlsx, without a password"
        ) from None


def _xlsx_tabs(content: bytes) -> list[Tab]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
    return [
        Tab(s.title, s.sheet_state == "visible", partial(_xlsx_contents, book, s)) for s in book.worksheets
    ]


def _xlsx_contents(book: Any, sheet: Any) -> Iterator[Stored | Merged]:
    # openpyxl's public readers make every cell of the rectangle that formatting spans. Its parser does not.
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Stored:
            cell = super().parse_cell(element)
            unsaved = (
                cell["value"] is None and cell["data_type"] == "n" and element.find(FORMULA_TAG) is not None
            )
            return Stored(cell["row"], cell["column"], UNSAVED if unsaved else cell["value"])

    with sheet._get_source() as source:
        parser = Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
        yield from (cell for _, cells in parser.parse() for cell in cells if cell.value is not None)
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        if merged.min_col == merged.max_col:
            yield Merged(merged.min_row, merged.max_row, merged.min_col)


def _calamine_tabs(content: bytes) -> list[Tab]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Tab(
            sheet.name,
            sheet.visible == SheetVisibleEnum.Visible,
            partial(_calamine_contents, book, sheet.name),
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _calamine_contents(book: Any, name: str) -> Iterator[Stored | Merged]:
    sheet = book.get_sheet_by_name(name)
    top, left = sheet.start or (0, 0)
    gigabytes = sheet.height * sheet.width * rates.SHEET_CELL_BYTES / rates.GIGABYTE
    require_within_limit(f"a sheet of {sheet.height:,} rows and {sheet.width:,} columns", gigabytes=gigabytes)
    for row, values in enumerate(sheet.to_python(), top + 1):
        yield from (
            Stored(row, column, value) for column, value in enumerate(values, left + 1) if value != ""
        )
    for (first, column), (last, other) in sheet.merged_cell_ranges or ():
        if column == other:
            yield Merged(first + 1, last + 1, column + 1)


def _chosen(tabs: list[Tab], wanted: str | None) -> Tab:
    if wanted is None:
        found = [tab for tab in tabs if tab.visible]
        found = list(filter(_has_numbers, found)) or found[:1]
    else:
        found = [tab for tab in tabs if name_key(tab.name) == name_key(wanted)]
    if len(found) != 1:
        problem = "more than one sheet has data" if wanted is None else f"there is no sheet {wanted!r}"
        raise InputError(f"{problem}; pass --sheet with one of {', '.join(repr(tab.name) for tab in tabs)}")
    return found[0]


def _has_numbers(tab: Tab) -> bool:
    cells = itertools.islice(tab.contents(), SAMPLED_CELLS)
    return sum(isinstance(cell, Stored) and is_number(_text(cell.value)) for cell in cells) > 1


def _rows(tab: Tab) -> list[Row]:
    texts: dict[int, dict[int, str]] = defaultdict(dict)
    merges = []
    for item in track(tab.contents(), "Reading cells"):
        if isinstance(item, Merged):
            merges.append(item)
        elif item.value is UNSAVED:
            from openpyxl.utils import get_column_letter

            raise InputError(
                f"row {item.row}, column {get_column_letter(item.column)}: the formula has no saved value; "
                "open the workbook in a spreadsheet program and save it again"
            )
        elif text := _text(item.value):
            texts[item.row][item.column] = text
    numbers = sorted(texts)
    for top, bottom, column in merges:
        if label := texts.get(top, {}).get(column):
            for number in numbers[bisect_left(numbers, top) : bisect_left(numbers, bottom + 1)]:
                texts[number][column] = label
    columns = _kept_columns(sorted({column for cells in texts.values() for column in cells}))
    gigabytes = len(numbers) * len(columns) * rates.SHEET_CELL_BYTES / rates.GIGABYTE
    require_within_limit(
        f"a table of {len(numbers):,} rows and {len(columns):,} columns", gigabytes=gigabytes
    )
    return [Row(number, [texts[number].get(column, "") for column in columns]) for number in numbers]


def _kept_columns(used: list[int]) -> list[int]:
    gaps = itertools.pairwise([0, *used])
    return [
        c
        for last, column in gaps
        for c in range(last + 1 if column - last < WIDEST_GAP else column - 1, column + 1)
    ]


def _text(value: Any) -> str:
    if type(value) is float:
        # Spreadsheets hold 15 digits; the rest is the noise of their formulas.
        return StoredNumber(f"{value:.15g}")
    return StoredNumber(value) if type(value) is int else cleaned(str(value))
