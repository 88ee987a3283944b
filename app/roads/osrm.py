"""A client for OSRM's table service."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import httpx
import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import RequestError, refusal
from hedgeroute.app.roads.cache import NOT_FETCHED, Floats, LegCache, Point
from hedgeroute.app.settings import Settings
from hedgeroute.solver.runtime.deadline import Deadline

Indices = NDArray[np.intp]

_FIRST_PAUSE = 0.05
_LEAST_PATIENCE = 0.3  # seconds; fits in the half second that every time limit allows on top


class OsrmClient:
    """Fetches legs tile by tile, and remembers them. Any failure is a 503 with its cause."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._cache = LegCache(settings.osrm_cache_places, settings.osrm_cache_seconds)
        self._client = httpx.Client(base_url=settings.osrm_url or "", trust_env=False)

    def close(self) -> None:
        """Close its connections."""
        self._client.close()

    def table(self, points: Sequence[Point], deadline: Deadline) -> tuple[Floats, Floats, Floats]:
        """Metres and seconds of every leg, and how far each point is from a road."""
        legs, snapped = self._cache.read(points)
        allowance = (
            Deadline.after(_LEAST_PATIENCE) if 0 < deadline.left < _LEAST_PATIENCE else deadline
        )
        try:
            for rows, columns in _tiles(legs[0] == NOT_FETCHED, self.settings.osrm_table_side):
                tile, moved = self._fetch(points, rows, columns, allowance)
                legs[:, rows[:, None], columns], snapped[np.append(rows, columns)] = tile, moved
        finally:  # what came before a failure spares the next call that much
            self._cache.write(points, legs, snapped)
        return legs[0], legs[1], snapped

    def _fetch(
        self, points: Sequence[Point], rows: Indices, columns: Indices, deadline: Deadline
    ) -> tuple[Floats, Floats]:
        asked = [points[index] for index in (*rows, *columns)]
        path = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in asked)
        sources = ";".join(map(str, range(len(rows))))
        destinations = ";".join(map(str, range(len(rows), len(asked))))
        query = f"annotations=duration,distance&sources={sources}&destinations={destinations}"
        answer = self._get(f"/table/v1/{self.settings.osrm_profile}/{path}?{query}", deadline)
        try:
            legs = np.array([answer["distances"], answer["durations"]], dtype=np.float64)
            moved = [point["distance"] for point in answer["sources"] + answer["destinations"]]
            tile = np.clip(legs.reshape(2, len(rows), len(columns)), 0, 1e9)
            return tile, np.array(moved, dtype=np.float64).reshape(len(asked))
        except (KeyError, TypeError, ValueError):
            raise _unavailable("its answer is not a table of the size asked for") from None

    def _get(self, url: str, deadline: Deadline) -> Any:
        cause = "the time limit ran out before the legs were fetched"
        for attempt in range(self.settings.osrm_retries + 1):
            if attempt:
                time.sleep(max(min(_FIRST_PAUSE * 2**attempt, deadline.left / 2), 0))
            if (patience := min(self.settings.osrm_timeout, deadline.left)) <= 0:
                break
            try:
                response = self._read(url, patience)
                if response.status_code == httpx.codes.OK:
                    return response.json()
                cause = f"it answered HTTP {response.status_code}{_complaint(response)}"
                if response.is_client_error and response.status_code != 429:
                    break
            except httpx.TimeoutException:
                cause = f"it timed out after {patience:.1f} s"
            except httpx.HTTPError as error:
                cause = f"the connection failed ({type(error).__name__}: {error})"
            except ValueError:
                cause = "its answer is not JSON"
        raise _unavailable(cause)

    def _read(self, url: str, patience: float) -> httpx.Response:
        """httpx times each read alone, so a server that drips bytes would never time out."""
        ends, chunks = time.monotonic() + patience, []
        with self._client.stream("GET", url, timeout=patience) as response:
            for chunk in response.iter_bytes():
                if time.monotonic() > ends:
                    raise httpx.ReadTimeout("too slow")
                chunks.append(chunk)
        return httpx.Response(response.status_code, content=b"".join(chunks))


def _complaint(response: httpx.Response) -> str:
    try:
        code = str(response.json()["code"])[:40]
    except (ValueError, KeyError, TypeError):
        return ""
    return f" {code}; lower HEDGEROUTE_OSRM_TABLE_SIDE" if code == "TooBig" else f" {code}"


def _unavailable(cause: str) -> RequestError:
    return refusal("roads_unavailable", f"OSRM gave no roads: {cause}.", "travel.roads", 503)


def _tiles(missing: NDArray[np.bool_], side: int) -> Iterator[tuple[Indices, Indices]]:
    """Blocks that cover the missing legs. New points go together, so known legs are spared."""
    new = missing.diagonal()
    groups = [np.flatnonzero(new), np.flatnonzero(~new)]
    blocks = [group[at : at + side] for group in groups for at in range(0, len(group), side)]
    for rows in blocks:
        for columns in blocks:
            block = missing[rows[:, None], columns]
            if block.any():
                yield rows[block.any(axis=1)], columns[block.any(axis=0)]
