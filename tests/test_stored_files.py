"""What users saved with a release opens whole in every later one.

`stored/N` holds files of format version N. They are never edited: a new format gets a new folder.
"""

import json
import math
from itertools import pairwise
from pathlib import Path

import pytest

import hedgeroute
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.studies.play import play
from tests.support.audit import audit
from tests.support.builders import at, problem_of, request
from tests.support.days import QUICK, days_of

VERSIONS = sorted((Path(__file__).parent / "stored").iterdir())
pytestmark = pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)


def test_a_request(folder):
    document = json.loads((folder / "request.json").read_text())
    assert PlanRequest.model_validate(document).model_dump(exclude_unset=True) == document
    audit(document, plan := hedgeroute.plan(document))
    assert not plan["unserved"]


def test_a_forecast(folder):
    forecast = json.loads((folder / "forecast.json").read_text())
    spans = [span for source in forecast["sources"] for span in source["calls"]]
    total = sum(span.get("expected", 0) + span.get("probability", 0) for span in spans)
    assert problem_of(request(forecast=forecast)).expected_calls == pytest.approx(total)


def test_a_day_file_opens_whole(folder):
    file = json.loads((folder / "days.json").read_text())
    for day, own in zip(days_of(file), file["days"], strict=True):
        stored, morning = file["common"] | own, day.morning
        assert (day.name, day.promises) == (stored["name"], stored.get("promises", False))
        assert [morning.now, day.closes] == stored["depot"]["window"]
        [van], [stored_van] = morning.vehicles, stored["vehicles"]
        assert (van.id, at(van.end.x, van.end.y)) == (stored_van["id"], stored["depot"]["location"])
        assert stored["customers"] == [
            {
                "id": c.id,
                "location": at(c.place.x, c.place.y),
                "demand": c.demand[0] * stored_van["capacity"] / van.capacity[0],
                "service": c.service,
                "window": list(*c.windows),
                "called_at": day.called_at[c.id],
            }
            for c in morning.customers
        ]
        history = stored["forecast"]["history"]
        later = sum(order["called_at"] > morning.now for order in history)
        assert morning.expected_calls == later / len({order["day"] for order in history})


def test_a_day_file_plays_to_the_end(folder):
    """Every order is served once, in its window, and the metres are those of the legs driven."""
    file = json.loads((folder / "days.json").read_text())
    for day, stored in zip(days_of(file), file["days"], strict=True):
        played = play(0, day, "hedge", QUICK)
        [track], orders = played.tracks, {order["id"]: order for order in stored["customers"]}
        visits = [leg for leg in track.legs if leg.customer]
        assert sorted(leg.customer for leg in visits) == sorted(orders)
        for leg in visits:
            order = orders[leg.customer]
            assert order["called_at"] <= leg.depart and at(*leg.destination) == order["location"]
            assert order["window"][0] <= leg.start <= order["window"][1]
        path = [(0, 0), *(leg.destination for leg in track.legs)]
        metres = sum(round(math.dist(*leg)) for leg in pairwise(path))
        assert (
            path[-1],
            played.outcome.metres,
            played.outcome.cost.distance + played.outcome.cost.vehicles,
        ) == (
            (0, 0),
            metres,
            metres + 50_000,
        )
