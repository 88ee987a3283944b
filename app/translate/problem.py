"""From a request to the solver's problem, checking what no single field can."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hedgeroute.app.schemas import request as wire
from hedgeroute.app.schemas.values import Time
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.forecast import to_forecast
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.app.translate.loads import Loads
from hedgeroute.app.translate.locations import Locations
from hedgeroute.app.translate.tariff import Tariff
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.problem import Break, Customer, Problem, Vehicle, Window
from hedgeroute.solver.model.risk import Uncertainty
from hedgeroute.solver.travel import Matrix, Place, Slowdown, StraightLine, Travel

_DEPOT, _TRAVEL = FieldPath(("depot",)), FieldPath(("travel",))


def to_options(options: wire.Options) -> Options:
    """The request's options as the solver's."""
    return Options(**dict(options))


def listed(customers: Sequence[wire.Customer]) -> list[tuple[FieldPath, wire.Customer]]:
    """Each customer with its path in the request."""
    return [(FieldPath(("customers", index)), customer) for index, customer in enumerate(customers)]


def to_problem(
    spec: wire.DaySpec,
    now: Time,
    customers: Sequence[tuple[FieldPath, wire.Customer]],
    now_path: str = "now",
) -> tuple[Problem, Units]:
    """The problem, and the units to answer in. Roads are fetched afterwards, if asked for."""
    clock = Clock(now, now_path)
    loads = Loads([vehicle.capacity for vehicle in spec.vehicles])
    units = Units(clock, loads, Locations(_matrix_size(spec.travel)), Tariff(spec))
    begins = clock.exact(now, FieldPath(("now",)))
    depot = units.locations.place(spec.depot.location, _DEPOT.at("location"))
    hours = clock.window(spec.depot.window, _DEPOT.at("window"))
    fleet = [
        (FieldPath(("vehicles", index)), vehicle) for index, vehicle in enumerate(spec.vehicles)
    ]
    _require_unique("vehicle", [(path, vehicle.id) for path, vehicle in fleet])
    _require_unique("customer", [(path, customer.id) for path, customer in customers])
    names = {vehicle.id for vehicle in spec.vehicles}
    vehicles = tuple(
        _vehicle(v, path.of("vehicle", v.id), units, depot, hours) for path, v in fleet
    )
    known = tuple(_customer(c, s.of("customer", c.id), units, hours, names) for s, c in customers)
    horizon = Horizon(
        now=math.ceil(begins),
        opens=min(hours[0], *(vehicle.available_at for vehicle in vehicles)),
        closes=max(hours[1], *(vehicle.shift_end for vehicle in vehicles)),
        depot_hours=hours,
    )
    forecast = to_forecast(spec.forecast, units, horizon) if spec.forecast else None
    problem = Problem(
        now=math.ceil(begins),
        interval=math.ceil(begins + spec.interval) - math.ceil(begins),
        customers=known,
        vehicles=vehicles,
        travel=_travel(spec.travel, units.locations),
        slowdown=_slowdown(spec.travel.slowdown, clock),
        forecast=forecast,
        uncertainty=Uncertainty(**dict(spec.uncertainty)),
    )
    return problem, units


def _require_unique(kind: str, ids: Sequence[tuple[FieldPath, str]]) -> None:
    seen: set[str] = set()
    for path, name in ids:
        if name in seen:
            raise path.at("id").wrong("duplicate_id", name, f"which an earlier {kind} already has")
        seen.add(name)


def _vehicle(
    vehicle: wire.Vehicle, path: FieldPath, units: Units, depot: Place, hours: Window
) -> Vehicle:
    clock, place_of, state = (
        units.clock,
        units.locations.place,
        vehicle.state or wire.VehicleState(),
    )
    start = depot if vehicle.start is None else place_of(vehicle.start, path.at("start"))
    end = depot if vehicle.end is None else place_of(vehicle.end, path.at("end"))
    free, shift_end = clock.window(vehicle.shift, path.at("shift")) if vehicle.shift else hours
    if state.available_at is not None:
        free = max(free, clock.not_before(state.available_at, path.at("state", "available_at")))
    place = end if state.status == "done" else start
    if state.location is not None:
        place = place_of(state.location, path.at("state", "location"))
    return Vehicle(
        id=vehicle.id,
        capacity=units.loads.capacity(vehicle.capacity, path.at("capacity")),
        load=units.loads.demand(state.load, path.at("state", "load")),
        place=place,
        available_at=free,
        end=end,
        shift_end=shift_end,
        status=state.status,
        skills=frozenset(vehicle.skills),
        breaks=tuple(b for b in _breaks(vehicle, path, clock) if b.id not in state.breaks_taken),
        planned=tuple(dict.fromkeys(state.planned)),
        **units.tariff.of_vehicle(vehicle),
    )


def _breaks(vehicle: wire.Vehicle, path: FieldPath, clock: Clock) -> list[Break]:
    pauses = [(path.at("breaks", index), pause) for index, pause in enumerate(vehicle.breaks)]
    _require_unique("break", [(own, pause.id) for own, pause in pauses])
    breaks = [
        Break(
            p.id, clock.window(p.window, own.of("break", p.id).at("window")), math.ceil(p.duration)
        )
        for own, p in pauses
    ]
    return sorted(breaks, key=lambda pause: (pause.window[1], pause.window[0]))


def _customer(
    customer: wire.Customer, path: FieldPath, units: Units, hours: Window, vehicles: set[str]
) -> Customer:
    if customer.vehicle is not None and customer.vehicle not in vehicles:
        raise path.at("vehicle").wrong(
            "unknown_vehicle", customer.vehicle, "which is no vehicle's id"
        )
    if customer.window and customer.windows:
        raise path.at("windows").wrong("conflict", customer.windows, "but window is given too")
    windows = [units.clock.window(customer.window, path.at("window"))] if customer.window else []
    for index, window in enumerate(customer.windows or ()):
        windows.append(units.clock.window(window, path.at("windows", index)))
    return Customer(
        id=customer.id,
        place=units.locations.place(customer.location, path.at("location"), is_customer=True),
        demand=units.loads.demand(customer.demand, path.at("demand")),
        service=math.ceil(customer.service),
        windows=_merged(windows or [hours]),
        promised=customer.promised,
        priority=customer.priority,
        vehicle=customer.vehicle,
        **units.tariff.of_order(customer.skills, customer.max_late, customer.costs)._asdict(),
    )


def _merged(windows: Sequence[Window]) -> tuple[Window, ...]:
    merged: list[Window] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(closes, merged[-1][1]))
        elif opens <= closes:
            merged.append((opens, closes))
    return tuple(merged)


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
