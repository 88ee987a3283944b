"""Refusing an event with which the day's plan request would be refused."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from hedgeroute.app.day import relations
from hedgeroute.app.day.cargo import Cargo
from hedgeroute.app.day.happening import Happening, merged, newest
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.order_events import is_moot
from hedgeroute.app.day.places import all_locations, locations_in
from hedgeroute.app.day.state import Day, Order
from hedgeroute.app.day.timeline import timeline
from hedgeroute.app.errors import RequestError, shown, some_of
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.roads.servers import Servers, roads_path, setting_for
from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.events import EVENT_TYPES
from hedgeroute.app.schemas.fleet import Vehicle
from hedgeroute.app.schemas.kept_days import DayOpening
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.schemas.values import HEAVIEST, Location, Time, as_written
from hedgeroute.app.translate.amounts import largest_amount
from hedgeroute.app.translate.depots import Depots
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.loads import Loads
from hedgeroute.app.translate.locations import Locations
from hedgeroute.app.translate.problem import to_customer, to_depots
from hedgeroute.app.translate.tariff import Tariff
from hedgeroute.app.translate.travel import locations_of, profiles_in_use
from hedgeroute.app.translate.units import Units
from hedgeroute.app.translate.values import require_values_in_metres
from hedgeroute.app.translate.vehicles import to_vehicle
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.model.cost import KM

_EARLIEST, _LATEST = 366 * DAY, 31 * DAY  # before the day opens, and after it closes
_LIGHT = HEAVIEST / 100_000  # a day has too few orders for such loads to add up to half of that


def read_event(document: Json, index: int) -> tuple[Json, FieldPath]:
    """One event of a batch, spelt as it is stored, and its place in the batch."""
    path, kind, name = FieldPath(("events", index)), document.get("type"), document.get("id")
    path = path.of("event", str(name)[:200]) if isinstance(name, str | int) else path
    if kind is None:
        raise path.at("type").missing("in every event")
    if not isinstance(kind, str) or kind not in EVENT_TYPES:
        raise path.at("type").wrong("invalid_value", kind, f"but must be {', '.join(EVENT_TYPES)}")
    event = as_written(validated(EVENT_TYPES[kind], document, path.steps, path.owner))
    # These may hold anything, until they are checked with the fields that they change.
    return event | {key: document[key] for key in ("changes", "retry") if key in event}, path


def require_on_clock(day: Day, time: Time, path: FieldPath) -> float:
    """In seconds. A time in the wrong unit or year would put the rest of the day after it."""
    opening = day.opening
    at = opening.clock.exact(time, path)
    if not opening.opens - _EARLIEST <= at <= opening.closes + _LATEST:
        opens = opening.clock.show(opening.opens)
        raise path.wrong("invalid_value", time, f"which is far from the day, that opens at {opens}")
    return at


def require_bounded_loads(day: Day, event: Json, path: FieldPath) -> None:
    """After the event. A report can overload a vehicle, but not beyond what a state can say."""
    order = day.orders.get(event.get("customer", ""))
    if order is None or max(map(largest_amount, (order.goods, order.pickup))) < _LIGHT:
        return
    for vehicle in day.vehicles_of(order):
        load = Cargo(day, vehicle, timeline(day, vehicle).legs).as_state()["load"]
        if largest_amount(load) > max(HEAVIEST / 2, largest_amount(vehicle.fields["capacity"])):
            rule = f"whose load would bring that of {vehicle.id!r} to {load}"
            raise path.at("customer").wrong("invalid_value", order.id, rule)


def require_sound_order(day: Day, fields: Json, path: FieldPath) -> None:
    """What one plan request cannot show: the day's geometry, and a circle through locked orders."""
    _require_degrees(day, fields, path)
    name, after = fields["id"], fields.get("after", ())
    firsts = relations.awaited_by(day, fields) if name in day.followers else []
    waiting = (
        o.id for o in relations.with_awaited(day, firsts) if name in o.fields.get("after", ())
    )
    if (last := name if name in after else next(waiting, None)) is not None:
        rule = f"which makes a circle, since {last!r} waits for {name!r}"
        raise path.at("after").wrong("circle", after, rule)


