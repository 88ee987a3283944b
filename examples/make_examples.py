"""Writes request.json and orders.csv beside this file. Both are synthetic."""

import json
from pathlib import Path

from hedgeroute.app.orders.fitting import fit_history
from hedgeroute.app.schemas.forecast import ForecastRequest
from hedgeroute.app.studies.sample_orders import sample_orders
from hedgeroute.app.studies.town import Town

HERE = Path(__file__).parent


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
    (HERE / "orders.csv").write_text(sample_orders(), "utf-8", newline="")
    write_request()
