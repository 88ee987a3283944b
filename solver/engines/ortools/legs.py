"""The legs that a routing model knows: all of them for a search, or only the driven ones.

Handing OR-Tools every leg takes quadratic time. To judge given routes it needs one for each node.
"""

from typing import Any

import numpy as np

from hedgeroute.solver.array_types import Flags, Integers
from hedgeroute.solver.model import UNLIMITED
from hedgeroute.solver.scenarios import Routes
from hedgeroute.solver.travel.speed import legs_at_speeds
from .participants import Participants

_DOOR = ("door_x", "door_y", "door_row")


class Legs:
    """Between a model's nodes, which end with the vehicles' starts and then their ends."""

    stays: Integers  # at each node, as far as that is the same whichever leg leads there

    def __init__(self, participants: Participants, origins: Integers, targets: Integers) -> None:
        instance, nodes, vehicles = participants.instance, participants.nodes, participants.vehicles
        self._nodes, self._origins, self._targets = nodes, origins, targets
        places, fleet = (nodes["place"][origins], nodes["place"][targets]), len(vehicles)
        speeds, self.speed_class = np.unique(vehicles["speed_factor"], return_inverse=True)

        def driven(by_vehicle: Flags) -> Flags:
            """An idle vehicle need not drive from its start to its end."""
            stays = np.zeros(len(nodes), dtype=np.bool_)
            stays[-2 * fleet : -fleet] = ~by_vehicle
            return np.asarray(~(stays[origins] & (targets == origins + fleet)))

        is_out = vehicles["is_out"] > 0
        self.metres = instance["metres"][places].astype(np.int64) * driven(is_out)
        seconds = instance["seconds"][places] * driven(is_out & (vehicles["stranded_cost"] == 0))
        self.seconds = [legs_at_speeds(seconds, speed) for speed in speeds]  # for each speed class
        x, y, row = (nodes[axis][origins] == nodes[axis][targets] for axis in _DOOR)
        self._setups = nodes["setup"][targets] * ~((x & y) | row)  # at the end of each leg

    def register(self, routing: Any, values: Integers) -> int:
        """OR-Tools' index for a value on each leg."""
        raise NotImplementedError

    def register_times(self, routing: Any, horizon: int) -> list[int]:
        """For each vehicle: from the start at one stop to the arrival at the next."""
        stays = self.stays[self._origins]
        steps = (np.minimum(drives, horizon + 1) + stays for drives in self.seconds)
        by_speed = [self.register(routing, seconds) for seconds in steps]
        return [by_speed[speed] for speed in self.speed_class]

    def add_rules(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        """Those that depend on the stop before: releases, forced visits and set-up."""
        raise NotImplementedError


class DrivenLegs(Legs):
    """Those of given routes. Each node has one successor, so those rules are plain bounds."""

    def __init__(self, participants: Participants, routes: Routes) -> None:
        nodes, vehicles = participants.nodes, participants.vehicles
        following, first_start = np.arange(len(nodes)), len(nodes) - 2 * len(vehicles)
        self._slot = np.zeros(len(nodes), dtype=np.int64)
        for slot, route in enumerate(participants.indices(routes)):
            start = first_start + slot
            following[[start, *route]] = [*route, start + len(vehicles)]
            self._slot[[start, *route]] = slot
        super().__init__(participants, np.arange(len(nodes)), following)
        self.stays = nodes["service"].copy()
        np.add.at(self.stays, following, self._setups)

    def register(self, routing: Any, values: Integers) -> int:
        return int(routing.RegisterUnaryTransitVector(values.tolist()))

    def add_rules(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        following = self._nodes[self._targets[: routing.Size()]]
        drives = np.array(self.seconds)[self.speed_class[self._slot], self._origins]
        for index in np.flatnonzero(following["release"] > now).tolist():
            arrival = following["release"][index] - now + drives[index]
            time.CumulVar(int(self._targets[index])).SetMin(int(arrival))
        for index in np.flatnonzero(following["depart_by"] < UNLIMITED).tolist():
            start_by = following["depart_by"][index] - now - self.stays[index]
            time.CumulVar(index).SetMax(int(start_by))


class EveryLeg(Legs):
    """From each node to each other."""

    def __init__(self, participants: Participants) -> None:
        nodes, indices = participants.nodes, np.arange(len(participants.nodes))
        super().__init__(participants, indices[:, None], indices[None, :])
        np.fill_diagonal(self._setups, nodes["setup"])
        self._shares_a_door = self._setups.min(axis=0) < nodes["setup"]
        self.stays = nodes["service"] + nodes["setup"] * ~self._shares_a_door

    def register(self, routing: Any, values: Integers) -> int:
        return int(routing.RegisterTransitMatrix(values.tolist()))

    def add_rules(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        self._add_forced_visits(routing, time, now, horizon)
        solver, size, fleet = routing.solver(), len(self._nodes), len(self.speed_class)
        releases = self._nodes["release"][: size - 2 * fleet] - now
        if not (releases.any() or self._shares_a_door.any()):
            return
        following = [routing.NextVar(index) for index in range(routing.Size())]
        following += [solver.IntConst(routing.Start(slot)) for slot in range(fleet)]
        previous = [solver.IntVar(0, size - 1) for _ in range(size)]
        solver.Add(solver.InversePermutationConstraint(following, previous))
        for index in np.flatnonzero(self._shares_a_door).tolist():  # its set-up is a wait there
            setup = solver.Element(self._setups[:, index].tolist(), previous[index])
            solver.Add(time.SlackVar(index) >= setup)
        for index in np.flatnonzero(releases).tolist():
            self._add_release(routing, time, index, previous[index], int(releases[index]), horizon)

    def _add_release(
        self, routing: Any, time: Any, index: int, previous: Any, release: int, horizon: int
    ) -> None:
        """Service starts no earlier than the release plus the drive from the stop before."""
        solver = routing.solver()
        arrivals = np.minimum([drives[:, index] for drives in self.seconds], horizon + 1) + release
        # The search's quick tests see such a bound, but not the constraint.
        time.CumulVar(index).SetMin(int(np.delete(arrivals, index, axis=1).min()))
        arrivals[:, index] = 0  # a stop that is left out precedes itself
        if len(arrivals) > 1:
            lines = [0, *(len(self._nodes) * self.speed_class).tolist()]
            line = solver.Element(lines, (routing.VehicleVar(index) + 1).Var())
            previous = (line + previous).Var()
        solver.Add(time.CumulVar(index) >= solver.Element(arrivals.ravel().tolist(), previous))

    def _add_forced_visits(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        """Whatever precedes a locked stop is finished before the boundary."""
        solver, depart_by = routing.solver(), self._nodes["depart_by"]
        is_forced = depart_by < UNLIMITED
        for index in range(routing.Size() if is_forced.any() else 0):
            latest = np.where(is_forced, depart_by - now - self.stays[index], horizon)
            latest[index] = horizon  # a stop that is left out follows itself
            start_by = solver.Element(latest.clip(-1, horizon).tolist(), routing.NextVar(index))
            solver.Add(time.CumulVar(index) <= start_by)
