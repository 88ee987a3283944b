"""The least that a plan needs to be done now."""

from collections.abc import Sequence

from hedgeroute.solver.engines import Engine
from hedgeroute.solver.scenarios import Decision, Leg, Solution, due_count
from hedgeroute.solver.scenarios.loading import locks_along


def patient_decision(engine: Engine, plan: Solution, reserve: float = 0) -> Decision:
    """Lock what cannot safely wait in the engine's scenario, or would keep a paid driver idle.

    A paid vehicle starts sooner than it must, by a `reserve` share of its route's duration.
    """
    scenario, timetables = engine.scenario, engine.timetables(plan.routes)
    if timetables is None:
        return Decision(locks_along(scenario, plan.routes, plan.this_interval), plan.routes)
    paces = [
        _with_reserve(times.legs[:-1], reserve * bool(vehicle.spec.per_hour and not vehicle.is_out))
        for vehicle, times in zip(scenario.vehicles, timetables, strict=True)
    ]
    locked_stops = tuple(
        stops[: due_count(pace, scenario.boundary)]
        for stops, pace in zip(plan.this_interval, paces, strict=True)
    )
    departures = {v: paces[v][0] for v, stops in enumerate(locked_stops) if stops}
    locks = locks_along(scenario, plan.routes, locked_stops)
    return Decision(locks, plan.routes, departures=departures, patient=True)


def _with_reserve(legs: Sequence[Leg], share: float) -> list[int]:
    sooner = round(share * (legs[-1].patient - legs[0].patient)) if legs else 0
    return [max(leg.patient - sooner, leg.prompt) for leg in legs]
