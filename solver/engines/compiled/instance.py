"""From a scenario to the tables and numbers that the compiled search reads."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Floats, Integers
from hedgeroute.solver.forecast import ANY_DEPOT
from hedgeroute.solver.model import UNLIMITED, Window
from hedgeroute.solver.model.cost import cost_to_use
from hedgeroute.solver.scenarios import Kind, Scenario, Steering
from hedgeroute.solver.travel import NO_ROAD, Slowdown, as_array
from hedgeroute.solver.travel.places import NO_INDEX, UNKNOWN
from hedgeroute.solver.travel.slowdown import arrival
from .break_tables import break_tables
from .layout import NEVER, NODE, NONE, RUSH, SPAN, STAY, VEHICLE
from .leg_tables import LegTables, leg_tables
from .relation_tables import relation_tables

Records = Any  # a structured array

_STRANDED = 4 * NO_ROAD  # the cost of leaving a vehicle without a legal way home
# A paid vehicle that could start later sets off so many spreads before it must. An unpaid one keeps
# a wider margin at every wait, since that costs it no hours.
_MARGIN_SPREADS, _UNPAID_MARGIN_SPREADS = 2.0, 4.0
# What a load that may not fit counts as, in round trips with a fresh vehicle. Loads come to light
# one by one, so most overflows are seen in time, and cost only a detour.
_OVERFLOW_SHARE = 0.25
_USUAL_STEPS = 10  # an insertion is judged as if so many drives and services built up its spread
# From so many stops, an insertion first tries the routes of so many nearest ones. Routes with goods
# or limits take longer to try.
_NEARBY_PICKUPS, _NEARBY_OTHERS = (300, 40), (120, 20)
_AS_IN_THE_SCENARIO = ("kind", "depot", "carrier", "listed_on", "setup", "service", "release")


@dataclass(frozen=True, eq=False)
class Instance:
    """A search may be given other nodes and vehicles, such as under locks. The `rest` stays."""

    nodes: Records
    vehicles: Records
    rest: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.rest[name]

    def with_fields(self, **fields: Any) -> "Instance":
        """With other values for some of the rest."""
        return replace(self, rest={**self.rest, **fields})

    def with_window(self, scenario: Scenario, stop: int, window: Window) -> "Instance":
        """The stop has that window alone. This is far quicker than building another instance."""
        nodes, (opens, due) = copied(self.nodes), window
        node = nodes[stop]
        node["opens"], node["waits_from"], node["window_count"] = opens, max(opens, scenario.now), 1
        node["due"], node["closes"] = due, due + scenario.stops.max_late[stop]
        return replace(self, nodes=nodes)

    def by_distance(self) -> "Instance":
        """With the same rules, but nothing else has a price."""
        vehicles = copied(self.vehicles)
        vehicles["per_length"], vehicles["per_second"], vehicles["per_second_of_stay"] = 1, 0, 0
        unpriced = {"load_variance": 0.0, "timed": False, **Steering()._asdict()}
        return replace(self, vehicles=vehicles).with_fields(**unpriced)


def copied(records: Records) -> Records:
    """A copy that is far quicker than NumPy's own, which goes field by field."""
    return records.view(np.uint8).copy().view(records.dtype)


