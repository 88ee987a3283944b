"""A request's whole way, from parsed JSON to response. Routes, commands and Python all use it."""

import time
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from hedgeroute.app import limits
from hedgeroute.app.errors import refusal
from hedgeroute.app.osrm import Osrm
from hedgeroute.app.roads import on_roads
from hedgeroute.app.schemas.request import PlanRequest, QuoteRequest, Setting
from hedgeroute.app.schemas.response import PlanResponse, QuoteResponse
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.settings import Settings
from hedgeroute.app.translate.plan import to_quote_response, to_response
from hedgeroute.app.translate.problem import listed, to_options, to_problem
from hedgeroute.app.translate.spot import Spot
from hedgeroute.solver.crew import Workers
from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.model import Notice, Problem
from hedgeroute.solver.planner import plan
from hedgeroute.solver.quote import quote

Request = TypeVar("Request", bound=PlanRequest)


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    @cached_property
    def _osrm(self) -> Osrm:
        return Osrm(self.settings)

    def close(self) -> None:
        if "_osrm" in vars(self):
            self._osrm.close()

    def read(self, model: type[Request], document: Any) -> Request:
        limits.check_lengths(document, self.settings)
        request = validated(model, document)
        limits.check_options(request.options, self.settings)
        return request

    def plan(
        self, request: PlanRequest, workers: Workers | None = None, deadline: Deadline | None = None
    ) -> PlanResponse:
        deadline = deadline or Deadline.after(request.options.time_limit)
        problem, units = to_problem(request, request.now, listed(request.customers))
        limits.check_size(problem, request.options.scenarios, self.settings)
        problem, notices = self.with_roads(request, problem, deadline)
        result = plan(problem, to_options(request.options), workers, deadline)
        result = replace(result, notices=(*notices, *result.notices))
        return to_response(request, units, result, time.time() - deadline.began)

    def quote(self, request: QuoteRequest, deadline: Deadline | None = None) -> QuoteResponse:
        deadline = deadline or Deadline.after(request.options.time_limit)
        customers = [*listed(request.customers), (Spot(("customer",)), request.customer)]
        unforeseen = request.model_copy(update={"forecast": None})
        problem, units = to_problem(unforeseen, request.now, customers)
        problem, notices = self.with_roads(request, problem, deadline)
        result = quote(problem, to_options(request.options), deadline)
        result = replace(result, notices=(*notices, *result.notices))
        return to_quote_response(request.customer.id, units, result)

    def with_roads(
        self, setting: Setting, problem: Problem, deadline: Deadline
    ) -> tuple[Problem, list[Notice]]:
        if not setting.travel.roads:
            return problem, []
        if not self.settings.osrm_url:
            message = (
                "travel.roads is true, but no OSRM server is set (setting HEDGEROUTE_OSRM_URL)."
            )
            raise refusal("roads_not_configured", message, "travel.roads")
        if not problem.travel.geographic:
            message = "travel.roads is true, but locations are x and y. Roads need lat and lon."
            raise refusal("roads_need_degrees", message, "travel.roads")
        return on_roads(problem, self._osrm, deadline)
