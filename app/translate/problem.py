"""From a request to the solver's problem, checking what no single field can."""

import math
from collections.abc import Container, Sequence
from itertools import zip_longest

from hedgeroute.app.schemas import customers as asked
from hedgeroute.app.schemas import request as wire
from hedgeroute.app.schemas.values import Time
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.depots import Depots
from hedgeroute.app.translate.field_path import FieldPath, require_unique
from hedgeroute.app.translate.forecast import to_forecast
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.app.translate.loads import Loads
from hedgeroute.app.translate.relations import require_no_circle
from hedgeroute.app.translate.tariff import Tariff
from hedgeroute.app.translate.travel import locations_of, profiles_in_use, to_profiles
from hedgeroute.app.translate.units import Units
from hedgeroute.app.translate.values import require_values_in_metres
from hedgeroute.app.translate.vehicles import to_vehicle, with_goods
from hedgeroute.app.translate.windows import all_windows, merged
from hedgeroute.app.translate.work_done import with_stops_guessed
from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.orders import Customer, Depot, Site, Window
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.model.risk import Uncertainty


def to_options(options: wire.Options) -> Options:
    """The request's options as the solver's."""
    return Options(**options.model_dump(exclude={"geometry"}))


def listed(customers: Sequence[asked.Customer]) -> list[tuple[FieldPath, asked.Customer]]:
    """Each customer with its path in the request."""
    return [(FieldPath(("customers", index)), customer) for index, customer in enumerate(customers)]


def to_problem(
    spec: wire.DaySpec,
    now: Time,
    customers: Sequence[tuple[FieldPath, asked.Customer]],
    now_path: str = "now",
    reads_forecast: bool = True,
) -> tuple[Problem, Units]:
    """The problem, and the units to answer in. Roads are fetched afterwards, if asked for."""
    clock = Clock(now, now_path)
    loads = Loads([vehicle.capacity for vehicle in spec.vehicles])
    units = Units(clock, loads, locations_of(spec), Tariff(spec), Depots(spec))
    begins = clock.exact(now, FieldPath(("now",)))
    depots, hours = to_depots(units)
    fleet = [(FieldPath(("vehicles", at)), vehicle) for at, vehicle in enumerate(spec.vehicles)]
    require_unique("vehicle", [(path, vehicle.id) for path, vehicle in fleet])
    require_unique("customer", [(path, customer.id) for path, customer in customers])
    require_no_circle(customers)
    profiles = [*profiles_in_use(spec)]
    names = {vehicle.id for vehicle in spec.vehicles}
    fleet = [(path.of("vehicle", vehicle.id), vehicle) for path, vehicle in fleet]
    empty = [to_vehicle(vehicle, path, units, depots, profiles) for path, vehicle in fleet]
    if units.tariff.counts_metres:
        require_values_in_metres(customers, spec.forecast)
    known = tuple(to_customer(c, s.of("customer", c.id), units, hours, names) for s, c in customers)
    vehicles = with_goods(fleet, empty, {c.id: c for _, c in customers}, known)
    horizon = Horizon(
        now=math.ceil(begins),
        opens=min(hours[0], *(vehicle.state.available_at for vehicle in vehicles)),
        closes=max(hours[1], *(vehicle.spec.shift_end for vehicle in vehicles)),
        depot_hours=hours,
    )
    forecast = (
        to_forecast(spec.forecast, units, horizon) if spec.forecast and reads_forecast else None
    )
    problem = Problem(
        now=math.ceil(begins),
        interval=math.ceil(begins + spec.interval) - math.ceil(begins),
        customers=known,
        vehicles=vehicles,
        profiles=to_profiles(spec, units.locations, clock),
        forecast=forecast,
        uncertainty=Uncertainty(**dict(spec.uncertainty)),
        depots=depots,
        per_change=units.tariff.per_change,
        lists_edited=_lists_edited(spec),
        balance=units.tariff.balance,
        slot_width=spec.slot_width or 0,
        sums_priorities=spec.priorities == "summed",
    )
    return with_stops_guessed(problem, spec.vehicles), units


def _lists_edited(spec: wire.DaySpec) -> bool | None:
    """Only states that came back whole from a plan can show that."""
    states = [vehicle.state for vehicle in spec.vehicles if vehicle.state]
    if all(state.planned_count is None for state in states):
        return None
    return any(len(s.planned) != (s.planned_count or 0) for s in states)


def to_depots(units: Units) -> tuple[tuple[Depot, ...], Window]:
    """Also the working day, from when the first opens until the last closes."""
    depots = []
    for (path, depot), name in zip_longest(units.depots.listed, units.depots.ids):
        place = units.locations.place(depot.location, path.at("location"))
        hours = units.clock.window(depot.window, path.at("window"))
        depots.append(Depot(Site(place, math.ceil(depot.service), (hours,)), name))
    opens, closes = zip(*(depot.site.windows[0] for depot in depots), strict=True)
    return tuple(depots), (min(opens), max(closes))


def to_customer(
    customer: asked.Customer, path: FieldPath, units: Units, hours: Window, vehicles: Container[str]
) -> Customer:
    """One order, in a working day of these `hours`, and a fleet with these ids."""
    if customer.vehicle is not None and customer.vehicle not in vehicles:
        raise path.at("vehicle").wrong(
            "unknown_vehicle", customer.vehicle, "which is no vehicle's id"
        )
    dropoff, ready_at, depot = customer.dropoff, customer.ready_at, customer.depot
    return Customer(
        id=customer.id,
        site=_site(customer, path, units, hours),
        demand=units.loads.demand(customer.demand, path.at("demand")),
        promised=customer.promised,
        priority=customer.priority,
        value=customer.value,
        vehicle=customer.vehicle,
        group=customer.group,
        after=tuple(dict.fromkeys(customer.after)),
        depot=None if depot is None else units.depots.index(depot, path.at("depot")),
        slot_width=units.tariff.slot_width_of(customer),
        grace=units.tariff.grace_of(customer),
        delivery=units.loads.delivery(customer.delivery, dropoff is not None, path),
        ready_at=LONG_AGO
        if ready_at is None
        else units.clock.not_before(ready_at, path.at("ready_at")),
        dropoff=_site(dropoff, path.at("dropoff"), units, hours) if dropoff else None,
        dropoff_demand=units.loads.demand(dropoff.demand, path.at("dropoff", "demand"))
        if dropoff and dropoff.demand
        else (),
        **units.tariff.of_order(customer.skills, customer.max_late, customer.costs)._asdict(),
    )


def _site(
    stop: asked.Customer | asked.Dropoff, path: FieldPath, units: Units, hours: Window
) -> Site:
    windows = all_windows(stop.window, stop.windows, path, units.clock)
    place = units.locations.place(stop.location, path.at("location"), is_customer=True)
    setups, services = stop.setup_per_type, stop.service_per_type
    by_type = tuple(
        (kind, math.ceil(setups.get(kind, stop.setup)), math.ceil(services.get(kind, stop.service)))
        for kind in sorted({*setups, *services})
    )
    service, setup = math.ceil(stop.service), math.ceil(stop.setup)
    return Site(place, service, merged(windows or [hours]), setup, by_type)
