"""Kept days under load, on SQLite and on a PostgreSQL that it starts itself.

python -m benchmarks.kept [kills] [storing] [many] [replaying] [planning] [board]
"""

import json
import shutil
import statistics
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count, islice
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks import harness
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import OPENS
from tests.support import postgres
from tests.support.kills import survive_kills
from tests.support.server import Server, serving
from tests.support.traffic import busy_day, on_a_matrix, traffic

Databases = dict[str, Callable[[], str]]  # each gives the URL of an empty one
Rows = Iterator[tuple[str, str]]

_EVENTS_A_SECOND = 100
_BATCHES_A_DAY = 200


def _tell(server: Server, day: str, events: list[Json]) -> int:
    answer = server.client.post(f"/v1/days/{day}/events", json={"events": events})
    return int(answer.raise_for_status().json()["version"])


def _plan(server: Server, day: str, now: int) -> None:
    server.client.post(f"/v1/days/{day}/plan", json={"now": now}).raise_for_status()


def kills(databases: Databases, quick: bool) -> Rows:
    """Fresh days for each round, or replaying them would take most of the time."""
    rounds, each = (1, 1) if quick else (10, 20)
    for name, new in databases.items():
        url, tally, times = new(), Counter[str](), rounds * each
        for seed in range(rounds):
            tally.update(survive_kills(url, each, seed))
        yield f"{times} kills, {name}", ", ".join(f"{n:,} {what}" for what, n in tally.items())


def storing(databases: Databases, quick: bool) -> Rows:
    """One caller sends single events at a steady rate, so a slow one makes the next ones wait."""
    sizes = [(132, 12, 6000, False), (1300, 120, 20_100, False), (1300, 120, 6000, True)]
    for name, new in databases.items():
        for orders, vehicles, events, has_matrix in [(20, 5, 300, True)] if quick else sizes:
            opening = busy_day(orders, vehicles)
            opening = on_a_matrix(opening, orders) if has_matrix else opening
            with serving(workers=2, database_url=new()) as server:
                server.client.put("/v1/days/busy", json=opening).raise_for_status()
                times, plans = _store_while_planning(server, islice(traffic(opening), events))
            took, with_waiting = np.array(times).T
            early, late = (np.median(part) for part in (took[100:300], took[-200:]))
            yield (
                f"{events:,} events while {plans} plans of {orders:,} orders are made"
                f"{' on a matrix' * has_matrix}, {name}",
                f"median {np.median(took):.1f} ms, p99 {np.percentile(took, 99):.0f}, slowest "
                f"{max(took):.0f}. Median {early:.1f} around the 200th, {late:.1f} at the end. "
                f"With the caller's own backlog, p99 {np.percentile(with_waiting, 99):.0f}",
            )


def _store_while_planning(server: Server, events: Iterator[Json]) -> tuple[list[list[float]], int]:
    is_over, latest, took = threading.Event(), OPENS, []

    def plan_on_and_on() -> int:
        for plans in count():
            if is_over.is_set():
                break
            _plan(server, "busy", latest + plans)
        return plans

    with ThreadPoolExecutor(1) as thread:
        planning, began = thread.submit(plan_on_and_on), time.perf_counter()
        try:
            for number, event in enumerate(events):
                due = began + number / _EVENTS_A_SECOND
                time.sleep(max(due - time.perf_counter(), 0))
                sent = time.perf_counter()
                _tell(server, "busy", [event])
                took.append([1000 * (time.perf_counter() - since) for since in (sent, due)])
                latest = event["at"]
        finally:
            is_over.set()
    return took, planning.result()


def many(databases: Databases, quick: bool) -> Rows:
    """Each is replaced after the events of 132 orders, so the memory that they need is bounded."""
    days, seconds = (4, 1) if quick else (50, 1200)
    if "PostgreSQL" in databases:
        settings: Json = {"workers": 1, "database_url": databases["PostgreSQL"]()}
        with serving(**settings) as one, serving(**settings) as other:
            ends, callers = time.monotonic() + seconds, min(days, 10)
            with ThreadPoolExecutor(callers) as threads:
                shares = (range(first, days, callers) for first in range(callers))
                feeding = [threads.submit(_feed, [one, other], s, ends) for s in shares]
                memory = []
                for _ in range(10):
                    time.sleep(seconds / 10)
                    memory.append(f"{one.process.memory_info().rss / 1e6:.0f}")
        yield (
            f"{days} days on 2 services for {seconds} s, in batches of 10",
            f"{sum(caller.result() for caller in feeding) / seconds:,.0f} events a second. "
            f"A service's MB after each tenth: {', '.join(memory)}",
        )


def _feed(servers: list[Server], days: range, ends: float) -> int:
    """Each day's batches go to the services in turn, so each must catch up every time."""
    opening, streams, sent = busy_day(132, 12), {}, 0
    for turn in count():
        server, batch = servers[turn % len(servers)], turn % _BATCHES_A_DAY
        for day in days:
            if time.monotonic() > ends:
                return sent
            if batch == 0:
                server.client.delete(f"/v1/days/{day}")
                server.client.put(f"/v1/days/{day}", json=opening).raise_for_status()
                streams[day] = traffic(opening, day)
            if _tell(server, f"{day}", [*islice(streams[day], 10)]) != 10 * (batch + 1):
                raise SystemExit(f"FAILED: day {day} has lost or doubled an event")
            sent += 10
    return sent


