"""Rows that cannot be read, counted by their cause."""

from hedgeroute.app.errors import DraftFault, RequestError, shown
from hedgeroute.app.mentions import ChooseColumns, NoColumn, Phrase, Setting, Text
from hedgeroute.app.orders.tables.table import BadRow, Table

_EXAMPLES, _MOST_CAUSES = 3, 6
_REQUIRED = ("called_at", "lat", "lon", "x", "y")


def skipped(table: Table) -> list[Text]:
    """A warning for each cause, with a few examples."""
    warnings: list[Text] = []
    for rows in _by_cause(table):
        examples = ", ".join(
            f"{row.line} ({shown(row.text)})" if row.text else str(row.line)
            for row in rows[:_EXAMPLES]
        )
        count = f"{len(rows):,} rows, such as lines" if len(rows) > 1 else "1 row, line"
        warnings.append(Phrase(f"Skipped {count} {examples}: ", _cause(table, rows[0]), "."))
    return warnings


def refused(table: Table) -> RequestError:
    """Examples of each cause, and then what can help."""
    causes, count = _by_cause(table)[:_MOST_CAUSES], len(table.bad_rows)
    examples = sorted(row for rows in causes for row in rows[:_EXAMPLES])
    tally = (
        Phrase("; " if at else "", f"{len(rows):,} where ", _cause(table, rows[0]))
        for at, rows in enumerate(causes)
    )
    advice = _advice(table, causes[0][0].name)
    summary = Phrase(f"Bad rows: {count:,} of {len(table.lines):,}: ", *tally, ". ", advice, ".")
    faults = [_fault(table, row) for row in examples]
    return RequestError([*faults, DraftFault(code="bad_rows", path="", message=summary)])


def _advice(table: Table, name: str | None) -> Text:
    """`name` is the field that is at fault most often."""
    if len(table.bad_rows) < len(table.lines):
        return Phrase("Mend them, or leave them out with ", Setting("skip_bad_rows"))
    if name is None:
        return "Save the file again, with quotes around such values"
    choose = Phrase(f"If {table.columns[name].title} is the wrong column, ", ChooseColumns((name,)))
    return choose if name in _REQUIRED else Phrase(choose, ". To do without it, ", NoColumn(name))


def _by_cause(table: Table) -> list[list[BadRow]]:
    causes: dict[tuple[str | None, Text], list[BadRow]] = {}
    for _, row in sorted(table.bad_rows.items()):
        causes.setdefault((row.name, row.problem), []).append(row)
    return sorted(causes.values(), key=len, reverse=True)


def _cause(table: Table, row: BadRow) -> Text:
    subject = f"column {table.columns[row.name].title}" if row.name else "the row"
    return Phrase(f"{subject} ", row.problem)


def _fault(table: Table, row: BadRow) -> DraftFault:
    if row.name is None:
        message = Phrase(f"Line {row.line}, which ends in {shown(row.text)}, ", row.problem, ".")
        return DraftFault(code="bad_row", path=f"line {row.line}", message=message)
    where = f"{row.line}, column {table.columns[row.name].title}"
    cell = shown(row.text) if row.text else "the cell"
    message = Phrase(f"Line {where}: {cell} ", row.problem, ".")
    return DraftFault(code="bad_row", path=f"line {where}", message=message)
