"""Putting a problem on the roads: one matrix for its places and for all of its scenarios."""

from collections import Counter
from dataclasses import replace

import numpy as np

from hedgeroute.app.roads.road_map import RoadMap
from hedgeroute.solver.model.plan import Notice
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.travel import Matrix, Place, as_array, as_place

_LONG_AGO = -(2**50)


def on_roads(
    problem: Problem, road_map: RoadMap, deadline: Deadline
) -> tuple[Problem, list[Notice]]:
    """The problem with OSRM's legs, and a warning for each vehicle that is far from a road."""
    settings = road_map.settings
    own = [place for vehicle in problem.vehicles for place in (vehicle.place, vehicle.end)]
    typical = _forecast_places(problem, settings.osrm_forecast_places)
    places = list(dict.fromkeys([*own, *(c.place for c in problem.customers), *typical]))
    settings.enforce("max_matrix_places", len(places), "travel.roads", "The number of places")
    homes = Counter((vehicle.end.x, vehicle.end.y) for vehicle in problem.vehicles)
    table = road_map.table(
        [(place.x, place.y) for place in places],
        [home for home, _ in homes.most_common()],
        deadline,
    )
    indexed = {place: place._replace(row=row) for row, place in enumerate(places)}
    off_road = {places[row]: why for row, why in table.off_road.items()}
    anchors = [indexed[place] for place in dict.fromkeys(own + typical) if place not in off_road]
    notices = [
        Notice(
            "off_road",
            f"The {role} of vehicle {vehicle.id!r} is off the fleet's roads. {off_road[place]}",
            vehicle=vehicle.id,
        )
        for vehicle in problem.vehicles
        for role, place in (("location", vehicle.place), ("end", vehicle.end))
        if place in off_road and vehicle.status != "done"
    ]
    customers = (
        replace(c, place=indexed[c.place], off_road=off_road.get(c.place, ""))
        for c in problem.customers
    )
    vehicles = (replace(v, place=indexed[v.place], end=indexed[v.end]) for v in problem.vehicles)
    travel = Matrix.rounded(table.metres, table.seconds, as_array(anchors), True)
    return replace(problem, customers=(*customers,), vehicles=(*vehicles,), travel=travel), notices


def _forecast_places(problem: Problem, most: int) -> list[Place]:
    """Typical places of calls. They are the same all day, so their legs stay in the cache."""
    if problem.forecast is None or not problem.expected_calls:
        return []
    forecast = problem.forecast.given(_LONG_AGO, None)
    futures = min(int(2 * most / forecast.expected(_LONG_AGO)) + 1, 4 * most)
    rng = np.random.default_rng(0)
    drawn = [stream.draw(_LONG_AGO, futures, rng)[0].places for stream in forecast.streams]
    places = rng.permutation(np.concatenate(drawn))[: 4 * most]
    places[:, :2] = places[:, :2].round(6)
    return list(dict.fromkeys(map(as_place, places)))[:most]
