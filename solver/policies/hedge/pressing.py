"""The least that must be done now. Each of hedge's ways starts from this decision."""

from collections.abc import Sequence

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.policies.consensus import most_typical_first, support_in
from hedgeroute.solver.scenarios.locks import Decision
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import Solution


def pressing_decision(scenarios: Sequence[Scenario], plans: Sequence[Solution]) -> Decision:
    """Follow the most typical scenario, and lock only what cannot wait in it."""
    typical = most_typical_first(scenarios[0], [plan.routes for plan in plans])[0]
    locked_stops = pressing_stops(scenarios[typical], plans[typical])
    return Decision(locked_stops, plans[typical].routes, support_in(plans))


def pressing_stops(scenario: Scenario, plan: Solution) -> Routes:
    """What cannot wait in this scenario, if its sampled calls are to fit in too."""
    counts = CompiledEngine(scenario).pressing(plan.routes, scenario.boundary)
    return tuple(stops[:count] for stops, count in zip(plan.this_interval, counts, strict=True))
