"""More calls than the fleet can take, on the Vienna days of Zhang, Luo, Florio and Van Woensel.

FOLDER holds their network/ and requests/, and a published.csv with the columns rate, vehicles,
places, day, greedy_pct and best_pct. A quote answers each call, and the score is the share taken.
"""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import harness
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.request import PlanRequest, QuoteRequest
from hedgeroute.app.settings import load_settings
from hedgeroute.app.studies.statistics import difference, estimate
from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.runtime.deadline import Deadline
from tests.support.conditions import EXACT

HOUR, INTERVAL, METRES_A_MINUTE = 3600, 600, 333
DEPOT = (48.178808, 16.438460)
CLUSTERS, CLUSTER_METRES = ((48.249999, 16.443487), (48.192414, 16.315842)), 3000
SOURCES, SERVICE_MINUTES = 240, (7, 10, 13)


@dataclass(frozen=True)
class Case:
    """One day. The rows of `metres` are the depot, then the sources, then the orders."""

    metres: Floats
    hourly_calls: Floats  # source, hour
    orders: list[tuple[float, float]]  # the call and the service, in seconds, by call
    vehicles: int


class Streets:
    """The city's network, as the authors' files give it."""

    def __init__(self, folder: Path) -> None:
        from scipy.sparse import coo_array  # not needed for --quick

        self._radians = np.loadtxt(folder / "vienna.xy", skiprows=1, usecols=(1, 2))
        arcs = np.loadtxt(folder / "vienna.d", skiprows=1)
        arcs = arcs[np.argsort(arcs[:, 2])]
        arcs = arcs[np.unique(arcs[:, :2], axis=0, return_index=True)[1]]  # of twins, the shorter
        lengths = arcs[:, 2].clip(min=1e-6)  # 0 would mean no street
        self._graph = coo_array((lengths, tuple(arcs[:, :2].T.astype(int)))).tocsr()

    def crow_flies(self, point: tuple[float, float]) -> Floats:
        """Metres from the point to each node."""
        centre = np.radians(point)
        offsets = (self._radians - centre) * [1, np.cos(centre[0])]
        return np.asarray(6_371_000 * np.linalg.norm(offsets, axis=1))

    def table(self, nodes: list[int]) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(np.ceil(dijkstra(self._graph, indices=nodes)[:, nodes]))


def _chances(streets: Streets, places: str) -> Floats:
    """For each node and hour, the chance that a call comes from there."""
    first, second = (streets.crow_flies(centre) <= CLUSTER_METRES for centre in CLUSTERS)
    shifting, half = 0.1 + 0.3 * (np.arange(10) + 0.5) / 10, np.full(10, 0.5)
    zones = {
        "UTI": [(np.ones_like(first), 2 * half)],
        "CTI": [(~(first | second), half), (first | second, half)],
        "CTD": [(~(first | second), half), (first, half - shifting), (second, shifting)],
    }[places]
    return np.asarray(np.sum([np.outer(zone / zone.sum(), share) for zone, share in zones], axis=0))


def read_case(folder: Path, streets: Streets, row: dict[str, str]) -> Case:
    """The forecast's sources are nodes drawn from the published distribution."""
    chances = _chances(streets, row["places"])
    usual = chances.mean(axis=1)
    sources = np.random.default_rng(0).choice(len(usual), SOURCES, p=usual)
    weights = chances[sources] / usual[sources, None]
    orders = np.loadtxt(folder / "requests" / "V-{rate}-{places}.{day}.req".format_map(row))
    orders = orders[np.argsort(orders[:, 0], kind="stable")]
    nodes = [streets.crow_flies(DEPOT).argmin(), *sources, *orders[:, 1]]
    return Case(
        metres=streets.table([int(node) for node in nodes]),
        hourly_calls=60 * float(row["rate"]) * weights / weights.sum(axis=0),
        orders=[(60 * call, 60 * service) for call, _, service in orders.tolist()],
        vehicles=int(row["vehicles"]),
    )


def _made_up_case() -> Case:
    line = np.random.default_rng(0).integers(0, 4000, 13).astype(np.float64)
    orders = [(250.0 * number, 600.0) for number in range(8)]
    return Case(np.abs(line - line[:, None]), np.full((4, 1), 2.0), orders, 1)


