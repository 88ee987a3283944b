"""Following one scenario, and doing the least that it needs now. Hedge's ways start from this."""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.policies.consensus import starts_in, steadiest, support_in, voted_homeward
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.scenarios import Decision, Scenario, Solution

_HOMEWARD_SHARE = 0.5  # of the scenarios must also send a paid driver home, since that is for good


def least_decision(scenarios: Sequence[Scenario], plans: Sequence[Solution]) -> Decision:
    """Follow the steadiest scenario, and lock only what cannot wait if its calls are to fit."""
    typical = steadiest(scenarios[0], plans)
    decision = patient_decision(engine_for(scenarios[typical]), plans[typical])
    homeward = plans[typical].homeward & voted_homeward(plans, _HOMEWARD_SHARE)
    locks, support = replace(decision.locks, homeward=homeward), support_in(scenarios[0], plans)
    decision = replace(decision, starts=starts_in(scenarios[0], plans, typical))
    return replace(decision, locks=locks, support=support, chose_homeward=True, patient=False)
