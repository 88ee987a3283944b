"""The rules that a route can break."""

from dataclasses import dataclass
from enum import IntFlag, auto
from typing import Literal

ViolationCode = Literal[
    "time_window",
    "shift",
    "capacity",
    "skills",
    "max_stops",
    "max_distance",
    "max_duration",
    "max_driving",
    "reloads",
    "break",
    "not_loaded",
    "wrong_vehicle",
    "depot",
    "unreachable",
    "relation",
]


class Rule(IntFlag):
    """Flags, so that one number says all that keeps a vehicle from a stop."""

    TIME_WINDOW = auto()
    SHIFT = auto()
    CAPACITY = auto()
    SKILLS = auto()
    MAX_STOPS = auto()
    MAX_DISTANCE = auto()
    MAX_DURATION = auto()
    RELOADS = auto()
    BREAK = auto()
    NOT_LOADED = auto()
    WRONG_VEHICLE = auto()
    DEPOT = auto()
    UNREACHABLE = auto()
    MAX_DRIVING = auto()
    GROUP = auto()  # another vehicle has an order of the same group
    AFTER = auto()  # it has not finished an order that this one waits for
    OFF_DUTY = auto()  # it has gone home, or its shift is over
    NOT_UNLOADED = auto()  # it comes home with pickups that belong at a depot
    NOT_HANDED_OVER = auto()  # it collects a shipment, and never drops it off
    HOPELESS = auto()  # no rule of its own: any route with this stop would break another


@dataclass(frozen=True)
class Violation:
    """One rule that one route breaks."""

    code: ViolationCode
    vehicle: str
    customer: str | None
    amount: float | None  # past the limit: in seconds, metres, stops, reloads or load units
    message: str
    dimension: int = 0  # of a load that does not fit
