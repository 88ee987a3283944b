"""From the solver's answers to responses, in the request's own units."""

import math
from collections.abc import Iterable, Mapping

from hedgeroute.app.schemas import response as wire
from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.fleet import Vehicle, VehicleState
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.hold import Hold
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.cost import Cost, added_up, route_cost, shown
from hedgeroute.solver.model.plan import Change, Notice, Plan, Route, Visit
from hedgeroute.solver.model.vehicles import State
from hedgeroute.solver.model.violations import Violation


def to_response(
    request: PlanRequest, units: Units, plan: Plan, seconds: float
) -> wire.PlanResponse:
    """The plan as `/v1/plan` answers it."""
    clock, options = units.clock, request.options
    now = clock.exact(request.now, FieldPath())
    customers = {customer.id: customer for customer in request.customers}
    costs = [route_cost(route, math.ceil(now)) for route in plan.routes]
    return wire.PlanResponse(
        interval=wire.Interval(start=clock.show(now), end=clock.show(now + request.interval)),
        routes=[
            _route(route, cost, vehicle, customers, units)
            for route, cost, vehicle in zip(plan.routes, costs, request.vehicles, strict=True)
        ],
        cost=_cost(added_up(costs)),
        unserved=[
            wire.Unserved(customer=entry.customer.id, reason=entry.reason, detail=entry.detail)
            for entry in plan.unserved
        ],
        changes=shown_changes(plan.changes),
        warnings=shown_warnings(plan.notices),
        diagnostics=wire.Diagnostics(
            policy=plan.policy,
            decided_by=plan.decided_by,
            engine=options.engine,
            scenarios=plan.scenarios,
            solves=plan.solves,
            seconds=round(seconds, 3),
            timed_out=plan.timed_out,
            judged=plan.judged,
            refusals=plan.refusals,
        ),
    )


def to_evaluation(
    request: PlanRequest, units: Units, plan: Plan, seconds: float
) -> wire.EvaluateResponse:
    """The plan as `/v1/evaluate` answers it."""
    violations = [_violation(violation, units) for violation in plan.violations]
    return wire.EvaluateResponse(
        **to_response(request, units, plan, seconds), violations=violations
    )


def _violation(violation: Violation, units: Units) -> wire.Violation:
    amount, message = violation.amount, violation.message
    if violation.code == "capacity" and amount:
        name, amount = units.loads.amount(int(amount), violation.dimension)
        message = f"{message[:-1]}, by {amount}{f' {name}' * bool(name)}."
    return wire.Violation(
        code=violation.code,
        vehicle=violation.vehicle,
        customer=violation.customer,
        amount=amount,
        message=message,
    )


def _route(
    route: Route,
    cost: Cost,
    vehicle: Vehicle,
    customers: Mapping[str, Customer],
    units: Units,
) -> wire.Route:
    show, hold, move, home = (
        units.clock.show,
        Hold(vehicle, route.vehicle.state.cargo.on_board, customers),
        route.reposition,
        route.home,
    )
    locked = [_visit(visit, hold, units) for visit in route.locked]
    next_state = _next_state(route, vehicle, hold, units)
    return wire.Route(
        vehicle=vehicle.id,
        locked=locked,
        reposition=wire.Reposition(
            location=units.locations.show(move.place),
            depart=show(move.depart),
            arrive=show(move.arrive),
        )
        if move
        else None,
        tentative=[_visit(visit, hold, units) for visit in route.tentative],
        home=wire.Home(
            depart=show(home.depart),
            arrive=show(home.arrive),
            locked=home.locked,
            late=route.overtime,
            on_time=shown_chance(home.on_time),
        )
        if home
        else None,
        breaks=[
            wire.PlannedBreak(
                id=r.taken.id, start=show(r.start), finish=show(r.finish), locked=r.locked
            )
            for r in route.rests
        ],
        distance=route.metres,
        locked_distance=sum(leg.metres for leg in route.locked_legs),
        cost=_cost(cost),
        next_state=next_state,
    )


