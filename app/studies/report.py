"""The report: one HTML file that needs nothing else."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hedgeroute.app.exports.html import render
from hedgeroute.app.orders.tables.row_warnings import strays
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.play import Strategy
from hedgeroute.app.studies.trace import Base, Point, scene
from hedgeroute.solver.simulation.outcome import Outcome

_SIDE = 400
_MARGIN = 14
_DAYS_DRAWN = 12


@dataclass(frozen=True)
class _Chart:
    series: dict[Strategy, list[float]]  # by day
    ticks: list[float]
    names: list[str]
    title: str


@dataclass(frozen=True)
class _DrawnRoute:
    vehicle: str
    path: list[Point]


@dataclass(frozen=True)
class _DrawnStop:
    id: str | None
    at: Point
    served: bool


@dataclass(frozen=True)
class _Panel:
    strategy: Strategy
    outcome: Outcome
    routes: list[_DrawnRoute]
    stops: list[_DrawnStop]


@dataclass(frozen=True)
class _DayMaps:
    name: str
    depots: list[Base]
    panels: list[_Panel]


def report_html(comparison: Comparison) -> str:
    """The assumptions, the verdict, a chart of the days, and maps of some evenly spaced ones."""
    day_count, findings = len(comparison.days), comparison.findings()
    drawn = {round(step * (day_count - 1) / (_DAYS_DRAWN - 1)) for step in range(_DAYS_DRAWN)}
    return render(
        Path(__file__).with_name("report.html"),
        study=findings,
        strategies=comparison.strategies,
        file_notes=comparison.briefing.notes,
        chart=_chart(comparison),
        maps=[_maps(comparison, day) for day in sorted(drawn)],
        day_count=day_count,
    )


def _chart(comparison: Comparison) -> _Chart:
    series = {
        p: comparison.series(p, "money")
        if comparison.priced
        else [metres / 1000 for metres in comparison.series(p, "metres")]
        for p in comparison.strategies
    }
    longest = max(max(values) for values in series.values()) or 1
    unit = 10 ** math.floor(math.log10(longest / 2))
    step = next(unit * factor for factor in (0.5, 1, 2, 5, 10) if longest / (unit * factor) <= 6)
    ticks = [step * tick for tick in range(math.ceil(longest / step) + 1)]
    title = "Money" if comparison.priced else "Kilometres"
    return _Chart(series, ticks, [day.name for day in comparison.days], title)


def _maps(comparison: Comparison, index: int) -> _DayMaps:
    day = scene(comparison.days[index])
    places = [(c.id, at) for c in day.customers for at in (c.at, c.dropoff) if at]
    depots = [depot.at for depot in day.depots]
    points = np.array([at for _, at in places] + depots)
    nearest = np.linalg.norm(points[:, None] - np.array(depots), axis=2).argmin(axis=1)
    near = points[~strays(points, nearest, day.geographic)]  # a stray place would shrink the rest
    project = _projection([*near.tolist(), *depots], day.geographic)
    panels = []
    for strategy in comparison.strategies:
        played = comparison.played[index, strategy]
        served = {leg.customer for track in played.tracks for leg in track.legs}
        routes = [
            _DrawnRoute(
                t.vehicle,
                [project(t.legs[0].origin), *(project(leg.destination) for leg in t.legs)],
            )
            for t in played.tracks
            if t.legs
        ]
        stops = [_DrawnStop(name, project(at), name in served) for name, at in places]
        panels.append(_Panel(strategy, played.outcome, routes, stops))
    return _DayMaps(day.name, [Base(project(d.at), d.name) for d in day.depots], panels)


def _projection(points: Sequence[Point], geographic: bool) -> Callable[[Point], Point]:
    xs, ys = zip(*points, strict=True)
    middle = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
    squeeze = math.cos(math.radians(middle[1])) if geographic else 1.0
    scale = (_SIDE - 2 * _MARGIN) / (max((max(xs) - min(xs)) * squeeze, max(ys) - min(ys)) or 1)
    return lambda point: (
        round(_SIDE / 2 + (point[0] - middle[0]) * squeeze * scale, 1),
        round(_SIDE / 2 - (point[1] - middle[1]) * scale, 1),
    )
