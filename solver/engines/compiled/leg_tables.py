"""A scenario's tables of legs, in the blocks that `legs.py` reads."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Floats, Integers
from hedgeroute.solver.scenarios import Scenario
from hedgeroute.solver.travel import NO_ROAD, Places, Table, as_array
from hedgeroute.solver.travel.places import distinct, near_ones_together

_Legs = NDArray[np.int32]

_LONGEST_BLEND = 2**26  # far below `NO_ROAD`, and yet exact to eight digits


class LegTables(NamedTuple):
    """With the place of each stop, start and end, and the vehicles' fields that lead into them."""

    tables: dict[str, _Legs]
    place_of: Integers
    of_vehicles: dict[str, Sequence[Any]]


def leg_tables(scenario: Scenario, shares_places: bool, keeps_order: bool) -> LegTables:
    """An open end is no way from anywhere."""
    places, place_of, padding = _places(scenario, shares_places, keeps_order)
    travels, fleet = [profile.travel for profile in scenario.profiles], scenario.vehicles
    tables = [Table(*(_padded(legs, padding) for legs in t.table(places))) for t in travels]
    tolls = [travel.tolls_between(places) if travel.usual_toll else None for travel in travels]
    tolls = [None if t is None else _padded(t / scenario.unit.size, padding) for t in tolls]
    specs, size = [vehicle.spec for vehicle in fleet], len(places) + padding
    per_metre = scenario.unit.per_metre([spec.per_km for spec in specs]).tolist()
    per_second = scenario.unit.per_second([s.per_driving_hour / s.speed_factor for s in specs])
    blocks: dict[tuple[int, float, float], tuple[_Legs, float]] = {}
    first_rows, rates, paces, in_metres = [], [], [], []
    for spec, metre, second in zip(specs, per_metre, per_second.tolist(), strict=True):
        table, toll = tables[spec.profile], tolls[spec.profile]
        scale = 1.0 if toll is not None else max(metre, second)  # alike if their ratio is
        key = (spec.profile, metre / scale, second / scale) if scale else (spec.profile, 1.0, 0.0)
        if key not in blocks:
            blocks[key] = _lengths(table, toll, key[1], key[2])
        lengths, price = blocks[key]
        first_rows.append(size * [*blocks].index(key))
        rates.append(scale * price)
        in_metres.append(lengths is table.metres)
        paces.append(in_metres[-1] * travels[spec.profile].pace / spec.speed_factor)
    seconds, measures = [table.seconds for table in tables], [legs for legs, _ in blocks.values()]
    stacked = {"metres": _stacked([table.metres for table in tables])}
    for name, parts in (("seconds", seconds), ("lengths", measures)):
        stacked[name] = stacked[f"{name}_in"] = _stacked(parts)
        if not scenario.metric:
            stacked[f"{name}_in"] = _stacked([legs.T.copy() for legs in parts])
    of_vehicles: dict[str, Sequence[Any]] = {
        "first_row": [size * spec.profile for spec in specs],
        "first_length_row": first_rows,
        "per_length": rates,
        "counts_metres": in_metres,
        "pace": paces,
    }
    return LegTables(stacked, place_of, of_vehicles)


def _places(scenario: Scenario, share: bool, keeps_order: bool) -> tuple[Places, Integers, int]:
    fleet = scenario.vehicles
    terminals = [v.state.place for v in fleet] + [v.spec.end for v in fleet]
    ends = {place: index for index, place in enumerate(dict.fromkeys(filter(None, terminals)))}
    places, of_stop = scenario.stops.places, np.arange(scenario.size)
    if share:
        places, of_stop = distinct(places)
    elif not keeps_order:
        order = near_ones_together(places)
        places, of_stop = places[order], np.argsort(order)
    of_terminal = [len(places) + (ends[place] if place else len(ends)) for place in terminals]
    places = np.concatenate([places, as_array(ends)])
    return places, np.append(of_stop, of_terminal), None in terminals


def _padded(legs: NDArray[Any], padding: int) -> NDArray[Any]:
    return np.pad(legs, (0, 1)) if padding else legs


def _lengths(
    table: Table, tolls: Floats | None, per_metre: float, per_second: float
) -> tuple[_Legs, float]:
    """And the price of one unit of them."""
    if tolls is None and not (per_metre and per_second):
        return table.seconds if per_second else table.metres, 1.0
    has_road = table.seconds < NO_ROAD
    costs = per_metre * table.metres + per_second * table.seconds + (0 if tolls is None else tolls)
    price = float(costs[has_road].max(initial=0)) / _LONGEST_BLEND or 1.0
    return np.where(has_road, np.rint(costs / price), NO_ROAD).astype(np.int32), price


def _stacked(blocks: Sequence[_Legs]) -> _Legs:
    return np.concatenate(blocks) if blocks[1:] else blocks[0]
