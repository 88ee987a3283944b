"""The audit of what a vehicle carries."""

import math
from collections import Counter, defaultdict
from typing import Any

from hedgeroute.app.files.json_text import Json
from tests.support import asked
from tests.support.asked import amounts, goods_of, total
from tests.support.fouls import SLACK, require


class _Hold:
    def __init__(self, request: Json, vehicle: Json) -> None:
        self._customers, state = asked.customers_of(request), vehicle.get("state", {})
        states = (other.get("state", {}) for other in request["vehicles"])
        self._carried = {name for other in states for name in other.get("on_board", [])}
        self.goods = {name: goods_of(self._customers[name]) for name in state.get("on_board", [])}
        self.pickups = defaultdict[str | None, Counter[str]](Counter)  # by their depot
        self.pickups.update({to: amounts(load) for to, load in state.get("bound_for", {}).items()})
        self.pickups[None] = amounts(state.get("load", 0)) - self.load
        self.new = set[str | None]()  # the depots of the pickups that this route has made

    @property
    def load(self) -> Counter[str]:
        return sum(self.pickups.values(), amounts(total(self.goods.values())))

    @property
    def destinations(self) -> set[str | None]:
        return {to for to, load in self.pickups.items() if load.total() > SLACK}

    def after(self, entry: Json) -> Counter[str]:
        """Do that stop, and give what was taken on."""
        if entry["kind"] == "collect":
            return self._take(entry["customer"])
        if entry["kind"] == "depot":
            for to in (None, entry.get("depot")):
                self.pickups[to].clear()
                self.new.discard(to)
            for order in map(self._customers.__getitem__, entry["takes"]):
                require(order.get("ready_at", -math.inf) <= entry["start"], "not ready")
                lies_at = asked.id_of(order, "depot")
                require(lies_at in (None, entry.get("depot")), f"the goods are not there: {entry}")
            return sum(map(self._take, entry["takes"]), Counter())
        customer = self._customers[entry["customer"]]
        if customer.get("dropoff") or total([goods_of(customer)]):
            require(
                self.goods.pop(entry["customer"], None) is not None, f"lacks the goods: {entry}"
            )
        if pickup := +amounts((customer.get("dropoff") or customer).get("demand", 0)):
            self.pickups[asked.id_of(customer, "depot")] += pickup
            self.new.add(asked.id_of(customer, "depot"))
        return pickup

    def _take(self, name: str) -> Counter[str]:
        require(name not in self._carried, f"takes what is already on board: {name}")
        self.goods[name] = goods_of(self._customers[name])
        return amounts(self.goods[name])


def _is_same(load: Counter[str], shown: Any) -> bool:
    return all(abs(load[name] - amounts(shown)[name]) <= SLACK for name in load | amounts(shown))


def audit_loads(request: Json, vehicle: Json, route: Json, pinned: int, kept: list[Json]) -> None:
    """`kept` are its warnings about pickups that stay on board."""
    hold, capacity = _Hold(request, vehicle), amounts(vehicle["capacity"])
    at_start = set(hold.goods)
    for rank, entry in enumerate([*route["locked"], None, *route["tentative"]]):
        if entry is None:
            _audit_handover(hold, route["next_state"])
            pinned += 1
            continue
        if entry["kind"] == "depot" and rank >= pinned:
            unloads = hold.destinations & {None, entry.get("depot")}
            require(entry["takes"] or unloads, f"does nothing at the depot: {entry}")
        gained, load = hold.after(entry), hold.load
        require(_is_same(load, entry["load"]), f"carries {load}: {entry}")
        require(all(load[n] <= capacity[n] + SLACK for n in +gained), f"overloaded: {entry}")
    require(hold.goods.keys() <= at_start, "brings goods home")
    stuck = hold.destinations - asked.may_come_home(request, vehicle)
    require(not stuck & hold.new, f"brings new pickups home that belong at {stuck}")
    if vehicle.get("state", {}).get("status") != "done":
        require(bool(stuck) == bool(kept), f"keeps the pickups for {stuck}, and warns {kept}")


def _audit_handover(hold: _Hold, state: Json) -> None:
    require(set(state["on_board"]) == hold.goods.keys(), "loses goods")
    require(_is_same(hold.load, state["load"]), f"hands on {state['load']}, and has {hold.load}")
    bound_for = state.get("bound_for", {})
    require(
        bound_for.keys() == hold.destinations - {None}
        and all(_is_same(hold.pickups[to], load) for to, load in bound_for.items()),
        f"hands on {bound_for}, and has {dict(hold.pickups)}",
    )
