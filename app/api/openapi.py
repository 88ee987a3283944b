"""Request bodies in the OpenAPI schema. Routes read their own, off the event loop."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from hedgeroute.app.schemas.events import Events
from hedgeroute.app.schemas.fleet import VehicleState
from hedgeroute.app.schemas.forecast import ForecastRequest
from hedgeroute.app.schemas.kept_days import AtTime, DayOpening, DayQuote, Move
from hedgeroute.app.schemas.request import EvaluateRequest, PlanRequest, QuoteRequest
from hedgeroute.app.schemas.response import NextState, Route
from hedgeroute.app.vroom.request import VroomRequest

DESCRIPTION = """\
Plans routes for the calls still to come. Open a day under `/v1/days`, send it what happens, ask for
a plan at each interval boundary, and carry out the locked part of the answer. Or keep the state
yourself, and post it to `/v1/plan`.

**Units.** Distances are metres and durations are seconds. Loads are in your own unit. A time is
seconds on any clock or an ISO 8601 timestamp with an offset, one kind a request.
"""

_COMPONENT = "#/components/schemas/{model}"
_HISTORY = [
    {
        "day": day,
        "called_at": called_at,
        "location": {"x": x, "y": y},
        "demand": 60,
        "service": 300,
        "window": [called_at, 55200],
    }
    for day, called_at, x, y in [
        ("mon", 38000, -2400, 2900),
        ("mon", 44500, 1700, -500),
        ("tue", 40100, -2700, 3300),
        ("tue", 46000, -2100, 2600),
    ]
]
_PLAN = {
    "now": 36000,
    "interval": 1800,
    "depot": {"location": {"x": 0, "y": 0}, "window": [28800, 57600]},
    "vehicles": [
        {
            "id": "van-1",
            "capacity": 1200,
            "state": {"status": "out", "location": {"x": 1100, "y": 200}, "load": 350},
        },
        {"id": "van-2", "capacity": 1200},
    ],
    "customers": [
        {
            "id": "bakery",
            "location": {"x": 1800, "y": -600},
            "demand": 90,
            "window": [36000, 37500],
        },
        {"id": "printer", "location": {"x": -2500, "y": 3000}, "demand": 140, "service": 300},
    ],
    "forecast": {"history": _HISTORY},
}
_CALLER = {"id": "florist", "location": {"x": 400, "y": 1900}}
EXAMPLES: dict[type[BaseModel], dict[str, Any]] = {
    DayOpening: {key: value for key, value in _PLAN.items() if key != "now"},
    Events: {"events": [{"id": "1", "type": "cancelled", "at": 36060, "customer": "bakery"}]},
    AtTime: {"now": 36000},
    DayQuote: {"now": 36000, "customer": _CALLER, "book": True},
    Move: {"now": 36000, "customer": "printer", "vehicle": "van-2"},
    PlanRequest: _PLAN,
    QuoteRequest: _PLAN | {"customer": _CALLER},
    EvaluateRequest: _PLAN | {"routes": [{"vehicle": "van-1", "stops": ["printer", "bakery"]}]},
    ForecastRequest: {"history": _HISTORY},
    VroomRequest: {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [4]}],
        "jobs": [
            {"id": 1, "location_index": 1, "service": 300, "delivery": [1]},
            {"id": 2, "location_index": 2, "time_windows": [[0, 900]]},
        ],
        "matrices": {"car": {"durations": [[0, 600, 800], [600, 0, 500], [800, 500, 0]]}},
    },
}


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    """For a route's `openapi_extra`."""
    schema = {"$ref": _COMPONENT.format(model=model.__name__)}
    content = {"application/json": {"schema": schema, "example": EXAMPLES[model]}}
    return {"requestBody": {"required": True, "content": content}}


def with_request_schemas(app: FastAPI, key_is_optional: bool) -> FastAPI:
    """Add the bodies' schemas, which FastAPI does not see, to the app's OpenAPI document."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        schemas = document["components"]["schemas"]
        if PlanRequest.__name__ not in schemas:
            models = [(model, "validation") for model in EXAMPLES]
            _, bodies = models_json_schema(models, ref_template=_COMPONENT)  # type: ignore[arg-type]
            schemas.update(bodies["$defs"])
            # One type, so that a generated client can send back what it was given.
            del schemas[NextState.__name__]
            next_state = schemas[Route.__name__]["properties"]["next_state"]
            next_state["$ref"] = _COMPONENT.format(model=VehicleState.__name__)
            for schema in schemas.values():  # generators name a class after each title
                for field in schema.get("properties", {}).values():
                    field.pop("title", None)
            for path in document["paths"].values() if key_is_optional else ():
                for operation in path.values():
                    operation.get("security", []).append({})
        return document

    app.openapi = openapi  # type: ignore[method-assign]
    return app
