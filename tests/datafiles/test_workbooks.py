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


def test_an_open_documents_repeats_merges_and_errors():
    def row(*cells, times=1):
        return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'

    seven = '<table:table-cell office:value="7" table:number-columns-repeated="{}"/>'.format
    label = '<table:table-cell table:number-rows-spanned="3"><text:p>c<text:s/>d</text:p></table:table-cell>'
    more = row(label, seven(1)) + row("<table:covered-table-cell/>", seven(1), times=2)
    assert groups(answer(open_document(ROWS[:5], more))) == [("a", 2), ("b", 2), ("c d", 3)]
    for cells, message in [
        (
            row('<table:table-cell office:value="0"><text:p>#DIV/0!</text:p></table:table-cell>'),
            "'#DIV/0!' is not",
        ),
        (row('<table:table-cell table:formula="of:=1"/>'), "row 3, column A: the formula has no saved value"),
        (row(seven(16384), times=10**6), "--max-gigabytes"),
        (
            row(times=10**6) + row('<table:table-cell table:number-columns-repeated="16000"/>', seven(1)),
            "beyond",
        ),
    ]:
        assert message in run(open_document([["x", "y"], [1, 2]], cells)).stderr


def test_an_old_workbook():
    content = (Path(__file__).parent / "files" / "two-samples.xls").read_bytes()
    assert answer(content) == answer("x,y\n1.5,4\n2,5\n3,\n")


def test_errors_and_options_for_text_are_not_passed_over():
    assert "'#DIV/0!' is not a number" in run(workbook([["x", "y"], [1, "#DIV/0!"], [2, 3]])).stderr
    assert "--delimiter is for text" in run(workbook(ROWS), "--delimiter", "tab").stderr
    assert "not a readable ods" in run(open_document(ROWS)[:300]).stderr
