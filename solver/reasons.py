"""Why a customer is left out, and what else the dispatcher should know."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solver.model import Customer, Notice, Problem, Reason, Route, Unserved, Vehicle
from solver.schedule import Work, legs_along, schedule
from solver.travel import NO_ROAD

_DETAILS: dict[Reason, str] = {
    "no_vehicle": "Every vehicle that may serve it has gone home or ended its shift.",
    "skills": "No vehicle that is still working has all the skills it needs.",
    "capacity": "Its demand is more than any vehicle has room for.",
    "unreachable": "No vehicle has a road to it and on to the end of its route.",
    "time_window": "No vehicle can start service within its window and be home in time.",
    "fleet_full": "The vehicles that could serve it have no room or time beside their other work.",
}


def explain(problem: Problem, customers: Sequence[Customer]) -> tuple[Unserved, ...]:
    if not customers:
        return ()
    working = [v for v in problem.vehicles if v.status != "done" and problem.now < v.shift_end]
    kinds = list(dict.fromkeys(replace(vehicle, id="", planned=()) for vehicle in working))
    return tuple(
        _explain(problem, c, [v for v in working if v.id == c.vehicle] if c.vehicle else kinds)
        for c in customers
    )


def _explain(problem: Problem, customer: Customer, fleet: Sequence[Vehicle]) -> Unserved:
    if customer.off_road:
        detail = f"The nearest road is {customer.off_road} m from its location."
        return Unserved(customer, "unreachable", detail)
    reason: Reason = "fleet_full"
    if not fleet:
        reason = "no_vehicle"
    elif not any(customer.skills <= vehicle.skills for vehicle in fleet):
        reason = "skills"
    elif not any(_has_room(vehicle, customer) for vehicle in fleet):
        reason = "capacity"
    elif not any(_has_road(problem, vehicle, customer) for vehicle in fleet):
        reason = "unreachable"
    elif not any(_has_time(problem, vehicle, customer) for vehicle in fleet):
        reason = "time_window"
    return Unserved(customer, reason, _DETAILS[reason])


def _has_room(vehicle: Vehicle, customer: Customer) -> bool:
    return all(demand <= room for demand, room in zip(customer.demand, vehicle.room, strict=True))


def _has_road(problem: Problem, vehicle: Vehicle, customer: Customer) -> bool:
    return max(legs_along(problem, [vehicle.place, customer.place, vehicle.end])[1]) < NO_ROAD


def _has_time(problem: Problem, vehicle: Vehicle, customer: Customer) -> bool:
    unhurried = replace(problem, interval=0)
    return schedule(unhurried, vehicle, Work(tentative=(customer,))) is not None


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
            if schedule(problem, alone, Work()):
                kept = trial
            else:
                message = f"Vehicle {vehicle.id!r} can no longer take break {pause.id!r}."
                notices.append(Notice("break_missed", message, vehicle=vehicle.id))
        vehicles.append(kept)
    return replace(problem, vehicles=tuple(vehicles)), notices


def warnings_about(routes: Sequence[Route], unserved: Sequence[Unserved]) -> Iterator[Notice]:
    for route in routes:
        vehicle, name = route.vehicle, route.vehicle.id
        if vehicle.overloaded and vehicle.status != "done":
            message = f"Vehicle {name!r} carries more than its capacity, and takes no more load."
            yield Notice("vehicle_overloaded", message, vehicle=name)
        if route.home and route.home.arrive > vehicle.shift_end:
            late = route.home.arrive - vehicle.shift_end
            message = f"Vehicle {name!r} goes home at once, and will still be {late} s late."
            yield Notice("vehicle_late", message, vehicle=name)
        if vehicle.status == "out" and not route.home:
            message = f"Vehicle {name!r} has no road home, and stays where it is."
            yield Notice("no_road_home", message, vehicle=name)
    for entry in unserved:
        if entry.customer.promised:
            message = (
                f"The promise to customer {entry.customer.id!r} cannot be kept. {entry.detail}"
            )
            yield Notice("promise_broken", message, customer=entry.customer.id)
