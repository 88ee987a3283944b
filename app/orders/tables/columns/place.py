"""Which columns hold the place."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from itertools import pairwise, product

from hedgeroute.app.mentions import ColumnSetting, Phrase, Setting, Text
from hedgeroute.app.orders.tables import points
from hedgeroute.app.orders.tables.columns.column import Candidate
from hedgeroute.app.orders.tables.columns.headers import DEPOT_WORDS, LENGTH_UNITS
from hedgeroute.app.orders.tables.row_warnings import INHABITED
from hedgeroute.app.schemas.upload import TableOptions

_AXES = {
    "lat": r"latitud\w*|\b(?!flat)\w{0,8}?lat\b|breite\w*|широта|纬度|緯度",
    "lon": r"longitud\w*|\b\w{0,8}?(lon|lng|long)\b|lange\w*|lengte\w*|долгота|经度|経度",
    "x": r"\b(x|easting|xcoord\w*)\b",
    "y": r"\b(y|northing|ycoord\w*)\b",
}
_WHOLE_DEGREES = 10_000  # above this, a whole number may be millionths of a degree
_STEM = r"latitude?|longitude?|lat|long|lon|lng|easting|northing|\b[xy]|\s"
FINE = re.compile(r"[.,]\d{3}|°")
_FINEST = re.compile(r"[.,]\d{4}|°")
_EASTERLY = re.compile(r"^[EW]|[EW]$")  # and not the E of an exponent
COARSE = re.compile(r"[.,]\d")
ONE_REGION, _ONE_CONTINENT = 5, 60  # degrees


class Role(IntEnum):
    """Whose place a header says that it is. Goods go from an earlier one to a later one."""

    ORIGIN = 0
    UNKNOWN = 1
    CUSTOMER = 2  # a diner receives, and a passenger sets off
    DESTINATION = 3
    FLEET = 4


_ROLES = {  # the first that fits counts
    Role.FLEET: r"driver|courier|rider|vehicle|depot|warehouse|\bhub\b",
    Role.ORIGIN: r"pick|origin|start|source|sender|store|shop|restaurant|merchant|vendor|shipper"
    r"|collect|venue|kitchen|outlet|pharmac|seller|\b(from|pu|src|orig|o|ola?t)\b",
    Role.DESTINATION: r"drop|dest|deliver|recipient|receiver|consignee|\b(end|to|do|dst|d|dla?t)\b",
    Role.CUSTOMER: r"customer|\bcust\b|user|client|diner|consumer|buyer|eater|passenger",
}


class Clue(IntEnum):
    """How a place was found, the surest first."""

    NAMES = 0  # standard ones, or the user's choice
    WORDS = 1  # in the headers
    ONE_CELL = 2
    VALUES = 3


@dataclass(frozen=True)
class Place:
    """Two columns that may be the place. They are halves of one, if it has both numbers."""

    east: Candidate
    north: Candidate
    planar: bool = False  # they are called x and y, though they may still hold degrees
    told_by: Clue = Clue.NAMES
    note: Text = ""

    @property
    def role(self) -> Role:
        """By its header."""
        says = self.north.header.says
        otherwise = Role.FLEET if says(rf"\b({DEPOT_WORDS})\b") else Role.UNKNOWN
        return next((role for role, words in _ROLES.items() if says(words)), otherwise)

    def sends_to(self, other: "Place") -> bool:
        """Both headers say that goods go from here to there."""
        return self.role < other.role and {self.role, other.role}.isdisjoint(
            (Role.UNKNOWN, Role.FLEET)
        )


def find_place(
    free: Sequence[Candidate],
    mapped: Mapping[str, Candidate],
    named: Mapping[str, Candidate],
    options: TableOptions,
) -> list[Place]:
    """Every pair that agrees with the user's choices, the likeliest first."""
    given = {**named, **mapped}
    chosen = {axis: mapped[axis] for axis in ("lat", "lon") if axis in mapped}
    chosen = chosen or {axis: mapped[axis] for axis in ("x", "y") if axis in mapped}
    usable = [*free, *dict.fromkeys(chosen.values())]
    pairs = [
        Place(given[east], given[north], planar=east == "x")
        for east, north in (("lon", "lat"), ("x", "y"))
        if {east, north} <= given.keys() and given[north].shape != "point"
    ]
    pairs += [*_by_words(usable, chosen), *_in_one_cell(usable, options)]
    pairs += _beside(chosen, free) if chosen else _by_values(free)
    return sorted(
        (place for place in pairs if _agrees(place, chosen)), key=lambda place: _rank(place, pairs)
    )


