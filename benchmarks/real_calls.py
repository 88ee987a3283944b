"""An order table's last days: how well their calls are foretold, and what hedging saves."""

from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks import harness
from benchmarks.harness import print_table, with_steady_forecast
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.orders.fitting import fit_history
from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.schemas.upload import BacktestOptions, TableOptions
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import Backtest, backtest_of
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.play import play
from hedgeroute.app.studies.sample_orders import sample_orders
from hedgeroute.app.studies.statistics import difference
from hedgeroute.solver.simulation.day import Day
from tests.support.days import QUICK, days_of

_ASKED_AT = (8, 10)  # o'clock
_FUTURES = 2000


def _with_forecast(file: Json, change: Callable[[Json], object]) -> list[Day]:
    return days_of(file | {"days": [d | {"forecast": change(d["forecast"])} for d in file["days"]]})


def _fitted(forecast: Json) -> Json:
    return dict(fit_history(forecast["history"]))


def _foretold(day: Day, now: int) -> tuple[bool, float]:
    """Whether the 80% interval holds the calls after `now`, and by how many the mean is off."""
    assert day.morning.forecast is not None
    forecast = day.morning.forecast.given(now, day.calls_by(now))
    counts = [future.size for future in forecast.sample(now, _FUTURES, np.random.default_rng(0))]
    low, high = np.percentile(counts, [10, 90])
    actual = sum(called > now for called in day.called_at.values())
    return low <= actual <= high, abs(actual - forecast.expected(now))


def _forecasts(replay: Backtest) -> None:
    file = replay.day_file()
    days = days_of(file)
    steady = [with_steady_forecast(day) for day in days]
    kinds = {
        "steady": steady,
        "history": days,
        "history without dates": _with_forecast(
            file, lambda forecast: {"history": forecast["history"]}
        ),
        "sources": _with_forecast(
            file, lambda forecast: _fitted(forecast) | {"today": forecast["today"]}
        ),
        "sources without a date": _with_forecast(file, _fitted),
    }

    def figures(variant: Sequence[Day], hour: int) -> list[str]:
        held, errors = zip(*(_foretold(day, 3600 * hour) for day in variant), strict=True)
        less = difference([_foretold(day, 3600 * hour)[1] for day in steady], errors)
        return [f"{sum(held)} of {len(held)}", f"{fmean(errors):.1f}", less.text()]

    header = [f"{h}:00, {what}" for h in _ASKED_AT for what in ("held", "error", "below steady")]
    rows = [
        [name, *(cell for hour in _ASKED_AT for cell in figures(variant, hour))]
        for name, variant in kinds.items()
    ]
    print_table(f"Calls still to come, {days[0].name} to {days[-1].name}", ["", *header], rows)


def _money(replay: Backtest, name: str, quick: bool) -> None:
    days, briefing = days_of(replay.day_file()), replay.briefing(name, [])
    options, bills = QUICK if quick else harness.FULL, []
    print("", briefing.subject, *briefing.assumptions, sep="\n")
    steady = [with_steady_forecast(day) for day in days]
    with harness.pool() as on:
        for title, for_hedge in (("The forecast as it is", days), ("A steady forecast", steady)):
            calls = [
                (index, day, strategy, options, None, on.count)
                for strategy in replay.strategies
                for index, day in enumerate(for_hedge if strategy == "hedge" else days)
            ]
            played = harness.run_all(on, play, calls)
            comparison = Comparison(days, replay.strategies, played, briefing)
            findings = comparison.findings()
            print_table(title, *findings.table())
            print(findings.headline, findings.verdict, sep="\n")
            print(f"Calls that ran out of time: {sum(game.outcome.timeouts for game in played)}")
            bills.append(comparison.series("hedge", "money"))
    saved = difference(bills[1], bills[0]).percent_of(fmean(bills[1]))
    print(f"\nHedge is {saved.text()}% cheaper than with a steady forecast.")


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("table", type=Path, nargs="?", help="default: the synthetic sample")
    flags.add_argument("--forecast-days", type=int, default=30)
    flags.add_argument("--days", type=int, default=20, help="to replay; 0 skips that")
    args = flags.parse_args()
    raw = args.table.read_bytes() if args.table else sample_orders().encode()
    orders = read_orders(raw, TableOptions(skip_bad_rows=True)).orders
    if args.quick:
        orders, args.forecast_days, args.days = orders.pick(np.arange(0, len(orders), 12)), 2, 2

    def last(days: int) -> Backtest:
        return backtest_of(orders, BacktestOptions(), days, {}, Settings())

    _forecasts(last(args.forecast_days))
    if args.days:
        _money(last(args.days), args.table.name if args.table else "the sample", args.quick)


if __name__ == "__main__":
    main()
