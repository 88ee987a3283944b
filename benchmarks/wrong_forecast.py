"""Hedging with a forecast of half the calls, of twice the calls, and of another town."""

from dataclasses import replace
from statistics import fmean

import numpy as np

from benchmarks import harness
from benchmarks.experiment import own_days
from benchmarks.harness import each, km, outcomes
from hedgeroute.app.studies.statistics import difference
from hedgeroute.solver.forecast import Forecast, History
from hedgeroute.solver.forecast.weekdays import Weekdays
from hedgeroute.solver.simulation.day import Day
from tests.support.days import QUICK


def _history(day: Day) -> History:
    forecast = day.morning.forecast
    if forecast is None or not isinstance(history := forecast.streams[0], History):
        raise ValueError("the day has no history")
    return history


def _misled(day: Day, history: History, rate: float = 1) -> Day:
    """Dealing the past orders over fewer days raises the rate of calls, and over more lowers it."""
    days = round(len(history.weekdays.of_day) / rate)
    dealt = np.arange(history.orders.size) % days
    forecast = Forecast((History(history.orders, dealt, Weekdays(np.zeros(days, np.int64))),))
    return replace(day, morning=replace(day.morning, forecast=forecast))


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=12)
    args = flags.parse_args()
    options = QUICK if args.quick else harness.FULL
    *days, spare = own_days(3, orders=12) if args.quick else own_days(args.days + 1)
    neighbours = [*days[1:], spare]  # each is a day of the next town
    cases = {
        "right": days,
        "half the calls": [_misled(day, _history(day), 0.5) for day in days],
        "twice the calls": [_misled(day, _history(day), 2) for day in days],
        "another town's": [_misled(d, _history(n)) for d, n in zip(days, neighbours, strict=True)],
    }
    rows = []
    with harness.pool() as on:
        myopic = outcomes(on, days, "myopic", options)
        for name, misled in cases.items():
            own = outcomes(on, misled, "hedge", options)
            vehicles = difference(each(own, "vehicles"), each(myopic, "vehicles"))
            cost = difference(each(own, "money"), each(myopic, "money")).times(1e-3)
            changes = (difference(km(own), km(myopic)).text(1, "+"), vehicles.text(2, "+"))
            rows.append((name, *changes, cost.text(1, "+"), f"{fmean(each(own, 'unserved')):.2f}"))
    header = ("forecast", "km", "vehicles", "km with fixed costs", "unserved")
    harness.print_table(f"Hedge minus myopic, over {len(days)} days", header, rows)


if __name__ == "__main__":
    main()
