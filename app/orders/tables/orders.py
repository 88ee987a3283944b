"""From a file to orders, and an account of how it was understood."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from hedgeroute.app.errors import RequestError, refusal, shown
from hedgeroute.app.mentions import Aside, ColumnName, Phrase, Text, Wording, as_flag, worded
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.orders.tables import bad_rows
from hedgeroute.app.orders.tables.columns.headers import LABELS
from hedgeroute.app.orders.tables.depot_column import read_depots
from hedgeroute.app.orders.tables.layout import Layout, find_layout
from hedgeroute.app.orders.tables.number_columns import read_dropoffs, read_numbers, read_points
from hedgeroute.app.orders.tables.row_warnings import row_warnings
from hedgeroute.app.orders.tables.table import Table, read_table
from hedgeroute.app.orders.tables.time_columns import read_times
from hedgeroute.app.schemas.upload import TableOptions
from hedgeroute.app.settings import Settings

_UNUSED_SHOWN = 30


@dataclass(frozen=True)
class Reading:
    """A table as it was understood."""

    orders: PastOrders
    summary: list[str]  # its size and dates, and then what was taken for what
    gist: list[str]  # those lines of it that a list of the columns would not show
    doubts: list[str]
    skipped: list[str]  # the bad rows, by cause
    refusal: RequestError | None  # of bad rows that may not be skipped

    @property
    def warnings(self) -> list[str]:
        """All that the user should look at."""
        return [*self.doubts, *self.skipped]

    @property
    def notes(self) -> list[str]:
        """All that a report says of it."""
        return [*self.summary, *self.warnings]


def read_orders(
    raw: bytes,
    options: TableOptions | None = None,
    limits: Settings | None = None,
    wording: Wording = as_flag,
) -> Reading:
    """A bad row is an error, or with `skip_bad_rows` a warning."""
    options = options or TableOptions()
    reading = read_layout(find_layout(raw, options, limits), options, wording)
    if reading.refusal:
        raise reading.refusal
    return reading


def read_layout(layout: Layout, options: TableOptions, wording: Wording) -> Reading:
    """The good rows of a table that has already been found, even if its bad ones are refused."""
    if layout.choice.problem:
        raise layout.choice.problem
    table = read_table(layout)
    if not table.lines:
        raise refusal("no_orders", "The file has a header, but no orders under it.")
    times = read_times(table, options, layout.choice.other_dates)
    points, delivery = read_points(table, options), read_numbers(table, "delivery", options)
    orders = PastOrders(
        names=np.array(table.cells.get("customer", [""] * len(table.lines)), dtype=object),
        line=np.array(table.lines),
        points=points,
        demand=read_numbers(table, "demand", options),
        service=read_numbers(table, "service", options),
        setup=read_numbers(table, "setup", options),
        depot=read_depots(table),
        delivery=delivery,
        dropoff=read_dropoffs(table, options, points, delivery),
        dropoff_service=read_numbers(table, "dropoff_service", options),
        dropoff_setup=read_numbers(table, "dropoff_setup", options),
        geographic="lat" in table.columns,
        **times._asdict(),
    )
    problem = (
        "comes from the depot, but the row has a drop-off too; a shipment's load is its demand"
    )
    table.reject_all(orders.is_delivery & orders.is_shipment, "delivery", problem)
    if len(table.bad_rows) == len(orders):
        raise bad_rows.refused(table)
    good = np.ones(len(orders), dtype=np.bool_)
    good[list(table.bad_rows)] = False
    orders = orders.pick(good)
    doubts = [*dict.fromkeys(table.notes), *row_warnings(orders)]
    counts, columns = [*_counts(table, orders)], dict(_columns(table, orders, int(good.argmax())))
    is_refused = bool(table.bad_rows) and not options.skip_bad_rows

    def in_words(texts: Iterable[Text]) -> list[str]:
        return [worded(text, wording) for text in texts]

    return Reading(
        orders,
        summary=in_words([*counts, *columns.values(), *_unused(layout)]),
        gist=in_words([*counts, columns["called_at"]]),
        doubts=in_words(doubts),
        skipped=[] if is_refused else in_words(bad_rows.skipped(table)),
        refusal=bad_rows.refused(table) if is_refused else None,
    )


def _counts(table: Table, orders: PastOrders) -> Iterator[str]:
    days, sheet = orders.days, table.sheet.name
    yield (
        f"Read {len(orders):,} of {len(table.lines) + table.called_off:,} rows"
        + (f" on the sheet {shown(sheet)}" if sheet is not None else "")
        + f", for {len(days)} day{'s' * (len(days) > 1)} from {days[0]} to {days[-1]}."
    )
    shipments, deliveries = (int(kind.sum()) for kind in (orders.is_shipment, orders.is_delivery))
    if shipments or deliveries:
        pickups = len(orders) - shipments - deliveries
        yield f"Shipments: {shipments:,}. Deliveries: {deliveries:,}. Pickups: {pickups:,}."


def _columns(table: Table, orders: PastOrders, first_row: int) -> Iterator[tuple[str, Text]]:
    for name in (name for name in LABELS if name in table.columns):
        column = table.columns[name]
        detail = f", in {column.unit}" if column.unit else ""
        if name == "called_at":
            parts = (
                table.cells[part][first_row] for part in ("call_date", name) if part in table.cells
            )
            called = datetime.fromordinal(orders.day[0]) + timedelta(seconds=orders.called_at[0])
            detail = f", where {shown(' '.join(parts))} is {called.day} {called:%B %Y, %H:%M}"
        label = Phrase(LABELS[name], Aside(ColumnName(name)))
        yield name, Phrase(label, f": column {column.title}{detail}.")


def _unused(layout: Layout) -> Iterator[str]:
    used = {at for column in layout.choice.columns.values() for at in column.indices}
    unused = [
        shown(cell.strip())
        for at, cell in enumerate(layout.header)
        if at not in used and cell.strip()
    ]
    if unused:
        more = " and others" * (len(unused) > _UNUSED_SHOWN)
        yield f"Not used: {', '.join(unused[:_UNUSED_SHOWN])}{more}."
