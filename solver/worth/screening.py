"""Which of the known orders with a value do not pay. The policy then plans for the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.model import Customer, Problem, Unserved
from hedgeroute.solver.model.cost import shown
from hedgeroute.solver.policies import Context, effort_for
from hedgeroute.solver.runtime import Budget, OutOfTime, WorkerLost
from hedgeroute.solver.scenarios import SearchJob, Solution
from hedgeroute.solver.scenarios.naming import with_planned
from hedgeroute.solver.scenarios.sampling import sample_futures, scenarios_of
from .choosing import paying_choice
from .outlook import Addition, Question, is_scarce, look_ahead, with_valued_calls

_KNOWN_SEARCH = Budget(20, 0.03)  # choosing among the known orders alone
_LEAST_PER_SCENARIO = Budget(6, 0.12)  # with less search, a scenario's choice is noise
_SCENARIO_SEARCH, _TEMPERATURE = Budget(12, 0.12), 1.0  # choosing beside a future's calls
_KEEPING_SHARE = 0.5  # of the scenarios; an order that fewer serve gets an expected cost
_COSTING_SHARE = 0.1  # of the call's nominal seconds; the most doubtful orders go without
_SECONDS_PER_COST = 0.04  # less than a quote's, since the orders share the plans without them
_PRIORITIES_TRIED = 5  # each takes a search


@dataclass(frozen=True)
class Screening:
    """What is left to plan, and the customers that are not worth it.

    One that is in neither has no room beside those that earn more.
    """

    problem: Problem
    not_worth_it: tuple[Unserved, ...] = ()


def screened(context: Context, looks_ahead: bool) -> Screening:
    """Doubt the orders that most plans leave out, then keep those whose own cost is covered."""
    problem, deadline = context.problem, context.runner.deadline
    shares = _shares_served(context, looks_ahead)
    doubtful = [at for at, share in shares.items() if share < _KEEPING_SHARE]
    if not doubtful:
        return Screening(problem)
    doubtful.sort(key=lambda at: (-shares[at], -_value(problem.customers[at])))
    engine = context.known_engine
    base = engine.without(doubtful).search(_known_job(context), deadline)
    fitting = {at: found for at in doubtful if (found := _with_order(context, base, at, doubtful))}
    costs = _costs(context, base, fitting, looks_ahead)
    paying = [at for at in costs if costs[at] <= _value(problem.customers[at])]
    too_dear, declined = [at for at in fitting if at not in paying], set(doubtful)
    for at in paying:
        if found := _with_order(context, base, at, [*declined]):
            base, declined = found, declined - {at}
    declined -= _outranking(context, [at for at in doubtful if at not in fitting])
    if deadline.cuts_short():  # the others may not have been tried, so the policy gets them
        declined = set(too_dear)
    kept = (customer for at, customer in enumerate(problem.customers) if at not in declined)
    return Screening(
        replace(with_planned(problem, engine.scenario, base.routes), customers=tuple(kept)),
        tuple(_not_worth_it(problem.customers[at], costs.get(at)) for at in too_dear),
    )


def _value(customer: Customer) -> float:
    return customer.value or 0.0


def _known_job(context: Context) -> SearchJob:
    effort = effort_for(context.problem, context.options).compiled
    iterations = effort.iterations(_KNOWN_SEARCH, 1)
    return SearchJob(iterations, context.options.seed, context.baseline.routes)


def _shares_served(context: Context, looks_ahead: bool) -> dict[int, float]:
    """For each order that may be declined, the share of the plans that serve it."""
    problem, known = context.problem, context.known_scenario
    optional = [at for at, c in enumerate(problem.customers) if problem.may_decline(c)]
    engine = engine_for(known.with_optional(optional))
    plans = [paying_choice(engine, _known_job(context), context.runner.deadline)]
    if looks_ahead:
        try:
            plans = _choices_beside_calls(context, optional, plans[0]) or plans
        except (OutOfTime, WorkerLost):
            return {}  # nobody is turned away on the known customers alone
    served = Counter(order for plan in plans for order in known.orders_in(plan.routes))
    return {at: served[at] / len(plans) for at in optional}


def _choices_beside_calls(
    context: Context, optional: Sequence[int], alone: Solution
) -> list[Solution]:
    """None are needed if all pay by themselves, and no call would be crowded out."""
    problem, known = context.problem, context.known_scenario
    all_pay = known.orders_in(alone.routes).issuperset(optional)
    scarce = is_scarce(problem, known, alone.routes, context.options.seed)
    if all_pay and not scarce:
        return []
    effort = effort_for(problem, context.options, problem.expected_calls)
    count = effort.scenario_count(context.options.scenarios, _LEAST_PER_SCENARIO)
    futures = sample_futures(with_valued_calls(problem) if scarce else problem, count, context.rng)
    scenarios = scenarios_of(known, futures)
    starts = [*dict.fromkeys([context.baseline.routes, alone.routes])]
    iterations = effort.iterations(_SCENARIO_SEARCH, len(starts) * len(scenarios))
    choosing = [scenario.with_optional(optional) for scenario in scenarios]
    found = (context.solve_freely(choosing, start, iterations, _TEMPERATURE) for start in starts)
    return [min(plans) for plans in zip(*found, strict=True)]


def _with_order(
    context: Context, plan: Solution, order: int, left_out: Sequence[int]
) -> Solution | None:
    """The plan with the order put in, if it fits."""
    if context.runner.deadline.cuts_short():
        return None
    engine = context.known_engine.without([at for at in left_out if at != order])
    found = engine.search(SearchJob(0, start=plan.routes), context.runner.deadline)
    return found if order in engine.scenario.orders_in(found.routes) else None


def _costs(
    context: Context, base: Solution, fitting: dict[int, Solution], looks_ahead: bool
) -> dict[int, float]:
    """What each order adds. A look ahead has time only for the first few."""
    problem, known = context.problem, context.known_scenario
    if not looks_ahead:
        size = known.unit.size
        return {at: shown((plan.cost - base.cost) * size) for at, plan in fitting.items()}
    seconds = _COSTING_SHARE * effort_for(problem, context.options).seconds
    asked = list(fitting)[: int(seconds / _SECONDS_PER_COST) + 1]
    additions = [Addition(at, at, fitting[at].routes) for at in asked]
    if not additions:
        return {}
    scarce = is_scarce(problem, known, base.routes, context.options.seed)
    question = Question(problem, context.options, known, base.routes, additions, scarce)
    costs = look_ahead(question, context.runner.deadline).costs
    return dict(zip(asked, map(shown, costs), strict=False))


def _outranking(context: Context, crowded_out: Sequence[int]) -> set[int]:
    """Those that would pay in the place of customers with a lower priority."""
    problem, known = context.problem, context.known_scenario
    open_to_loss = {at: c for at, c in enumerate(problem.customers) if not problem.owes(c)}
    optional = [at for at, c in open_to_loss.items() if problem.may_decline(c)]
    priorities = sorted({problem.customers[at].priority for at in crowded_out}, reverse=True)
    found = set[int]()
    for priority in priorities[:_PRIORITIES_TRIED]:
        if lower := [at for at, c in open_to_loss.items() if c.priority < priority]:
            engine = engine_for(known.with_optional(optional)).without(lower)
            job = _known_job(context)
            served = known.orders_in(paying_choice(engine, job, context.runner.deadline).routes)
            found |= {at for at in served if problem.customers[at].priority == priority}
    return found.intersection(crowded_out)


def _not_worth_it(customer: Customer, cost: float | None) -> Unserved:
    amount = "more" if cost is None else f"about {float(f'{cost:.5g}'):,.12g}, which is more"
    detail = f"Serving it would add {amount} than its value of {_value(customer):,.12g}."
    return Unserved(customer, "not_worth_it", detail)
