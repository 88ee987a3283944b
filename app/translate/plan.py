"""From the solver's answers to responses, in the request's own units."""

from collections.abc import Iterable, Mapping

from hedgeroute.app.schemas import request as asked
from hedgeroute.app.schemas import response as wire
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.loads import running_loads
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.plan import Notice, Plan, Route, Visit
from hedgeroute.solver.quote import Quote


def to_response(
    request: asked.PlanRequest, units: Units, plan: Plan, seconds: float
) -> wire.PlanResponse:
    """The plan as `/v1/plan` answers it."""
    clock, options = units.clock, request.options
    now = clock.exact(request.now, FieldPath())
    customers = {customer.id: customer for customer in request.customers}
    return wire.PlanResponse(
        interval=wire.Interval(start=clock.show(now), end=clock.show(now + request.interval)),
        routes=[
            _route(route, vehicle, customers, units)
            for route, vehicle in zip(plan.routes, request.vehicles, strict=True)
        ],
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
    route: Route, vehicle: asked.Vehicle, customers: Mapping[str, asked.Customer], units: Units
) -> wire.Route:
    show, state = units.clock.show, vehicle.state or asked.VehicleState()
    stops, locked = route.locked + route.tentative, len(route.locked)
    demands = (customers[visit.customer.id].demand for visit in stops)
    loads = running_loads(vehicle.capacity, state.load, demands)
    visits = [_visit(visit, load, units) for visit, load in zip(stops, loads[1:], strict=True)]
    after, move, home = route.next_state, route.reposition, route.home
    next_state = wire.NextState(
        status=after.status,
        location=units.locations.show(after.place),
        available_at=show(after.available_at),
        load=loads[locked],
        planned=list(after.planned),
    )
    if vehicle.breaks or state.breaks_taken:
        taken = [rest.taken.id for rest in route.rests if rest.locked]
        next_state["breaks_taken"] = [*state.breaks_taken, *taken]
    return wire.Route(
        vehicle=vehicle.id,
        locked=visits[:locked],
        reposition=wire.Reposition(
            location=units.locations.show(move.place),
            depart=show(move.depart),
            arrive=show(move.arrive),
        )
        if move
        else None,
        tentative=visits[locked:],
        home=wire.Home(depart=show(home.depart), arrive=show(home.arrive), locked=home.locked)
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
        next_state=next_state,
    )


def _visit(visit: Visit, load: wire.Amount, units: Units) -> wire.Visit:
    show = units.clock.show
    return wire.Visit(
        customer=visit.customer.id,
        depart=show(visit.depart),
        arrive=show(visit.arrive),
        start=show(visit.start),
        finish=show(visit.finish),
        load=load,
        support=None if visit.support is None else round(visit.support, 3),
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


def to_quote_response(customer: str, units: Units, quote: Quote) -> wire.QuoteResponse:
    """The quote as `/v1/quote` answers it."""
    show, offer, refused = units.clock.show, quote.offer, quote.refused
    return wire.QuoteResponse(
        customer=customer,
        feasible=offer is not None,
        vehicle=offer.vehicle if offer else None,
        arrive=show(offer.visit.arrive) if offer else None,
        start=show(offer.visit.start) if offer else None,
        extra_distance=offer.extra_metres if offer else None,
        extra_cost=offer.extra_cost if offer else None,
        planned=offer.planned if offer else None,
        reason=refused.reason if refused else None,
        detail=refused.detail if refused else None,
        nearest_window=[*map(show, quote.nearest_window)] if quote.nearest_window else None,
        warnings=_warnings(quote.notices),
    )
