"""The one planning function behind the API, the commands and the simulator."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from hedgeroute.solver.engines import Engine, engine_for_known
from hedgeroute.solver.model import (
    Notice,
    Options,
    Plan,
    PolicyName,
    Problem,
    Route,
    Unserved,
    Vehicle,
)
from hedgeroute.solver.plans.check import require_legal
from hedgeroute.solver.plans.complete import complete
from hedgeroute.solver.plans.grace import as_asked, with_grace
from hedgeroute.solver.plans.notices import warnings_about
from hedgeroute.solver.plans.pacing import prompt_decision
from hedgeroute.solver.plans.pins import with_legal_pins
from hedgeroute.solver.plans.readiness import with_unloading_settled, without_missed_breaks
from hedgeroute.solver.plans.reasons import explain
from hedgeroute.solver.plans.steadiness import (
    changes_in,
    held_to_lists,
    running_late,
    standing_lists,
)
from hedgeroute.solver.plans.verdict import verdict_on
from hedgeroute.solver.policies import POLICIES, SAMPLING, Context, effort_for
from hedgeroute.solver.runtime import Budget, Deadline, OutOfTime, TaskRunner, WorkerLost, Workers
from hedgeroute.solver.scenarios import Decision, Locks, SearchJob, Solution
from hedgeroute.solver.scenarios.naming import planned_routes
from hedgeroute.solver.worth.screening import Screening, screened

_BASELINE_SEARCH = Budget(10, 0.05)  # quick, since the policy searches on from it
_FITTING_SEARCH = Budget(150, 0.05)  # only if that leaves someone out, which comes before any cost
_ORTOOLS_SEARCH, _ORTOOLS_SHARE = Budget(60, 0.25), 0.3  # the baseline once more, by OR-Tools alone
# The most of the time left that a step may take, so that the later ones get some.
_BASELINE_SHARE, _SCREENING_SHARE, _POLICY_SHARE = 0.5, 0.6, 0.95
_SHARE_AFTER_SCREENING = 0.7  # of the time limit, which the policy then works out its effort from
# OR-Tools' verdict may come this long after the time limit: a share of it, and seconds.
_VERDICT_SHARE, _VERDICT_SECONDS = 0.1, 0.25
# Seconds to time, check and write out a plan, for each customer and vehicle, and to find reasons,
# for each pair of a customer and a kind of vehicle. The clock cannot cut these short.
_FINISHING_SECONDS, _REASON_SECONDS = 3e-4, 3e-7
_SCENARIO_SECONDS = 4e-8  # nor building a scenario, which takes this for each pair of customers

_REFUSED = Notice(
    "ortools_refused",
    "OR-Tools refused this plan and the plain one, though the checker finds it legal.",
)
_WORKERS_FAILED = Notice(
    "workers_lost", "Workers kept failing, so the plan rests on fewer scenarios or less search."
)
_PLANNED_LOCALLY = Notice(
    "workers_lost", "No worker could be used, so the plan was made locally, on one core."
)


def plan(
    problem: Problem,
    options: Options,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
) -> Plan:
    """A legal plan for the next interval, within the deadline."""
    deadline = (deadline or Deadline.after(options.time_limit)).sooner(_time_to_finish(problem))
    problem, notices = without_missed_breaks(problem.with_lists_noted())
    eased, broken_pins = with_legal_pins(with_unloading_settled(problem))
    problem, notices = _with_pins_of(eased, problem), notices + broken_pins
    policy = _policy_to_run(problem, options.policy)
    if problem.forecast is None:
        message = f"There is no forecast, so policy {policy!r} planned the known customers alone."
        notices.append(Notice("no_forecast", message))
    workers, screening = workers or Workers(), Screening(eased)
    if any(map(eased.may_decline, eased.customers)):
        first = _context(eased.unbalanced, options, workers, deadline.share(_SCREENING_SHARE))
        screening = screened(first, looks_ahead=policy in SAMPLING)
        eased = replace(screening.problem, balance=eased.balance)
        options = replace(options, time_limit=_SHARE_AFTER_SCREENING * options.time_limit)
    context = _steadied(_context(eased, options, workers, deadline), problem.vehicles)
    if options.engine == "ortools_only":
        context.baseline = _baseline_by_ortools(context)
    decision = _decide(policy, context, notices)
    routes, verdict = _judged(context, decision, deadline)
    routes = routes if context.problem is problem else as_asked(problem, routes)
    unserved = _unserved(problem, routes, screening)
    notices += [_REFUSED] * (verdict is False)
    result = Plan(
        routes=routes,
        unserved=unserved,
        notices=(*notices, *warnings_about(problem, routes, unserved)),
        changes=changes_in(problem, routes),
        policy=policy,
        decided_by=decision.way,
        scenarios=context.scenario_count,
        solves=context.solve_count,
        timed_out=deadline.was_hit,
        judged=bool(verdict),
        refusals=context.refusal_count,
    )
    require_legal(problem, result)
    return result


def _time_to_finish(problem: Problem) -> float:
    customers, kinds = len(problem.customers), len({(v.spec, v.state) for v in problem.vehicles})
    items = customers + len(problem.vehicles)
    items *= 1 + any(customer.slot_width for customer in problem.customers)  # timed once more
    return _FINISHING_SECONDS * items + _REASON_SECONDS * customers * kinds


def _context(problem: Problem, options: Options, workers: Workers, deadline: Deadline) -> Context:
    soon = deadline.share(_BASELINE_SHARE)
    engine = engine_for_known(problem)
    baseline = _baseline(problem, options, engine, soon)
    eased = with_grace(problem, engine, baseline.routes, options.seed, soon)
    if eased is not problem:
        engine = engine_for_known(eased)
        baseline = _baseline(eased, options, engine, soon)
    last_start = deadline.sooner(_SCENARIO_SECONDS * len(problem.customers) ** 2)
    runner = TaskRunner(workers, last_start.share(_POLICY_SHARE))
    return Context(eased, options, runner, engine, baseline)


def _steadied(context: Context, fleet: Sequence[Vehicle]) -> Context:
    """With no news, each order stays on the list that it came on, unless that is running late."""
    problem, engine, runner = context.problem, context.known_engine, context.runner
    lists = standing_lists(problem, fleet, engine, context.baseline)
    if lists is None:
        return context
    if runner.deadline.cuts_short():  # no policy will get to search
        return replace(context, baseline=lists)
    held = held_to_lists(problem, late := running_late(problem, engine, lists))
    return Context(held, context.options, runner, engine_for_known(held), lists, not late)


def _baseline_by_ortools(context: Context) -> Solution:
    """The compiled search's routes stand only if these come late, or leave out more customers."""
    effort = effort_for(context.problem, context.options)
    job = SearchJob(effort.iterations(_ORTOOLS_SEARCH, 1), start=context.planned_routes)
    deadline = context.runner.deadline.share(_ORTOOLS_SHARE)
    hurried = replace(context, runner=replace(context.runner, deadline=deadline))
    with suppress(OutOfTime, WorkerLost):
        [found] = hurried.solve([(context.known_scenario, job)])
        serves_all = found and found.unserved_weight <= context.baseline.unserved_weight
        if found and serves_all and not deadline.was_hit:
            return found
    return context.baseline


