"""From a decision's routes to the times at which their vehicles really go."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hedgeroute.solver.engines import Engine
from hedgeroute.solver.model import UNLIMITED, Problem, Route, Rule, Vehicle
from hedgeroute.solver.model.cost import route_cost, shown
from hedgeroute.solver.scenarios import (
    NO_LOCKS,
    Decision,
    Errand,
    Leg,
    Locks,
    Routes,
    Scenario,
    Solution,
    Timetable,
    due_count,
)
from hedgeroute.solver.scenarios.naming import planned_routes
from hedgeroute.solver.scenarios.obligations import first_errands
from .homeward import Stay, can_spare_vehicles, home_departure, stay_of
from .routes import parked, route_of, stops_of


def timed_routes(problem: Problem, engine: Engine, decision: Decision) -> list[Route]:
    """The decision's routes, which must be legal under its locks, with all their times."""
    routes, scenario = decision.routes, engine.scenario
    timetables = engine.timetables(routes, replace(decision.locks, homeward=frozenset()))
    if timetables is None:
        raise ValueError("the routes are not legal under their locks")
    spare, timed = can_spare_vehicles(problem, routes), []
    holders = scenario.holders(routes, _as_last_planned(problem, scenario, routes))
    for index, holder in enumerate(holders):
        if routes[holder] or problem.vehicles[index].is_out:
            sent_home = holder in decision.locks.homeward if decision.chose_homeward else spare
            pacer = _Pacer(problem, engine, index, decision, holder)
            timed.append(pacer.route(timetables[holder], sent_home))
        else:
            timed.append(parked(problem, problem.vehicles[index]))
    return timed


def prompt_decision(engine: Engine, plan: Solution) -> Decision:
    """Lock all that the plan sets off for in this interval, if those locks hold together.

    With breaks and a `max_duration` they may not. Pacing then locks only what cannot wait.
    """
    locks = Locks(plan.this_interval)
    return Decision(locks if engine.measure(plan.routes, locks) else NO_LOCKS, plan.routes)


def _as_last_planned(problem: Problem, scenario: Scenario, routes: Routes) -> Routes:
    """Within a vehicle class, hand out routes as last planned, or else in the customers' order."""
    queues: dict[int, list[tuple[int, ...]]] = {}
    for kind, route in zip(scenario.vehicle_class, routes, strict=True):
        queues.setdefault(kind, []).append(route)
    for queue in queues.values():
        queue.sort(key=lambda route: min(route, default=scenario.size), reverse=True)
    in_order = tuple(queues[kind].pop() for kind in scenario.vehicle_class)
    return scenario.aligned(in_order, planned_routes(problem, scenario))


class _Draft(NamedTuple):
    """Errands, of which so many are locked. Each has the time at which it had best set off."""

    errands: list[Errand]
    locked: int

    def without(self, rank: int) -> "_Draft":
        return _Draft([*self.errands[:rank], *self.errands[rank + 1 :]], rank)

    def with_move(self, rank: int, depot: int) -> "_Draft":
        """An empty drive to that depot ends the locked part."""
        move = Errand(depot, passes=True)
        return _Draft([*self.errands[:rank], move, *self.errands[rank:]], rank + 1)


