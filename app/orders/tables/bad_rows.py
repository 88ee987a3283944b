"""Rows that cannot be read, counted by their cause."""

from hedgeroute.app.errors import Fault, RequestError, shown
from hedgeroute.app.orders.tables.table import BadRow, Table

_EXAMPLES, _MOST_CAUSES = 3, 6
_REQUIRED = ("called_at", "lat", "lon", "x", "y")


def skipped(table: Table) -> list[str]:
    """A warning for each cause, with a few examples."""
    warnings = []
    for rows in _by_cause(table):
        examples = ", ".join(
            f"{row.line} ({shown(row.text)})" if row.text else str(row.line)
            for row in rows[:_EXAMPLES]
        )
        count = f"{len(rows):,} rows, such as lines" if len(rows) > 1 else "1 row, line"
        warnings.append(f"Skipped {count} {examples}: {_cause(table, rows[0])}.")
    return warnings


def refused(table: Table) -> RequestError:
    """Examples of each cause, and then what can help."""
    causes, count = _by_cause(table)[:_MOST_CAUSES], len(table.bad_rows)
    examples = sorted(row for rows in causes for row in rows[:_EXAMPLES])
    tally = "; ".join(f"{len(rows):,} where {_cause(table, rows[0])}" for rows in causes)
    if count < len(table.lines):
        advice = "Mend them, or leave them out with --skip-bad-rows."
    elif (name := causes[0][0].name) is None:
        advice = "Save the file again, with quotes around such values."
    else:
        advice = f"If {table.columns[name].title} is the wrong column, set --column {name}=HEADER"
        advice += "." if name in _REQUIRED else f". To do without it, set --column {name}=."
    summary = f"Bad rows: {count:,} of {len(table.lines):,}: {tally}. {advice}"
    faults = [_fault(table, row) for row in examples]
    return RequestError([*faults, Fault(code="bad_rows", path="", message=summary)])


def _by_cause(table: Table) -> list[list[BadRow]]:
    causes: dict[tuple[str | None, str], list[BadRow]] = {}
    for _, row in sorted(table.bad_rows.items()):
        causes.setdefault((row.name, row.problem), []).append(row)
    return sorted(causes.values(), key=len, reverse=True)


def _cause(table: Table, row: BadRow) -> str:
    subject = f"column {table.columns[row.name].title}" if row.name else "the row"
    return f"{subject} {row.problem}"


def _fault(table: Table, row: BadRow) -> Fault:
    if row.name is None:
        message = f"Line {row.line}, which ends in {shown(row.text)}, {row.problem}."
        return Fault(code="bad_row", path=f"line {row.line}", message=message)
    where = f"{row.line}, column {table.columns[row.name].title}"
    message = f"Line {where}: {shown(row.text) if row.text else 'the cell'} {row.problem}."
    return Fault(code="bad_row", path=f"line {where}", message=message)
