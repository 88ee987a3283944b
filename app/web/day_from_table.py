"""An order table as the start of a kept day, for the page's form."""

from dataclasses import dataclass
from datetime import date, timedelta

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

_UNDATED = date(1971, 1, 1)  # stands for today, in a row without a date
_ABOUT_CALLS = (LABELS["called_at"], LABELS["call_date"])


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
        layout, has_calls = _layout(table, query, settings)
        reading = read_layout(layout, query, as_field)
        if reading.refusal:
            raise reading.refusal
    orders, last = reading.orders, reading.orders.days[-1].toordinal()
    todays = [last, _UNDATED.toordinal()]
    today = orders.pick(np.isin(orders.day, todays))
    past = orders.without_days([*todays, *whole_days.stub_days(orders)])
    dated = f", from the table's rows for {orders.days[-1]}" * (len(today) < len(orders))
    notes = [f"Orders for the day: {len(today):,}{dated}."]
    if has_history := has_calls and len(past) > 0:
        notes.append(f"The forecast is made from {len(past):,} orders of the days before.")
    else:
        notes.append("There is no forecast. That takes earlier days, with the times of the calls.")
    columns = (line for line in reading.summary[1:] if not line.startswith(_ABOUT_CALLS))
    return TableDay(
        _customers(today, query),
        fit_orders(past, query.midnight) if has_history else None,
        [_depot(orders, name) for name in orders.depot_ids or [""]],
        [*notes, *reading.warnings, *columns],
    )


def _layout(table: bytes, query: DayTableQuery, settings: Settings) -> tuple[Layout, bool]:
    """A list of today's orders need not have dates, or say when they came in. Its earliest time is
    then a window's start, and no call.
    """
    layout = find_layout(table, query, settings)
    uncalled = query.model_copy(update={"column": [*query.column, "called_at="]})
    listed, call = find_layout(table, uncalled, settings), layout.choice.columns.get("called_at")
    start = listed.choice.columns.get("window_start")
    has_calls = call is not None and not (start and start.indices[-1] in call.indices)
    layout = layout if has_calls else listed
    choice = layout.choice
    if place := choice.columns.get("lat") or choice.columns.get("y"):
        for name, text in (("call_date", f"{_UNDATED}"), ("called_at", "00:00:01")):
            constant = Column(place.indices[:1], place.title, lambda _, text=text: text)
            choice.columns.setdefault(name, constant)
    if choice.problem and choice.problem.errors[0]["path"] == "called_at" and not has_calls:
        choice.problem = None
    return layout, has_calls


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
