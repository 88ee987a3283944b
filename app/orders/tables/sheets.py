"""Rows of text, and the ways to get them from a CSV file."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from hedgeroute.app.errors import refusal
from hedgeroute.app.files.text import decoded
from hedgeroute.app.orders.tables.formats import refuse_other_bytes, refuse_other_text
from hedgeroute.app.settings import Settings

Row = tuple[int, list[str]]  # the line's number, and its cells

INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff"
UNCALCULATED = "=…"  # stands for a formula that has no stored value
NEVER_CALCULATED = (
    "is a formula that was never calculated; recalculate the workbook and save it again"
)

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'\s*"?sep=([^"\r\n]?)"?[\r\n]', re.IGNORECASE)
_FILLED_LINE = re.compile(r'[^\s,;|"][^\r\n]*')


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a worksheet, or a separator to split by."""

    rows: Iterator[Row]  # without the empty ones
    separator: str = ""
    guessed_encoding: str | None = None
    name: str | None = None  # of a worksheet
    hidden: bool = False
    from_1904: bool = False  # its serial dates count from that year


def text_sheets(raw: bytes, encoding: str | None, limits: Settings | None) -> Iterator[Sheet]:
    """One for each separator that the text may have."""
    refuse_other_bytes(raw)
    text, guessed = decoded(raw, encoding)
    text = text.rstrip("\x1a\0")
    refuse_other_text(text)
    if limits:
        rows = sum(1 for _ in _FILLED_LINE.finditer(text)) - 1
        limits.enforce("max_upload_rows", rows, "", "The number of rows")
    declared = _SEPARATOR_LINE.match(text)
    if declared and not declared[1]:
        message = "The first line is sep= and names no separator. Write sep=; or remove the line."
        raise refusal("unreadable_file", message)
    for separator in declared[1] if declared else [s for s in _SEPARATORS if s in text] or ",":
        yield Sheet(_csv_rows(text, separator), separator, guessed)


def _csv_rows(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_holds_rows(cell, separator) for cell in cells):
                raise csv.Error("a quote is opened and not closed")
            if "".join(cells).strip(INVISIBLE + "`"):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise refusal("unreadable_file", f"Line {line} is not valid CSV: {error}.") from None


def _holds_rows(cell: str, separator: str) -> bool:
    """An unclosed quote swallows the following rows, which would be lost without a word."""
    return any(
        line.count(separator) >= 2 and re.search(r"\d:\d\d", line) for line in cell.splitlines()[1:]
    )
