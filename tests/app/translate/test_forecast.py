"""Past orders carry over to today."""

from tests.support.builders import at, problem_of, request

SUMMER = {
    "now": "2026-04-01T10:00:00+02:00",
    "depot": {
        "location": at(0),
        "window": ["2026-04-01T08:00:00+02:00", "2026-04-01T16:00:00+02:00"],
    },
}


def test_the_time_of_day_carries_over_across_a_clock_change():
    stamps = ["2026-03-02T09:30:00+01:00", "2026-03-02T11:00:00+01:00", "2026-03-30T12:00:00+02:00"]
    history = [{"called_at": stamp, "location": at(1)} for stamp in stamps]
    problem = problem_of(request(forecast={"history": history}, **SUMMER))
    assert (problem.forecast.streams[0].orders.called_at - problem.now).tolist() == [
        -1800,
        3600,
        7200,
    ]
    assert problem.expected_calls == 1


def test_an_order_called_the_day_before_its_window_is_not_still_to_come():
    window = ["2026-03-31T08:00:00+02:00", "2026-03-31T12:00:00+02:00"]
    history = [{"called_at": "2026-03-30T12:00:00+02:00", "location": at(1), "window": window}]
    assert problem_of(request(forecast={"history": history}, **SUMMER)).expected_calls == 0


def test_sources_of_an_earlier_day_carry_over():
    calls = [{"between": ["2026-03-02T09:00:00+01:00", "2026-03-02T13:00:00+01:00"], "expected": 4}]
    assert (
        problem_of(
            request(forecast={"sources": [{"location": at(0), "calls": calls}]}, **SUMMER)
        ).expected_calls
        == 3
    )
