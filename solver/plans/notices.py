"""What a dispatcher should know about a day that has gone wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hedgeroute.solver.model.plan import Notice, Route, Unserved, Visit
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.plans.schedule import Itinerary, schedule


def without_missed_breaks(problem: Problem) -> tuple[Problem, list[Notice]]:
    """Drop each break that its driver could not take even with no work to do."""
    vehicles, notices = [], []
    for vehicle in problem.vehicles:
        kept = replace(vehicle, breaks=())
        for pause in vehicle.breaks if vehicle.status != "done" else ():
            trial = replace(kept, breaks=(*kept.breaks, pause))
            # An idle vehicle need not drive anywhere.
            alone = (
                trial if trial.status == "out" else replace(trial, status="out", end=trial.place)
            )
            if schedule(problem, alone, Itinerary()):
                kept = trial
            else:
                message = f"Vehicle {vehicle.id!r} can no longer take break {pause.id!r}."
                notices.append(Notice("break_missed", message, vehicle=vehicle.id))
        vehicles.append(kept)
    return replace(problem, vehicles=tuple(vehicles)), notices


def late_notice(vehicle: str, visit: Visit) -> Notice:
    """The warning about a visit that starts after its window."""
    name, done = visit.stop.customer_id, "collected" if visit.stop.kind == "collect" else "served"
    message = f"Customer {name!r} is {done} {visit.late} s after its window."
    return Notice("customer_late", message, vehicle=vehicle, customer=name)


def warnings_about(routes: Sequence[Route], unserved: Sequence[Unserved]) -> Iterator[Notice]:
    """Overloaded, late and stranded vehicles, passed limits, late visits, and broken promises."""
    for route in routes:
        vehicle, name = route.vehicle, route.vehicle.id
        if vehicle.overloaded and vehicle.status != "done":
            message = f"Vehicle {name!r} carries more than its capacity, and takes no more load."
            yield Notice("vehicle_overloaded", message, vehicle=name)
        if route.overtime:
            yield Notice("vehicle_late", f"Vehicle {name!r} {_how_late(route)}.", vehicle=name)
        yield from _passed_limits(route)
        yield from _goods_left(route, unserved)
        yield from (late_notice(name, visit) for visit in route.visits if visit.late)
        if vehicle.status == "out" and not route.home:
            message = f"Vehicle {name!r} has no road home, and stays where it is."
            yield Notice("no_road_home", message, vehicle=name)
    for entry in unserved:
        if entry.customer.promised:
            message = (
                f"The promise to customer {entry.customer.id!r} cannot be kept. {entry.detail}"
            )
            yield Notice("promise_broken", message, customer=entry.customer.id)


def _how_late(route: Route) -> str:
    late = route.overtime
    if late <= route.vehicle.max_overtime:
        return f"comes home {late} s after its shift, within max_overtime"
    if route.visits:
        return f"comes home {late} s after its shift, to serve what is promised or on board"
    return f"goes home at once, and will still be {late} s late"


def _passed_limits(route: Route) -> Iterator[Notice]:
    vehicle = route.vehicle
    home_at = route.home.arrive if route.home else None
    excesses = {
        "reloads": (-vehicle.reloads_left, ""),
        "max_stops": (-vehicle.stops_left, ""),
        "max_distance": (route.metres - vehicle.metres_left, " m"),
        "max_duration": (0 if home_at is None else home_at - vehicle.duration_ends, " s"),
    }
    for limit, (excess, unit) in excesses.items():
        if excess > 0 and vehicle.status != "done":
            message = f"Vehicle {vehicle.id!r} ends its day {excess}{unit} over its {limit}."
            yield Notice("limit_passed", message, vehicle=vehicle.id)


def _goods_left(route: Route, unserved: Sequence[Unserved]) -> Iterator[Notice]:
    vehicle = route.vehicle
    for entry in unserved if vehicle.on_board else ():
        if (name := entry.customer.id) in vehicle.on_board:
            message = f"The goods for customer {name!r} stay on vehicle {vehicle.id!r}."
            yield Notice("goods_on_board", message, vehicle=vehicle.id, customer=name)
