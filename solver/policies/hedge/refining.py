"""Hedge's way for a day too large to price: a few scenarios improve on the last plan."""

from collections.abc import Iterator, Sequence

from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge.parameters import REFINING
from hedgeroute.solver.policies.hedge.pressing import pressing_decision
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.locks import Decision
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.search import Solution


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Lock what cannot wait in the most typical of the refined plans."""
    yield pressing_decision(scenarios, refined_plans(context, effort, scenarios), REFINING.lead)


def refined_plans(
    context: Context, effort: Effort, scenarios: Sequence[Scenario]
) -> list[Solution]:
    """A plan for each scenario, starting from the routes that the last call left."""
    iterations = effort.iterations(REFINING.solve, len(scenarios))
    return context.solve_freely(scenarios, context.resumed_routes, iterations, REFINING.temperature)
