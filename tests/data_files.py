"""Running `rankcomb test` on the contents of a file."""

import io
import json

import openpyxl
from click.testing import CliRunner

from rankcomb.cli.main import main


def run(content, *arguments, name="kruskal-wallis"):
    return CliRunner().invoke(main, ["test", name, *arguments], input=content, catch_exceptions=False)


def answer(content, *arguments, name="kruskal-wallis"):
    result = run(content, *arguments, "--json", name=name)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def groups(found):
    return [(group["label"], group["size"]) for group in found["groups"]]


def workbook(*sheets, edit=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet(f"Sheet{len(book.sheetnames) + 1}")
        for row in rows:
            sheet.append(row)
    if edit:
        edit(sheet)
    book.save(stream := io.BytesIO())
    return stream.getvalue()
