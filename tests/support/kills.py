"""Killing a service at random moments under a stream of events."""

import json
import random
import threading
from collections import Counter
from contextlib import suppress
from itertools import islice

import httpx
import psutil

from hedgeroute.app.files.json_text import Json
from tests.support.server import Server, serving
from tests.support.traffic import busy_day, traffic

_SENDERS, _LONGEST_LIFE = 3, 0.4  # seconds


def logged(server: Server, day: str, after: int = 0) -> list[Json]:
    """Each message's `id`, `event` and parsed `data`."""
    headers = {"Last-Event-ID": str(after)}
    text = server.client.get(f"/v1/days/{day}/log?follow=false", headers=headers).text
    blocks = (block for block in text.split("\n\n") if block.startswith("id:"))
    messages = [dict(line.split(": ", 1) for line in block.splitlines()) for block in blocks]
    return [message | {"data": json.loads(message["data"])} for message in messages]


class _Sender:
    """Feeds one day. Like a real caller, it sends an unanswered batch again."""

    def __init__(self, day: str, opening: Json) -> None:
        self.day, self._events = day, traffic(opening)
        self.acknowledged, self.unanswered = list[str](), list[Json]()
        self.checked = 0  # the version up to which the log is known to be right

    def send_until_killed(self, url: str) -> None:
        with suppress(httpx.TransportError), httpx.Client(base_url=url, trust_env=False) as client:
            while True:
                self.unanswered = self.unanswered or [*islice(self._events, 10)]
                answer = client.post(
                    f"/v1/days/{self.day}/events", json={"events": self.unanswered}
                )
                answer.raise_for_status()
                self.acknowledged += [event["id"] for event in self.unanswered]
                self.unanswered = []

    def check(self, server: Server, tally: Counter[str], is_whole: bool) -> None:
        after = 0 if is_whole else self.checked
        stored = [message["data"]["id"] for message in logged(server, self.day, after)]
        told, in_flight = self.acknowledged[after:], [event["id"] for event in self.unanswered]
        tally["lost"] += len({*told} - {*stored})
        tally["twice"] += len(stored) - len({*stored})
        tally["half-written"] += len({*stored} & {*in_flight}) not in (0, len(in_flight))
        tally["stored, but not answered"] += bool({*stored} & {*in_flight})
        day = server.client.get(f"/v1/days/{self.day}").json()
        tally["wrong state"] += day["version"] != after + len(stored)
        self.checked = len(self.acknowledged)


def survive_kills(database_url: str, kills: int, seed: int = 0) -> Counter[str]:
    """What the logs held after each restart, against what was acknowledged."""
    dice, tally, opening = random.Random(seed), Counter[str](), busy_day(20, 5)
    senders = [_Sender(f"killed-{seed}-{number}", opening) for number in range(_SENDERS)]
    for life in range(kills + 1):
        with serving(workers=1, database_url=database_url, max_day_orders=10**6) as server:
            for sender in senders:
                server.client.put(f"/v1/days/{sender.day}", json=opening).raise_for_status()
                sender.check(server, tally, is_whole=life == kills)
            if life < kills:
                _kill_under_load(server, senders, dice.uniform(0, _LONGEST_LIFE))
    tally["acknowledged"] = sum(len(sender.acknowledged) for sender in senders)
    return tally


def _kill_under_load(server: Server, senders: list[_Sender], seconds: float) -> None:
    threads = [threading.Thread(target=s.send_until_killed, args=[server.url]) for s in senders]
    family = [server.process, *server.process.children(recursive=True)]
    for thread in threads:
        thread.start()
    threading.Event().wait(seconds)
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    for thread in threads:
        thread.join()
