"""The least that a plan needs to be done now."""

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.scenarios.loading import locks_along
from hedgeroute.solver.scenarios.locks import Decision
from hedgeroute.solver.scenarios.search import Solution, Timetable, due_count


def patient_decision(
    engine: CompiledEngine, plan: Solution, lead: int = 0, reserve: float = 0
) -> Decision:
    """Lock what cannot safely wait in the engine's scenario, or would keep a paid driver idle.

    Unpaid vehicles also lock what could wait for no more than `lead` seconds past the boundary.
    A paid one starts sooner than it must, by a `reserve` share of its route's duration.
    """
    scenario, timetables = engine.scenario, engine.timetables(plan.routes)
    if timetables is None:
        return Decision(locks_along(scenario, plan.routes, plan.this_interval), plan.routes)
    paces = [
        _with_reserve(own, reserve)
        if vehicle.per_hour and vehicle.status == "idle"
        else own.patient
        for vehicle, own in zip(scenario.vehicles, timetables, strict=True)
    ]
    locked_stops = tuple(
        stops[: due_count(pace, scenario.boundary + (0 if vehicle.per_hour else lead))]
        for vehicle, stops, pace in zip(scenario.vehicles, plan.this_interval, paces, strict=True)
    )
    departures = {v: paces[v][0] for v, stops in enumerate(locked_stops) if stops}
    return Decision(
        locks_along(scenario, plan.routes, locked_stops),
        plan.routes,
        departures=departures,
        patient=True,
    )


def _with_reserve(times: Timetable, share: float) -> tuple[int, ...]:
    sooner = round(share * (times.patient[-1] - times.patient[0])) if times.patient else 0
    return tuple(
        max(late - sooner, early) for early, late in zip(times.prompt, times.patient, strict=True)
    )
