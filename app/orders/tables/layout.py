"""Finding the table in a file: its sheet or separator, its header, and its columns."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from hedgeroute.app.errors import RequestError, refusal, shown
from hedgeroute.app.mentions import Phrase, Setting, Text
from hedgeroute.app.orders.tables.columns import Choice, choose_columns
from hedgeroute.app.orders.tables.columns.column import Candidate
from hedgeroute.app.orders.tables.columns.headers import SPELLINGS, Header
from hedgeroute.app.orders.tables.columns.shapes import shape
from hedgeroute.app.orders.tables.sheets import INVISIBLE, Row, Sheet, text_sheets
from hedgeroute.app.orders.tables.workbooks import is_workbook, worksheets
from hedgeroute.app.schemas.upload import TableOptions
from hedgeroute.app.settings import Settings

_ROWS_ABOVE_HEADER, _WIDEST = 50, 200
_ROWS_LOOKED_AT, _ROWS_SAMPLED = 2000, 200
_TITLE_ROWS_WITH_VALUES = 2  # such as "Exported, 2026-03-04, Rows, 500"
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–:]+|[%°]|[dmyhs]{1,4}([-/.: T]+[dmyhs]{1,4})+"
    r"|(decimal )?deg(rees?)?( ?\w+)?|° ?\w"
    r"|k?[gm]|kgs|t|lbs?|ft|feet|mi|m[3³]|l|pcs|s|secs?|seconds|mins?|minutes|h|hrs?|hours"
    r"|met(re|er)s|utc|local( time)?|wgs ?84|iso ?8601|text|date|time|date ?time|units?",
    re.IGNORECASE,
)


@dataclass
class Layout:
    """A table that is ready to be read, unless its choice of columns has a problem."""

    sheet: Sheet
    header: list[str]
    first_rows: list[Row]
    choice: Choice

    @property
    def rows(self) -> Iterator[Row]:
        """Those under the header. They can be read once."""
        return chain(self.first_rows, self.sheet.rows)

    @property
    def merit(self) -> tuple[bool | int, ...]:
        """The greatest is the file's table."""
        choice, filled = self.choice, sum(map(bool, self.header))
        readable = choice.problem is None and bool(self.first_rows)
        return (
            readable,
            not self.sheet.hidden,
            readable and choice.by_name,
            *(() if readable else (len(choice.columns), filled)),
        )


def find_layout(raw: bytes, options: TableOptions, limits: Settings | None) -> Layout:
    """The likeliest table, even if something is missing from it."""
    layouts = []
    ways = (
        worksheets(raw, options.sheet, limits)
        if is_workbook(raw)
        else text_sheets(raw, options.encoding, limits)
    )
    for sheet in ways:
        if layout := _layout(sheet, options):
            layouts.append(layout)
            if sheet.separator and layout.choice.by_name and not layout.choice.problem:
                break
    if not layouts:
        raise refusal("no_orders", "The file is empty.")
    best = max(layouts, key=lambda layout: layout.merit)
    if not best.first_rows and not _is_unreadable(best.choice.problem):
        best.choice.problem = refusal("no_orders", "The file has a header, but no orders under it.")
    if best.sheet.name is not None:
        best.choice.notes += _about_sheets(best, layouts, chosen=options.sheet is not None)
    return best


def _is_unreadable(problem: RequestError | None) -> bool:
    return problem is not None and problem.errors[0]["code"] == "unreadable_file"


def _about_sheets(best: Layout, layouts: Iterable[Layout], chosen: bool) -> Iterator[Text]:
    name = shown(best.sheet.name)
    if best.sheet.hidden and not chosen:
        yield f"No visible sheet has orders, so the hidden sheet {name} was read."
    others = (layout for layout in layouts if layout is not best and not layout.sheet.hidden)
    if tables := [shown(layout.sheet.name) for layout in others if layout.merit[0]]:
        listed = ", ".join(tables)
        note = f"Only the sheet {name} was read, but {listed} has orders too. "
        yield Phrase(note, Setting("sheet"), " chooses.")


def _layout(sheet: Sheet, options: TableOptions) -> Layout | None:
    rows: list[Row] = []
    unreadable = None
    try:
        rows.extend(islice(sheet.rows, _ROWS_LOOKED_AT))
    except RequestError as error:  # perhaps only with this separator
        unreadable = error
    if not rows:
        return Layout(sheet, [], [], Choice(problem=unreadable)) if unreadable else None
    at = _header_at([_trimmed(cells) for _, cells in rows[: 2 * _ROWS_ABOVE_HEADER]])
    if at is None:
        header = [f"column {n + 1}" for n in range(max(len(cells) for _, cells in rows))]
        notes = ["The table has no header, so its columns are called by their numbers."]
    else:
        header, rows, notes = rows[at][1], rows[at + 1 :], []
    titles, units = _trimmed(header), list[str]()
    if rows and _is_units(*(_trimmed(cells) for _, cells in rows[:2])):
        notes.append(f"Line {rows[0][0]} was passed over, as a row of units.")
        units = _trimmed(rows.pop(0)[1])
    step = len(rows) // _ROWS_SAMPLED + 1
    sample = [_trimmed(cells, len(titles)) for _, cells in rows[::step] if cells != header]
    candidates = [
        Candidate.at(at, Header(title, "".join(units[at : at + 1])), [row[at] for row in sample])
        for at, title in enumerate(titles)
    ]
    choice = choose_columns(candidates, options)
    choice.notes[:0], choice.problem = notes, unreadable or choice.problem
    return Layout(sheet, header, rows, choice)


def _trimmed(cells: Sequence[str], width: int = 0) -> list[str]:
    trimmed = [cell.strip(INVISIBLE) for cell in cells[:_WIDEST]]
    return trimmed + [""] * (width - len(trimmed))


def _valued(cells: Sequence[str]) -> set[int]:
    """Which cells hold a number, a time or a place."""
    return {at for at, cell in enumerate(cells) if shape(cell) not in ("blank", "text")}


def _is_units(cells: Sequence[str], below: Sequence[str] = ()) -> bool:
    """It has no values, but known units, dashes, or words where the row below has values."""
    words = {at for at, cell in enumerate(cells) if shape(cell) != "blank"}
    known = sum(bool(_UNIT.fullmatch(cells[at])) for at in words)
    return not _valued(cells) and (2 * known >= len(words) or len(words & _valued(below)) > 1)


def _header_at(rows: Sequence[Sequence[str]]) -> int | None:
    """The row with the most titles above the values. None if the values begin at once."""
    valued = [_valued(cells) for cells in rows]
    counts = Counter(chain.from_iterable(valued))
    usual = {at for at, count in counts.items() if 2 * count >= max(counts.values())}
    with_values = [at for at, columns in enumerate(valued) if 2 * len(columns & usual) > len(usual)]
    end = min([*with_values[_TITLE_ROWS_WITH_VALUES:], _ROWS_ABOVE_HEADER, len(rows)])

    def merit(at: int) -> tuple[bool, bool, int, int]:
        names = {Header(cell).name for cell in rows[at]}
        known = sum(not names.isdisjoint(spellings) for spellings in SPELLINGS.values())
        titled = {column for column, cell in enumerate(rows[at]) if shape(cell) == "text"}
        covers = 2 * len(titled & usual) >= len(usual) and (known > 2 or not _is_units(rows[at]))
        return covers, covers and known > 2, len(titled), known

    best = max((at for at in range(end) if at not in with_values), key=merit, default=None)
    return best if best is not None and (merit(best)[0] or not with_values) else None
