"""What a vehicle has done today, for `balance`, where its state does not say."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.app.schemas import fleet as wire
from hedgeroute.solver.forecast import History
from hedgeroute.solver.model import Problem

_MOST_GUESSED = 200  # beside tiny orders, one large load would stand for thousands


def with_stops_guessed(problem: Problem, given: Sequence[wire.Vehicle]) -> Problem:
    """As many as its pickups would be of usual orders. No guess counts against a `max_stops`."""
    if not problem.balance.weight_of("stops"):
        return problem
    streams = problem.forecast.streams if problem.forecast else ()
    past = [stream.orders.demand for stream in streams if isinstance(stream, History)]
    known = [customer.pickup for customer in problem.customers if customer.pickup]
    width = len(problem.vehicles[0].spec.capacity)
    loads = np.concatenate([np.array(known, dtype=float).reshape(-1, width), *past])
    usual = loads.sum(axis=0) / max(len(loads), 1)
    fleet = []
    for vehicle, asked in zip(problem.vehicles, given, strict=True):
        is_told = asked.state and "stops_made" in asked.state.model_fields_set
        if vehicle.is_out and not is_told and asked.max_stops is None and usual.any():
            pickups = np.subtract(vehicle.state.cargo.load, vehicle.state.cargo.goods)
            stops = round(min(np.mean(pickups[usual > 0] / usual[usual > 0]), _MOST_GUESSED))
            vehicle = replace(vehicle, state=replace(vehicle.state, stops_made=stops))
        fleet.append(vehicle)
    return replace(problem, vehicles=tuple(fleet))
