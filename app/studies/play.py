"""Playing the same days under several strategies: the policies, and hindsight."""

from collections.abc import Iterator, Sequence
from concurrent.futures import as_completed
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

from hedgeroute.app.errors import refusal
from hedgeroute.app.studies.trace import Track, tracks
from hedgeroute.solver.model.options import Options, PolicyName
from hedgeroute.solver.runtime.tasks import NoWorkers, WorkerLost, Workers
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome, outcome
from hedgeroute.solver.simulation.play import Step, hindsight, steps

Strategy = PolicyName | Literal["hindsight", "slotted"]  # the last is hedge, with slots to price
STRATEGIES: tuple[Strategy, ...] = (*get_args(PolicyName), "hindsight")

_SLOWEST_FIRST = ("hedge", "slotted", "paper")
# Nobody waits for a played call, so a busy machine must not change its plan. The length of its
# search stays that of the time limit. Only OR-Tools alone would use up any time that it is given.
_PATIENCE = 6


@dataclass(frozen=True)
class PlayedDay:
    """One day under one strategy."""

    day_index: int
    strategy: Strategy
    outcome: Outcome
    tracks: list[Track]


def steps_of(
    day: Day, strategy: Strategy, options: Options, workers: Workers | None, patience: int = 1
) -> Iterator[Step]:
    """Each boundary's plan. Hindsight has only one."""
    if strategy == "hindsight":
        return hindsight(day, options, workers)
    patience *= 1 if options.engine == "ortools_only" else _PATIENCE
    if strategy == "slotted":
        day, strategy = day.with_slots(day.slots_to_price), "hedge"
    return steps(day, replace(options, policy=strategy), workers, patience)


def summed_up(index: int, day: Day, strategy: Strategy, played: list[Step]) -> PlayedDay:
    """The totals and the tracks of a day's steps."""
    return PlayedDay(index, strategy, outcome(day, played), tracks(day, played))


def play(
    index: int,
    day: Day,
    strategy: Strategy,
    options: Options,
    workers: Workers | None = None,
    patience: int = 1,
) -> PlayedDay:
    """Play one whole day. Workers run this as a task."""
    return summed_up(
        index, day, strategy, list(steps_of(day, strategy, options, workers, patience))
    )


def play_all(
    days: Sequence[Day], strategies: Sequence[Strategy], options: Options, workers: Workers
) -> Iterator[PlayedDay]:
    """As they finish. Workers take whole days if there are enough, and else share each call."""
    ordered = sorted(strategies, key=lambda strategy: strategy not in _SLOWEST_FIRST)
    to_play = [
        (index, day, strategy, options) for strategy in ordered for index, day in enumerate(days)
    ]
    if workers.executor is None or len(days) < workers.count:
        yield from (play(*arguments, workers) for arguments in to_play)
        return
    # A served call has all the workers. With one, it needs that much longer for the same plan.
    play_alone = partial(play, patience=workers.count)
    for _ in range(3):
        running = {workers.executor.submit(play_alone, *game): game for game in to_play}
        to_play = []
        for future in as_completed(running):
            if isinstance(future.exception(), NoWorkers):
                yield play_alone(*running[future])
            elif isinstance(future.exception(), WorkerLost):
                to_play.append(running[future])
            else:
                yield future.result()
        if not to_play:
            return
    raise refusal("workers_lost", "Workers keep dying. They may be out of memory.", status=503)
