"""After a no: the closest window that would have been a yes."""

from dataclasses import replace

from hedgeroute.solver.model import Customer, Problem, Window
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import SearchJob
from .joining import Joining, in_windows

_WINDOW_STEP = 60  # seconds, as nobody is told a finer time


def nearest_window(held: Problem, caller: Customer, deadline: Deadline) -> Window | None:
    """Widen the asked windows until the caller fits into the routes as they stand."""
    asked = caller.site.windows or ((held.now, held.now),)
    first, last = held.now, max(vehicle.spec.shift_end for vehicle in held.vehicles)

    def start_within(margin: int) -> int | None:
        window = (asked[0][0] - margin, asked[-1][1] + margin)
        joining = Joining(held, in_windows(replace(caller, max_late=0), (window,)))
        found = joining.engine.search(SearchJob(0, start=joining.start), deadline)
        if not joining.serves_all(found.routes):
            return None
        visits = (visit for route in joining.timed(found) for visit in route.visits)
        return next(visit.start for visit in visits if visit.stop.customer_id == caller.id)

    narrow, wide = -1, max(asked[0][0] - first, last - asked[-1][1], 0) // _WINDOW_STEP + 1
    moment = start_within(wide * _WINDOW_STEP)
    while moment is not None and wide - narrow > 1 and not deadline.cuts_short():
        middle = (narrow + wide) // 2
        if (nearer := start_within(middle * _WINDOW_STEP)) is None:
            narrow = middle
        else:
            moment, wide = nearer, middle
    if moment is None:
        return None
    width = asked[0][1] - asked[0][0]
    if moment < asked[0][0]:
        return max(moment - width, first), moment
    return moment, min(moment + width, last)
