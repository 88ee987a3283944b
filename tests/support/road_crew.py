"""Drivers who carry plans out, meet trouble and report it. They share no code with a kept day."""

import random
from dataclasses import dataclass, field

from hedgeroute.app.files.json_text import Json
from tests.support import asked
from tests.support.desk import event


@dataclass
class Van:
    id: str
    is_chatty: bool  # it reports its drives too, and runs early or late
    tasks: list[Json] = field(default_factory=list)
    free: float = 0
    is_broken: bool = False


class RoadCrew:
    """The truth about a day: what became of each order, and where its goods are."""

    def __init__(self, dice: random.Random, opening: Json) -> None:
        self.dice, self.events = dice, list[Json]()
        self.vans = {v["id"]: Van(v["id"], dice.random() < 0.5) for v in opening["vehicles"]}
        self.orders = {order["id"]: order for order in opening["customers"]}
        self.fates: dict[str, str] = {}
        self.carriers: dict[str, str] = {}
        self.servers: dict[str, Van] = {}

    def report(self, kind: str, at: float, **fields: object) -> None:
        self.events.append(event(kind, at, **fields))

    def take(self, plan: Json) -> None:
        for route in plan["routes"]:
            home = route["home"] if route["home"] and route["home"]["locked"] else None
            van = self.vans[route["vehicle"]]
            for leg in filter(None, (*route["locked"], route["reposition"], home)):
                pace = self.dice.uniform(0.6, 1.6) if van.is_chatty else 1
                self._require_allowed(van, leg.get("customer"))
                van.tasks.append(leg | {"pace": pace, "told": set()})

    def _require_allowed(self, van: Van, name: str | None) -> None:
        """By what the drivers have really done and been sent to do."""
        order = self.orders.get(name or "", {})
        others = [other for other in self.vans.values() if other is not van and not other.is_broken]
        theirs = {n for n, server in self.servers.items() if server in others}
        assert theirs.isdisjoint(order.get("after", ())), name
        theirs |= {
            task["customer"] for other in others for task in other.tasks if task.get("customer")
        }
        assert "group" not in order or all(
            self.orders[n].get("group") != order["group"] for n in theirs
        ), name
        ahead = {task["customer"] for task in van.tasks if task.get("kind") == "visit"}
        assert self.orders.keys() & order.get("after", ()) <= ahead | self.fates.keys(), name

    def call_off(self, name: str) -> None:
        """No driver goes on to the orders that wait for this one, which is open."""
        for other in (o["id"] for o in self.orders.values() if name in o.get("after", ())):
            for van in self.vans.values():
                van.tasks = [task for task in van.tasks if task.get("customer") != other]
            if other not in self.fates:
                self.call_off(other)

    def advance(self, until: float) -> None:
        for van in self.vans.values():
            while van.tasks and not van.is_broken and self._work(van, van.tasks[0], until):
                van.tasks.pop(0)

    def _work(self, van: Van, task: Json, until: float) -> bool:
        depart = max(van.free, task["depart"])
        arrive = depart + round(task["pace"] * (task["arrive"] - task["depart"]))
        stay = task.get("finish", 0) - task.get("start", 0)
        finish = max(arrive, task.get("start", 0)) + round(task["pace"] * stay)
        for kind, at in (("departed", depart), ("arrived", arrive)):
            if van.is_chatty and at < until and kind not in task["told"]:
                task["told"].add(kind)
                self.report(kind, at, vehicle=van.id)
        if finish < until:
            van.free = finish
            self._finish(van, task, finish)
        return bool(finish < until)

    def _finish(self, van: Van, task: Json, at: float) -> None:
        name = task.get("customer")
        if task.get("kind") == "depot":
            self.carriers |= {name: van.id for name in task["takes"] if name not in self.fates}
            self.report("loaded", at, vehicle=van.id)
        elif name and self.dice.random() < 0.15:
            van.tasks[1:] = [later for later in van.tasks[1:] if later.get("customer") != name]
            retry = self.dice.choice([None, {}, {"priority": 3}])
            self.fates |= {name: "failed"} if retry is None else {}
            if retry is not None:
                self.call_off(name)
            self.report("failed", at, vehicle=van.id, customer=name, retry=retry)
        elif name and task["kind"] == "collect":
            self.carriers[name] = van.id
            self.report("collected", at, vehicle=van.id, customer=name)
        elif name:
            self.fates[name], self.servers[name] = "served", van
            self.carriers.pop(name, None)
            self.report("served", at, vehicle=van.id, customer=name)

    def cancel(self, at: float) -> None:
        if waiting := sorted(self.orders.keys() - self.fates.keys()):
            name = self.dice.choice(waiting)
            self.fates[name] = "cancelled"
            for van in self.vans.values():
                if van.tasks and van.tasks[0].get("customer") == name:
                    van.free = max(van.free, at)
                van.tasks = [task for task in van.tasks if task.get("customer") != name]
            self.report("cancelled", at, customer=name)

    def break_down(self, at: float) -> None:
        van = self.dice.choice([*self.vans.values()])
        if not van.is_broken:
            van.is_broken = True
            place = self.dice.choice([None, self.dice.choice([*self.orders.values()])["location"]])
            self.report("breakdown", at, vehicle=van.id, location=place)

    def goods_on(self, van: str) -> set[str]:
        return {n for n, carrier in self.carriers.items() if carrier == van and n not in self.fates}


def has_goods(order: Json) -> bool:
    return "dropoff" in order or any(asked.amounts(order.get("delivery", 0)).values())
