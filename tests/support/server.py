"""A real service on loopback, for benchmarks and tests."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil

from tests.support.paths import ROOT

_LONGEST_START = 240  # seconds, compiling included


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@dataclass(frozen=True)
class Server:
    process: psutil.Popen
    url: str
    client: httpx.Client
    log: Path

    def workers(self) -> list[psutil.Process]:
        """They are the fork server's children."""
        return [worker for child in self.process.children() for worker in child.children()]

    def megabytes(self) -> float:
        """All of its processes, with shared pages counted once."""
        total = 0
        for process in (self.process, *self.process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                memory = process.memory_full_info()
                total += getattr(memory, "pss", memory.rss)
        return total / 1e6

    def metric(self, name: str) -> float:
        lines = self.client.get("/metrics").text.splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))


@contextmanager
def serving(
    prefix: Sequence[str] = (), healthy: bool = True, **settings: object
) -> Iterator[Server]:
    """`settings` are named as in `Settings`. `prefix` goes before the command."""
    port = free_port()
    variables = {f"HEDGEROUTE_{name.upper()}": str(value) for name, value in settings.items()}
    command = [*prefix, sys.executable, "-m", "hedgeroute.app.cli", "serve", "--port", str(port)]
    url = f"http://127.0.0.1:{port}"
    limits = httpx.Limits(
        keepalive_expiry=2
    )  # under the server's variables, so that the two never race
    with (
        tempfile.NamedTemporaryFile() as log,
        tempfile.TemporaryDirectory() as data,  # never the user's own kept days
        httpx.Client(base_url=url, timeout=120, trust_env=False, limits=limits) as client,
        psutil.Popen(
            command,
            env=os.environ
            | {"HEDGEROUTE_DATABASE_URL": f"sqlite:///{data}/days.sqlite"}
            | variables,
            cwd=ROOT,
            stdout=log,
            stderr=log,
        ) as process,
    ):
        server = Server(process, url, client, Path(log.name))
        try:
            _await_start(server, healthy)
            yield server
        finally:
            with suppress(psutil.NoSuchProcess):
                process.terminate()
            try:
                process.wait(30)
            except (psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.kill()


def _await_start(server: Server, healthy: bool) -> None:
    ends = time.monotonic() + _LONGEST_START
    while time.monotonic() < ends and server.process.poll() is None:
        with suppress(httpx.TransportError):
            if server.client.get("/health").is_success or not healthy:
                return
        time.sleep(0.1)
    raise RuntimeError(f"the service did not start:\n{server.log.read_text()}")
