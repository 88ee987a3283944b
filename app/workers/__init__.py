"""Where scenarios are solved: local processes, or a Dask cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Protocol

from hedgeroute.app.settings import Settings
from hedgeroute.app.workers.pool import ProcessPool
from hedgeroute.solver.crew import Workers
from hedgeroute.solver.warm import warm_up


class Backend(Protocol):
    @property
    def restarts(self) -> int: ...

    def workers(self) -> Workers:
        """The executor, and how many workers it has right now."""

    def close(self) -> None: ...


@contextmanager
def started(settings: Settings) -> Iterator[Backend]:
    """Warm workers. This process compiles first, so that they find the code in the cache."""
    warm_up()
    backend: Backend
    if settings.dask_scheduler:
        from hedgeroute.app.workers.cluster import Cluster  # Dask is an extra

        backend = Cluster(settings.dask_scheduler)
    else:
        backend = ProcessPool(settings.workers)
    with closing(backend):
        yield backend
