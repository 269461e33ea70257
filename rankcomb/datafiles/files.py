"""From the bytes of a CSV file or a workbook to rows of cells."""

import codecs
import csv
import io
import re
from typing import Any, NamedTuple

from rankcomb.datafiles.cells import Row, cleaned, is_number
from rankcomb.datafiles.workbooks import is_workbook, workbook_rows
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


class Format(NamedTuple):
    """What the user said of the file. None leaves it to be found."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None  # 0 if there is none
    transpose: bool = False


def read_sheet(content: bytes, form: Format) -> Sheet:
    encoding, delimiter, decimal, sheet = form[:4]
    for start, kind in OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"the file is {kind}; save it as CSV or xlsx")
    if is_workbook(content):
        if encoding or delimiter:
            raise InputError(
                f"--{'encoding' if encoding else 'delimiter'} is for text, and this file is a workbook"
            )
        rows, notes = workbook_rows(content, sheet)
        return Sheet(rows, "", notes)
    if sheet is not None:
        raise InputError("--sheet is for workbooks, and this file is text")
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
        raise InputError("the file is neither text nor a workbook")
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
    """The one that leaves the most digits in cells that are numbers; among words, the one in most lines."""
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
        candidates = [*(splitting or [""]), *" " * spaced]
        if any(map(digits, candidates)):
            return max(candidates, key=digits)
        return max(splitting or [""], key=lambda delimiter: sum(delimiter in line for line in lines))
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
