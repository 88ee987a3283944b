"""A request's whole way, from parsed JSON to response. Routes, commands and Python all use it."""

import time
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from hedgeroute.app.errors import refusal
from hedgeroute.app.planning import limits
from hedgeroute.app.roads.matrix import on_roads
from hedgeroute.app.roads.road_map import RoadMap
from hedgeroute.app.schemas.quote_response import QuoteResponse
from hedgeroute.app.schemas.request import DaySpec, EvaluateRequest, PlanRequest, QuoteRequest
from hedgeroute.app.schemas.response import EvaluateResponse, PlanResponse
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.settings import Settings
from hedgeroute.app.translate.given_routes import given_routes
from hedgeroute.app.translate.plan import to_evaluation, to_response
from hedgeroute.app.translate.problem import listed, to_options, to_problem
from hedgeroute.app.translate.quote import to_quote_problem, to_quote_response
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
    """Reads, translates, plans and answers. It keeps nothing but OSRM's legs."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    @cached_property
    def _road_map(self) -> RoadMap:
        return RoadMap(self.settings)

    def close(self) -> None:
        """Close the connection to OSRM, if there is one."""
        if "_road_map" in vars(self):
            self._road_map.close()

    def read(self, model: type[Request], document: Any) -> Request:
        """Check parsed JSON against the schema and the limits."""
        limits.check_lengths(document, self.settings)
        request = validated(model, document)
        limits.check_options(request.options, self.settings)
        return request

    def plan(
        self, request: PlanRequest, workers: Workers | None = None, deadline: Deadline | None = None
    ) -> PlanResponse:
        """What `/v1/plan` answers. Without workers, it is worked out in this thread."""
        deadline = deadline or Deadline.after(request.options.time_limit)
        problem, units = to_problem(request, request.now, listed(request.customers))
        options = self._options(request, problem)
        problem, notices = self.with_roads(request, problem, deadline)
        result = plan(problem, options, workers, deadline)
        result = replace(result, notices=(*notices, *result.notices))
        return to_response(request, units, result, time.time() - deadline.began)

    def quote(self, request: QuoteRequest, deadline: Deadline | None = None) -> QuoteResponse:
        """What `/v1/quote` answers."""
        deadline = deadline or Deadline.after(request.options.time_limit)
        problem, units, slots = to_quote_problem(request)
        options = self._options(request, problem)
        problem, notices = self.with_roads(request, problem, deadline)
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
        problem, notices = self.with_roads(request, problem, deadline)
        result = evaluate(problem, routes)
        result = replace(result, notices=(*notices, *result.notices))
        return to_evaluation(request, units, result, time.time() - deadline.began)

    def _options(self, request: PlanRequest, problem: Problem) -> Options:
        most = limits.scenarios_that_fit(problem, self.settings)
        return replace(to_options(request.options), scenarios=min(request.options.scenarios, most))

    def with_roads(
        self, spec: DaySpec, problem: Problem, deadline: Deadline
    ) -> tuple[Problem, list[Notice]]:
        """The problem on OSRM's roads, if it asks for them, and any warnings."""
        if not spec.travel.roads:
            return problem, []
        self.require_roads(problem)
        return on_roads(problem, self._road_map, deadline)

    def require_roads(self, problem: Problem) -> None:
        """Refuse a problem that cannot be put on roads."""
        if not self.settings.osrm_url:
            message = (
                "travel.roads is true, but no OSRM server is set (setting HEDGEROUTE_OSRM_URL)."
            )
            raise refusal("roads_not_configured", message, "travel.roads")
        if not problem.geographic:
            message = "travel.roads is true, but locations are x and y. Roads need lat and lon."
            raise refusal("roads_need_degrees", message, "travel.roads")
