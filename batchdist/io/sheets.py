"""A text file or a workbook as rows of text: of measurements, or of names and marks."""

import csv
import io
import re
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import dropwhile
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from .. import _checks as check
from ..errors import InputError

MAX_FILE_BYTES = 2_000_000
MAX_UNPACKED_BYTES = 20_000_000
MAX_CELLS = 2_000_000

_PIP = "%pip" if sys.platform == "emscripten" else "pip"  # the book's site has the wheels
_SAVE_AGAIN = "Save it as CSV in UTF-8, or name its encoding, as in encoding='shift_jis'."
_ZIP = b"PK\x03\x04"
# What spreadsheets save in Korea and the West. Among all code pages, a short table is ambiguous.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "cp949", "cp1252"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
)
# Full-width ASCII, minus signs and invisible marks. Unicode's own normalisation would go too far:
# it turns 0.5 with a footnote mark ¹ into 0.51.
_PLAIN = (
    {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(map(ord, "−–"), "-")
    | dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"), "")
)
_NUMBER = re.compile(r"""(?:'|=")?([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?) ?%?"?""")


class Row(NamedTuple):
    """A row that is not blank, with its number as an editor or a spreadsheet shows it."""

    line: int
    cells: list[str]
    spaced: bool = False  # parted by spaces alone, so that an empty cell leaves no trace

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def numeric(self) -> list[int]:
        """The columns that hold numbers."""
        return [k for k, cell in enumerate(self.cells) if _NUMBER.fullmatch(cell)]


class Sheet(NamedTuple):
    """A table of text, from its header on. A workbook has no `encoding` or `separator`."""

    rows: list[Row]
    encoding: str = ""
    separator: str = ""


def number(cell: str) -> Decimal | None:
    """The number in a cell, or None. No fraction reaches 1,000, so a comma is a decimal mark."""
    match = _NUMBER.fullmatch(cell)
    return Decimal(match[1].replace(",", ".")) if match else None


def tidy(text: str) -> str:
    """Text with plain signs and single spaces."""
    return " ".join(text.translate(_PLAIN).split())


def read_rows(path: Path, sheet: str | None, encoding: str | None) -> list[Row]:
    """The rows of a table of numbers. A file's kind is told from its content, not its name."""
    if (data := _load(path)).startswith(_ZIP):
        pages = {name: _tidied(rows) for name, rows in _workbook(data, sheet).items()}
        tables = [name for name, rows in pages.items() if sum(len(r.numeric) > 1 for r in rows) > 1]
        if len(tables) > 1:
            raise InputError(
                f"The sheets {', '.join(map(repr, tables))} each hold a table. Choose one, as in "
                f"sheet={tables[0]!r}."
            )
        return pages[tables[0]] if tables else max(pages.values(), key=len, default=[])
    if sheet is not None:
        raise InputError("This is a text file, which has no sheets. Leave out sheet.")
    return _split(_decode(data, encoding)[0])


def read_text_table(path: Path, is_header: Callable[[list[str]], bool]) -> Sheet:
    """The table from the first row to pass `is_header`, or no rows. Its text is left as it is."""

    def table(rows: Iterable[Row]) -> list[Row]:
        filled = (row for row in rows if any(map(tidy, row.cells)))
        return list(dropwhile(lambda row: not is_header(list(map(tidy, row.cells))), filled))

    if (data := _load(path)).startswith(_ZIP):
        pages = {name: table(rows) for name, rows in _workbook(data, None).items()}
        if len(found := [name for name, rows in pages.items() if rows]) > 1:
            raise InputError(
                f"The sheets {', '.join(map(repr, found))} each hold such a table. Keep one."
            )
        return Sheet(pages[found[0]] if found else [])
    text, encoding = _decode(data, None)

    def width(separator: str) -> int:
        headers = (
            cells for _, cells in _records(text, separator) if is_header([*map(tidy, cells)])
        )
        return len(next(headers, ()))

    separator = max(",;\t|", key=width)
    rows = (Row(*record) for record in _records(text, separator, strict=True))
    return Sheet(table(rows) if width(separator) else [], encoding, separator)


def _tidied(rows: Iterable[Row]) -> list[Row]:
    tidied = (row._replace(cells=[tidy(cell) for cell in row.cells]) for row in rows)
    return [row for row in tidied if any(row.cells)]


def _load(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"There is no such file. The current folder is {Path.cwd()}.")
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}.") from error
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"The file is over the limit of {MAX_FILE_BYTES / 1e6:g} MB. Save the table by itself."
        )
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old .xls workbook, or has a password. Save it as xlsx or CSV.")
    return data


