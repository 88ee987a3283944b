"""The truth about a day. It shows an order only after its call, and a delay once it is felt."""

from dataclasses import replace

from hedgeroute.solver.model import Customer, Plan, Problem
from .day import Day
from .driver import DrivenLeg, Driver
from .luck import Luck


class World:
    """Carries out each plan's locked part, and says what a dispatcher then knows."""

    def __init__(self, day: Day) -> None:
        self._day, self._problem, self._luck = day, day.morning, Luck(day)
        self._orders = {c.id: self._as_weighed(c) for c in day.morning.customers}
        self._drivers: list[Driver] = []
        self._news: list[tuple[int, Customer]] = []  # orders, and when the dispatcher hears of each
        self._slot_ends: dict[str, tuple[int, int]] = {}  # and how much later each order may be
        self.driven: list[DrivenLeg] = []  # for the last plan. No policy may see these.

    def reset(self) -> Problem | None:
        """Go back to the morning, and give its problem. None if no shift ends after it."""
        morning, called_at = self._day.morning, self._day.called_at
        self._drivers = [Driver(morning, vehicle, self._luck) for vehicle in morning.vehicles]
        self._slot_ends = {}
        self._news = [(called_at[customer.id], customer) for customer in morning.customers]
        return self._advance(morning.now, []) if morning.now <= self._day.closes else None

    def step(self, plan: Plan) -> Problem | None:
        """Carry the plan out, and give the next boundary's problem. None once the day is over."""
        self.driven = [
            leg
            for driver, route in zip(self._drivers, plan.routes, strict=True)
            for leg in driver.carry_out(route, self._orders)
        ]
        self._news += [
            (leg.finish, replace(leg.still_to_do, promised=self._day.promises))
            for leg in self.driven
            if leg.still_to_do
        ]
        waiting, now = self._still_waiting(plan), self._problem.boundary
        is_open = now <= max(vehicle.home_by for vehicle in self._problem.vehicles)
        on_the_road = any(route.home and route.next_state.is_out for route in plan.routes)
        if on_the_road or (is_open and (self._news or waiting)):
            return self._advance(now, waiting)
        return None

    def _as_weighed(self, customer: Customer) -> Customer:
        """Only pickups surprise. Goods that go to a customer were weighed when it ordered."""
        factor = self._luck.load(customer.id)
        return customer.with_pickup(tuple(round(factor * amount) for amount in customer.pickup))

    def _advance(self, now: int, waiting: list[Customer]) -> Problem:
        self._news.sort(key=lambda news: news[0])
        heard = [customer for time, customer in self._news if time <= now]
        del self._news[: len(heard)]
        forecast = self._day.morning.forecast
        self._problem = replace(
            self._day.morning,
            now=now,
            vehicles=tuple(driver.as_seen(now) for driver in self._drivers),
            customers=(*waiting, *heard),
            forecast=forecast and forecast.given(now, self._day.calls_by(now)),
        )
        return self._problem

    def _still_waiting(self, plan: Plan) -> list[Customer]:
        problem, promises = self._problem, self._day.promises
        locked = (visit.stop for route in plan.routes for visit in route.locked)
        gone = {stop.customer_id for stop in locked if stop.kind == "visit"}
        for customer in (entry.customer for entry in plan.unserved):
            windows = (customer.dropoff or customer.site).windows
            last_starts = (closes + customer.max_late for _, closes in windows)
            if promises or all(last < problem.boundary for last in last_starts):
                gone.add(customer.id)
        waiting = [customer for customer in problem.customers if customer.id not in gone]
        waiting = [replace(c, promised=True) for c in waiting] if promises else waiting
        return self._told(waiting, plan)

    def _told(self, waiting: list[Customer], plan: Plan) -> list[Customer]:
        """A slot becomes the window, and a promise. As in a kept day, one that is missed, or has
        no grace, may be missed until the order's own window ends.
        """
        customers = {customer.id: customer for customer in waiting}
        for visit in (visit for route in plan.routes for visit in route.tentative):
            if visit.slot and (name := visit.stop.customer_id):
                told = customers[name].told(visit.slot, visit.stop.kind == "collect")
                customers[name] = replace(told, promised=True)
                spare = visit.stop.window_at(visit.slot[0])[1] - visit.slot[1]
                self._slot_ends[name] = visit.slot[1], self._orders[name].max_late + spare
        for name, (ends, spare) in self._slot_ends.items():
            if (order := customers.get(name)) and (
                ends < self._problem.boundary or not order.grace
            ):
                customers[name] = replace(order, max_late=spare + order.grace)
        return [*customers.values()]
