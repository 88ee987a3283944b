"""Putting a problem on the roads: one matrix a profile, for its places and all its scenarios."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.app.roads.road_map import RoadTable
from hedgeroute.app.roads.servers import Servers
from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model.orders import Customer, Site
from hedgeroute.solver.model.plan import Notice
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.travel import Matrix, Place, Places, as_array, as_place
from hedgeroute.solver.travel.places import METRES_PER_DEGREE, NO_INDEX

_OffRoad = Mapping[int, str]  # for each row that no road of a profile leads to, why not


def on_roads(
    problem: Problem,
    names: Collection[str | None],
    indexed_places: Places,
    servers: Servers,
    deadline: Deadline,
) -> tuple[Problem, list[Notice]]:
    """The problem with OSRM's legs for the profiles of these names, and any warnings.

    `indexed_places` are those to which the caller gave an index, but for customers' own.
    """
    bases = [depot.site.place for depot in problem.depots]
    bases += [place for v in problem.vehicles for place in (v.state.place, v.home)]
    sites = [site.place for c in problem.customers for site in (c.site, c.dropoff) if site]
    if bases[0].row == NO_INDEX:
        typical = _forecast_places(problem, servers.settings.osrm_forecast_places)
        places = dict.fromkeys([*bases, *sites, *typical])
        indexed = {place: place._replace(row=row) for row, place in enumerate(places)}
    else:  # the rows are those of the caller's matrix, and so are the places of sampled calls
        typical = [*map(as_place, indexed_places)]
        indexed = {place: place for place in (*sites, *bases, *typical)}
    problem, by_row = _with_rows(problem, indexed), dict[int, Place]()
    for place in indexed.values():
        by_row.setdefault(place.row, place)
    tables = {
        at: _table(problem, at, by_row, servers, deadline)
        for at, profile in enumerate(problem.profiles)
        if profile.name in names
    }
    off_road = [tables[at].off_road if at in tables else {} for at in range(len(problem.profiles))]
    stands = dict.fromkeys(indexed[place] for place in bases + typical)
    anchors = as_array(p for p in stands if not all(p.row in rows for rows in off_road))
    profiles = [*problem.profiles]
    for at, (metres, seconds, _) in tables.items():
        profiles[at] = profiles[at]._replace(travel=Matrix.rounded(metres, seconds, anchors, True))
    customers = (replace(c, off_road=_why_none(problem, c, off_road)) for c in problem.customers)
    notices = [
        *_stranded(problem, off_road),
        *_shared_rows(indexed.values(), by_row, servers.settings.osrm_snap_metres),
    ]
    return replace(problem, customers=tuple(customers), profiles=tuple(profiles)), notices


def _with_rows(problem: Problem, indexed: Mapping[Place, Place]) -> Problem:
    def site(given: Site) -> Site:
        return replace(given, place=indexed[given.place])

    customers = (
        replace(c, site=site(c.site), dropoff=c.dropoff and site(c.dropoff))
        for c in problem.customers
    )
    vehicles = (
        replace(
            v,
            state=replace(v.state, place=indexed[v.state.place]),
            spec=replace(v.spec, end=v.spec.end and indexed[v.spec.end]),
        )
        for v in problem.vehicles
    )
    depots = (replace(depot, site=site(depot.site)) for depot in problem.depots)
    return replace(problem, customers=(*customers,), vehicles=(*vehicles,), depots=(*depots,))


def _table(
    problem: Problem,
    profile: int,
    by_row: Mapping[int, Place],
    servers: Servers,
    deadline: Deadline,
) -> RoadTable:
    """By row. A row of the caller's that no place has is left without roads."""
    fleet = (vehicle for vehicle in problem.vehicles if vehicle.spec.profile == profile)
    homes = Counter(by_row[vehicle.home.row][:2] for vehicle in fleet)
    table = servers.table(
        problem.profiles[profile].name,
        [place[:2] for place in by_row.values()],
        [home for home, _ in homes.most_common()],
        deadline,
    )
    rows = [*by_row]
    if rows == [*range(len(rows))]:
        return table
    legs = np.full((2, max(rows) + 1, max(rows) + 1), np.nan)
    legs[np.ix_([0, 1], rows, rows)] = table.metres, table.seconds
    return RoadTable(legs[0], legs[1], {rows[at]: why for at, why in table.off_road.items()})


def _stranded(problem: Problem, off_road: Sequence[_OffRoad]) -> Iterator[Notice]:
    for vehicle in problem.vehicles:
        for role, place in (("location", vehicle.state.place), ("end", vehicle.spec.end)):
            why = place and off_road[vehicle.spec.profile].get(place.row)
            if why and not vehicle.is_done:
                message = f"The {role} of vehicle {vehicle.id!r} is off the fleet's roads. {why}"
                yield Notice("off_road", message, vehicle=vehicle.id)


def _shared_rows(
    places: Collection[Place], by_row: Mapping[int, Place], most_metres: float
) -> list[Notice]:
    """A row is one place on the roads too, which is wrong if the caller's rows are zones."""

    def is_apart(place: Place, other: Place) -> bool:
        east = (place.x - other.x) * np.cos(np.radians(place.y))
        return bool(np.hypot(east, place.y - other.y) * METRES_PER_DEGREE > most_metres)

    apart = (p for p in places if p != by_row[p.row] and is_apart(p, by_row[p.row]))
    if (place := next(apart, None)) is None:
        return []
    first = by_row[place.row]
    message = (
        f"Both {first.y}, {first.x} and {place.y}, {place.x} have index {place.row}, so the roads "
        "to the first stand for both. Give each place an index of its own."
    )
    return [Notice("shared_index", message)]


def _why_none(problem: Problem, customer: Customer, off_road: Sequence[_OffRoad]) -> str:
    """Empty if any profile has a road to it."""
    causes = [_why_off_road(problem, customer, rows) for rows in off_road]
    return causes[0] if all(causes) else ""


def _why_off_road(problem: Problem, customer: Customer, off_road: _OffRoad) -> str:
    if customer.dropoff and customer.dropoff.place.row in off_road:
        return f"Its dropoff is off the roads. {off_road[customer.dropoff.place.row]}"
    is_collected = customer.dropoff and customer.id in problem.carriers
    return "" if is_collected else off_road.get(customer.site.place.row, "")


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
