"""Requests in VROOM's format, answered by VROOM at exploration 5 and by us, on the same cores.

On random requests both take the time that they like. On each FOLDER of public instances we get the
time that VROOM took, and on 1,000 tasks with 200 vehicles half of it. Reading and writing count.
"""

import argparse
import gc
import hashlib
import json
import random
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks import harness
from benchmarks.static import made_up
from benchmarks.vroom_instances import from_static, requests_in
from hedgeroute.app.files.json_text import Json, json_bytes, read_json
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.settings import load_settings
from hedgeroute.app.studies.statistics import estimate
from hedgeroute.app.vroom.service import VroomService
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.tasks import Workers
from tests.support.vroom_check import check_answer
from tests.support.vroom_oracle import by_vroom, rank
from tests.support.vroom_requests import random_vroom_request

Cases = Iterable[tuple[str, Json]]

_DELIVERIES = ("windows", "shifts", "pickups", "depots", "skills", "priorities", "setup")
_LARGE = {"jobs": _DELIVERIES, "mixed": (*_DELIVERIES, "shipments", "breaks", "prices", "limits")}


class Run(NamedTuple):
    served: tuple[int, int]  # priority, then tasks; the lower is the better
    cost: int
    seconds: float


class Pair(NamedTuple):
    ours: Run
    theirs: Run
    is_legal: bool


class Contest:
    def __init__(self, planning: PlanningService, workers: Workers, flags: argparse.Namespace):
        self._settings, self._service = planning.settings, VroomService(planning)
        self._workers, self._flags = workers, flags

    def warm_up(self) -> None:
        """As a service that has run for a while, whose collector skips what it started with."""
        self._ours(request := from_static(made_up()))
        by_vroom(request, 5, self._workers.count)
        gc.freeze()

    def pairs(self, cases: Cases, share_of_time: float | None) -> Iterator[Pair]:
        for name, request in cases:
            theirs = self._theirs(request)
            options = {} if share_of_time is None else {"l": share_of_time * theirs.seconds}
            answer, ours = self._ours(request | {"options": options})
            try:
                check_answer(request, answer)
                yield Pair(ours, theirs, True)
            except AssertionError as fault:
                print(f"{name} is illegal: {fault}", file=sys.stderr)
                yield Pair(ours, theirs, False)
            if self._flags.verbose:
                print(f"{name}: ours {tuple(ours)}, VROOM's {tuple(theirs)}", file=sys.stderr)

    def _ours(self, request: Json) -> tuple[Json, Run]:
        caller = Deadline()
        problem = self._service.read(read_json(json_bytes(request), self._settings)[0])
        answer = json.loads(json_bytes(self._service.answer(problem, self._workers, caller)))
        return answer, _run(answer, time.time() - caller.began)

    def _theirs(self, request: Json) -> Run:
        cores = self._workers.count
        file = harness.CACHE / f"vroom-{cores}-{hashlib.sha256(json_bytes(request)).hexdigest()}"
        if self._flags.cache and file.exists():
            served, cost, seconds = json.loads(file.read_text())
            return Run(tuple(served), cost, seconds)
        began = time.time()
        run = _run(by_vroom(request, 5, cores), time.time() - began)
        if self._flags.cache:
            harness.CACHE.mkdir(exist_ok=True)
            file.write_text(json.dumps(run))
        return run


def _run(answer: Json, seconds: float) -> Run:
    priority, unassigned, cost = rank(answer)
    return Run((priority, unassigned), cost, round(seconds, 3))


def _row(title: str, pairs: Sequence[Pair]) -> list[object]:
    """Costs can be compared only where both serve as much."""
    alike = [pair for pair in pairs if pair.ours.served == pair.theirs.served]
    return [
        title,
        len(pairs),
        sum(not pair.is_legal for pair in pairs),
        sum(pair.ours.served > pair.theirs.served for pair in pairs),
        sum(pair.ours.served < pair.theirs.served for pair in pairs),
        _cost_change(alike),
        _cost_change(pairs),
        f"{sum(pair.ours.cost > pair.theirs.cost for pair in alike)} of {len(alike)}",
        f"{fmean(pair.ours.seconds for pair in pairs):.2f}",
        f"{fmean(pair.theirs.seconds for pair in pairs):.2f}",
        f"{max(pair.ours.seconds / max(pair.theirs.seconds, 0.001) for pair in pairs):.2f}",
    ]


def _cost_change(pairs: Sequence[Pair]) -> str:
    changes = [100 * (p.ours.cost / p.theirs.cost - 1) for p in pairs if p.theirs.cost]
    return estimate(changes).text(2, "+") if changes else ""


def _sets(flags: argparse.Namespace) -> Iterator[tuple[str, Cases, float | None]]:
    if flags.quick:
        yield "Random", [(f"seed {s}", random_vroom_request(s, 10)) for s in range(2)], None
        yield "Made up", [("made up", from_static(made_up()))], 1
        return
    if seeds := range(0, flags.random, flags.every):
        sizes = ((seed, random.Random(seed).randint(10, 200)) for seed in seeds)
        yield (
            "Random",
            ((f"seed {s}, {n} tasks", random_vroom_request(s, n)) for s, n in sizes),
            None,
        )
    for folder in flags.folders:
        yield folder.name, islice(requests_in(folder), 0, None, flags.every), 1
    for kind, features in _LARGE.items():
        if (seeds := range(flags.large)) and flags.kind in (None, kind):
            cases = ((f"seed {s}", random_vroom_request(s, 1000, 200, features)) for s in seeds)
            yield f"1,000 tasks, {kind}", cases, 0.5


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="*")
    parser.add_argument("--random", type=int, default=200, help="how many random requests")
    parser.add_argument("--large", type=int, default=2, help="how many of each kind of 1,000 tasks")
    parser.add_argument("--kind", choices=_LARGE, help="only this kind of those")
    parser.add_argument("--every", type=int, default=1, help="take every n-th of the others")
    parser.add_argument("--cache", action="store_true", help="keep and reuse VROOM's results")
    parser.add_argument("--verbose", action="store_true", help="show each request's figures")
    flags = parser.parse_args()
    with closing(PlanningService(load_settings())) as planning, harness.pool() as workers:
        contest = Contest(planning, workers, flags)
        contest.warm_up()
        harness.print_table(
            f"Against VROOM on {workers.count} cores. Served is priority, and then tasks",
            [
                *("requests", "count", "illegal", "served less", "served more"),
                *("cost where as much is served, %", "cost over all, %", "dearer"),
                *("our seconds", "VROOM's", "worst ratio of times"),
            ],
            (_row(title, [*contest.pairs(cases, share)]) for title, cases, share in _sets(flags)),
        )


if __name__ == "__main__":
    main()
