"""Every legal route of a tiny request, straight from its JSON, with no lateness allowed.

It tries every order of stops, every choice of what to load when, every place for each break, and
every second at which to set off. Loads are plain numbers, and legs straight lines.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.app.files.json_text import Json
from tests.support import asked
from tests.support.asked import goods_of

Costs = dict[frozenset[str], float]


def least_costs(request: Json) -> Costs:
    """In metres, for each set of customers that the fleet can serve."""
    best: Costs = {frozenset(): 0}
    for vehicle in request["vehicles"]:
        joined, routes = (
            defaultdict[frozenset[str], float](lambda: math.inf),
            _Van(request, vehicle).costs(),
        )
        for served, cost in best.items():
            for more in (more for more in routes if not more & served):
                joined[served | more] = min(joined[served | more], cost + routes[more])
        best = dict(joined)
    return best


class _Stop(NamedTuple):
    place: Json
    windows: list[Any]
    stay: int


class _SoFar(NamedTuple):
    stops: tuple[_Stop, ...]
    free: float  # no sooner, even without breaks and rush hours
    served: frozenset[str]
    on_board: frozenset[str]
    pickups: tuple[tuple[str | None, int], ...]
    door: Json | None
    returning: bool = False  # it is at a depot, and has served a stop before
    visits: int = 0
    reloads: int = 0


class _Van:
    def __init__(self, request: Json, vehicle: Json) -> None:
        self._request, self._vehicle, self._state = request, vehicle, vehicle.get("state", {})
        self._start, self._end = asked.start_of(request, vehicle), asked.end_of(request, vehicle)
        self._opens, self._closes = asked.shift_of(request, vehicle)
        self._depots = {
            n: asked.depots_of(request)[n] for n in asked.usable_depots(request, vehicle)
        }
        self._had = frozenset(self._state.get("on_board", []))
        self._orders = {c["id"]: c for c in request["customers"] if self._may_serve(c)}

    def _may_serve(self, customer: Json) -> bool:
        states = (vehicle.get("state", {}) for vehicle in self._request["vehicles"])
        is_waiting = all(customer["id"] not in state.get("on_board", []) for state in states)
        return set(customer.get("skills", [])) <= set(self._vehicle.get("skills", [])) and (
            customer["id"] in self._had
            or (is_waiting and customer.get("depot") in (None, *self._depots))
        )

    def costs(self) -> Costs:
        """Of the cheapest legal route for each set of customers."""
        loose = self._state.get("load", 0) - sum(self._goods(name) for name in self._had)
        pickups = ((None, loose),) if loose else ()
        to_extend = [_SoFar((), self._opens, frozenset(), self._had, pickups, None)]
        may_come_home, finished = asked.may_come_home(self._request, self._vehicle), []
        while to_extend:
            route = to_extend.pop()
            if route.on_board <= self._had and all(to in may_come_home for to, _ in route.pickups):
                finished.append(route)
            to_extend += filter(
                self._is_possible, (*self._to_customers(route), *self._to_depots(route))
            )
        best: Costs = {} if self._state else {frozenset(): 0}
        for route in sorted(finished, key=self._metres):
            if route.served not in best and (not route.stops or self._is_legal(route)):
                best[route.served] = (
                    self._metres(route) + (not self._state) * self._vehicle["fixed_cost"]
                )
        return best

    def _goods(self, name: str) -> Any:
        return goods_of(asked.customers_of(self._request)[name])

    def _to_customers(self, route: _SoFar) -> Iterator[_SoFar]:
        for name, order in self._orders.items():
            if name in route.served:
                continue
            if name in route.on_board or not goods_of(order):
                pickup = order.get("dropoff", order).get("demand", 0)
                yield self._at_door(route, order.get("dropoff", order))._replace(
                    served=route.served | {name},
                    on_board=route.on_board - {name},
                    pickups=route.pickups + ((order.get("depot"), pickup),) * bool(pickup),
                )
            elif "dropoff" in order:
                yield self._at_door(route, order)._replace(on_board=route.on_board | {name})

    def _at_door(self, route: _SoFar, site: Json) -> _SoFar:
        stay = site["service"] + site.get("setup", 0) * (route.door != site["location"])
        stop = _Stop(site["location"], sorted(asked.windows_of(self._request, site)), stay)
        return self._after(route, stop)._replace(
            door=stop.place,
            returning=False,
            visits=route.visits + 1,
            reloads=route.reloads + route.returning,
        )

    def _to_depots(self, route: _SoFar) -> Iterator[_SoFar]:
        gone = route.served | route.on_board
        waiting = [c for name, c in self._orders.items() if c.get("delivery") and name not in gone]
        for name, depot in self._depots.items():
            if route.stops and not route.door and route.stops[-1].place is depot["location"]:
                continue
            here = [order for order in waiting if order.get("depot") in (None, name)]
            left = tuple(lot for lot in route.pickups if lot[0] not in (None, name))
            for count in range(left == route.pickups, len(here) + 1):
                for takes in combinations(here, count):
                    opens = max([depot["window"][0], *(order["ready_at"] for order in takes)])
                    stop = _Stop(depot["location"], [(opens, depot["window"][1])], depot["service"])
                    yield self._after(route, stop)._replace(
                        on_board=route.on_board | {order["id"] for order in takes},
                        pickups=left,
                        door=None,
                        returning=bool(route.visits or self._state),
                    )

    def _after(self, route: _SoFar, stop: _Stop) -> _SoFar:
        arrive = route.free + self._seconds(
            route.stops[-1].place if route.stops else self._start, stop.place
        )
        start = min(
            (max(arrive, a) for a, b in stop.windows if max(arrive, a) <= b), default=math.inf
        )
        return route._replace(stops=(*route.stops, stop), free=start + stop.stay)

    def _is_possible(self, route: _SoFar) -> bool:
        load = sum(amount for _, amount in route.pickups) + sum(map(self._goods, route.on_board))
        return bool(
            route.free <= self._closes
            and load <= self._vehicle["capacity"]
            and route.reloads <= self._vehicle.get("reloads", 0)
            and route.visits <= self._vehicle.get("max_stops", math.inf)
        )

    def _length(self, here: Json, there: Any) -> float:
        return 0 if there == "anywhere" else math.dist(here.values(), there.values())

    def _seconds(self, here: Json, there: Any) -> int:
        usual = self._length(here, there) * 3.6 / self._request["travel"]["speed_kmh"]
        return math.ceil(math.ceil(usual - 1e-9) / self._vehicle.get("speed_factor", 1))

    def _legs(self, route: _SoFar) -> Iterator[tuple[Json, Any]]:
        return pairwise([self._start, *(stop.place for stop in route.stops), self._end])

    def _metres(self, route: _SoFar) -> int:
        return sum(round(self._length(*leg)) for leg in self._legs(route))

    def _is_legal(self, route: _SoFar) -> bool:
        """`free` has a line for each number of breaks taken, and a column for each departure."""
        if self._metres(route) > self._vehicle.get("max_distance", math.inf):
            return False
        longest, pauses = (
            self._vehicle.get("max_duration", math.inf),
            self._vehicle.get("breaks", []),
        )
        may_choose = longest < math.inf and not self._state
        leaves = np.arange(self._opens, self._closes if may_choose else self._opens + 1)
        free = np.full((len(pauses) + 1, len(leaves)), math.inf)
        free[0] = self._opens
        for leg, stop in zip(self._legs(route), (*route.stops, None), strict=True):
            free = self._arrivals(np.maximum(_rested(free, pauses), leaves), self._seconds(*leg))
            if stop:
                free = _rested(free, pauses)
                starts = [
                    np.where(np.maximum(free, a) <= b, np.maximum(free, a), math.inf)
                    for a, b in stop.windows
                ]
                free = np.min(starts, axis=0) + stop.stay
        latest = np.minimum([*(pause["window"][1] for pause in pauses), math.inf], self._closes)
        began = self._state.get("started_at", leaves)
        return bool(((free <= latest[:, None]) & (free <= began + longest)).any())

    def _arrivals(self, departures: Any, seconds: int) -> Any:
        """By a clock that counts free-flowing seconds, and so runs slow in a rush hour."""
        clock, covered = [-1e6], [-1e6]
        for span in self._request["travel"].get("slowdown", []):
            begins, ends = span["between"]
            covered += [covered[-1] + begins - clock[-1]]
            covered += [covered[-1] + (ends - begins) / span["factor"]]
            clock += [begins, ends]
        clock, covered = [*clock, clock[-1] + 2e6], [*covered, covered[-1] + 2e6]
        return np.ceil(
            np.interp(np.interp(departures, clock, covered) + seconds, covered, clock) - 1e-6
        )


def _rested(free: Any, pauses: list[Json]) -> Any:
    """With the option of taking any of the breaks here."""
    free = free.copy()
    for taken, pause in enumerate(pauses):
        opens, closes = pause["window"]
        over = np.where(
            free[taken] <= closes, np.maximum(free[taken], opens) + pause["duration"], math.inf
        )
        free[taken + 1] = np.minimum(free[taken + 1], over)
    return free
