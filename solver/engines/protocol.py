"""What the rest of the solver may ask of an engine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from numpy.typing import NDArray

from hedgeroute.solver.array_types import Flags, Floats, Integers
from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model import Window
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import (
    NO_LOCKS,
    Errand,
    Locks,
    Routes,
    Scenario,
    SearchJob,
    Solution,
    Timetable,
)


class Engine(Protocol):
    """Searches, times and prices the routes of the one scenario that it was made for."""

    scenario: Scenario

    def solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        """The best routes found, or None if the job's locks could not be kept."""

    def search(self, job: SearchJob, deadline: Deadline) -> Solution:
        """`solve`, for a job without locks, which always has a solution."""
        found = self.solve(job, deadline)
        if found is None:
            raise ValueError("the job has locks or pins that cannot be kept")
        return found

    def fit_more(self, job: SearchJob, deadline: Deadline) -> Solution:
        """`search`, by distance alone: that packs routes tightest, and is quickest. So no price
        and no uncertainty is the reason that a customer is left out.
        """

    def repaired(self, routes: Routes, locks: Locks = NO_LOCKS) -> Solution | None:
        """The routes without the stops that break a rule, and without spare visits to depots."""

    def measure(self, routes: Routes, locks: Locks = NO_LOCKS) -> Solution | None:
        """The value of exactly these routes, or None if they are not legal."""
        found = self.repaired(routes, locks)
        return found if found and found.routes == routes else None

    def alone(self, locks: Locks) -> Solution | None:
        """The locked stops and what they oblige, with no other. None if that is not legal."""

    def timetables(self, routes: Routes, locks: Locks = NO_LOCKS) -> list[Timetable] | None:
        """One for each of exactly these routes, or None if they are not legal."""

    def evaluate(self, vehicle: int, errands: Sequence[Errand], home: int = LONG_AGO) -> Timetable:
        """One route as it is, whatever rules it breaks. It sets off for `home` no sooner."""

    def evaluate_in_full(self, vehicle: int, errands: Sequence[Errand]) -> Timetable:
        """The same, and by how much a break or a `max_duration` is missed, which takes longer."""

    def prospects(self, orders: Sequence[int], vehicles: Sequence[int]) -> NDArray[Any]:
        """For each order and vehicle with no other work, its nearest miss: the `rules` broken, the
        seconds `late` (-1 at a depot) and of `overtime`, and a `distance` to rank by. An order's
        line ends at the first vehicle that breaks no rule.
        """

    def neighbours(self, stop: int) -> list[int]:
        """The stop itself, and then the nearest others."""

    def without(self, orders: Sequence[int]) -> "Engine":
        """This engine in which those orders take no part."""

    def barring(self, stop: int, vehicles: Flags) -> "Engine":
        """This engine in which those vehicles may not make the stop."""

    def with_window(self, stop: int, window: Window) -> "Engine":
        """This engine in which the stop has another window."""

    def with_pins(self, pins: Routes) -> "Engine":
        """This engine with only some of its scenario's pins."""

    def in_free_flow(self) -> "Engine":
        """This engine without rush hours."""

    def with_prizes(self, prizes: Mapping[int, float]) -> "Engine":
        """This engine with these deliveries optional. Each earns its prize if it is loaded now.

        Those with a prize of 0 take no part.
        """

    def costs_later(
        self, routes: Routes, locks: Locks, goods: Sequence[int], loading: int
    ) -> Floats:
        """What each of the goods would add to these legal routes, room aside, if it were taken out
        and loaded from that time on. Infinite where that is too late.
        """


@dataclass(frozen=True)
class WaitingPlan:
    """Routes for the known customers, and how the vehicles wait along them."""

    routes: Routes
    waypoints: Mapping[int, int] = field(default_factory=dict)  # a stop at each vehicle's waypoint
    holds: Mapping[int, int] = field(default_factory=dict)  # no setting off for a stop before then
    homeward: frozenset[int] = frozenset()  # these vehicles take no calls


@dataclass(frozen=True)
class Trial:
    """How a waiting plan fared in a rollout's futures."""

    plan: WaitingPlan
    due_counts: tuple[int, ...]  # as in `Solution`
    costs: Floats  # one a future
    missed: Integers  # sampled stops that were not taken, though a vehicle could serve them


class Rollout(Protocol):
    """Futures to play blind against waiting plans: each call is inserted as it comes, or missed."""

    scenario: Scenario  # the known stops, a waypoint for each vehicle, and the calls of all futures
    call_count: int
    usual_loss: float  # what it costs to miss a call, on average

    def play(
        self, plan: WaitingPlan, rival: Trial | None = None, futures: range | None = None
    ) -> Trial | None:
        """None if the plan is not legal, or soon falls clearly behind the rival."""

    def with_best_bid_prices(self, plan: WaitingPlan) -> "Rollout":
        """This rollout with the way of answering valued calls that does best beside the plan."""

    def with_window(self, stop: int, window: Window) -> "Rollout":
        """This rollout in which a known stop has another window."""

    def seconds_from(self, vehicle: int, stops: Integers) -> Integers:
        """Driving times from where the vehicle stands."""
