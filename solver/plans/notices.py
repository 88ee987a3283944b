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
    message = f"Customer {visit.customer.id!r} is served {visit.late} s after its window."
    return Notice("customer_late", message, vehicle=vehicle, customer=visit.customer.id)


def warnings_about(routes: Sequence[Route], unserved: Sequence[Unserved]) -> Iterator[Notice]:
    """Overloaded, late and stranded vehicles, late visits, and broken promises."""
    for route in routes:
        vehicle, name = route.vehicle, route.vehicle.id
        if vehicle.overloaded and vehicle.status != "done":
            message = f"Vehicle {name!r} carries more than its capacity, and takes no more load."
            yield Notice("vehicle_overloaded", message, vehicle=name)
        if late := route.overtime:
            message = (
                f"Vehicle {name!r} comes home {late} s after its shift, within max_overtime."
                if late <= vehicle.max_overtime
                else f"Vehicle {name!r} goes home at once, and will still be {late} s late."
            )
            yield Notice("vehicle_late", message, vehicle=name)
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
