"""The legs that a routing model knows: all of them for a search, or only the driven ones.

Handing OR-Tools every leg takes quadratic time. To judge given routes it needs one for each node.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import NEVER, Instance, Records
from hedgeroute.solver.travel.speed import legs_at_speeds

Numbers = NDArray[np.int64]


class Legs:
    """Between a model's nodes, which end with the vehicles' starts and then their ends."""

    def __init__(
        self,
        instance: Instance,
        nodes: Records,
        vehicles: Records,
        origins: Numbers,
        targets: Numbers,
    ) -> None:
        self._nodes, self._origins, self._targets = nodes, origins, targets
        places, fleet = (nodes["place"][origins], nodes["place"][targets]), len(vehicles)
        speeds, self.speed_class = np.unique(vehicles["speed_factor"], return_inverse=True)
        drives_home = vehicles["is_out"] & (vehicles["stranded_cost"] == 0)

        def driven(by_vehicle: NDArray[np.bool_]) -> NDArray[np.bool_]:
            """An idle vehicle need not drive from its start to its end."""
            stays = np.zeros(len(nodes), dtype=np.bool_)
            stays[-2 * fleet : -fleet] = ~by_vehicle
            return np.asarray(~(stays[origins] & (targets == origins + fleet)))

        self.metres = instance.metres[places].astype(np.int64) * driven(vehicles["is_out"])
        seconds = instance.seconds[places] * driven(drives_home)
        self.seconds = [legs_at_speeds(seconds, speed) for speed in speeds]  # for each speed class

    def register(self, routing: Any, values: Numbers) -> int:
        """OR-Tools' index for a value on each leg."""
        raise NotImplementedError

    def register_times(self, routing: Any, horizon: int) -> list[int]:
        """For each vehicle: from the start of one service to the arrival for the next."""
        service = self._nodes["service"][self._origins]
        steps = (np.minimum(own, horizon + 1) + service for own in self.seconds)
        by_speed = [self.register(routing, own) for own in steps]
        return [by_speed[speed] for speed in self.speed_class]

    def add_departures(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        """No vehicle sets off for a stop before its release, or for a forced one too late."""
        raise NotImplementedError


class DrivenLegs(Legs):
    """Those of given routes. Each node has one successor, so departures are plain bounds."""

    def __init__(
        self, instance: Instance, nodes: Records, vehicles: Records, routes: Sequence[Sequence[int]]
    ) -> None:
        following, first_start = np.arange(len(nodes)), len(nodes) - 2 * len(vehicles)
        self._slot = np.zeros(len(nodes), dtype=np.int64)
        for slot, route in enumerate(routes):
            start = first_start + slot
            following[[start, *route]] = [*route, start + len(vehicles)]
            self._slot[[start, *route]] = slot
        super().__init__(instance, nodes, vehicles, np.arange(len(nodes)), following)

    def register(self, routing: Any, values: Numbers) -> int:
        """OR-Tools' index for a value on each leg."""
        return int(routing.RegisterUnaryTransitVector(values.tolist()))

    def add_departures(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        """No vehicle sets off for a stop before its release, or for a forced one too late."""
        following = self._nodes[self._targets[: routing.Size()]]
        drives = np.array(self.seconds)[self.speed_class[self._slot], self._origins]
        for index in np.flatnonzero(following["release"] > now).tolist():
            arrival = following["release"][index] - now + drives[index]
            time.CumulVar(int(self._targets[index])).SetMin(int(arrival))
        for index in np.flatnonzero(following["depart_by"] < NEVER // 2).tolist():
            start = following["depart_by"][index] - now - self._nodes["service"][index]
            time.CumulVar(index).SetMax(int(start))


class EveryLeg(Legs):
    """From each node to each other."""

    def __init__(self, instance: Instance, nodes: Records, vehicles: Records) -> None:
        indices = np.arange(len(nodes))
        super().__init__(instance, nodes, vehicles, indices[:, None], indices[None, :])

    def register(self, routing: Any, values: Numbers) -> int:
        """OR-Tools' index for a value on each leg."""
        return int(routing.RegisterTransitMatrix(values.tolist()))

    def add_departures(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        """No vehicle sets off for a stop before its release, or for a forced one too late."""
        self._add_releases(routing, time, now, horizon)
        self._add_forced_visits(routing, time, now, horizon)

    def _add_releases(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        """Service starts no earlier than the release plus the drive from the stop before."""
        solver, size, fleet = routing.solver(), len(self._nodes), len(self.speed_class)
        releases = self._nodes["release"][: size - 2 * fleet] - now
        if not releases.any():
            return
        following = [routing.NextVar(index) for index in range(routing.Size())]
        following += [solver.IntConst(routing.Start(slot)) for slot in range(fleet)]
        previous = [solver.IntVar(0, size - 1) for _ in range(size)]
        solver.Add(solver.InversePermutationConstraint(following, previous))
        for index in np.flatnonzero(releases).tolist():
            drives = np.minimum([own[:, index] for own in self.seconds], horizon + 1)
            arrivals, entry = drives + releases[index], previous[index]
            # The search's quick tests see such a bound, but not the constraint.
            time.CumulVar(index).SetMin(int(np.delete(arrivals, index, axis=1).min()))
            arrivals[:, index] = 0  # a stop that is left out precedes itself
            if len(arrivals) > 1:
                vehicle = (routing.VehicleVar(index) + 1).Var()
                line = solver.Element([0, *(size * self.speed_class).tolist()], vehicle)
                entry = (line + entry).Var()
            earliest = solver.Element(arrivals.ravel().tolist(), entry)
            solver.Add(time.CumulVar(index) >= earliest)

    def _add_forced_visits(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        """Whatever precedes a locked stop is finished before the boundary."""
        solver, depart_by = routing.solver(), self._nodes["depart_by"] - now
        is_forced, services = depart_by < NEVER // 2, self._nodes["service"].tolist()
        for index in range(routing.Size() if is_forced.any() else 0):
            latest = np.where(is_forced, depart_by - services[index], horizon).clip(-1, horizon)
            latest[index] = horizon  # a stop that is left out follows itself
            limit = solver.Element(latest.tolist(), routing.NextVar(index))
            solver.Add(time.CumulVar(index) <= limit)
