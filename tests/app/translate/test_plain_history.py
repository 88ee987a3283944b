"""A history that is read by columns gives what its rows do, errors included."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgeroute.app.errors import RequestError
from tests.support.builders import at, problem_of, request

NUMBERS = st.sampled_from([0, 0.4, 7, 1000.5, 3600])
ORDERS = st.fixed_dictionaries(
    {"day": st.sampled_from("ab"), "called_at": NUMBERS, "location": st.builds(at, NUMBERS)},
    optional={
        "demand": NUMBERS,
        "service": NUMBERS,
        "value": st.none() | NUMBERS,
        "window": st.none() | st.lists(NUMBERS, min_size=2, max_size=2).map(sorted),
    },
)
FAULTS = [
    {"day": None},
    {"window": [9, 8]},
    {"demand": {"kg": 1}},
    {"location": {"lat": 1, "lon": 2}},
    {"location": {"x": 1, "lat": 2}},
    {"called_at": "2026-03-02T09:30:00+01:00"},
]


def read(history):
    try:
        forecast = problem_of(request(forecast={"history": history})).forecast
    except RequestError as error:
        return str(error)
    [stream] = forecast.streams
    return forecast.highest_value, stream.day, stream.orders


@settings(max_examples=80)
@given(st.lists(ORDERS, min_size=1, max_size=4), st.just({}) | st.sampled_from(FAULTS))
def test_columns_and_rows_agree(history, fault):
    history[-1] |= fault
    by_row = [order | {"delivery": 0} for order in history]
    np.testing.assert_equal(read(history), read(by_row))
    assert isinstance(read(history), str) == bool(fault)
