"""Four working weeks of the made-up town, as an order table. examples/orders.csv is a copy."""

from datetime import date, timedelta
from functools import cache

from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.studies.town import Town

_HEADER = "customer called_at lat lon demand window_start window_end service"
_TRADES = "Bakery Printers Tools Textiles Pharmacy Café Timber Optics Seeds"
_DEPOT_LAT, _DEPOT_LON = 52.09, 5.12
_METRES_NORTH, _METRES_EAST = 111_195, 68_320  # in a degree there
_FIRST_MONDAY, _DAYS = date(2026, 3, 2), 20


@cache
def sample_orders() -> str:
    """As CSV."""
    town, trades, rows = Town(seed=3), _TRADES.split(), []
    for day in range(_DAYS):
        today = _FIRST_MONDAY + timedelta(weeks=day // 5, days=day % 5)
        for order in sorted(town.orders(day), key=lambda order: order["called_at"]):
            x, y = order["location"]["x"], order["location"]["y"]
            name = f"{trades[x % len(trades)]} {abs(y) % 997}"
            place = f"{_DEPOT_LAT + y / _METRES_NORTH:.5f}", f"{_DEPOT_LON + x / _METRES_EAST:.5f}"
            called, window = f"{today} {_clock(order['called_at'])}", map(_clock, order["window"])
            rows.append([name, called, *place, order["demand"], *window, order["service"]])
    return csv_text(_HEADER.split(), rows).replace("\r\n", "\n")


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds % 3600 // 60:02}"
