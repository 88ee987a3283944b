"""What days of deliveries, pickups and shipments cost, on trucks that reload."""

from statistics import fmean

from benchmarks import harness
from benchmarks.experiment import TOWNS
from benchmarks.harness import each, print_table
from benchmarks.money import BASELINES, COLUMNS, STRATEGIES, figures
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import PAID, Town
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.simulation.day import Day
from tests.support.conditions import EXACT
from tests.support.days import QUICK, days_of

TERMS: dict[str, Json] = {
    "exact": {"costs": {"per_km": 1}, "uncertainty": EXACT},
    "paid": PAID,
}


def mixed_days(count: int, terms: Json, orders: int = 132) -> list[Day]:
    """Dealt from several towns, so that no one layout decides the result."""
    towns = (Town(10 + day % TOWNS, orders, mixed=True) for day in range(count))
    return [days_of(town.day_file(1, day, **terms))[0] for day, town in enumerate(towns)]


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=12)
    flags.add_argument("--terms", nargs="+", choices=TERMS, default=list(TERMS))
    args = flags.parse_args()
    options = QUICK if args.quick else Options()
    with harness.pool() as on:
        for name in args.terms:
            terms = TERMS[name]
            days = mixed_days(2, terms, orders=8) if args.quick else mixed_days(args.days, terms)
            results = {
                strategy: [harness.outcome_as_served(on, day, strategy, options) for day in days]
                for strategy in STRATEGIES
            }
            best = min(BASELINES, key=lambda strategy: fmean(each(results[strategy], "money")))
            rows = [
                (
                    strategy,
                    *figures(own, results[best]),
                    *(sum(each(own, count)) for count in ("unserved", "timeouts")),
                    f"{fmean(each(own, 'seconds')):.0f}",
                )
                for strategy, own in results.items()
            ]
            header = ("policy", *COLUMNS, "unserved", "timeouts", "seconds")
            print_table(f"{len(days)} {name} days, against {best}", header, rows)


if __name__ == "__main__":
    main()
