"""A real Dask scheduler and its workers, on loopback."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from tests.support.paths import ROOT
from tests.support.server import free_port

_LONGEST_START = 120


@contextmanager
def dask_cluster(size: int) -> Iterator[tuple[str, list[subprocess.Popen[bytes]]]]:
    """A real scheduler's address, and its worker processes."""
    import distributed

    port = free_port()
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        environment = os.environ | {
            "PYTHONPATH": str(ROOT),
            "DASK_TEMPORARY_DIRECTORY": scratch,
        }

        def start(*words: str) -> subprocess.Popen[bytes]:
            command = [sys.executable, "-m", "dask", *words, *local]
            process = stack.enter_context(
                subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", str(port))
        members = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(size)]
        with distributed.Client(address, timeout=_LONGEST_START) as client:
            client.wait_for_workers(size, timeout=_LONGEST_START)
        yield address, members
