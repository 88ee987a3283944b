"""The page's fields, from the options that a backtest takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from hedgeroute.app.schemas.upload import FleetOptions, PriceOptions, ReplayOptions, TableOptions

_GROUPS: dict[str, type[BaseModel]] = {
    "Reading the file": TableOptions,
    "Depot, fleet and day": FleetOptions,
    "Prices": PriceOptions,
    "Replay": ReplayOptions,
}
_CHOICE_WORDS = {"dmy": "dmy: day first", "mdy": "mdy: month first", "ymd": "ymd: year first"}


@dataclass(frozen=True)
class FormField:
    """One setting: a box to tick, a list of choices, or else text."""

    name: str
    label: str
    hint: str
    default: str
    is_switch: bool
    choices: dict[str, str]


def field_groups() -> dict[str, list[FormField]]:
    """By heading. The columns have dropdowns of their own."""
    return {heading: list(_fields(model)) for heading, model in _GROUPS.items()}


def _fields(model: type[BaseModel]) -> Iterator[FormField]:
    for name, own in model.model_fields.items():
        if own.title:
            yield FormField(
                name=name,
                label=own.title,
                hint=own.description or "",
                default="" if own.default is None else str(own.default),
                is_switch=own.annotation is bool,
                choices={c: _CHOICE_WORDS.get(c, c) for c in _choices(own.annotation)},
            )


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]