class Dispatcher:
    """Keeps one day's promises and vehicle states, and asks the service."""

    def __init__(self, case: Case, value: float | None, options: Json) -> None:
        self._case, self._service = case, PlanningService(load_settings())
        self._worth = {} if value is None else {"value": value}
        self._rows = list(range(1 + len(case.hourly_calls)))  # an order joins only at its call
        self._promised: dict[str, Json] = {}
        self._states: dict[str, Json] = {f"van {number}": {} for number in range(case.vehicles)}
        self.closes = HOUR * case.hourly_calls.shape[1]
        profiles = [{"service": 60 * minutes} | self._worth for minutes in SERVICE_MINUTES]
        sources = [
            {
                "location": {"index": index},
                "profiles": profiles,
                "calls": [
                    {"between": [HOUR * hour, HOUR * (hour + 1)], "expected": expected}
                    for hour, expected in enumerate(hours)
                ],
            }
            for index, hours in enumerate(case.hourly_calls.tolist(), start=1)
        ]
        self._common = {
            "interval": INTERVAL,
            "depot": {"location": {"index": 0}, "window": [0, self.closes]},
            "forecast": {"sources": sources},
            "uncertainty": EXACT,
            "options": options,
        }

    def _request(self, now: int, rows: list[int]) -> Json:
        metres = self._case.metres[np.ix_(rows, rows)]
        seconds = 60 * metres / METRES_A_MINUTE
        van = {"capacity": 1, "fixed_cost": 0}
        return self._common | {
            "now": now,
            "vehicles": [
                van | {"id": name, "state": state} for name, state in self._states.items()
            ],
            "customers": list(self._promised.values()),
            "travel": {"matrix": {"distances": metres.tolist(), "durations": seconds.tolist()}},
        }

    def takes(self, order: int, now: int) -> bool:
        """The morning's orders are taken without a quote."""
        called_at, service = self._case.orders[order]
        rows = [*self._rows, 1 + len(self._case.hourly_calls) + order]
        customer = {"id": str(order), "location": {"index": len(self._rows)}, "service": service}
        if called_at:
            request = self._request(now, rows) | {"customer": customer | self._worth}
            quote = self._service.quote(self._service.read(QuoteRequest, request), Deadline())
            if not quote["recommended"]:
                return False
            for name, planned in (quote["planned"] or {}).items():
                self._states[name]["planned"] = planned
        self._rows, self._promised[str(order)] = rows, customer | {"promised": True}
        return True

    def plan(self, now: int) -> None:
        request = self._service.read(PlanRequest, self._request(now, self._rows))
        plan = self._service.plan(request, deadline=Deadline())
        for route in plan["routes"]:
            self._states[route["vehicle"]] = dict(route["next_state"])
            for visit in route["locked"]:
                del self._promised[str(visit["customer"])]
        if plan["unserved"] or (now == self.closes and self._promised):
            raise ValueError(f"at {now}, a promise is broken")


def share_taken(case: Case, value: float | None, options: Json) -> float:
    """In percent, of the calls after the morning."""
    dispatcher, answers = Dispatcher(case, value, options), []
    for now in range(0, dispatcher.closes + 1, INTERVAL):
        for order, (called_at, _) in enumerate(case.orders):
            if now - INTERVAL < called_at <= now:
                taken = dispatcher.takes(order, now)
                answers += [taken] * (called_at > 0)
        dispatcher.plan(now)
    return 100 * sum(answers) / len(answers)


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("folder", type=Path, nargs="?")
    flags.add_argument("--day", default="1")
    flags.add_argument("--rates", nargs="+", default=["0.2", "0.4"])
    flags.add_argument("--value", type=float, default=100_000, help="of each order, in metres")
    args, shares = flags.parse_args(), {}
    if args.quick:
        cases = [_made_up_case()]
    elif args.folder:
        rows = list(csv.DictReader((args.folder / "published.csv").read_text().splitlines()))
        rows = [row for row in rows if row["day"] == args.day and row["rate"] in args.rates]
        streets = Streets(args.folder / "network")
        cases = [read_case(args.folder, streets, row) for row in rows]
        for name in ("best", "greedy"):
            shares[f"{name}, as published"] = [float(row[f"{name}_pct"]) for row in rows]
    else:
        flags.error("give the folder of instances")
    options = {"engine": "fast", "effort": 0.02} if args.quick else {}
    with harness.pool() as on:
        for name, value in (("whatever fits", None), ("looking ahead", args.value)):
            shares[name] = harness.run_all(on, share_taken, [(c, value, options) for c in cases])
    table = [
        (name, estimate(taken).text(), difference(taken, shares["looking ahead"]).text(1, "+"))
        for name, taken in shares.items()
    ]
    header = ("quotes", "% of calls taken", "points against looking ahead")
    harness.print_table(f"Means over {len(cases)} days", header, table)


if __name__ == "__main__":
    main()
