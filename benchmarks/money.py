"""What rough days cost a carrier who pays its drivers, and how many orders are on time."""

from collections.abc import Sequence
from statistics import fmean

from benchmarks import harness
from benchmarks.experiment import dealt_days
from benchmarks.harness import each, km, print_table
from hedgeroute.app.studies.play import Strategy
from hedgeroute.app.studies.statistics import ratio
from hedgeroute.app.studies.town import PAID, Town
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome
from tests.support.days import QUICK

BASELINES: tuple[Strategy, ...] = ("myopic", "waiting")
STRATEGIES: tuple[Strategy, ...] = ("hindsight", *BASELINES, "hedge")
COLUMNS = ("money", "% cheaper", "% on time", "points more", "hours", "km", "vehicles")


def paid_days(count: int, tight: bool, orders: int = 132) -> list[Day]:
    return dealt_days(count, Town(orders_a_day=orders, tight=tight), PAID)


def as_served(
    on: Workers, days: Sequence[Day], options: Options
) -> tuple[dict[Strategy, list[Outcome]], Strategy]:
    """Each strategy's outcomes, and the cheaper baseline."""
    results = {
        strategy: [harness.outcome_as_served(on, day, strategy, options) for day in days]
        for strategy in STRATEGIES
    }
    return results, min(BASELINES, key=lambda strategy: fmean(each(results[strategy], "money")))


def figures(played: Sequence[Outcome], baseline: Sequence[Outcome]) -> list[str]:
    """Under `COLUMNS`. The differences are from the baseline, on the same days."""
    pairs, orders = list(zip(played, baseline, strict=True)), each(played, "orders")
    cheaper = ratio([b.money - o.money for o, b in pairs], each(baseline, "money"))
    more = ratio([o.on_time - b.on_time for o, b in pairs], orders)
    return [
        f"{fmean(each(played, 'money')):.0f}",
        cheaper.times(100).text(),
        ratio(each(played, "on_time"), orders).times(100).text(2),
        more.times(100).text(2, "+"),
        f"{fmean(each(played, 'hours')):.1f}",
        f"{fmean(km(played)):.0f}",
        f"{fmean(each(played, 'vehicles')):.2f}",
    ]


def _details(played: Sequence[Outcome]) -> list[str]:
    totals = (sum(each(played, name)) for name in ("late", "expected_late", "unserved", "timeouts"))
    means = (fmean(each(played, name)) for name in ("wait_minutes", "seconds"))
    lateness = fmean(result.cost.lateness + result.cost.overtime for result in played)
    return [*(f"{total:.3g}" for total in totals), *(f"{mean:.0f}" for mean in (*means, lateness))]


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=20)
    args = flags.parse_args()
    options = QUICK if args.quick else Options()
    details = ("late", "foretold", "unserved", "timeouts", "wait (min)", "seconds", "penalties")
    with harness.pool() as on:
        for tight, name in ((False, "mostly wide windows"), (True, "tight windows")):
            days = paid_days(2, tight, orders=12) if args.quick else paid_days(args.days, tight)
            results, best = as_served(on, days, options)
            rows = [
                (s, *figures(played, results[best]), *_details(played))
                for s, played in results.items()
            ]
            title = f"{len(days)} days with {name}, against {best}"
            print_table(title, ("policy", *COLUMNS, *details), rows)


if __name__ == "__main__":
    main()
