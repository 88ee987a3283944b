"""The least that must be done now. Each of hedge's ways starts from this decision."""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.policies.consensus import most_typical_first, support_in, voted_homeward
from hedgeroute.solver.policies.hedge.parameters import REFINING
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.scenarios.locks import Decision
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.search import Solution


def pressing_decision(
    scenarios: Sequence[Scenario], plans: Sequence[Solution], lead: int = 0
) -> Decision:
    """Follow the most typical scenario, and lock only what cannot wait if its calls are to fit."""
    typical = most_typical_first(scenarios[0], [plan.routes for plan in plans])[0]
    decision = patient_decision(CompiledEngine(scenarios[typical]), plans[typical], lead)
    homeward = plans[typical].homeward & voted_homeward(plans, REFINING.homeward_share)
    return replace(
        decision,
        locks=replace(decision.locks, homeward=homeward),
        support=support_in(scenarios[0], plans),
        chose_homeward=True,
        patient=False,
    )
