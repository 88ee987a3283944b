"""Locations: three forms outside, one `Place` inside."""

from hedgeroute.app.schemas.values import Location, tidy
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.travel import Place, Places, as_array
from hedgeroute.solver.travel.places import NO_INDEX, UNKNOWN

_FORMS = ({"x", "y"}, {"lat", "lon"}, {"x", "y", "index"}, {"lat", "lon", "index"}, {"index"})


class Locations:
    """The first location with coordinates settles which kind a request uses."""

    def __init__(self, matrix_size: int = 0, needs_coordinates: bool = False) -> None:
        self._matrix_size, self._needs_coordinates = matrix_size, needs_coordinates
        self._geographic: bool | None = None
        self._anchors: dict[int, Place] = {}
        self.has_indexed_coordinates = False

    @property
    def geographic(self) -> bool:
        """Its coordinates are degrees."""
        return bool(self._geographic)

    @property
    def anchors(self) -> Places:
        """The places that have both an index and coordinates, but for customers' own."""
        return as_array(self._anchors.values())

    def place(
        self,
        location: Location,
        path: FieldPath,
        needs_index: bool = True,
        is_customer: bool = False,
    ) -> Place:
        """The location as a place, if it is of the same form as the others."""
        if location.keys() not in _FORMS:
            rule = "but needs x and y, or lat and lon, or with a matrix an index"
            raise path.wrong("invalid_location", location, rule)
        row = self._row(location, path, needs_index)
        if len(location) == 1 and self._needs_coordinates:
            rule = "but needs coordinates too, since some vehicles' travel has no matrix"
            raise path.wrong("invalid_location", location, rule)
        if len(location) == 1:
            return Place(UNKNOWN, UNKNOWN, row)
        geographic = "lat" in location
        if self._geographic is None:
            self._geographic = geographic
        if geographic != self._geographic:
            rule = f"but other locations use {'lat and lon' if self._geographic else 'x and y'}"
            raise path.wrong("mixed_locations", location, rule)
        x, y = (location["lon"], location["lat"]) if geographic else (location["x"], location["y"])
        if row != NO_INDEX:
            self.has_indexed_coordinates = True
            if not is_customer:
                self._anchors.setdefault(row, Place(x, y, row))
        return Place(x, y, row)

    def _row(self, location: Location, path: FieldPath, needs_index: bool) -> int:
        row = location.get("index", NO_INDEX)
        if row >= self._matrix_size:
            size = self._matrix_size
            rule = f"but the matrix has rows 0 to {size - 1}" if size else "but there is no matrix"
            raise path.at("index").wrong("index_out_of_range", row, rule)
        if row == NO_INDEX and self._matrix_size and needs_index:
            raise path.wrong("missing_index", location, "but needs an index into travel.matrix")
        return row

    def show(self, place: Place) -> Location:
        """A place as the request would write it."""
        location = Location()
        if place.x != UNKNOWN:
            x, y = tidy(place.x), tidy(place.y)
            location = Location(lat=y, lon=x) if self._geographic else Location(x=x, y=y)
        if self._matrix_size:
            location["index"] = place.row
        return location
