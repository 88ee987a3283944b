"""Ways to keep room for delays, on rough days with tight windows and paid drivers."""

from dataclasses import replace
from statistics import fmean

import numpy as np

from benchmarks import harness
from benchmarks.money import COLUMNS, figures, paid_days
from hedgeroute.solver.forecast import History
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.orders import Customer
from hedgeroute.solver.model.plan import Plan, Visit
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.model.risk import Uncertainty
from hedgeroute.solver.model.stops import Stop
from hedgeroute.solver.planner import plan
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome, outcome
from hedgeroute.solver.simulation.play import Planner, steps_under
from hedgeroute.solver.travel import Profile, StraightLine
from tests.support.days import QUICK

Way = tuple[float, int]  # a factor on all durations, and seconds taken off every window's end

OURS = "each stop's own risk"
WAYS: dict[str, Way | None] = {
    "none": (1, 0),
    "padding of 10%": (1.1, 0),
    "padding of 25%": (1.25, 0),
    "a margin of 5 minutes": (1, 300),
    "a margin of 10 minutes": (1, 600),
    OURS: None,
}
_LIGHT = Options(engine="fast", scenarios=12, effort=0.5)


def _told(problem: Problem, padding: float, margin: int) -> Problem:
    """The problem with exact times, but padded, or with windows that seem to close sooner."""
    forecast, travel = problem.forecast, problem.profiles[0].travel
    if forecast is None or not isinstance(history := forecast.streams[0], History):
        raise ValueError("the day has no history")
    if not isinstance(travel, StraightLine):
        raise ValueError("the day has a matrix")

    def told(order: Customer) -> Customer:
        windows = tuple(
            (opens, max(closes - margin, opens)) for opens, closes in order.site.windows
        )
        site = replace(order.site, windows=windows, service=round(padding * order.site.service))
        return replace(order, site=site, max_late=order.max_late + margin)

    past = history.orders
    past = past._replace(
        service=(padding * past.service).round().astype(past.service.dtype),
        window=past.window - np.array([0, margin], np.int64),
    )
    terms = tuple(kind._replace(max_late=kind.max_late + margin) for kind in forecast.terms)
    return replace(
        problem,
        customers=tuple(map(told, problem.customers)),
        profiles=(Profile(replace(travel, speed_kmh=travel.speed_kmh / padding)),),
        forecast=replace(forecast, streams=(replace(history, orders=past),), terms=terms),
        uncertainty=Uncertainty(demand=problem.uncertainty.demand),
    )


def _with_true_customers(planned: Plan, problem: Problem) -> Plan:
    """The world plays and scores a plan's own stops, which have the told services and windows."""
    true = {customer.id: customer for customer in problem.customers}

    def restored(visit: Visit) -> Visit:
        if (told := visit.stop.customer) is None:
            return visit
        order, kind = true[told.id], visit.stop.kind
        site = order.dropoff if order.dropoff and kind == "visit" else order.site
        return replace(visit, stop=Stop(kind, site, order), finish=visit.start + site.service)

    return replace(
        planned,
        routes=tuple(replace(r, locked=tuple(map(restored, r.locked))) for r in planned.routes),
        unserved=tuple(
            replace(entry, customer=true[entry.customer.id]) for entry in planned.unserved
        ),
    )


def planner_with(way: Way | None, options: Options) -> Planner:
    """The world is the same. Only what the planner is told differs."""
    if way is None:
        return lambda problem: plan(problem, options)
    return lambda problem: _with_true_customers(plan(_told(problem, *way), options), problem)


def outcome_with(day: Day, way: Way | None, options: Options) -> Outcome:
    return outcome(day, list(steps_under(day, planner_with(way, options))))


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=24)
    args = flags.parse_args()
    days = paid_days(2, True, orders=12) if args.quick else paid_days(args.days, True)
    options = QUICK if args.quick else _LIGHT
    with harness.pool() as on:
        results = {
            name: harness.run_all(on, outcome_with, [(day, way, options) for day in days])
            for name, way in WAYS.items()
        }
    rows = [
        (name, *figures(played, results[OURS]), f"{fmean(o.cost.lateness for o in played):.0f}")
        for name, played in results.items()
    ]
    header = ("room for delays", *COLUMNS, "lateness in the money")
    harness.print_table(f"Hedge over {len(days)} days, against {OURS}", header, rows)


if __name__ == "__main__":
    main()
