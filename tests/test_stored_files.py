"""What users saved with a release opens whole in every later one.

`stored/N` holds files of release N, and `stored/kept-N` a database of kept days at migration N,
with what it answered. They are never edited: each release gets a new folder.
"""

import json
import math
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from alembic import command
from sqlalchemy import MetaData, create_engine, make_url

import hedgeroute
from hedgeroute.app.schemas.days import StoredDay
from hedgeroute.app.schemas.forecast import Forecast
from hedgeroute.app.schemas.request import PlanRequest, QuoteRequest
from hedgeroute.app.store.database import migration_config
from hedgeroute.app.studies.play import play
from hedgeroute.solver.model.risk import EXACT
from tests.support.audit import audit
from tests.support.builders import at, problem_of, request, tours
from tests.support.days import QUICK, days_of

STORED = Path(__file__).parent / "stored"
each_version = pytest.mark.parametrize(
    "folder", sorted(STORED.glob("[0-9]*")), ids=lambda path: path.name
)


@each_version
def test_a_request(folder):
    document = json.loads((folder / "request.json").read_text())
    assert PlanRequest.model_validate(document).model_dump(exclude_unset=True) == document
    audit(document, plan := hedgeroute.plan(document))
    assert not plan["unserved"]


@each_version
def test_a_forecast(folder):
    forecast = json.loads((folder / "forecast.json").read_text())
    assert Forecast.model_validate(forecast).model_dump(exclude_unset=True) == forecast
    spans = [span for source in forecast["sources"] for span in source["calls"]]
    total = sum(span.get("expected", 0) + span.get("probability", 0) for span in spans)
    assert problem_of(request(forecast=forecast)).expected_calls == pytest.approx(total)


def test_a_quote_with_slots():
    document = json.loads((STORED / "2/quote.json").read_text())
    assert QuoteRequest.model_validate(document).model_dump(exclude_unset=True) == document
    answer = hedgeroute.quote(document)
    assert [slot["window"] for slot in answer["slots"] if slot["feasible"]] == document["slots"]
    assert answer["recommended"] and answer["futures"]


def test_a_paid_and_mixed_day_file():
    file = json.loads((STORED / "2/days.json").read_text())
    common = file["common"]
    for day, stored in zip(days_of(file), file["days"], strict=True):
        whole, morning = common | stored, day.morning
        assert StoredDay.model_validate(whole).model_dump(exclude_unset=True) == whole
        assert [(c.id, c.value, bool(c.dropoff), any(c.delivery)) for c in morning.customers] == [
            (c["id"], c.get("value"), "dropoff" in c, "delivery" in c) for c in stored["customers"]
        ]
        assert {van.spec.per_hour for van in morning.vehicles} == {common["costs"]["per_hour"]}
        assert morning.uncertainty.demand == common["uncertainty"]["demand"]
        legs = (leg for track in play(0, day, "hedge", QUICK).tracks for leg in track.legs)
        served = sorted(leg.customer for leg in legs if leg.customer)
        assert served == sorted(order["id"] for order in stored["customers"])


def test_a_plain_day_file_opens_whole():
    file = json.loads((STORED / "1/days.json").read_text())
    for day, entry in zip(days_of(file), file["days"], strict=True):
        stored, morning = file["common"] | entry, day.morning
        assert (day.name, day.promises) == (stored["name"], stored.get("promises", False))
        assert [morning.now, day.closes] == stored["depot"]["window"]
        [van], [stored_van] = morning.vehicles, stored["vehicles"]
        assert (van.id, at(van.spec.end.x, van.spec.end.y)) == (
            stored_van["id"],
            stored["depot"]["location"],
        )
        assert stored["customers"] == [
            {
                "id": c.id,
                "location": at(c.site.place.x, c.site.place.y),
                "demand": c.demand[0] * stored_van["capacity"] / van.spec.capacity[0],
                "service": c.site.service,
                "window": list(*c.site.windows),
                "called_at": day.called_at[c.id],
            }
            for c in morning.customers
        ]
        history = stored["forecast"]["history"]
        later = sum(order["called_at"] > morning.now for order in history)
        assert morning.expected_calls == later / len({order["day"] for order in history})


def test_a_plain_day_file_plays_to_the_end():
    """Every order is served once, in its window, and the metres are those of the legs driven."""
    file = json.loads((STORED / "1/days.json").read_text())
    for day, stored in zip(days_of(file), file["days"], strict=True):
        on_exact_roads = replace(day, morning=replace(day.morning, uncertainty=EXACT))
        played = play(0, on_exact_roads, "hedge", QUICK)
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


def restore(folder, url, scratch):
    """Into PostgreSQL, the rows go into the tables as that release made them."""
    url, copy = make_url(url), shutil.copy(folder / "days.sqlite", scratch / "days.sqlite")
    if url.drivername == "sqlite":
        return
    source, target, tables = create_engine(f"sqlite:///{copy}"), create_engine(url), MetaData()
    with source.connect() as old, target.begin() as new:
        command.upgrade(migration_config(new), folder.name.removeprefix("kept-"))
        tables.reflect(new)
        for table in (t for t in tables.sorted_tables if t.name != "hedgeroute_migration"):
            new.execute(table.insert(), old.execute(table.select()).mappings().all())
    source.dispose()
    target.dispose()


@pytest.mark.parametrize("folder", sorted(STORED.glob("kept-*")), ids=lambda path: path.name)
def test_kept_days_open_whole_and_go_on(folder, desks, database_url, tmp_path):
    restore(folder, database_url, tmp_path)
    for name, answered in json.loads((folder / "answers.json").read_text()).items():
        desk, asked = desks(database_url, name), answered["request"]
        again = desk.request(asked["now"])
        for vehicle in again["vehicles"]:
            vehicle["state"].pop("planned_count", None)  # which that version did not write
        assert again == asked
        assert desk.statuses() == answered["statuses"]
        assert (
            desk.open(answered["opening"]) == desk.send(*answered["events"]) == answered["version"]
        )
        waiting = {customer["id"] for customer in asked["customers"]}
        assert waiting <= {name for tour in tours(desk.plan(asked["now"])) for name in tour}
