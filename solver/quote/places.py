"""Who has a place in the routes before the caller is asked about."""

from collections.abc import Container
from dataclasses import replace

from hedgeroute.solver.engines import Engine, engine_for, engine_for_known
from hedgeroute.solver.model import Customer, Options, Problem
from hedgeroute.solver.plans.grace import with_grace
from hedgeroute.solver.runtime import Deadline, iteration_share
from hedgeroute.solver.scenarios import Routes, SearchJob
from hedgeroute.solver.scenarios.naming import planned_routes, with_planned
from hedgeroute.solver.worth.choosing import paying_choice

_ITERATIONS = 1200  # to route the known customers, if `state.planned` does not already


def holding_places(
    problem: Problem, options: Options, deadline: Deadline, awaited: Container[str]
) -> tuple[Problem, list[Customer]]:
    """The problem with only those who are served, promised and planned, and all the others.

    Those that the caller waits for must be served with it. A quote tells none of them a slot.
    """
    engine = engine_for_known(problem)
    routes = _routes(problem, engine, options, deadline)
    eased = with_grace(problem, engine, routes, options.seed, deadline)
    if eased is not problem:
        routes = _routes(eased, engine_for_known(eased), options, deadline)
    planned = with_planned(eased, engine.scenario, routes)
    served = {name for vehicle in planned.vehicles for name in vehicle.commitment.planned}
    customers = tuple(
        replace(c, promised=True, slot_width=0)
        for c in eased.customers
        if c.id in served or c.id in awaited
    )
    left_out = [customer for customer in problem.customers if customer.id not in served]
    return replace(planned, customers=customers), left_out


def _routes(problem: Problem, engine: Engine, options: Options, deadline: Deadline) -> Routes:
    """As last planned. A customer that was not gets a place if it fits, and pays for it."""
    start = planned_routes(problem, engine.scenario)
    unplanned = set(range(len(problem.customers))) - engine.scenario.orders_in(start)
    if not unplanned and engine.measure(start):
        return start
    iterations = round(_ITERATIONS * iteration_share(problem.priced_times))
    found = engine.search(SearchJob(iterations, options.seed, start), deadline)
    if optional := [at for at in sorted(unplanned) if problem.may_decline(problem.customers[at])]:
        choosing = engine_for(engine.scenario.with_optional(optional))
        found = paying_choice(choosing, SearchJob(iterations, options.seed, found.routes), deadline)
    return found.routes