@dataclass(frozen=True)
class _Pacer:
    """Of one vehicle, which takes the route that the decision has for `holder`."""

    problem: Problem
    engine: Engine
    index: int
    decision: Decision
    holder: int

    @property
    def _vehicle(self) -> Vehicle:
        return self.problem.vehicles[self.index]

    def route(self, planned: Timetable, sent_home: bool) -> Route:
        """By the first draft that is legal."""
        problem, scenario, errands = self.problem, self.engine.scenario, self._errands(planned.legs)
        served = len(scenario.without_unloading(tuple(errand.stop for errand in errands)))
        work = [*stops_of(problem, scenario, errands[:served], planned).values()]
        stay, depot = stay_of(problem, self._vehicle, work, sent_home)
        for draft in self._drafts(errands, planned.legs, served, stay):
            if not (draft.errands or self._vehicle.is_out):  # it had only a move, and lost that
                return parked(problem, self._vehicle)
            if timed := self._timed(draft, stay):
                return self._in_better_windows(*self._by_way_of_depot(*timed, stay, depot), stay)
        # It cannot be home in time, and leaves at once. The checker would miss any customers.
        home = self.engine.evaluate(self.index, [])
        has_road = all(breach.rule != Rule.UNREACHABLE for breach in home.breaches)
        return self._as_route(_Draft([], 0), home) if has_road else parked(problem, self._vehicle)

    def _errands(self, legs: Sequence[Leg]) -> list[Errand]:
        scenario, locks, decision = self.engine.scenario, self.decision.locks, self.decision
        first = first_errands(scenario, locks, self.holder)
        sealed = {rank for rank, errand in enumerate(first) if errand.sealed}
        stops = zip(decision.routes[self.holder], legs, strict=False)
        patient = 1 if self._vehicle.spec.per_hour else len(legs)  # on pay, only for its start
        return [
            Errand(
                stop,
                not_before=leg.patient if decision.patient and rank < patient else leg.prompt,
                depart_by=leg.last,
                sealed=rank in sealed or leg.loading in sealed,
                passes=stop in scenario.waypoints,
            )
            for rank, (stop, leg) in enumerate(stops)
        ]

    def _drafts(
        self, errands: list[Errand], legs: Sequence[Leg], served: int, stay: Stay
    ) -> Iterator[_Draft]:
        """Lock the decision's stops, and as many more as cannot safely wait for the next boundary.

        The last visits that only unload are part of the way home, and wait as that does.
        """
        boundary, locks = self.problem.boundary, self.decision.locks
        lasts, locked = [leg.last for leg in legs[:-1]], len(locks.of(self.holder))
        for rank in range(served, len(errands)):
            if stay == "long":
                errands[rank] = errands[rank]._replace(not_before=lasts[rank])
            elif stay == "none" and max(locked, due_count(lasts[:served], boundary)) >= served:
                lasts[rank] = legs[rank].prompt
        due = max(locked, due_count(lasts, boundary))
        draft = _Draft(self._with_start(errands, legs, locked, due), locked)
        if locked and errands[locked - 1].passes:
            yield draft
            draft, lasts = draft.without(locked - 1), [*lasts[: locked - 1], *lasts[locked:]]
        elif self.holder in locks.returning:
            is_pinned = locked <= len(self.engine.scenario.pins[self.holder])
            is_needed = is_pinned or any(leg.loading == locked - 1 for leg in legs)
            yield from self._ways_to_wait_at_depot(draft, is_needed)
            draft = draft._replace(locked=locked - 1)
        due, size = max(draft.locked, due_count(lasts, boundary)), len(draft.errands)
        for count in (*range(due, size + 1), *reversed(range(due))):
            yield draft._replace(locked=count)

    def _with_start(
        self, errands: list[Errand], legs: Sequence[Leg], locked: int, due: int
    ) -> list[Errand]:
        """When a paid vehicle first sets off, in the interval in which that is locked."""
        if not (due and self._vehicle.spec.per_hour):
            return errands
        start = errands[0].not_before
        if self.holder in self.decision.departures:
            start = min(self.decision.departures[self.holder], legs[0].last)
        elif not locked and due < len(errands):
            # Only what cannot wait is locked, so an early start would then idle on pay.
            busy = sum(leg.arrive - leg.depart + leg.finish - leg.start for leg in legs[:due])
            start = max(start, min(self.problem.boundary - max(busy, 1), legs[0].patient))
        return [errands[0]._replace(not_before=start), *errands[1:]]

    def _ways_to_wait_at_depot(self, draft: _Draft, is_needed: bool) -> Iterator[_Draft]:
        """Its last locked stop is only a drive there. If it can, it leaves an idle visit out."""
        rank, depot = draft.locked - 1, draft.errands[draft.locked - 1].stop
        for rest in ([] if is_needed else [draft.without(rank)]) + [draft._replace(locked=rank)]:
            yield rest if self._is_at(rest, rank, depot) else rest.with_move(rank, depot)

    def _is_at(self, draft: _Draft, rank: int, depot: int) -> bool:
        """After so many errands."""
        places = self.engine.scenario.stops.places
        place = places[draft.errands[rank - 1].stop] if rank else self._vehicle.state.place
        return tuple(place) == tuple(places[depot])

    def _timed(self, draft: _Draft, stay: Stay) -> tuple[_Draft, Route] | None:
        """At its best pace, or as soon as can be. Waiting may move a break, or meet a rush hour."""
        routes = []
        for is_paced in (True, False):
            errands = [
                self._on_time(rank, errand, draft.locked, is_paced)
                for rank, errand in enumerate(draft.errands)
            ]
            timetable = self.engine.evaluate(self.index, errands)
            if not timetable.breaches:
                routes.append(self._as_route(draft, self._staying(errands, timetable, stay)))
                if not self.problem.complex_timing:
                    break
        return (draft, min(routes, key=self._cost)) if routes else None

    def _on_time(self, rank: int, errand: Errand, locked: int, is_paced: bool) -> Errand:
        """A drive that is due is locked at the boundary before it, and then sets off at once. Only
        a first one waits for its moment, if the hours are paid or limited.
        """
        problem, spec = self.problem, self._vehicle.spec
        time = errand.not_before if is_paced else problem.now
        starts_day = rank == 0 and not self._vehicle.is_out
        is_limited = spec.max_duration < UNLIMITED or self._vehicle.recurring("work")
        counts_hours = starts_day and (spec.per_hour or is_limited)
        last = max(errand.depart_by, time) if counts_hours and is_paced else UNLIMITED
        if rank < locked:
            start = min(time, problem.boundary - 1) if counts_hours else problem.now
            return errand._replace(not_before=start, depart_by=min(last, problem.boundary - 1))
        time -= 0 if counts_hours else (time - problem.now) % max(problem.interval, 1)
        return errand._replace(not_before=max(time, problem.boundary), depart_by=last)

    def _staying(self, errands: Sequence[Errand], timetable: Timetable, stay: Stay) -> Timetable:
        """With the way home put off, as far as that brings it home in time."""
        last, due = timetable.legs[-1], self._vehicle.due_home(timetable.legs[0].depart)
        pauses, spans = self._vehicle.all_breaks, self.problem.profile_of(self._vehicle).slowdown
        on_the_way = (pauses[which] for which, start in timetable.rests if start > last.depart)
        seconds = last.drive + sum(pause.duration for pause in on_the_way if pause.mid_drive)
        leaves = home_departure(self.problem, spans, due, last.depart, seconds, stay)
        if leaves <= last.depart:
            return timetable
        later = self.engine.evaluate(self.index, errands, leaves)
        return timetable if later.breaches or later.legs[-1].arrive > due else later

    def _as_route(self, draft: _Draft, timetable: Timetable) -> Route:
        return route_of(self.problem, self.engine.scenario, self._vehicle, draft.errands, timetable)

    def _by_way_of_depot(
        self, draft: _Draft, route: Route, stay: Stay, home_depot: int | None
    ) -> tuple[_Draft, Route]:
        """Only drive to a depot, if that keeps the vehicle open to later calls at no cost: what it
        will load there after the boundary need not be settled yet, and nor need the end of its day.
        """
        if route.reposition or route.home is None or route.home.locked:
            return draft, route
        rank, last = len(route.locked), route.locked[-1] if route.locked else None
        if last and last.stop.kind == "depot" and self.problem.expects_deliveries:
            rank, depot = rank - 1, last.stop.depot if last.start >= self.problem.boundary else None
        else:
            depot = None if route.tentative else home_depot
        if depot is None or self._is_at(draft, rank, stop := self.engine.scenario.depots[depot]):
            return draft, route
        waiting = draft.with_move(rank, stop)
        if rank == 0 and route.locked:
            waiting.errands[0] = waiting.errands[0]._replace(not_before=route.locked[0].depart)
        return self._timed(waiting, stay) or (draft, route)

    def _in_better_windows(self, draft: _Draft, route: Route, stay: Stay) -> Route:
        """A visit that would be late for one window waits for the next, if that is no dearer."""
        ranks = [rank for rank, errand in enumerate(draft.errands) if not errand.passes]
        for at, rank in enumerate(ranks):
            visit, errands = route.visits[at], [*draft.errands]
            if visit.late and (later := [w for w in visit.stop.site.windows if w[0] > visit.start]):
                errands[rank] = errands[rank]._replace(opens=later[0][0])
                other = self._timed(draft._replace(errands=errands), stay)
                if other and self._cost(other[1]) <= self._cost(route):
                    draft, route = other
        return route

    def _cost(self, route: Route) -> float:
        cost = route_cost(route, self.problem.now)  # patience has weighed the waiting already
        return shown(cost.total - self.decision.patient * cost.waiting)
