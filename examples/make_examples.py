"""Writes the order tables beside this file, and the requests with a forecast. All are synthetic."""

import json
from pathlib import Path

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.orders.fitting import fit_history
from hedgeroute.app.schemas.forecast import ForecastRequest
from hedgeroute.app.studies.sample_orders import sample_orders
from hedgeroute.app.studies.town import Town

HERE = Path(__file__).parent


def pickups_at_midday() -> Json:
    state = {
        "status": "out",
        "location": {"x": 1200, "y": 2100},
        "available_at": 41490,
        "load": 410,
    }
    fleet = [{"id": "v1", "capacity": 4000, "state": state}, {"id": "v2", "capacity": 4000}]
    return request_at(41400, Town(seed=3, orders_a_day=40, history_days=10), fleet)


def mixed_morning() -> Json:
    fleet = [{"id": f"v{number}", "capacity": 1200, "reloads": 2} for number in (1, 2, 3)]
    request = request_at(28800, Town(seed=3, orders_a_day=40, history_days=10, mixed=True), fleet)
    request["depot"]["service"] = 600
    return request


def request_at(now: int, town: Town, fleet: list[Json]) -> Json:
    customers = [
        {"id": f"c{number + 1}", **{key: order[key] for key in order if key != "called_at"}}
        for number, order in enumerate(town.orders(0))
        if order["called_at"] <= now < order["window"][1]
    ]
    return {
        "now": now,
        "interval": 1800,
        "depot": {"location": {"x": 0, "y": 0}, "window": [28800, 57600]},
        "vehicles": fleet,
        "customers": customers,
        "forecast": fit_history(
            ForecastRequest.model_validate({"history": town.history()}).history
        ),
    }


def write(name: str, request: Json) -> None:
    text = json.dumps(request)
    for start in ('{"id"', '{"location": {"x": '):  # one customer or source a line
        text = text.replace(f", {start}", f",\n  {start}").replace(f"[{start}", f"[\n  {start}")
    for key in list(request)[1:]:
        text = text.replace(f', "{key}":', f',\n "{key}":')
    (HERE / name).write_text(text + "\n")


if __name__ == "__main__":
    (HERE / "orders.csv").write_text(sample_orders(), "utf-8", newline="")
    (HERE / "mixed_orders.csv").write_text(sample_orders(mixed=True), "utf-8", newline="")
    write("request.json", pickups_at_midday())
    write("mixed_request.json", mixed_morning())
