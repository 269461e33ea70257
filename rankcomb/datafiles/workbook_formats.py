"""The sheets of xlsx, xls and ods workbooks, as the cells that hold values."""

import io
import itertools
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple
from xml.etree import ElementTree

from rankcomb.counting.costs import Cost, clamped, rates

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
ODS_ERROR = re.compile(r"#[A-Z]|Err:")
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


def xlsx_tabs(content: bytes) -> list[Tab]:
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


def xls_tabs(content: bytes) -> list[Tab]:
    # calamine holds a sheet as a full grid, which only this format keeps small.
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Tab(
            sheet.name,
            sheet.visible == SheetVisibleEnum.Visible,
            partial(_xls_contents, book, sheet.name),
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _xls_contents(book: Any, name: str) -> Iterator[Stored | Merged]:
    sheet = book.get_sheet_by_name(name)
    top, left = sheet.start or (0, 0)
    for row, values in enumerate(sheet.to_python(), top + 1):
        yield from (
            Stored(row, column, value) for column, value in enumerate(values, left + 1) if value != ""
        )
    for (first, column), (last, other) in sheet.merged_cell_ranges or ():
        if column == other:
            yield Merged(first + 1, last + 1, column + 1)


def ods_tabs(content: bytes) -> list[Tab]:
    root = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read("content.xml"))
    hidden = {
        style.get(f"{STYLE}name")
        for style in root.iter(f"{STYLE}style")
        if any(part.get(f"{TABLE}display") == "false" for part in style)
    }
    return [
        Tab(
            table.get(f"{TABLE}name", ""),
            table.get(f"{TABLE}style-name") not in hidden,
            partial(_ods_contents, table),
        )
        for table in root.iterfind(f"{OFFICE}body/{OFFICE}spreadsheet/{TABLE}table")
    ]


def _ods_contents(table: ElementTree.Element) -> Iterator[Stored | Merged]:
    """Equal rows and cells are stored once, with their number."""
    top, stored = 1, 0
    for row in table.iter(f"{TABLE}table-row"):
        left, height = 1, _ods_number(row, "rows-repeated")
        for cell in row:
            width, value = _ods_number(cell, "columns-repeated"), _ods_value(cell)
            if value != "" and cell.tag == f"{TABLE}table-cell":
                stored += height * width
                if height * width > 1:
                    require_room(stored)
                places = itertools.product(range(top, top + height), range(left, left + width))
                yield from (Stored(*place, value) for place in places)
                if (depth := _ods_number(cell, "rows-spanned")) > 1 == _ods_number(cell, "columns-spanned"):
                    yield Merged(top, top + depth - 1, left)
            left += width
        top += height


def _ods_number(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{TABLE}number-{what}", 1))


def _ods_value(cell: ElementTree.Element) -> Any:
    text = " ".join(_ods_text(part) for part in cell.iterfind(f"{TEXT}p"))
    if (number := cell.get(f"{OFFICE}value")) is not None and not ODS_ERROR.match(text):
        return float(number)
    if f"{TABLE}formula" in cell.attrib and f"{OFFICE}value-type" not in cell.attrib and not len(cell):
        return UNSAVED
    return cell.get(f"{OFFICE}date-value") or text


def _ods_text(element: ElementTree.Element) -> str:
    """An empty element stands for spaces, a tab or a new line."""
    return (element.text or "") + "".join((_ods_text(part) or " ") + (part.tail or "") for part in element)


def require_room(cells: int) -> None:
    Cost.of(0, clamped(cells) * rates.SHEET_CELL_BYTES).require(f"a table of {cells:,} cells")
