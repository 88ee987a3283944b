"""Which columns hold a shipment's drop-off place."""

from collections.abc import Mapping, Sequence

from hedgeroute.app.errors import refusal
from hedgeroute.app.orders.tables.columns.column import Candidate, Column
from hedgeroute.app.orders.tables.columns.headers import AXES, DROPOFF
from hedgeroute.app.orders.tables.columns.place import DROPOFF_WORDS, find_place
from hedgeroute.app.orders.tables.columns.place_units import as_columns
from hedgeroute.app.schemas.upload import TableOptions


def find_dropoff(
    free: Sequence[Candidate],
    mapped: Mapping[str, Candidate],
    pickup: Mapping[str, Column],
    options: TableOptions,
) -> tuple[dict[str, Column], list[str]]:
    """Its two fields, and notes. Only a column that is mapped, or headed `dropoff`, turns pickups
    into shipments. One that merely looks like a destination is pointed out.
    """
    chosen = {axis: mapped[DROPOFF + axis] for axis in AXES if DROPOFF + axis in mapped}
    headed = [own for own in free if own.header.name.startswith("dropoff")]
    hinted = [own for own in free if own.header.says(DROPOFF_WORDS)]
    places = find_place(free if chosen else headed, chosen, {}, options)
    for place in places:
        columns, notes = as_columns(place, _in_the_unit_of(pickup, options))
        if columns.keys() <= pickup.keys():
            return {DROPOFF + axis: column for axis, column in columns.items()}, notes
    axes = [axis for axis in AXES if axis in pickup]
    if chosen:
        axis, own = next(iter(chosen.items()))
        message = (
            f"Column {own.column.title} is to be {DROPOFF}{axis}, but a drop-off needs both "
            f"{DROPOFF}{axes[0]} and {DROPOFF}{axes[1]}, as numbers of the same kind as the place."
        )
        raise refusal("missing_column", message, DROPOFF + axis)
    look_alike = next((own.north for own in find_place(hinted, {}, {}, options)), None)
    look_alike = look_alike or next(
        (own for own in headed if own.shape == "number" and own.header.says("lat|lon|lng")), None
    )
    if look_alike is None:
        return {}, []
    return {}, [
        f"Column {look_alike.column.title} looks like a drop-off, but is not used, so no order is "
        f"a shipment. To use it, set --column {DROPOFF}{axes[0]}=HEADER and "
        f"--column {DROPOFF}{axes[1]}=HEADER."
    ]


def _in_the_unit_of(pickup: Mapping[str, Column], options: TableOptions) -> TableOptions:
    """Small x and y beside a place in metres are metres too, and not degrees."""
    is_metres = "x" in pickup and pickup["x"].factor == 1
    return options.model_copy(update={"place_unit": "m"}) if is_metres else options
