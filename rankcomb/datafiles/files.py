"""From the bytes of a CSV, TSV or xlsx file to rows of cells."""

import codecs
import csv
import io
import itertools
import re
import warnings
from typing import Any, NamedTuple

from rankcomb.datafiles.cells import Row, StoredNumber, cleaned, is_number, name_key
from rankcomb.errors import InputError

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
}
NON_LATIN_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
# A comma may be a decimal mark, so the others win when they explain the file as well.
DELIMITERS = "\t;|,"
SAMPLED_LINES = 300
TITLE_LINES = 4


class Sheet(NamedTuple):
    rows: list[Row]  # without the blank ones
    delimiter: str  # empty for a workbook, or for a single column
    notes: list[str]


def read_sheet(
    content: bytes, encoding: str | None, delimiter: str | None, decimal: str | None, sheet: str | None
) -> Sheet:
    for start, kind in OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"the file is {kind}; save it as CSV or xlsx")
    if content.startswith(b"PK\x03\x04"):
        return Sheet(_workbook_rows(content, sheet), "", [])
    if sheet is not None:
        raise InputError("--sheet is for xlsx workbooks, and this file is text")
    text, notes = _decode(content, encoding)
    lines = io.StringIO(text, newline=None).readlines()
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[,; ]*\n', lines[0], re.IGNORECASE)):
        delimiter, lines[0] = delimiter or declared[1], "\n"
    if delimiter is None:
        delimiter = _find_delimiter(lines[:SAMPLED_LINES], decimal)
    return Sheet(_split(lines, delimiter), delimiter, notes)


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    encoding = encoding or next((n for mark, n in BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    even, odd = content[0::2].count(0), content[1::2].count(0)
    if encoding is None and max(even, odd) > max(len(content) / 8, 4 * min(even, odd)):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        row = content[: error.start].count(b"\n") + 1
        if encoding is not None:
            raise InputError(f"row {row} is not valid {encoding}; pass the right --encoding") from None
        accented = [_decodes(line, "utf-8") for line in content.splitlines() if not line.isascii()]
        if 2 * sum(accented) >= len(accented):
            raise InputError(f"row {row} is not UTF-8, though other rows are; retype its accents") from None
        encoding = _guess_code_page(content)
        text = content.decode(encoding)
        notes.append(
            f"The file is not UTF-8, and was read as {encoding}. If labels look wrong, pass --encoding."
        )
    except (LookupError, UnicodeError):
        raise InputError(f"there is no text encoding {encoding!r}; try utf-8, utf-16 or cp1252") from None
    if "\0" in (text := text.rstrip("\0")):
        raise InputError("the file is neither text nor an xlsx workbook")
    return text, notes


def _guess_code_page(content: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess can spoil only the labels."""
    # Whole words of high bytes mean another script. A few accents cannot tell the Latin pages apart.
    words = dict.fromkeys(re.findall(rb"[\x40-\x7e\x80-\xff]+", content))
    high = [(sum(byte > 127 for byte in word), len(word)) for word in words]
    foreign = sum(count for count, length in high if 1 < count == length or 3 < count >= length / 2)
    if 2 * foreign > sum(count for count, _ in high):
        from charset_normalizer import from_bytes

        for match in from_bytes(b" ".join(words), cp_isolation=NON_LATIN_CODE_PAGES):
            if _decodes(content, match.encoding):
                return match.encoding
    return next(name for name in ("cp1252", "cp1250", "latin-1") if _decodes(content, name))


def _decodes(content: bytes, encoding: str) -> bool:
    return "\ufffd" not in content.decode(encoding, "replace")


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The one that leaves the most digits in cells that are numbers."""
    numbered = {n: line for n, line in enumerate(lines, 1) if line.strip() and not line.startswith("# ")}
    lines = list(numbered.values())

    def digits(delimiter: str) -> int:
        rows = [map(cleaned, next(_reader([line], delimiter), [])) for line in lines]
        counts = [sum(map(str.isdigit, "".join(filter(is_number, row)))) for row in rows]
        # A year in a title is no evidence; a header, without numbers, follows it.
        return sum(counts[counts.index(0) :] if 0 in counts[:TITLE_LINES] else counts)

    try:
        splitting = [d for d in DELIMITERS if any(len(next(_reader([line], d))) > 1 for line in lines)]
        if splitting == [","] and lines[1:] and all(is_number(cleaned(line)) for line in lines[1:]):
            if decimal == ",":
                return ""
            if "," not in lines[0] and all(line.count(",") < 2 for line in lines):
                number, line = next(item for item in numbered.items() if "," in item[1])
                raise InputError(
                    f"row {number}, column {cleaned(lines[0])!r}: the comma in {line.strip()!r} may be a "
                    "decimal mark or part two columns; pass --decimal comma or --delimiter comma"
                )
        # Spaces part the columns only if commas do not: labels have spaces too.
        spaced = not splitting or (
            splitting == [","] and "," not in lines[0] and len({len(line.split()) for line in lines}) == 1
        )
        return max([*(splitting or [""]), *" " * spaced], key=digits)
    except csv.Error as error:
        raise InputError(f"the file is not a table: {error}") from None


def _reader(lines: list[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    return csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True)


def _split(lines: list[str], delimiter: str) -> list[Row]:
    # A last line of its own shows a quote that is never closed: it is then swallowed.
    reader, rows, start = _reader([*lines, "\n", "end"], delimiter), [], 1
    try:
        for cells in reader:
            if start <= len(lines) < reader.line_num:
                raise InputError(f"row {start} opens a quotation mark that is never closed")
            if start <= len(lines) and any(cells := [cleaned(cell) for cell in cells]):
                rows.append(Row(start, cells))
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {start} cannot be read, perhaps for a quote left open: {error}") from None
    return rows


def _workbook_rows(content: bytes, wanted: str | None) -> list[Row]:
    try:
        import openpyxl
    except ImportError:
        raise InputError('reading xlsx needs openpyxl: pip install "rankcomb[xlsx]"') from None
    try:
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), data_only=v) for v in (True, False)
            )
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"the file is not a readable xlsx workbook ({error}); save it as CSV or xlsx"
        ) from None

    def has_numbers(sheet: Any) -> bool:
        rows = itertools.islice(sheet.values, SAMPLED_LINES)
        return sum(is_number(_cell_text(value)) for row in rows for value in row if value is not None) > 1

    if wanted is None:
        sheets = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
        sheets = [sheet for sheet in sheets if has_numbers(sheet)] or sheets[:1]
    else:
        sheets = [sheet for sheet in values.worksheets if name_key(sheet.title) == name_key(wanted)]
    if len(sheets) != 1:
        problem = "more than one sheet has data" if wanted is None else f"there is no sheet {wanted!r}"
        raise InputError(f"{problem}; pass --sheet with one of {', '.join(map(repr, values.sheetnames))}")
    return _sheet_rows(sheets[0], formulas[sheets[0].title])


