"""A plan as a run sheet for drivers."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from hedgeroute.app.exports.stops import kind_of_order, stops_of
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import Amount, Moment, PlanResponse
from hedgeroute.app.schemas.values import Location, tidy
from hedgeroute.solver.forecast.daily import DAY

RUN_SHEET = (
    "vehicle",
    "stop",
    "status",
    "customer",
    "depart",
    "arrive",
    "start",
    "finish",
    "load",
    "place",
    "note",
)


def run_sheet(request: PlanRequest, plan: PlanResponse) -> Iterator[tuple[Any, ...]]:
    """Rows under `RUN_SHEET`. The unserved come last, so that no customer is missing."""
    for vehicle, route in zip(request.vehicles, plan["routes"], strict=True):
        for stop in stops_of(request, vehicle, route):
            name, note = ("", stop.name) if stop.kind == "break" else (stop.name, "")
            note = f"load {', '.join(stop.takes)}" if stop.takes else note
            described = (_load(stop.load), _place(stop.location), note)
            yield vehicle.id, stop.kind, stop.status, name, *map(_clock, stop.times), *described
    customers = {customer.id: customer for customer in request.customers}
    carriers = {name: r["vehicle"] for r in plan["routes"] for name in r["next_state"]["on_board"]}
    for entry in plan["unserved"]:
        customer, note = customers[entry["customer"]], f"{entry['reason']}: {entry['detail']}"
        who = (carriers.get(customer.id, ""), kind_of_order(customer), "unserved", customer.id)
        yield *who, "", "", "", "", "", _place(customer.location), note


def _clock(moment: Moment | None) -> str:
    if moment is None or isinstance(moment, str):
        return moment or ""
    stamp = datetime.fromtimestamp(max(moment, 0), UTC)
    return (
        f"{stamp:%H:%M:%S}"
        if 0 <= moment < 2 * DAY
        else stamp.isoformat()
        if moment > 0
        else str(moment)
    )


def _load(load: Amount | None) -> Any:
    if isinstance(load, dict):
        return ", ".join(f"{amount} {name}" for name, amount in load.items())
    return "" if load is None else load


def _place(location: Location | None) -> str:
    parts: dict[str, Any] = dict(location or {})
    return " ".join(f"{key} {tidy(value)}" for key, value in parts.items())
