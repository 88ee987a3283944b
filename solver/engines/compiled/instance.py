"""From a scenario to the compiled search's arrays."""

import math

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import (
    BREAK,
    NEVER,
    NODE,
    PICKUPS,
    VEHICLE,
    Instance,
    Records,
    Risk,
)
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.model.cost import cost_to_use
from hedgeroute.solver.model.problem import UNLIMITED
from hedgeroute.solver.model.risk import RISK
from hedgeroute.solver.model.stops import Cargo
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.stops import NOBODY, Kind
from hedgeroute.solver.travel import NO_ROAD, Table, as_array
from hedgeroute.solver.travel.places import distinct, near_ones_together
from hedgeroute.solver.travel.slowdown import arrival

STRANDED = 4 * NO_ROAD  # the cost of leaving a vehicle without a legal way home


def build_instance(scenario: Scenario, share_places: bool = False) -> Instance:
    """The scenario as arrays. `share_places` keeps tables small where many stops share a place."""
    stops, vehicles = scenario.stops, scenario.vehicles
    table, place_of = _measure(scenario, share_places)
    inward = table if scenario.travel.metric else Table(*(legs.T.copy() for legs in table))
    windows = np.empty((len(place_of), *stops.windows.shape[1:]), dtype=np.int64)
    windows[: scenario.size] = stops.windows
    windows[: scenario.size, :, 1] += stops.max_late[:, None]
    windows[scenario.size :, :, 0] = scenario.now
    windows[scenario.size :, :, 1] = np.array([v.home_by for v in vehicles] * 2)[:, None]
    nodes = _nodes(scenario, place_of, windows)
    breaks = _breaks(scenario)
    fleet = _vehicles(scenario, table, place_of[scenario.size :].reshape(2, -1))
    if scenario.depot is not None:
        visits = np.full(fleet["depot_count"].sum(), scenario.depot)
        nodes = np.concatenate([nodes, nodes[visits]], dtype=NODE)
        windows = np.concatenate([windows, windows[visits]])
    cargo = np.zeros((len(vehicles), 2, stops.demand.shape[1]), dtype=np.int64)
    if scenario.mixed:
        cargo[:, PICKUPS] = [Cargo.of(vehicle).pickups for vehicle in vehicles]
    return Instance(
        nodes=nodes,
        vehicles=fleet,
        metres=table.metres,
        metres_in=inward.metres,
        seconds=table.seconds,
        seconds_in=inward.seconds,
        demand=np.ascontiguousarray(stops.demand),
        delivery=np.ascontiguousarray(stops.delivery),
        cargo=cargo,
        capacity=np.array([vehicle.room for vehicle in vehicles], dtype=np.int64),
        allowed=np.ascontiguousarray(stops.allowed),
        neighbours=np.empty(
            (scenario.size, min(scenario.size, SEARCH.neighbour_count)), dtype=np.uint32
        ),
        windows=windows,
        breaks=breaks,
        slowdown=np.array(scenario.slowdown, dtype=np.float64).reshape(-1, 3),
        risk=_risk(scenario, table, nodes, fleet),
        pace=scenario.travel.pace,
        timed=scenario.priced_times,
        prices_waiting=bool(stops.wait_rate.any()),
        complex_timing=bool(breaks.size or scenario.slowdown or windows.shape[1] > 1),
        metric=scenario.travel.metric,
        mixed=scenario.mixed,
        reloads=bool(fleet["reloads_left"].any()),
        has_pairs=bool(stops.partner.any()),
        depot=NOBODY if scenario.depot is None else scenario.depot,
        blind=False,
    )


def by_distance(instance: Instance) -> Instance:
    """The instance with the same rules, in which times and uncertain loads cost nothing."""
    vehicles = instance.vehicles.copy()
    vehicles["per_metre"], vehicles["per_second"] = 1, 0
    risk = instance.risk._replace(load_variance=0.0)
    return instance._replace(vehicles=vehicles, risk=risk, timed=False)


