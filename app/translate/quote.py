"""From a quote request to the solver's problem and slots."""

from dataclasses import replace

from hedgeroute.app.schemas.request import QuoteRequest
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.problem import listed, to_problem
from hedgeroute.app.translate.units import Units
from hedgeroute.app.translate.windows import merged
from hedgeroute.solver.model.problem import Problem, Window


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
        caller = replace(caller, windows=merged(slots), max_late=0)
    return replace(problem, customers=(*problem.customers[:-1], caller)), units, slots
