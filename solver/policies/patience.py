"""The least that a plan needs to be done now."""

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.scenarios.loading import locks_along
from hedgeroute.solver.scenarios.locks import Decision
from hedgeroute.solver.scenarios.search import Solution, due_count


def patient_decision(engine: CompiledEngine, plan: Solution, lead: int = 0) -> Decision:
    """Lock what cannot safely wait in the engine's scenario, or would keep a paid driver idle.

    Unpaid vehicles also lock what could wait for no more than `lead` seconds past the boundary.
    """
    scenario, timetables = engine.scenario, engine.timetables(plan.routes)
    if timetables is None:
        return Decision(locks_along(scenario, plan.routes, plan.this_interval), plan.routes)
    locked_stops = tuple(
        stops[: due_count(own.patient, scenario.boundary + (0 if vehicle.per_hour else lead))]
        for vehicle, stops, own in zip(
            scenario.vehicles, plan.this_interval, timetables, strict=True
        )
    )
    departures = {v: timetables[v].patient[0] for v, stops in enumerate(locked_stops) if stops}
    return Decision(
        locks_along(scenario, plan.routes, locked_stops),
        plan.routes,
        departures=departures,
        patient=True,
    )
