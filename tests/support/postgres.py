"""A PostgreSQL of our own, on loopback.

`python -m tests.support.postgres COMMAND...` runs a command whose tests then use it too.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

from tests.support.server import free_port

VARIABLE = "TEST_POSTGRES_URL"


def _program(name: str) -> str:
    """Debian keeps them off the PATH."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default="")
    if not found:
        raise RuntimeError(f"PostgreSQL's {name} is not on the PATH")
    return str(found)


@dataclass(frozen=True)
class Cluster:
    folder: Path
    port: int

    @property
    def url(self) -> str:
        return f"postgresql://hedgeroute@127.0.0.1:{self.port}/postgres"

    def run(self, program: str, *words: str) -> None:
        user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        command = [_program(program), "-D", str(self.folder / "data"), *words]
        subprocess.run(command, user=user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self) -> None:
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder}"
        self.run("pg_ctl", "-o", options, "-l", str(self.folder / "log"), "--wait", "start")

    def crash(self) -> None:
        self.run("pg_ctl", "--mode", "immediate", "--wait", "stop")


@contextmanager
def cluster() -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory() as folder:
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")
        running = Cluster(Path(folder), free_port())
        running.run("initdb", "-U", "hedgeroute", "-A", "trust", "-E", "UTF8", "--no-sync")
        running.start()
        try:
            yield running
        finally:
            running.crash()


def new_database(server_url: str) -> str:
    """The URL of an empty one on that server."""
    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{server_url.rpartition('/')[0]}/{name}"


if __name__ == "__main__":
    with cluster() as ours:
        done = subprocess.run(sys.argv[1:], env=os.environ | {VARIABLE: ours.url}, check=False)
    sys.exit(done.returncode)
