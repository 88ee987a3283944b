"""From the solver's answers to responses, in the request's own units."""

import math
from collections.abc import Iterable, Mapping

from hedgeroute.app.schemas import request as asked
from hedgeroute.app.schemas import response as wire
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.loads import running_loads
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.cost import Cost, added_up, route_cost
from hedgeroute.solver.model.plan import Notice, Plan, Route, Visit
from hedgeroute.solver.quote import Quote

_COST_DIGITS = 12  # significant ones: all but the noise of adding floats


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
    show, state = units.clock.show, vehicle.state or asked.VehicleState()
    stops, locked = route.visits, len(route.locked)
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


def _visit(visit: Visit, load: wire.Amount, units: Units) -> wire.Visit:
    show = units.clock.show
    return wire.Visit(
        customer=visit.customer.id,
        depart=show(visit.depart),
        arrive=show(visit.arrive),
        start=show(visit.start),
        finish=show(visit.finish),
        load=load,
        late=visit.late,
        on_time=_chance(visit.on_time),
        support=None if visit.support is None else round(visit.support, 3),
    )


def _chance(chance: float) -> float:
    return round(chance, 3)


def _amount(cost: float) -> float:
    return tidy(float(f"{cost:.{_COST_DIGITS}g}"))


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


def to_quote_response(customer: str, units: Units, quote: Quote) -> wire.QuoteResponse:
    """The quote as `/v1/quote` answers it."""
    show, offer, refused = units.clock.show, quote.offer, quote.refused
    return wire.QuoteResponse(
        customer=customer,
        feasible=offer is not None,
        vehicle=offer.vehicle if offer else None,
        arrive=show(offer.visit.arrive) if offer else None,
        start=show(offer.visit.start) if offer else None,
        late=offer.visit.late if offer else None,
        on_time=_chance(offer.visit.on_time) if offer else None,
        extra_distance=offer.extra_metres if offer else None,
        extra_cost=_amount(offer.extra_cost) if offer else None,
        planned=offer.planned if offer else None,
        reason=refused.reason if refused else None,
        detail=refused.detail if refused else None,
        nearest_window=[*map(show, quote.nearest_window)] if quote.nearest_window else None,
        warnings=_warnings(quote.notices),
    )