def _with_pins_of(eased: Problem, problem: Problem) -> Problem:
    if eased is problem:
        return problem
    pairs = zip(problem.vehicles, eased.vehicles, strict=True)
    fleet = (replace(vehicle, commitment=other.commitment) for vehicle, other in pairs)
    return replace(problem, vehicles=tuple(fleet))


def _judged(
    context: Context, decision: Decision, deadline: Deadline
) -> tuple[tuple[Route, ...], bool | None]:
    """The decision's routes and OR-Tools' verdict. If it refuses them, it gets the baseline's."""
    problem, engine, options = context.problem, context.known_engine, context.options
    extra = _VERDICT_SHARE * options.time_limit + _VERDICT_SECONDS
    extra += _FINISHING_SECONDS * len(problem.customers) / 2  # it is timed by then
    for is_plain in (False, True):
        chosen = prompt_decision(engine, context.baseline) if is_plain else decision
        routes = complete(problem, chosen, engine, context.baseline, options.seed, deadline)
        if options.engine == "fast":
            return routes, None
        runner = replace(context.runner, deadline=Deadline.after(deadline.left + extra))
        if (verdict := verdict_on(problem, engine.scenario, routes, runner)) is not False:
            break
        context.refusal_count += 1
    return routes, verdict


def _unserved(
    problem: Problem, routes: Sequence[Route], screening: Screening
) -> tuple[Unserved, ...]:
    """In the request's order."""
    served = {customer.id for route in routes for customer in route.served}
    left_out = [customer for customer in problem.customers if customer.id not in served]
    entries = {entry.customer.id: entry for entry in screening.not_worth_it}
    unexplained = [customer for customer in left_out if customer.id not in entries]
    entries |= {entry.customer.id: entry for entry in explain(problem, unexplained, routes)}
    return tuple(entries[customer.id] for customer in left_out)


def _policy_to_run(problem: Problem, asked: PolicyName) -> PolicyName:
    """Sampling is pointless once no call can come, or no vehicle could take one."""
    on_shift = (not v.is_done and problem.boundary < v.home_by for v in problem.vehicles)
    calls_matter = problem.expected_calls > 0 and any(on_shift)
    return asked if calls_matter or asked not in SAMPLING else "myopic"


def _baseline(problem: Problem, options: Options, engine: Engine, deadline: Deadline) -> Solution:
    """The known customers alone, starting from the last plan. It tries harder to fit everyone."""
    effort, seed = effort_for(problem, options).compiled, options.seed
    quick = effort.iterations(_BASELINE_SEARCH, 1)
    start = planned_routes(problem, engine.scenario)
    found = engine.search(SearchJob(quick, seed, start), deadline)
    if found.unserved_weight == 0 or deadline.cuts_short():
        return found
    thorough = replace(effort, priced_times=False).iterations(_FITTING_SEARCH, 1)
    fuller = engine.fit_more(SearchJob(thorough, seed, found.routes), deadline)
    return min(fuller, found)


def _decide(policy: PolicyName, context: Context, notices: list[Notice]) -> Decision:
    """The policy's last decision before time, or the workers, ran out."""
    decision = Decision(Locks(context.baseline.this_interval), context.baseline.routes)
    try:
        for better in POLICIES[policy](context):
            decision = better
            if context.runner.deadline.cuts_short():
                break
    except OutOfTime:
        pass
    except WorkerLost:
        notices.append(_WORKERS_FAILED)
    if not context.runner.workers.count:
        notices.append(_PLANNED_LOCALLY)
    return decision
