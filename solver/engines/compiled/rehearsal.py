"""Judging routes by what they cost when calls come one at a time."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled import anneal
from hedgeroute.solver.engines.compiled.arrays import Instance, new_state
from hedgeroute.solver.engines.compiled.dispatchers import DISPATCHERS, Dispatcher, choosiness_of
from hedgeroute.solver.engines.compiled.engine import laid_out
from hedgeroute.solver.engines.compiled.instance import build_instance
from hedgeroute.solver.engines.compiled.locking import closing_homeward, copied, staying_until
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.readout import Readout, read_best
from hedgeroute.solver.engines.compiled.replay import replay
from hedgeroute.solver.engines.compiled.windows import with_window
from hedgeroute.solver.model.cost import NO_VALUE
from hedgeroute.solver.model.problem import Window
from hedgeroute.solver.scenarios.building import with_waypoints
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.sampling import missed_call_penalty
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.stops import Stops
from hedgeroute.solver.travel import Places, as_array
from hedgeroute.solver.travel.places import distinct, nearest


@dataclass(frozen=True)
class WaitingPlan:
    """Routes for the known customers, and how the vehicles wait along them."""

    routes: Routes
    waypoints: Mapping[int, int] = field(default_factory=dict)  # a stop at each vehicle's waypoint
    holds: Mapping[int, int] = field(default_factory=dict)  # no setting off for a stop before then
    homeward: frozenset[int] = frozenset()  # these vehicles take no calls


@dataclass(frozen=True)
class Trial:
    """How a waiting plan fared in the rehearsed futures."""

    plan: WaitingPlan
    due_counts: tuple[int, ...]  # as in `Solution`
    costs: NDArray[np.float64]  # one a future
    missed: NDArray[np.intp]  # sampled stops that were not taken, though a vehicle could serve them


class Rehearsal:
    """Futures to play against waiting plans, each call being inserted as it comes."""

    def __init__(self, known_scenario: Scenario, futures: Sequence[Stops]) -> None:
        calls = Stops._make(np.concatenate(columns) for columns in zip(*futures, strict=True))
        calls = calls._replace(places=_thinned(calls.places, known_scenario.travel.geographic))
        stand_ins = as_array(vehicle.place for vehicle in known_scenario.vehicles)
        unsampled = with_waypoints(known_scenario, stand_ins)
        self.scenario = unsampled.with_sampled(calls)
        sizes = (len(future.service) for future in futures)
        self._edges = np.array([*accumulate(sizes, initial=unsampled.size)])
        self._instance = build_instance(self.scenario, share_places=True)._replace(blind=True)
        self._has_a_chance = self._could_be_served()
        self._choosiness = choosiness_of(self.scenario, self._instance, len(futures))
        self._paid_in_advance = 0
        self._state = new_state(self._instance)
        # Loading looks at every stop that has a `route_of`, so it is shown the known ones only.
        self._known_state = self._state._replace(route_of=self._state.route_of[: self._edges[0]])
        self._readout = Readout.for_search(self._known_state)

    @property
    def call_count(self) -> int:
        """The calls of all futures together."""
        return int(np.count_nonzero(self.scenario.stops.sampled & self.scenario.stops.is_order))

    @property
    def usual_loss(self) -> float:
        """What it costs to miss a call, on average."""
        losses = self._choosiness.losses[self._edges[0] :]
        return float(losses.sum(dtype=float) / max(self.call_count, 1))

    def with_window(self, stop: int, window: Window) -> "Rehearsal":
        """This rehearsal in which a known stop has another window."""
        other = copy(self)
        other._instance = with_window(self._instance, self.scenario, stop, window)
        return other

    def with_best_dispatcher(self, plan: WaitingPlan) -> "Rehearsal":
        """This rehearsal with the way of answering valued calls that does best beside the plan."""
        if not self._choosiness.is_valued.any():
            return self
        futures = range(min(DISPATCHERS.futures_to_choose_by, len(self._edges) - 1))

        @cache
        def cost(dispatcher: Dispatcher) -> float:
            trial = self._under(dispatcher).play(plan, futures=futures)
            return trial.costs.mean() if trial else math.inf

        best, prices = Dispatcher(), (0.0, *DISPATCHERS.prices)
        if self._instance.vehicles["fixed_cost"].any():
            best = min(best, best._replace(starts_all=True), key=cost)
        if self._choosiness.usual_load.any():
            best = min((best._replace(room_price=price) for price in prices), key=cost)
        return self._under(min((best._replace(time_price=price) for price in prices), key=cost))

    def _under(self, dispatcher: Dispatcher) -> "Rehearsal":
        other, choosiness = copy(self), self._choosiness
        usual_value = float(choosiness.losses[choosiness.is_valued].mean())
        other._choosiness = choosiness._replace(
            time_price=dispatcher.time_price * usual_value,
            room_price=dispatcher.room_price * usual_value,
        )
        if dispatcher.starts_all:
            vehicles = copied(self._instance.vehicles)
            useful = self._instance.allowed[self._edges[0] :].any(axis=0)
            other._paid_in_advance = int(vehicles["fixed_cost"][useful].sum())
            vehicles["fixed_cost"][useful] = 0
            other._instance = self._instance._replace(vehicles=vehicles)
        return other

    def seconds(self, origin: int, stops: NDArray[np.intp]) -> NDArray[np.int32]:
        """Driving times from a node to stops."""
        place = self._instance.nodes["place"]
        return self._instance.seconds[place[origin], place[stops]]  # type: ignore[no-any-return]

    def play(
        self, plan: WaitingPlan, rival: Trial | None = None, futures: range | None = None
    ) -> Trial | None:
        """None if the plan is not legal, or soon falls clearly behind the rival."""
        edges = self._edges[futures.start : futures.stop + 1] if futures else self._edges
        instance = staying_until(self._instance, self.scenario.boundary, plan.homeward)
        instance = closing_homeward(instance, Locks(plan.routes, homeward=plan.homeward))
        due = self._load(instance, plan)
        if due is None:
            return None
        costs, missed = np.empty(len(edges) - 1), np.zeros(self.scenario.size, np.int64)
        to_beat = rival.costs - self._paid_in_advance if rival else np.full(len(costs), np.inf)
        if replay(instance, self._state, self._choosiness, edges, to_beat, costs, missed) < len(
            costs
        ):
            return None
        return Trial(
            plan, due, costs + self._paid_in_advance, np.flatnonzero(missed * self._has_a_chance)
        )

    def _could_be_served(self) -> NDArray[np.bool_]:
        """By a vehicle that stood at the door when the call came."""
        instance, size = self._instance, self.scenario.size
        stops, ends = instance.nodes[:size], instance.nodes[instance.vehicles["end"]]
        finish = np.maximum(stops["release"], stops["opens"]) + stops["service"]
        seconds = instance.seconds[stops["place"][:, None], ends["place"]]
        home = finish[:, None] + seconds / instance.vehicles["speed_factor"]
        return np.asarray(((home <= ends["closes"]) & instance.allowed).any(axis=1))

    def _load(self, instance: Instance, plan: WaitingPlan) -> tuple[int, ...] | None:
        scenario, state, nodes = self.scenario, self._known_state, instance.nodes
        nodes["release"][: self._edges[0]] = scenario.now
        for stop, until in plan.holds.items():
            nodes["release"][stop] = until
        for vehicle, stop in plan.waypoints.items():
            nodes["place"][scenario.waypoints[vehicle]] = nodes["place"][stop]
        stops, sizes, _ = laid_out(scenario, plan.routes, Locks())
        if not anneal.load(instance, state, stops, sizes, sizes, False):
            return None
        read_best(instance, state, scenario.boundary, self._readout)
        state.tally["saved_absent"] = 0
        return tuple(self._readout.due.tolist())


def share_missed(known_scenario: Scenario, futures: Sequence[Stops], routes: Routes) -> float:
    """Of the calls, how many these routes would have no room or time for, whatever their values."""
    unvalued = [own._replace(value=np.full_like(own.value, NO_VALUE)) for own in futures]
    rehearsal = Rehearsal(
        replace(known_scenario, penalty=missed_call_penalty(known_scenario, futures)), unvalued
    )
    trial = rehearsal.play(WaitingPlan(routes))
    return len(trial.missed) / max(rehearsal.call_count, 1) if trial else 0.0


def _thinned(places: Places, geographic: bool) -> Places:
    """Move calls to the nearest of a few hundred of them, so that futures share a small table."""
    placed = np.isfinite(places[:, 0])
    if (
        np.count_nonzero(placed) <= SEARCH.rehearsal_places
        or len(np.unique(places[:, 0])) <= SEARCH.rehearsal_places
    ):
        return places
    thinned, anchors = places.copy(), places[placed][: SEARCH.rehearsal_places]
    once, which = distinct(places[placed])
    thinned[placed] = anchors[nearest(once, anchors, geographic)[which]]
    return thinned
