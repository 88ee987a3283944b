"""A plan as a run sheet for drivers."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from hedgeroute.app.exports.stops import Stop, kind_of_order, stops_of
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import Amount, Moment, PlanResponse, Violation
from hedgeroute.app.schemas.values import Location, tidy
from hedgeroute.solver.forecast.daily import DAY

_Row = dict[str, Any]

_TIMES = ("depart", "arrive", "start", "finish")
_COLUMNS = ("vehicle", "stop", "status", "customer", "depot", *_TIMES, "load", "place", "note")
_SPANS = ("eta", "slot")  # after the others, and only where a stop has one


def run_sheet(
    request: PlanRequest, plan: PlanResponse, violations: Sequence[Violation] = ()
) -> tuple[list[str], list[list[Any]]]:
    """The header and the rows. Violations come first, so that nobody drives off without seeing
    them. The unserved come last, so that no customer is missing.
    """
    header = [column for column in _COLUMNS if column != "depot" or request.depots]
    rows = [*map(_violation, violations), *_stops(request, plan), *_unserved(request, plan)]
    header += [column for column in _SPANS if any(row.get(column) for row in rows)]
    return header, [[row.get(column, "") for column in header] for row in rows]


def _violation(violation: Violation) -> _Row:
    return {
        "vehicle": violation["vehicle"],
        "status": "violation",
        "customer": violation["customer"] or "",
        "note": f"{violation['code']}: {violation['message']}",
    }


def _stops(request: PlanRequest, plan: PlanResponse) -> Iterator[_Row]:
    was_on = {change["customer"]: change["from"] for change in plan["changes"]}
    for vehicle, route in zip(request.vehicles, plan["routes"], strict=True):
        for stop in stops_of(request, vehicle, route):
            name = "" if stop.kind == "break" else stop.name
            yield {
                "vehicle": vehicle.id,
                "stop": stop.kind,
                "status": stop.status,
                "customer": name,
                "depot": stop.depot or "",
                **dict(zip(_TIMES, map(_clock, stop.times), strict=True)),
                "eta": " to ".join(map(_clock, stop.eta)),
                "slot": " to ".join(map(_clock, stop.slot)),
                "load": _load(stop.load),
                "place": _place(stop.location),
                "note": _note(stop, was_on.get(name)),
            }


def _note(stop: Stop, was_on: str | None) -> str:
    if stop.kind == "break":
        return f"{stop.name}, on the way to {stop.towards}" if stop.towards else stop.name
    ids = {"load": stop.takes, "was on": was_on, **stop.relations}
    return "; ".join(
        f"{words} {names if isinstance(names, str) else ', '.join(names)}"
        for words, names in ids.items()
        if names
    )


def _unserved(request: PlanRequest, plan: PlanResponse) -> Iterator[_Row]:
    customers = {customer.id: customer for customer in request.customers}
    carriers = {name: r["vehicle"] for r in plan["routes"] for name in r["next_state"]["on_board"]}
    for entry in plan["unserved"]:
        customer = customers[entry["customer"]]
        yield {
            "vehicle": carriers.get(customer.id, ""),
            "stop": kind_of_order(customer),
            "status": "unserved",
            "customer": customer.id,
            "place": _place(customer.location),
            "note": f"{entry['reason']}: {entry['detail']}",
        }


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