def _agrees(place: Place, chosen: Mapping[str, Candidate]) -> bool:
    sides = {"lon": place.east, "x": place.east, "lat": place.north, "y": place.north}
    return all(
        sides[axis].index == column.index
        and (place.planar == (axis in "xy") or column.shape == "point")
        for axis, column in chosen.items()
    )


def _beside(chosen: Mapping[str, Candidate], free: Sequence[Candidate]) -> Iterator[Place]:
    """A column that the user chose for one axis, with a neighbour of about its kind."""
    axis, picked = next(iter(chosen.items()))
    planar = axis in "xy"
    for other in free:
        is_near = abs(other.index - picked.index) == 1 and other.shape == picked.shape == "number"
        if is_near and (planar or _may_be_degrees(other)):
            east, north = (picked, other) if axis in ("lon", "x") else (other, picked)
            yield Place(east, north, planar, told_by=Clue.VALUES)


def _rank(place: Place, places: Sequence[Place]) -> tuple[object, ...]:
    """Standard names keep their meaning. Among the others, the pickup's place comes first."""
    role, is_standard = place.role, place.told_by == Clue.NAMES
    # One restaurant may send every order. Any other place that never changes is no order's.
    is_fixed = len(set(place.north.filled)) == 1 < len(place.north.filled) - 1
    is_fixed = is_fixed and not any(map(place.sends_to, places))
    is_empty = not len(place.north.values) and not len(place.east.values)
    is_unfit = place.north.shape != "number" or place.east.shape != "number"
    if is_standard:
        return is_unfit or is_empty, 0, place.planar
    is_sparse = 2 * len(place.north.values) < len(place.north.cells)
    guessed = place.told_by == Clue.VALUES
    return is_empty, 1, guessed, is_fixed, is_sparse, role, place.planar, place.told_by


def _by_words(candidates: Sequence[Candidate], mapped: Mapping[str, Candidate]) -> Iterator[Place]:
    def saying(axis: str) -> list[Candidate]:
        found = (
            candidate
            for candidate in candidates
            if candidate.header.says(_AXES[axis]) and _suits(axis, candidate)
        )
        suited = [mapped[axis]] if axis in mapped else found
        return [each for each in suited if each.shape == "number"]

    for east_axis, north_axis in (("lon", "lat"), ("x", "y")):
        easts, norths = saying(east_axis), saying(north_axis)
        for east, north in product(easts, norths):
            stems = (re.sub(_STEM, "", half.header.words) for half in (east, north))
            is_pair = len(set(stems)) == 1 or len(easts) == len(norths) == 1
            if east is not north and (is_pair or _are_neighbours(east, north, easts, norths)):
                yield Place(east, north, planar=east_axis == "x", told_by=Clue.WORDS)


def _suits(axis: str, candidate: Candidate) -> bool:
    """The words for the axes have other meanings too, such as a parcel's length and width."""
    if axis in ("x", "y"):
        return True
    is_exact = any(map(COARSE.search, candidate.filled)) or candidate.size > _WHOLE_DEGREES
    return is_exact and not _is_length(candidate)


def _is_length(candidate: Candidate) -> bool:
    return candidate.header.unit(LENGTH_UNITS) not in (None, "degrees") or candidate.header.says(
        r"\b[cm]m\b"
    )


