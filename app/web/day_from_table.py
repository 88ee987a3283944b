"""An order table as the start of a kept day, for the page's form."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.orders import whole_days
from hedgeroute.app.orders.fitting import fit_orders
from hedgeroute.app.orders.past_orders import PastOrders, located
from hedgeroute.app.orders.tables.columns import Column
from hedgeroute.app.orders.tables.columns.headers import LABELS
from hedgeroute.app.orders.tables.layout import Layout, find_layout
from hedgeroute.app.orders.tables.orders import read_layout
from hedgeroute.app.schemas.forecast import ForecastResponse
from hedgeroute.app.schemas.response import Moment
from hedgeroute.app.schemas.upload import DayTableQuery
from hedgeroute.app.settings import Settings
from hedgeroute.app.web.wording import as_field, refusals_in_fields
from hedgeroute.solver.forecast.daily import DAY


@dataclass(frozen=True)
class TableDay:
    """The table's last day as today's orders, and the days before it as their forecast."""

    customers: list[Json]
    forecast: ForecastResponse | None
    depots: list[Json]  # each in the middle of its orders, for the dispatcher to correct
    notes: list[str]


def day_from_table(table: bytes, query: DayTableQuery, settings: Settings) -> TableDay:
    """Times of day are carried over to the day that begins at the query's `midnight`."""
    with refusals_in_fields():
        layout = find_layout(table, query, settings)
        has_calls = not _assume_early_calls(layout, query.midnight)
        reading = read_layout(layout, query, as_field)
        if reading.refusal:
            raise reading.refusal
    orders, last = reading.orders, reading.orders.days[-1]
    today = orders.pick(orders.day == last.toordinal())
    past = orders.without_days([last.toordinal(), *whole_days.stub_days(orders)])
    notes = [f"Orders for the day: {len(today):,}, from the table's rows for {last}."]
    if has_history := has_calls and len(past) > 0:
        notes.append(f"The forecast is made from {len(past):,} orders of the days before.")
    else:
        notes.append(
            "There is no forecast, which takes earlier days with the times of their calls."
        )
    return TableDay(
        _customers(today, query),
        fit_orders(past, query.midnight) if has_history else None,
        [_depot(orders, name) for name in orders.depot_ids or [""]],
        [
            *notes,
            *reading.warnings,
            *(line for line in reading.summary[1:] if has_calls or LABELS["called_at"] not in line),
        ],
    )


def _assume_early_calls(layout: Layout, midnight: datetime) -> bool:
    """A list of today's orders need not say when they came in."""
    choice = layout.choice
    fault = choice.problem.errors[0] if choice.problem else None
    if not fault or (fault["code"], fault["path"]) != ("missing_column", "called_at"):
        return False
    place = choice.columns.get("lat") or choice.columns["y"]
    early = f"{midnight:%Y-%m-%d} 00:00:01"
    choice.columns["called_at"] = Column(place.indices[:1], place.title, lambda _: early)
    choice.problem = None
    return True


def _customers(orders: PastOrders, query: DayTableQuery) -> list[Json]:
    def stamp(seconds: float) -> Moment:
        return (query.midnight + timedelta(seconds=seconds)).isoformat()

    def window(span: list[float]) -> Json:
        opens, closes = np.where(np.isnan(span), [0, DAY], span).tolist()
        return {} if np.isnan(span).all() else {"window": [stamp(opens), stamp(max(opens, closes))]}

    customers = []
    for row, name in enumerate(orders.ids(range(len(orders)))):
        customer: Json = {"id": name, "location": orders.location(row), **orders.terms(row)}
        if "dropoff" in customer:
            customer["dropoff"] |= window(orders.dropoff_window[row].tolist())
        if not np.isnan(orders.ready_at[row]):
            customer["ready_at"] = stamp(orders.ready_at[row])
        customers.append(customer | window(orders.window[row].tolist()))
    return customers


def _depot(orders: PastOrders, name: str) -> Json:
    x, y = np.median(orders.points[orders.depot == name], axis=0).round(5).tolist()
    return {"id": name, "location": located(x, y, orders.geographic)}
