"""Can one more customer be promised, in which slot, and does it pay?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hedgeroute.solver.model import Customer, Notice, Options, Problem, Unserved, Window
from hedgeroute.solver.model.cost import shown
from hedgeroute.solver.plans.notices import late_notice, warnings_about
from hedgeroute.solver.plans.pins import with_legal_pins
from hedgeroute.solver.plans.readiness import with_unloading_settled, without_missed_breaks
from hedgeroute.solver.plans.reasons import explain
from hedgeroute.solver.policies import SAMPLING
from hedgeroute.solver.runtime import Deadline
from .joining import Joining, Offer, in_windows
from .nearest_window import nearest_window
from .places import holding_places
from .weighing import Choice, weighed


@dataclass(frozen=True)
class SlotQuote:
    """One of the windows that the caller could choose."""

    feasible: bool
    expected_cost: float | None = None
    recommended: bool = False
    deciding_cost: float | None = None  # what the caller's value is held against
    refused: Unserved | None = None


@dataclass(frozen=True)
class Quote:
    """Either an offer, or why not and the nearest window that would work."""

    offer: Offer | None = None
    refused: Unserved | None = None
    nearest_window: Window | None = None
    notices: tuple[Notice, ...] = ()
    slots: tuple[SlotQuote, ...] = ()  # as asked, or one for the caller's own windows
    best_slot: int = 0  # the one that the offer is for
    future_count: int = 0


def quote(
    problem: Problem,
    options: Options,
    deadline: Deadline,
    slots: Sequence[Window] = (),
    has_forecast: bool = False,
) -> Quote:
    """Quote the problem's last customer. If there are slots, its windows must be those, merged.

    The day may have a forecast that the problem leaves out, as a plain quote has no use for it.
    """
    problem, notices = without_missed_breaks(problem.with_lists_noted())
    caller, others = problem.customers[-1], replace(problem, customers=problem.customers[:-1])
    pinned, broken_pins = with_legal_pins(with_unloading_settled(others))
    held, left_out = holding_places(pinned, options, deadline, problem.earlier.get(caller.id, ()))
    notices += broken_pins
    notices += warnings_about(others, (), explain(others, [c for c in left_out if c.promised]))
    choices: Sequence[Choice] = slots or [None]
    joining = Joining(held.unbalanced, _in_one_span(caller) if slots else caller)
    looks_ahead = problem.forecast is not None and bool(slots or caller.value is not None)
    found = weighed(joining, choices, options, looks_ahead, deadline)
    missed = _why_not(problem, [slot for slot in slots if slot not in found.costs])
    verdicts = tuple(
        _verdict(caller, found.costs[choice], looks_ahead)
        if choice in found.costs
        else SlotQuote(False, refused=missed.get(choice))
        for choice in choices
    )
    if found.plans:
        best = min(found.costs, key=found.costs.__getitem__)
        chosen, plan = joining, found.plans[best]
        if best or held.balance.weight:
            chosen = Joining(held, in_windows(caller, (best,)) if best else caller)
        if held.balance.weight:
            plan = chosen.fitted(None, options.seed, deadline) or plan
        offer = chosen.offer(plan, has_forecast and options.policy in SAMPLING)
        notices += [late_notice(offer.vehicle, visit) for visit in offer.visits if visit.late]
        result = Quote(offer, best_slot=choices.index(best), future_count=found.future_count)
    else:
        result = _refusal(problem, held, bool(slots), deadline)
    notices += [_out_of_time(result.future_count)] * deadline.was_hit
    return replace(result, slots=verdicts, notices=tuple(notices))


def _in_one_span(caller: Customer) -> Customer:
    """Several windows would slow every search, and each slot replaces them anyway."""
    windows = caller.site.windows
    return in_windows(caller, windows and ((windows[0][0], windows[-1][1]),))


def _refusal(problem: Problem, held: Problem, has_slots: bool, deadline: Deadline) -> Quote:
    *others, caller = problem.customers
    listed = {name for vehicle in held.vehicles for name in vehicle.commitment.planned}
    unplaced = [c for c in others if c.id in caller.after and c.id not in listed]
    refused = explain(problem, [*unplaced, caller], may_be_late=not has_slots)[-1]
    may_move = refused.reason in ("time_window", "fleet_full")
    window = nearest_window(held, refused.customer, deadline) if may_move else None
    return Quote(None, refused, window)


def _why_not(problem: Problem, slots: Sequence[Window]) -> dict[Choice, Unserved]:
    """In one inquiry, with a caller for each slot. A slot is never offered late."""
    callers = [in_windows(problem.customers[-1], (slot,)) for slot in slots]
    return dict(zip(slots, explain(problem, callers, may_be_late=False), strict=True))


def _verdict(caller: Customer, cost: float, looks_ahead: bool) -> SlotQuote:
    cost = shown(cost)
    pays = caller.value is None or cost <= caller.value
    return SlotQuote(True, cost if looks_ahead else None, pays, cost)


def _out_of_time(future_count: int) -> Notice:
    basis = f"{future_count} futures" if future_count else "the known customers alone"
    return Notice("timed_out", f"Time ran out, so the answer rests on less search, and on {basis}.")
