"""By how much a customer is missed, and which tolerance would let it be served."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hedgeroute.solver.engines import Engine, engine_for
from hedgeroute.solver.model.orders import Customer
from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.model.stops import StopName
from hedgeroute.solver.model.vehicles import Commitment, Vehicle
from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.plans.grace import with_all_grace
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.naming import numbered
from hedgeroute.solver.scenarios.timetable import Errand

_MOST_VISITS_TIMED = 3000  # for one customer: a few hundredths of a second
_MOST_ROUTES = 20  # which keeps their table of legs small


class NearMiss(NamedTuple):
    """The tolerances that it would take, in seconds, or 0 where the given one will do."""

    total: int  # first, so that the nearest miss is the least
    vehicle: str
    late: int
    overtime: int

    @classmethod
    def beyond(cls, vehicle: Vehicle, max_late: int, late: int, overtime: int) -> "NearMiss | None":
        """From the seconds beyond the tolerances. A `late` below 0 means that none would help."""
        if late < 0 or not (late or overtime):
            return None
        late, overtime = late and late + max_late, overtime and overtime + vehicle.spec.max_overtime
        return cls(late + overtime, vehicle.id, late, overtime)

    def in_words(self, advises: bool) -> str:
        """A sentence, after a space."""
        parts = [
            (self.late, f"start {self.late} s after a window", f"max_late {self.late}"),
            (
                self.overtime,
                f"be home {self.overtime} s after its shift",
                f"max_overtime {self.overtime}",
            ),
        ]
        delays = " and ".join(delay for seconds, delay, _ in parts if seconds)
        fields = " and ".join(field for seconds, _, field in parts if seconds)
        advice = f", which needs {fields}" if advises or not self.late else ""
        return f" At best, {self.vehicle!r} would {delays}{advice}."


def beside_other_work(
    problem: Problem, routes: Sequence[Route], customer: Customer
) -> NearMiss | None:
    """Of the customer at each place of some routes, where nothing but time is in the way."""
    carrier = problem.carriers.get(customer.id)
    willing = [
        r
        for r in routes
        if customer.vehicle in (None, r.vehicle.id) and customer.skills <= r.vehicle.spec.skills
    ]
    routes = willing[:_MOST_ROUTES] if carrier is None else [routes[carrier]]
    if not routes:
        return None
    customers = (customer, *(served for route in routes for served in route.served))
    fleet = tuple(replace(route.vehicle, commitment=Commitment()) for route in routes)
    eased = with_all_grace(replace(problem, customers=customers, vehicles=fleet, forecast=None))
    engine = engine_for(build_known_scenario(eased))
    lists: list[list[StopName]] = [
        [customer.id] * 2,
        *([visit.stop.name for visit in route.visits] for route in routes),
    ]
    added, *others = numbered(eased, engine.scenario, lists)
    misses = (_misses(eased, engine, index, stops, added) for index, stops in enumerate(others))
    return min((miss for some in misses for miss in some), default=None)


def _misses(
    problem: Problem, engine: Engine, index: int, stops: tuple[int, ...], added: tuple[int, ...]
) -> Iterator[NearMiss]:
    scenario, vehicle = engine.scenario, problem.vehicles[index]
    if added[0] in scenario.at_depot and vehicle.spec.depots:
        depot = problem.customers[0].depot
        added = (scenario.depots[vehicle.spec.depots[0] if depot is None else depot], *added)
    for rank in range(
        min(len(stops), _MOST_VISITS_TIMED // (len(problem.vehicles) * (len(stops) + 1))) + 1
    ):
        route = (*stops[:rank], *added, *stops[rank:])
        breaches = engine.evaluate(
            index, [*map(Errand, route)], problem.now, amounts=False
        ).breaches
        if all(
            b.rule == Rule.SHIFT
            or (b.rule == Rule.TIME_WINDOW and route[b.rank] not in scenario.depots)
            for b in breaches
        ):
            late = (
                b.amount + int(scenario.stops.max_late[route[b.rank]])
                for b in breaches
                if b.rule == Rule.TIME_WINDOW
            )
            overtime = sum(breach.amount for breach in breaches if breach.rule == Rule.SHIFT)
            if miss := NearMiss.beyond(vehicle, 0, max(late, default=0), overtime):
                yield miss
