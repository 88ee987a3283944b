"""Rows of text from an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from hedgeroute.app.errors import RequestError, refusal, shown
from hedgeroute.app.orders.tables.formats import not_a_table
from hedgeroute.app.orders.tables.sheets import INVISIBLE, UNCALCULATED, Row, Sheet
from hedgeroute.app.settings import Settings

_MOST_COLUMNS, _MOST_SHEETS, _EXCEL_ROWS = 200, 30, 1_048_576
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)[ >]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_LITERALS = re.compile(r'"[^"]*"|\\.|\[\$[^\]]*\]')


def is_workbook(raw: bytes) -> bool:
    """It is at least a zip archive, as every xlsx file is."""
    return raw.startswith(b"PK\x03\x04")


def worksheets(raw: bytes, name: str | None, limits: Settings | None) -> Iterator[Sheet]:
    """The one of that name, or else all."""
    try:
        has_formulas = _inspect(raw, limits)
        book = _opened(raw, data_only=True)
        formulas = _opened(raw, data_only=False) if has_formulas else None
    except RequestError:
        raise
    except Exception as error:  # a damaged file fails in any of the layers below openpyxl
        raise _damaged(error) from None
    chosen = [sheet for sheet in book.worksheets if name in (None, sheet.title)]
    if not chosen:
        names = ", ".join(map(shown, book.sheetnames))
        raise refusal("unreadable_file", f"--sheet is {shown(name)}, but the sheets are {names}.")
    for sheet in chosen[:_MOST_SHEETS]:
        rows = _rows(sheet, formulas[sheet.title] if formulas else None)
        hidden = sheet.sheet_state != "visible"
        yield Sheet(rows, name=sheet.title, hidden=hidden, from_1904=book.epoch.year == 1904)


def _opened(raw: bytes, data_only: bool) -> Any:
    import openpyxl  # slow to import

    with warnings.catch_warnings(action="ignore"):  # about styles
        return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only)


def _inspect(raw: bytes, limits: Settings | None) -> bool:
    """Checks the limits before any parsing, and says whether a cell has a formula."""
    has_formulas = False
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        sheets = [member for member in archive.infolist() if "worksheets/" in member.filename]
        if not sheets:
            raise not_a_table("a zip archive, or a document that is no Excel workbook")
        if limits:
            size = sum(member.file_size for member in archive.infolist())
            limits.enforce("max_unpacked_bytes", size, "", "The workbook's unpacked size in bytes")
        for xml in map(archive.read, sheets):
            has_formulas = has_formulas or bool(_FORMULA.search(xml))
            if limits:
                rows = sum(bool(_VALUE.search(row)) for row in _ROW_END.split(xml)) - 1
                limits.enforce("max_upload_rows", rows, "", "The number of rows")
    return has_formulas


def _rows(sheet: Any, with_formulas: Any) -> Iterator[Row]:
    """A formula without a value looks like an empty cell, so the sheet is then read twice."""
    try:
        for each in filter(None, (sheet, with_formulas)):
            each.reset_dimensions()  # some writers declare too small a range
        twins = with_formulas.iter_rows() if with_formulas else None
        for line, cells in zip(range(1, _EXCEL_ROWS + 1), sheet.iter_rows(), strict=False):
            texts = [_text(cell) for cell in cells[:_MOST_COLUMNS]]
            for at, twin in enumerate(next(twins)[:_MOST_COLUMNS] if twins else ()):
                if twin.data_type == "f" and not texts[at] and cells[at].data_type == "n":
                    texts[at] = UNCALCULATED
            if "".join(texts).replace(UNCALCULATED, "").strip(INVISIBLE):
                yield line, texts
    except Exception as error:
        raise _damaged(error) from None


def _text(cell: Any) -> str:
    """Typed cells are written in forms that cannot be ambiguous."""
    value = cell.value
    if isinstance(value, datetime):
        if value.year in (1900, 1904):  # a time of 24:00 or later is a date just after the epoch
            value -= datetime(1904, 1, 1) if value.year == 1904 else datetime(1899, 12, 31)
        elif value.time() == time() and not _shows_time(cell.number_format):
            value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float) and not value.is_integer():
        return np.format_float_positional(value, min_digits=4)
    return "" if value is None else str(int(value) if isinstance(value, float) else value)


@lru_cache(maxsize=256)
def _shows_time(number_format: str) -> bool:
    return "h" in _LITERALS.sub("", number_format).lower()


def _damaged(error: Exception) -> RequestError:
    message = f"This xlsx workbook is damaged ({type(error).__name__}), so save it again."
    return refusal("unreadable_file", message)
