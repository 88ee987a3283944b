"""By how much a customer is missed, and which tolerance would let it be served."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hedgeroute.solver.engines import Engine, engine_for_known
from hedgeroute.solver.model import Customer, Problem, Route, Rule, Vehicle
from hedgeroute.solver.scenarios import Errand
from hedgeroute.solver.scenarios.naming import numbered
from .grace import with_all_grace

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
        delays = [f"start {self.late} s after a window"] * bool(self.late)
        delays += [f"be home {self.overtime} s after its shift"] * bool(self.overtime)
        needs = {"max_late": self.late, "max_overtime": self.overtime}
        fields = " and ".join(f"{field} {seconds}" for field, seconds in needs.items() if seconds)
        advice = f", which needs {fields}" if advises or not self.late else ""
        return f" At best, {self.vehicle!r} would {' and '.join(delays)}{advice}."


def beside_other_work(
    problem: Problem, routes: Sequence[Route], customer: Customer
) -> NearMiss | None:
    """Of the customer at each place of some routes, where nothing but time is in the way."""
    carrier = problem.carriers.get(customer.id)
    asked_for = (route for route in routes if customer.vehicle in (None, route.vehicle.id))
    willing = [route for route in asked_for if customer.skills <= route.vehicle.spec.skills]
    routes = willing[:_MOST_ROUTES] if carrier is None else [routes[carrier]]
    if not routes:
        return None
    customers = (customer, *(served for route in routes for served in route.served))
    eased = with_all_grace(problem.only(customers, (r.vehicle.committed_to(()) for r in routes)))
    engine = engine_for_known(eased)
    lists = ([stop.name for stop in route.stops] for route in routes)
    added, *others = numbered(eased, engine.scenario, [[customer.id] * 2, *lists])
    misses = (_misses(eased, engine, index, stops, added) for index, stops in enumerate(others))
    return min((miss for some in misses for miss in some), default=None)


def _misses(
    problem: Problem, engine: Engine, index: int, stops: tuple[int, ...], added: tuple[int, ...]
) -> Iterator[NearMiss]:
    scenario, vehicle = engine.scenario, problem.vehicles[index]
    if added[0] in scenario.at_depot and vehicle.spec.depots:
        depot = problem.customers[0].depot
        added = (scenario.depots[vehicle.spec.depots[0] if depot is None else depot], *added)
    most_ranks = _MOST_VISITS_TIMED // (len(problem.vehicles) * (len(stops) + 1))
    for rank in range(min(len(stops), most_ranks) + 1):
        route = (*stops[:rank], *added, *stops[rank:])
        breaches = engine.evaluate(index, [*map(Errand, route)]).breaches
        overtime = [breach.amount for breach in breaches if breach.rule == Rule.SHIFT]
        late = [
            breach.amount + int(scenario.stops.max_late[route[breach.rank]])
            for breach in breaches
            if breach.rule == Rule.TIME_WINDOW and route[breach.rank] not in scenario.depots
        ]
        miss = NearMiss.beyond(vehicle, 0, max(late, default=0), sum(overtime))
        if miss and len(late) + len(overtime) == len(breaches):
            yield miss