def replaying(databases: Databases, quick: bool) -> Rows:
    """The first call after a restart."""
    orders, vehicles, events, plans = (20, 5, 100, 1) if quick else (1300, 120, 20_000, 16)
    opening, url = busy_day(orders, vehicles, effort=0.1), databases["SQLite"]()
    with serving(workers=2, database_url=url) as server:
        server.client.put("/v1/days/old", json=opening).raise_for_status()
        stream = traffic(opening)
        for _ in range(plans):
            _tell(server, "old", batch := [*islice(stream, events // plans)])
            _plan(server, "old", batch[-1]["at"])
    with serving(workers=1, database_url=url) as server:
        began = time.perf_counter()
        server.client.get("/v1/days/old").raise_for_status()
        seconds = time.perf_counter() - began
    megabytes = Path(url.removeprefix("sqlite:///")).stat().st_size / 1e6
    yield (
        f"Replaying {events:,} events and {plans} plans of a day of {orders:,} orders",
        f"{seconds:.1f} s, from a file of {megabytes:.1f} MB",
    )


def planning(databases: Databases, quick: bool) -> Rows:
    """Each boundary's request is posted to `/v1/plan` too, first and second in turn."""
    for orders, vehicles, boundaries in [(20, 5, 2)] if quick else [(132, 12, 12), (1300, 120, 8)]:
        opening, seconds = busy_day(orders, vehicles), {"kept": 0.0, "stateless": 0.0}
        with serving(workers=2, database_url=databases["SQLite"]()) as server:
            server.client.put("/v1/days/timed", json=opening).raise_for_status()
            for boundary in range(boundaries):
                now = OPENS + 1800 * boundary
                body = server.client.get(f"/v1/days/timed/request?now={now}").content
                calls = [("kept", "days/timed/plan", json.dumps({"now": now}).encode())]
                calls.insert(boundary % 2, ("stateless", "plan", body))
                for kind, route, content in calls:
                    began = time.perf_counter()
                    server.client.post(f"/v1/{route}", content=content).raise_for_status()
                    seconds[kind] += (time.perf_counter() - began) / boundaries
        kept, stateless = seconds.values()
        yield (
            f"A plan, on a day of {orders:,} orders",
            f"{kept:.2f} s against {stateless:.2f} s stateless: {kept / stateless:.2f} times",
        )


def board(databases: Databases, quick: bool) -> Rows:
    """From sending an event until the frame that shows it is painted."""
    orders, vehicles, events = (20, 5, 3) if quick else (1300, 120, 60)
    if (chromium := shutil.which("chromium")) is None:
        return
    opening = busy_day(orders + orders // 10, vehicles)
    opening["customers"] = busy_day(orders + orders // 10, 1, known=1)["customers"][:orders]
    painted = """version => new Promise((done) => (function look() {
        const shown = Number(document.querySelector("#board").dataset.version);
        requestAnimationFrame(shown >= version ? () => setTimeout(done) : look);
    })())"""
    with (
        serving(workers=2, database_url=databases["SQLite"]()) as server,
        sync_playwright() as tool,
    ):
        server.client.put("/v1/days/large", json=opening).raise_for_status()
        page = tool.chromium.launch(executable_path=chromium).new_page()
        for now in range(OPENS, OPENS + (1 if quick else 3 * 3600), 1800):
            _plan(server, "large", now)
        page.goto(f"{server.url}/#day=large")
        page.get_by_text("Live", exact=True).wait_for()
        took = {"quiet": list[float](), "while it is planned": list[float]()}
        stream = (event for event in traffic(opening) if event["type"] != "position")
        with ThreadPoolExecutor(1) as thread:
            for kind, seconds in took.items():
                plans = [
                    thread.submit(_plan, server, "large", now + 1 + n)
                    for n in range(3 * (kind != "quiet"))
                ]
                for event in islice(stream, events):
                    began = time.perf_counter()
                    page.evaluate(painted, _tell(server, "large", [event | {"at": now}]))
                    seconds.append(time.perf_counter() - began)
                for plan in plans:
                    plan.result()
    for kind, seconds in took.items():
        yield (
            f"The board, with {orders:,} orders and {vehicles} vehicles, {kind}",
            f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s of {events}",
        )


PARTS = {part.__name__: part for part in (kills, storing, many, replaying, planning, board)}


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("parts", nargs="*", help="by default, all")
    flags.add_argument("--sqlite-only", action="store_true", help="where PostgreSQL is missing")
    args, numbers = flags.parse_args(), count()
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        databases: Databases = {"SQLite": lambda: f"sqlite:///{folder}/{next(numbers)}.sqlite"}
        if not args.sqlite_only:
            url = stack.enter_context(postgres.cluster()).url
            databases["PostgreSQL"] = lambda: postgres.new_database(url)
        rows = (row for name in args.parts or PARTS for row in PARTS[name](databases, args.quick))
        harness.print_table("Kept days", ["run", "result"], rows)


if __name__ == "__main__":
    main()
