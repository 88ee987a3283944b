"""Playing the same days under several policies."""

from collections.abc import Iterator, Sequence
from concurrent.futures import as_completed
from dataclasses import dataclass, replace
from typing import Literal, get_args

from hedgeroute.app.errors import refusal
from hedgeroute.app.studies.trace import Json, tracks
from hedgeroute.solver.crew import WorkerLost, Workers
from hedgeroute.solver.model import Options, PolicyName
from hedgeroute.solver.simulation.day import Day, Outcome, Step, hindsight, outcome, steps

Player = PolicyName | Literal["hindsight"]
PLAYERS: tuple[Player, ...] = (*get_args(PolicyName), "hindsight")

_SLOWEST_FIRST = ("hedge", "paper")


@dataclass(frozen=True)
class Played:
    day: int
    player: Player
    outcome: Outcome
    tracks: list[Json]


def steps_of(day: Day, player: Player, options: Options, workers: Workers | None) -> Iterator[Step]:
    if player == "hindsight":
        return iter(hindsight(day, options, workers))
    return steps(day, replace(options, policy=player), workers)


def summed_up(index: int, day: Day, player: Player, played: list[Step]) -> Played:
    return Played(index, player, outcome(day, played), tracks(day, played))


def play(
    index: int, day: Day, player: Player, options: Options, workers: Workers | None = None
) -> Played:
    return summed_up(index, day, player, list(steps_of(day, player, options, workers)))


def play_all(
    days: Sequence[Day], players: Sequence[Player], options: Options, workers: Workers
) -> Iterator[Played]:
    """As they finish. Workers take whole days if there are enough, and else share each call."""
    ordered = sorted(players, key=lambda player: player not in _SLOWEST_FIRST)
    games = [(index, day, player, options) for player in ordered for index, day in enumerate(days)]
    if workers.executor is None or len(days) < workers.count:
        yield from (play(*game, workers) for game in games)
        return
    for _ in range(3):
        running = {workers.executor.submit(play, *game): game for game in games}
        games = []
        for future in as_completed(running):
            if isinstance(future.exception(), WorkerLost):
                games.append(running[future])
            else:
                yield future.result()
        if not games:
            return
    raise refusal("workers_lost", "Workers keep dying. They may be out of memory.", status=503)
