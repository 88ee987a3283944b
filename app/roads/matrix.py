"""Putting a problem on the roads: one matrix for its places and for all of its scenarios."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hedgeroute.app.roads.road_map import RoadMap
from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model.orders import Customer, Site
from hedgeroute.solver.model.plan import Notice
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.travel import Matrix, Place, as_array, as_place


def on_roads(
    problem: Problem, road_map: RoadMap, deadline: Deadline
) -> tuple[Problem, list[Notice]]:
    """The problem with OSRM's legs, and a warning for each vehicle that is far from a road."""
    settings = road_map.settings
    bases = [place for vehicle in problem.vehicles for place in (vehicle.state.place, vehicle.home)]
    bases += [depot.site.place for depot in problem.depots]
    sites = (site for c in problem.customers for site in (c.site, c.dropoff) if site)
    typical = _forecast_places(problem, settings.osrm_forecast_places)
    places = list(dict.fromkeys([*bases, *(site.place for site in sites), *typical]))
    settings.enforce("max_matrix_places", len(places), "travel.roads", "The number of places")
    homes = Counter((vehicle.home.x, vehicle.home.y) for vehicle in problem.vehicles)
    table = road_map.table(
        [(place.x, place.y) for place in places],
        [home for home, _ in homes.most_common()],
        deadline,
    )
    indexed = {place: place._replace(row=row) for row, place in enumerate(places)}
    off_road = {places[row]: why for row, why in table.off_road.items()}
    anchors = [indexed[place] for place in dict.fromkeys(bases + typical) if place not in off_road]
    notices = [
        Notice(
            "off_road",
            f"The {role} of vehicle {vehicle.id!r} is off the fleet's roads. {off_road[place]}",
            vehicle=vehicle.id,
        )
        for vehicle in problem.vehicles
        for role, place in (("location", vehicle.state.place), ("end", vehicle.spec.end))
        if place and place in off_road and not vehicle.is_done
    ]
    customers = (
        replace(
            customer,
            site=_indexed(customer.site, indexed),
            dropoff=customer.dropoff and _indexed(customer.dropoff, indexed),
            off_road=_why_off_road(problem, customer, off_road),
        )
        for customer in problem.customers
    )
    vehicles = (
        replace(
            v,
            state=replace(v.state, place=indexed[v.state.place]),
            spec=replace(v.spec, end=v.spec.end and indexed[v.spec.end]),
        )
        for v in problem.vehicles
    )
    roads = Matrix.rounded(table.metres, table.seconds, as_array(anchors), True)
    on_the_roads = replace(
        problem,
        customers=tuple(customers),
        vehicles=tuple(vehicles),
        depots=tuple(
            replace(depot, site=_indexed(depot.site, indexed)) for depot in problem.depots
        ),
        profiles=tuple(profile._replace(travel=roads) for profile in problem.profiles),
    )
    return on_the_roads, notices


def _indexed(site: Site, indexed: Mapping[Place, Place]) -> Site:
    return replace(site, place=indexed[site.place])


def _why_off_road(problem: Problem, customer: Customer, off_road: Mapping[Place, str]) -> str:
    if customer.dropoff and customer.dropoff.place in off_road:
        return f"Its dropoff is off the roads. {off_road[customer.dropoff.place]}"
    is_collected = customer.dropoff and customer.id in problem.carriers
    return "" if is_collected else off_road.get(customer.site.place, "")


def _forecast_places(problem: Problem, most: int) -> list[Place]:
    """Typical places of calls. They are the same all day, so their legs stay in the cache."""
    if problem.forecast is None or not problem.expected_calls:
        return []
    forecast = problem.forecast.given(LONG_AGO, None)
    futures = min(int(2 * most / forecast.expected(LONG_AGO)) + 1, 4 * most)
    rng = np.random.default_rng(0)
    drawn = []
    for calls, _ in (stream.draw(LONG_AGO, futures, rng) for stream in forecast.streams):
        drawn += [calls.places, calls.goods.dropoff_places[calls.goods.is_shipment]]
    places = rng.permutation(np.concatenate(drawn))[: 4 * most]
    places[:, :2] = places[:, :2].round(6)
    return list(dict.fromkeys(map(as_place, places)))[:most]
