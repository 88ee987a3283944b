"""Refusing what is too large, before any work is done on it."""

from typing import Any

from hedgeroute.app.schemas.request import Options
from hedgeroute.app.settings import LIST_LIMITS, Settings
from hedgeroute.solver.model.problem import Problem

_LISTS = (
    *("customers", "vehicles", "routes", "events"),
    *("history", "forecast.history", "forecast.sources"),
)
_LISTS_OF_EACH = (
    ("vehicles", "state.planned"),
    ("vehicles", "state.on_board"),
    ("routes", "stops"),
)
_MATRICES = ("travel.matrix.distances", "travel.matrix.durations")


def check_lengths(document: Any, settings: Settings) -> None:
    """On the bare JSON, since validating a huge list is itself slow."""

    def enforce(path: str, length: int, what: str) -> None:
        settings.enforce(LIST_LIMITS[path.rpartition(".")[2]], length, path, what)

    for path in (*_LISTS, *_MATRICES):
        enforce(path, len(_list_at(document, path)), f"The length of {path}")
    for path in _MATRICES:
        rows = (row for row in _list_at(document, path) if isinstance(row, list))
        enforce(path, max(map(len, rows), default=0), f"The length of a row of {path}")
    for owners, path in _LISTS_OF_EACH:
        length = sum(len(_list_at(owner, path)) for owner in _list_at(document, owners))
        enforce(f"{owners}.{path}", length, f"The length of all {owners}' {path} together")


def _list_at(value: Any, path: str) -> list[Any]:
    for step in path.split("."):
        value = value.get(step) if isinstance(value, dict) else None
    return value if isinstance(value, list) else []


def check_options(options: Options, settings: Settings) -> None:
    """Refuse more scenarios or time than the service allows."""
    for name in ("scenarios", "time_limit"):
        path, amount = f"options.{name}", min(getattr(options, name), 1e300)
        settings.enforce(f"max_{name}", amount, path, path, status=422)


def scenarios_that_fit(problem: Problem, settings: Settings) -> int:
    """How many the memory allows. Refuses a forecast, or a problem, that is too large for one."""
    expected, what = round(problem.expected_calls), "The number of calls that the forecast expects"
    settings.enforce("max_expected_calls", expected, "forecast", what, status=422)
    stops = len(problem.customers) + sum(c.dropoff is not None for c in problem.customers)
    size = (stops + expected) * len(problem.vehicles)
    what = "Vehicles times known and expected stops, of which a shipment has two,"
    settings.enforce("max_problem_size", size, "customers", what)
    return settings.max_problem_size // max(size, 1)
