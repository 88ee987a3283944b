"""Days on which hedge is about to change its way of deciding, played in both ways.

If the two cost alike there, the switch is no cliff.
"""

from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from benchmarks import harness
from benchmarks.experiment import town_days
from benchmarks.harness import each, km
from benchmarks.tuning import ALWAYS, NEVER, tuned
from hedgeroute.app.studies.statistics import difference
from hedgeroute.app.studies.town import TOWNS, Town
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.policies.hedge.tuning import TUNING
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome
from tests.support.conditions import EXACT
from tests.support.days import QUICK, days_of, played


@dataclass(frozen=True)
class Switch:
    """A threshold in hedge's tuning, and the ways below and above it."""

    threshold: str
    below: str
    above: str
    orders: int = 132  # on the days that test it


SWITCHES = {
    "size": Switch("most_stops_to_price", "pricing", "refining", TUNING.most_stops_to_price),
    "fleet": Switch("scarce_share", "pricing", "rehearsing"),
    "deliveries": Switch("wave_share", "pricing", "dispatching"),
}


def _with_least_fleet(on: Workers, days: list[Day], options: Options) -> list[Day]:
    """Only as many vehicles as hindsight uses."""
    used = (result.vehicles for result in harness.outcomes(on, days, "hindsight", options))
    return [
        replace(day, morning=replace(day.morning, vehicles=day.morning.vehicles[:count]))
        for day, count in zip(days, used, strict=True)
    ]


def _mostly_deliveries(number: int, orders: int) -> Day:
    """Starts are free, or hedge would never dispatch."""
    file = Town(10 + number % TOWNS, orders).day_file(1, number, uncertainty=EXACT)
    rng, common = np.random.default_rng(number), file["common"]
    for order in (*common["forecast"]["history"], *file["days"][0]["customers"]):
        if rng.random() < TUNING.wave_share:
            order |= {"delivery": order.pop("demand"), "ready_at": order["called_at"]}
    common["vehicles"] = [van | {"reloads": 2, "fixed_cost": 0} for van in common["vehicles"]]
    return days_of(file)[0]


def _days_at(switch: str, on: Workers, count: int, orders: int, options: Options) -> list[Day]:
    if switch == "deliveries":
        return [_mostly_deliveries(number, orders) for number in range(count)]
    days = town_days(count, orders)
    return _with_least_fleet(on, days, options) if switch == "fleet" else days


def _row(results: list[Outcome], defaults: list[Outcome]) -> list[str]:
    means = (fmean(each(results, measure)) for measure in ("vehicles", "unserved"))
    cost = difference(each(results, "money"), each(defaults, "money")).times(1e-3)
    unserved = difference(each(results, "unserved"), each(defaults, "unserved"))
    figures = (f"{fmean(km(results)):.0f}", *(f"{mean:.2f}" for mean in means))
    return [*figures, cost.text(0, "+"), unserved.text(2, "+")]


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=8)
    flags.add_argument("--switches", nargs="+", choices=SWITCHES, default=[*SWITCHES])
    args, rows = flags.parse_args(), []
    options, count = (QUICK, 1) if args.quick else (harness.FULL, args.days)
    with harness.pool() as on:
        for name in args.switches:
            switch = SWITCHES[name]
            days = _days_at(name, on, count, 12 if args.quick else switch.orders, options)
            results = {"the defaults": harness.outcomes(on, days, "hedge", options)}
            for way, value in ((switch.below, NEVER), (switch.above, ALWAYS)):
                calls = [(switch.threshold, value, played, day, "hedge", options) for day in days]
                results[way] = harness.run_all(on, tuned, calls)
            results["myopic"] = harness.outcomes(on, days, "myopic", options)
            rows += [
                (name, by, *_row(games, results["the defaults"])) for by, games in results.items()
            ]
    header = "switch,way,km,vehicles,unserved,more km with fixed costs,more unserved"
    harness.print_table(f"Means over {count} days, against the defaults", header.split(","), rows)


if __name__ == "__main__":
    main()
