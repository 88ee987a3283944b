"""What the benchmarks share: flags, parallel runs with a cache, and tables."""

import argparse
import hashlib
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import as_completed
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from hedgeroute.app import workers
from hedgeroute.app.settings import load_settings
from hedgeroute.app.studies.play import Strategy
from hedgeroute.solver.forecast import History
from hedgeroute.solver.forecast.weekdays import Weekdays
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome
from tests.support.days import played
from tests.support.paths import ROOT

Result = TypeVar("Result")

CACHE = Path(__file__).parent / ".cache"
FULL = Options(engine="fast")


def parser(description: str | None) -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    flags.add_argument("--quick", action="store_true", help="tiny inputs; the figures mean nothing")
    return flags


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


@contextmanager
def pool(count: int | None = None) -> Iterator[Workers]:
    with workers.started(load_settings(workers=count)) as backend:
        yield backend.workers()


@cache
def _code_digest() -> bytes:
    sources = sorted((ROOT / "solver").rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()


def _cache_file(*key: object) -> Path:
    CACHE.mkdir(exist_ok=True)
    return CACHE / hashlib.sha256(_code_digest() + pickle.dumps(key)).hexdigest()


def run_all(
    on: Workers, function: Callable[..., Result], calls: Sequence[tuple[Any, ...]]
) -> list[Result]:
    """One call a worker at a time. Results are kept until the solver or the input changes."""
    if on.executor is None:
        return [function(*arguments) for arguments in calls]
    files = [_cache_file(function.__name__, call) for call in calls]
    todo = {file: call for file, call in zip(files, calls, strict=True) if not file.exists()}
    running = {on.executor.submit(function, *call): file for file, call in todo.items()}
    for done, future in enumerate(as_completed(running), start=1):
        running[future].write_bytes(pickle.dumps(future.result()))
        if sys.stderr.isatty():
            print(f"\r{done} of {len(running)}", end="\n" * (done == len(running)), file=sys.stderr)
    return [pickle.loads(file.read_bytes()) for file in files]


def outcomes(
    on: Workers, days: Sequence[Day], strategy: Strategy, options: Options
) -> list[Outcome]:
    return run_all(on, played, [(day, strategy, options) for day in days])


def outcome_as_served(on: Workers, day: Day, strategy: Strategy, options: Options) -> Outcome:
    """With all workers on each call, as the service has them."""
    if not (file := _cache_file("as served", day, strategy, options)).exists():
        file.write_bytes(pickle.dumps(played(day, strategy, options, on)))
    result: Outcome = pickle.loads(file.read_bytes())
    return result


def with_steady_forecast(day: Day, history_of: Day | None = None, rate: float = 1) -> Day:
    """The past orders are dealt evenly over nameless days, so every day seems like every other.

    Dealing them over fewer days raises the rate of calls, and over more lowers it.
    """
    forecast = (history_of or day).morning.forecast
    if forecast is None or not isinstance(history := forecast.streams[0], History):
        raise ValueError("the day has no history")
    days = round(len(history.weekdays.of_day) / rate)
    dealt = np.arange(history.orders.size) % days
    steady = History(history.orders, dealt, Weekdays(np.zeros(days, np.int64)))
    return replace(day, morning=replace(day.morning, forecast=replace(forecast, streams=(steady,))))


def km(results: Sequence[Outcome]) -> list[float]:
    return [result.metres / 1000 for result in results]


def each(results: Sequence[Outcome], measure: str) -> list[float]:
    return [getattr(result, measure) for result in results]
