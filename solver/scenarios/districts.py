"""Cutting a large plan into districts: a few neighbouring routes, with their share of each future."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.stops import NOBODY, Kind, Stops

Indices = NDArray[np.int64]

_TIME_WEIGHT = 0.1  # an hour between two calls sets them as far apart as a drive of six minutes


@dataclass(frozen=True, eq=False)
class District:
    """Some vehicles, and the known stops on their routes."""

    vehicles: tuple[int, ...]
    stops: tuple[int, ...]  # in the order of the whole scenario's, the depot included

    @classmethod
    def of(cls, scenario: Scenario, routes: Routes, vehicles: Sequence[int]) -> "District":
        """That of these vehicles."""
        known = {stop for v in vehicles for stop in routes[v] if stop < scenario.known_count}
        return cls(tuple(sorted(vehicles)), tuple(sorted(known | {scenario.depot} - {None})))  # type: ignore[type-var, arg-type]

    def scenario(self, known: Scenario) -> Scenario:
        """Its own scenario of known customers, in which its stops and vehicles count from 0."""
        rows, fleet = np.array(self.stops, dtype=np.int64), list(self.vehicles)
        stops = self.share_of(known.stops, rows)
        carrier = np.where(stops.carrier == NOBODY, NOBODY, np.searchsorted(fleet, stops.carrier))
        classes = [known.vehicle_class[vehicle] for vehicle in fleet]
        return replace(
            known,
            vehicles=tuple(known.vehicles[vehicle] for vehicle in fleet),
            vehicle_class=tuple(map(classes.index, classes)),
            ready_spreads=tuple(known.ready_spreads[vehicle] for vehicle in fleet),
            stops=stops._replace(carrier=carrier),
            known_count=len(rows),
            depot=None if known.depot is None else len(rows) - 1,
        )

    def share_of(self, stops: Stops, rows: Indices) -> Stops:
        """Those lines, as its vehicles see them."""
        own = stops.pick(rows)
        partner = np.searchsorted(rows, rows + own.partner) - np.arange(len(rows))
        return own._replace(partner=partner, allowed=own.allowed[:, self.vehicles])

    def inward(self, routes: Routes) -> Routes:
        """Its part of the whole's known routes, in its own numbers."""
        index = {stop: at for at, stop in enumerate(self.stops)}
        return tuple(tuple(index[s] for s in routes[v] if s in index) for v in self.vehicles)

    def outward(self, route: Sequence[int]) -> tuple[int, ...]:
        """The known stops of one of its routes, in the whole's numbers."""
        return tuple(self.stops[stop] for stop in route if stop < len(self.stops))


def districts_of(scenario: Scenario, routes: Routes, count: int) -> list[District]:
    """At most so many, of about the same size."""
    working = np.flatnonzero([len(route) for route in routes])
    shares = np.zeros((len(working), scenario.size), dtype=np.float32)
    for row, vehicle in enumerate(working.tolist()):
        shares[row, list(routes[vehicle])] = 1 / len(routes[vehicle])
    apart = shares @ scenario.travel.table(scenario.stops.places).metres.astype(np.float32) @ shares.T
    groups = _halved(np.arange(len(working)), np.rint(apart + apart.T), min(count, len(working)))
    return [District.of(scenario, routes, working[group].tolist()) for group in groups]


def _halved(members: Indices, apart: Floats, count: int) -> list[Indices]:
    """Split between the two that are farthest apart, and then each side again."""
    if count <= 1:
        return [members] * count
    own = apart[np.ix_(members, members)]
    one, other = np.unravel_index(own.argmax(), own.shape)
    ranked = members[np.argsort(own[one] - own[other], kind="stable")]
    cut = round(len(members) * (count // 2) / count)
    return _halved(ranked[:cut], apart, count // 2) + _halved(ranked[cut:], apart, count - count // 2)


def dealt_out(future: Stops, scenario: Scenario, routes: Routes, districts: Sequence[District]) -> list[Stops]:
    """Each call goes to the district that serves the most similar one in the scenario's routes."""
    owner = np.full(scenario.size, NOBODY)
    for number, district in enumerate(districts):
        owner[[stop for vehicle in district.vehicles for stop in routes[vehicle]]] = number
    served = np.flatnonzero((owner != NOBODY) & scenario.stops.sampled)
    served = served if len(served) else np.flatnonzero(owner != NOBODY)
    models, count = scenario.stops.pick(served), len(future.kind)
    drives = scenario.travel.table(np.concatenate([future.places, models.places])).seconds
    unlike = drives[:count, count:] + _TIME_WEIGHT * abs(future.release[:, None] - models.release)
    first_stop = np.arange(count) + future.partner * (future.kind == Kind.DROPOFF)
    home = owner[served[unlike.argmin(axis=1)]][first_stop]
    return [own.share_of(future, np.flatnonzero(home == at)) for at, own in enumerate(districts)]