def _require_degrees(day: Day, fields: Json, path: FieldPath) -> None:
    for steps, location in locations_in(fields) if day.opening.options.geometry else ():
        if "lat" not in location:
            rule = "but options.geometry is true, which needs lat and lon"
            raise path.at(*steps).wrong("geometry_needs_degrees", location, rule)


def require_movable(event: Happening) -> None:
    """Refuse an assignment if the order, or one that must go with it, is bound elsewhere."""
    day = event.day
    if not day.has_relations or "vehicle" not in event.event or is_moot(event):
        return
    for order in relations.tied_to(day, event.order):
        for vehicles, bond in _bonds(event, order):
            if vehicles and event.vehicle.id not in vehicles:
                tie = f"{event.order.id!r} must go with {order.id!r}, and " * (
                    order is not event.order
                )
                raise event.refusal(
                    "wrong_vehicle", "vehicle", f"but {tie}{min(vehicles)!r} {bond}"
                )


def _bonds(event: Happening, order: Order) -> Iterator[tuple[set[str], str]]:
    """The vehicles from which it can no longer be taken, and why."""
    day, group = event.day, order.fields.get("group")
    if group is not None:
        yield relations.holders_of(day, group, is_reported=True), f"has begun the group {group!r}"
    for name in order.fields.get("after", ()):
        if name not in day.orders or day.orders[name].outcome:
            yield relations.finishers_of(day, name), f"has served {name!r}, which comes first"
    for vehicle in day.vehicles_of(order) if order is not event.order else ():
        time = max(event.at, day.planned_at, vehicle.progress_at)
        legs = [timed for timed in timeline(day, vehicle, time).legs if timed.is_over(time)]
        if any(
            t.leg.customer == order.id and t.leg.kind == "visit" and t.leg.finished_at is None
            for t in legs
        ):
            yield {vehicle.id}, f"should have served {order.id!r} by now"
        is_loaded = any(timed.leg.loads(order.id) for timed in legs)
        if not vehicle.is_done and (is_loaded or order.id in vehicle.first_state["on_board"]):
            yield {vehicle.id}, f"has the goods of {order.id!r} on board"


