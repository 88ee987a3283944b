"""One kept day in this process, without HTTP."""

import itertools
import json
from typing import Any

from hedgeroute.app.day.view import view
from hedgeroute.app.errors import Fault, RequestError
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.keeping.keeper import Keeper
from hedgeroute.app.keeping.moves import preview
from hedgeroute.app.keeping.planner import DayPlanner
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.kept_days import AtTime, DayQuote, Move
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.settings import Settings
from hedgeroute.app.store.database import Database, database_url
from hedgeroute.app.store.logs import Logs
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.tasks import Workers
from tests.support.builders import request
from tests.support.conditions import EXACT

_IDS = itertools.count()


def event(kind: str, at: Any, **fields: Any) -> Json:
    return {"id": f"e{next(_IDS)}", "type": kind, "at": at, **fields}


def exact_day(*args: Any, **fields: Any) -> Json:
    """One that can be followed on paper: no delays are expected, and vehicles set off at once."""
    usual = {"uncertainty": EXACT, "options": {"policy": "myopic", "engine": "fast"}}
    return request(*args, **usual | fields)  # type: ignore[no-untyped-call,no-any-return]


def opening_of(asked: Json) -> Json:
    return {key: value for key, value in asked.items() if key != "now"}


def _as_sent(document: Any) -> Any:
    return json.loads(json.dumps(document))


class Desk:
    def __init__(self, url: str, name: str = "day", **settings: Any) -> None:
        self.name, self._settings = name, Settings(database_url=url, **settings)  # type: ignore[arg-type]
        self.database = Database(database_url(self._settings), 4)
        self.service = PlanningService(self._settings)
        self.restart()

    def restart(self) -> None:
        """With nothing but the store."""
        self.keeper = Keeper(Logs(self.database), self.service)
        self.planner = DayPlanner(self.keeper, self.service)

    def open(self, asked: Json) -> int:
        return self.keeper.open(self.name, _as_sent(opening_of(asked)))

    def start(self, *args: Any, **fields: Any) -> Any:
        """Open an exact day, and give its first plan."""
        self.open(exact_day(*args, **fields))
        return self.plan(0)

    def refusal(self, kind: str, at: Any, **fields: Any) -> Fault:
        """The first fault of an event, which must be refused and change nothing."""
        before = self.view()
        try:
            self.tell(kind, at, **fields)
        except RequestError as error:
            assert self.view() == before
            return error.errors[0]
        raise AssertionError("it was accepted")

    def attention(self, now: float) -> list[tuple[str, Any]]:
        return [
            (e["code"], e.get("customer") or e.get("vehicle")) for e in self.view(now)["attention"]
        ]

    def send(self, *events: Json) -> int:
        return self.keeper.tell(self.name, _as_sent({"events": events}))

    def tell(self, kind: str, at: Any, **fields: Any) -> int:
        return self.send(event(kind, at, **fields))

    def plan(self, now: Any) -> Any:
        asked = validated(AtTime, {"now": now})
        return _as_sent(self.planner.plan(self.name, asked, Workers(), Deadline()))

    def quote(self, now: Any, customer: Json, **fields: Any) -> Any:
        asked = validated(DayQuote, {"now": now, "customer": customer, **fields})
        return _as_sent(self.planner.quote(self.name, asked, Deadline()))

    def preview(self, now: Any, **fields: Any) -> Any:
        move = validated(Move, {"now": now, **fields})
        return preview(self.keeper.memory.current(self.name)[1], move, self.service)

    def request(self, now: Any) -> Any:
        return _as_sent(self.planner.request(self.name, validated(AtTime, {"now": now})))

    def state(self, now: Any, vehicle: str = "v1") -> Any:
        return next(v["state"] for v in self.request(now)["vehicles"] if v["id"] == vehicle)

    def view(self, now: float | None = None) -> Any:
        day = self.keeper.memory.current(self.name)[1]
        return _as_sent(view(self.name, day, day.latest if now is None else now))

    def statuses(self) -> dict[str, str]:
        return {order["id"]: order["status"] for order in self.view()["orders"]}
