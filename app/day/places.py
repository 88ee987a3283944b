"""The locations that a day holds."""

from collections.abc import Iterator

from hedgeroute.app.day.state import Day
from hedgeroute.app.schemas.values import Location

Steps = tuple[int | str, ...]
_KEYS = ("location", "start", "end")


def locations_in(value: object, steps: Steps = ()) -> Iterator[tuple[Steps, Location]]:
    """Those anywhere in some checked JSON, each with the keys that lead to it."""
    if isinstance(value, dict):
        places = ((key, value.get(key)) for key in _KEYS)
        yield from (((*steps, key), at) for key, at in places if isinstance(at, dict))  # type: ignore[misc]
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(part, dict | list):
                yield from locations_in(part, (*steps, key))


def all_locations(day: Day) -> Iterator[tuple[str, Location]]:
    """Each with whose it is. A late event can bring even a closed order's back into use."""
    owners: list[tuple[str, object]] = [
        *(("a depot", depot) for depot in day.opening.depots.values()),
        *((f"order {name!r}", order.fields) for name, order in day.orders.items()),
        *((f"vehicle {name!r}", [v.fields, v.first_state]) for name, v in day.vehicles.items()),
        ("the forecast", day.opening.forecast_keys(0)),
    ]
    for owner, fields in owners:
        yield from ((owner, location) for _, location in locations_in(fields))
    for name, vehicle in day.vehicles.items():
        seen = vehicle.position and vehicle.position.location
        for location in filter(None, (seen, *(leg.to for leg in vehicle.legs))):
            yield f"vehicle {name!r}", location
