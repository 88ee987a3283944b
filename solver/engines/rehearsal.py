"""Judging routes by what they cost when calls come one at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled import anneal
from hedgeroute.solver.engines.compiled.arrays import new_state
from hedgeroute.solver.engines.compiled.instance import build_instance
from hedgeroute.solver.engines.compiled.replay import replay
from hedgeroute.solver.engines.fast import laid_out
from hedgeroute.solver.scenario import Locks, Routes, Scenario, Stops
from hedgeroute.solver.scenario_builder import with_waypoints
from hedgeroute.solver.travel import Places, as_array
from hedgeroute.solver.travel.places import nearest

_MOST_PLACES = 400


@dataclass(frozen=True)
class Stance:
    """Routes for the known customers, and how the vehicles wait along them."""

    routes: Routes  # vehicle v's waypoint is the stop `known + v`
    waypoints: Mapping[int, int] = field(default_factory=dict)  # a stop at each vehicle's waypoint
    holds: Mapping[int, int] = field(default_factory=dict)  # no setting off for a stop before then


@dataclass(frozen=True)
class Trial:
    stance: Stance
    due: tuple[int, ...]
    costs: NDArray[np.float64]  # one a future
    missed: NDArray[np.intp]  # sampled stops that fitted nowhere, though a vehicle could serve them


class Rehearsal:
    def __init__(self, known: Scenario, futures: Sequence[Stops]) -> None:
        calls = Stops._make(np.concatenate(columns) for columns in zip(*futures, strict=True))
        calls = calls._replace(places=_thinned(calls.places, known.travel.geographic))
        stand_ins = as_array(vehicle.place for vehicle in known.vehicles)
        self.scenario = with_waypoints(known, stand_ins).with_sampled(calls)
        sizes = (len(future.service) for future in futures)
        self._edges = np.array([*accumulate(sizes, initial=self.scenario.first_sampled)])
        self._instance = build_instance(self.scenario, share_places=True)
        self._has_a_chance = self._could_be_served()
        self._state = new_state(self._instance)
        # Loading looks at every stop that has a `route_of`, so it is shown the known ones only.
        self._known_state = self._state._replace(route_of=self._state.route_of[: self._edges[0]])

    @property
    def calls(self) -> int:
        return int(self._edges[-1] - self._edges[0])

    def seconds(self, origin: int, stops: NDArray[np.intp]) -> NDArray[np.int32]:
        """Driving times from a node to stops."""
        place = self._instance.nodes["place"]
        return self._instance.seconds[place[origin], place[stops]]  # type: ignore[no-any-return]

    def play(self, stance: Stance, rival: Trial | None = None) -> Trial | None:
        """None if the stance is not legal, or soon falls clearly behind the rival."""
        due = self._load(stance)
        if due is None:
            return None
        costs, missed = np.empty(len(self._edges) - 1), np.zeros(self.scenario.size, np.int64)
        to_beat = rival.costs if rival else np.full(len(costs), np.inf)
        if replay(self._instance, self._state, self._edges, to_beat, costs, missed) < len(costs):
            return None
        return Trial(stance, due, costs, np.flatnonzero(missed * self._has_a_chance))

    def _could_be_served(self) -> NDArray[np.bool_]:
        """By a vehicle that stood at the door when the call came."""
        instance, size = self._instance, self.scenario.size
        stops, ends = instance.nodes[:size], instance.nodes[instance.vehicles["end"]]
        finish = np.maximum(stops["release"], stops["opens"]) + stops["service"]
        home = finish[:, None] + instance.seconds[stops["place"][:, None], ends["place"]]
        return np.asarray(((home <= ends["closes"]) & instance.allowed).any(axis=1))

    def _load(self, stance: Stance) -> tuple[int, ...] | None:
        scenario, instance, state = self.scenario, self._instance, self._known_state
        nodes = instance.nodes
        nodes["release"][: scenario.known] = scenario.now
        for stop, until in stance.holds.items():
            nodes["release"][stop] = until
        for vehicle, stop in stance.waypoints.items():
            nodes["place"][scenario.known + vehicle] = nodes["place"][stop]
        stops, sizes, _ = laid_out(scenario, stance.routes, Locks())
        if not anneal.load(instance, state, stops, sizes, sizes, False):
            return None
        due = np.empty_like(sizes)
        anneal.read_best(instance, state, scenario.boundary, stops, sizes, due)
        state.tally["saved_absent"] = 0
        return tuple(due.tolist())


def _thinned(places: Places, geographic: bool) -> Places:
    """Move calls to the nearest of a few hundred of them, so that futures share a small table."""
    placed = np.isfinite(places[:, 0])
    if np.count_nonzero(placed) <= _MOST_PLACES or len(np.unique(places[:, 0])) <= _MOST_PLACES:
        return places
    thinned, anchors = places.copy(), places[placed][:_MOST_PLACES]
    thinned[placed] = anchors[nearest(places[placed], anchors, geographic)]
    return thinned
