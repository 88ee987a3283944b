"""What a table's other places are: a shipment's drop-off, or something to point out."""

from collections.abc import Mapping, Sequence

import numpy as np

from hedgeroute.app.errors import refusal
from hedgeroute.app.mentions import ChooseColumns, ColumnName, Phrase, Text
from hedgeroute.app.orders.tables.columns.column import Candidate, Column
from hedgeroute.app.orders.tables.columns.headers import AXES, DROPOFF
from hedgeroute.app.orders.tables.columns.place import ONE_REGION, Clue, Place, find_place
from hedgeroute.app.orders.tables.columns.place_units import as_columns
from hedgeroute.app.schemas.upload import TableOptions


def find_dropoff(
    free: Sequence[Candidate],
    mapped: Mapping[str, Candidate],
    first: Place,
    pickup: Mapping[str, Column],
    options: TableOptions,
) -> tuple[dict[str, Column], list[Text]]:
    """Its two fields, and notes. It is mapped, or headed `dropoff`, or the headers of both places
    say that goods go from the first to it.
    """
    chosen = {axis: mapped[DROPOFF + axis] for axis in AXES if DROPOFF + axis in mapped}
    headed = [candidate for candidate in free if candidate.header.name.startswith("dropoff")]
    places = find_place(free if chosen else headed, chosen, {}, options)
    if not chosen:
        others = find_place(free, {}, {}, options)
        onward = [
            place for place in others if first.sends_to(place) and place.told_by != Clue.VALUES
        ]
        places += [place for place in onward if len(place.north.values)]
    for place in places:
        columns, notes = as_columns(place, _in_the_unit_of(pickup, options))
        if columns.keys() <= pickup.keys():
            return {DROPOFF + axis: column for axis, column in columns.items()}, notes
    if chosen:
        north, east = (ColumnName(DROPOFF + axis) for axis in AXES if axis in pickup)
        axis, candidate = next(iter(chosen.items()))
        message = Phrase(
            Phrase(f"Column {candidate.column.title} is to be ", ColumnName(DROPOFF + axis)),
            Phrase(", but a drop-off needs both ", north, " and ", east),
            ", as numbers of the same kind as the place.",
        )
        raise refusal("missing_column", message, DROPOFF + axis)
    return {}, []


def unused_places(
    free: Sequence[Candidate], first: Place, taken: Mapping[str, Column], options: TableOptions
) -> list[Text]:
    """A note that names every other place, since any of them may be the one that matters."""
    places = [place for place in find_place(free, {}, {}, options) if _is_another(place, first)]
    halves = [half for place in places for half in (place.north, place.east)]
    halves += [
        candidate
        for candidate in free
        if candidate.header.name.startswith("dropoff")
        and candidate.header.says("lat|lon|lng")
        and candidate.filled
    ]
    if not (titles := list(dict.fromkeys(half.column.title for half in halves))):
        return []
    north, east = (axis for axis in AXES if axis in taken)
    advice = Phrase("For the order's own place, ", ChooseColumns((north, east)))
    if DROPOFF + north not in taken:
        choose = ChooseColumns((DROPOFF + north, DROPOFF + east))
        advice = Phrase("So no order is a shipment. For a drop-off, ", choose)
    return [Phrase(f"Another place is not used: {', '.join(titles)}. ", advice, ".")]


def _is_another(place: Place, first: Place) -> bool:
    """It is not the first once more, nor two columns of prices that pass for degrees."""
    pairs = list(zip((place.north, place.east), (first.north, first.east), strict=True))
    if not all(len(half.values) for half, _ in pairs):
        return False
    if all(np.array_equal(half.values.round(4), other.values.round(4)) for half, other in pairs):
        return False
    is_near = all(abs(half.middle - other.middle) < ONE_REGION for half, other in pairs)
    return is_near or place.told_by != Clue.VALUES


def _in_the_unit_of(pickup: Mapping[str, Column], options: TableOptions) -> TableOptions:
    """Small x and y beside a place in metres are metres too, and not degrees."""
    is_metres = "x" in pickup and pickup["x"].factor == 1
    return options.model_copy(update={"place_unit": "m"}) if is_metres else options
