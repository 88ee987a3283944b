"""A real Dask scheduler and its workers, on loopback."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from tests.support.server import free_port

_LONGEST_START = 120
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_DASK = "from dask.__main__ import main; main()"
_NO_HEDGEROUTE = "import sys; sys.modules['hedgeroute'] = None; "


class DaskCluster:
    """It can be stopped, and started again at the same address."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._port = stack, free_port()
        self._scratch = stack.enter_context(tempfile.TemporaryDirectory())
        self.address = f"tcp://127.0.0.1:{self._port}"

    def start(self, size: int, lacking: str = "") -> None:
        """The `scheduler` or the `worker`s may be `lacking` Hedgeroute."""
        import distributed

        self.scheduler = self._run(lacking, "scheduler", "--port", str(self._port))
        flags = (self.address, "--nthreads", "1", "--no-nanny")
        self.workers = [self._run(lacking, "worker", *flags) for _ in range(size)]
        with distributed.Client(self.address, timeout=_LONGEST_START) as client:
            if size:
                client.wait_for_workers(size, timeout=_LONGEST_START)

    def _run(self, lacking: str, role: str, *flags: str) -> subprocess.Popen[bytes]:
        script = _NO_HEDGEROUTE * (role == lacking) + _DASK
        process = subprocess.Popen(
            [sys.executable, "-c", script, role, *flags, *_LOOPBACK],
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": self._scratch},
            stderr=subprocess.DEVNULL,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@contextmanager
def dask_cluster(size: int, lacking: str = "") -> Iterator[DaskCluster]:
    with ExitStack() as stack:
        cluster = DaskCluster(stack)
        cluster.start(size, lacking)
        yield cluster
