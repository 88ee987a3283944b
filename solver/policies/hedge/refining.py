"""Hedge's way for a day too large to price: a few scenarios improve on the last plan."""

from collections.abc import Iterator, Sequence

from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.runtime import Budget, Effort
from hedgeroute.solver.scenarios import Decision, Scenario, Solution
from .following import least_decision

LEAST_PER_SCENARIO = Budget(40, 0.9)  # one plan is followed, so a few good ones beat many poor ones
_SOLVE = Budget(80, 0.9)  # nearly the whole call, since nothing comes after it
_TEMPERATURE = 1.5  # half that of a free search, so that what earlier calls found is not lost


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Lock what cannot wait in the most typical of the refined plans."""
    yield least_decision(scenarios, refined_plans(context, effort, scenarios))


def refined_plans(
    context: Context, effort: Effort, scenarios: Sequence[Scenario]
) -> list[Solution]:
    """A plan for each scenario, starting from the routes that the last call left."""
    iterations = effort.iterations(_SOLVE, len(scenarios))
    return context.solve_freely(scenarios, context.resumed_routes, iterations, _TEMPERATURE)