def _decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text and its encoding. A wrong guess of the code page moves no digit or separator."""
    if (name := encoding or _detect(data)) is None:
        raise InputError(f"The file is damaged, or is not text in a known encoding. {_SAVE_AGAIN}")
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"encoding must be a name such as 'cp949', not {name!r}.") from None
    except UnicodeError:
        raise InputError(f"The file is not text in {name}. {_SAVE_AGAIN}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"Row {line} holds a NUL character, so the file is damaged or is not text in "
            f"{name}. Save it again as CSV, or give its encoding."
        )
    return text.lstrip("\ufeff"), name


def _detect(data: bytes) -> str | None:
    """The encoding that chardet finds likeliest, if any.

    CP949 with little Korean can pass for Windows-1252, and a short file in that whose accents stand
    side by side for CP949. A file of under 100 bytes that ends in Ctrl-Z is not taken for text.
    """
    try:
        import chardet

        return chardet.detect(
            data,
            max_bytes=MAX_FILE_BYTES,
            include_encodings=_ENCODINGS,
            no_match_encoding=None,
            prefer_superset=False,
            compat_names=False,
        )["encoding"]
    except (ImportError, TypeError) as error:  # absent or old, after installing with no network
        raise InputError(
            f"Telling a file's encoding needs a recent chardet. Run '{_PIP} install -U chardet', "
            "or give its encoding, as in encoding='utf-8'."
        ) from error


def _split(text: str) -> list[Row]:
    """Split at whichever separator leaves the most digits in rows of numbers."""

    def digits(separator: str) -> int:
        rows = _records(text, separator)
        numbers = ([cell for cell in cells if _NUMBER.fullmatch(tidy(cell))] for _, cells in rows)
        return sum(sum(map(str.isdigit, "".join(row))) for row in numbers if len(row) > 1)

    separator = max((mark for mark in "\t;|, " if mark in text or mark == ","), key=digits)
    rows = []
    for line, cells in _records(text, separator):
        for inside in (part for cell in cells for part in cell.splitlines()[1:]):
            if len(Row(line, [tidy(cell) for cell in inside.split(separator)]).numeric) > 1:
                raise InputError(
                    f"Row {line} opens a quotation mark that takes in the rows below. Remove it."
                )
        rows.append(Row(line, cells, separator == " "))
    return _tidied(rows)


def _records(text: str, separator: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline=None)
    if separator == " ":  # a unit, such as "(mol %)", stays with the word before it
        word = re.compile(r'"[^"]*"|(?:^# )?\S+(?: ?(?:%|[(\[][^()\[\]]*[)\]]))?')
        for line, content in enumerate(lines, 1):
            yield line, [cell.strip('"') for cell in word.findall(tidy(content))]
        return
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict), 1
    try:
        for cells in reader:
            yield line, cells
            line = line + 1 if strict else reader.line_num + 1  # a comment may span lines
    except csv.Error as error:
        raise InputError(
            f"Row {line} cannot be split into cells: {error}. Is a quote left open?"
        ) from error


def _workbook(data: bytes, sheet: str | None) -> dict[str, list[Row]]:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"Reading xlsx needs openpyxl. Run '{_PIP} install openpyxl', or save the sheet as CSV."
        ) from None
    try:
        plain = _without_extensions(data)
        values = openpyxl.load_workbook(io.BytesIO(plain), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(plain), read_only=True, data_only=False)
        names = [page.title for page in values.worksheets]
        if sheet is not None:
            same = [name for name in names if name.casefold() == sheet.casefold()]
            names = same or [check.choice("sheet", sheet, names)]
        return {name: _sheet_rows(values[name], formulas[name]) for name in names}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"The file is damaged, or is not an xlsx workbook ({error}). Save it as xlsx or CSV."
        ) from error


def _without_extensions(data: bytes) -> bytes:
    """A workbook without Excel's data bars and drop-down lists, of which openpyxl would warn."""
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(plain, "w") as copy:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to over the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. "
                "Save the table by itself."
            )
        for name in set(archive.namelist()):
            content = archive.read(name)
            if "worksheets/" in name and b"extLst" in content:
                worksheet = ElementTree.fromstring(content)
                # One list ends the sheet, and each data bar has another in its rule.
                for extensions in worksheet.findall(".//{*}extLst"):
                    extensions.clear()
                content = ElementTree.tostring(worksheet)
            copy.writestr(name, content)
    return plain.getvalue()


def _sheet_rows(values: Any, formulas: Any) -> list[Row]:
    values.reset_dimensions()  # some programs write a wrong size, which would hide rows
    formulas.reset_dimensions()
    rows, count = [], 0
    for line, (cells, typed) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        if (count := count + max(len(cells), 1)) > MAX_CELLS:
            raise InputError(
                f"The sheet {values.title!r} spans over the limit of {MAX_CELLS:,} cells. "
                "Save the table by itself."
            )
        if any(texts := [_shown(*pair) for pair in zip(cells, typed, strict=True)]):
            rows.append(Row(line, texts))
    return rows


def _shown(cell: Any, typed: Any) -> str:
    """A cell as text, in full precision, with the per cent sign that its format gives it."""
    if cell.value is None:  # empty, unless it is a formula that no spreadsheet has worked out
        return "" if typed is None or cell.data_type == "str" else f"{typed} (no saved value)"
    if type(cell.value) in (int, float) and "%" in (form := cell.number_format):
        scaled = "%" in re.sub(r'"[^"]*"|[\\_].', "", form)  # a quoted sign is only a label
        return f"{Decimal(str(cell.value)) * (100 if scaled else 1)}%"
    return str(cell.value)
