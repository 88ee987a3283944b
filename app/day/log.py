"""From a day's log to its state. The same entries always give the same state."""

from collections.abc import Callable, Iterator

from hedgeroute.app.day import order_events, plans, stop_events, vehicle_events
from hedgeroute.app.day.happening import Happening
from hedgeroute.app.day.opening import Opening, seconds
from hedgeroute.app.day.places import locations_in
from hedgeroute.app.day.relations import note_relations, related_orders
from hedgeroute.app.day.reopening import reopen_related
from hedgeroute.app.day.state import Day, Order
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.response import PlanResponse
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.translate.field_path import FieldPath

_EFFECTS: dict[str, Callable[[Happening], None]] = {
    "ordered": order_events.ordered,
    "changed": order_events.changed,
    "cancelled": order_events.cancelled,
    "assigned": order_events.assigned,
    "loaded": stop_events.loaded,
    "collected": stop_events.collected,
    "served": stop_events.served,
    "failed": stop_events.failed,
    "departed": vehicle_events.drove,
    "arrived": vehicle_events.drove,
    "position": vehicle_events.position,
    "delayed": vehicle_events.delayed,
    "breakdown": vehicle_events.breakdown,
    "vehicle_added": vehicle_events.vehicle_added,
    "vehicle_changed": vehicle_events.vehicle_changed,
}
_ROUTINE = {"departed", "arrived", "position", "loaded", "collected", "served"}
_NOWHERE = FieldPath()


def opened(document: Json) -> Day:
    """The day of an opening body that has been checked."""
    opening, customers = Opening(document), document.get("customers", [])
    day = Day(opening, latest=opening.opens)
    day.orders = {fields["id"]: Order(fields, opening.opens) for fields in customers}
    for order in day.orders.values():
        note_relations(day, order)
    counted = (document.get("forecast") or {}).get("calls_today")
    day.calls = len(customers) if counted is None else counted
    for vehicle in document["vehicles"]:
        vehicle_events.enlist(day, vehicle)
    day.coordinates = next(_coordinates([opening.terms, document["vehicles"], customers]), None)
    return day


def apply_event(draft: Day, event: Json, path: FieldPath = _NOWHERE) -> None:
    """Raises if the event cannot be true, and the draft is then of no more use."""
    draft.version, at = draft.version + 1, seconds(event["at"])
    _EFFECTS[event["type"]](Happening(draft, event, at, path))
    reopened = draft.has_relations and reopen_related(draft, _touched(draft, event), at)
    draft.latest, draft.before_plan = max(draft.latest, at), None
    draft.coordinates = draft.coordinates or next(_coordinates(event), None)
    order = draft.orders.get(event.get("customer", ""))
    is_off_plan = order and order.revision == draft.version and order.outcome != "served"
    if event["type"] not in _ROUTINE or is_off_plan or reopened:
        draft.news_version = draft.version


def _touched(day: Day, event: Json) -> list[str]:
    """The orders whose stops or relations the event may have changed."""
    if event["type"] in ("breakdown", "vehicle_added"):
        return related_orders(day)
    if event["type"] == "loaded":
        withdrawn = day.vehicles[event["vehicle"]].withdrawn
        return [name for entry in withdrawn for name in entry.leg.takes]
    name = event["order"]["id"] if event["type"] == "ordered" else event.get("customer")
    return [] if name is None else [name]


def apply_plan(draft: Day, plan: PlanResponse, basis: int) -> None:
    """The plan was made from the version `basis`."""
    before = draft.copy() if draft.version == basis else None
    draft.version += 1
    plans.commit(draft, plan, basis)
    draft.before_plan = before


def _coordinates(value: object) -> Iterator[Location]:
    return (location for _, location in locations_in(value) if location.keys() & {"x", "lat"})
