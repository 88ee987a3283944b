"""A synthetic quote request, for the page to show."""

from functools import cache

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import CLOSES, Town

_HOUR = 3600
_NOW = 9 * _HOUR


@cache
def sample_quote() -> Json:
    """At nine, a caller from the edge of a small town could take any hour of the day."""
    file = Town(seed=3, orders_a_day=40, history_days=10).day_file(1)
    known = [
        {key: value for key, value in order.items() if key != "called_at"}
        for order in file["days"][0]["customers"]
        if order["called_at"] <= _NOW
    ]
    caller = {"id": "florist", "location": {"x": -6000, "y": 7000}, "demand": 40, "service": 300}
    return {
        **file["common"],
        "now": _NOW,
        "costs": {"per_km": 0.6, "per_hour": 35},
        "customers": known,
        "customer": caller | {"value": 25},
        "slots": [[opens, opens + _HOUR] for opens in range(_NOW, CLOSES, _HOUR)],
    }
