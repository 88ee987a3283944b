"""What holds for a whole day: all of its opening body but the fleet and the orders."""

import json
import zlib
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cached_property

from hedgeroute.app.day.ruler import Ruler, Tables
from hedgeroute.app.files.json_text import Json, json_bytes
from hedgeroute.app.schemas.request import DaySpec, Matrix, Options
from hedgeroute.app.schemas.response import Moment
from hedgeroute.app.schemas.values import Location, Time, let_others_run
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.values import forecast_values
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.travel import Slowdown

_NOT_TERMS = {"vehicles", "customers", "clock", "forecast"}


def as_time(moment: Moment) -> Time:
    """A time from JSON that has been checked."""
    return datetime.fromisoformat(moment.upper()) if isinstance(moment, str) else moment


def seconds(moment: Moment) -> float:
    """The same, as a number."""
    time = as_time(moment)
    return time.timestamp() if isinstance(time, datetime) else time


def opening_time(document: Json) -> Moment:
    """When the first depot opens."""
    depots = document.get("depots") or [document["depot"]]
    first: Moment = min((depot["window"][0] for depot in depots), key=seconds)
    return first


def _rush_hours(travel: Json) -> Slowdown:
    spans = travel.get("slowdown", ())
    return tuple(
        sorted((seconds(s["between"][0]), seconds(s["between"][1]), s["factor"]) for s in spans)
    )


def _as_message(tables: Tables) -> Matrix:
    rows: Json = {name: list(table) for name, table in tables.items()}
    return Matrix.model_construct(None, **rows)


class Opening:
    """The forecast stays packed until a plan needs it, since many days may be open."""

    def __init__(self, document: Json) -> None:
        self.terms = {key: value for key, value in document.items() if key not in _NOT_TERMS}
        self.is_on_wall_clock = document.get("clock") == "wall"
        self.interval: float = document.get("interval", DaySpec.model_fields["interval"].default)
        depots = document.get("depots") or [document["depot"]]
        self.depots: Mapping[str | None, Json] = {depot.get("id"): depot for depot in depots}
        self.clock = Clock(as_time(opening_time(document)), "the day's opening time")
        self.opens = seconds(opening_time(document))
        self.closes = max(seconds(depot["window"][1]) for depot in depots)
        balance = document.get("balance") or {}
        self.balanced: str | None = balance.get("of") if balance.get("weight", 1) else None
        travel, forecast = document.get("travel", {}), document.get("forecast") or {}
        travels: dict[str | None, Json] = {None: travel, **travel.get("profiles", {})}
        self.has_matrix = any(each.get("matrix") for each in travels.values())
        self.rulers = {
            name: Ruler(each, _rush_hours(each), self.has_matrix) for name, each in travels.items()
        }
        self.today: str | None = forecast.get("today")
        values = forecast_values(forecast.get("history"), forecast.get("sources"))
        self.highest_forecast_value = max(values, default=0)
        self._forecast = zlib.compress(json_bytes(forecast), 1) if forecast else None
        if self.has_matrix:  # checked already, and as lists it would hold up events at each plan
            self.terms["travel"] = self.travel_with(_as_message)

    def travel_with(self, written: Callable[[Tables], object]) -> Json:
        """The day's `travel`, with each profile's matrix written in that way."""

        def rewritten(name: str | None, travel: Json) -> Json:
            tables = self.rulers[name].tables
            return travel | ({"matrix": written(tables)} if tables else {})

        travel = rewritten(None, self.terms["travel"])
        profiles = {name: rewritten(name, t) for name, t in travel.get("profiles", {}).items()}
        return travel | ({"profiles": profiles} if profiles else {})

    @cached_property
    def options(self) -> Options:
        """How the day is planned."""
        return Options.model_validate(self.terms.get("options", {}))

    def forecast_keys(self, calls_today: int) -> Json:
        """A plan request's `forecast`, if the day has one."""
        if self._forecast is None:
            return {}
        forecast = json.loads(zlib.decompress(self._forecast), object_hook=let_others_run)
        is_one_day = self.closes - self.opens <= DAY
        return {"forecast": forecast | ({"calls_today": calls_today} if is_one_day else {})}

    def base_of(self, vehicle: Json) -> Json:
        """The depot at which a vehicle with these fields is based."""
        return self.depots.get(vehicle.get("depot")) or next(iter(self.depots.values()))

    def depot_at(self, place: Location, vehicle: Json) -> Json | None:
        """The one at which a vehicle with these fields stands when it is there, if any."""
        depots, ruler = self.depots.values(), self.rulers[vehicle.get("profile")]
        return next((d for d in depots if ruler.metres(d["location"], place) == 0), None)

    def shift_of(self, vehicle: Json) -> tuple[float, float]:
        """In seconds."""
        opens, closes = vehicle.get("shift") or self.base_of(vehicle)["window"]
        return seconds(opens), seconds(closes)

    def windows_of(self, site: Json) -> list[tuple[float, float]]:
        """Of a customer or a drop-off, in seconds and in order."""
        given = site.get("windows") or ([site["window"]] if "window" in site else [])
        spans = sorted((seconds(opens), seconds(closes)) for opens, closes in given)
        return spans or [(self.opens, self.closes)]
