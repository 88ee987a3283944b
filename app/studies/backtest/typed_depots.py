"""Depots as they are typed: `52.1,4.3`, `north=52.1,4.3`, or `north=` for one amid its orders."""

import re
from collections.abc import Sequence

from hedgeroute.app.errors import bad_setting
from hedgeroute.app.orders.past_orders import located
from hedgeroute.app.orders.tables import numbers
from hedgeroute.app.schemas.values import Location

Places = dict[str | None, Location | None]  # by id. The only depot needs none

_LONGEST_ID = 200


def parse_depots(texts: Sequence[str], geographic: bool) -> Places:
    """Among several, one without an id is called by its number."""
    places: Places = {}
    for number, text in enumerate(texts, 1):
        name, _, place = (part.strip() for part in text.rpartition("="))
        depot_id = name or (str(number) if len(texts) > 1 else None)
        if len(name) > _LONGEST_ID:
            raise bad_setting("depot", text, f"but an id has at most {_LONGEST_ID} characters")
        if depot_id in places:
            raise bad_setting("depot", text, "but an earlier depot has that id")
        try:
            places[depot_id] = None if name and not place else _parsed(place, geographic)
        except ValueError:
            form = "latitude and longitude" if geographic else "x and y in metres"
            example = "59.91,10.75" if geographic else "1200,-300"
            rule = f"but must be {form}, such as {example}, or with an id, north={example}"
            raise bad_setting("depot", text, rule) from None
    return places


def as_typed(place: Location) -> str:
    """Such as `52.1,4.3`."""
    return ",".join(str(dict(place)[key]) for key in ("lat", "lon", "x", "y") if key in place)


def _parsed(text: str, geographic: bool) -> Location:
    first, second = map(numbers.degrees, re.split(r"\s*[,;\s]\s*", text.strip("() ")))
    if not geographic:
        return located(first, second, geographic)
    if abs(first) > 90 or abs(second) > 180:
        raise ValueError(text)
    return located(second, first, geographic)
