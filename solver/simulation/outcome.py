"""What a played day cost."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hedgeroute.solver.model import Customer, Stop, Window
from hedgeroute.solver.model.cost import HOUR, Cost, Work, added_up, vehicle_cost, visit_cost
from .day import Day
from .driver import DrivenLeg
from .play import Step


@dataclass(frozen=True)
class Outcome:
    """The totals of one day under one policy, as it really went."""

    metres: int
    vehicles: int
    unserved: int
    cost: Cost
    seconds: float  # spent on planning
    timeouts: int = 0
    orders: int = 0
    hours: float = 0.0  # from each vehicle's first departure until it is home
    late: int = 0
    expected_late: float = 0.0  # by the plans' own `on_time`, as each visit was locked
    wait_minutes: float = 0.0  # a served order's mean, from when its first window opens
    left_standing: int = 0  # times that a load did not fit
    values_lost: tuple[float, ...] = ()  # of the unserved orders that have one
    etas: int = 0  # stops that were first given one while they were tentative
    etas_held: int = 0
    eta_minutes: float = 0.0  # their widths, added up
    changes: int = 0  # times that an order moved to another vehicle
    most_stops: int = 0  # at customers, on any one vehicle
    most_hours: float = 0.0

    @property
    def money(self) -> float:
        """The whole cost, in the day's unit."""
        return self.cost.total

    @property
    def failed(self) -> int:
        """Unserved orders without a value, which had to be served if they could be."""
        return self.unserved - len(self.values_lost)

    @property
    def on_time(self) -> int:
        """Orders that were served within their windows."""
        return self.orders - self.late - self.unserved


def outcome(day: Day, played: Sequence[Step]) -> Outcome:
    """Add up what was driven."""
    legs = [leg for step in played for leg in step.driven]
    served = {leg.served.id for leg in legs if leg.served}
    done = [(leg.stop, leg.start) for leg in legs if leg.stop and not leg.left_standing]
    done = [(stop, start) for stop, start in done if stop.customer_id in served]
    late = {stop.customer_id for stop, start in done if start > stop.window_at(start)[1]}
    orders = {customer.id: customer for customer in day.morning.customers}
    as_asked = [(_as_asked(stop, orders), start) for stop, start in done]
    waits = {stop.customer_id: start - stop.window_at(start)[0] for stop, start in as_asked[::-1]}
    by_vehicle: dict[str, list[DrivenLeg]] = {}
    for leg in legs:
        by_vehicle.setdefault(leg.vehicle, []).append(leg)
    costs, hours = [], [0.0]
    for told, asked in zip(done, as_asked, strict=True):  # a slot shortens nobody's wait
        costs.append(visit_cost(*told)._replace(waiting=visit_cost(*asked).waiting))
    for vehicle in day.morning.vehicles:
        if driven := by_vehicle.get(vehicle.id):
            left = day.morning.now if vehicle.is_out else driven[0].depart
            home = driven[-1].finish
            # The day pays for the start of a vehicle that was already out in the morning, too.
            costs.append(vehicle_cost(vehicle.spec, _work(driven), left, home))
            hours.append((home - left) / HOUR)
    locked = [visit for step in played for route in step.plan.routes for visit in route.locked]
    etas = _first_etas(played, done)
    return Outcome(
        metres=sum(leg.metres for leg in legs),
        vehicles=len(by_vehicle),
        unserved=len(day.morning.customers) - len(served),
        cost=added_up(costs),
        seconds=sum(step.seconds for step in played),
        timeouts=sum(step.plan.timed_out for step in played),
        orders=len(day.morning.customers),
        hours=sum(hours),
        late=len(late),
        expected_late=sum(1 - visit.on_time for visit in locked if visit.stop.customer),
        wait_minutes=sum(waits.values()) / 60 / max(len(served), 1),
        left_standing=sum(leg.left_standing for leg in legs),
        values_lost=tuple(
            c.value for c in day.morning.customers if c.value is not None and c.id not in served
        ),
        etas=len(etas),
        etas_held=sum(first <= start <= last for (first, last), start in etas),
        eta_minutes=sum(last - first for (first, last), _ in etas) / 60,
        changes=sum(len(step.plan.changes) for step in played),
        most_stops=max(
            Counter(leg.vehicle for leg in legs if leg.stop and leg.stop.customer).values(),
            default=0,
        ),
        most_hours=max(hours),
    )


def _work(driven: Sequence[DrivenLeg]) -> Work:
    each = ((leg.metres, leg.toll, leg.at_the_wheel, leg.finish - leg.start) for leg in driven)
    return Work._make(map(sum, zip(*each, strict=True)))


def _as_asked(stop: Stop, orders: Mapping[str, Customer]) -> Stop:
    """With its own windows, in place of a slot."""
    return Stop.of(stop.kind, orders[stop.customer.id]) if stop.customer else stop


def _first_etas(
    played: Sequence[Step], done: Sequence[tuple[Stop, int]]
) -> list[tuple[Window, int]]:
    """Each with the true start."""
    visits = (v for step in played[::-1] for route in step.plan.routes for v in route.tentative)
    first = {visit.stop.key: visit.eta for visit in visits}
    return [(first[stop.key], start) for stop, start in done if stop.key in first]
