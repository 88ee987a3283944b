"""Which OSRM server has the roads of which profile."""

import re
import threading
from collections.abc import Sequence
from typing import NamedTuple

from hedgeroute.app.errors import refusal
from hedgeroute.app.roads.osrm import OsrmClient, OsrmFailure, Point
from hedgeroute.app.roads.road_map import RoadMap, RoadTable
from hedgeroute.app.roads.shapes import Shapes
from hedgeroute.app.schemas.validation import path_of
from hedgeroute.app.settings import Settings
from hedgeroute.solver.runtime.deadline import Deadline

_CARS = {"car", "driving"}  # VROOM's and OSRM's names for the usual profile


class Address(NamedTuple):
    """Where a server is, and the profile that its URLs name."""

    url: str
    profile: str


class Server(NamedTuple):
    """One server, with what it has answered so far."""

    osrm: OsrmClient
    road_map: RoadMap
    shapes: Shapes


def address_of(profile: str | None, settings: Settings) -> Address | None:
    """A server has one profile, so no other name falls back on the usual server."""
    if profile is not None and profile in settings.osrm_urls:
        return Address(settings.osrm_urls[profile], re.sub(r"[^A-Za-z0-9-]", "_", profile))
    is_usual = profile in (None, settings.osrm_profile) or {profile, settings.osrm_profile} == _CARS
    if is_usual and settings.osrm_url:
        return Address(settings.osrm_url, settings.osrm_profile)
    return None


def roads_path(profile: str | None) -> str:
    """The field that asks for that profile's roads."""
    return path_of(("travel", *(() if profile is None else ("profiles", profile)), "roads"))


def setting_for(profile: str | None) -> str:
    """What gives that profile a server, in words."""
    if profile is None:
        return "setting HEDGEROUTE_OSRM_URL"
    return f"setting {'HEDGEROUTE_OSRM_URL, or ' * (profile in _CARS)}HEDGEROUTE_OSRM_URLS"


class Servers:
    """The service's OSRM servers. None is the profile of a request's own `travel`."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self._lock = settings, threading.Lock()
        self._opened: dict[Address, Server] = {}

    def close(self) -> None:
        """Close the connections."""
        for server in self._opened.values():
            server.osrm.close()

    def has(self, profile: str | None) -> bool:
        """A server is set for it."""
        return address_of(profile, self.settings) is not None

    def require(self, profile: str | None) -> None:
        """Refuse a profile that has no server."""
        if not self.has(profile):
            path, whose = roads_path(profile), "" if profile is None else f" for {profile!r}"
            message = f"{path} is true, but no OSRM server is set{whose} ({setting_for(profile)})."
            raise refusal("roads_not_configured", message, path)

    def of(self, profile: str | None) -> Server | None:
        """It is set up when it is first needed."""
        if (address := address_of(profile, self.settings)) is None:
            return None
        with self._lock:
            if address not in self._opened:
                osrm = OsrmClient(self.settings, *address)
                self._opened[address] = Server(osrm, RoadMap(osrm), Shapes(osrm))
            return self._opened[address]

    def table(
        self,
        profile: str | None,
        points: Sequence[Point],
        homes: Sequence[Point],
        deadline: Deadline,
    ) -> RoadTable:
        """As `RoadMap.table`. A profile without a server is a 422, and any failure a 503."""
        self.require(profile)
        server, path = self.of(profile), roads_path(profile)
        assert server
        self.settings.enforce("max_matrix_places", len(points), path, "The number of places")
        try:
            return server.road_map.table(points, homes, deadline)
        except OsrmFailure as failure:
            whose = "" if profile is None else f" for {profile!r}"
            advice = "; lower HEDGEROUTE_OSRM_TABLE_SIDE" * (failure.code == "TooBig")
            message = f"OSRM gave no roads{whose}: {failure}{advice}."
            raise refusal("roads_unavailable", message, path, 503) from None
