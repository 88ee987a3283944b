"""What users saved with a release opens whole in every later one.

`stored/N` holds files of format version N. They are never edited: a new format gets a new folder.
"""

import json
from pathlib import Path

import pytest

import hedgeroute
from hedgeroute.app.schemas.request import PlanRequest
from tests.support.audit import audit
from tests.support.builders import problem_of, request
from tests.support.days import QUICK, days_of, played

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


def test_a_day_file(folder):
    file = json.loads((folder / "days.json").read_text())
    for day, stored in zip(days_of(file), file["days"], strict=True):
        assert day.called_at == {order["id"]: order["called_at"] for order in stored["customers"]}
        assert day.promises == stored.get("promises", False)
        assert played(day, "hedge", QUICK).metres > 0
