"""A client for OSRM's table and route services."""

import time
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import httpx
import numpy as np

from hedgeroute.app.settings import Settings
from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.runtime.deadline import Deadline

_FIRST_PAUSE = 0.05


Point = tuple[float, float]  # longitude, latitude

# OSRM takes 48 bytes of request for each unit of --max-table-size, and 1,024 more.
_URL_BYTES_PER_SIDE = 48
_SPARE_URL_BYTES = 400  # of those 1,024; the rest are for the path and the headers
_LONGEST_URL = 64_000  # httpx refuses 65,536
# A table's legs may turn round at either end, so those of a route must too.
_ROUTE_QUERY = (
    "overview=full&geometries=geojson&annotations=distance&continue_straight=false"
    "&generate_hints=false"
)


class OsrmFailure(Exception):
    """Its text is the cause. `code` is OSRM's own, if it gave one."""

    def __init__(self, cause: str, code: str = "") -> None:
        super().__init__(cause)
        self.code = code


class Tile(NamedTuple):
    """OSRM's answer for some sources and destinations."""

    legs: Floats  # metres, then seconds, from each source to each destination; NaN is no road
    snapped: Floats  # metres that each source, then each destination, was moved to reach a road


class OsrmClient:
    """Asks one server for a table or a route at a time. Raises `OsrmFailure`."""

    def __init__(self, settings: Settings, url: str, profile: str) -> None:
        self.settings, self._profile = settings, profile
        self._client = httpx.Client(base_url=url, trust_env=False)

    def close(self) -> None:
        """Close its connections."""
        self._client.close()

    def tile_side(self, points: Sequence[Point]) -> int:
        """The most sources, and destinations, of these points that one request can hold."""
        side = self.settings.osrm_table_side
        room = min(_URL_BYTES_PER_SIDE * side + _SPARE_URL_BYTES, _LONGEST_URL)
        each = max(len(_text(point)) for point in points) + len(f";{2 * side};")
        return min(side, room // (2 * each))

    def tile(
        self,
        sources: Sequence[Point],
        destinations: Sequence[Point],
        beside: Sequence[Point],
        deadline: Deadline,
    ) -> Tile:
        """The points `beside` are not measured, but they bear on which roads the others snap to."""
        count = len(sources) + len(destinations)
        path = ";".join(map(_text, (*sources, *destinations, *beside)))
        rows = ";".join(map(str, range(len(sources))))
        columns = ";".join(map(str, range(len(sources), count)))
        query = f"annotations=duration,distance&sources={rows}&destinations={columns}"
        answer = self._get(f"/table/v1/{self._profile}/{path}?{query}", deadline)
        try:
            legs = np.array([answer["distances"], answer["durations"]], dtype=np.float64)
            moved = [point["distance"] for point in answer["sources"] + answer["destinations"]]
            legs = np.clip(legs.reshape(2, len(sources), len(destinations)), 0, 1e9)
            return Tile(legs, np.array(moved, dtype=np.float64).reshape(count))
        except (KeyError, TypeError, ValueError):
            raise OsrmFailure("its answer is not a table of the size asked for") from None

    def route(
        self, points: Sequence[Point], deadline: Deadline
    ) -> tuple[list[list[Point]], list[float]]:
        """The way from each point to the next, and the metres that each was moved to a road."""
        path = ";".join(map(_text, points))
        answer = self._get(f"/route/v1/{self._profile}/{path}?{_ROUTE_QUERY}", deadline)
        try:
            route = answer["routes"][0]
            line = np.array(route["geometry"]["coordinates"], dtype=np.float64)
            # The route comes as one line, and a leg has a distance for each of its segments.
            ends = [0, *accumulate(len(leg["annotation"]["distance"]) for leg in route["legs"])]
            snapped = [float(point["distance"]) for point in answer["waypoints"]]
            is_whole = line.shape == (ends[-1] + 1, 2) and len(ends) == len(snapped) == len(points)
        except (LookupError, TypeError, ValueError):
            is_whole = False
        if not (is_whole and (abs(line) <= (180, 90)).all()):
            raise OsrmFailure("its answer is not the route asked for")
        return [line[first : last + 1].tolist() for first, last in pairwise(ends)], snapped

    def _get(self, url: str, deadline: Deadline) -> Any:
        cause, code = "the time limit ran out before the legs were fetched", ""
        for attempt in range(self.settings.osrm_retries + 1):
            if attempt:
                time.sleep(max(min(_FIRST_PAUSE * 2**attempt, deadline.left / 2), 0))
            if (patience := min(self.settings.osrm_timeout, deadline.left)) <= 0:
                break
            try:
                response = self._read(url, patience)
                if response.status_code == httpx.codes.OK:
                    return response.json()
                code = _complaint(response)
                cause = f"it answered HTTP {response.status_code} {code}".rstrip()
                if response.is_client_error and response.status_code != 429:
                    break
            except httpx.TimeoutException:
                cause = f"it timed out after {patience:.1f} s"
            except httpx.HTTPError as error:
                cause = f"the connection failed ({type(error).__name__}: {error})"
            except ValueError:
                cause = "its answer is not JSON"
        raise OsrmFailure(cause, code)

    def _read(self, url: str, patience: float) -> httpx.Response:
        """httpx times each read alone, so a server that drips bytes would never time out."""
        ends, chunks = time.monotonic() + patience, []
        with self._client.stream("GET", url, timeout=patience) as response:
            for chunk in response.iter_bytes():
                if time.monotonic() > ends:
                    raise httpx.ReadTimeout("too slow")
                chunks.append(chunk)
        return httpx.Response(response.status_code, content=b"".join(chunks))


def _text(point: Point) -> str:
    return f"{point[0]:.6f},{point[1]:.6f}"


def _complaint(response: httpx.Response) -> str:
    try:
        return str(response.json()["code"])[:40]
    except (ValueError, KeyError, TypeError):
        return ""
