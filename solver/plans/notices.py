"""What a dispatcher should know about a day that has gone wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hedgeroute.solver.model import MEASURES, AnyBreak, Notice, Problem, Route, Unserved, Visit


def late_notice(vehicle: str, visit: Visit) -> Notice:
    """The warning about a visit that starts after its window."""
    name, done = visit.stop.customer_id, "collected" if visit.stop.kind == "collect" else "served"
    message = f"Customer {name!r} is {done} {visit.late} s after its window."
    return Notice("customer_late", message, vehicle=vehicle, customer=name)


def missed_break(vehicle: str, pause: AnyBreak) -> Notice:
    """The warning about a break that the plan does without."""
    message = f"Vehicle {vehicle!r} can no longer take break {pause.id!r}."
    return Notice("break_missed", message, vehicle=vehicle)


def warnings_about(
    problem: Problem, routes: Sequence[Route], unserved: Sequence[Unserved]
) -> Iterator[Notice]:
    """Overloaded, late and stranded vehicles, passed limits, late visits, and broken promises."""
    for route in routes:
        vehicle, name = route.vehicle, route.vehicle.id
        if vehicle.overloaded and not vehicle.is_done:
            message = f"Vehicle {name!r} carries more than its capacity, and takes no more load."
            yield Notice("vehicle_overloaded", message, vehicle=name)
        if route.overtime:
            yield Notice("vehicle_late", f"Vehicle {name!r} {_how_late(route)}.", vehicle=name)
        yield from _passed_limits(route)
        yield from _breaks_not_kept(problem, route)
        yield from _goods_left(problem, route, unserved)
        yield from (late_notice(name, visit) for visit in route.visits if visit.late)
        if vehicle.is_out and not route.home:
            message = f"Vehicle {name!r} has no road home, and stays where it is."
            yield Notice("no_road_home", message, vehicle=name)
    for entry in unserved:
        if entry.customer.promised:
            name = entry.customer.id
            message = f"The promise to customer {name!r} cannot be kept. {entry.detail}"
            yield Notice("promise_broken", message, customer=name)


def _how_late(route: Route) -> str:
    late = route.overtime
    if late <= route.vehicle.spec.max_overtime:
        return f"comes home {late} s after its shift, within max_overtime"
    if route.visits:
        return f"comes home {late} s after its shift, to serve what is promised or on board"
    return f"goes home at once, and will still be {late} s late"


def _passed_limits(route: Route) -> Iterator[Notice]:
    vehicle = route.vehicle
    home_at = route.home.arrive if route.home else None
    excesses = {
        "reloads": (vehicle.state.reloads_made - vehicle.spec.reloads, ""),
        "max_stops": (vehicle.state.stops_made - vehicle.spec.max_stops, ""),
        "max_distance": (route.metres - vehicle.metres_left, " m"),
        "max_driving": (route.driving_seconds - vehicle.driving_left, " s"),
        "max_duration": (0 if home_at is None else home_at - vehicle.duration_ends, " s"),
    }
    for limit, (excess, unit) in excesses.items():
        if excess > 0 and not vehicle.is_done:
            message = f"Vehicle {vehicle.id!r} ends its day {excess}{unit} over its {limit}."
            yield Notice("limit_passed", message, vehicle=vehicle.id)


def _breaks_not_kept(problem: Problem, route: Route) -> Iterator[Notice]:
    """A driver may be overdue for one already, or have no way home that leaves room for it."""
    vehicle, state, name = route.vehicle, route.vehicle.state, route.vehicle.id
    if not (vehicle.all_breaks and route.home):
        return
    ready, ends = problem.ready(vehicle), route.home.arrive
    began = ready if state.working_since is None else state.working_since
    used = {"driving": state.driven_since_break, "work": ready - began}
    to_come = {"driving": route.driving_seconds, "work": ends - ready}
    taken, missed = [rest.taken for rest in route.rests], list[AnyBreak]()
    for pause in (pause for measure in MEASURES for pause in vehicle.recurring(measure)[:1]):
        if not (taken or route.visits) and used[pause.after] + to_come[pause.after] > pause.limit:
            missed.append(pause)
        elif (late := used[pause.after] - pause.limit) > 0:
            message = f"Vehicle {name!r} is {late} s overdue for break {pause.id!r}."
            yield Notice("break_overdue", message, vehicle=name)
    for timed in () if route.visits else vehicle.breaks:
        missed += [timed] * (timed not in taken and (timed.required or timed.window[1] < ends))
    yield from (missed_break(name, each) for each in missed)


def _goods_left(problem: Problem, route: Route, unserved: Sequence[Unserved]) -> Iterator[Notice]:
    vehicle, cargo = route.vehicle, route.vehicle.state.cargo
    for entry in unserved if cargo.on_board else ():
        if (name := entry.customer.id) in cargo.on_board:
            message = f"The goods for customer {name!r} stay on vehicle {vehicle.id!r}."
            yield Notice("goods_on_board", message, vehicle=vehicle.id, customer=name)
    depot_stops = (stop for stop in route.stops if stop.kind == "depot")
    stuck = problem.to_unload(vehicle, cargo)
    if stuck and replace(cargo, pickups=(*stuck,)).after(depot_stops).pickups:
        message = f"Vehicle {vehicle.id!r} does not bring its pickups to their depot."
        yield Notice("pickups_on_board", message, vehicle=vehicle.id)
