"""The cells under the header, and what is wrong with them."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.mentions import NoColumn, Phrase, Setting, Text
from hedgeroute.app.orders.tables.columns import Column
from hedgeroute.app.orders.tables.columns.shapes import is_blank, shape
from hedgeroute.app.orders.tables.columns.status import CALLED_OFF
from hedgeroute.app.orders.tables.layout import Layout
from hedgeroute.app.orders.tables.moments import MissingYear
from hedgeroute.app.orders.tables.sheets import (
    INVISIBLE,
    NEVER_CALCULATED,
    UNCALCULATED,
    Row,
    Sheet,
)
from hedgeroute.solver.array_types import Floats

_TOTALS = re.compile(
    r"\W*((grand|sub) ?-?)?(tota+l\w*|sum|summe|gesamt\w*|average)\W*(\d.*)?", re.I
)
_MOST_FOOTER_ROWS, _MOST_STATUSES = 5, 6
_NO_YEAR = Phrase("has no year; give it with ", Setting("year"))


class BadRow(NamedTuple):
    """Why a row cannot be read."""

    line: int
    name: str | None  # of the field at fault, if it is one cell
    text: str
    problem: Text  # the same words for every row with that cause


@dataclass
class Table:
    """The text of the columns that are used, by field."""

    columns: Mapping[str, Column]
    sheet: Sheet
    notes: list[Text]
    lines: list[int] = field(default_factory=list)
    cells: dict[str, list[str]] = field(default_factory=dict)
    bad_rows: dict[int, BadRow] = field(default_factory=dict)  # the first fault of each
    called_off: int = 0  # rows that were left out for their status

    def reject(self, row: int, name: str, problem: Text) -> None:
        """Mark a row as bad, because of its cell in this column."""
        self.bad_rows.setdefault(row, BadRow(self.lines[row], name, self.cells[name][row], problem))

    def reject_all(self, rows: NDArray[np.bool_], name: str, problem: Text) -> None:
        """The same for every row of a mask."""
        for row in np.flatnonzero(rows).tolist():
            self.reject(row, name, problem)

    def drop(self, gone: Set[int]) -> None:
        """Take these rows out."""
        kept, bad = [row for row in range(len(self.lines)) if row not in gone], self.bad_rows
        self.lines = [self.lines[row] for row in kept]
        self.cells = {name: [cells[row] for row in kept] for name, cells in self.cells.items()}
        self.bad_rows = {new: bad[row] for new, row in enumerate(kept) if row in bad}

    def where(self, name: str, row: int) -> str:
        """Such as `Line 3, column "lat": "north"`."""
        column, text = self.columns[name].title, shown(self.cells[name][row])
        return f"Line {self.lines[row]}, column {column}: {text}"

    def parsed(
        self, name: str, parse: Callable[[str], tuple[float, ...]], width: int, required: bool
    ) -> Floats:
        """A row of `width` numbers for each cell. NaN for a blank or a bad one."""
        values = np.full((len(self.lines), width), np.nan)
        parse = lru_cache(maxsize=4096)(parse)
        for row, text in enumerate(self.cells.get(name, ())):
            try:
                if text == UNCALCULATED:
                    raise ValueError(NEVER_CALCULATED)
                if len(text) > 4 or not is_blank(text):
                    values[row] = parse(text if text.isascii() else normalize("NFKC", text))
                elif required:
                    raise ValueError("is empty, but every order needs it")
            except MissingYear:
                self.reject(row, name, _NO_YEAR)
            except ValueError as error:
                self.reject(row, name, str(error))
        return values


def read_table(layout: Layout) -> Table:
    """Every row under the header, but for totals and a footer."""
    columns, sheet, header = layout.choice.columns, layout.sheet, layout.header
    table, width = Table(columns, sheet, list(layout.choice.notes)), len(header)
    raw: dict[int, list[str]] = {at: [] for column in columns.values() for at in column.indices}
    targets = [(at, cells.append) for at, cells in raw.items()]
    time_at, timeless = columns["called_at"].indices[0], dict[int, Row]()
    used_width = max(raw) + 1
    for line, cells in layout.rows:
        if cells == header:
            continue
        if sheet.separator and len(cells) > width and "".join(cells[width:]).strip():
            problem = (
                f"has more cells than the header; a value with {sheet.separator!r} needs quotes"
            )
            table.bad_rows[len(table.lines)] = BadRow(line, None, cells[-1], problem)
        cells += [""] * (used_width - len(cells))
        if not cells[time_at][:1].isdigit() and shape(cells[time_at].strip()) in ("blank", "text"):
            timeless[len(table.lines)] = (line, cells)
        table.lines.append(line)
        for at, append in targets:
            append(cells[at].strip(INVISIBLE))
    for name, column in columns.items():
        parts = [raw[at] for at in column.indices]
        table.cells[name] = list(map(column.rewrite, *parts)) if column.rewrite else parts[0]
    _pass_over(table, timeless)
    _leave_out_called_off(table)
    if sheet.guessed_encoding:
        note = f"The file is not UTF-8, and was read as {sheet.guessed_encoding}."
        table.notes.append(Phrase(f"{note} If names look wrong, set ", Setting("encoding"), "."))
    return table


def _pass_over(table: Table, timeless: Mapping[int, Row]) -> None:
    """Take out the totals, and a footer. Any other row without a time stays, as a bad order."""
    gone = {row for row, (_, cells) in timeless.items() if any(_TOTALS.fullmatch(c) for c in cells)}
    place, names = table.cells.get("lat") or table.cells.get("y", []), table.cells.get("customer")
    for row in range(len(table.lines) - 1, max(len(table.lines) - 1 - _MOST_FOOTER_ROWS, 0), -1):
        if row not in timeless:
            break
        is_named = names and names[row] and sum(bool(c.strip()) for c in timeless[row][1]) > 1
        if row not in gone and (is_named or shape(place[row]) == "number"):
            break
        gone.add(row)
    for row in sorted(gone)[:_MOST_FOOTER_ROWS]:
        line, cells = timeless[row]
        words = shown(" ".join(filter(None, map(str.strip, cells))))
        table.notes.append(f"Line {line} was passed over, as totals or a footer: {words}.")
    if len(gone) > _MOST_FOOTER_ROWS:
        table.notes.append(f"So were {len(gone) - _MOST_FOOTER_ROWS} more such lines.")
    if gone:
        table.drop(gone)


def _leave_out_called_off(table: Table) -> None:
    statuses = table.cells.get("status", [])
    counts = {
        status: n for status, n in Counter(statuses).most_common() if CALLED_OFF.search(status)
    }
    if not counts:
        return
    table.called_off = sum(counts.values())
    tally = ", ".join(
        f"{n:,} {shown(status)}" for status, n in list(counts.items())[:_MOST_STATUSES]
    )
    note = Phrase(
        f"Left out {table.called_off:,} of {len(statuses):,} rows for their "
        f"{table.columns['status'].title}: {tally}. To keep them, ",
        NoColumn("status"),
        ".",
    )
    if table.called_off == len(statuses):
        raise refusal("no_orders", note, "status")
    table.notes.append(note)
    table.drop({row for row, status in enumerate(statuses) if status in counts})