def build_instance(scenario: Scenario, share_places: bool = False) -> Instance:
    """`share_places` keeps the tables of legs small where many stops share a place."""
    stops, fleet = scenario.stops, scenario.vehicles
    # A large table misses the cache less if near places lie together.
    legs = leg_tables(scenario, share_places, keeps_order=scenario.size < _NEARBY_PICKUPS[0])
    windows = np.zeros(stops.windows.shape[:2], SPAN)
    windows["opens"] = stops.windows[:, :, 0]
    windows["closes"] = stops.windows[:, :, 1] + stops.max_late[:, None]
    nodes, vehicles = _nodes(scenario, legs.place_of, windows), _vehicles(scenario, legs)
    stays = _stays(scenario, nodes, vehicles)
    nearby = _NEARBY_PICKUPS if scenario.pickups_only else _NEARBY_OTHERS
    rest = {
        "now": scenario.now,
        "boundary": scenario.boundary,
        "stop_count": scenario.size,
        **dict(zip(("nearby_from", "nearby_reach"), nearby, strict=True)),
        "timed": scenario.priced_times,
        "prices_waiting": stops.wait_rate.any(),
        "has_setup": stays["setup"].any(),
        "has_types": stays.shape[1] > 1,
        "stays": stays,
        "metric": scenario.metric,
        "uses_depots": scenario.uses_depots,
        "pickups_only": scenario.pickups_only,
        "reloads": vehicles["reloads_left"].any(),
        "blind": False,
        **scenario.steering._asdict(),
        **legs.tables,
        **rush_hours([scenario.profiles[vehicle.spec.profile].slowdown for vehicle in fleet]),
        **break_tables(scenario, vehicles, windows),
        **relation_tables(scenario, nodes),
        "barred": np.ascontiguousarray(stops.barred),
        "demand": np.ascontiguousarray(stops.demand),
        "delivery": np.ascontiguousarray(stops.delivery),
        "room": np.array([vehicle.room for vehicle in fleet], dtype=np.int64),
        **_depots(scenario),
        **_risk(scenario, legs, nodes, vehicles),
    }
    return Instance(nodes, vehicles, rest)


def rush_hours(of_vehicles: Sequence[Slowdown]) -> dict[str, Any]:
    """Each one's spans, and when the first of all begins and the last ends."""
    width, spans = max(map(len, of_vehicles)), [span for own in of_vehicles for span in own]
    table = np.zeros((len(of_vehicles), width), RUSH)
    table[:] = (NEVER, NEVER, 1)  # as padding
    for line, own in zip(table, of_vehicles if spans else (), strict=False):
        line[: len(own)] = [*own]
    begins = math.floor(min((span[0] for span in spans), default=NEVER))
    ends = math.ceil(max((span[1] for span in spans), default=-NEVER))
    return {"slowdown": table, "rush_begins": begins, "rush_ends": ends}


def _stays(scenario: Scenario, nodes: Records, vehicles: Records) -> Records:
    """For each node and type of vehicle. A node's own figures become the least of them."""
    specs = (vehicle.spec for vehicle in scenario.vehicles)
    types = [*dict.fromkeys(spec.type if scenario.typed_sites else None for spec in specs)]
    stays = np.zeros((len(nodes), len(types)), STAY)
    stays["setup"], stays["service"] = nodes["setup"][:, None], nodes["service"][:, None]
    if scenario.typed_sites:
        vehicles["type"] = [types.index(vehicle.spec.type) for vehicle in scenario.vehicles]
        for stop, site in scenario.typed_sites.items():
            stays[stop] = [*map(site.stay_of, types)]
        nodes["setup"], nodes["service"] = stays["setup"].min(1), stays["service"].min(1)
    return stays


def _nodes(scenario: Scenario, place_of: Integers, windows: Records) -> Records:
    stops, fleet, size = scenario.stops, scenario.vehicles, scenario.size
    nodes = np.zeros(len(place_of), NODE)
    nodes["stop"], nodes["place"], nodes["depart_by"] = np.arange(len(nodes)), place_of, UNLIMITED
    nodes["opens"] = nodes["release"] = scenario.now
    nodes["closes"] = nodes["due"] = nodes["load_by"] = UNLIMITED
    nodes["partner"] = nodes["carrier"] = nodes["only_vehicle"] = nodes["listed_on"] = NONE
    known, ends = nodes[:size], nodes[-len(fleet) :]
    for name in (*_AS_IN_THE_SCENARIO, "late_rate", "wait_rate"):
        known[name] = getattr(stops, name)
    known["opens"], known["closes"] = windows["opens"][:, 0], windows["closes"][:, -1]
    known["window_count"] = 1 + np.count_nonzero(np.diff(windows["opens"]), axis=1)
    known["due"] = known["closes"] - stops.max_late
    known["waits_from"] = np.maximum(known["opens"], scenario.now)
    known["ready_at"] = np.maximum(stops.ready_at, stops.release)
    known["partner"] = np.where(stops.partner, np.arange(size) + stops.partner, NONE)
    known["has_pickup"] = stops.demand.any(axis=1) & (stops.kind != Kind.COLLECT)
    known["priority_weight"] = stops.priority_weight * ~stops.barred.all(axis=1)
    missed = scenario.penalty * (stops.sampled & (stops.kind != Kind.COLLECT))
    known["penalty"] = np.where(stops.is_valued, stops.value, missed)
    ends["closes"] = [min(vehicle.home_by, vehicle.duration_ends) for vehicle in fleet]
    ends["due"] = [min(vehicle.spec.shift_end, vehicle.duration_ends) for vehicle in fleet]
    ends["late_rate"] = scenario.unit.per_second([v.spec.overtime_per_hour for v in fleet])
    _set_doors(scenario, nodes)
    return nodes


