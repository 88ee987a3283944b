"""The step for a driver who has breaks to take, each before setting off or on arrival.

A slot has a *label* for each number of breaks taken so far. One whose next break can no longer
start is lost, so a break is left out only if the vehicle is home by the end of its window.
"""

from hedgeroute.solver.runtime.compiling import inline
from .layout import NEVER, SPARE, Record, Route, Search, kernel
from .step import arrival_at, latest_departure, latest_start, start_at


@inline
def rested_at(pause: Record, free: int) -> int:
    """When the break is over, if it is taken as soon as can be."""
    return max(free, pause.opens) + pause.duration if free <= pause.closes else NEVER


@inline
def _rest(pauses: Record, count: int, labels: Record, on_a_tie: int) -> None:
    for taken in range(count):
        label, rested = labels[taken], labels[taken + 1]
        over = rested_at(pauses[taken], label.early)
        if over < rested.early + on_a_tie:
            rested.early, rested.left, rested.drove = over, label.left, label.drove


@kernel
def step_forwards(
    search: Search, vehicle: int, source: int, target: int, at: int, drive: int, stay: int
) -> int:
    """From one position's labels to another's, past the slot `at`. It gives the earliest."""
    before, labels, stop = search.labels[source], search.labels[target], search.slots[at]
    pauses, count, first = search.breaks[vehicle], search.vehicles[vehicle].breaks, NEVER
    for taken in range(count + 1):
        labels[taken].early, labels[taken].left = before[taken].early, taken
    _rest(pauses, count, labels, 1)  # a later break keeps the stops before it waiting less
    for taken in range(count + 1):
        label = labels[taken]
        label.early, label.drove = arrival_at(search, vehicle, stop, label.early, drive), taken
    _rest(pauses, count, labels, 0)
    for taken in range(count + 1):
        finish = start_at(search, stop, labels[taken].early) + stay
        is_lost = finish >= NEVER or (taken < count and finish > pauses[taken].closes)
        labels[taken].early = NEVER if is_lost else finish
        first = min(first, labels[taken].early)
    return first


@kernel
def label_start(search: Search, route: Route) -> None:
    """A driver may rest while the vehicle waits until it `leaves`."""
    labels, free = search.labels[route.start], route.ready
    labels[0].early = route.leaves
    for taken in range(search.vehicles[route.vehicle].breaks):
        free = rested_at(search.breaks[route.vehicle][taken], free)
        labels[taken + 1].early = max(free, route.leaves)


@kernel
def label_end(search: Search, vehicle: int, target: int, home_by: int) -> None:
    """The latest homecomings."""
    labels, count = search.labels[target], search.vehicles[vehicle].breaks
    for taken in range(count):
        labels[taken].late = min(home_by, search.breaks[vehicle][taken].closes)
    labels[count].late = home_by


@kernel
def rest_backwards(search: Search, vehicle: int, target: int) -> None:
    """From the latest times after any breaks here to those before them."""
    labels = search.labels[target]
    for taken in range(search.vehicles[vehicle].breaks - 1, -1, -1):
        pause = search.breaks[vehicle][taken]
        start = min(labels[taken + 1].late - pause.duration, pause.closes)
        if start >= pause.opens:
            labels[taken].late = max(labels[taken].late, start)


@kernel
def step_backwards(
    search: Search, vehicle: int, source: int, target: int, at: int, start_by: int, arrive_by: int
) -> None:
    """From the latest finishes at the slot `at` to the latest departures for it."""
    slot, count = search.slots[at], search.vehicles[vehicle].breaks
    after, labels = search.labels[source], search.labels[target]
    for taken in range(count + 1):
        start = min(after[taken].late - slot.stay, start_by)
        labels[taken].late = latest_start(search, slot, start)
    rest_backwards(search, vehicle, target)
    for taken in range(count + 1):
        arrive = min(labels[taken].late, arrive_by)
        labels[taken].late = latest_departure(
            search, vehicle, slot, arrive, search.slots[at - 1].drive
        )


@inline
def slack_at(search: Search, vehicle: int, at: int) -> int:
    """Between the spare labels' earliest finishes and the slot's latest. Negative if it is late."""
    slack = -NEVER
    for taken in range(search.vehicles[vehicle].breaks + 1):
        slack = max(slack, search.labels[at][taken].late - search.labels[SPARE][taken].early)
    return slack
