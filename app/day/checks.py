"""Refusing an event with which the day's plan request would be refused."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import Any

from hedgeroute.app.day.cargo import Cargo
from hedgeroute.app.day.happening import Happening, merged
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.state import Day
from hedgeroute.app.day.timeline import timeline
from hedgeroute.app.errors import some_of
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.events import EVENT_TYPES
from hedgeroute.app.schemas.fleet import Vehicle
from hedgeroute.app.schemas.kept_days import DayOpening
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.schemas.values import HEAVIEST, Time, as_written
from hedgeroute.app.translate.amounts import largest_amount
from hedgeroute.app.translate.depots import Depots
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.loads import Loads
from hedgeroute.app.translate.locations import Locations
from hedgeroute.app.translate.problem import to_customer, to_depots
from hedgeroute.app.translate.tariff import Tariff
from hedgeroute.app.translate.travel import profiles_in_use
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
        return Units(day.opening.clock, loads, _locations(day), Tariff(spec), Depots(spec))

    def checked(self, day: Day, event: Json, path: FieldPath) -> Json:
        """The event, with any changes spelt as the fields that they replace."""
        happening = Happening(day, event, seconds(event["at"]), path)
        if "location" in event:
            _locations(day).place(event["location"], path.at("location"))
        if "demand" in event:
            self._units.loads.demand(event["demand"], path.at("demand"))
        if "order" in event:
            self._order(day, event["order"], path.at("order"))
        if event["type"] == "vehicle_added":
            self._vehicle(day, event["vehicle"], path.at("vehicle"))
        for key in event.keys() & {"changes", "retry"}:
            is_order = "customer" in event
            fields = (happening.order if is_order else happening.vehicle).fields
            for fixed in event[key].keys() & {"id", "state"}:
                if event[key][fixed] != fields.get(fixed):
                    rule = "but cannot be changed"
                    raise path.at(key, fixed).wrong("invalid_value", event[key][fixed], rule)
            check = self._order if is_order else self._vehicle
            unknown = event[key].keys() - (Customer if is_order else Vehicle).model_fields.keys()
            changed = dict.fromkeys(unknown) | merged(fields, event[key])  # a null hides no typo
            written = check(day, changed, path.at(key))
            return event | {key: {name: written.get(name) for name in event[key]}}
        return event

    def _order(self, day: Day, fields: Json, path: FieldPath) -> Json:
        path = path.of("customer", fields["id"])
        customer = validated(Customer, fields, path.steps, path.owner)
        units = replace(self._units, locations=_locations(day))
        to_customer(customer, path, units, self._hours, day.vehicles)
        is_small = customer.value is not None and 0 < customer.value < KM
        known = (order.fields.get("value", 0) for order in day.orders.values())
        values = chain([day.opening.highest_forecast_value], known)
        if is_small and units.tariff.counts_metres and not any(value >= KM for value in values):
            require_values_in_metres([(path, customer)], None)
        return as_written(customer)

    def _vehicle(self, day: Day, fields: Json, path: FieldPath) -> Json:
        path = path.of("vehicle", fields["id"])
        vehicle = validated(Vehicle, fields, path.steps, path.owner)
        fleet = [*(other for other in self._spec.vehicles if other.id != vehicle.id), vehicle]
        had, has = _load_names(self._spec.vehicles), _load_names(fleet)
        if had - has or bool(had) != bool(has):  # orders and the forecast may use them
            rule = f"but the day's loads are {some_of(sorted(had)) or 'plain numbers'}"
            raise path.at("capacity").wrong("mixed_loads", vehicle.capacity, rule)
        spec = self._spec.model_copy(update={"vehicles": fleet})
        to_vehicle(vehicle, path, self._units_of(day, spec), self._depots, [*profiles_in_use(spec)])
        return as_written(vehicle)


def _load_names(fleet: Iterable[Vehicle]) -> set[str]:
    capacities: Iterable[Any] = (vehicle.capacity for vehicle in fleet)
    return {name for capacity in capacities if isinstance(capacity, dict) for name in capacity}


def _locations(day: Day) -> Locations:
    locations = Locations(day.opening.ruler.matrix_size)
    if day.coordinates:
        locations.place(day.coordinates, FieldPath(), needs_index=False)
    return locations
