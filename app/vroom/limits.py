"""Refusing what is too large for the service, or beyond what a request of ours can say."""

from collections.abc import Iterator, Sized
from typing import Any

from hedgeroute.app.settings import Settings
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.vroom.model import Problem, Tables

_LONGEST_STAY, _HIGHEST_PRICE, _SLOWEST = 10**7, 10**9, 0.01
_MOST_WINDOWS, _MOST_BREAKS, _MOST_DIMENSIONS, _MOST_PROFILES = 24, 24, 16, 16


def check_lengths(document: Any, settings: Settings) -> None:
    """On the bare JSON, since validating a huge list is itself slow."""
    vehicles = _list_at(document, "vehicles")
    orders = len(_list_at(document, "jobs")) + len(_list_at(document, "shipments"))
    steps = sum(len(_list_at(vehicle, "steps")) for vehicle in vehicles)
    settings.enforce("max_customers", orders, "jobs", "The number of jobs and shipments")
    settings.enforce("max_vehicles", len(vehicles), "vehicles", "The number of vehicles")
    settings.enforce("max_planned", steps, "vehicles", "The number of all vehicles' steps")
    profiles = document.get("matrices") if isinstance(document, dict) else None
    tables = {"matrix": _list_at(document, "matrix")}
    if isinstance(profiles, dict):
        tables = {
            f"matrices.{profile[:60]}.{key}": _list_at(given, key)
            for profile, given in profiles.items()
            for key in Tables._fields
        }
    for path, rows in tables.items():
        settings.enforce("max_matrix_places", len(rows), path, f"The length of {path}")


def _list_at(owner: Any, key: str) -> list[Any]:
    value = owner.get(key) if isinstance(owner, dict) else None
    return value if isinstance(value, list) else []


def require_expressible(problem: Problem) -> None:
    """VROOM takes these values, but no request of ours does."""
    for path, value, most in _bounded(problem):
        is_list = isinstance(value, Sized)
        if (len(value) if is_list else value) > most:
            rule = f"but Hedgeroute takes at most {most:,}{' entries' * is_list}"
            raise path.wrong("invalid_value", list(value) if is_list else value, rule)
    surplus = [profile for profile in problem.tables if profile != "car"][_MOST_PROFILES:]
    for vehicle in problem.vehicles:
        if vehicle.profile in surplus:
            rule = f"but Hedgeroute takes at most {_MOST_PROFILES} profiles besides car"
            raise vehicle.path.at("profile").wrong("invalid_value", vehicle.profile, rule)
        if vehicle.speed_factor < _SLOWEST:
            rule = f"but Hedgeroute takes at least {_SLOWEST}"
            raise vehicle.path.at("speed_factor").wrong("invalid_value", vehicle.speed_factor, rule)


def _bounded(problem: Problem) -> Iterator[tuple[FieldPath, Any, int]]:
    for task in problem.tasks:
        yield task.path.at("time_windows"), task.windows, _MOST_WINDOWS
        for key in ("setup", "service"):
            yield task.path.at(key), getattr(task, key), _LONGEST_STAY
            for kind, seconds in getattr(task, f"{key}_per_type").items():
                yield task.path.at(f"{key}_per_type", kind), seconds, _LONGEST_STAY
    for vehicle in problem.vehicles:
        yield vehicle.path.at("capacity"), vehicle.capacity, _MOST_DIMENSIONS
        yield vehicle.path.at("breaks"), [{"id": b.id} for b in vehicle.breaks], _MOST_BREAKS
        for key, price in vehicle.prices._asdict().items():
            yield vehicle.path.at("costs", key), price, _HIGHEST_PRICE
        for pause in vehicle.breaks:
            yield pause.path.at("time_windows"), pause.windows, _MOST_WINDOWS
            yield pause.path.at("service"), pause.service, _LONGEST_STAY
