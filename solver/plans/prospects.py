"""Which vehicles could serve a customer if they had no other work."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.model.problem import Customer, Problem, Site
from hedgeroute.solver.model.stops import Stop
from hedgeroute.solver.scenarios.building import most_room, takes_work
from hedgeroute.solver.travel import NO_ROAD, as_array
from hedgeroute.solver.travel.speed import legs_at_speeds

Vehicles = NDArray[np.bool_]  # for each vehicle of the fleet, whether it is meant
Numbers = NDArray[np.int64]  # one for each vehicle


class Prospects(NamedTuple):
    """Which vehicles pass each test for one customer."""

    asked_for: Vehicles
    working: Vehicles
    skilled: Vehicles
    roomy: Vehicles
    connected: Vehicles
    limits: dict[str, Vehicles]  # by the request's name for each
    in_reach: Vehicles  # in time, if there were no breaks and no rush hours
    via_depot: Vehicles  # it would have to load or unload first
    seconds_missed: Numbers  # beyond the tolerances, in the windows that suit it best

    @property
    def within_limits(self) -> Vehicles:
        """Those that would keep them all."""
        return np.asarray(np.all(list(self.limits.values()), axis=0))

    @property
    def able(self) -> Vehicles:
        """Those that could serve it, time aside."""
        willing = self.asked_for & self.working & self.skilled
        return willing & self.roomy & self.connected & self.within_limits


class _Journey(NamedTuple):
    """Each vehicle's lone trip so far."""

    row: Numbers  # of the table, where it is
    free: Numbers
    metres: Numbers
    work: Numbers
    missed: Numbers
    connected: Vehicles


class FleetTable:
    """The vehicles as arrays, since thousands may be left out by hundreds of them."""

    def __init__(self, problem: Problem, customers: Sequence[Customer]) -> None:
        self._problem, fleet = problem, problem.vehicles
        self.ids = np.array([vehicle.id for vehicle in fleet], dtype=object)
        self._working = np.array([v.status != "done" and problem.now < v.home_by for v in fleet])
        self._skilled = {
            needs: np.array([needs <= vehicle.skills for vehicle in fleet], dtype=np.bool_)
            for needs in {customer.skills for customer in customers}
        }
        self._room, self._capacity = (
            np.array([most_room(v, own) for v in fleet]) for own in (False, True)
        )
        self._takes_work = np.array([takes_work(vehicle) for vehicle in fleet])
        self._ready = np.array([problem.ready(vehicle) for vehicle in fleet])
        names = ["home_by", "may_load", "reloads_left", "stops_left", "metres_left"]
        names += ["max_duration", "duration_ends"]
        self._own = {name: np.array([getattr(v, name) for v in fleet]) for name in names}
        sites = [own for c in customers for own in (c.site, c.dropoff)] + [problem.depot]
        places = [site.place for site in sites if site]
        places += [place for vehicle in fleet for place in (vehicle.place, vehicle.base)]
        self._row = {place: row for row, place in enumerate(dict.fromkeys(places))}
        self._table = problem.travel.table(as_array(self._row))
        self._starts = np.array([self._row[vehicle.place] for vehicle in fleet])
        self._ends = np.array([self._row[vehicle.base] for vehicle in fleet])
        self._goes_home = np.array([vehicle.end is not None for vehicle in fleet])
        self._speeds = np.array([vehicle.speed_factor for vehicle in fleet])

    def prospects(self, customer: Customer) -> Prospects:
        """Every vehicle's, for this customer."""
        own, carrier = self._own, self._problem.carriers.get(customer.id)
        loads = carrier is None and bool(customer.delivery)
        needs = [customer.pickup or customer.goods] if carrier is None else [customer.pickup]
        needed = np.max(
            [load or (0,) * self._room.shape[1] for load in (*needs, customer.goods * loads)],
            axis=0,
        )
        has_room = (needed <= self._room).all(axis=1) | (carrier is not None and not needed.any())
        via_depot = loads | (~has_room & (own["reloads_left"] > 0))
        stops = lone_stops(self._problem, customer, via_depot=False)
        journey = self._journey(customer, stops, via_depot)
        asked_for = (self.ids == customer.vehicle) | (customer.vehicle is None)
        return Prospects(
            asked_for=asked_for & (carrier is None or np.arange(len(self.ids)) == carrier),
            working=self._working,
            skilled=self._skilled[customer.skills],
            roomy=np.where(via_depot, (needed <= self._capacity).all(axis=1), has_room)
            & (self._takes_work | ~self._working),
            connected=journey.connected,
            limits={
                "reloads": own["may_load"] | ~via_depot,
                "max_stops": own["stops_left"] >= len(stops),
                "max_distance": own["metres_left"] >= journey.metres,
                "max_duration": (own["max_duration"] >= journey.work)
                & (own["duration_ends"] >= journey.free),
            },
            in_reach=journey.missed == 0,
            via_depot=via_depot,
            seconds_missed=journey.missed,
        )

    def _journey(self, customer: Customer, stops: Sequence[Stop], via_depot: Vehicles) -> _Journey:
        nothing = np.zeros(len(self.ids), dtype=np.int64)
        journey = _Journey(self._starts, self._ready, nothing, nothing, nothing, nothing == 0)
        if self._problem.depot and via_depot.any():
            loading = lone_stops(self._problem, customer, via_depot=True)[0]
            pairs = zip(self._served(journey, loading.site, 0), journey, strict=True)
            journey = _Journey._make(np.where(via_depot, *pair) for pair in pairs)
        for stop in stops:
            journey = self._served(journey, stop.site, stop.max_late)
        pairs = zip(self._driven(journey, self._ends), journey, strict=True)
        journey = _Journey._make(np.where(self._goes_home, *pair) for pair in pairs)
        overtime = np.maximum(journey.free - self._own["home_by"], 0)
        return journey._replace(missed=journey.missed + overtime)

    def _driven(self, journey: _Journey, rows: Numbers) -> _Journey:
        metres, usual = (legs[journey.row, rows] for legs in self._table)
        seconds = legs_at_speeds(usual, self._speeds)
        return _Journey(
            row=rows,
            free=journey.free + seconds,
            metres=journey.metres + metres,
            work=journey.work + seconds,
            missed=journey.missed,
            connected=journey.connected & (seconds < NO_ROAD),
        )

    def _served(self, journey: _Journey, site: Site, max_late: int) -> _Journey:
        """In the first window that it can make, or else late for the last."""
        there = self._driven(journey, np.full(len(self.ids), self._row[site.place]))
        if not site.windows:
            return there._replace(missed=there.missed + NO_ROAD)
        opens, closes = np.array(site.windows).T
        window = np.minimum(np.searchsorted(closes + max_late, there.free), len(closes) - 1)
        start = np.maximum(there.free, opens[window])
        return there._replace(
            free=start + site.service,
            work=there.work + site.service,
            missed=there.missed + np.maximum(start - closes[window] - max_late, 0),
        )


def lone_stops(problem: Problem, customer: Customer, via_depot: bool) -> list[Stop]:
    """What a vehicle does to serve this customer and no other."""
    is_on_board = customer.id in problem.carriers
    stops = [Stop.visit(customer)]
    if customer.dropoff and not is_on_board:
        stops.insert(0, Stop.collect(customer))
    if via_depot and problem.depot:
        takes = [customer] if customer.delivery and not is_on_board else []
        stops.insert(0, Stop.depot(problem.depot, takes))
    return stops
