"""Refusing what is too large, before any work is done on it."""

from typing import Any

from hedgeroute.app.schemas.request import Options
from hedgeroute.app.settings import Settings
from hedgeroute.solver.model.problem import Problem

_LISTS = (
    ("max_customers", ("customers",)),
    ("max_vehicles", ("vehicles",)),
    ("max_history_rows", ("history",)),
    ("max_history_rows", ("forecast", "history")),
    ("max_sources", ("forecast", "sources")),
    ("max_matrix_places", ("travel", "matrix", "distances")),
    ("max_matrix_places", ("travel", "matrix", "durations")),
)


def check_lengths(document: Any, settings: Settings) -> None:
    """On the bare JSON, since validating a huge list is itself slow."""
    for limit, steps in _LISTS:
        value = document
        for step in steps:
            value = value.get(step) if isinstance(value, dict) else None
        if isinstance(value, list):
            path = ".".join(steps)
            settings.enforce(limit, len(value), path, f"The length of {path}")


def check_options(options: Options, settings: Settings) -> None:
    """Refuse more scenarios or time than the service allows."""
    for name in ("scenarios", "time_limit"):
        path, amount = f"options.{name}", min(getattr(options, name), 1e300)
        settings.enforce(f"max_{name}", amount, path, path, status=422)


def check_size(problem: Problem, scenarios: int, settings: Settings) -> None:
    """Refuse a forecast, or a whole problem, that would take too much memory."""
    expected, what = round(problem.expected_calls), "The number of calls that the forecast expects"
    settings.enforce("max_expected_calls", expected, "forecast", what, status=422)
    stops = len(problem.customers) + sum(c.dropoff is not None for c in problem.customers)
    size = (stops + expected) * len(problem.vehicles) * (scenarios if expected else 1)
    what = "Scenarios times vehicles times known and expected customers"
    settings.enforce("max_problem_size", size, "options.scenarios", what)
