"""Where a stop that is reported as over belongs among its vehicle's legs."""

from collections.abc import Sequence

from hedgeroute.app.day.rerouting import reroute
from hedgeroute.app.day.state import Day, Leg, Vehicle
from hedgeroute.app.day.timeline import timeline


def open_ranks(legs: Sequence[Leg], at: float) -> tuple[int, int]:
    """The slice of legs between the last one finished before that time, and the next finished."""
    finishes = {r: leg.finished_at for r, leg in enumerate(legs) if leg.finished_at is not None}
    first = max((rank + 1 for rank, finish in finishes.items() if finish < at), default=0)
    return first, min((r for r, finish in finishes.items() if finish > at), default=len(legs))


def place_finished(day: Day, vehicle: Vehicle, done: Leg) -> None:
    """Finished legs stand in the order of time, and an order's loading before its visit."""
    at = done.finished_at or 0.0
    others = [leg for leg in vehicle.legs if leg.number != done.number]
    first, last = open_ranks(others, at)
    last = min(last, len(others) - (vehicle.broke_at is not None))  # it ends where it broke down
    ranks = (rank for rank, leg in enumerate(vehicle.legs) if leg.number == done.number)
    rank = next(ranks, -1)
    passed = set[int]()
    if rank != first:
        is_in_turn = first <= rank <= last
        between = others[first : rank if is_in_turn else last]
        passed = _passed(day, vehicle, between, done, is_in_turn)
    before = others[:first] + [leg for leg in others[first:last] if leg.number in passed]
    before = [leg for leg in before if leg.finished_at is not None or not _must_follow(leg, done)]
    numbers = {leg.number for leg in before}
    reroute(day, vehicle.id, [*before, done, *(leg for leg in others if leg.number not in numbers)])


def _must_follow(leg: Leg, other: Leg) -> bool:
    return leg.kind == "visit" and other.loads(leg.customer or "")


def _passed(
    day: Day, vehicle: Vehicle, between: Sequence[Leg], done: Leg, is_in_turn: bool
) -> set[int]:
    """The numbers of those unreported legs that are taken to be over. A customer's stop is, if
    there was time for it. Otherwise the driver has left it for later.
    """
    line = {timed.leg.number: timed for timed in timeline(day, vehicle).legs}
    return {
        leg.number
        for leg in between
        if line[leg.number].has_arrived
        or line[leg.number].finish <= (done.finished_at or 0.0)
        or (is_in_turn and not leg.customer)
        or _must_follow(done, leg)
    }
