"""Where among a vehicle's legs its driver's breaks lie."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from hedgeroute.app.day.duty import may_rest_mid_drive, measure_of
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.state import Leg, Rest, Vehicle
from hedgeroute.app.schemas.response import PlannedBreak


def has_flexible_breaks(vehicle: Vehicle) -> bool:
    """Any recurs, or may be taken in mid-drive."""
    return any(measure_of(p) or may_rest_mid_drive(p) for p in vehicle.fields.get("breaks", ()))


def planned_rests(
    vehicle: Vehicle, breaks: Iterable[PlannedBreak], legs: Sequence[Leg]
) -> Iterator[Rest]:
    """A plan's breaks, among the legs that the vehicle gets from the same plan."""
    pauses = {pause["id"]: pause for pause in vehicle.fields.get("breaks", ())}
    is_flexible, following = has_flexible_breaks(vehicle), vehicle.legs_made + len(legs)
    for entry in breaks:
        rest = Rest(entry["id"], seconds(entry["start"]), seconds(entry["finish"]))
        if is_flexible:
            rest = rest._replace(after=measure_of(pauses.get(rest.id, {})), leg=following)
            rest = next(filter(None, (_on_leg(rest, leg) for leg in legs)), rest)
        yield rest


def _on_leg(rest: Rest, leg: Leg) -> Rest | None:
    if rest.finish <= leg.depart:
        return rest._replace(leg=leg.number)
    if leg.depart < rest.start < leg.arrive:
        return rest._replace(leg=leg.number, part="during", depart=leg.depart)
    return rest._replace(leg=leg.number, part="there") if rest.finish <= leg.start else None


def with_pauses(legs: Iterable[Leg], breaks: Sequence[PlannedBreak]) -> list[Leg]:
    """Each with the times of its plan's breaks in the middle of its drive."""
    spans = [(seconds(entry["start"]), seconds(entry["finish"])) for entry in breaks]
    return [
        replace(leg, pauses=pauses)
        if (pauses := tuple(span for span in spans if leg.depart < span[0] < leg.arrive))
        else leg
        for leg in legs
    ]


def rests_by_leg(vehicle: Vehicle) -> dict[int | None, list[Rest]]:
    """By its number. One whose leg is gone goes to the next, or under None after them all."""
    placed: dict[int | None, list[Rest]] = {}
    for rest in sorted(vehicle.rests, key=attrgetter("start")):
        if rest.leg is not None:
            later = (leg.number for leg in vehicle.legs if leg.number >= rest.leg)
            placed.setdefault(min(later, default=None), []).append(rest)
    return placed
