"""The checker's account of orders that share a vehicle, or wait for others."""

from collections.abc import Iterator

from hedgeroute.solver.model import Plan, Problem


def relating(problem: Problem, plan: Plan) -> Iterator[str]:
    """Each fault, with the id of its vehicle."""
    known, states = {c.id for c in problem.customers}, [v.state for v in problem.vehicles]
    begun = {group for state in states for group in state.groups}
    finished = {name for state in states for name in state.finished}
    holders: dict[str, str] = {}
    for route in plan.routes:
        name, state, done = route.vehicle.id, route.vehicle.state, set[str]()
        for stop in route.stops:
            if (customer := stop.customer) is None:
                continue
            if (group := customer.group) is not None:
                is_anothers = group in begun and group not in state.groups
                if is_anothers or holders.setdefault(group, name) != name:
                    yield f"{name}: serves {customer.id} apart from its group"
            for first in customer.after:
                is_anothers = first in finished and first not in state.finished
                if is_anothers or (first in known and first not in done):
                    yield f"{name}: serves {customer.id} without having finished {first}"
            done.update([customer.id] * (stop.kind == "visit"))
