"""What days of deliveries, pickups and shipments cost, on trucks that reload."""

from statistics import fmean

from benchmarks import harness
from benchmarks.experiment import dealt_days
from benchmarks.harness import each, print_table
from benchmarks.money import COLUMNS, as_served, figures
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import PAID, Town
from hedgeroute.solver.model.options import Options
from tests.support.conditions import EXACT
from tests.support.days import QUICK

TERMS: dict[str, Json] = {
    "exact": {"costs": {"per_km": 1}, "uncertainty": EXACT},
    "paid": PAID,
}


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=12)
    flags.add_argument("--terms", nargs="+", choices=TERMS, default=list(TERMS))
    args = flags.parse_args()
    options = QUICK if args.quick else Options()
    count, town = (
        (2, Town(orders_a_day=8, mixed=True)) if args.quick else (args.days, Town(mixed=True))
    )
    with harness.pool() as on:
        for name in args.terms:
            days = dealt_days(count, town, TERMS[name])
            results, best = as_served(on, days, options)
            rows = [
                (
                    strategy,
                    *figures(played, results[best]),
                    *(sum(each(played, count)) for count in ("unserved", "timeouts")),
                    f"{fmean(each(played, 'seconds')):.0f}",
                )
                for strategy, played in results.items()
            ]
            header = ("policy", *COLUMNS, "unserved", "timeouts", "seconds")
            print_table(f"{len(days)} {name} days, against {best}", header, rows)


if __name__ == "__main__":
    main()
