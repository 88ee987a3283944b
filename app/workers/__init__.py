"""Where scenarios are solved: local processes, or a Dask cluster."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Protocol

from hedgeroute.app.settings import Settings
from hedgeroute.app.workers.pool import ProcessPool
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.warm_up import warm_up


class Backend(Protocol):
    """A set of running workers."""

    @property
    def restarts(self) -> int:
        """How many workers it has replaced."""

    def workers(self) -> Workers:
        """The executor, and how many workers it has right now."""

    def close(self) -> None:
        """Stop the workers, or let go of them."""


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