class Checker:
    """For the events of one day, while its fleet's fields stay as they are."""

    def __init__(self, day: Day) -> None:
        self.fleet_version = day.fleet_version
        fleet = [vehicle.fields for vehicle in day.vehicles.values()]
        self._spec = validated(DayOpening, day.opening.terms | {"vehicles": fleet})
        self._units = self._units_of(day, self._spec)
        self._depots, self._hours = to_depots(self._units)

    @staticmethod
    def _units_of(day: Day, spec: DayOpening) -> Units:
        loads = Loads([vehicle.capacity for vehicle in spec.vehicles])
        return Units(day.opening.clock, loads, locations_of(spec), Tariff(spec), Depots(spec))

    def checked(self, day: Day, event: Json, path: FieldPath, servers: Servers) -> Json:
        """The event, with any changes spelt as the fields that they replace."""
        happening = Happening(day, event, seconds(event["at"]), path)
        if "location" in event:
            _locations(day, self._units).place(event["location"], path.at("location"))
            _require_degrees(day, event, path)
        if event["type"] == "assigned":
            require_movable(happening)
        if "demand" in event:
            self._units.loads.demand(event["demand"], path.at("demand"))
        if "order" in event:
            self._order(day, event["order"], path.at("order"))
        if event["type"] == "vehicle_added":
            self._vehicle(day, event["vehicle"], path.at("vehicle"), servers)
        for key in event.keys() & {"changes", "retry"}:
            is_order = "customer" in event
            subject = happening.order if is_order else happening.vehicle
            fields = subject.fields
            for fixed in event[key].keys() & {"id", "state"}:
                if event[key][fixed] != fields.get(fixed):
                    rule = "but cannot be changed"
                    raise path.at(key, fixed).wrong("invalid_value", event[key][fixed], rule)
            check = self._order if is_order else partial(self._vehicle, servers=servers)
            unknown = event[key].keys() - (Customer if is_order else Vehicle).model_fields.keys()
            changed = dict.fromkeys(unknown) | merged(fields, event[key])  # a null hides no typo
            written = check(day, changed, path.at(key))
            changes = {name: written.get(name) for name in event[key]}
            fresh, _ = newest(changes, happening.at, subject.changed_at)
            if fresh != changes:  # later changes have come in first, and only the others count
                check(day, merged(fields, fresh), path.at(key))
            return event | {key: changes}
        return event

    def _order(self, day: Day, fields: Json, path: FieldPath) -> Json:
        path = path.of("customer", fields["id"])
        customer = validated(Customer, fields, path.steps, path.owner)
        units = replace(self._units, locations=_locations(day, self._units))
        to_customer(customer, path, units, self._hours, day.vehicles)
        is_small = customer.value is not None and 0 < customer.value < KM
        known = (order.fields.get("value", 0) for order in day.orders.values())
        values = chain([day.opening.highest_forecast_value], known)
        if is_small and units.tariff.counts_metres and not any(value >= KM for value in values):
            require_values_in_metres([(path, customer)], None)
        require_sound_order(day, written := as_written(customer), path)
        return written

    def _vehicle(self, day: Day, fields: Json, path: FieldPath, servers: Servers) -> Json:
        path = path.of("vehicle", fields["id"])
        vehicle = validated(Vehicle, fields, path.steps, path.owner)
        fleet = [*(other for other in self._spec.vehicles if other.id != vehicle.id), vehicle]
        had, has = _load_names(self._spec.vehicles), _load_names(fleet)
        if had - has or bool(had) != bool(has):  # orders and the forecast may use them
            rule = f"but the day's loads are {some_of(sorted(had)) or 'plain numbers'}"
            raise path.at("capacity").wrong("mixed_loads", vehicle.capacity, rule)
        if vehicle.profile not in day.opening.rulers:
            known = [*self._spec.travel.profiles]
            rule = (
                f"but travel.profiles {f'has only {some_of(known)}' if known else 'is not given'}"
            )
            raise path.at("profile").wrong("unknown_profile", vehicle.profile, rule)
        spec = self._spec.model_copy(update={"vehicles": fleet})
        units = self._units_of(day, spec)
        if vehicle.profile not in profiles_in_use(self._spec):
            _require_measurable(day, vehicle.profile, path.at("profile"), _locations(day, units))
            _require_roads(day, vehicle.profile, path.at("profile"), servers)
        units = replace(units, locations=_locations(day, units))
        to_vehicle(vehicle, path, units, self._depots, [*profiles_in_use(spec)])
        _require_degrees(day, written := as_written(vehicle), path)
        return written


def _require_measurable(
    day: Day, profile: str | None, path: FieldPath, locations: Locations
) -> None:
    """A profile that comes into use may have a smaller matrix than the others, or none."""
    for owner, location in all_locations(day):
        try:
            locations.place(location, path, needs_index=False)
        except RequestError as error:
            size = day.opening.rulers[profile].matrix_size
            lack = f"whose matrix has only {size} rows" if size else "which needs coordinates"
            rule = f"{lack}, but {owner} has the location {shown(location)}"
            raise path.wrong(error.errors[0]["code"], profile, rule) from None


def _require_roads(day: Day, profile: str | None, path: FieldPath, servers: Servers) -> None:
    if not day.opening.rulers[profile].is_on_roads:
        return
    if not servers.has(profile):
        rule = f"for which {roads_path(profile)} is true, but no OSRM server is set"
        raise path.wrong("roads_not_configured", profile, f"{rule} ({setting_for(profile)})")
    if "lat" not in (day.coordinates or {}):
        rule = f"for which {roads_path(profile)} is true, but roads need lat and lon"
        raise path.wrong("roads_need_degrees", profile, rule)


def _load_names(fleet: Iterable[Vehicle]) -> set[str]:
    capacities: Iterable[Any] = (vehicle.capacity for vehicle in fleet)
    return {name for capacity in capacities if isinstance(capacity, dict) for name in capacity}


def _locations(day: Day, units: Units) -> Locations:
    """A copy, so that a refused event does not settle the form of the day's coordinates."""
    locations = copy.copy(units.locations)
    if day.coordinates:
        origin = Location(lat=0, lon=0) if "lat" in day.coordinates else Location(x=0, y=0)
        locations.place(origin, FieldPath(), needs_index=False)
    return locations
