"""Finding the header, and the cells under it."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice

from hedgeroute.app.errors import Fault, RequestError, refusal, shown
from hedgeroute.app.orders.tables import headers
from hedgeroute.app.orders.tables.sheets import Sheet, sheets
from hedgeroute.app.schemas.upload import TableOptions
from hedgeroute.app.settings import Settings

_LINES_ABOVE_HEADER = 50
_WIDEST_HEADER = 200
_INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff"


@dataclass
class Table:
    """The text of the columns that are used, and what is wrong with it."""

    columns: Mapping[str, headers.Column]
    separator: str
    notes: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    cells: dict[str, list[str]] = field(default_factory=dict)
    faults: dict[int, Fault] = field(default_factory=dict)  # the first of each bad row

    def reject(self, row: int, name: str, problem: str) -> None:
        """Mark a row as bad, because of its cell in this column."""
        where = f"line {self.lines[row]}, column {shown(self.columns[name].header)}"
        message = f"{where[0].upper()}{where[1:]}: {shown(self.cells[name][row])} {problem}."
        self.faults.setdefault(row, Fault(code="bad_row", path=where, message=message))


def read_table(raw: bytes, options: TableOptions, limits: Settings | None) -> Table:
    """The cells under the first row that names all the required columns."""
    mappings = headers.parse_mappings(options.column)
    closest: tuple[dict[str, headers.Column], list[str]] = ({}, [])
    unreadable = None
    with closing(sheets(raw, options, limits)) as ways:
        for sheet in ways:
            try:
                for _, cells in islice(sheet.rows, _LINES_ABOVE_HEADER):
                    columns = headers.match(cells[:_WIDEST_HEADER], mappings)
                    if not headers.lacking(columns, mappings):
                        break
                    if (len(columns), len(cells)) > (len(closest[0]), len(closest[1])):
                        closest = (columns, cells)
                else:
                    continue
            except RequestError as error:
                if error.errors[0]["code"] != "unreadable_file":
                    raise
                unreadable = error  # perhaps only with this separator
                continue
            return _under(cells, columns, sheet)
    raise unreadable if unreadable and not closest[0] else _no_header(*closest, mappings)


def _under(header: list[str], columns: Mapping[str, headers.Column], sheet: Sheet) -> Table:
    table = Table(columns, sheet.separator, cells={name: [] for name in columns})
    targets = [(column.index, table.cells[name].append) for name, column in columns.items()]
    width = len(header)
    for line, cells in sheet.rows:
        if cells == header or not "".join(cells).strip(_INVISIBLE + "`"):
            continue
        if sheet.separator and len(cells) > width and "".join(cells[width:]).strip():
            message = (
                f"Line {line} has {len(cells)} cells, but the header has {width}; the last is "
                f"{shown(cells[-1])}. A value that holds {sheet.separator!r} needs quotes."
            )
            table.faults[len(table.lines)] = Fault(
                code="bad_row", path=f"line {line}", message=message
            )
        table.lines.append(line)
        cells += [""] * (width - len(cells))
        for index, append in targets:
            append(cells[index].strip(_INVISIBLE))
    if sheet.guessed_encoding:
        note = f"The file is not UTF-8, and was read as {sheet.guessed_encoding}."
        table.notes.append(f"{note} If names look wrong, set --encoding.")
    used = {column.index for column in columns.values()}
    if unused := [
        shown(cell) for at, cell in enumerate(header[:30]) if at not in used and cell.strip()
    ]:
        table.notes.append(f"Columns not used: {', '.join(unused)}. --column NAME=HEADER maps one.")
    return table


def _no_header(
    columns: Mapping[str, headers.Column], cells: list[str], mappings: Mapping[str, str]
) -> RequestError:
    if not cells:
        return refusal("no_orders", "The file is empty.")
    lacking = headers.lacking(columns, mappings)
    message = (
        f"No column was found for {', '.join(lacking)}. The likeliest header row has "
        f"{', '.join(shown(cell) for cell in cells[:20])}. "
        f"Name the column with --column {lacking[0]}=HEADER."
    )
    return refusal("missing_column", message, lacking[0])
