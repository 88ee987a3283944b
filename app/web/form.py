"""The page's fields, from the options that a backtest takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from hedgeroute.app.schemas import upload

_GROUPS: dict[str, tuple[type[BaseModel], ...]] = {
    "Reading the file": (upload.TableOptions,),
    "Depots, fleet and day": (upload.FleetOptions,),
    "Prices": (upload.PriceOptions,),
    "Replay": (upload.DateOptions, upload.ReplayOptions),
}
# A bare number in one of these is in that unit, which the page adds before it is sent.
_SPANS = {
    **dict.fromkeys(("shift", "max_wait", "slot_width"), "h"),
    **dict.fromkeys(("depot_service", "service", "interval", "max_late", "max_overtime"), "min"),
}
_UNITS = {
    **_SPANS,
    **dict.fromkeys(("per_hour", "overtime_per_hour", "late_per_hour", "wait_per_hour"), "an hour"),
    **dict.fromkeys(("roughness", "effort"), "× usual"),
    "hours": "24 h",
    "vehicles": "at most",
    "capacity": "load",
    "reloads": "a day",
    "speed_kmh": "km/h",
    "per_km": "a km",
    "per_vehicle": "a start",
    "per_change": "a change",
    "per_unserved": "an order",
    "days": "days",
    "scenarios": "a plan",
    "time_limit": "s",
}
_CHOICE_WORDS = {"dmy": "dmy: day first", "mdy": "mdy: month first", "ymd": "ymd: year first"}


@dataclass(frozen=True)
class FormField:
    """One setting: a box to tick, a list of choices, or else text of one or more lines."""

    name: str
    label: str
    hint: str
    default: str
    is_switch: bool
    has_lines: bool
    choices: dict[str, str]
    unit: str

    @property
    def is_span(self) -> bool:
        """It is a length of time."""
        return self.name in _SPANS

    @property
    def is_number(self) -> bool:
        """It may be typed with either decimal mark."""
        return bool(self.unit) and self.name != "hours"


def field_groups() -> dict[str, list[FormField]]:
    """By heading. The columns have dropdowns of their own."""
    return {
        heading: [field for model in models for field in _fields(model)]
        for heading, models in _GROUPS.items()
    }


def _fields(model: type[BaseModel]) -> Iterator[FormField]:
    for name, field in model.model_fields.items():
        if field.title:
            yield FormField(
                name=name,
                label=field.title,
                hint=field.description or "",
                default="" if field.default in (None, []) else str(field.default),
                is_switch=field.annotation is bool,
                has_lines=get_origin(field.annotation) is list,
                choices={c: _CHOICE_WORDS.get(c, c) for c in _choices(field.annotation)},
                unit=_UNITS.get(name, ""),
            )


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]
