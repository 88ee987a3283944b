"""One synthetic day on a real map, over HTTP, with a real OSRM server."""

from pathlib import Path

import httpx
import numpy as np

from benchmarks import harness
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import Town
from tests.support import osrm_server
from tests.support.conditions import EXACT
from tests.support.dispatcher import play_day
from tests.support.server import serving


def _addresses(url: str, box: list[float], tries: int) -> list[Json]:
    """Those of so many random points of the box that lie by a road."""
    points = np.random.default_rng(0).uniform(box[:2], box[2:], (tries, 2))
    fresh = {"Connection": "close"}  # OSRM drops a connection after 512 requests
    with httpx.Client(base_url=url, headers=fresh, trust_env=False) as osrm:
        found = [
            osrm.get(f"/nearest/v1/driving/{lon:.6f},{lat:.6f}").json()["waypoints"][0]
            for lat, lon in points
        ]
    return [{"lat": p["location"][1], "lon": p["location"][0]} for p in found if p["distance"] < 60]


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("map", type=Path, help="an OpenStreetMap extract")
    monaco = [43.725, 7.409, 43.751, 7.439]
    flags.add_argument("--box", type=float, nargs=4, default=monaco, help="south west north east")
    args = flags.parse_args()
    file, rows = Town(10, 12 if args.quick else 132).day_file(1, uncertainty=EXACT), []
    request, orders = file["common"] | {"travel": {"roads": True}}, file["days"][0]["customers"]
    with (
        osrm_server.preparing(args.map) as prepared,
        osrm_server.routing(prepared) as url,
        serving(osrm_url=url) as server,
    ):
        addresses = _addresses(url, args.box, 60 if args.quick else 1500)
        rng = np.random.default_rng(1)
        for site in (request["depot"], *orders, *request["forecast"]["history"]):
            site["location"] = addresses[rng.integers(len(addresses))]
        for policy in ("myopic", "hedge"):
            options = {"policy": policy, "effort": 0.02 if args.quick else 1}
            plans = play_day(server.client, request | {"options": options}, orders)
            routes = [route for plan in plans for route in plan["routes"]]
            seconds = [plan["diagnostics"]["seconds"] for plan in plans]
            used = sum(route["next_state"]["status"] == "done" for route in plans[-1]["routes"])
            unserved = len(orders) - sum(len(route["locked"]) for route in routes)
            km = sum(route["locked_distance"] for route in routes) / 1000
            rows.append(
                (policy, f"{km:.1f}", used, unserved, f"{sum(seconds):.0f}", f"{max(seconds):.1f}")
            )
    header = ("policy", "km", "vehicles", "unserved", "seconds", "slowest call")
    harness.print_table(f"{len(orders)} orders at {len(addresses)} addresses", header, rows)


if __name__ == "__main__":
    main()
