"""The unit that a place's columns are in."""

from collections.abc import Mapping
from dataclasses import replace

from hedgeroute.app.mentions import Phrase, Setting, Text
from hedgeroute.app.orders.tables.columns.column import Candidate, Column
from hedgeroute.app.orders.tables.columns.headers import LENGTH_UNITS, METRES
from hedgeroute.app.orders.tables.columns.place import COARSE, FINE, ONE_REGION, Clue, Place
from hedgeroute.app.orders.tables.row_warnings import INHABITED
from hedgeroute.app.schemas.upload import TableOptions

_UNIT_NAMES = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}
_SET_UNIT = Phrase("set ", Setting("place_unit"), ".")


def as_columns(place: Place, options: TableOptions) -> tuple[dict[str, Column], list[Text]]:
    """The place's two fields with their unit, and notes on what had to be guessed."""
    east, north, notes = place.east, place.north, [place.note] if place.note else []
    if not place.planar:
        unit, factor = _degree_unit(east, north)
        return _in_unit({"lat": north, "lon": east}, unit, factor), notes
    stated = [options.place_unit or each.header.unit(LENGTH_UNITS) for each in (east, north)]
    units = [stated[0] or stated[1], stated[1] or stated[0]]
    both = f"Columns {east.column.title} and {north.column.title}"
    if "degrees" in units or (not any(units) and _hold_degrees(east, north)):
        if north.size > 90 or north.middle < INHABITED[0] <= east.middle:
            east, north = north, east
        if not any(units):
            notes.append(Phrase(f"{both} look like degrees. If they are not, ", _SET_UNIT))
        return _in_unit({"lat": north, "lon": east}, "degrees", 1), notes
    if not any(units) and (place.told_by != Clue.NAMES or north.header.says("state plane")):
        notes.append(Phrase(f"{both} name no unit, and were read as metres. If not, ", _SET_UNIT))
    columns: dict[str, Column] = {}
    for (axis, each), name in zip({"x": east, "y": north}.items(), units, strict=True):
        columns |= _in_unit({axis: each}, _UNIT_NAMES[name or "m"], METRES[name or "m"])
    return columns, notes


def _in_unit(fields: Mapping[str, Candidate], unit: str, factor: float) -> dict[str, Column]:
    return {name: replace(half.column, unit=unit, factor=factor) for name, half in fields.items()}


def _degree_unit(east: Candidate, north: Candidate) -> tuple[str, float]:
    """Some systems store degrees as whole numbers."""
    largest = max(east.size / 180, north.size / 90)
    if max(east.size, north.size) >= 1e7 and not north.fits(COARSE.search):
        return ("millionths of a degree", 1e-6) if largest <= 1e6 else ("degrees times 10⁷", 1e-7)
    return "degrees", 1


def _hold_degrees(east: Candidate, north: Candidate) -> bool:
    """As metres, they would all be in one yard."""
    sizes, both = sorted((east.size, north.size)), (east, north)
    if not all(len(half.values) for half in both) or sizes[0] > 90 or sizes[1] > 180:
        return False
    is_close = max(east.width, north.width) < ONE_REGION and any(
        half.fits(COARSE.search) for half in both
    )
    return is_close or all(half.fits(FINE.search) for half in both)
