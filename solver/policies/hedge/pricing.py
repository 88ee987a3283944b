"""Hedge's usual way: impose candidate locks on every scenario, and keep the cheapest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.policies.consensus import (
    most_typical_first,
    starts_in,
    steadiest,
    support_in,
    usual_departures,
)
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.runtime import Budget, Deadline, Effort
from hedgeroute.solver.scenarios import (
    Decision,
    Locks,
    Routes,
    Scenario,
    SearchJob,
    Solution,
    stops_in,
)
from hedgeroute.solver.scenarios.loading import locks_along
from . import frequent
from .following import least_decision
from .tuning import TUNING

# With less search than this a scenario's plan is noise, so fewer are sampled instead. With goods
# it needs more, or its number of vehicles is left to chance.
_LEAST_PER_SCENARIO, _LEAST_WITH_GOODS = Budget(12, 0.4), Budget(24, 0.4)
_FEWEST_SCENARIOS, _FEWEST_WITH_GOODS = 8, 4  # with so many, pricing still beats refining
_LEAST_PER_REPAIR = Budget(0.5, 0.3)  # a shorter one misjudges candidates
_REPAIRS_PER_SCENARIO = 12  # about how many candidates are priced
_SOLVE, _REPAIR = Budget(45, 0.4), Budget(3, 0.35)
_REPAIR_TEMPERATURE = 0.3  # low, so that candidates differ by their locks and not by luck
_PRICED_REPAIR_SHARE = 0.7  # where times are priced, so that such a call takes no longer
_LOST_CUSTOMER_PENALTIES = 10  # in missed calls, so that no saving makes up for a known customer


def scenario_count(effort: Effort, asked: int) -> int:
    """How many there is time to solve, and to repair around each candidate.

    0 if the day is too large to price.
    """
    if effort.has_goods:
        fewest = effort.scenario_count(_FEWEST_WITH_GOODS, _LEAST_WITH_GOODS)
        return effort.scenario_count(asked, _LEAST_WITH_GOODS) * (fewest == _FEWEST_WITH_GOODS)
    if effort.stop_count > TUNING.most_stops_to_price:
        return 0
    count, least = effort.scenario_count(asked, _LEAST_PER_SCENARIO), _LEAST_PER_REPAIR
    iterations = effort.affordable(_REPAIRS_PER_SCENARIO, least.share_of_call)
    count = min(count, int(iterations / (effort.per_stop(least) * max(effort.stop_count, 1))))
    return count * (count >= min(asked, _FEWEST_SCENARIOS))


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Solve the scenarios, and price what they propose.

    They start from the last call's routes where those would take too long to find anew: with
    goods, and in frequent plans, whose searches are short.
    """
    is_resumed = effort.has_goods or frequent.suits(effort)
    start = context.resumed_routes if is_resumed else context.baseline.routes
    iterations = effort.iterations(_SOLVE, len(scenarios))
    is_routine, temperature = frequent.is_routine(context, effort), frequent.temperature(effort)
    # A routine plan follows one scenario, and OR-Tools judges that plan in the end.
    plans = context.solve_freely(
        scenarios, start, iterations, temperature, "fast" if is_routine else None
    )
    yield least_decision(scenarios, plans)
    if is_routine:
        return
    known, scenarios = context.known_scenario, context.with_slots(scenarios, plans)
    for locks, priced in _cheapest_first(context, effort, scenarios, plans):
        if _is_accepted(context, scenarios, locks, priced):
            typical = steadiest(known, priced)
            yield Decision(
                locks,
                priced[typical].routes,
                support_in(known, plans),
                chose_homeward=True,
                departures=usual_departures(priced, locks.locked_stops),
                starts=starts_in(known, priced, typical),
            )
            return


def _proposals(scenarios: Sequence[Scenario], plans: Sequence[Solution]) -> list[Locks]:
    """What the most typical scenarios do in this interval, and the least that the first must."""
    typical = most_typical_first(scenarios[0], [plan.this_interval for plan in plans])
    proposing = [(scenarios[at], plans[at]) for at in typical[: TUNING.typical_scenarios]]
    chosen = [_locks(scenario, plan, plan.this_interval) for scenario, plan in proposing]
    scenario, plan = proposing[0]
    least = patient_decision(engine_for(scenario), plan).locks.locked_stops
    return list(dict.fromkeys([*chosen, _locks(scenario, plan, least)]))


def _locks(scenario: Scenario, plan: Solution, locked_stops: Routes) -> Locks:
    """A vehicle goes home as it does in the plan, if all of its stops there are locked."""
    served = [*map(scenario.without_unloading, plan.routes)]
    homeward = frozenset(v for v in plan.homeward if served[v] == locked_stops[v])
    return replace(locks_along(scenario, plan.routes, locked_stops), homeward=homeward)


def _cheapest_first(
    context: Context, effort: Effort, scenarios: Sequence[Scenario], plans: Sequence[Solution]
) -> list[tuple[Locks, Sequence[Solution]]]:
    """The candidates that every scenario can keep, each with the scenarios' plans under it."""
    candidates = _proposals(scenarios, plans)
    if effort.priced_times:
        effort = replace(effort, multiplier=_PRICED_REPAIR_SHARE * effort.multiplier)
    iterations = effort.iterations(_REPAIR, len(candidates) * len(scenarios))
    job = SearchJob(iterations, start_temperature=_REPAIR_TEMPERATURE)
    tasks = [
        (scenario, plan, candidates, replace(job, seed=context.next_seed()))
        for scenario, plan in zip(scenarios, plans, strict=True)
    ]
    rows = context.runner.map(_repair_around_each, tasks)
    columns = zip(*map(context.accepted, rows), strict=True)

    def cost(plan: Solution) -> int:
        loses_a_customer = plan.unserved_weight > context.baseline.unserved_weight
        return plan.cost + loses_a_customer * _LOST_CUSTOMER_PENALTIES * scenarios[0].penalty

    kept = [pair for pair in zip(candidates, columns, strict=True) if all(pair[1])]
    return sorted(kept, key=lambda pair: sum(map(cost, pair[1])))


def _repair_around_each(
    task: tuple[Scenario, Solution, Sequence[Locks], SearchJob], deadline: Deadline
) -> list[Solution | None]:
    """Each search has the same seed, and keeps to where the plan and the locks part ways."""
    scenario, plan, candidates, job = task
    engine, found = engine_for(scenario), []
    for locks in (replace(candidate, others_wait=True) for candidate in candidates):
        handed_over = stops_in(tuple(plan.routes[vehicle] for vehicle in locks.homeward))
        changed = (stops_in(plan.this_interval) ^ locks.all_stops) | (handed_over - locks.all_stops)
        repair = replace(job, start=plan.routes, locks=locks, focus=tuple(sorted(changed)))
        found.append(engine.solve(repair, deadline))
    return found


def _is_accepted(
    context: Context, scenarios: Sequence[Scenario], locks: Locks, plans: Sequence[Solution]
) -> bool:
    """By OR-Tools, with the locks as first-visit constraints in every scenario."""
    locks = replace(locks, others_wait=True)
    jobs = (SearchJob(0, start=plan.routes, locks=locks) for plan in plans)
    is_unasked = context.options.engine == "fast"
    return is_unasked or all(context.solve([*zip(scenarios, jobs, strict=True)]))
