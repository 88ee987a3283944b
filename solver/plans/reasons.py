"""Why a customer is left out: what each vehicle would break if it had no other work."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from hedgeroute.solver.array_types import Flags, Integers
from hedgeroute.solver.engines import Engine, engine_for
from hedgeroute.solver.model import Customer, Problem, Reason, Route, Rule, Unserved, Vehicle
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.relations import Relations
from .grace import with_all_grace
from .near_miss import NearMiss, beside_other_work

_PROMISES_TRIED = 5  # broken ones that are timed among the other work, which is slow
_VEHICLES_NAMED = 3  # for each obstacle; the others are counted
_ORDERS_AT_ONCE = 256  # which bounds the table of their prospects
_EVERY_BREAK = -1

_LATE, _OFF_ROAD = Rule.TIME_WINDOW | Rule.SHIFT, Rule.UNREACHABLE
_OF_TIME = _LATE | Rule.BREAK | Rule.MAX_DURATION | Rule.MAX_DRIVING  # which a rush hour can break
_RELATIONS = Rule.GROUP | Rule.AFTER
_NO_DEPOT = Rule.DEPOT | Rule.NOT_LOADED | Rule.NOT_UNLOADED
_LIMITS = {
    Rule.RELOADS: "would need more than its reloads",
    Rule.MAX_STOPS: "would pass its max_stops",
    Rule.MAX_DISTANCE: "would pass its max_distance",
    Rule.MAX_DURATION: "would pass its max_duration",
    Rule.MAX_DRIVING: "would pass its max_driving",
}
_REASONS: list[tuple[Reason, Rule, str]] = [
    ("depot", _NO_DEPOT, "No vehicle that is still working may use the depot that it needs."),
    ("skills", Rule.SKILLS, "No vehicle that is still working has all the skills it needs."),
    ("capacity", Rule.CAPACITY, "Its load is more than any vehicle has room for."),
    ("unreachable", _OFF_ROAD, "No vehicle has a road to it and on to the end of its route."),
    ("limits", Rule(sum(_LIMITS)), "Every vehicle that may serve it would pass one of its limits"),
    ("time_window", _LATE, "No vehicle can start service within its window and be home in time."),
]
_NO_VEHICLE = "Every vehicle that may serve it has gone home or ended its shift."
_FLEET_FULL = "The vehicles that could serve it have no room or time beside their other work."


def explain(
    problem: Problem,
    customers: Sequence[Customer],
    routes: Sequence[Route] = (),
    may_be_late: bool = True,
) -> tuple[Unserved, ...]:
    """Why each is in none of the routes. Unless it `may_be_late`, no tolerance is advised."""
    found: dict[int, tuple[Reason, str]] = {}
    fleet = _with_their_relations(problem, routes, customers)
    for is_owed in (False, True):
        if group := {at: c for at, c in enumerate(customers) if problem.owes(c) == is_owed}:
            alone = problem.only(group.values(), fleet)
            inquiry = _Inquiry(with_all_grace(alone) if is_owed else alone, may_be_late)
            found |= zip(group, inquiry.findings(), strict=True)
    left_out = {customer.id for customer in customers}
    for at, customer in enumerate(customers):
        if (firsts := [n for n in customer.after if n in left_out]) and found[at][
            0
        ] == "fleet_full":
            found[at] = "relation", f"It comes after {_named(firsts)}, which no route serves."
    full = (at for at in range(len(customers)) if found[at][1] == _FLEET_FULL)
    crowded_out = [at for at in full if customers[at].promised]
    for at in crowded_out[: _PROMISES_TRIED * bool(routes)]:
        miss = beside_other_work(problem, routes, customers[at])
        found[at] = "fleet_full", _FLEET_FULL + (miss.in_words(advises=True) if miss else "")
    return tuple(_unserved(problem, customer, *found[at]) for at, customer in enumerate(customers))


def _with_their_relations(
    problem: Problem, routes: Sequence[Route], left_out: Sequence[Customer]
) -> list[Vehicle]:
    """Each without pins, and as if it had done its route, or else its planned stops."""
    others = {c.id: c for c in problem.customers}
    for customer in left_out:
        others.pop(customer.id, None)
    fleet = []
    for index, vehicle in enumerate(problem.vehicles):
        state, planned = vehicle.state, vehicle.commitment.planned
        names = [stop.name for stop in routes[index].stops] if routes else planned
        orders = [others[name] for name in names if isinstance(name, str) and name in others]
        groups = (*state.groups, *(order.group for order in orders if order.group))
        finished = (*state.finished, *(order.id for order in orders if order.id in problem.awaited))
        state = replace(state, groups=groups, finished=finished)
        fleet.append(replace(vehicle, state=state).committed_to(planned))
    return fleet


def _unserved(problem: Problem, customer: Customer, reason: Reason, detail: str) -> Unserved:
    if (carrier := problem.carriers.get(customer.id)) is not None:
        name = problem.vehicles[carrier].id
        if customer.vehicle not in (None, name):
            detail = f"But it asks for the vehicle {customer.vehicle!r}."
        detail = f"Its goods are on board {name!r}, so no other can serve it. {detail}"
    return Unserved(customer, reason, detail)


class _Inquiry:
    """Into all of a problem's customers. One vehicle of each class stands for the others."""

    def __init__(self, problem: Problem, may_be_late: bool) -> None:
        self._problem, self._may_be_late = problem, may_be_late
        self._engine = engine_for(replace(build_known_scenario(problem), relations=Relations()))
        classes = self._engine.scenario.vehicle_class
        self._vehicles, self._class_of = np.unique(classes, return_inverse=True)
        self._ids = np.array([vehicle.id for vehicle in problem.vehicles], dtype=object)
        # Thousands may be left out for the same reason.
        self._verdict, self._without_break = cache(self._work_out_verdict), cache(self._lacking)

    def findings(self) -> Iterator[tuple[Reason, str]]:
        """For each customer in turn."""
        customers, vehicles = self._problem.customers, self._vehicles.tolist()
        free_flowing = self._engine.in_free_flow()
        for first in range(0, len(customers), _ORDERS_AT_ONCE):
            orders = np.arange(first, min(first + _ORDERS_AT_ONCE, len(customers)))
            lines = self._engine.prospects(orders.tolist(), vehicles)
            hopeless = np.asarray(lines["rules"].all(axis=1))
            in_rush = np.zeros(len(lines), np.bool_)
            if any(profile.slowdown for profile in self._problem.profiles) and hopeless.any():
                misses = np.where(lines["rules"] & ~int(_OF_TIME), np.inf, lines["distance"])
                nearest = np.unique(self._vehicles[misses[hopeless].argmin(axis=1)])
                unhindered = free_flowing.prospects(orders[hopeless].tolist(), nearest.tolist())
                in_rush[hopeless] = ~unhindered["rules"].all(axis=1)
            blamed = self._blamed(orders, (lines["rules"] == Rule.BREAK) & hopeless[:, None])
            for at, line, pauses, is_held_up in zip(orders, lines, blamed, in_rush, strict=True):
                yield self._finding(customers[at], line, pauses.tobytes(), bool(is_held_up))

    def _blamed(self, orders: Integers, resting: Flags) -> Integers:
        """By order and class: the first break without which it is served, or `_EVERY_BREAK`."""
        blamed = np.full(resting.shape, _EVERY_BREAK)
        named = resting & (resting.cumsum(axis=1) <= _VEHICLES_NAMED)
        for column in np.flatnonzero(named.any(axis=0)):
            index, rows = int(self._vehicles[column]), np.flatnonzero(named[:, column])
            count = len(self._problem.vehicles[index].all_breaks)
            for rank in reversed(range(count if count > 1 else 0)):
                found = self._without_break(rank).prospects(orders[rows].tolist(), [index])
                blamed[rows[found["rules"][:, 0] == 0], column] = rank
        return blamed

    def _lacking(self, rank: int) -> Engine:
        """In which no vehicle has that one of its breaks."""
        vehicles = self._engine.scenario.vehicles
        fleet = (v.without_breaks(v.all_breaks[rank : rank + 1]) for v in vehicles)
        return engine_for(replace(self._engine.scenario, vehicles=tuple(fleet)))

    def _finding(
        self, customer: Customer, prospects: Any, pauses: bytes, is_held_up: bool
    ) -> tuple[Reason, str]:
        """The reason is what alone rules out every vehicle, or else `fleet_full`."""
        if customer.off_road:
            return "unreachable", customer.off_road
        if not prospects["rules"].all():
            return "fleet_full", _FLEET_FULL
        rules = prospects["rules"].tobytes()
        reason, detail, nearest = self._verdict(rules, pauses, customer.skills)
        if is_held_up:
            detail += " But for the rush hour (travel.slowdown), it could be served."
        if reason == "time_window" and nearest.any():
            at = int(np.where(nearest, prospects["distance"], np.inf).argmin())
            vehicle = self._problem.vehicles[self._vehicles[at]]
            ready_in = customer.ready_at - self._problem.now
            if ready_in > 0 and customer.delivery and customer.id not in self._problem.carriers:
                detail += f" Its goods are not ready for another {ready_in} s (ready_at)."
            late, overtime = prospects[["late", "overtime"]][at].item()
            if miss := NearMiss.beyond(vehicle, customer.max_late, late, overtime):
                detail += miss.in_words(self._may_be_late)
        return reason, detail

    def _work_out_verdict(
        self, line: bytes, pauses: bytes, skills: frozenset[str]
    ) -> tuple[Reason, str, Flags]:
        """Also the vehicles among which to look for the nearest miss."""
        rules = np.frombuffer(line, np.int64)
        asked_for = rules & Rule.WRONG_VEHICLE == 0
        pool = asked_for & (rules & Rule.OFF_DUTY == 0)
        if not pool.any():
            return "no_vehicle", _NO_VEHICLE, pool
        connected = pool & (rules & _OFF_ROAD == 0)
        for reason, broken, detail in _REASONS:
            if (rules[pool] & broken).all():
                if reason == "limits":
                    detail += f": {'; '.join(self._ruled_out(rules, pool, _LIMITS))}."
                return reason, detail, connected
        needs = f"skill{'s' * (len(skills) > 1)} {' and '.join(map(repr, sorted(skills)))}"
        obstacles = {
            Rule.OFF_DUTY: "can take no more work today",
            _NO_DEPOT: "cannot use the depot that it needs",
            Rule.SKILLS: f"cannot offer the {needs}",
            Rule.CAPACITY: "cannot take its load, for lack of capacity",
            _OFF_ROAD: "cannot get there and home by road",
            **_LIMITS,
            _LATE: "cannot start within its window and be home in time",
            Rule.GROUP: "cannot have it, as its group is with another vehicle",
            Rule.AFTER: "cannot have it, as another vehicle has an order that it comes after",
        }
        words = [*self._ruled_out(rules, asked_for, obstacles)]
        words += self._resting(rules, np.frombuffer(pauses, np.int64))
        is_in_time = (pool & (rules & (_LATE | Rule.BREAK) == 0)).any()
        detail = f"No vehicle can serve it, even alone: {'; '.join(words)}."
        reason = "fleet_full" if is_in_time else "time_window"
        is_tied = (rules & ~int(_RELATIONS) == 0).any()
        return "relation" if is_tied else reason, detail, rules & ~int(_LATE) == 0

    def _ruled_out(self, rules: Integers, left: Flags, obstacles: dict[Rule, str]) -> Iterator[str]:
        """Each of those vehicles, under the first obstacle that it meets."""
        for broken, obstacle in obstacles.items():
            if (stopped := left & (rules & broken != 0)).any():
                yield f"{_named(self._ids[stopped[self._class_of]].tolist())} {obstacle}"
            left = left & ~stopped

    def _resting(self, rules: Integers, pauses: Integers) -> Iterator[str]:
        resting = np.flatnonzero((rules == Rule.BREAK)[self._class_of]).tolist()
        for index in resting[:_VEHICLES_NAMED]:
            vehicle, rank = self._problem.vehicles[index], pauses[self._class_of[index]]
            blamed = vehicle.all_breaks if rank == _EVERY_BREAK else [vehicle.all_breaks[rank]]
            names = f"break{'s' * (len(blamed) > 1)} {_named([pause.id for pause in blamed])}"
            yield f"{vehicle.id!r} would be late because of its {names}"
        if len(resting) > _VEHICLES_NAMED:
            yield f"breaks hold up {len(resting) - _VEHICLES_NAMED} more"


def _named(ids: Sequence[str]) -> str:
    names = [repr(name) for name in ids[:_VEHICLES_NAMED]]
    if len(ids) > _VEHICLES_NAMED:
        names.append(f"{len(ids) - _VEHICLES_NAMED} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
