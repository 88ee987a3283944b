"""The one planning function behind the API, the commands and the simulator."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.options import Options, PolicyName
from hedgeroute.solver.model.plan import Notice, Plan, Route, Unserved
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.plans.check import require_legal
from hedgeroute.solver.plans.complete import complete
from hedgeroute.solver.plans.grace import as_asked, with_grace
from hedgeroute.solver.plans.notices import warnings_about, without_missed_breaks
from hedgeroute.solver.plans.reasons import explain
from hedgeroute.solver.policies import POLICIES, SAMPLING, Context, effort_for
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Budget
from hedgeroute.solver.runtime.tasks import OutOfTime, TaskRunner, WorkerLost, Workers
from hedgeroute.solver.scenarios.building import build_known_scenario, planned_routes
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.search import SearchJob, Solution
from hedgeroute.solver.worth.screening import Screening, screened


@dataclass(frozen=True)
class PlannerParameters:
    """The steps of a call that come before and after its policy."""

    baseline_search: Budget = Budget(10, 0.05)
    """The known customers alone. Quick, since the policy searches on from it."""
    fitting_search: Budget = Budget(150, 0.05)
    """Only if that leaves someone out. Long, since serving everyone comes before any cost."""
    ortools_search: Budget = Budget(60, 0.25)
    """The known customers once more, under `ortools_only`. Every scenario starts from these."""
    ortools_share: float = 0.3
    """The most of the time left that OR-Tools gets for that."""
    baseline_share: float = 0.5
    """The most of the time left that the first two may take, so that the policy gets some."""
    screening_share: float = 0.6
    """The most that finding the orders which do not pay may take, likewise."""
    share_after_screening: float = 0.7
    """Of the time limit, which the policy then works out its effort from."""
    policy_share: float = 0.95
    """The most that the policy may take. The rest is for completing and checking the plan."""


PLANNER = PlannerParameters()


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
    deadline = deadline or Deadline.after(options.time_limit)
    problem, notices = without_missed_breaks(problem)
    policy = _policy_to_run(problem, options.policy)
    if problem.forecast is None:
        message = f"There is no forecast, so policy {policy!r} planned the known customers alone."
        notices.append(Notice("no_forecast", message))
    workers, screening = workers or Workers(), Screening(problem)
    if any(map(problem.may_decline, problem.customers)):
        first = _context(problem, options, workers, deadline.share(PLANNER.screening_share))
        screening = screened(first, looks_ahead=policy in SAMPLING)
        options = replace(options, time_limit=PLANNER.share_after_screening * options.time_limit)
    context = _context(screening.problem, options, workers, deadline)
    if options.engine == "ortools_only":
        context.baseline = _baseline_by_ortools(context)
    decision = _decide(policy, context, notices)
    routes = _completed(problem, context, decision, deadline)
    unserved = _unserved(problem, routes, screening)
    result = Plan(
        routes=routes,
        unserved=unserved,
        notices=(*notices, *warnings_about(routes, unserved)),
        policy=policy,
        decided_by=decision.way,
        scenarios=context.scenario_count,
        solves=context.solve_count,
        timed_out=deadline.was_hit,
    )
    require_legal(problem, result)
    return result


def _context(problem: Problem, options: Options, workers: Workers, deadline: Deadline) -> Context:
    soon = deadline.share(PLANNER.baseline_share)
    engine = CompiledEngine(build_known_scenario(problem))
    baseline = _baseline(problem, options, engine, soon)
    eased = with_grace(problem, engine, baseline.routes, options.seed, soon)
    if eased is not problem:
        engine = CompiledEngine(build_known_scenario(eased))
        baseline = _baseline(eased, options, engine, soon)
    runner = TaskRunner(workers, deadline.share(PLANNER.policy_share))
    return Context(eased, options, runner, engine, baseline)


def _baseline_by_ortools(context: Context) -> Solution:
    """The compiled search's routes stand only if these come late, or leave out more customers."""
    effort = effort_for(context.problem, context.options)
    job = SearchJob(effort.iterations(PLANNER.ortools_search, 1), start=context.planned_routes)
    deadline = context.runner.deadline.share(PLANNER.ortools_share)
    own = replace(context, runner=replace(context.runner, deadline=deadline))
    with suppress(OutOfTime, WorkerLost):
        [found] = own.solve([(context.known_scenario, job)])
        if (
            found
            and not deadline.was_hit
            and found.unserved_weight <= context.baseline.unserved_weight
        ):
            return found
    return context.baseline


def _completed(
    problem: Problem, context: Context, decision: Decision, deadline: Deadline
) -> tuple[Route, ...]:
    """Screening and grace may have changed the context's vehicles and customers."""
    engine, seed = context.known_engine, context.options.seed
    routes = complete(context.problem, decision, engine, context.baseline, seed, deadline)
    return routes if context.problem is problem else as_asked(problem, routes)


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
    on_shift = (v.status != "done" and problem.boundary < v.home_by for v in problem.vehicles)
    calls_matter = problem.expected_calls > 0 and any(on_shift)
    return asked if calls_matter or asked not in SAMPLING else "myopic"


def _baseline(
    problem: Problem, options: Options, engine: CompiledEngine, deadline: Deadline
) -> Solution:
    """The known customers alone, starting from the last plan. It tries harder to fit everyone."""
    effort, seed = effort_for(problem, options).compiled, options.seed
    quick = effort.iterations(PLANNER.baseline_search, 1)
    found = engine.search(
        SearchJob(quick, seed, planned_routes(problem, engine.scenario)), deadline
    )
    if found.unserved_weight == 0:
        return found
    thorough = replace(effort, priced_times=False).iterations(PLANNER.fitting_search, 1)
    fuller = engine.fit_more(SearchJob(thorough, seed, found.routes), deadline)
    return min(fuller, found, key=lambda solution: solution.value)


def _decide(policy: PolicyName, context: Context, notices: list[Notice]) -> Decision:
    """The policy's last decision before time, or the workers, ran out."""
    decision = Decision(Locks(context.baseline.this_interval), context.baseline.routes)
    try:
        for better in POLICIES[policy](context):
            decision = better
    except OutOfTime:
        pass
    except WorkerLost:
        notices.append(_WORKERS_FAILED)
    if not context.runner.workers.count:
        notices.append(_PLANNED_LOCALLY)
    return decision