def _sheet_rows(sheet: Any, formulas: Any) -> list[Row]:
    texts = {}
    # Formatting alone can stretch a sheet to a million rows, so only the stored cells are visited.
    for place, cell in sheet._cells.items():
        if cell.value is not None:
            texts[place] = _cell_text(cell.value)
        elif cell.data_type == "n" and formulas.cell(*place).data_type == "f":
            raise InputError(
                f"row {cell.row}, column {cell.column_letter}: the formula has no saved value; "
                "open the workbook in a spreadsheet program and save it again"
            )
    for merged in sheet.merged_cells.ranges:
        # A label merged downward belongs to each of its rows.
        label = texts.get((merged.min_row, merged.min_col))
        if label and merged.min_col == merged.max_col:
            texts.update(dict.fromkeys(merged.cells, label))
    texts = {place: text for place, text in texts.items() if text}
    columns = range(1, max((column for _, column in texts), default=0) + 1)
    return [Row(row, [texts.get((row, c), "") for c in columns]) for row in sorted({row for row, _ in texts})]


def _cell_text(value: Any) -> str:
    if type(value) is float:
        # Spreadsheets hold 15 digits; the rest is the noise of their formulas.
        return StoredNumber(f"{value:.15g}")
    return StoredNumber(value) if type(value) is int else cleaned(str(value))