def _set_doors(scenario: Scenario, nodes: Records) -> None:
    """NaN equals nothing, so it stands for what is not known, or is no customer's door."""
    fleet, stops = scenario.vehicles, scenario.stops
    standing = as_array(vehicle.state.place for vehicle in fleet)
    doors = np.concatenate([stops.doors, standing, standing])
    at_door = [vehicle.state.at_door for vehicle in fleet]
    doors[~np.concatenate([stops.kind < Kind.DEPOT, at_door, [False] * len(fleet)])] = np.nan
    doors[doors[:, 0] == UNKNOWN, :2] = np.nan
    doors[doors[:, 2] == NO_INDEX, 2] = np.nan
    nodes["door_x"], nodes["door_y"], nodes["door_row"] = doors.T


def _vehicles(scenario: Scenario, legs: LegTables) -> Records:
    fleet, unit = scenario.vehicles, scenario.unit
    vehicles, specs = np.zeros(len(fleet), VEHICLE), [vehicle.spec for vehicle in fleet]
    vehicles["start"], vehicles["end"] = scenario.size + np.arange(2 * len(fleet)).reshape(2, -1)
    for name in ("is_out", "reloads_left", "stops_left", "metres_left", "home_by", "duration_ends"):
        vehicles[name] = [getattr(vehicle, name) for vehicle in fleet]
    vehicles["ready"] = [vehicle.state.available_at for vehicle in fleet]
    vehicles["stops_made"] = [vehicle.state.stops_made for vehicle in fleet]
    vehicles["seconds_out"] = [vehicle.state.seconds_out for vehicle in fleet]
    vehicles["away"] = [vehicle.state.away for vehicle in fleet]
    vehicles["driving_left"] = [vehicle.driving_left for vehicle in fleet]
    for name, values in legs.of_vehicles.items():
        vehicles[name] = values
    limits_metres = (vehicles["metres_left"] < UNLIMITED // 2) > vehicles["counts_metres"]
    vehicles["checks_totals"] = limits_metres | (vehicles["driving_left"] < UNLIMITED // 2)
    vehicles["lot_count"] = [len(vehicle.state.cargo.pickups) for vehicle in fleet]
    vehicles["first_lot"] = np.cumsum(vehicles["lot_count"]) - vehicles["lot_count"]
    vehicles["depot_count"] = [len(spec.depots) for spec in specs]
    vehicles["max_duration"] = [spec.max_duration for spec in specs]
    vehicles["speed_factor"] = [spec.speed_factor for spec in specs]
    vehicles["fixed_cost"] = unit.amount([cost_to_use(vehicle) for vehicle in fleet])
    vehicles["per_second_of_stay"] = unit.per_second([spec.per_service_hour for spec in specs])
    vehicles["per_second"] = unit.per_second([spec.per_hour for spec in specs])
    is_paid = vehicles["per_second"] > 0
    vehicles["margin_spreads"] = np.where(is_paid, _MARGIN_SPREADS, _UNPAID_MARGIN_SPREADS)
    vehicles["ready_variance"] = np.square(scenario.ready_spreads)
    vehicles["vehicle_class"] = scenario.vehicle_class
    vehicles["stays_until"], vehicles["closed_after"] = scenario.now, UNLIMITED
    for index in np.flatnonzero(vehicles["is_out"]).tolist():
        vehicle, (start, end) = fleet[index], legs.place_of[scenario.size + index :: len(fleet)]
        seconds = legs.tables["seconds"][vehicles["first_row"][index] + start, end]
        drive, spec = vehicle.drive_seconds(int(seconds)), vehicle.spec
        home = arrival(scenario.profiles[spec.profile].slowdown, vehicle.state.available_at, drive)
        cannot_rest = any(drive > b.limit and not b.mid_drive for b in spec.recurring_breaks)
        if home > min(vehicle.home_by, vehicle.duration_ends) or drive >= NO_ROAD or cannot_rest:
            vehicles["stranded_cost"][index] = _STRANDED
    return vehicles


def _depots(scenario: Scenario) -> dict[str, Any]:
    """Each vehicle's own, what it has on board for them, and which pickups come off at its end."""
    fleet, named = scenario.vehicles, np.unique(scenario.stops.depot[scenario.stops.is_order])
    usable = np.zeros((len(fleet), max(len(v.spec.depots) for v in fleet)), np.int32)
    at_home: NDArray[np.int32] = np.zeros((len(fleet), 1 + len(scenario.depots)), np.int32)
    for index, (vehicle, depots) in enumerate(zip(fleet, scenario.unloads_at_home, strict=True)):
        usable[index, : len(vehicle.spec.depots)] = vehicle.spec.depots
        at_home[index, [0 if at is None else at + 1 for at in depots]] = True
    lots = [lot for vehicle in fleet for lot in vehicle.state.cargo.pickups]
    lot_depots = np.array([ANY_DEPOT if at is None else at for at, _ in lots], dtype=np.int64)
    width = len(fleet[0].spec.capacity)
    return {
        "depots": usable + scenario.depots.start,
        "off_at_home": at_home,
        "must_unload": not at_home[:, 1 + np.append(named, lot_depots)].all(),
        "lot_depots": lot_depots,
        "lots": np.array([load for _, load in lots], dtype=np.int64).reshape(-1, width),
    }


def _risk(
    scenario: Scenario, legs: LegTables, nodes: Records, vehicles: Records
) -> dict[str, float]:
    drive, service, day, load = (float(spread) ** 2 for spread in scenario.uncertainty)
    overflow_cost = usual_variance = 0.0
    stops = nodes[: scenario.size][scenario.stops.kind < Kind.DEPOT]
    if len(stops) and any(scenario.uncertainty):
        home = vehicles["end" if scenario.vehicles[-1].spec.end else "start"][-1]

        def mean_from_home(table: str, first_rows: str) -> Floats:
            rows, kind = np.unique(vehicles[first_rows], return_inverse=True)
            lines = legs.tables[table][rows + nodes["place"][home]][:, stops["place"]]
            return np.asarray((lines % NO_ROAD).mean(axis=1)[kind])

        length = mean_from_home("lengths", "first_length_row")
        seconds = mean_from_home("seconds", "first_row")
        trips = 2 * (vehicles["per_length"] * length + vehicles["per_second"] * seconds)
        start = scenario.unit.amount(min(v.spec.fixed_cost for v in scenario.vehicles))
        overflow_cost = _OVERFLOW_SHARE * float(trips.min() + start)
        # Stops that are scattered over a town lie about this far from their neighbours.
        usual_drive = 2 * float(seconds.max()) / math.sqrt(len(stops))
        usual_stay = float(np.mean(stops["setup"] + stops["service"]))
        usual_variance = service * usual_stay**2 + (drive + day) * usual_drive**2
    return {
        "drive_variance": drive,
        "service_variance": service,
        "day_variance": day,
        "load_variance": load,
        "overflow_cost": overflow_cost,
        "usual_spread": math.sqrt(_USUAL_STEPS * usual_variance),
    }
