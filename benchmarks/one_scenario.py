"""Quality against time on one static instance, beside PyVRP, VROOM and cold OR-Tools.

FOLDER holds one public set: VRPLIB .vrp files with their best known .sol, like Solomon's, Gehring
and Homberger's or Yang's multi-trip ones; or Dethloff's .vrpspd or Li and Lim's .txt files, with a
best-known.csv. Each search gets one core.
"""

import time
from pathlib import Path
from statistics import fmean

from benchmarks import harness, peers
from benchmarks.static import Static, made_up, read_folder
from hedgeroute.app.studies.statistics import difference


def attempt(static: Static, search: str, seconds: float) -> tuple[int | None, int, float]:
    """The distance, the vehicles and the time taken."""
    solve = peers.installed()[search]
    solve(made_up(3), 0.001)  # imports do not count
    began = time.perf_counter()
    tours = solve(static, seconds)
    return static.distance(tours), len(tours), time.perf_counter() - began


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("folder", type=Path, nargs="?")
    flags.add_argument("--seconds", type=float, nargs="+", default=[0.1, 1, 5])
    flags.add_argument("--searches", nargs="+", default=list(peers.installed()))
    args = flags.parse_args()
    if not args.quick and not args.folder:
        flags.error("give the folder of instances")
    instances = [made_up()] if args.quick else read_folder(args.folder)
    rows = []
    with harness.pool() as on:
        for seconds in [0.05] if args.quick else args.seconds:
            ours: dict[str, float] = {}
            for search in args.searches:
                results = harness.run_all(on, attempt, [(s, search, seconds) for s in instances])
                gaps = {
                    static.name: 100 * (cost / (static.best_known or cost) - 1)
                    for static, (cost, _, _) in zip(instances, results, strict=True)
                    if cost
                }
                ours = ours or gaps
                both = [name for name in gaps if name in ours]
                behind = both and difference([gaps[n] for n in both], [ours[n] for n in both]).text(
                    2, "+"
                )
                mean, took = gaps and f"{fmean(gaps.values()):.2f}", fmean(t for _, _, t in results)
                solved = (len(gaps), sum(vehicles for cost, vehicles, _ in results if cost))
                rows.append((seconds, search, *solved, mean or "", behind or "", f"{took:.2f}"))
    header = (
        "seconds",
        "search",
        "solved",
        "their vehicles",
        "% over best known",
        "against the first",
        "seconds taken",
    )
    harness.print_table(f"{len(instances)} instances", header, rows)


if __name__ == "__main__":
    main()
