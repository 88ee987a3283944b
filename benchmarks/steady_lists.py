"""What the default price on a change of vehicle costs, against lists that change freely."""

from collections.abc import Sequence
from statistics import fmean

from benchmarks import harness
from benchmarks.experiment import dealt_days
from benchmarks.harness import each, print_table
from benchmarks.mixed_days import TERMS
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.statistics import ratio
from hedgeroute.app.studies.town import Town
from hedgeroute.solver.simulation.outcome import Outcome
from tests.support.conditions import EXACT
from tests.support.days import QUICK

KINDS: dict[str, tuple[int, bool, Json]] = {  # how many days, whether they are mixed, their terms
    "Pickups, unpaid": (20, False, {"uncertainty": EXACT, "costs": {}}),
    "Mixed, unpaid": (12, True, TERMS["exact"]),
    "Mixed, paid": (12, True, TERMS["paid"]),
}


def _figures(steady: Sequence[Outcome], free: Sequence[Outcome]) -> list[str]:
    def percent_more(name: str) -> str:
        more = [a - b for a, b in zip(each(steady, name), each(free, name), strict=True)]
        return ratio(more, each(free, name)).times(100).text(1, "+")

    def both(name: str) -> str:
        return " against ".join(f"{fmean(each(played, name)):.1f}" for played in (steady, free))

    return [*map(percent_more, ("money", "metres")), *map(both, ("changes", "late", "unserved"))]


def main() -> None:
    is_quick, rows = harness.parser(__doc__).parse_args().quick, []
    options = QUICK if is_quick else harness.FULL
    with harness.pool() as on:
        for name, (count, mixed, terms) in KINDS.items():
            town = Town(orders_a_day=8, mixed=mixed) if is_quick else Town(mixed=mixed)
            unpriced = terms | {"costs": terms["costs"] | {"per_change": 0}}
            days = (dealt_days(2 if is_quick else count, town, way) for way in (terms, unpriced))
            steady, free = (harness.outcomes(on, some, "hedge", options) for some in days)
            rows.append((name, *_figures(steady, free)))
    header = ("days", "% dearer", "% more km", "changes a day", "late a day", "unserved a day")
    print_table("The default against per_change 0", header, rows)


if __name__ == "__main__":
    main()
