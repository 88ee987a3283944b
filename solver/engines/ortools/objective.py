"""The routing model's objective: the compiled search's prices, as whole coefficients."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp

from hedgeroute.solver.array_types import Flags, Floats
from hedgeroute.solver.engines.compiled.instance import Records
from hedgeroute.solver.engines.compiled.layout import NONE
from hedgeroute.solver.travel import NO_ROAD
from .routing_model import RoutingModel

_MOST_COST = 2**44  # of a plan; the priorities multiply it
_MOST_PENALTIES = 2**60
_PRECISION = 1000  # model units in a search unit, where rates are fractions


class Objective:
    """A soft bound is a single hinge, so the risk of a delay becomes a fixed margin."""

    def __init__(self, model: RoutingModel) -> None:
        participants, instance = model.participants, model.participants.instance
        self._participants, self._legs = participants, model.legs
        self.routing = model.routing
        self.nodes, self.vehicles = participants.nodes, participants.vehicles
        self.now, self.horizon = participants.scenario.now, participants.horizon
        self.margin, self.timed = instance["usual_spread"], instance["timed"]

    @cached_property
    def scale(self) -> float:
        """Model units in a search unit: enough for fractional rates, unless that could overflow."""
        plain = not self.timed and (self.vehicles["per_length"] == 1).all()
        plain = plain and not self.vehicles["per_second_of_stay"].any()
        return min(1 if plain else _PRECISION, _MOST_COST / self._most_cost)

    @cached_property
    def _most_cost(self) -> float:
        nodes, vehicles = self.nodes, self.vehicles
        longest = np.array([legs[legs < NO_ROAD].max(initial=0) for legs in self._legs.lengths])
        rates = vehicles["per_second"].sum() + (nodes["late_rate"] + nodes["wait_rate"]).sum()
        steering, day = self._participants.scenario.steering, self.horizon + vehicles["seconds_out"]
        return 1 + float(
            steering.per_change * len(nodes)
            + steering.stops_squared * float(len(nodes) + vehicles["stops_made"].max()) ** 2
            + steering.seconds_squared * np.square(day, dtype=float).sum()
            + nodes["penalty"].sum()
            + vehicles["fixed_cost"].sum()
            + (vehicles["per_length"] * longest[self._legs.kind]).max() * len(nodes)
            + vehicles["per_second_of_stay"].sum() * self.horizon
            + self.timed * rates * self.horizon
        )

    def add_driving(self) -> None:
        """A vehicle that is out pays for its way home even with no stops. An idle one does not."""
        routing, evaluators = self.routing, dict[tuple[int, float, float], int]()
        for slot, vehicle in enumerate(self.vehicles):
            kind = self._legs.kind[slot]
            rates = vehicle[["per_length", "per_second_of_stay"]].item()
            if (kind, *rates) not in evaluators:
                legs = self.scale * rates[0] * self._legs.lengths[kind]
                legs += self.scale * rates[1] * self._legs.stays[kind][:, None]
                evaluators[kind, *rates] = self._legs.register(routing, np.rint(legs).astype(int))
            routing.SetArcCostEvaluatorOfVehicle(evaluators[kind, *rates], slot)
            routing.SetFixedCostOfVehicle(self._whole(vehicle["fixed_cost"]), slot)
            routing.SetVehicleUsedWhenEmpty(bool(vehicle["is_out"]), slot)

    def add_steering(self) -> None:
        """Changes, stops and minutes of work are each a dimension, whose span has the price."""
        steering, legs, fleet = (
            self._participants.scenario.steering,
            self._legs,
            self._participants.fleet,
        )
        if steering.per_change and (listed := self.nodes["listed_on"] != NONE).any():
            moved = (listed & (self.nodes["listed_on"] != vehicle) for vehicle in fleet)
            changes = self._dimension("changes", [*map(self._register_flags, moved)])
            changes.SetSpanCostCoefficientForAllVehicles(self._whole(steering.per_change))
        if steering.stops_squared:
            is_stop = np.arange(len(self.nodes)) < len(self._participants.stops)
            counted = self._dimension("work", [self._register_flags(is_stop)] * len(fleet))
            self._add_square(counted, steering.stops_squared, self.vehicles["stops_made"])
        if steering.seconds_squared:
            pairs = zip(legs.seconds, legs.stays, strict=True)
            minutes = ((drives + stays[:, None] + 30) // 60 for drives, stays in pairs)
            counted = self._dimension("work", legs.register_each(self.routing, minutes))
            self._add_square(
                counted, steering.seconds_squared * 60**2, self.vehicles["seconds_out"] / 60
            )

    def _register_flags(self, flags: Flags) -> int:
        return int(self.routing.RegisterUnaryTransitVector(flags.astype(int).tolist()))

    def _dimension(self, name: str, transits: list[int]) -> Any:
        most = len(self.nodes) + self.horizon
        self.routing.AddDimensionWithVehicleTransits(transits, 0, most, True, name)
        return self.routing.GetDimensionOrDie(name)

    def _add_square(self, work: Any, price: float, done: Floats) -> None:
        """Of what each vehicle has done and its span together."""
        square = pywrapcp.BoundCost(0, self._whole(price))
        for slot, amount in enumerate(done.tolist()):
            work.SetSpanCostCoefficientForVehicle(self._whole(2 * price * amount), slot)
            work.SetQuadraticCostSoftSpanUpperBoundForVehicle(square, slot)

    def add_times(self, time: Any, transits: list[int]) -> None:
        """Hours are the span of the dimension `time`, and lateness and overtime its soft bounds."""
        if not self.timed:
            return
        routing, fleet = self.routing, len(self.vehicles)
        stops = self.nodes[: -2 * fleet]
        indices = [*range(len(stops)), *map(routing.End, range(fleet))]
        priced = np.concatenate([stops, self.nodes[-fleet:]])[["due", "closes", "late_rate"]]
        for index, (due, closes, rate) in zip(indices, priced.tolist(), strict=True):
            bound = math.floor(due - self.margin) - self.now
            if rate and bound < min(closes - self.now, self.horizon):
                time.SetCumulVarSoftUpperBound(index, max(bound, 0), self._whole(rate))
        for slot, vehicle in enumerate(self.vehicles):
            time.SetSpanCostCoefficientForVehicle(self._whole(vehicle["per_second"]), slot)
        if stops["wait_rate"].any():
            self._add_waiting(time, transits, stops)

    def _add_waiting(self, time: Any, transits: list[int], stops: Records) -> None:
        """A node has one soft bound in a dimension, so waits are priced on a second one.

        That holds the earliest times, and so bounds the cost from below. Tying it to the first
        made OR-Tools meet tens of thousands of dead ends on some routes.
        """
        routing, horizon = self.routing, self.horizon
        routing.AddDimensionWithVehicleTransits(transits, horizon, horizon, False, "earliest")
        earliest = routing.GetDimensionOrDie("earliest")
        for index in (*range(len(stops)), *map(routing.Start, range(len(self.vehicles)))):
            earliest.CumulVar(index).SetMin(time.CumulVar(index).Min())
        for index, (opens, rate) in enumerate(stops[["waits_from", "wait_rate"]].tolist()):
            earliest.SetCumulVarSoftUpperBound(index, opens - self.now, self._whole(rate))

    def price_of_leaving_out(self, index: int) -> int:
        """A known customer's is more than all else together."""
        node, all_else = self.nodes[index], self._whole(self._most_cost) + 1
        price = int(node["priority_weight"]) * all_else + self._whole(node["penalty"])
        return min(price, _MOST_PENALTIES // len(self.nodes))

    def _whole(self, cost: float) -> int:
        return round(self.scale * float(cost))
