"""Day files."""

import math
from dataclasses import replace
from typing import Any

from hedgeroute.app.errors import Fault, RequestError, refusal
from hedgeroute.app.planning import limits
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.days import Conditions, DayFile, StoredDay
from hedgeroute.app.schemas.validation import path_of, validated
from hedgeroute.app.studies.conditions import under
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.depots import Depots
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.problem import listed, to_problem
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.simulation.day import Day

_AS_STORED = Conditions()


def read_days(
    document: Any,
    service: PlanningService,
    most: int | None = None,
    conditions: Conditions = _AS_STORED,
) -> list[Day]:
    """The first `most` days of a day file, checked and ready to play."""
    file, days = validated(DayFile, document), []
    for index, entry in enumerate(file.days[:most]):
        try:
            limits.check_lengths(file.common | entry, service.settings)
            stored = under(conditions, validated(StoredDay, file.common | entry))
            day = _day(stored, f"day {index + 1}", service)
            days.append(
                replace(day, seed=conditions.world_seed, slots_to_price=conditions.slots_to_price)
            )
        except RequestError as error:
            raise RequestError([_in_day(f, index) for f in error.errors], error.status) from None
    return days


def _in_day(fault: Fault, index: int) -> Fault:
    path, message = f"days[{index}].{fault['path']}", f"In days[{index}]: {fault['message']}"
    return Fault(code=fault["code"], path=path, message=message)


def _day(stored: StoredDay, fallback_name: str, service: PlanningService) -> Day:
    customers = listed(stored.customers)
    openings = [(depot.window[0], path.at("window", 0)) for path, depot in Depots(stored).listed]
    clock = Clock(openings[0][0], now_path := path_of(openings[0][1].steps))
    opens, _ = min(openings, key=lambda opening: clock.exact(*opening))
    morning, units = to_problem(stored, opens, customers, now_path)
    limits.scenarios_that_fit(morning, service.settings)
    morning, notices = service.with_roads(stored, morning, units, Deadline())
    off_road = [notice for notice in notices if notice.code == "off_road"]
    if len({notice.vehicle for notice in off_road}) == len(morning.vehicles):
        raise refusal("off_road", f"No vehicle can set off. {off_road[0].message}", "depot")
    called_at = {
        c.id: math.ceil(
            units.clock.exact(
                c.called_at, FieldPath(("customers", at, "called_at")).of("customer", c.id)
            )
        )
        for at, c in enumerate(stored.customers)
    }
    return Day(stored.name or fallback_name, morning, called_at, stored.promises)
