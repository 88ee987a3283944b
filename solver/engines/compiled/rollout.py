"""Rollouts on the compiled search. `Rollout` says what each method does."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.array_types import Flags, Integers
from hedgeroute.solver.engines.protocol import Rollout, Trial, WaitingPlan
from hedgeroute.solver.model import UNLIMITED, Window
from hedgeroute.solver.scenarios import Errand, Scenario, Stops
from hedgeroute.solver.scenarios.building import with_waypoints
from hedgeroute.solver.travel import NO_ROAD, Places, as_array
from hedgeroute.solver.travel.places import distinct, nearest
from . import tasks
from .instance import Instance, build_instance, copied
from .layout import CALL
from .locking import with_homeward
from .workspace import Workspace

_PLACES = 400  # that all calls share, which keeps the table of legs small
_BID_PRICES = (0.0, 0.5, 0.8, 1.1)  # to try for a call's whole allowance, in mean values
_FUTURES_TO_CHOOSE_BY = 24  # prices that these cannot tell apart do about as well as each other


class _Bids(NamedTuple):
    """The default takes every call that fits and covers its own cost."""

    time_price: float = 0.0
    room_price: float = 0.0
    starts_all: bool = False  # no single call has to pay for a vehicle's start


class CompiledRollout(Rollout):
    """Its variants share its memory, so together they serve one thread."""

    def __init__(self, known_scenario: Scenario, futures: Sequence[Stops]) -> None:
        calls = Stops.join(futures)
        calls = calls._replace(places=_thinned(calls.places, known_scenario.geographic))
        stand_ins = as_array(vehicle.state.place for vehicle in known_scenario.vehicles)
        known, sizes = with_waypoints(known_scenario, stand_ins), [len(f.kind) for f in futures]
        self.scenario = known.with_sampled(calls)
        self._edges = np.array([*accumulate(sizes, initial=known.size)])
        instance = build_instance(self.scenario, share_places=True)
        self._space = Workspace(instance, known.size + sum(map(len, known.pins)) + max(sizes))
        # Loading looks at every stop that is counted, so only the known ones are.
        self._instance = _with_calls(instance, self.scenario, len(futures)).with_fields(
            blind=True, stop_count=known.size, nearby_from=UNLIMITED
        )
        self.call_count = int(np.count_nonzero(calls.is_order))
        losses = self._instance["calls"]["loss"][known.size :]
        self.usual_loss = float(losses.sum(dtype=float) / max(self.call_count, 1))
        self._has_a_chance, self._paid_in_advance = _could_be_served(instance), 0

    def with_window(self, stop: int, window: Window) -> "CompiledRollout":
        other = copy(self)
        other._instance = self._instance.with_window(self.scenario, stop, window)
        return other

    def with_best_bid_prices(self, plan: WaitingPlan) -> "CompiledRollout":
        if not self._instance["calls"]["is_valued"].any():
            return self
        futures = range(min(_FUTURES_TO_CHOOSE_BY, len(self._edges) - 1))

        @cache
        def cost(bids: _Bids) -> float:
            trial = self._under(bids).play(plan, futures=futures)
            return trial.costs.mean() if trial else math.inf

        best = _Bids()
        if self._instance.vehicles["fixed_cost"].any():
            best = min(best, best._replace(starts_all=True), key=cost)
        if self._instance["usual_load"].any():
            best = min((best._replace(room_price=price) for price in _BID_PRICES), key=cost)
        best = min((best._replace(time_price=price) for price in _BID_PRICES), key=cost)
        return self._under(best)

    def _under(self, bids: _Bids) -> "CompiledRollout":
        other = copy(self)
        calls = self._instance["calls"]
        vehicles = copied(self._instance.vehicles)
        usual_value = float(calls["loss"][calls["is_valued"] > 0].mean())
        started = bids.starts_all & ~self._instance["barred"][self._edges[0] :].all(axis=0)
        other._paid_in_advance = int(vehicles["fixed_cost"][started].sum())
        vehicles["fixed_cost"][started] = 0
        other._instance = replace(self._instance, vehicles=vehicles).with_fields(
            time_price=bids.time_price * usual_value, room_price=bids.room_price * usual_value
        )
        return other

    def seconds_from(self, vehicle: int, stops: Integers) -> Integers:
        place, rows = self._instance.nodes["place"], self._instance.vehicles["first_row"]
        from_there = self._instance["seconds"][rows[vehicle] + place[self.scenario.size + vehicle]]
        return np.asarray(from_there[place[stops]])

    def play(
        self, plan: WaitingPlan, rival: Trial | None = None, futures: range | None = None
    ) -> Trial | None:
        scenario, space, nodes = self.scenario, self._space, self._instance.nodes
        nodes["release"][: self._edges[0]] = scenario.now
        for stop, until in plan.holds.items():
            nodes["release"][stop] = until
        for vehicle, stop in plan.waypoints.items():
            nodes["place"][scenario.waypoints[vehicle]] = nodes["place"][stop]
        stop_counts = {vehicle: len(plan.routes[vehicle]) for vehicle in plan.homeward}
        space.use(with_homeward(self._instance, stop_counts, scenario.boundary))
        errands = [
            [Errand(stop, kept=rank < len(pins)) for rank, stop in enumerate(route)]
            for route, pins in zip(plan.routes, scenario.pins, strict=True)
        ]
        if not space.load(errands, ((),) * len(errands), fills=False):
            return None
        due_counts, edges = space.best().due_counts, self._edges
        edges = edges[futures.start : futures.stop + 1] if futures else edges
        costs, missed = np.empty(len(edges) - 1), self._instance["calls"]["missed"]
        to_beat = rival.costs - self._paid_in_advance if rival else np.full(len(costs), np.inf)
        space["summaries"]["pinned"], missed[:] = [*map(len, scenario.pins)], False
        space.set(chosen=edges, costs=costs, rival_costs=to_beat)
        if not space.run(tasks.play_futures):
            return None
        avoidable = np.flatnonzero(missed * self._has_a_chance)
        return Trial(plan, due_counts, costs + self._paid_in_advance, avoidable)


def _with_calls(instance: Instance, scenario: Scenario, future_count: int) -> Instance:
    """With what bid prices are worked out from, and none set."""
    stops, vehicles = scenario.stops, instance.vehicles
    is_call, calls = stops.sampled & stops.is_order, np.zeros(scenario.size, CALL)
    count, releases = max(int(is_call.sum()), 1), np.sort(stops.release[is_call])
    stays = stops.setup + stops.service
    calls["loss"], calls["is_valued"] = instance.nodes["penalty"][: scenario.size], stops.is_valued
    at_other_end = stays[np.arange(scenario.size) + stops.partner] * (stops.partner != 0)
    calls["service"] = stays + at_other_end
    later = len(releases) - np.searchsorted(releases, stops.release)
    calls["calls_left"] = np.maximum(later / future_count, 1)
    loads = np.maximum(stops.demand, stops.delivery)[is_call]
    drives = instance["seconds"][vehicles["first_row"]]  # from any one place
    has_road, lengths = drives < NO_ROAD, instance["lengths"][vehicles["first_length_row"]]
    seconds = (drives * has_road).sum(axis=1).mean() / vehicles["speed_factor"].mean()
    pay = vehicles["per_second"].mean() * seconds
    cost = max((vehicles["per_length"] * (lengths * has_road).sum(axis=1)).mean() + pay, 1)
    return instance.with_fields(
        calls=calls,
        usual_service=calls["service"][is_call].sum() / count,
        usual_load=loads.sum(axis=0, dtype=float) / count,
        seconds_per_cost=seconds / cost,
        paid=pay / cost,
        time_price=0.0,
        room_price=0.0,
    )


def _could_be_served(instance: Instance) -> Flags:
    """By a vehicle that stood at the door when the call came."""
    stops, ends = instance.nodes[: instance["stop_count"]], instance.nodes[instance.vehicles["end"]]
    finish = np.maximum(stops["release"], stops["opens"]) + stops["service"]
    first_rows = instance.vehicles["first_row"]
    seconds = instance["seconds"][stops["place"][:, None] + first_rows, ends["place"]]
    home = finish[:, None] + seconds / instance.vehicles["speed_factor"]
    return np.asarray(((home <= ends["closes"]) & (instance["barred"] == 0)).any(axis=1))


def _thinned(places: Places, geographic: bool) -> Places:
    """Move calls to the nearest of a few hundred of them."""
    placed = np.isfinite(places[:, 0])
    if len(np.unique(places[placed, 0])) <= _PLACES:
        return places
    thinned, anchors = places.copy(), places[placed][:_PLACES]
    once, which = distinct(places[placed])
    thinned[placed] = anchors[nearest(once, anchors, geographic)[which]]
    return thinned