def _next_state(route: Route, vehicle: Vehicle, hold: Hold, units: Units) -> wire.NextState:
    given, (after, commitment) = (
        vehicle.state or VehicleState(),
        (route.next_state.state, route.next_state.commitment),
    )
    is_working = after.status != "done"
    state = wire.NextState(
        status=after.status,
        location=units.locations.show(after.place),
        available_at=units.clock.show(after.available_at),
        load=hold.load,
        on_board=list(after.cargo.on_board),
        planned=[*map(units.depots.show, commitment.planned)],
    )
    if commitment.planned:
        state["planned_count"] = len(commitment.planned)
    if hold.bound_for:
        state["bound_for"] = hold.bound_for
    if commitment.pinned:
        state["pinned"] = commitment.pinned
    if after.at_door:
        state["at_door"] = True
    if vehicle.breaks or given.breaks_taken:
        state["breaks_taken"] = list(after.breaks_taken)
    if after.groups:
        state["groups"] = list(after.groups)
    if after.finished:
        state["finished"] = list(after.finished)
    if is_working and after.away != (after.status == "out"):
        state["served_since_depot"] = after.away
    if is_working and after.reload_due:
        state["reload_due"] = True
    return {**state, **_counts(after, vehicle, units)}


def _counts(after: State, vehicle: Vehicle, units: Units) -> wire.Counts:
    """One is kept for a vehicle that has its limit or balance, or has begun to count."""
    given, state = vehicle.state or VehicleState(), wire.Counts()
    if vehicle.reloads or given.reloads_made:
        state["reloads_made"] = after.reloads_made
    balance = units.tariff.balance
    if vehicle.max_stops is not None or given.stops_made or balance.weight_of("stops"):
        state["stops_made"] = after.stops_made
    if vehicle.max_distance is not None or given.distance_driven:
        state["distance_driven"] = tidy(after.metres_driven)
    counts_hours = vehicle.max_duration is not None or balance.weight_of("hours")
    if counts_hours and after.started_at is not None:
        state["started_at"] = units.clock.show(after.started_at)
    if vehicle.max_driving is not None or given.seconds_driven:
        state["seconds_driven"] = after.seconds_driven
    if after.working_since is not None and any(pause.after_work for pause in vehicle.breaks):
        state["working_since"] = units.clock.show(after.working_since)
    if any(pause.after_driving for pause in vehicle.breaks):
        state["driven_since_break"] = after.driven_since_break
    return state


def _visit(visit: Visit, hold: Hold, units: Units) -> wire.Visit:
    show, ids = units.clock.show, units.depots.ids
    depot = ids[visit.stop.depot] if ids and visit.stop.kind == "depot" else None
    entry = wire.Visit(
        kind=visit.stop.kind,
        customer=visit.stop.customer_id,
        depart=show(visit.depart),
        arrive=show(visit.arrive),
        start=show(visit.start),
        finish=show(visit.finish),
        load=hold.after(visit.stop, depot),
        late=visit.late,
        on_time=shown_chance(visit.on_time),
        eta=[*map(show, visit.eta)],
        support=None if visit.support is None else round(visit.support, 3),
    )
    if visit.slot:
        entry["slot"] = [*map(show, visit.slot)]
    if visit.stop.kind == "depot":
        entry["takes"] = [customer.id for customer in visit.stop.takes]
    if depot is not None:
        entry["depot"] = depot
    return entry


def shown_chance(chance: float) -> float:
    """To a thousandth."""
    return round(chance, 3)


def shown_amount(cost: float) -> float:
    """Without the noise of adding floats."""
    return tidy(shown(cost))


def _cost(cost: Cost) -> wire.PlanCost:
    return wire.PlanCost(
        total=shown_amount(cost.total),
        distance=shown_amount(cost.distance),
        vehicles=shown_amount(cost.vehicles),
        hours=shown_amount(cost.hours),
        overtime=shown_amount(cost.overtime),
        lateness=shown_amount(cost.lateness),
        waiting=shown_amount(cost.waiting),
    )


def shown_changes(changes: Iterable[Change]) -> list[wire.Change]:
    """With the names that they have on the wire."""
    return [{"customer": c.customer, "from": c.before, "to": c.after} for c in changes]


def shown_warnings(notices: Iterable[Notice]) -> list[wire.PlanWarning]:
    """Each with the ids that it concerns."""
    warnings = []
    for notice in notices:
        warnings.append(wire.PlanWarning(code=notice.code, message=notice.message))
        if notice.vehicle is not None:
            warnings[-1]["vehicle"] = notice.vehicle
        if notice.customer is not None:
            warnings[-1]["customer"] = notice.customer
    return warnings
