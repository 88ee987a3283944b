"""Refusing what is too large, before any work is done on it."""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import Any

from hedgeroute.app.schemas.request import Options
from hedgeroute.app.schemas.validation import path_of
from hedgeroute.app.settings import LIST_LIMITS, Settings
from hedgeroute.solver.model.problem import Problem

_LISTS = (
    *("customers", "vehicles", "routes", "events"),
    *("history", "forecast.history", "forecast.sources"),
)
_LISTS_OF_EACH = (
    ("vehicles", "state.planned"),
    ("vehicles", "state.on_board"),
    ("vehicles", "state.groups"),
    ("vehicles", "state.finished"),
    ("customers", "after"),
    ("routes", "stops"),
)
_TABLES = ("distances", "durations", "tolls")
# The search's tables of legs: for each profile, and for each blend of prices within one.
_TABLES_A_PROFILE, _TABLES_A_BLEND, _BYTES_A_LEG = 3, 2, 4


def check_lengths(document: Any, settings: Settings) -> None:
    """On the bare JSON, since validating a huge list is itself slow."""

    def enforce(path: str, length: int, what: str) -> None:
        settings.enforce(LIST_LIMITS[path.rpartition(".")[2]], length, path, what)

    for path in _LISTS:
        enforce(path, len(_list_at(document, path)), f"The length of {path}")
    for path, table in _matrices(document):
        enforce(path, len(table), f"The length of {path}")
        rows = (row for row in table if isinstance(row, list))
        enforce(path, max(map(len, rows), default=0), f"The length of a row of {path}")
    for owners, path in _LISTS_OF_EACH:
        length = sum(len(_list_at(owner, path)) for owner in _list_at(document, owners))
        enforce(f"{owners}.{path}", length, f"The length of all {owners}' {path} together")


def _matrices(document: Any) -> Iterator[tuple[str, list[Any]]]:
    travels: dict[tuple[str, ...], Any] = {("travel",): _at(document, "travel")}
    if isinstance(profiles := _at(document, "travel.profiles"), dict):
        travels |= {("travel", "profiles", str(name)): each for name, each in profiles.items()}
    for steps, travel in travels.items():
        for name in _TABLES:
            yield path_of((*steps, "matrix", name)), _list_at(travel, f"matrix.{name}")


def _at(value: Any, path: str) -> Any:
    for step in path.split("."):
        value = value.get(step) if isinstance(value, dict) else None
    return value


def _list_at(value: Any, path: str) -> list[Any]:
    return found if isinstance(found := _at(value, path), list) else []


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
    _check_tables(problem, stops + expected, settings)
    what = "The number of pairs of orders in which one comes after the other, directly or not,"
    settings.enforce("max_after_links", _links(problem), "customers.after", what)
    return settings.max_problem_size // max(size, 1)


def _check_tables(problem: Problem, stops: int, settings: Settings) -> None:
    ends = {place for vehicle in problem.vehicles for place in (vehicle.state.place, vehicle.home)}
    places, profiles, blends = stops + len(ends), len(problem.profiles), len(_blends(problem))
    size = (_TABLES_A_PROFILE * profiles + _TABLES_A_BLEND * blends) * _BYTES_A_LEG * places**2
    what = (
        f"The size in bytes of the legs between {places:,} places, for {profiles} of the profiles "
        f"and {blends} different prices of a vehicle's driving time or tolls,"
    )
    settings.enforce("max_table_bytes", size, "vehicles", what)


def _blends(problem: Problem) -> set[tuple[int, float, float]]:
    """Vehicles share a table if their prices are in one ratio, or with tolls if they are equal."""
    blends = set()
    for vehicle in problem.vehicles:
        spec, has_tolls = vehicle.spec, problem.profile_of(vehicle).travel.usual_toll
        per_hour = spec.per_driving_hour / spec.speed_factor
        if has_tolls or per_hour:
            scale = 1 if has_tolls else max(spec.per_km, per_hour)
            blends.add((spec.profile, spec.per_km / scale, per_hour / scale))
    return blends


def _links(problem: Problem) -> int:
    """The size of `problem.earlier`, counted in bits, since building it is what takes memory."""
    if not problem.awaited:
        return 0
    bits = {customer.id: 1 << at for at, customer in enumerate(problem.customers)}
    direct = {c.id: [name for name in c.after if name in bits] for c in problem.customers}
    earlier = dict.fromkeys(bits, 0)
    for name in TopologicalSorter(direct).static_order():
        for first in direct[name]:
            earlier[name] |= bits[first] | earlier[first]
    return sum(firsts.bit_count() for firsts in earlier.values())
