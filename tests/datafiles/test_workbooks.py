import io
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from data_files import answer, groups, run, workbook
from openpyxl.styles import PatternFill
from openpyxl.worksheet.cell_range import CellRange

ROWS = [["g", "v"], *([("a", "b")[i % 2], i * 0.5] for i in range(60))]
SIZES = [("a", 30), ("b", 30)]
ODF = "urn:oasis:names:tc:opendocument:xmlns"


def open_document(rows, more=""):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        return f'<table:table-cell office:value-type="{kind}"><text:p>{value}</text:p></table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    names = " ".join(f'xmlns:{name}="{ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{ODF}:manifest:1.0"/>')
        archive.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}{more}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


def coloured(sheet):
    for place in "XFD1", "XFD1048576":
        sheet[place].fill = PatternFill("solid", fgColor="FFFF00")


def merged(sheet):
    sheet.merged_cells.ranges |= {CellRange("D1:XFD1048576"), CellRange("A61:A1048576")}


@pytest.mark.parametrize("edit", [coloured, merged, lambda sheet: sheet.cell(1, 16384, "checked")])
def test_memory_follows_the_cells_that_hold_values(edit):
    content, arguments = workbook(ROWS, edit=edit), ["--method", "asymptotic"]
    answer("a,b\n1,2\n", *arguments)
    tracemalloc.start()
    try:
        assert groups(answer(content, *arguments)) == SIZES
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_an_open_document_with_its_padding():
    padding = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    assert answer(open_document(ROWS, padding)) == answer(workbook(ROWS))


def test_an_old_workbook():
    content = (Path(__file__).parent / "files" / "two-samples.xls").read_bytes()
    assert answer(content) == answer("x,y\n1.5,4\n2,5\n3,\n")


def test_errors_and_options_for_text_are_not_passed_over():
    assert "'#DIV/0!' is not a number" in run(workbook([["x", "y"], [1, "#DIV/0!"], [2, 3]])).stderr
    assert "--delimiter is for text" in run(workbook(ROWS), "--delimiter", "tab").stderr
    assert "not a readable xls or ods" in run(open_document(ROWS)[:300]).stderr
