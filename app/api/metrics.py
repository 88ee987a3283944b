"""Prometheus metrics."""

from collections.abc import Callable, Iterable, Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from hedgeroute.app.api.admission import AdmissionQueue
from hedgeroute.app.schemas.response import PlanResponse

_BUCKETS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 15, 30, 60, 300)


class Metrics(Collector):
    """What `/metrics` shows."""

    def __init__(self, queues: Iterable[AdmissionQueue], restarts: Callable[[], int]) -> None:
        self._queues, self._restarts = tuple(queues), restarts
        self.registry = registry = CollectorRegistry()
        registry.register(self)
        ProcessCollector(registry=registry)
        self.latency = Histogram(
            "hedgeroute_request_seconds",
            "Time to answer.",
            ["route", "status"],
            buckets=_BUCKETS,
            registry=registry,
        )
        self._timeouts = Counter(
            "hedgeroute_timeouts", "Plans cut short by time.", registry=registry
        )
        self._unserved = Counter(
            "hedgeroute_unserved_customers", "Unserved entries in plans.", registry=registry
        )
        self._refusals = Counter(
            "hedgeroute_ortools_refusals", "Plans that OR-Tools refused.", registry=registry
        )

    def count(self, plan: PlanResponse) -> None:
        """Count a plan's unserved customers and refusals, and whether it timed out."""
        self._timeouts.inc(plan["diagnostics"]["timed_out"])
        self._refusals.inc(plan["diagnostics"]["refusals"])
        self._unserved.inc(len(plan["unserved"]))

    def collect(self) -> Iterator[Metric]:
        """The figures that are read only when Prometheus asks."""
        depth = GaugeMetricFamily("hedgeroute_queue_depth", "Calls waiting.", labels=["queue"])
        for queue in self._queues:
            depth.add_metric([queue.name], queue.waiting)
        yield depth
        yield CounterMetricFamily(
            "hedgeroute_worker_restarts", "Workers replaced.", self._restarts()
        )
