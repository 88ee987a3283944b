"""From a request to the solver's problem, checking what no single field can."""

import math
from collections.abc import Container, Sequence
from itertools import pairwise, zip_longest

import numpy as np

from hedgeroute.app.schemas import customers as asked
from hedgeroute.app.schemas import request as wire
from hedgeroute.app.schemas.values import Time
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.depots import Depots
from hedgeroute.app.translate.field_path import FieldPath, require_unique
from hedgeroute.app.translate.forecast import to_forecast
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.app.translate.loads import Loads
from hedgeroute.app.translate.locations import Locations
from hedgeroute.app.translate.tariff import Tariff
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
from hedgeroute.solver.travel import Matrix, Slowdown, StraightLine, Travel

_TRAVEL = FieldPath(("travel",))


def to_options(options: wire.Options) -> Options:
    """The request's options as the solver's."""
    return Options(**dict(options))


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
    units = Units(clock, loads, Locations(_matrix_size(spec.travel)), Tariff(spec), Depots(spec))
    begins = clock.exact(now, FieldPath(("now",)))
    depots, hours = to_depots(units)
    fleet = [(FieldPath(("vehicles", at)), vehicle) for at, vehicle in enumerate(spec.vehicles)]
    require_unique("vehicle", [(path, vehicle.id) for path, vehicle in fleet])
    require_unique("customer", [(path, customer.id) for path, customer in customers])
    names = {vehicle.id for vehicle in spec.vehicles}
    fleet = [(path.of("vehicle", vehicle.id), vehicle) for path, vehicle in fleet]
    empty = [to_vehicle(vehicle, path, units, depots) for path, vehicle in fleet]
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
        travel=_travel(spec.travel, units.locations),
        slowdown=_slowdown(spec.travel.slowdown, clock),
        forecast=forecast,
        uncertainty=Uncertainty(**dict(spec.uncertainty)),
        depots=depots,
        per_change=units.tariff.per_change,
        lists_edited=_lists_edited(spec),
        balance=units.tariff.balance,
        slot_width=spec.slot_width or 0,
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
    return Site(place, math.ceil(stop.service), merged(windows or [hours]), math.ceil(stop.setup))


def _matrix_size(travel: wire.Travel) -> int:
    if travel.matrix is None:
        return 0
    if travel.roads:
        raise _TRAVEL.at("roads").wrong("conflict", True, "but travel.matrix is given too")
    size = len(travel.matrix.distances)
    for name, rows in travel.matrix:
        path = _TRAVEL.at("matrix", name)
        if len(rows) != size:
            raise path.wrong(
                "matrix_shape", rows, f"with {len(rows)} rows, but distances has {size}"
            )
        for index, row in enumerate(rows):
            if len(row) != size:
                rule = f"of length {len(row)}, but the matrix has {size} rows and must be square"
                raise path.at(index).wrong("matrix_shape", row, rule)
    return size


def _travel(travel: wire.Travel, locations: Locations) -> Travel:
    if travel.matrix is None:
        return StraightLine(travel.speed_kmh, locations.geographic)
    metres, seconds = (np.array(rows, dtype=np.float64) for _, rows in travel.matrix)
    for legs in (metres, seconds):  # staying put needs no road
        np.fill_diagonal(legs, np.nan_to_num(legs.diagonal()))
    return Matrix.rounded(metres, seconds, locations.anchors, locations.geographic)


def _slowdown(spans: Sequence[wire.Slowdown], clock: Clock) -> Slowdown:
    paths = [_TRAVEL.at("slowdown", index, "between") for index in range(len(spans))]
    timed = sorted((*clock.span(s.between, paths[i]), s.factor, i) for i, s in enumerate(spans))
    timed = [span for span in timed if span[0] < span[1]]
    for earlier, later in pairwise(timed):
        if later[0] < earlier[1]:
            rule = f"which overlaps travel.slowdown[{earlier[3]}]"
            raise paths[later[3]].wrong("overlap", spans[later[3]].between, rule)
    return tuple((begins, ends, factor) for begins, ends, factor, _ in timed if factor > 1)