def _are_neighbours(
    east: Candidate, north: Candidate, easts: list[Candidate], norths: list[Candidate]
) -> bool:
    """With as many of each, the first goes with the first, and so on."""
    return len(easts) == len(norths) and easts.index(east) == norths.index(north)


def _in_one_cell(candidates: Sequence[Candidate], options: TableOptions) -> Iterator[Place]:
    for candidate in (each for each in candidates if each.shape == "point"):
        first, second = (candidate.rewritten(partial(points.half, which=which)) for which in (0, 1))
        written = next(filter(None, map(points.pair_in, candidate.filled))).order
        order = options.place_order or written
        if order is None and candidate.header.says(r"(lng|lon|long\w*) ?lat|\bx ?y\b"):
            order = "lon-lat"
        if max(first.size, second.size) > 180:
            yield Place(first, second, planar=True, told_by=Clue.ONE_CELL)
        elif order:
            yield Place(
                *((first, second) if order == "lon-lat" else (second, first)), told_by=Clue.ONE_CELL
            )
        else:
            remedy = Phrase("set ", Setting("place_order"), " to lon-lat")
            yield _oriented(first, second, Clue.ONE_CELL, remedy)


def _by_values(candidates: Sequence[Candidate]) -> Iterator[Place]:
    """Neighbouring columns of fine numbers that keep to one part of the globe."""
    fine = [
        candidate
        for candidate in candidates
        if candidate.shape == "number" and _may_be_degrees(candidate)
    ]
    pairs = [
        (first, second)
        for first, second in pairwise(fine)
        if min(first.size, second.size) <= 90
        and any(half.size > max(half.width, 1) for half in (first, second))
    ]
    taken: set[int] = set()
    for pair in sorted(pairs, key=_doubt):
        if not taken & (indices := {half.index for half in pair}):
            taken |= indices
            remedy = Phrase("choose the other with ", ColumnSetting("lat"))
            yield _oriented(*pair, Clue.VALUES, remedy)


def _doubt(pair: tuple[Candidate, Candidate]) -> tuple[int, bool, bool, bool]:
    """In a longer run of such columns, a place's own two are alike in header and in precision."""
    first, second = pair
    coarse = sum(not half.fits(FINE.search) for half in pair)
    is_unrelated = set(first.header.words.split()).isdisjoint(second.header.words.split())
    is_uneven = first.fits(_FINEST.search) != second.fits(_FINEST.search)
    return coarse, first.width + second.width > ONE_REGION, is_unrelated, is_uneven


def _may_be_degrees(candidate: Candidate) -> bool:
    if (
        not len(candidate.values)
        or candidate.size > 180
        or candidate.width > _ONE_CONTINENT
        or _is_length(candidate)
    ):
        return False
    is_fine = 2 * sum(bool(FINE.search(cell)) for cell in candidate.filled) >= len(candidate.values)
    return is_fine or (
        candidate.fits(COARSE.search)
        and candidate.width < candidate.size / 10
        and candidate.width < 1
    )


def _is_easterly(half: Candidate, other: Candidate) -> bool:
    is_headed = half.header.says(r"\b(e|east)\b") and other.header.says(r"\b(n|north)\b")
    return half.fits(_EASTERLY.search) or (is_headed and half.header != other.header)


def _oriented(first: Candidate, second: Candidate, told_by: Clue, remedy: Text) -> Place:
    """Latitude comes first, by custom, unless only the other way round is a place to live."""
    as_latitude = [INHABITED[0] <= half.middle <= INHABITED[1] for half in (first, second)]
    easterly = [_is_easterly(first, second), _is_easterly(second, first)]
    if easterly == [True, False] or as_latitude == [False, True]:
        return Place(first, second, told_by=told_by)
    is_sure = easterly[1] or not as_latitude[1]
    note = Phrase(
        f"The first number of the place, about {first.middle:.1f}, was taken for the latitude. "
        "If it is the longitude, ",
        remedy,
        ".",
    )
    return Place(second, first, told_by=told_by, note="" if is_sure else note)
