"""The ways in which a rehearsed dispatcher may answer calls that have values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.engines.compiled.arrays import Instance
from hedgeroute.solver.engines.compiled.choosiness import Choosiness
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.travel import NO_ROAD


@dataclass(frozen=True)
class DispatcherParameters:
    """Finding how choosy it pays to be."""

    allowance: float = 1.3
    """Even shares of the spare time or room that a call may use, beyond the usual service or load.
    Over 1, since most calls that are taken use less than they are allowed."""
    prices: tuple[float, ...] = (0.5, 0.8, 1.1)
    """To try for a call's whole allowance, in mean values."""
    futures_to_choose_by: int = 24
    """Prices that these cannot tell apart do about as well as each other."""


DISPATCHERS = DispatcherParameters()


class Dispatcher(NamedTuple):
    """The default takes every call that fits and covers its own cost."""

    time_price: float = 0.0
    room_price: float = 0.0
    starts_all: bool = False  # no single call has to pay for a vehicle's start


def choosiness_of(scenario: Scenario, instance: Instance, future_count: int) -> Choosiness:
    """The default dispatcher's, for a scenario that holds the calls of so many futures."""
    stops, size = scenario.stops, scenario.size
    calls = stops.sampled & stops.is_order
    count, releases = max(int(calls.sum()), 1), np.sort(stops.release[calls])
    later = len(releases) - np.searchsorted(releases, stops.release)
    service = stops.service + stops.service[np.arange(size) + stops.partner] * (stops.partner != 0)
    per_metre, per_second = (instance.vehicles[rate].mean() for rate in ("per_metre", "per_second"))
    has_road = instance.seconds[0] < NO_ROAD
    seconds, metres = (float(own[0, has_road].sum()) for own in (instance.seconds, instance.metres))
    seconds /= instance.vehicles["speed_factor"].mean()
    seconds_per_cost = seconds / max(per_metre * metres + per_second * seconds, 1)
    return Choosiness(
        losses=instance.nodes["penalty"][:size].copy(),
        is_valued=stops.is_valued,
        calls_left=np.maximum(later / future_count, 1),
        service=service,
        usual_service=float(service[calls].sum() / count),
        usual_load=np.maximum(stops.demand, stops.delivery)[calls].sum(axis=0, dtype=float) / count,
        seconds_per_cost=float(seconds_per_cost),
        paid_share=float(per_second * seconds_per_cost),
        allowance=DISPATCHERS.allowance,
        time_price=0.0,
        room_price=0.0,
    )
