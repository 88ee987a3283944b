"""A VROOM request's whole way, from parsed JSON to its answer. The route and the command use it."""

import math
import time
from collections.abc import Sequence
from typing import Any

from hedgeroute.app.errors import RequestError
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import Route
from hedgeroute.app.vroom import roads
from hedgeroute.app.vroom.answer import to_answer
from hedgeroute.app.vroom.breaks import require_room_for_breaks
from hedgeroute.app.vroom.convert import evaluate_request, plan_request
from hedgeroute.app.vroom.given import as_given, evaluated, legal_route
from hedgeroute.app.vroom.limits import require_expressible
from hedgeroute.app.vroom.model import Problem, Vehicle, tasks_of
from hedgeroute.app.vroom.reading import read_problem
from hedgeroute.app.vroom.request import VroomOptions
from hedgeroute.app.vroom.response import VroomResponse
from hedgeroute.app.vroom.timetable import Timetable
from hedgeroute.app.vroom.violations import Flaws
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.tasks import Workers

_LEAST_SECONDS_FOR_ROADS = 2  # `l` may be 0, to ask for no search
_LEAST_SECONDS_A_TASK = 5e-4  # whatever `l` is, since a plan with no search at all is far dearer


class VroomService:
    """Translates a request, has it planned or evaluated, and answers by VROOM's rules."""

    def __init__(self, planning: PlanningService) -> None:
        self._planning, self._settings = planning, planning.settings

    def read(self, document: Any, flags: VroomOptions | None = None) -> Problem:
        """Check parsed JSON. The `flags` replace its own options."""
        problem = read_problem(document, self._settings, flags or {})
        require_expressible(problem)
        for vehicle in () if problem.options.plan_mode else problem.vehicles:
            require_room_for_breaks(vehicle)
        roads.require_coordinates(problem)
        return problem

    def converted(self, problem: Problem) -> Json:
        """A plan request of ours, or in plan mode a request to evaluate."""
        if problem.has_indices or not all(vehicle.start for vehicle in problem.vehicles):
            problem, _ = roads.with_tables(problem, self._planning.servers, Deadline())
        if problem.options.plan_mode:
            return evaluate_request(problem)[0]
        return self._plan_request(problem)

    def answer(
        self, problem: Problem, workers: Workers | None = None, caller: Deadline | None = None
    ) -> VroomResponse:
        """The request's time limit counts from when the `caller` began."""
        caller, limit, servers = caller or Deadline(), problem.options.limit, self._planning.servers
        seconds = math.inf if limit is None else max(limit, _LEAST_SECONDS_FOR_ROADS)
        deadline = Deadline(
            caller.began + min(seconds, self._settings.max_time_limit), parent=caller
        )
        problem, warnings = roads.with_tables(problem, servers, deadline)
        flaws, loaded = evaluated(problem, self._planning), time.time()
        if problem.options.plan_mode:
            routes = [as_given(problem, vehicle) for vehicle in problem.vehicles if vehicle.steps]
        else:
            routes = self._solved(problem, flaws, workers, caller)
        solved, drawn = time.time(), routes if problem.options.geometry else []
        shapes, undrawn = roads.shapes_of(drawn, servers, deadline)
        answer = to_answer(problem, routes, flaws, shapes)
        spans = {
            "loading": loaded - caller.began,
            "solving": solved - loaded,
            "routing": time.time() - solved,
        }
        answer["summary"]["computing_times"] = {key: int(1000 * s) for key, s in spans.items()}
        if warnings or undrawn:
            answer["warnings"] = warnings + undrawn
        return answer

    def _plan_request(self, problem: Problem) -> Json:
        document = plan_request(problem)
        options = document["options"]
        options["time_limit"] = min(options["time_limit"], self._settings.max_time_limit)
        return document

    def _solved(
        self, problem: Problem, flaws: Flaws, workers: Workers | None, caller: Deadline
    ) -> list[Timetable]:
        given = [
            legal_route(problem, vehicle, tasks, flaws)
            for vehicle in problem.vehicles
            if (tasks := vehicle.given_tasks)
        ]
        request = self._planning.read(PlanRequest, self._plan_request(problem))
        began = time.time() if problem.options.limit is None else caller.began
        least = time.time() + _LEAST_SECONDS_A_TASK * len(problem.tasks)
        deadline = Deadline(max(began + request.options.time_limit, least), parent=caller)
        plan = self._planning.plan(request, workers, deadline, paced_by_clock=True)
        pairs = zip(problem.vehicles, plan["routes"], strict=True)
        found = [route for pair in pairs if (route := _retimed(problem, *pair))]
        return min(found, given, key=_rank)  # our rounded legs may not allow the given routes


def _retimed(problem: Problem, vehicle: Vehicle, route: Route) -> Timetable | None:
    tasks = [
        problem.orders[visit["customer"]][0 if visit["kind"] == "collect" else -1]
        for visit in (*route["locked"], *route["tentative"])
        if visit["customer"]
    ]
    try:
        return legal_route(problem, vehicle, tasks, ()) if tasks else None
    except RequestError as error:  # it is no fault of the request's
        raise RuntimeError(f"The route found for {vehicle.name} is illegal in VROOM.") from error


def _rank(routes: Sequence[Timetable]) -> tuple[int, ...]:
    """VROOM's order of plans, best first."""
    tasks = [task for route in routes for task in tasks_of(route.steps)]
    priority, cost = sum(task.priority for task in tasks), sum(route.cost for route in routes)
    return -priority, -len(tasks), cost, len(routes)
