"""From a quote request to the solver's problem and slots, and from its answer back."""

from dataclasses import replace

from hedgeroute.app.schemas import quote_response as wire
from hedgeroute.app.schemas.request import QuoteRequest
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.plan import shown_amount, shown_chance, shown_changes, shown_warnings
from hedgeroute.app.translate.problem import listed, to_problem
from hedgeroute.app.translate.units import Units
from hedgeroute.app.translate.windows import merged
from hedgeroute.solver.model.orders import Window
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.quote import Quote
from hedgeroute.solver.quote.joining import in_windows


def to_quote_problem(request: QuoteRequest) -> tuple[Problem, Units, list[Window]]:
    """The caller is its last customer. A quote that will not look ahead skips the forecast."""
    customers = [*listed(request.customers), (FieldPath(("customer",)), request.customer)]
    looks_ahead = request.customer.value is not None or bool(request.slots)
    problem, units = to_problem(request, request.now, customers, reads_forecast=looks_ahead)
    spans = enumerate(request.slots or ())
    slots = [units.clock.window(span, FieldPath(("slots", index))) for index, span in spans]
    caller = replace(problem.customers[-1], promised=False)
    if slots and caller.dropoff and caller.id in problem.carriers:
        rule = f"but the shipment {caller.id!r} is on board, so there is no collection to time"
        raise FieldPath(("slots",)).wrong("conflict", request.slots, rule)
    if slots:  # a slot that would be missed is no offer
        caller = in_windows(replace(caller, max_late=0), merged(slots))
    return replace(problem, customers=(*problem.customers[:-1], caller)), units, slots


def to_quote_response(request: QuoteRequest, units: Units, quote: Quote) -> wire.QuoteResponse:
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
        on_time=shown_chance(min(visit.on_time for visit in visits)) if offer else None,
        eta=[*map(show, visits[0].eta)] if offer else None,
        changes=shown_changes(offer.changes if offer else ()),
        extra_distance=offer.extra_metres if offer else None,
        extra_cost=shown_amount(offer.extra_cost) if offer else None,
        expected_cost=best.expected_cost and shown_amount(best.expected_cost),
        deciding_cost=best.deciding_cost and shown_amount(best.deciding_cost),
        futures=quote.future_count,
        slots=slots,
        planned={name: [*map(units.depots.show, stops)] for name, stops in offer.planned.items()}
        if offer
        else None,
        reason=refused.reason if refused else None,
        detail=refused.detail if refused else None,
        nearest_window=[*map(show, quote.nearest_window)] if quote.nearest_window else None,
        warnings=shown_warnings(quote.notices),
    )
    if visits and visits[0].slot:
        response["slot"] = [*map(show, visits[0].slot)]
    for dropoff in visits[1:]:
        response["dropoff_start"] = show(dropoff.start)
        response["dropoff_eta"] = [*map(show, dropoff.eta)]
        if dropoff.slot:
            response["dropoff_slot"] = [*map(show, dropoff.slot)]
    return response


def _slots(request: QuoteRequest, units: Units, quote: Quote) -> list[wire.Slot] | None:
    if request.slots is None:
        return None
    clock = units.clock
    return [
        wire.Slot(
            window=[*map(clock.show, clock.span(span, FieldPath()))],
            feasible=slot.feasible,
            expected_cost=slot.expected_cost and shown_amount(slot.expected_cost),
            deciding_cost=slot.deciding_cost and shown_amount(slot.deciding_cost),
            recommended=slot.recommended,
            reason=slot.refused.reason if slot.refused else None,
            detail=slot.refused.detail if slot.refused else None,
        )
        for span, slot in zip(request.slots, quote.slots, strict=False)
    ]
