"""One event as it is applied, and how it is refused."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hedgeroute.app.day.state import Day, Order, Vehicle
from hedgeroute.app.errors import RequestError
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.translate.field_path import FieldPath

_RIVALS = {"window": "windows", "windows": "window"}


@dataclass(frozen=True)
class Happening:
    """An event that has its type's fields, on the draft of the day that it changes."""

    day: Day
    event: Json
    at: float
    path: FieldPath

    def __getitem__(self, key: str) -> Any:
        return self.event[key]

    @property
    def order(self) -> Order:
        """The one that it names, as it is now."""
        if (order := self.day.orders.get(self["customer"])) is None:
            raise self.refusal("unknown_customer", "customer", "which is no order's id")
        return order

    @property
    def vehicle(self) -> Vehicle:
        """Likewise."""
        if (vehicle := self.day.vehicles.get(self["vehicle"])) is None:
            raise self.refusal("unknown_vehicle", "vehicle", "which is no vehicle's id")
        return vehicle

    def refusal(self, code: str, key: str, rule: str) -> RequestError:
        """The error that names the event, that field and its value."""
        return self.path.at(key).wrong(code, self[key], rule)

    def too_late(self) -> RequestError:
        """For an order that was closed before the event."""
        order = self.order
        when = self.day.opening.clock.show(order.closed_at)
        return self.refusal("order_closed", "customer", f"which was {order.outcome} at {when}")


def merged(fields: Json, changes: Json) -> Json:
    """A null takes a field out. So does a change to the other form of a window."""
    rivals = {_RIVALS.get(key) for key, value in changes.items() if value is not None}
    kept = {key: value for key, value in fields.items() if key not in rivals}
    return {key: value for key, value in (kept | changes).items() if value is not None}


def newest(changes: Json, at: float, changed_at: Mapping[str, float]) -> tuple[Json, Json]:
    """Those changes that no later one has replaced, and the new time of each field's change."""
    fresh = {key: value for key, value in changes.items() if at >= changed_at.get(key, at)}
    touched = (name for key in fresh for name in (key, _RIVALS.get(key, key)))
    return fresh, {**changed_at, **dict.fromkeys(touched, at)}
