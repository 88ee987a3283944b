"""Hedging with a forecast of half the calls, of twice the calls, and of another town."""

from statistics import fmean

from benchmarks import harness
from benchmarks.experiment import town_days
from benchmarks.harness import each, km, outcomes, with_steady_forecast
from hedgeroute.app.studies.statistics import difference
from tests.support.days import QUICK


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=20)
    args = flags.parse_args()
    options = QUICK if args.quick else harness.FULL
    *days, spare = town_days(3, orders=12) if args.quick else town_days(args.days + 1)
    neighbours = [*days[1:], spare]  # each is a day of the next town
    cases = {
        "right": days,
        "half the calls": [with_steady_forecast(day, rate=0.5) for day in days],
        "twice the calls": [with_steady_forecast(day, rate=2) for day in days],
        "another town's": [
            with_steady_forecast(d, n) for d, n in zip(days, neighbours, strict=True)
        ],
    }
    rows = []
    with harness.pool() as on:
        myopic = outcomes(on, days, "myopic", options)
        for name, misled in cases.items():
            hedged = outcomes(on, misled, "hedge", options)
            vehicles = difference(each(hedged, "vehicles"), each(myopic, "vehicles"))
            cost = difference(each(hedged, "money"), each(myopic, "money")).times(1e-3)
            changes = (difference(km(hedged), km(myopic)).text(1, "+"), vehicles.text(2, "+"))
            rows.append(
                (name, *changes, cost.text(1, "+"), f"{fmean(each(hedged, 'unserved')):.2f}")
            )
    header = ("forecast", "km", "vehicles", "km with fixed costs", "unserved")
    harness.print_table(f"Hedge minus myopic, over {len(days)} days", header, rows)


if __name__ == "__main__":
    main()
