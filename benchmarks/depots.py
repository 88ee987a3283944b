"""One large plan from several depots, with the defaults, beside PyVRP given the same time limit.

FOLDER holds Vidal and others' instances as VRPLIB .vrp files, each with its best known .sol.
"""

import time
from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import vrplib

from benchmarks import harness
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.statistics import difference, estimate
from tests.support.audit import audit
from tests.support.conditions import EXACT
from tests.support.server import serving

Instance = dict[str, Any]

_METRES, _SECONDS = 1000, 100  # in one of the files' units, and so 36 km/h


def request_for(instance: Instance) -> Json:
    sites = [
        {"id": node, "location": {"x": _METRES * x, "y": _METRES * y}, "window": window}
        for node, ((x, y), window) in enumerate(
            zip(
                instance["node_coord"].tolist(),
                (_SECONDS * instance["time_window"]).tolist(),
                strict=True,
            )
        )
    ]
    loads, services = instance["demand"].tolist(), (_SECONDS * instance["service_time"]).tolist()
    count, longest = len(instance["depot"]), _SECONDS * instance["vehicles_max_duration"]
    van = {"capacity": instance["capacity"], "fixed_cost": 0, "max_duration": longest}
    return {
        "now": 0,
        "depots": sites[:count],
        "vehicles": [
            van | {"id": number, "depot": base - 1}
            for number, base in enumerate(instance["vehicles_depot"].tolist())
        ],
        "customers": [
            site | {"delivery": loads[site["id"]], "service": services[site["id"]]}
            for site in sites[count:]
        ],
        "travel": {"speed_kmh": 3.6 * _METRES / _SECONDS},
        "uncertainty": EXACT,
    }


def pyvrp_metres(instance: Instance, seconds: float) -> int:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    points, count = instance["node_coord"], len(instance["depot"])
    legs = [np.rint(_METRES * np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)]
    windows, services = (
        (_METRES * instance[key]).tolist() for key in ("time_window", "service_time")
    )
    clients = [
        pyvrp.Client(node, [int(instance["demand"][node])], [0], services[node], *windows[node])
        for node in range(count, len(points))
    ]
    limits = {
        "tw_late": windows[0][1],
        "shift_duration": _METRES * instance["vehicles_max_duration"],
    }
    fleet = [
        pyvrp.VehicleType(size, [instance["capacity"]], base - 1, base - 1, **limits)
        for base, size in Counter(instance["vehicles_depot"].tolist()).items()
    ]
    places, depots = [pyvrp.Location(*xy) for xy in points], [*map(pyvrp.Depot, range(count))]
    data = pyvrp.ProblemData(places, clients, depots, fleet, legs, legs)
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False).best
    if not best.is_feasible():
        raise ValueError(f"PyVRP found no legal plan for {instance['name']}")
    return int(best.distance())


def _made_up(seed: int) -> Instance:
    return {
        "name": f"made-up {seed}",
        "node_coord": np.random.default_rng(seed).uniform(0, 50, (12, 2)),
        "time_window": np.tile([0, 1000], (12, 1)),
        "demand": np.full(12, 10),
        "service_time": np.full(12, 5),
        "depot": [0, 1],
        "capacity": 60,
        "vehicles_max_duration": 400,
        "vehicles_depot": np.array([1, 1, 2, 2]),
        "best": 200_000,
    }


def _read(path: Path) -> Instance:
    best = vrplib.read_solution(path.with_suffix(".sol"))["cost"]
    return {**vrplib.read_instance(path, compute_edge_weights=False), "best": best}


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("folder", type=Path, nargs="?")
    flags.add_argument("--seed", type=int, default=0)
    args = flags.parse_args()
    if not args.quick and not args.folder:
        flags.error("give the folder of instances")
    paths = [] if args.quick else sorted(args.folder.glob("*.vrp"))
    instances, limit = [*map(_read, paths)] or [_made_up(0), _made_up(1)], 0.5 if args.quick else 10
    metres, seconds, unserved = {"Hedgeroute": list[int]()}, [], 0
    with serving() as server:
        for instance in instances:
            request = request_for(instance) | {"options": {"seed": args.seed, "time_limit": limit}}
            began = time.perf_counter()
            plan = server.client.post("/v1/plan", json=request).raise_for_status().json()
            seconds.append(time.perf_counter() - began)
            audit(request, plan)
            metres["Hedgeroute"].append(sum(route["distance"] for route in plan["routes"]))
            unserved += len(plan["unserved"])
    if find_spec("pyvrp"):
        with harness.pool() as on:
            metres["PyVRP"] = harness.run_all(on, pyvrp_metres, [(i, limit) for i in instances])
    gaps = {
        name: [100 * (driven / i["best"] - 1) for driven, i in zip(lengths, instances, strict=True)]
        for name, lengths in metres.items()
    }
    rows = [
        (
            name,
            estimate(gap).text(2),
            f"{max(gap):.2f}",
            difference(gap, gaps["Hedgeroute"]).text(2, "+"),
        )
        for name, gap in gaps.items()
    ]
    title = f"{len(instances)} instances, {unserved} unserved, {fmean(seconds):.1f} s a call"
    harness.print_table(title, ("search", "% over best known", "at worst", "points more"), rows)


if __name__ == "__main__":
    main()
