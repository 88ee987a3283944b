"""A request's whole way, from parsed JSON to response. Routes, commands and Python all use it."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from hedgeroute.app.errors import refusal
from hedgeroute.app.planning import drawing, limits
from hedgeroute.app.roads.matrix import on_roads
from hedgeroute.app.roads.servers import Servers, roads_path
from hedgeroute.app.schemas.kept_days import DayOpening
from hedgeroute.app.schemas.quote_response import QuoteResponse
from hedgeroute.app.schemas.request import DaySpec, EvaluateRequest, PlanRequest, QuoteRequest
from hedgeroute.app.schemas.response import EvaluateResponse, PlanResponse
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.settings import Settings
from hedgeroute.app.translate.given_routes import given_routes
from hedgeroute.app.translate.plan import to_evaluation, to_response
from hedgeroute.app.translate.problem import listed, to_options, to_problem
from hedgeroute.app.translate.quote import to_quote_problem, to_quote_response
from hedgeroute.app.translate.travel import profiles_in_use
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.plan import Notice
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.planner import plan
from hedgeroute.solver.plans.evaluation import evaluate
from hedgeroute.solver.quote import quote
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.tasks import Workers

Request = TypeVar("Request", bound=PlanRequest)


class PlanningService:
    """Reads, translates, plans and answers. It keeps nothing but OSRM's answers."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.servers = settings, Servers(settings)

    def close(self) -> None:
        """Close the connections to OSRM, if there are any."""
        self.servers.close()

    def read(self, model: type[Request], document: Any) -> Request:
        """Check parsed JSON against the schema and the limits."""
        limits.check_lengths(document, self.settings)
        request = validated(model, document)
        limits.check_options(request.options, self.settings)
        return request

    def with_shapes(self, request: Request) -> Request:
        """The request with `options.geometry`, if that would give any shape of a road."""
        if not drawing.can_follow_roads(request, self.servers):
            return request
        options = request.options.model_copy(update={"geometry": True})
        return request.model_copy(update={"options": options})

    def plan(
        self,
        request: PlanRequest,
        workers: Workers | None = None,
        deadline: Deadline | None = None,
        paced_by_clock: bool = False,
    ) -> PlanResponse:
        """What `/v1/plan` answers. Without workers, it is worked out in this thread."""
        deadline = deadline or Deadline.after(request.options.time_limit)
        problem, units = to_problem(request, request.now, listed(request.customers))
        options = replace(self._options(request, problem), paced_by_clock=paced_by_clock)
        drawing.require_degrees(request)
        problem, notices = self.with_roads(request, problem, units, deadline)
        searching = drawing.leaving_time(request.options, problem, self.servers, deadline)
        result = plan(problem, options, workers, searching)
        result = replace(result, notices=(*notices, *result.notices))
        response = to_response(request, units, result, time.time() - deadline.began)
        drawing.add_geometry(response, request.options, problem, result, self.servers, deadline)
        return response

    def quote(self, request: QuoteRequest, deadline: Deadline | None = None) -> QuoteResponse:
        """What `/v1/quote` answers."""
        deadline = deadline or Deadline.after(request.options.time_limit)
        problem, units, slots = to_quote_problem(request)
        options = self._options(request, problem)
        problem, notices = self.with_roads(request, problem, units, deadline)
        result = quote(problem, options, deadline, slots, request.forecast is not None)
        result = replace(result, notices=(*notices, *result.notices))
        return to_quote_response(request, units, result)

    def evaluate(
        self, request: EvaluateRequest, deadline: Deadline | None = None
    ) -> EvaluateResponse:
        """What `/v1/evaluate` answers."""
        deadline = deadline or Deadline.after(request.options.time_limit)
        problem, units = to_problem(
            request, request.now, listed(request.customers), reads_forecast=False
        )
        limits.scenarios_that_fit(problem, self.settings)
        routes = given_routes(request, problem, units)
        drawing.require_degrees(request)
        problem, notices = self.with_roads(request, problem, units, deadline)
        result = evaluate(problem, routes)
        result = replace(result, notices=(*notices, *result.notices))
        response = to_evaluation(request, units, result, time.time() - deadline.began)
        drawing.add_geometry(response, request.options, problem, result, self.servers, deadline)
        return response

    def _options(self, request: PlanRequest, problem: Problem) -> Options:
        most = limits.scenarios_that_fit(problem, self.settings)
        return replace(to_options(request.options), scenarios=min(request.options.scenarios, most))

    def with_roads(
        self, spec: DaySpec, problem: Problem, units: Units, deadline: Deadline
    ) -> tuple[Problem, list[Notice]]:
        """The problem on OSRM's roads, for the profiles that ask for them, and any warnings."""
        if not (names := _profiles_on_roads(spec)):
            return problem, []
        self._require_roads(problem, names)
        return on_roads(problem, names, units.locations.anchors, self.servers, deadline)

    def require_maps(self, opening: DayOpening, problem: Problem) -> None:
        """Refuse a day whose plans could not have the roads or the geometry that it asks for."""
        drawing.require_degrees(opening)
        self._require_roads(problem, _profiles_on_roads(opening))

    def _require_roads(self, problem: Problem, profiles: Sequence[str | None]) -> None:
        """Refuse a problem whose profiles of these names cannot be put on roads."""
        for name in profiles:
            self.servers.require(name)
            if not problem.geographic:
                path = roads_path(name)
                message = f"{path} is true, but locations are x and y. Roads need lat and lon."
                raise refusal("roads_need_degrees", message, path)


def _profiles_on_roads(spec: DaySpec) -> list[str | None]:
    return [name for name, travel in profiles_in_use(spec).items() if travel.roads]
