"""Instances small enough to solve exactly, and brute force for them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from hedgeroute.app.files.json_text import Json
from tests.support.conditions import EXACT

Tours = tuple[tuple[int, ...], ...]  # for each vehicle, its nodes; node 0 is the depot

REVEAL, CLOSES = 1200, 4800  # the unknown customers all call by the first boundary
SERVICE, CAPACITY, FIXED_COST, VEHICLES = 180, 100, 3000, 2
METRES_A_SECOND = 10


class Position(NamedTuple):
    node: int = 0
    free: int = 0
    load: int = 0


@dataclass(frozen=True)
class Tiny:
    """Nodes 1 to `known` are known. Each later one calls with a chance of one half."""

    points: tuple[tuple[int, int], ...]
    demand: tuple[int, ...]
    windows: tuple[tuple[int, int], ...]
    known: int

    @classmethod
    def random(cls, seed: int, known: int, unknown: int = 0) -> "Tiny":
        rng, count = np.random.default_rng(seed), known + unknown
        opens = rng.integers(0, 1500, count)
        closes = np.maximum(
            opens + rng.integers(600, 3000, count), [600] * known + [3000] * unknown
        )
        return cls(
            ((0, 0), *((x, y) for x, y in rng.integers(-2500, 2500, (count, 2)).tolist())),
            (0, *rng.integers(5, 35, count).tolist()),
            ((0, CLOSES), *zip(opens.tolist(), closes.tolist(), strict=True)),
            known,
        )

    @cached_property
    def metres(self) -> list[list[int]]:
        return [[round(math.dist(a, b)) for b in self.points] for a in self.points]

    @cached_property
    def seconds(self) -> list[list[int]]:
        return [
            [math.ceil(math.dist(a, b) / METRES_A_SECOND) for b in self.points] for a in self.points
        ]

    @property
    def known_nodes(self) -> tuple[int, ...]:
        return tuple(range(1, self.known + 1))

    @property
    def futures(self) -> list[tuple[int, ...]]:
        """Equally likely sets of callers."""
        unknown = range(self.known + 1, len(self.points))
        return [
            callers for size in range(len(unknown) + 1) for callers in combinations(unknown, size)
        ]

    def request(self) -> Json:
        def order(node: int) -> Json:
            return {
                "demand": self.demand[node],
                "service": SERVICE,
                "window": list(self.windows[node]),
            }

        places = [{"x": x, "y": y} for x, y in self.points]
        call = {"between": [1, REVEAL], "probability": 0.5}
        sources = [
            {"location": places[n], "calls": [call], "profiles": [order(n)]}
            for n in self.futures[-1]
        ]
        return {
            "now": 0,
            "interval": REVEAL,
            "depot": {"location": places[0], "window": [0, CLOSES]},
            "vehicles": [
                {"id": v, "capacity": CAPACITY, "fixed_cost": FIXED_COST} for v in range(VEHICLES)
            ],
            "customers": [{"id": n, "location": places[n], **order(n)} for n in self.known_nodes],
            "travel": {"speed_kmh": 3.6 * METRES_A_SECOND},
            "uncertainty": EXACT,
            "forecast": {"sources": sources},
        }


def _drive(tiny: Tiny, at: Position, nodes: Sequence[int], leave_by: int) -> tuple[float, Position]:
    metres = 0.0
    for node in nodes:
        start = max(at.free + tiny.seconds[at.node][node], tiny.windows[node][0])
        load = at.load + tiny.demand[node]
        if at.free > leave_by or start > tiny.windows[node][1] or load > CAPACITY:
            return math.inf, at
        metres += tiny.metres[at.node][node] + (FIXED_COST if node and not at.node else 0)
        at = Position(node, start + SERVICE, load)
    return metres, at


def _shares(nodes: Sequence[int]) -> Iterator[Tours]:
    """Every way to give the nodes to two vehicles, in every order."""
    for order, cut in product(permutations(nodes), range(len(nodes) + 1)):
        yield order[:cut], order[cut:]


def brute_force(
    tiny: Tiny, nodes: Sequence[int], fleet: Sequence[Position] = (Position(),) * 2
) -> float:
    return min(
        sum(_drive(tiny, at, (*tour, 0), CLOSES)[0] for at, tour in zip(fleet, tours, strict=True))
        for tours in _shares(nodes)
    )


def expected_cost(tiny: Tiny, first: Tours) -> float:
    """The true cost of locking `first`, with the best recourse in each future."""
    driven = [_drive(tiny, Position(), tour, REVEAL - 1) for tour in first]
    if math.isinf(sunk := sum(metres for metres, _ in driven)):
        return sunk
    fleet = [at._replace(free=max(at.free, REVEAL)) for _, at in driven]
    left = [node for node in tiny.known_nodes if not any(node in tour for tour in first)]
    return sunk + sum(brute_force(tiny, (*left, *calls), fleet) for calls in tiny.futures) / len(
        tiny.futures
    )


def brute_force_two_stage(tiny: Tiny) -> float:
    subsets = (s for size in range(tiny.known + 1) for s in combinations(tiny.known_nodes, size))
    return min(expected_cost(tiny, first) for subset in subsets for first in _shares(subset))
