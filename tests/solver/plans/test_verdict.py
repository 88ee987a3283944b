"""Under the default engine, OR-Tools judges the plan that is returned."""

import pytest

import hedgeroute
from hedgeroute.solver import engines
from hedgeroute.solver.plans import verdict
from tests.support.builders import calls_near, customer, request, tours, warned

DAY = request([customer("c", 1000)], forecast=calls_near(500), options={"scenarios": 4})


@pytest.mark.parametrize(
    ("engine", "judged"), [("ortools", True), ("ortools_only", True), ("fast", False)]
)
def test_the_answer_says_whether_it_was_judged(engine, judged):
    found = hedgeroute.plan(DAY | {"options": {"engine": engine}})["diagnostics"]
    assert (found["judged"], found["refusals"]) == (judged, 0)


@pytest.mark.parametrize(("verdicts", "judged"), [([False, True], True), ([False, False], False)])
def test_a_refused_plan_is_counted_and_the_plain_one_is_tried(monkeypatch, verdicts, judged):
    answers = iter(verdicts)
    monkeypatch.setattr(verdict, "judge", lambda *_: next(answers))
    plan = hedgeroute.plan(DAY)
    found = plan["diagnostics"]
    assert (found["judged"], found["refusals"]) == (judged, verdicts.count(False))
    assert (tours(plan), "ortools_refused" in warned(plan)) == ([["c"]], not judged)


def test_refused_scenarios_are_counted_too(monkeypatch):
    monkeypatch.setattr(engines, "judge", lambda *_: False)
    plan = hedgeroute.plan(DAY)
    assert plan["diagnostics"]["refusals"] >= 4 and tours(plan) == [["c"]]
