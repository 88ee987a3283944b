"""The routes in a request's `steps`: worked out in plan mode, and else checked as a first guess."""

from hedgeroute.app.errors import RequestError
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.request import EvaluateRequest
from hedgeroute.app.vroom.breaks import with_breaks
from hedgeroute.app.vroom.convert import evaluate_request
from hedgeroute.app.vroom.model import TICKS, Cause, Problem, Task, Vehicle
from hedgeroute.app.vroom.timetable import Timetable, timetable_of
from hedgeroute.app.vroom.violations import Flaws, violations_by_step


def evaluated(problem: Problem, planning: PlanningService) -> Flaws:
    """What our evaluation holds against the given tasks.

    It cannot keep a break in its place or a step to a set time, so times are not taken from it, nor
    the rules that VROOM reports at breaks too.
    """
    if not any(vehicle.given_tasks for vehicle in problem.vehicles):
        return ()
    document, orders = evaluate_request(problem)
    vehicles, flaws = {v.name: v for v in problem.vehicles}, set[tuple[Task, Cause]]()
    for found in planning.evaluate(planning.read(EvaluateRequest, document))["violations"]:
        if found["code"] == "skills" and found["customer"]:
            flaws |= {(task, "skills") for task in orders[found["customer"]]}
        elif found["code"] == "max_stops" and found["amount"]:
            tasks = vehicles[found["vehicle"]].given_tasks
            flaws |= {(task, "max_tasks") for task in tasks[-int(found["amount"]) :]}
    return flaws


def as_given(problem: Problem, vehicle: Vehicle) -> Timetable:
    """Its steps, whatever rules they break."""
    if timetable := timetable_of(problem, vehicle, vehicle.steps):
        return timetable
    raise _refused(vehicle, "on which service_at, service_after and service_before cannot be kept")


def legal_route(problem: Problem, vehicle: Vehicle, tasks: list[Task], flaws: Flaws) -> Timetable:
    """These tasks with the vehicle's breaks among them. It is refused if it breaks a rule."""
    steps = with_breaks(vehicle, problem.tables[vehicle.profile], tasks)
    if not steps or not (timetable := timetable_of(problem, vehicle, steps)):
        raise _refused(vehicle, "that cannot keep all its time windows and breaks")
    for step, violations in zip(steps, violations_by_step(timetable, flaws), strict=True):
        for violation in violations:
            where = f"{step.kind} {step.work.id}" if step.work else f"its {step.kind}"
            raise _refused(vehicle, f"that breaks the rule {violation['cause']} at {where}")
    # The answer's whole seconds can hide a fraction too much.
    driving = sum(v.stage.leg.seconds for v in timetable.visits if v.stage.place) * vehicle.pace
    if vehicle.max_travel_time is not None and driving > vehicle.max_travel_time * TICKS:
        raise _refused(vehicle, "that breaks the rule max_travel_time")
    return timetable


def _refused(vehicle: Vehicle, why: str) -> RequestError:
    ids = [step.work.id for step in vehicle.steps if step.work]
    return vehicle.path.at("steps").wrong("invalid_value", ids, f"an infeasible route {why}")
