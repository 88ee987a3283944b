"""Quality against time on one static instance, beside PyVRP, VROOM and cold OR-Tools.

FOLDER holds VRPLIB .vrp files with their best known .sol, such as Solomon's or Gehring and
Homberger's. Each search gets one core.
"""

import time
from pathlib import Path
from statistics import fmean

import numpy as np
import vrplib

from benchmarks import harness, peers
from benchmarks.peers import Static
from hedgeroute.app.studies.statistics import difference


def read(path: Path) -> Static:
    data = vrplib.read_instance(path)
    return Static(
        name=path.stem,
        legs=(10 * data["edge_weight"]).astype(np.int32),
        demand=data["demand"].tolist(),
        windows=(10 * data["time_window"]).tolist(),
        service=int(10 * data["service_time"]),
        capacity=data["capacity"],
        vehicles=data["vehicles"],
        best_known=10 * vrplib.read_solution(path.with_suffix(".sol"))["cost"],
    )


def made_up(stops: int = 15) -> Static:
    points = np.random.default_rng(0).uniform(0, 500, (stops + 1, 2))
    legs = np.linalg.norm(points[:, None] - points, axis=2).astype(np.int32)
    return Static("made-up", legs, [0] + [10] * stops, [[0, 9000]] * (stops + 1), 100, 60, 5, None)


def attempt(static: Static, search: str, seconds: float) -> tuple[int | None, float]:
    solve = peers.installed()[search]
    solve(made_up(3), 0.001)  # imports do not count
    began = time.perf_counter()
    tours = solve(static, seconds)
    return static.cost(tours), time.perf_counter() - began


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("folder", type=Path, nargs="?")
    flags.add_argument("--seconds", type=float, nargs="+", default=[0.1, 1, 5])
    flags.add_argument("--searches", nargs="+", default=list(peers.installed()))
    args = flags.parse_args()
    if not args.quick and not args.folder:
        flags.error("give the folder of instances")
    instances = [made_up()] if args.quick else [read(p) for p in sorted(args.folder.glob("*.vrp"))]
    rows = []
    with harness.pool() as on:
        for seconds in [0.05] if args.quick else args.seconds:
            ours: dict[str, float] = {}
            for search in args.searches:
                results = harness.run_all(on, attempt, [(s, search, seconds) for s in instances])
                gaps = {
                    static.name: 100 * (cost / (static.best_known or cost) - 1)
                    for static, (cost, _) in zip(instances, results, strict=True)
                    if cost
                }
                ours = ours or gaps
                both = [name for name in gaps if name in ours]
                behind = both and difference([gaps[n] for n in both], [ours[n] for n in both]).text(
                    2, "+"
                )
                mean, took = gaps and f"{fmean(gaps.values()):.2f}", fmean(t for _, t in results)
                rows.append((seconds, search, len(gaps), mean or "", behind or "", f"{took:.2f}"))
    header = (
        "seconds",
        "search",
        "solved",
        "% over best known",
        "against the first",
        "seconds taken",
    )
    harness.print_table(f"{len(instances)} instances", header, rows)


if __name__ == "__main__":
    main()
