"""The legs that a routing model knows: all of them for a search, or only the driven ones.

Handing OR-Tools every leg takes quadratic time. To judge given routes it needs one for each node.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hedgeroute.solver.array_types import Flags, Integers
from hedgeroute.solver.model import UNLIMITED
from hedgeroute.solver.scenarios import Routes
from hedgeroute.solver.travel.speed import legs_at_speeds
from .participants import Participants

_DOOR = ("door_x", "door_y", "door_row")
_KIND = ["first_row", "first_length_row", "speed_factor", "type"]


class Legs:
    """Between a model's nodes, which end with the vehicles' starts and then their ends.

    Each list has an entry for each `kind` of vehicle.
    """

    stays: list[Integers]  # at each node, as far as that is the same whichever leg leads there

    def __init__(self, participants: Participants, origins: Integers, targets: Integers) -> None:
        instance, nodes, vehicles = participants.instance, participants.nodes, participants.vehicles
        self._nodes, self._origins, self._targets = nodes, origins, targets
        starts, ends, fleet = nodes["place"][origins], nodes["place"][targets], len(vehicles)
        kinds = sorted(set(vehicles[_KIND].tolist()))
        self.kind = np.array([*map(kinds.index, vehicles[_KIND].tolist())], np.int64)

        def driven(by_vehicle: Flags) -> Flags:
            """An idle vehicle need not drive from its start to its end."""
            stays = np.zeros(len(nodes), dtype=np.bool_)
            stays[-2 * fleet : -fleet] = ~by_vehicle
            return np.asarray(~(stays[origins] & (targets == origins + fleet)))

        is_out = vehicles["is_out"] > 0
        is_paid_for, is_timed = driven(is_out), driven(is_out & (vehicles["stranded_cost"] == 0))
        x, y, row = (nodes[axis][origins] == nodes[axis][targets] for axis in _DOOR)
        self.metres, self.lengths, self.seconds, self._own, self._setups = [], [], [], [], []
        for rows, length_rows, speed, vehicle_type in kinds:
            metres = instance["metres"][rows + starts, ends]
            lengths = instance["lengths"][length_rows + starts, ends]
            self.metres.append(metres.astype(np.int64) * is_paid_for)
            self.lengths.append(lengths.astype(np.int64) * is_paid_for)
            seconds = instance["seconds"][rows + starts, ends] * is_timed
            self.seconds.append(legs_at_speeds(seconds, speed))
            self._own.append(own := instance["stays"][nodes["stop"], vehicle_type])
            self._setups.append(own["setup"][targets] * ~((x & y) | row))  # at the end of each leg

    def register(self, routing: Any, values: Integers) -> int:
        """OR-Tools' index for a value on each leg."""
        raise NotImplementedError

    def register_each(self, routing: Any, of_kinds: Iterable[Integers]) -> list[int]:
        """The same for each vehicle, from the values for each kind."""
        registered = [self.register(routing, values) for values in of_kinds]
        return [registered[kind] for kind in self.kind]

    def register_times(self, routing: Any, horizon: int) -> list[int]:
        """For each vehicle: from the start at one stop to the arrival at the next."""
        pairs = zip(self.seconds, self.stays, strict=True)
        steps = (np.minimum(drives, horizon + 1) + stays[self._origins] for drives, stays in pairs)
        return self.register_each(routing, steps)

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
        self.stays = [own["service"].copy() for own in self._own]
        for stays, setups in zip(self.stays, self._setups, strict=True):
            np.add.at(stays, following, setups)

    def register(self, routing: Any, values: Integers) -> int:
        return int(routing.RegisterUnaryTransitVector(values.tolist()))

    def add_rules(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        following = self._nodes[self._targets[: routing.Size()]]
        own = self.kind[self._slot], self._origins
        drives, stays = np.array(self.seconds)[own], np.array(self.stays)[own]
        for index in np.flatnonzero(following["release"] > now).tolist():
            arrival = following["release"][index] - now + drives[index]
            time.CumulVar(int(self._targets[index])).SetMin(int(arrival))
        for index in np.flatnonzero(following["depart_by"] < UNLIMITED).tolist():
            start_by = following["depart_by"][index] - now - stays[index]
            time.CumulVar(index).SetMax(int(start_by))


class EveryLeg(Legs):
    """From each node to each other."""

    def __init__(self, participants: Participants) -> None:
        nodes, indices = participants.nodes, np.arange(len(participants.nodes))
        super().__init__(participants, indices[:, None], indices[None, :])
        self._shares_a_door = np.zeros(len(nodes), np.bool_)
        for own, setups in zip(self._own, self._setups, strict=True):
            np.fill_diagonal(setups, own["setup"])
            self._shares_a_door |= setups.min(axis=0) < own["setup"]
        self.stays = [own["service"] + own["setup"] * ~self._shares_a_door for own in self._own]

    def register(self, routing: Any, values: Integers) -> int:
        return int(routing.RegisterTransitMatrix(values.tolist()))

    def add_rules(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        self._add_forced_visits(routing, time, now, horizon)
        solver, size, fleet = routing.solver(), len(self._nodes), len(self.kind)
        releases = self._nodes["release"][: size - 2 * fleet] - now
        if not (releases.any() or self._shares_a_door.any()):
            return
        following = [routing.NextVar(index) for index in range(routing.Size())]
        following += [solver.IntConst(routing.Start(slot)) for slot in range(fleet)]
        previous = [solver.IntVar(0, size - 1) for _ in range(size)]
        solver.Add(solver.InversePermutationConstraint(following, previous))
        for index in np.flatnonzero(self._shares_a_door).tolist():  # its set-up is a wait there
            setups = np.array([setups[:, index] for setups in self._setups])
            solver.Add(
                time.SlackVar(index) >= self._of_leg(routing, setups, index, previous[index])
            )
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
        solver.Add(time.CumulVar(index) >= self._of_leg(routing, arrivals, index, previous))

    def _of_leg(self, routing: Any, values: Integers, index: int, previous: Any) -> Any:
        """The value for the kind of vehicle that serves the node, and for the node before it."""
        solver = routing.solver()
        if len(values) > 1:
            lines = [0, *(len(self._nodes) * self.kind).tolist()]
            line = solver.Element(lines, (routing.VehicleVar(index) + 1).Var())
            previous = (line + previous).Var()
        return solver.Element(values.ravel().tolist(), previous)

    def _add_forced_visits(self, routing: Any, time: Any, now: int, horizon: int) -> None:
        """Whatever precedes a locked stop is finished before the boundary."""
        solver, depart_by = routing.solver(), self._nodes["depart_by"]
        is_forced, stays = depart_by < UNLIMITED, np.min(self.stays, axis=0)
        for index in range(routing.Size() if is_forced.any() else 0):
            latest = np.where(is_forced, depart_by - now - stays[index], horizon)
            latest[index] = horizon  # a stop that is left out follows itself
            start_by = solver.Element(latest.clip(-1, horizon).tolist(), routing.NextVar(index))
            solver.Add(time.CumulVar(index) <= start_by)
