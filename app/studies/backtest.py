"""A user's own orders as days to play, each with a forecast from earlier days only."""

import math
from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.schemas.upload import FleetOptions
from hedgeroute.app.studies.assumptions import Assumptions
from hedgeroute.solver.model.risk import EXACT

_HISTORY_DAYS = 30
_WARM_UP_DAYS = 5


class Backtest(NamedTuple):
    """A day file, which is checked like any other, and what had to be assumed for it."""

    day_file: Json
    notes: list[str]


def backtest_days(
    orders: PastOrders, fleet: FleetOptions, last: int | None, given: Mapping[str, Any]
) -> Backtest:
    """The table's `last` days. `given` holds keys of a plan request, from a fleet file."""
    days = np.unique(orders.day).tolist()
    if len(days) < 2:
        message = (
            "A backtest needs orders of at least two days: one to learn from and one to replay."
        )
        raise refusal("too_few_days", message)
    replayed = days[min(_WARM_UP_DAYS, len(days) // 2) :][-(last or len(days)) :]
    assumptions = Assumptions(orders, fleet, given)
    common = assumptions.common()
    service, hours = assumptions.service(), common["depot"]["window"]
    if any(isinstance(time, datetime) for time in hours):
        message = f"depot.window is {shown(hours)}, but a backtest needs seconds since midnight."
        raise refusal("mixed_times", message, "depot.window")
    needed = days[max(days.index(replayed[0]) - _HISTORY_DAYS, 0) :]
    rows = {day: _rows(orders.pick(orders.day == day), service, hours) for day in needed}
    own = []
    for day in replayed:
        earlier = [past for past in needed if past < day][-_HISTORY_DAYS:]
        history = [{"day": past, **row} for past in earlier for _, row in rows[past]]
        customers = [{"id": name, **row} for name, row in rows[day]]
        own.append(
            {
                "name": str(date.fromordinal(day)),
                "customers": customers,
                "forecast": {"history": history},
            }
        )
    note = (
        f"Replaying {len(replayed)} of {len(days)} days, each with up to {_HISTORY_DAYS} earlier "
        "days as its forecast."
    )
    exact = {"uncertainty": EXACT._asdict()}
    return Backtest({"common": common | exact, "days": own}, [*assumptions.notes, note])


def _rows(orders: PastOrders, service: float, hours: list[float]) -> list[tuple[str, Json]]:
    """In an order of their own, so that the table's sorting does not change the result."""
    rows, taken, repeats = [], set[str](), Counter[str]()
    for row in np.lexsort((orders.demand, *orders.points.T, orders.called_at)).tolist():
        name = base = orders.names[row][:150] or "order"
        while name in taken:
            repeats[base] += 1
            name = f"{base} #{repeats[base] + 1}"
        taken.add(name)
        opens, closes = orders.window[row].tolist()
        opens = float(np.fmin(hours[0], closes)) if math.isnan(opens) else opens
        window = [opens, max(hours[1], opens) if math.isnan(closes) else closes]
        terms = {"service": service, **orders.terms(row), "window": window}
        rows.append(
            (
                name,
                {
                    "location": orders.location(row),
                    "called_at": float(orders.called_at[row]),
                    **terms,
                },
            )
        )
    return rows
