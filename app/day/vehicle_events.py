"""What happens to vehicles, apart from their stops."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from hedgeroute.app.day.happening import Happening, merged, newest
from hedgeroute.app.day.rerouting import as_empty_drive, reroute, unplanned_leg, withdraw
from hedgeroute.app.day.state import Day, Leg, Report, Rest, RoadTotals, Vehicle, Withdrawn
from hedgeroute.app.day.timeline import Timeline, place_at, timeline
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.translate.amounts import Totals, add_load, shown_load

_MOST_DELAYS = 1000  # of one vehicle; each view and plan walks through them all


def note_progress(event: Happening) -> Vehicle:
    """The vehicle that tells how far it has come, unless it had broken down by then."""
    vehicle = event.vehicle
    if vehicle.broke_at is not None and event.at > vehicle.broke_at:
        when = event.day.opening.clock.show(vehicle.broke_at)
        raise event.refusal("vehicle_done", "vehicle", f"which broke down at {when}")
    habits, latest = vehicle.habits | {event["type"]}, max(vehicle.progress_at, event.at)
    return event.day.change_vehicle(vehicle.id, habits=habits, progress_at=latest)


def drove(event: Happening) -> None:
    """A departure or an arrival. One that fits no drive may be about a stop that was dropped."""
    vehicle = note_progress(event)
    if not vehicle.legs_made and vehicle.first_state["status"] == "idle":
        raise event.refusal("not_committed", "vehicle", "which no plan has sent anywhere")
    drives = _with_report(vehicle.drives, Report(event["type"], event.at, vehicle.legs_made))
    event.day.change_vehicle(vehicle.id, drives=drives[-4 * (vehicle.legs_made + 1) :])


def delayed(event: Happening) -> None:
    """Delays add up, until a later arrival or finished stop shows what was really lost."""
    vehicle = event.vehicle
    delay = Report("delayed", event.at, vehicle.legs_made, event["seconds"])
    event.day.change_vehicle(vehicle.id, delays=_with_report(vehicle.delays, delay)[-_MOST_DELAYS:])


def _with_report(reports: tuple[Report, ...], report: Report) -> tuple[Report, ...]:
    rank = bisect_right(reports, report.at, key=attrgetter("at"))
    return (*reports[:rank], report, *reports[rank:])


def position(event: Happening) -> None:
    """Only the latest counts."""
    vehicle = event.vehicle
    if vehicle.position is None or event.at >= vehicle.position.at:
        report = Report("position", event.at, vehicle.legs_made, location=event["location"])
        event.day.change_vehicle(vehicle.id, position=report)


def breakdown(event: Happening) -> None:
    """Every unreported visit is open again. A second report only corrects the place."""
    day, vehicle = event.day, event.vehicle
    if vehicle.broke_at is not None and "location" not in event.event:
        return
    at = max(event.at, vehicle.progress_at) if vehicle.broke_at is None else vehicle.broke_at
    line, legs, withdrawn = timeline(day, vehicle, at), list[Leg](), list[Withdrawn]()
    for timed in line.legs:
        leg = timed.leg
        if leg.finished_at is not None or timed.is_over(at):
            is_unreported = leg.kind == "visit" and leg.finished_at is None
            legs.append(as_empty_drive(leg) if is_unreported else leg)
        elif leg.kind == "depot":
            withdrawn.append(Withdrawn(leg, at))
    place = event.event.get("location") or place_at(day.ruler_of(vehicle), line, at)
    wreck = replace(unplanned_leg(vehicle, "reposition", place, at), finished_at=at)
    reroute(day, vehicle.id, [*legs, wreck])
    day.change_vehicle(
        vehicle.id,
        broke_at=at,
        revision=day.version,
        withdrawn=(*vehicle.withdrawn, *withdrawn),
        rests=tuple(_rests_until(line, legs, wreck)),
        planned=(),
        pins=(),
        delays=(),
    )
    _reopen_orders(day, vehicle, at)


def _rests_until(line: Timeline, legs: Sequence[Leg], wreck: Leg) -> Iterator[Rest]:
    """Those that had begun. One on a leg that is gone now lies on the way to the wreck."""
    kept = {None, *(leg.number for leg in legs)}
    for rest, start, finish in (taken for taken in line.rests if taken.start < wreck.arrive):
        if rest.leg in kept or rest.part == "before":
            yield rest
        else:
            yield Rest(rest.id, start, min(finish, wreck.arrive), leg=wreck.number, part="during")


def _reopen_orders(day: Day, vehicle: Vehicle, at: float) -> None:
    planned = {stop for stop in vehicle.planned if isinstance(stop, str)}
    for order in [order for order in day.orders.values() if order.outcome is None]:
        if vehicle.id in (*order.vehicles[-1:], order.assigned) or order.id in planned:
            assigned = None if order.assigned == vehicle.id else order.assigned
            day.change_order(order.id, assigned=assigned, revision=day.version)
        elif vehicle.has_loaded(order.id):  # another was to fetch it, from where it no longer is
            withdraw(day, order.id, at)
            day.change_order(order.id, revision=day.version)


def vehicle_added(event: Happening) -> None:
    """It may come with a state, as in the opening body."""
    day, fields, path = event.day, event["vehicle"], event.path.at("vehicle")
    if fields["id"] in day.vehicles:
        raise path.at("id").wrong("duplicate_id", fields["id"], "which a vehicle already has")
    for rank, name in enumerate(fields.get("state", {}).get("on_board", ())):
        order = day.orders.get(name)
        if not order or not order.has_goods or order.outcome or day.carrier_of(order):
            rule = "which is no open order whose goods are still to load"
            raise path.at("state", "on_board", rank).wrong("not_goods", name, rule)
        day.change_order(name, revision=day.version)
    enlist(day, fields)
    day.fleet_version = day.version


def enlist(day: Day, given: Json) -> None:
    """Add a vehicle to the fleet. Its first `load` is kept without its goods and `bound_for`."""
    fields, state = merged(given, {"state": None}), given.get("state", {})
    on_board, loose = [*dict.fromkeys(state.get("on_board", ()))], Totals()
    add_load(loose, state.get("load", 0))
    start = fields.get("start") or day.opening.base_of(fields)["location"]
    shows_work = loose or on_board or state.get("location", start) != start
    for part in (*(day.orders[n].goods for n in on_board), *state.get("bound_for", {}).values()):
        add_load(loose, part, -1)
    load = shown_load({name: amount for name, amount in loose.items() if amount > 0}, ())
    first = {"status": "out" if shows_work else "idle", **state, "on_board": on_board, "load": load}
    planned = state.get("planned", [])
    pins = [
        s for s in planned[: state.get("pinned", 0)] if not isinstance(s, str) or s in day.orders
    ]
    day.vehicles[fields["id"]] = Vehicle(fields, first, planned=planned, pins=pins)
    for name in on_board:
        day.involve(name, fields["id"])


def vehicle_changed(event: Happening) -> None:
    """What is committed stays so. Later plans follow the new fields."""
    day, vehicle = event.day, event.vehicle
    changes, changed_at = newest(event["changes"], event.at, vehicle.changed_at)
    first = vehicle.first_state | ({"location": day.start_of(vehicle)} if vehicle.legs else {})
    fields = merged(vehicle.fields, changes)
    keeps_profile = fields.get("profile") == vehicle.fields.get("profile")
    day.change_vehicle(
        vehicle.id,
        fields=fields,
        on_roads=vehicle.on_roads if keeps_profile else RoadTotals(),
        first_state=first,
        changed_at=changed_at,
        revision=day.version,
    )
    day.fleet_version = day.version
