"""A real OSRM server on loopback, from the binaries in the `osrm-bindings` wheel."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from tests.support.server import free_port


def installed() -> Path | None:
    """The wheel's `osrm` folder, which `make osrm` puts into the virtual environment."""
    home = Path(sys.prefix, "osrm-wheel", "osrm")
    return home if (home / "bin" / "osrm-routed").exists() else None


def _home() -> Path:
    if (home := installed()) is None:
        raise RuntimeError("OSRM is not installed. Run `make osrm`.")
    return home


@contextmanager
def preparing(osm_file: Path, profile: str = "car") -> Iterator[Path]:
    """The map as OSRM serves it. This is the slow step, so servers can share its result."""
    home = _home()
    with tempfile.TemporaryDirectory() as folder:
        source = shutil.copy(osm_file, Path(folder, "map" + "".join(osm_file.suffixes)))
        prepared = Path(folder, "map.osrm")
        for step in (
            ["osrm-extract", "-p", home / f"share/profiles/{profile}.lua", source],
            ["osrm-contract", prepared],
        ):
            subprocess.run(
                [home / "bin" / str(step[0]), "--threads", "1", *map(str, step[1:])],
                check=True,
                capture_output=True,
            )
        yield prepared


@contextmanager
def routing(prepared: Path, table_side: int = 100, route_points: int = 500) -> Iterator[str]:
    """The address of a server for a map from `preparing`."""
    port = free_port()
    flags = ["-i", "127.0.0.1", "-p", str(port), "--max-table-size", str(table_side)]
    flags += ["--max-viaroute-size", str(route_points)]
    command = [str(_home() / "bin/osrm-routed"), *flags, str(prepared)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            yield _awaited(f"http://127.0.0.1:{port}")
        finally:
            server.kill()


def _awaited(url: str) -> str:
    for _ in range(300):
        with suppress(httpx.TransportError):
            httpx.get(url, trust_env=False)
            return url
        time.sleep(0.1)
    raise RuntimeError("OSRM did not start")
