"""Writes request.json and orders.csv beside this file. Both are synthetic."""

import csv
import json
from datetime import date, timedelta
from pathlib import Path

from hedgeroute.app.orders.fitting import fit_history
from hedgeroute.app.schemas.forecast import ForecastRequest
from hedgeroute.app.studies.town import Town

HERE = Path(__file__).parent
TOWN = Town(seed=3, history_days=10)
DEPOT_LAT, DEPOT_LON = 52.09, 5.12
TRADES = [
    "Bakery",
    "Printers",
    "Tools",
    "Textiles",
    "Pharmacy",
    "Café",
    "Timber",
    "Optics",
    "Seeds",
]


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds % 3600 // 60:02}"


def write_orders() -> None:
    with (HERE / "orders.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        header = "customer,called_at,lat,lon,demand,window_start,window_end,service"
        table.writerow(header.split(","))
        for day in range(20):
            today = date(2026, 3, 2) + timedelta(weeks=day // 5, days=day % 5)
            for order in sorted(TOWN.orders(day), key=lambda order: order["called_at"]):
                x, y = order["location"]["x"], order["location"]["y"]
                name = f"{TRADES[x % len(TRADES)]} {abs(y) % 997}"
                place = (f"{DEPOT_LAT + y / 111_195:.5f}", f"{DEPOT_LON + x / 68_320:.5f}")
                called, window = f"{today} {clock(order['called_at'])}", map(clock, order["window"])
                table.writerow([name, called, *place, order["demand"], *window, order["service"]])


def write_request() -> None:
    town, now = Town(seed=3, orders_a_day=40, history_days=10), 41400
    customers = [
        {"id": f"c{number + 1}", **{key: order[key] for key in order if key != "called_at"}}
        for number, order in enumerate(town.orders(0))
        if order["called_at"] <= now < order["window"][1]
    ]
    state = {
        "status": "out",
        "location": {"x": 1200, "y": 2100},
        "available_at": now + 90,
        "load": 410,
    }
    request = {
        "now": now,
        "interval": 1800,
        "depot": {"location": {"x": 0, "y": 0}, "window": [28800, 57600]},
        "vehicles": [
            {"id": "v1", "capacity": 4000, "state": state},
            {"id": "v2", "capacity": 4000},
        ],
        "customers": customers,
        "forecast": fit_history(
            ForecastRequest.model_validate({"history": town.history()}).history
        ),
    }
    text = json.dumps(request)
    for start in ('{"id"', '{"location": {"x": '):  # one customer or source a line
        text = text.replace(f", {start}", f",\n  {start}").replace(f"[{start}", f"[\n  {start}")
    for key in list(request)[1:]:
        text = text.replace(f', "{key}":', f',\n "{key}":')
    (HERE / "request.json").write_text(text + "\n")


if __name__ == "__main__":
    write_orders()
    write_request()
