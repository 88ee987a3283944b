"""Rows of text from an xlsx workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from hedgeroute.app.errors import RequestError, refusal, shown
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.orders.tables.sheets import INVISIBLE, UNCALCULATED, Row, Sheet
from hedgeroute.app.orders.tables.xlsx_archive import inspected
from hedgeroute.app.settings import Settings

_MOST_COLUMNS, _MOST_SHEETS, _EXCEL_ROWS = 200, 30, 1_048_576
_LITERALS = re.compile(r'"[^"]*"|\\.|\[\$[^\]]*\]')


def is_workbook(raw: bytes) -> bool:
    """It is at least a zip archive, as every xlsx file is."""
    return raw.startswith(b"PK\x03\x04")


def worksheets(raw: bytes, name: str | None, limits: Settings | None) -> Iterator[Sheet]:
    """The one of that name, or else all."""
    try:
        archive = inspected(raw, limits)
        book = _opened(archive.lean, data_only=True)
        formulas = _opened(archive.lean, data_only=False) if archive.has_formulas else None
    except RequestError:
        raise
    except Exception as error:  # a damaged file fails in any of the layers below openpyxl
        raise _damaged(error) from None
    chosen = [sheet for sheet in book.worksheets if name in (None, sheet.title)]
    if not chosen:
        names = ", ".join(map(shown, book.sheetnames))
        message = Phrase(Setting("sheet"), f" is {shown(name)}, but the sheets are {names}.")
        if name is None or not names:
            raise refusal("unreadable_file", "This workbook has no sheet with cells.")
        raise refusal("unreadable_file", message, "sheet")
    for sheet in chosen[:_MOST_SHEETS]:
        rows = _rows(sheet, formulas[sheet.title] if formulas else None, archive.is_calculated)
        hidden = sheet.sheet_state != "visible"
        yield Sheet(rows, name=sheet.title, hidden=hidden, from_1904=book.epoch.year == 1904)


def _opened(raw: bytes, data_only: bool) -> Any:
    import openpyxl  # slow to import

    # They hold cells' values, and come as the rows are read, in any thread.
    warnings.filterwarnings("ignore", module="openpyxl")
    return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only)


def _rows(sheet: Any, with_formulas: Any, is_calculated: bool) -> Iterator[Row]:
    """A formula without a value looks like an empty cell or a 0, so the sheet is read twice."""
    placeholders = ("",) if is_calculated else ("", "0")
    try:
        for each in filter(None, (sheet, with_formulas)):
            each.reset_dimensions()  # some writers declare too small a range
        twins = with_formulas.iter_rows() if with_formulas else None
        for line, cells in zip(range(1, _EXCEL_ROWS + 1), sheet.iter_rows(), strict=False):
            written = next(twins)[:_MOST_COLUMNS] if twins else ()
            if not cells:
                continue
            texts = [_text(cell) for cell in cells[:_MOST_COLUMNS]]
            for at, twin in enumerate(written):
                if (
                    twin.data_type == "f"
                    and texts[at] in placeholders
                    and cells[at].data_type == "n"
                ):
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
