"""The report: one HTML file that needs nothing else."""

import math
from collections.abc import Callable, Sequence

from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.trace import Json, scene
from hedgeroute.app.web.templates import render

_SIDE = 400
_MARGIN = 14
_DAYS_DRAWN = 12


def report_html(comparison: Comparison) -> str:
    champion, days = comparison.champion, range(len(comparison.days))
    drawn = sorted(
        {round(step * (len(days) - 1) / (_DAYS_DRAWN - 1)) for step in range(_DAYS_DRAWN)}
    )
    return render(
        "report.html",
        study=comparison.as_json(),
        players=comparison.players,
        champion=champion,
        saving=comparison.saving(champion) if champion else None,
        chart=_chart(comparison),
        maps=[_maps(comparison, day) for day in drawn],
        day_count=len(days),
    )


def _chart(comparison: Comparison) -> Json:
    series = {
        p: [metres / 1000 for metres in comparison.series(p, "metres")] for p in comparison.players
    }
    longest = max(max(km) for km in series.values()) or 1
    unit = 10 ** math.floor(math.log10(longest / 2))
    step = next(unit * factor for factor in (0.5, 1, 2, 5, 10) if longest / (unit * factor) <= 6)
    ticks = [step * tick for tick in range(math.ceil(longest / step) + 1)]
    return {"series": series, "ticks": ticks, "names": [day.name for day in comparison.days]}


def _maps(comparison: Comparison, index: int) -> Json:
    day = scene(comparison.days[index])
    points = [customer["at"] for customer in day["customers"]] + day["depots"]
    project = _projection(points, day["geographic"])
    panels = []
    for player in comparison.players:
        game = comparison.played[index, player]
        driven = [track for track in game.tracks if track["legs"]]
        served = {leg["customer"] for track in driven for leg in track["legs"]}
        routes = [
            {
                "vehicle": t["vehicle"],
                "path": [project(t["legs"][0]["from"]), *(project(leg["to"]) for leg in t["legs"])],
            }
            for t in driven
        ]
        stops = [
            {"id": c["id"], "at": project(c["at"]), "served": c["id"] in served}
            for c in day["customers"]
        ]
        panels.append({"player": player, "outcome": game.outcome, "routes": routes, "stops": stops})
    return {"name": day["name"], "depots": [project(at) for at in day["depots"]], "panels": panels}


def _projection(
    points: Sequence[Sequence[float]], geographic: bool
) -> Callable[[Sequence[float]], tuple[float, float]]:
    xs, ys = zip(*points, strict=True)
    middle = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
    squeeze = math.cos(math.radians(middle[1])) if geographic else 1.0
    scale = (_SIDE - 2 * _MARGIN) / (max((max(xs) - min(xs)) * squeeze, max(ys) - min(ys)) or 1)
    return lambda point: (
        round(_SIDE / 2 + (point[0] - middle[0]) * squeeze * scale, 1),
        round(_SIDE / 2 - (point[1] - middle[1]) * scale, 1),
    )
