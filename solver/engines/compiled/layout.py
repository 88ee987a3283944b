"""The records and tables that the compiled search works on.

A *node* is a stop of the scenario, or a vehicle's start or end. A route is a run of *slots*: its
start, its stops, then its end. A slot's *position* is its index among those of all routes.
"""

from typing import Annotated, Any

import numba
import numpy as np

from hedgeroute.solver.model.vehicles import UNLIMITED
from hedgeroute.solver.runtime.bundles import BundleKind, Column
from hedgeroute.solver.runtime.kernels import Kernels
from hedgeroute.solver.scenarios.stops import Kind
from hedgeroute.solver.scenarios.timetable import Breach, Errand, Leg

NEVER = 4 * UNLIMITED  # the time of what cannot happen, and so beyond any limit
NONE = -1
SPARE = 0  # the position of a slot that is in no route, to work labels out in
# For flexible breaks: the most in one route, the most tried on one leg, and duties at one stop.
MOST_RESTS, RESTS_A_LEG, MOST_DUTIES = 100, 400, 48

DELIVERY, COLLECT = int(Kind.DELIVERY), int(Kind.COLLECT)
DEPOT, WAYPOINT = int(Kind.DEPOT), int(Kind.WAYPOINT)


def _record(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[Any]:
    return np.dtype([*((name, np.int64) for name in whole), *((name, np.float64) for name in real)])


# When a stop may be set off for and started. `opens` and `closes` span all of its windows, with
# `max_late`. Nodes and slots both have these, so one step serves for both.
_HOURS = ("stop", "opens", "closes", "release", "depart_by", "window_count")

# A node is late after `due`, and its wait is priced from `waits_from`. Leaving it out costs
# `penalty`. A delivery is loaded from `ready_at` until `load_by`, unless it has a `carrier`.
# Related nodes share a `tie`. Its `links` are the stops that come earlier, and then the later ones.
NODE = _record(
    *("place", *_HOURS, "setup", "service", "due", "waits_from", "ready_at", "load_by"),
    *("kind", "depot", "partner", "carrier", "only_vehicle", "sealed", "has_pickup"),
    *("priority_weight", "penalty", "listed_on"),
    *("tie", "tie_size", "next_in_group", "first_link", "earlier_count", "later_count"),
    real=("late_rate", "wait_rate", "door_x", "door_y", "door_row"),
)
_PRICES = ("per_length", "per_second", "per_stop", "per_second_of_stay")
# It pays `fixed_cost` if it has stops, and `stranded_cost` if it has none. It is paid for waiting
# until `stays_until`. After `closed_after` stops it serves nobody. Its *lots* are what it has
# picked up so far, a lot for each destination. Its `pace` is seconds a unit of length, or 0.
# It has so many plain `breaks`, or else it `is_flexible`, and has them in three runs by kind. The
# first run is `required` up to some break, and `weighed` up to the last that has a `max_load`.
VEHICLE = _record(
    *("start", "end", "ready", "is_out", "away", "vehicle_class", "breaks", "depot_count"),
    *("fixed_cost", "stranded_cost", "stays_until", "closed_after", "first_lot", "lot_count"),
    *("reloads_left", "stops_left", "metres_left", "max_duration", "duration_ends", "home_by"),
    *("stops_made", "seconds_out", "driving_left", "type", "checks_totals"),
    *("first_row", "first_length_row", "counts_metres"),
    *("is_flexible", "required_breaks", "first_driving_break", "first_work_break", "all_breaks"),
    *("weighed_breaks", "driven", "working_since"),
    real=(*_PRICES, "speed_factor", "pace", "ready_variance", "margin_spreads"),
)
SPAN = _record("opens", "closes")  # one of several windows
RUSH = _record(real=("begins", "ends", "factor"))
STAY = _record("setup", "service")
# A recurring one's limit stands in `closes`. `stop` is its line of `windows`, if it has several.
BREAK = _record(
    *("opens", "closes", "duration", "stop", "window_count", "mid_drive", "room_row"),
    *("restarts_driving", "restarts_work"),
)
# A break as it is taken on the leg to a position: before the vehicle `is_off`, or with so many
# free-flowing seconds `left`. The `earlier` one is an index among those that were tried.
REST = _record("which", "start", "finish", "leg_to", "is_off", "left", "earlier")
# The next break of each kind is `timed`, `driving` and `work`. It has `driven` and worked `since`
# the last, and driven a `total`. With no more breaks it would `depart`, `arrive` and `start`.
DUTY = _record(
    *("free", "timed", "driving", "work", "driven", "since", "total", "rests", "last_rest"),
    *("left", "is_off", "depart", "arrive", "start", "deadline"),
)

# `leg`, its length, and `drive` lead on to the next slot. `stay` is set-up and service. The vehicle
# is `free` at the earliest and must be by the `latest`, breaks aside. Sums are of the route from
# here on: `work` as it is timed, `least_work` in free-flowing traffic, and the prices of waiting.
# `punctual` is the last arrival that makes nobody late, and `late_rate` the price of being later.
# The last `visit` to a depot, the next one, and the one `loading` a delivery are positions.
SLOT = _record(
    *("place", "leg", "free", "latest", "drive", "stay", "arrive", *_HOURS),
    *("work", "least_work", "punctual", "kind", "away", "visit", "next_visit", "loading"),
    *("sealed", "kept", "waits", "metres"),
    real=("late_rate", "wait_rate"),
)
# In one dimension: the `room` and the `pickups` after a slot, and what changes at a depot.
LOAD = _record("room", "pickups", "takes", "unloads")
# For one number of breaks taken: when the vehicle is free at a slot at the earliest, and must be.
# It had taken `left` breaks at the slot before, and `drove` with so many.
LABEL = _record("early", "left", "drove", "late")
# A slot's exact times, breaks included. The vehicle is `rested` before it sets off, and `there`
# once a break on arrival is over. It should arrive by `safe` to keep its `margin`. It sets off by
# `last` to be there by `limit`. Its drive is `paused` for so long.
TIMES = _record(
    *("drove", "taken", "rested", "depart", "arrive", "there", "start"),
    *("safe", "margin", "limit", "last", "paused"),
)
# `start`, `end`, the last `pinned` slot and the `room` for more are positions. With no reload left,
# a new stop must follow one from `lowest` to `highest`. A `max_duration` may put off when it
# `leaves`. To be punctual it must `leave_by`, and it best sets off at `departure`. It has so many
# `changes`: orders that another vehicle's list had.
ROUTE = _record(
    *("vehicle", "start", "end", "pinned", "room", "mark", "cost", "metres", "stops", "changes"),
    *("visits", "reloads", "lowest", "highest", "ready", "started", "leaves", "takes_breaks"),
    *("leave_by", "departure", "duration", "saved_at", "best_size", "refusals", "refused_at"),
    *("length", "drives", "stays", "is_flexible", "counts_driving", "home"),
    real=("overflow",),
)
# In one dimension: the most room that any trip has `to_load` and `to_pick_up`, the `least` room of
# all, and the sum of the `squares` of the last trip's pickups.
HOLD = _record("to_load", "to_pick_up", "least", real=("squares",))

ERRAND, LEG, BREACH = (_record(*kind._fields) for kind in (Errand, Leg, Breach))
# A route as Python hands it over or reads it back.
SUMMARY = _record("size", "pinned", "due", "departure", "homeward", "rests")
# What keeps one vehicle from serving one order alone: rules, seconds, and how far from legal.
PROSPECT = _record("rules", "late", "overtime", "distance")
# A call of a rollout. `playing.py` explains these.
CALL = _record("loss", "is_valued", "service", "missed", real=("calls_left",))

_INSTANCE = _record(
    *("now", "boundary", "stop_count", "nearby_from", "nearby_reach", "rush_begins", "rush_ends"),
    *("timed", "prices_waiting", "has_setup", "has_types", "metric", "uses_depots", "pickups_only"),
    *("reloads", "must_unload", "blind"),
    real=(
        *("drive_variance", "service_variance", "day_variance", "load_variance"),
        *("overflow_cost", "usual_spread", "per_change", "stops_squared", "seconds_squared"),
    ),
)
_PROGRESS = _record(
    *("cost", "accepted_cost", "unserved_weight", "best_cost", "best_unserved_weight"),
    *("absent_count", "accepted_absent_count", "touched_count", "saving_from", "saving_at"),
    *("mark", "favoured", "stamp", "placing", "random", "is_broad"),
    *("explains", "violated", "offender", "wanted_depot", "breach_count"),
    *("way_vehicle", "way_first", "way_depot", "way_at", "way_code", "refused_code"),
    *("tied_vehicle", "tied_from", "tied_until", "moved_tie", "moved_to"),
    real=("average_leg", "way_cost", "refused_cost", "blink_rate"),
)
# The leg that duties are on. Its load is that at `leg_loads`, with so many times an order's.
_DUTIES = _record(
    *("leg_to", "leg_stay", "leg_leaves", "leg_loads", "leg_order", "leg_goods", "leg_pickups"),
    *("duty_count", "rest_count", "rest_limit", "blamed_break"),
)
_BIDS = _record(real=("time_price", "room_price", "usual_service", "seconds_per_cost", "paid"))

_LEGS, _INTEGERS, _FLOATS = Column(np.int32, 2), Column(np.int64), Column(np.float64)
SEARCH = BundleKind(
    np.dtype([*_INSTANCE.descr, *_PROGRESS.descr, *_DUTIES.descr, *_BIDS.descr]),
    {
        "nodes": Column(NODE),
        "vehicles": Column(VEHICLE),
        # `*_in` are transposed, to read a column quickly.
        **dict.fromkeys(("metres", "lengths", "lengths_in", "seconds", "seconds_in"), _LEGS),
        **dict.fromkeys(("barred", "neighbours", "depots", "off_at_home", "best"), _LEGS),
        **dict.fromkeys(("demand", "delivery", "room", "lots", "break_rooms"), Column(np.int64, 2)),
        "windows": Column(SPAN, 2),
        "stays": Column(STAY, 2),
        "slowdown": Column(RUSH, 2),
        "breaks": Column(BREAK, 2),
        "rests": Column(REST, 2),
        "tried_rests": Column(REST),
        "duties": Column(DUTY),
        "routes": Column(ROUTE),
        "holds": Column(HOLD, 2),
        "slots": Column(SLOT),
        "loads": Column(LOAD, 2),
        "labels": Column(LABEL, 2),
        "times": Column(TIMES),
        **dict.fromkeys(("route_of", "taken_from", "absent", "accepted_absent"), _INTEGERS),
        **dict.fromkeys(("lot_depots", "given", "related", "links"), _INTEGERS),
        **dict.fromkeys(("touched", "listed", "stamps", "scratch", "stops", "chosen"), _INTEGERS),
        **dict.fromkeys(("keys", "usual_load", "costs", "rival_costs"), _FLOATS),
        "errands": Column(ERRAND),
        "summaries": Column(SUMMARY),
        "legs": Column(LEG),
        "breaches": Column(BREACH),
        "prospects": Column(PROSPECT, 2),
        "calls": Column(CALL),
    },
)

KERNELS = Kernels(f"{__package__}.tasks")
kernel = KERNELS.add

# Compiled code reads their fields as attributes.
Search = Annotated[Any, SEARCH.numba_type]
Route = Annotated[Any, numba.from_dtype(ROUTE)]
Node = Annotated[Any, numba.from_dtype(NODE)]
Record = Any  # of a kind that no kernel takes
