"""The paper's experiment on synthetic days: five policies, and what intervals, scenarios and
effort do to distance and vehicles.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from benchmarks import harness
from benchmarks.harness import each, km, outcomes, print_table
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.play import Strategy
from hedgeroute.app.studies.statistics import Estimate, difference, ratio
from hedgeroute.app.studies.town import Town, dealt_day_files
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome
from tests.support.conditions import EXACT
from tests.support.days import QUICK, days_of

STRATEGIES: tuple[Strategy, ...] = ("hindsight", "myopic", "waiting", "paper", "hedge")
SWEEPS = {"intervals": (4, 8, 16, 32), "scenarios": (3, 10, 30), "effort": (0.1, 0.3, 1.0)}

Curves = dict[tuple[str, Strategy], list[tuple[float, Estimate, Estimate]]]


def dealt_days(count: int, like: Town, terms: Json) -> list[Day]:
    return [days_of(file)[0] for file in dealt_day_files(count, like, terms)]


def town_days(count: int, orders: int = 132) -> list[Day]:
    """As in the paper, roads are exact and lists change freely."""
    terms = {"uncertainty": EXACT, "costs": {"per_change": 0}}
    return dealt_days(count, Town(orders_a_day=orders), terms)


def _table(results: dict[Strategy, list[Outcome]]) -> None:
    myopic, best = km(results["myopic"]), km(results["hindsight"])
    gap, rows = [m - b for m, b in zip(myopic, best, strict=True)], []
    for strategy, played in results.items():
        saved = [m - o for m, o in zip(myopic, km(played), strict=True)]
        extra = difference(each(played, "vehicles"), each(results["myopic"], "vehicles"))
        means = (f"{fmean(each(played, measure)):.2f}" for measure in ("vehicles", "unserved"))
        shares = (ratio(saved, base).times(100).text() for base in (myopic, gap))
        times = (f"{fmean(each(played, 'seconds')):.1f}", sum(each(played, "timeouts")))
        rows.append(
            (strategy, f"{fmean(km(played)):.1f}", *means, *shares, extra.text(2, "+"), *times)
        )
    header = (
        "policy,km,vehicles,unserved,% below myopic,% of gap closed,extra vehicles,core-seconds,"
        "calls cut short"
    )
    print_table(f"Means over {len(myopic)} days", header.split(","), rows)


def _sweep(on: Workers, days: Sequence[Day], options: Options) -> Curves:
    """Excess over hindsight, which takes out most of the difference between days."""
    best, curves = outcomes(on, days, "hindsight", options), Curves()
    for knob, values in SWEEPS.items():
        for strategy in STRATEGIES[3 if knob == "scenarios" else 1 :]:
            for value in values:
                played = outcomes(on, *_turned(days, strategy, options, knob, value))
                excess = [o - b for o, b in zip(km(played), km(best), strict=True)]
                extra = difference(each(played, "vehicles"), each(best, "vehicles"))
                point = (value, ratio(excess, km(best)).times(100), extra)
                curves.setdefault((knob, strategy), []).append(point)
    return curves


def _turned(
    days: Sequence[Day], strategy: Strategy, options: Options, knob: str, value: float
) -> tuple[Sequence[Day], Strategy, Options]:
    if knob == "scenarios":
        return days, strategy, replace(options, scenarios=int(value))
    if knob == "effort":
        return days, strategy, replace(options, effort=options.effort * value)
    lengths = (int((day.closes - day.morning.now) / value) for day in days)
    mornings = (replace(day.morning, interval=n) for day, n in zip(days, lengths, strict=True))
    return (
        [replace(day, morning=m) for day, m in zip(days, mornings, strict=True)],
        strategy,
        options,
    )


def _plot(curves: Curves, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 5.5), layout="constrained")
    axes = figure.subplots(2, len(SWEEPS), sharey="row", sharex="col")
    for (knob, strategy), points in curves.items():
        look, values = STRATEGIES.index(strategy), [point[0] for point in points]
        for row, measured in enumerate(([p[1] for p in points], [p[2] for p in points])):
            plot = axes[row, list(SWEEPS).index(knob)]
            means, margins = [m.mean for m in measured], [m.margin or 0 for m in measured]
            plot.errorbar(
                values, means, margins, fmt=f"C{look}-{'Dsv^o'[look]}", capsize=3, label=strategy
            )
            plot.set_xscale("log")
            plot.set_xticks(values, [f"{value:g}" for value in values])
            plot.minorticks_off()
            plot.set_xlabel(knob if row else "")
    axes[0, 0].set_ylabel("distance over hindsight (%)")
    axes[1, 0].set_ylabel("vehicles over hindsight")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(path, dpi=90)


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--file", type=Path, help="play this day file, not synthetic days")
    flags.add_argument("--days", type=int, default=20)
    flags.add_argument("--orders", type=int, default=132, help="on a synthetic day")
    flags.add_argument("--policies", nargs="+", choices=STRATEGIES[2:], default=STRATEGIES[2:])
    flags.add_argument("--engine", default="fast", help="for those policies")
    flags.add_argument("--time-limit", type=float, default=harness.FULL.time_limit, help="likewise")
    flags.add_argument("--sweep-days", type=int, default=20, help="0 skips the sweeps")
    flags.add_argument("--plot", type=Path, default=harness.CACHE / "sweeps.png")
    args = flags.parse_args()
    options = QUICK if args.quick else harness.FULL
    if args.file:
        days = days_of(json.loads(args.file.read_bytes()), args.days)
    else:
        days = town_days(2, orders=12) if args.quick else town_days(args.days, args.orders)
    with harness.pool() as on:
        asked = replace(options, engine=args.engine, time_limit=args.time_limit)
        results = {policy: outcomes(on, days, policy, options) for policy in STRATEGIES[:2]}
        _table(results | {policy: outcomes(on, days, policy, asked) for policy in args.policies})
        if not args.sweep_days:
            return
        curves = _sweep(on, days[: 1 if args.quick else args.sweep_days], options)
    rows = (
        (knob, value, strategy, distance.text(), vehicles.text(2))
        for (knob, strategy), points in curves.items()
        for value, distance, vehicles in points
    )
    print_table("Over hindsight", ("knob", "value", "policy", "distance %", "vehicles"), rows)
    _plot(curves, args.plot)


if __name__ == "__main__":
    main()
