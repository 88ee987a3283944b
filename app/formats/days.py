"""Day files."""

import math
from typing import Any

from hedgeroute.app import limits
from hedgeroute.app.errors import RequestError
from hedgeroute.app.schemas.days import DayFile, DaySpec
from hedgeroute.app.schemas.errors import Fault
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.service import Service
from hedgeroute.app.translate.problem import listed, to_problem
from hedgeroute.app.translate.spot import Spot
from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.model import Options
from hedgeroute.solver.simulation.day import Day


def read_days(document: Any, service: Service, most: int | None = None) -> list[Day]:
    file, days = validated(DayFile, document), []
    for index, own in enumerate(file.days[:most]):
        try:
            limits.check_lengths(file.common | own, service.settings)
            spec = validated(DaySpec, file.common | own)
            days.append(_day(spec, f"day {index + 1}", service))
        except RequestError as error:
            raise RequestError([_in_day(f, index) for f in error.errors], error.status) from None
    return days


def _in_day(fault: Fault, index: int) -> Fault:
    path, message = f"days[{index}].{fault['path']}", f"In days[{index}]: {fault['message']}"
    return Fault(code=fault["code"], path=path, message=message)


def _day(spec: DaySpec, fallback_name: str, service: Service) -> Day:
    customers = listed(spec.customers)
    morning, units = to_problem(spec, spec.depot.window[0], customers, "depot.window[0]")
    limits.check_size(morning, Options.scenarios, service.settings)
    morning, _ = service.with_roads(spec, morning, Deadline())
    called_at = {
        c.id: math.ceil(
            units.clock.exact(
                c.called_at, Spot(("customers", at, "called_at")).of("customer", c.id)
            )
        )
        for at, c in enumerate(spec.customers)
    }
    return Day(spec.name or fallback_name, morning, called_at, spec.promises)
