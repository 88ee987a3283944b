"""What a vehicle could not do even with no other work: take a break, or unload its pickups."""

from collections.abc import Iterable
from dataclasses import replace

from hedgeroute.solver.engines import Engine, engine_for_known
from hedgeroute.solver.model import Break, Lot, Notice, Problem, Rule, Vehicle, added
from .notices import missed_break


def without_missed_breaks(problem: Problem) -> tuple[Problem, list[Notice]]:
    """Drop each break with a window that its driver could not take, or only by coming home late."""
    fleet, notices = dict(enumerate(problem.vehicles)), []
    to_check = [index for index, vehicle in fleet.items() if vehicle.breaks and not vehicle.is_done]
    while missed := _first_missed(problem, {index: fleet[index] for index in to_check}):
        for index, pause in missed.items():
            fleet[index] = fleet[index].without_breaks([pause])
            notices.append(missed_break(fleet[index].id, pause))
        to_check = list(missed)
    return (replace(problem, vehicles=tuple(fleet.values())) if notices else problem), notices


def _first_missed(problem: Problem, fleet: dict[int, Vehicle]) -> dict[int, Break]:
    missed: dict[int, Break] = {}
    for index, vehicle in fleet.items():
        free = problem.ready(vehicle)
        for pause in vehicle.breaks:
            if free > pause.window[1]:
                missed.setdefault(index, pause)
            free = pause.first_start(free) + pause.duration
    if out := [index for index, vehicle in fleet.items() if vehicle.is_out and index not in missed]:
        engine = _idle_engine(problem, (fleet[index] for index in out))
        for at, index in enumerate(out):
            _, rests, breaches = engine.evaluate(at, [])
            is_late = any(breach.rule in Rule.SHIFT | Rule.MAX_DURATION for breach in breaches)
            blamed = [breach.which for breach in breaches if breach.rule == Rule.BREAK]
            blamed += [rest.which for rest in reversed(rests)] * is_late
            if pauses := [at for at in blamed if at < len(fleet[index].breaks)]:
                missed[index] = fleet[index].breaks[pauses[0]]
    return missed


def with_unloading_settled(problem: Problem) -> Problem:
    """Pickups that belong at a depot are owed, so a vehicle gets the overtime that they need. If
    that is not enough, they stay on board like goods that nobody takes. Depot by depot.
    """
    fleet, undecided = list(problem.vehicles), {}
    for index, vehicle in enumerate(problem.vehicles):
        if lots := problem.to_unload(vehicle, vehicle.state.cargo):
            undecided[index], fleet[index] = lots, _with_pickups(vehicle, lots, -1)
    if not undecided:
        return problem
    while undecided:
        trials = [_with_pickups(fleet[index], [lots.pop()], 1) for index, lots in undecided.items()]
        lenient = [
            trial.allowed_overtime(problem.vehicles[index].spec.max_overtime + trial.spec.grace)
            for index, trial in zip(undecided, trials, strict=True)
        ]
        engine = _idle_engine(problem, lenient)
        found = engine.repaired(((),) * len(trials))
        timetables = found and engine.timetables(found.routes)
        for index, trial, timetable in zip(undecided, trials, timetables or (), strict=True):
            *visits, home = timetable.legs
            overtime = max(home.start - trial.spec.shift_end, trial.spec.max_overtime)
            fleet[index] = trial.allowed_overtime(overtime) if visits else fleet[index]
        undecided = {index: lots for index, lots in undecided.items() if lots}
    return replace(problem, vehicles=tuple(fleet))


def _with_pickups(vehicle: Vehicle, lots: list[Lot], sign: int) -> Vehicle:
    """These count as pickups again, or with the sign -1 as goods."""
    cargo, goods = vehicle.state.cargo, vehicle.state.cargo.goods
    for _, load in lots:
        goods = added(goods, load, -sign)
    pickups = (*(lot for lot in cargo.pickups if lot not in lots), *lots * sign)
    cargo = replace(cargo, goods=goods, pickups=pickups)
    return replace(vehicle, state=replace(vehicle.state, cargo=cargo))


def _idle_engine(problem: Problem, fleet: Iterable[Vehicle]) -> Engine:
    return engine_for_known(problem.only((), map(_without_its_stops, fleet)))


def _without_its_stops(vehicle: Vehicle) -> Vehicle:
    """Those may yet lighten it for a break, or cut a drive in two, so it counts on both."""
    breaks = tuple(replace(pause, max_load=()) for pause in vehicle.spec.breaks)
    recurring = tuple(replace(pause, mid_drive=True) for pause in vehicle.spec.recurring_breaks)
    spec = replace(vehicle.spec, breaks=breaks, recurring_breaks=recurring)
    return replace(vehicle, spec=spec).committed_to(())
