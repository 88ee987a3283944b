"""Hourly waves of deliveries, as in the final of the EURO Meets NeurIPS 2022 competition.

FOLDER holds its instances as NAME.txt, and a published.csv with the columns instance, seed and
hindsight. Any further column is a rival's cost. A route goes out whole once its loading is locked,
and a day costs its seconds of driving.
"""

import csv
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
import vrplib

from benchmarks import harness
from benchmarks.static import Static, made_up
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.settings import load_settings
from hedgeroute.app.studies.statistics import difference, estimate
from hedgeroute.solver.runtime.tasks import Workers
from tests.support.conditions import EXACT

HOUR = 3600
HISTORY_DAYS = 30


class Order(NamedTuple):
    """Each of its terms is that of another node of the instance."""

    place: int
    window: int
    load: int
    service: int


@dataclass(frozen=True)
class Waves:
    """An instance, and the orders that the competition draws from it."""

    nodes: Static
    draws: int = 100  # an hour
    fleet: int = 80

    @property
    def hours(self) -> range:
        opens = [max(window[0] // HOUR, 1) for window in self.nodes.windows[1:]]
        return range(min(opens) * HOUR, max(opens) * HOUR + 1, HOUR)

    def day(self, rng: np.random.Generator) -> dict[int, list[Order]]:
        """For each hour, the new orders that a vehicle of their own could serve."""
        day = {}
        for now in self.hours:
            nodes = [1 + rng.integers(len(self.nodes.customers), size=self.draws) for _ in range(4)]
            orders = map(Order._make, np.transpose(nodes).tolist())
            day[now] = [order for order in orders if self.seconds(now, [order]) is not None]
        return day

    def seconds(self, now: int, route: list[Order]) -> int | None:
        """Of driving, or None if the route is not legal."""
        known = self.nodes
        places, windows, loads, services = map(list, zip(Order(0, 0, 0, 0), *route, strict=True))
        wave = replace(
            known,
            legs=known.legs[np.ix_(places, places)],
            pickup=[0] * len(places),
            delivery=[known.delivery[node] for node in loads],
            windows=[known.windows[node] for node in windows],
            service=[known.service[node] for node in services],
            ready=[now] * len(places),
        )
        return wave.distance([[*wave.customers]])

    def as_sent(self, order: Order) -> Json:
        return {
            "location": {"index": order.place},
            "window": self.nodes.windows[order.window],
            "delivery": self.nodes.delivery[order.load],
            "service": self.nodes.service[order.service],
        }

    def request(self, seed: int, options: Json) -> Json:
        """What all of a day's requests share."""
        rng, legs = np.random.default_rng([seed, 1]), self.nodes.legs.tolist()
        history = [
            self.as_sent(order) | {"day": number, "called_at": now - 1}
            for number in range(HISTORY_DAYS)
            for now, orders in [*self.day(rng).items()][1:]
            for order in orders
        ]
        van = {"capacity": self.nodes.capacity, "fixed_cost": 0}
        return {
            "interval": HOUR,
            "depot": {"location": {"index": 0}, "window": self.nodes.windows[0]},
            "vehicles": [van | {"id": number} for number in range(self.fleet)],
            "travel": {"matrix": {"distances": legs, "durations": legs}},
            "forecast": {"history": history},
            "uncertainty": EXACT,
            "options": options,
        }


def read_instance(path: Path) -> Waves:
    data = vrplib.read_instance(path)
    nothing = [0] * data["dimension"]
    return Waves(
        Static(
            name=path.stem,
            legs=data["edge_weight"].astype(np.int32),
            pickup=nothing,
            delivery=data["demand"].tolist(),
            windows=data["time_window"].tolist(),
            service=data["service_time"].tolist(),
            ready=nothing,
            capacity=data["capacity"],
            vehicles=1,
        )
    )


def play(waves: Waves, seed: int, options: Json, on: Workers) -> tuple[int, float]:
    """The day's seconds of driving, and those of its slowest call."""
    service, shared = PlanningService(load_settings()), waves.request(seed, options)
    waiting: dict[str, Order] = {}
    driven, slowest = 0, 0.0
    for now, orders in waves.day(np.random.default_rng(seed)).items():
        waiting |= {f"{now}/{number}": order for number, order in enumerate(orders)}
        customers = [waves.as_sent(order) | {"id": name} for name, order in waiting.items()]
        request = service.read(PlanRequest, shared | {"now": now, "customers": customers})
        plan = service.plan(request, on)
        slowest = max(slowest, plan["diagnostics"]["seconds"])
        for route in plan["routes"]:
            names = [stop["customer"] for stop in route["locked"] + route["tentative"]]
            if names and (route["locked"] or now == waves.hours[-1]):
                seconds = waves.seconds(now, [waiting.pop(name) for name in names if name])
                if seconds is None:
                    raise ValueError(f"at {now}, the route of {route['vehicle']} is not legal")
                driven += seconds
    if waiting:
        raise ValueError(f"{len(waiting)} orders never went out")
    return driven, slowest


def _made_up_days() -> list[tuple[Waves, int, dict[str, int]]]:
    nodes = replace(made_up(), dropoffs={}, delivery=[0] + [10] * 15)
    windows = [[0, 6 * HOUR], *([(1 + n % 3) * HOUR, (3 + n % 3) * HOUR] for n in nodes.customers)]
    waves = Waves(replace(nodes, windows=windows), draws=6, fleet=4)
    return [(waves, seed, {"hindsight": 2000, "nobody": 3000}) for seed in (1, 2)]


def _published_days(folder: Path) -> list[tuple[Waves, int, dict[str, int]]]:
    rows = list(csv.DictReader((folder / "published.csv").read_text().splitlines()))
    days = [(read_instance(folder / f"{r.pop('instance')}.txt"), int(r.pop("seed"))) for r in rows]
    costs = [{name: int(cost) for name, cost in row.items()} for row in rows]
    return [(*day, cost) for day, cost in zip(days, costs, strict=True)]


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("folder", type=Path, nargs="?")
    flags.add_argument("--time-limit", type=float, default=60)
    flags.add_argument("--policies", nargs="+", default=["hedge", "waiting"])
    args = flags.parse_args()
    if not args.quick and not args.folder:
        flags.error("give the folder of instances")
    days = _made_up_days() if args.quick else _published_days(args.folder)
    options = {"engine": "fast", "time_limit": args.time_limit, "effort": 0.1 if args.quick else 1}
    costs = {name: [by_policy[name] for _, _, by_policy in days] for name in days[0][2]}
    slowest = {}
    with harness.pool() as on:
        for policy in args.policies:
            played = [
                play(waves, seed, options | {"policy": policy}, on) for waves, seed, _ in days
            ]
            costs[policy], slowest[policy] = [day[0] for day in played], max(d[1] for d in played)
    best = costs.pop("hindsight")
    excess = {
        name: [100 * (cost / least - 1) for cost, least in zip(series, best, strict=True)]
        for name, series in costs.items()
    }
    rows = [
        (
            name,
            estimate(series).text(2),
            difference(series, excess[args.policies[0]]).text(2, "+"),
            f"{slowest[name]:.0f}" if name in slowest else "",
        )
        for name, series in sorted(excess.items(), key=lambda row: fmean(row[1]))
    ]
    header = ("by", "% over hindsight", f"against {args.policies[0]}", "slowest call (s)")
    harness.print_table(f"Means over {len(days)} days", header, rows)


if __name__ == "__main__":
    main()
