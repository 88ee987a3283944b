"""What each part of hedge earns: the same days with the defaults, and with that part taken out.

`--bent` and `--waves` are the folders of those benchmarks. Without one, its parts are left out.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from benchmarks import bent, harness, waves
from benchmarks.mixed_days import TERMS
from benchmarks.tuning import NEVER, tuned
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.statistics import difference
from hedgeroute.app.studies.town import PAID, Town
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day
from tests.support.days import QUICK, days_of, played

_FIRST_TOWN = 40  # these days decide what is kept, so no other benchmark plays them
_VEHICLES_TAKEN = 3  # from Bent's fleets, which would otherwise serve everyone

# For each kind of day: a part, and the value of the tuning that takes it out.
_PARTS: dict[str, dict[str, tuple[str, object]]] = {
    "paid": {"pricing": ("most_stops_to_price", 0)},
    "mixed": {"the price on putting work off": ("delay_price", 0)},
    "scarce": {
        "rehearsing": ("scarce_share", NEVER),
        "other routes": ("route_moves", 0),
        "longer waits": ("hold_shares", ()),
        "moves to missed calls": ("waypoints_per_vehicle", 0),
    },
    "waves": {
        "dispatching": ("wave_share", NEVER),
        "voting again": ("voting_rounds", 1),
        "topping up": ("topping_up_passes", 0),
    },
}


class Trial(NamedTuple):
    """Days of one kind, and what plays one of them and gives its score."""

    unit: str
    score: Callable[[Any, Options], float]
    days: Sequence[Any]


def money(day: Day, options: Options) -> float:
    return played(day, "hedge", options).money


def unserved(day: Day, options: Options) -> float:
    return played(day, "hedge", options).unserved


def minutes_driven(day: tuple[waves.Waves, int], options: Options) -> float:
    asked = {"engine": options.engine, "effort": options.effort, "time_limit": options.time_limit}
    return waves.play(*day, asked, Workers())[0] / 60


def _town_days(count: int, like: Town, terms: Json) -> list[Day]:
    towns = (replace(like, seed=_FIRST_TOWN + number) for number in range(count))
    return [days_of(town.day_file(1, **terms))[0] for town in towns]


def _scarce_days(folder: Path, count: int) -> list[Day]:
    files = sorted(folder.rglob("*rc1*-3"))[:count]
    days = days_of({"days": [bent.read_instance(path.read_text(), path.name) for path in files]})
    fleets = (day.morning.vehicles[:-_VEHICLES_TAKEN] for day in days)
    return [
        replace(day, morning=replace(day.morning, vehicles=fleet))
        for day, fleet in zip(days, fleets, strict=True)
    ]


def _wave_days(folder: Path, count: int) -> list[tuple[waves.Waves, int]]:
    files = sorted(folder.glob("ORTEC*.txt"))[:count]
    return [(waves.read_instance(path), seed) for seed, path in enumerate(files)]


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=12)
    flags.add_argument("--kinds", nargs="+", choices=_PARTS, default=[*_PARTS])
    flags.add_argument("--bent", type=Path)
    flags.add_argument("--waves", type=Path)
    args, rows = flags.parse_args(), []
    options, count, orders = (QUICK, 2, 4) if args.quick else (harness.FULL, args.days, 132)
    town, mixed = Town(orders_a_day=orders), Town(orders_a_day=orders, mixed=True)
    trials = {
        "paid": Trial("money", money, _town_days(count, town, PAID)),
        "mixed": Trial("km, with starts", money, _town_days(count, mixed, TERMS["exact"])),
    }
    if args.bent:
        trials["scarce"] = Trial("unserved", unserved, _scarce_days(args.bent, count))
    if args.waves:
        trials["waves"] = Trial("minutes driven", minutes_driven, _wave_days(args.waves, count))
    with harness.pool() as on:
        for kind in filter(trials.__contains__, args.kinds):
            unit, score, days = trials[kind]
            whole = harness.run_all(on, score, [(day, options) for day in days])
            for part, change in _PARTS[kind].items():
                calls = [(*change, score, day, options) for day in days]
                more = difference(harness.run_all(on, tuned, calls), whole).text(1, "+")
                rows.append((kind, len(days), unit, f"{fmean(whole):.1f}", part, more))
    header = ("days", "count", "unit", "the defaults", "without", "more")
    harness.print_table("A day's cost with a part of hedge taken out", header, rows)


if __name__ == "__main__":
    main()
