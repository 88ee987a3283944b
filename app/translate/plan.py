"""From the solver's answers to responses, in the request's own units."""

import math
from collections.abc import Iterable, Mapping

from hedgeroute.app.schemas import request as asked
from hedgeroute.app.schemas import response as wire
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.hold import Hold
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.cost import Cost, added_up, route_cost, shown
from hedgeroute.solver.model.plan import Notice, Plan, Route, Visit
from hedgeroute.solver.model.stops import stops_at_customers
from hedgeroute.solver.quote import Quote


def to_response(
    request: asked.PlanRequest, units: Units, plan: Plan, seconds: float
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
        warnings=_warnings(plan.notices),
        diagnostics=wire.Diagnostics(
            policy=plan.policy,
            decided_by=plan.decided_by,
            engine=options.engine,
            scenarios=plan.scenarios,
            solves=plan.solves,
            seconds=round(seconds, 3),
            timed_out=plan.timed_out,
        ),
    )


def _route(
    route: Route,
    cost: Cost,
    vehicle: asked.Vehicle,
    customers: Mapping[str, asked.Customer],
    units: Units,
) -> wire.Route:
    show, hold, move, home = (
        units.clock.show,
        Hold(vehicle, route.vehicle.on_board, customers),
        route.reposition,
        route.home,
    )
    locked = [_visit(visit, hold.after(visit.stop), units) for visit in route.locked]
    next_state = _next_state(route, vehicle, hold.load, units)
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
        tentative=[_visit(visit, hold.after(visit.stop), units) for visit in route.tentative],
        home=wire.Home(
            depart=show(home.depart),
            arrive=show(home.arrive),
            locked=home.locked,
            late=route.overtime,
            on_time=_chance(home.on_time),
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
        locked_distance=route.locked_metres,
        cost=_cost(cost),
        next_state=next_state,
    )


def _next_state(
    route: Route, vehicle: asked.Vehicle, load: wire.Amount, units: Units
) -> wire.NextState:
    """A count is kept for a vehicle that has its limit, or whose state has begun to count."""
    state, before, after = vehicle.state or asked.VehicleState(), route.vehicle, route.next_state
    next_state = wire.NextState(
        status=after.status,
        location=units.locations.show(after.place),
        available_at=units.clock.show(after.available_at),
        load=load,
        on_board=list(after.on_board),
        planned=list(after.planned),
    )
    if vehicle.breaks or state.breaks_taken:
        taken = [rest.taken.id for rest in route.rests if rest.locked]
        next_state["breaks_taken"] = [*state.breaks_taken, *taken]
    if after.status != "done" and after.away != (after.status == "out"):
        next_state["served_since_depot"] = after.away
    if vehicle.reloads or state.reloads_made:
        next_state["reloads_made"] = state.reloads_made + before.reloads_left - after.reloads_left
    if vehicle.max_stops is not None or state.stops_made:
        served = stops_at_customers(visit.stop for visit in route.locked)
        next_state["stops_made"] = state.stops_made + served
    if vehicle.max_distance is not None or state.distance_driven:
        next_state["distance_driven"] = tidy(state.distance_driven + route.locked_metres)
    if after.started_at is not None:
        next_state["started_at"] = units.clock.show(after.started_at)
    return next_state


def _visit(visit: Visit, load: wire.Amount, units: Units) -> wire.Visit:
    show = units.clock.show
    entry = wire.Visit(
        kind=visit.stop.kind,
        customer=visit.stop.customer_id,
        depart=show(visit.depart),
        arrive=show(visit.arrive),
        start=show(visit.start),
        finish=show(visit.finish),
        load=load,
        late=visit.late,
        on_time=_chance(visit.on_time),
        support=None if visit.support is None else round(visit.support, 3),
    )
    if visit.stop.kind == "depot":
        entry["takes"] = [customer.id for customer in visit.stop.takes]
    return entry


def _chance(chance: float) -> float:
    return round(chance, 3)


def _amount(cost: float) -> float:
    return tidy(shown(cost))


def _cost(cost: Cost) -> wire.PlanCost:
    return wire.PlanCost(
        total=_amount(cost.total),
        distance=_amount(cost.distance),
        vehicles=_amount(cost.vehicles),
        hours=_amount(cost.hours),
        overtime=_amount(cost.overtime),
        lateness=_amount(cost.lateness),
        waiting=_amount(cost.waiting),
    )


def _warnings(notices: Iterable[Notice]) -> list[wire.PlanWarning]:
    warnings = []
    for notice in notices:
        warnings.append(wire.PlanWarning(code=notice.code, message=notice.message))
        if notice.vehicle is not None:
            warnings[-1]["vehicle"] = notice.vehicle
        if notice.customer is not None:
            warnings[-1]["customer"] = notice.customer
    return warnings


def to_quote_response(
    request: asked.QuoteRequest, units: Units, quote: Quote
) -> wire.QuoteResponse:
    """The quote as `/v1/quote` answers it."""
    show, offer, refused = units.clock.show, quote.offer, quote.refused
    visits = offer.visits if offer else ()
    best, slots = quote.slots[quote.best_slot], _slots(request, units, quote)
    response = wire.QuoteResponse(
        customer=request.customer.id,
        feasible=offer is not None,
        recommended=best.recommended,
        window=slots[quote.best_slot]["window"] if slots and offer else None,
        vehicle=offer.vehicle if offer else None,
        arrive=show(visits[0].arrive) if offer else None,
        start=show(visits[0].start) if offer else None,
        late=max(visit.late for visit in visits) if offer else None,
        on_time=_chance(min(visit.on_time for visit in visits)) if offer else None,
        extra_distance=offer.extra_metres if offer else None,
        extra_cost=_amount(offer.extra_cost) if offer else None,
        expected_cost=best.expected_cost and _amount(best.expected_cost),
        deciding_cost=best.deciding_cost and _amount(best.deciding_cost),
        futures=quote.future_count,
        slots=slots,
        planned=offer.planned if offer else None,
        reason=refused.reason if refused else None,
        detail=refused.detail if refused else None,
        nearest_window=[*map(show, quote.nearest_window)] if quote.nearest_window else None,
        warnings=_warnings(quote.notices),
    )
    if visits[1:]:
        response["dropoff_start"] = show(visits[1].start)
    return response


def _slots(request: asked.QuoteRequest, units: Units, quote: Quote) -> list[wire.Slot] | None:
    if request.slots is None:
        return None
    clock = units.clock
    return [
        wire.Slot(
            window=[*map(clock.show, clock.span(span, FieldPath()))],
            feasible=slot.feasible,
            expected_cost=slot.expected_cost and _amount(slot.expected_cost),
            deciding_cost=slot.deciding_cost and _amount(slot.deciding_cost),
            recommended=slot.recommended,
            reason=slot.refused.reason if slot.refused else None,
            detail=slot.refused.detail if slot.refused else None,
        )
        for span, slot in zip(request.slots, quote.slots, strict=False)
    ]
