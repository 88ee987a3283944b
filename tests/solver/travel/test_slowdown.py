from hypothesis import given
from hypothesis import strategies as st

from hedgeroute.solver.travel.slowdown import arrival, latest_departure


@given(st.integers(0, 3000), st.integers(0, 2000), st.floats(1, 9), st.floats(1, 9))
def test_leaving_later_never_arrives_earlier(depart, seconds, morning, evening):
    spans = ((500, 1200.5, morning), (1500, 2600, evening))
    arrives = arrival(spans, depart, seconds)
    assert depart + seconds <= arrives <= arrival(spans, depart + 1, seconds)
    assert arrival(spans, latest_departure(spans, arrives, seconds), seconds) <= arrives