def _measure(scenario: Scenario, share: bool) -> tuple[Table, NDArray[np.int64]]:
    """The legs, and the place of each stop, start and end. An open end is no way from anywhere."""
    terminals = [v.place for v in scenario.vehicles] + [v.end for v in scenario.vehicles]
    ends = {place: index for index, place in enumerate(dict.fromkeys(filter(None, terminals)))}
    places, of_stop = scenario.stops.places, np.arange(scenario.size)
    if share:
        places, of_stop = distinct(places)
    elif scenario.size >= SEARCH.nearby_routes_from:  # a large table then misses the cache less
        order = near_ones_together(places)
        places, of_stop = places[order], np.argsort(order)
    of_terminal = [len(places) + (ends[own] if own else len(ends)) for own in terminals]
    table = scenario.travel.table(np.concatenate([places, as_array(ends)]))
    if None in terminals:
        table = Table(*(np.pad(legs, (0, 1)) for legs in table))
    return table, np.append(of_stop, of_terminal)


def _nodes(scenario: Scenario, place_of: NDArray[np.int64], windows: NDArray[np.int64]) -> Records:
    stops, nodes = scenario.stops, np.zeros(len(place_of), NODE)
    nodes["place"], nodes["release"], nodes["depart_by"] = place_of, scenario.now, NEVER
    nodes["opens"], nodes["closes"] = windows[:, 0, 0], windows[:, -1, 1]
    nodes["due"], nodes["waits_from"] = nodes["closes"], np.maximum(nodes["opens"], scenario.now)
    nodes["partner"] = nodes["carrier"] = NOBODY
    own, ends = nodes[: scenario.size], nodes[-len(scenario.vehicles) :]
    own["due"] -= stops.max_late
    own["late_rate"], own["wait_rate"] = stops.late_rate, stops.wait_rate
    ends["due"] = [min(v.shift_end, v.duration_ends) for v in scenario.vehicles]
    ends["late_rate"] = scenario.unit.per_second([v.overtime_per_hour for v in scenario.vehicles])
    own["kind"], own["service"], own["release"] = stops.kind, stops.service, stops.release
    servable = stops.allowed.any(axis=1)  # the others take no part
    own["priority_weight"] = stops.priority_weight * servable
    missed = scenario.penalty * (stops.sampled & (stops.kind != Kind.COLLECT))
    own["penalty"] = np.where(stops.is_valued, stops.value, missed)
    if scenario.mixed:
        own["partner"] = np.where(stops.partner, np.arange(scenario.size) + stops.partner, NOBODY)
        own["carrier"], own["load_by"] = stops.carrier, NEVER
        own["ready_at"] = np.maximum(stops.ready_at, stops.release)
    if scenario.depot is not None:
        depot = nodes[scenario.depot]
        depot["ready_at"], depot["load_by"] = depot["opens"], depot["closes"]
    return nodes


def _vehicles(scenario: Scenario, table: Table, terminals: NDArray[np.int64]) -> Records:
    fleet, unit = scenario.vehicles, scenario.unit
    vehicles = np.zeros(len(fleet), VEHICLE)
    vehicles["start"], vehicles["end"] = scenario.size + np.arange(2 * len(fleet)).reshape(2, -1)
    vehicles["ready"] = [vehicle.available_at for vehicle in fleet]
    vehicles["vehicle_class"] = scenario.vehicle_class
    vehicles["breaks"] = [len(vehicle.breaks) for vehicle in fleet]
    vehicles["is_out"] = [vehicle.status == "out" for vehicle in fleet]
    vehicles["stays_until"] = scenario.now
    vehicles["fixed_cost"] = unit.amount([cost_to_use(vehicle) for vehicle in fleet])
    vehicles["per_metre"] = unit.per_metre([vehicle.per_km for vehicle in fleet])
    vehicles["per_second"] = unit.per_second([vehicle.per_hour for vehicle in fleet])
    paid = vehicles["per_second"] > 0
    vehicles["margin_spreads"] = np.where(paid, RISK.margin_spreads, RISK.unpaid_margin_spreads)
    vehicles["ready_variance"] = np.square(scenario.ready_spreads)
    vehicles["speed_factor"] = [vehicle.speed_factor for vehicle in fleet]
    _set_limits(scenario, vehicles)
    for index, seconds in enumerate(table.seconds[terminals[0], terminals[1]].tolist()):
        if (vehicle := fleet[index]).status == "out":
            home = arrival(scenario.slowdown, vehicle.available_at, vehicle.drive_seconds(seconds))
            if home > min(vehicle.home_by, vehicle.duration_ends) or seconds >= NO_ROAD:
                vehicles["stranded_cost"][index] = STRANDED
    return vehicles


