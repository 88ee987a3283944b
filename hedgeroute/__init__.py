"""Hedgeroute's Python API. Requests and responses are the HTTP service's JSON, as dicts.

These names are the whole public surface. `hedgeroute.app` and `hedgeroute.solver` are internal.
"""

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from hedgeroute.app.errors import RequestError

if TYPE_CHECKING:
    from hedgeroute.app.planning.service import PlanningService

__all__ = ["RequestError", "evaluate", "plan", "quote"]

# Every command and worker loads this file first, so its other imports wait until they are needed.


@cache
def _service() -> "PlanningService":
    from hedgeroute.app.planning.service import PlanningService
    from hedgeroute.app.settings import load_settings
    from hedgeroute.solver.warm_up import warm_up

    warm_up()  # compiling must not count against the first call's time limit
    return PlanningService(load_settings())


def plan(request: Mapping[str, Any]) -> dict[str, Any]:
    """What `POST /v1/plan` answers, worked out in this thread. Raises `RequestError`."""
    from hedgeroute.app.schemas.request import PlanRequest

    service = _service()
    return dict(service.plan(service.read(PlanRequest, dict(request))))


def quote(request: Mapping[str, Any]) -> dict[str, Any]:
    """What `POST /v1/quote` answers. Raises `RequestError`."""
    from hedgeroute.app.schemas.request import QuoteRequest

    service = _service()
    return dict(service.quote(service.read(QuoteRequest, dict(request))))


def evaluate(request: Mapping[str, Any]) -> dict[str, Any]:
    """What `POST /v1/evaluate` answers. Raises `RequestError`."""
    from hedgeroute.app.schemas.request import EvaluateRequest

    service = _service()
    return dict(service.evaluate(service.read(EvaluateRequest, dict(request))))
