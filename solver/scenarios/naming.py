"""Between a scenario's numbered stops, and the names and stops of a problem."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hedgeroute.solver.model import Problem, Stop, StopName
from .scenario import Routes, Scenario
from .stops import NOBODY


def numbered(
    problem: Problem,
    scenario: Scenario,
    lists: Iterable[Sequence[StopName]],
    from_the_end: bool = False,
) -> Routes:
    """Each list's stops, but for unknown customers, and for those that an earlier list has.

    A shipment that stands once is its first stop, or its last if they are numbered `from_the_end`.
    """
    unclaimed: dict[str, list[int]] = {}
    for stop, customer in enumerate(scenario.stops.customer.tolist()):
        if customer != NOBODY:
            unclaimed.setdefault(problem.customers[customer].id, []).append(stop)
    step, claimed = (-1, 0) if from_the_end else (1, -1)
    return tuple(
        tuple(
            unclaimed[name].pop(claimed) if isinstance(name, str) else scenario.depots[name.depot]
            for name in names[::step]
            if not isinstance(name, str) or unclaimed.get(name)
        )[::step]
        for names in lists
    )


def planned_routes(problem: Problem, scenario: Scenario) -> Routes:
    """The last tentative routes, as far as their customers are still waiting."""
    return numbered(problem, scenario, (vehicle.commitment.planned for vehicle in problem.vehicles))


def stop_at(problem: Problem, scenario: Scenario, stop: int) -> Stop:
    """The plan's stop for a known one of the scenario. At a depot, it takes nothing."""
    if stop in scenario.depots:
        depot = scenario.depots.index(stop)
        return Stop("depot", problem.depots[depot].site, depot=depot)
    customer = problem.customers[scenario.stops.customer[stop]]
    return Stop.of("collect" if scenario.is_collect(stop) else "visit", customer)


def names_of(problem: Problem, scenario: Scenario, stops: Iterable[int]) -> list[StopName]:
    """As they stand in a vehicle's `planned`."""
    return [stop_at(problem, scenario, stop).name for stop in stops]


def with_planned(problem: Problem, scenario: Scenario, routes: Routes) -> Problem:
    """The problem in which these routes of its scenario are the last planned ones."""
    lists = (names_of(problem, scenario, route) for route in routes)
    pairs = zip(problem.vehicles, lists, strict=True)
    fleet = (vehicle.committed_to(names, vehicle.commitment.pinned) for vehicle, names in pairs)
    return replace(problem, vehicles=tuple(fleet))
