"""The one planning function behind the API, the commands and the simulator."""

from hedgeroute.solver.check import require_legal
from hedgeroute.solver.complete import complete
from hedgeroute.solver.crew import Crew, OutOfTime, WorkerLost, Workers
from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.effort import Effort
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.model import Notice, Options, Plan, Problem, Route
from hedgeroute.solver.notices import warnings_about, without_missed_breaks
from hedgeroute.solver.policies import POLICIES, SAMPLING, Context, Decision
from hedgeroute.solver.reasons import explain
from hedgeroute.solver.scenario import Job, Solution
from hedgeroute.solver.scenario_builder import known_scenario, planned_routes

BASELINE_ITERATIONS_A_STOP = 10
_ITERATIONS_A_STOP_TO_FIT_EVERYONE = 150
_SEARCH_SHARE = 0.95  # the rest of the time is for completing the plan

NO_FORECAST = Notice("no_forecast", "There is no forecast, so the plan is myopic.")
_WORKERS_LOST = Notice(
    "workers_lost", "Workers kept failing, so the plan rests on fewer scenarios or less search."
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
    if problem.forecast is None:
        notices.append(NO_FORECAST)
    known = FastEngine(known_scenario(problem))
    baseline = _solve_known(problem, options, known, deadline.share(0.5))
    crew = Crew(workers or Workers(), deadline.share(_SEARCH_SHARE))
    context = Context(problem, options, crew, known, baseline)
    decision = _decide(context, notices)
    routes = complete(context, decision, deadline)
    return _checked(context, routes, notices, deadline.was_hit)


def _solve_known(
    problem: Problem, options: Options, known: FastEngine, deadline: Deadline
) -> Solution:
    """The known customers alone, starting from the last plan. It tries harder to fit everyone."""
    effort, start = Effort.of(problem, options), planned_routes(problem)
    for a_stop in (BASELINE_ITERATIONS_A_STOP, _ITERATIONS_A_STOP_TO_FIT_EVERYONE):
        found = known.search(Job(effort.iterations(a_stop, 1, 0.05), options.seed, start), deadline)
        start = found.routes
        if found.shortfall == 0:
            break
    return found


def _decide(context: Context, notices: list[Notice]) -> Decision:
    problem, baseline, policy = context.problem, context.baseline, context.options.policy
    if policy in SAMPLING and not _worth_sampling(problem):
        policy = "myopic"
    decision = Decision(baseline.this_interval, baseline.routes)
    try:
        for better in POLICIES[policy](context):
            decision = better
    except OutOfTime:
        pass
    except WorkerLost:
        notices.append(_WORKERS_LOST)
    return decision


def _worth_sampling(problem: Problem) -> bool:
    on_shift = (v.status != "done" and problem.boundary < v.shift_end for v in problem.vehicles)
    return problem.expected_calls > 0 and any(on_shift)


def _checked(
    context: Context, routes: tuple[Route, ...], notices: list[Notice], timed_out: bool
) -> Plan:
    problem = context.problem
    served = {visit.customer.id for route in routes for visit in route.locked + route.tentative}
    unserved = explain(problem, [c for c in problem.customers if c.id not in served])
    notices += warnings_about(routes, unserved)
    result = Plan(routes, unserved, tuple(notices), context.scenarios, context.solves, timed_out)
    require_legal(problem, result)
    return result
