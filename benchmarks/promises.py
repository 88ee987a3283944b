"""Rough days of deliveries in tight windows: is every loaded or promised order served?"""

from statistics import fmean

from benchmarks import harness
from benchmarks.harness import each, print_table
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.play import steps_of
from hedgeroute.app.studies.town import PAID, Town, dealt_day_files
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome, outcome
from tests.support.days import QUICK, days_of

TOLERANCES: dict[str, Json] = {"left out": {}, "0": {"max_late": 0, "max_overtime": 0}}


def delivery_days(count: int, orders: int, terms: Json) -> list[Day]:
    """Every other round of the towns has paid drivers. Each first yes is a promise."""
    days = []
    for number, file in enumerate(
        dealt_day_files(count, Town(orders_a_day=orders, tight=True), {})
    ):
        common = file["common"]
        for order in (*common["forecast"]["history"], *file["days"][0]["customers"]):
            order |= {"delivery": order.pop("demand"), "ready_at": order["called_at"]}
        common["depot"]["service"] = 600
        common["vehicles"] = [van | {"capacity": 2500, "reloads": 4} for van in common["vehicles"]]
        common |= {"promises": True, "costs": PAID["costs"] if number // 4 % 2 else {}} | terms
        days += days_of(file)
    return days


def broken_promises(day: Day, options: Options) -> tuple[int, Outcome]:
    """How many orders were left unserved once they were promised or on board."""
    played = list(steps_of(day, options.policy, options, None, 2))
    warnings = (notice for step in played for notice in step.plan.notices)
    broken = {
        warning.customer
        for warning in warnings
        if warning.code in ("promise_broken", "goods_on_board")
    }
    return len(broken), outcome(day, played)


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=40)
    args = flags.parse_args()
    count, orders, options = (2, 8, QUICK) if args.quick else (args.days, 60, Options())
    rows = []
    with harness.pool() as on:
        for name, terms in TOLERANCES.items():
            calls = [(day, options) for day in delivery_days(count, orders, terms)]
            broken, results = zip(*harness.run_all(on, broken_promises, calls), strict=True)
            totals = (
                sum(each(results, count)) for count in ("orders", "unserved", "late", "timeouts")
            )
            means = (
                f"{fmean(series):.1f}"
                for series in (harness.km(results), each(results, "vehicles"))
            )
            rows.append((name, sum(broken), sum(map(bool, broken)), *totals, *means))
    header = ("tolerances", "broken", "on days", "orders", "unserved", "late", "timeouts", "km")
    print_table(f"{count} days of deliveries", (*header, "vehicles"), rows)


if __name__ == "__main__":
    main()
