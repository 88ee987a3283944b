"""Which of a caller's windows fit, and what each would cost."""

from collections.abc import Iterable
from dataclasses import dataclass

from hedgeroute.solver.model import Options, Window
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import Solution
from hedgeroute.solver.worth.outlook import Addition, Question, is_scarce, look_ahead
from .joining import Joining

Choice = Window | None  # a slot, or else the caller's own windows


@dataclass(frozen=True)
class Weighing:
    """For each choice that fits: the routes with the caller, and what it adds."""

    plans: dict[Choice, Solution]
    costs: dict[Choice, float]
    future_count: int = 0  # with none, the costs are those to the known routes


def weighed(
    joining: Joining,
    choices: Iterable[Choice],
    options: Options,
    looks_ahead: bool,
    deadline: Deadline,
) -> Weighing:
    """Where vehicles are scarce, the last plan shaped its routes for the calls to come. Shorter
    ones would take fewer of them, so the caller is only put in, if that will do.
    """
    problem, scenario, stops = joining.problem, joining.engine.scenario, joining.stops
    looks_ahead = looks_ahead and problem.expected_calls > 0 and not deadline.cuts_short()
    standing = joining.without_caller().routes if looks_ahead else ()
    scarce = looks_ahead and is_scarce(problem, scenario, standing, options.seed)
    plans = {}
    for choice in dict.fromkeys(choices):
        kept = joining.inserted(choice) if scarce else None
        if found := kept or joining.fitted(choice, options.seed, deadline):
            plans[choice] = found
    before = joining.without_caller(*(found.routes for found in plans.values()))
    if looks_ahead and plans:
        additions = [Addition(stops[0], stops[-1], plan.routes, at) for at, plan in plans.items()]
        routes = standing if scarce else before.routes
        question = Question(problem, options, scenario, routes, additions, scarce)
        costs, future_count = look_ahead(question, deadline)
        if future_count:
            return Weighing(plans, dict(zip(plans, costs, strict=True)), future_count)
    added = {at: max(plan.cost - before.cost, 0) * scenario.unit.size for at, plan in plans.items()}
    return Weighing(plans, added)