def _set_limits(scenario: Scenario, vehicles: Records) -> None:
    fleet = scenario.vehicles
    vehicles["max_duration"] = vehicles["duration_ends"] = UNLIMITED
    if not scenario.mixed:
        return
    for limit in ("reloads_left", "stops_left", "metres_left"):
        vehicles[limit] = [max(getattr(vehicle, limit), 0) for vehicle in fleet]
    # Past its distance, a vehicle may not even serve a stop that adds none.
    vehicles["stops_left"] *= [vehicle.metres_left >= 0 for vehicle in fleet]
    vehicles["away"] = [vehicle.away for vehicle in fleet]
    vehicles["duration_ends"] = [vehicle.duration_ends for vehicle in fleet]
    vehicles["max_duration"] = [UNLIMITED if v.status == "out" else v.max_duration for v in fleet]
    if scenario.depot is not None:
        reloads = np.minimum(vehicles["reloads_left"], min(scenario.size, SEARCH.most_reloads))
        vehicles["depot_count"] = reloads + 1 - vehicles["away"]
    earlier = np.cumsum(vehicles["depot_count"]) - vehicles["depot_count"]
    vehicles["first_depot"] = scenario.size + 2 * len(fleet) + earlier


def _risk(scenario: Scenario, table: Table, nodes: Records, vehicles: Records) -> Risk:
    drive, service, day, load = (float(spread) ** 2 for spread in scenario.uncertainty)
    overflow_cost = usual_variance = 0.0
    if scenario.size and any(scenario.uncertainty):
        base = vehicles["end" if scenario.vehicles[-1].end else "start"][-1]
        from_home = (nodes["place"][base], nodes["place"][: scenario.size])
        metres, seconds = (float(np.mean(legs[from_home] % NO_ROAD)) for legs in table)
        trips = 2 * (vehicles["per_metre"] * metres + vehicles["per_second"] * seconds)
        start = scenario.unit.amount(min(vehicle.fixed_cost for vehicle in scenario.vehicles))
        overflow_cost = RISK.overflow_share * float(trips.min() + start)
        # Stops that are scattered over a town lie about this far from their neighbours.
        usual_drive = 2 * seconds / math.sqrt(scenario.size)
        usual_service = float(np.mean(scenario.stops.service))
        usual_variance = service * usual_service**2 + (drive + day) * usual_drive**2
    return Risk(
        drive_variance=drive,
        service_variance=service,
        day_variance=day,
        load_variance=load,
        lag_spreads=float(RISK.lag_spreads),
        fading=1 / RISK.memory_seconds,
        overflow_cost=overflow_cost,
        usual_spread=math.sqrt(RISK.usual_steps * usual_variance),
        tail_weight=float(RISK.tail_weight),
    )


def _breaks(scenario: Scenario) -> Records:
    most = max(len(vehicle.breaks) for vehicle in scenario.vehicles)
    breaks = np.zeros((len(scenario.vehicles), most), BREAK)
    for index, vehicle in enumerate(scenario.vehicles):
        for taken, pause in enumerate(vehicle.breaks):
            breaks[index, taken] = (*pause.window, pause.duration)
    return breaks
