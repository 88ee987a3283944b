"""Four working weeks of the made-up town, as an order table. examples/ has copies."""

from datetime import date, timedelta
from functools import cache

from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import Town

_HEADER = "customer called_at lat lon demand window_start window_end service"
_GOODS_HEADER = "delivery dropoff_lat dropoff_lon"
_TRADES = "Bakery Printers Tools Textiles Pharmacy Café Timber Optics Seeds"
_DEPOT_LAT, _DEPOT_LON = 52.09, 5.12
_METRES_NORTH, _METRES_EAST = 111_195, 68_320  # in a degree there
_FIRST_MONDAY, _DAYS = date(2026, 3, 2), 20


@cache
def sample_orders(mixed: bool = False) -> str:
    """As CSV. If `mixed`, some orders are deliveries or shipments."""
    town, trades, rows = Town(seed=3, mixed=mixed), _TRADES.split(), []
    for day in range(_DAYS):
        today = _FIRST_MONDAY + timedelta(weeks=day // 5, days=day % 5)
        for order in sorted(town.orders(day), key=lambda order: order["called_at"]):
            x, y = order["location"]["x"], order["location"]["y"]
            name = f"{trades[x % len(trades)]} {abs(y) % 997}"
            place, dropoff = _degrees(order["location"]), order.get("dropoff")
            called, window = f"{today} {_clock(order['called_at'])}", map(_clock, order["window"])
            rows.append([name, called, *place, order.get("demand", ""), *window, order["service"]])
            if mixed:
                rows[-1] += [
                    order.get("delivery", ""),
                    *(_degrees(dropoff["location"]) if dropoff else ("", "")),
                ]
    header = f"{_HEADER} {_GOODS_HEADER}" if mixed else _HEADER
    return csv_text(header.split(), rows).replace("\r\n", "\n")


def _degrees(location: Json) -> tuple[str, str]:
    north, east = location["y"] / _METRES_NORTH, location["x"] / _METRES_EAST
    return f"{_DEPOT_LAT + north:.5f}", f"{_DEPOT_LON + east:.5f}"


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds % 3600 // 60:02}"
