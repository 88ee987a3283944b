"""What steady lists, slots, balance and frequent plans cost, and how often estimates hold."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from benchmarks import harness
from benchmarks.experiment import dealt_days
from benchmarks.harness import each, print_table
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.play import Strategy
from hedgeroute.app.studies.statistics import ratio
from hedgeroute.app.studies.town import PAID, Town
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome
from tests.support.days import QUICK

TERMS: dict[str, Json] = {
    "The defaults": {},
    "per_change 0": {"costs": PAID["costs"] | {"per_change": 0}},
    "Slots of two hours": {"slot_width": 7200},
    "Balance of stops": {"balance": {"of": "stops"}},
    "Balance of hours": {"balance": {"of": "hours"}},
    "A plan every five minutes": {"interval": 300},
}
_EFFORT_FOR_ESTIMATES = 0.35


def _estimates(played: Sequence[Outcome]) -> list[str]:
    etas = each(played, "etas")
    held, width = (ratio(each(played, name), etas) for name in ("etas_held", "eta_minutes"))
    return [held.times(100).text(0), f"{width.mean:.0f}"]


def _costs(played: Sequence[Outcome], usual: Sequence[Outcome]) -> list[str]:
    more = [one.money - other.money for one, other in zip(played, usual, strict=True)]
    means = ("changes", "most_stops", "most_hours", "vehicles", "unserved", "seconds")
    return [
        f"{fmean(each(played, 'money')):.0f}",
        ratio(more, each(usual, "money")).times(100).text(1, "+"),
        ratio(each(played, "on_time"), each(played, "orders")).times(100).text(2),
        *(f"{fmean(each(played, name)):.1f}" for name in means),
    ]


def _kinds_of_day(count: int, town: Town) -> Iterator[tuple[str, Strategy, list[Day]]]:
    paid = dealt_days(count, town, PAID)
    policies: tuple[Strategy, ...] = ("paper", "waiting", "myopic")
    yield from (("The same", policy, paid) for policy in policies)
    yield "No forecast", "hedge", dealt_days(count, town, PAID | {"forecast": None})
    yield "Tight windows", "hedge", dealt_days(count, replace(town, tight=True), PAID)
    yield "Unpaid drivers", "hedge", dealt_days(count, town, {})
    yield "Mixed", "hedge", dealt_days(count, replace(town, mixed=True), PAID)


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=8)
    args = flags.parse_args()
    count, town = (2, Town(orders_a_day=8)) if args.quick else (args.days, Town())
    options = QUICK if args.quick else harness.FULL
    with harness.pool() as on:
        results = [
            harness.outcomes(on, dealt_days(count, town, PAID | terms), "hedge", options)
            for terms in TERMS.values()
        ]
        header = ("money", "% dearer", "% on time", "changes", "most stops", "most hours")
        print_table(
            f"{count} paid days",
            ("with", *header, "vehicles", "unserved", "seconds", "% held", "width (min)"),
            (
                (name, *_costs(played, results[0]), *_estimates(played))
                for name, played in zip(TERMS, results, strict=True)
            ),
        )
        options = replace(options, effort=options.effort * _EFFORT_FOR_ESTIMATES)
        rows = (
            (name, policy, *_estimates(harness.outcomes(on, days, policy, options)))
            for name, policy, days in _kinds_of_day(max(count // 2, 2), town)
        )
        print_table("First estimates", ("days", "policy", "% held", "width (min)"), rows)


if __name__ == "__main__":
    main()
