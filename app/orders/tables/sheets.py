"""Rows of text from CSV and xlsx files."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any

import numpy as np

from hedgeroute.app.errors import RequestError, refusal
from hedgeroute.app.files.text import decoded
from hedgeroute.app.schemas.upload import TableOptions
from hedgeroute.app.settings import Settings

Row = tuple[int, list[str]]  # the line's number, and its cells

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[\r\n]', re.IGNORECASE)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_COLUMNS = 200
_MOST_SHEETS = 30
_ROW_TAG = re.compile(rb"<(?:\w+:)?row[ >]")


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a worksheet, or a separator to split by."""

    rows: Iterator[Row]
    separator: str = ""
    guessed_encoding: str | None = None


def sheets(
    raw: bytes, options: TableOptions, limits: Settings | None
) -> Generator[Sheet, None, None]:
    """Each way to read the file, the likeliest first."""
    if raw.startswith(_OLD_EXCEL):
        message = "This is an old .xls file, or a locked workbook. Save it as .xlsx or CSV."
        raise refusal("unreadable_file", message)
    if raw.startswith(b"PK\x03\x04"):
        yield from _worksheets(raw, options.sheet, limits)
        return
    text, guessed = decoded(raw, options.encoding)
    text = text.rstrip("\x1a\0")
    if limits:
        lines = max(text.count("\n"), text.count("\r")) - 1
        limits.enforce("max_upload_rows", lines, "", "The number of rows")
    declared = _SEPARATOR_LINE.match(text)
    for separator in declared[1] if declared else _SEPARATORS:
        yield Sheet(_csv_rows(text, separator), separator, guessed)


def _csv_rows(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_holds_rows(cell, separator) for cell in cells):
                raise csv.Error("a quote is opened and not closed")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise refusal("unreadable_file", f"Line {line} is not valid CSV: {error}.") from None


def _holds_rows(cell: str, separator: str) -> bool:
    """An unclosed quote swallows the following rows, which would be lost without a word."""
    return any(
        line.count(separator) >= 2 and re.search(r"\d:\d\d", line) for line in cell.splitlines()[1:]
    )


def _worksheets(raw: bytes, name: str | None, limits: Settings | None) -> Iterator[Sheet]:
    import openpyxl  # slow to import

    try:
        if limits:
            _check_unpacked(raw, limits)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    except RequestError:
        raise
    except Exception as error:  # a damaged file fails in any of the layers below openpyxl
        raise _damaged(error) from None
    with closing(book):
        chosen = [sheet for sheet in book.worksheets if name in (None, sheet.title)]
        if not chosen:
            message = f"There is no sheet {name!r}. The sheets are {', '.join(book.sheetnames)}."
            raise refusal("unreadable_file", message)
        for sheet in chosen[:_MOST_SHEETS]:
            yield Sheet(_worksheet_rows(sheet, limits))


def _check_unpacked(raw: bytes, limits: Settings) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.enforce("max_unpacked_bytes", size, "", "The workbook's unpacked size in bytes")
        for member in archive.infolist():
            if "worksheets/" in member.filename:
                rows = len(_ROW_TAG.findall(archive.read(member))) - 1
                limits.enforce("max_upload_rows", rows, "", "The number of rows")


def _worksheet_rows(sheet: Any, limits: Settings | None) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers declare too small a range
    try:
        for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            if limits:
                limits.enforce("max_upload_rows", line - 1, "", "The number of rows")
            yield line, [_text(value) for value in values[:_MOST_COLUMNS]]
    except RequestError:
        raise
    except Exception as error:
        raise _damaged(error) from None


def _text(value: Any) -> str:
    """Typed cells are written in forms that cannot be ambiguous."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float) and not value.is_integer():
        return np.format_float_positional(value, min_digits=4)
    return "" if value is None else str(int(value) if isinstance(value, float) else value)


def _damaged(error: Exception) -> RequestError:
    message = f"This is not a readable xlsx workbook ({type(error).__name__}). Save it again."
    return refusal("unreadable_file", message)
