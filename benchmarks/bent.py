"""Bent and Van Hentenryck's days (Operations Research 52(6), 2004), where vehicles are scarce.

FOLDER holds their instance files, at any depth, and may hold a CSV of their published results.
"""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks import harness
from benchmarks.harness import each, km, outcomes, print_table
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.play import Strategy
from hedgeroute.app.studies.statistics import difference, estimate
from tests.support.conditions import EXACT
from tests.support.days import QUICK, days_of

METRES, SECONDS = 1000, 60  # in one unit of the files
INTERVAL = 120
STRATEGIES: tuple[Strategy, ...] = ("myopic", "waiting", "paper", "hedge")
PUBLISHED = {"greedy_unserved": "greedy", "MPAc_unserved": "MPA", "MSAc_unserved": "MSA"}


def read_instance(text: str, name: str) -> Json:
    """One day of a day file."""
    lines = [line.split() for line in text.splitlines() if line.strip()]
    capacity, fleet = int(lines[0][3]), int(lines[0][-1])
    table = {
        row[0]: [float(cell) for cell in row[1:]]
        for row in lines
        if len(row) == 11 and row[0] != "Cust"
    }
    depot = table.pop("D")
    requests = [row for row in lines if len(row) == 6 and row[0] in table]
    customers = [
        {
            "id": f"r{number}",
            "location": _location(table[site]),
            "called_at": max(float(called), 0) * SECONDS,
            **_terms(float(demand), float(opens), float(closes), float(service)),
        }
        for number, (site, called, opens, closes, demand, service) in enumerate(requests, start=1)
    ]
    return {
        "name": name,
        "interval": INTERVAL,
        "promises": True,
        "uncertainty": EXACT,
        "travel": {"speed_kmh": 3.6 * METRES / SECONDS},
        "depot": {"location": _location(depot), "window": [0, depot[4] * SECONDS]},
        "vehicles": [
            {"id": f"v{n + 1}", "capacity": capacity, "fixed_cost": 0} for n in range(fleet)
        ],
        "customers": customers,
        "forecast": {"sources": [_source(site, depot) for site in table.values()]},
    }


def _location(site: Sequence[float]) -> Json:
    return {"x": site[0] * METRES, "y": site[1] * METRES}


def _terms(demand: float, opens: float, closes: float, service: float) -> Json:
    return {
        "demand": demand,
        "window": [opens * SECONDS, closes * SECONDS],
        "service": service * SECONDS,
    }


def _source(site: Sequence[float], depot: Sequence[float]) -> Json:
    """The bins are thirds of the day, whatever the files' headers say, and end when a vehicle from
    the depot could no longer serve the site.
    """
    away, horizon, chances = math.dist(site[:2], depot[:2]), depot[4], site[7:]
    last = math.floor(min(site[4] - away, horizon - site[5] - 2 * away))
    bins = [(n * horizon / 3, min((n + 1) * horizon / 3 - 1, last)) for n in range(len(chances))]
    calls = [
        {"between": [begins * SECONDS, ends * SECONDS], "probability": chance / 100}
        for (begins, ends), chance in zip(bins, chances, strict=True)
        if chance and begins <= ends
    ]
    return {"location": _location(site), "calls": calls, "profiles": [_terms(*site[2:6])]}


def made_up_instance(sites: int = 8) -> str:
    """A small day in their format."""
    rng = np.random.default_rng(0)
    lines = [
        f"Customers: {sites} Capacity: 200 Time Bins 4 Vehicles 2",
        "D 20 20 0 0 120 0 0 0 0 0",
    ]
    requests = []
    for site, (x, y, opens) in enumerate(
        rng.integers((5, 5, 45), (35, 35, 70), (sites, 3)).tolist()
    ):
        lines.append(f"{site} {x} {y} 10 {opens} {opens + 20} 10 50 50 0 0")
        requests.append(f"{site} {site * 3 if site % 2 else -1} {opens} {opens + 20} 10 10")
    return "\n".join(lines + requests)


def _published(folder: Path, names: Sequence[str]) -> list[tuple[str, ...]]:
    tables = (csv.DictReader(path.read_text().splitlines()) for path in folder.glob("*.csv"))
    figures = {row["instance"]: row for table in tables for row in table}
    if not set(names) <= set(figures):
        return []
    return [
        (
            f"{label}, published",
            estimate([float(figures[n][column]) for n in names]).text(2),
            "",
            "",
            "",
        )
        for column, label in PUBLISHED.items()
    ]


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("folder", type=Path, nargs="?")
    flags.add_argument("--match", default="*rc1*", help="which files, such as '*rc1*-[23]'")
    args = flags.parse_args()
    if not args.quick and not args.folder:
        flags.error("give the folder of instance files")
    files = sorted(args.folder.rglob(args.match)) if args.folder else []
    texts = {path.name: path.read_text() for path in files} or {"made-up": made_up_instance()}
    days = days_of({"days": [read_instance(text, name) for name, text in texts.items()]})
    with harness.pool() as on:
        results = {
            p: outcomes(on, days, p, QUICK if args.quick else harness.FULL) for p in STRATEGIES
        }
    rows: list[tuple[str, ...]] = [
        (
            strategy,
            estimate(each(played, "unserved")).text(2),
            difference(each(played, "unserved"), each(results["myopic"], "unserved")).text(2, "+"),
            f"{fmean(km(played)):.0f}",
            f"{fmean(each(played, 'seconds')):.1f}",
        )
        for strategy, played in results.items()
    ]
    rows += _published(args.folder, list(texts)) if args.folder else []
    header = ("policy", "unserved", "against myopic", "km", "core-seconds")
    print_table(f"Means over {len(days)} days", header, rows)


if __name__ == "__main__":
    main()
