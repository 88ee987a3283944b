"""The body that opens a day."""

from typing import Any

from hedgeroute.app.day.opening import as_time, opening_time
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.planning import limits
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.kept_days import DayOpening
from hedgeroute.app.schemas.validation import path_of, validated
from hedgeroute.app.schemas.values import as_written
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.depots import Depots
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.problem import listed, to_problem

_BULKY = {"forecast", "travel"}


def checked_opening(document: Any, service: PlanningService) -> Json:
    """As it is stored, once a plan request made from it is seen to be sound."""
    settings = service.settings
    limits.check_lengths(document, settings)
    spec = validated(DayOpening, document)
    limits.check_options(spec.options, settings)
    settings.enforce("max_day_orders", len(spec.customers), "customers", "The length of customers")
    windows = [(depot.window, path.at("window")) for path, depot in Depots(spec).listed]
    clock = Clock(windows[0][0][0], first := path_of(windows[0][1].at(0).steps))
    for window, path in windows:
        clock.span(window, path)
    if spec.clock == "wall" and not clock.uses_timestamps:
        rule = f"which needs timestamps, but {first} is a number"
        raise FieldPath(("clock",)).wrong("conflict", spec.clock, rule)
    opening = as_written(spec, exclude=_BULKY)
    opening |= {key: document[key] for key in _BULKY if document.get(key) is not None}
    problem, _ = to_problem(spec, as_time(opening_time(opening)), listed(spec.customers), first)
    limits.scenarios_that_fit(problem, settings)
    service.require_maps(spec, problem)
    for given, vehicle in zip(opening["vehicles"], problem.vehicles, strict=True):
        if "state" in given:  # with the defaults that depend on the other vehicles and the orders
            state = vehicle.state
            given["state"] |= {"status": state.status, "on_board": [*state.cargo.on_board]}
    return opening
