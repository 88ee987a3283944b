"""The policy `hedge`: lock what is cheapest over the sampled futures.

It has four ways of deciding, which docs/method.md explains.
"""

from collections.abc import Iterator
from dataclasses import replace

from hedgeroute.solver.model import HedgeWay
from hedgeroute.solver.policies.context import Context, effort_for
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.scenarios import Decision, Scenario
from . import delay_price, dispatching, frequent, pricing, refining, scarcity


def hedge(context: Context) -> Iterator[Decision]:
    """Choose a way of deciding by the kind of day, and yield its decisions."""
    yield replace(patient_decision(context.known_engine, context.baseline), chose_homeward=True)
    effort = effort_for(context.problem, context.options, context.problem.expected_calls)
    if rate := delay_price.rate(context):
        effort = replace(effort, priced_times=True)
    asked = context.options.scenarios
    count = 0 if effort.ortools_alone else pricing.scenario_count(effort, asked)
    if too_large := not count:
        count = effort.scenario_count(asked, refining.LEAST_PER_SCENARIO)

    def sampled(count: int) -> list[Scenario]:
        return [delay_price.added(scenario, rate) for scenario in context.sample_scenarios(count)]

    is_routine = frequent.is_routine(context, effort)
    scenarios = sampled(min(count, frequent.ROUTINE_SCENARIOS) if is_routine else count)
    way: HedgeWay
    may_choose = not effort.ortools_alone  # only refining does without the compiled search
    if may_choose and dispatching.suits(context, scenarios):
        way, decisions = "dispatching", dispatching.decide(context, effort, scenarios)
    elif may_choose and scarcity.is_scarce(context, effort, scenarios):
        scenarios = sampled(count) if is_routine else scenarios
        solve = refining.refined_plans if too_large else scarcity.fresh_plans
        plans = solve(context, effort, scenarios)
        way, decisions = "rehearsing", scarcity.decide(context, effort, scenarios, plans)
    elif too_large:
        way, decisions = "refining", refining.decide(context, effort, scenarios)
    else:
        if frequent.suits(effort) and not is_routine:
            effort, count = frequent.for_pricing(effort, count)
            scenarios = sampled(count)  # anew, so that these too span light and heavy days
        way, decisions = "pricing", pricing.decide(context, effort, scenarios)
    yield from (replace(decision, way=way) for decision in decisions)
