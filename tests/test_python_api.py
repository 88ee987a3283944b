import pytest

import hedgeroute
from tests.support.builders import customer, request


def test_the_python_api():
    assert hedgeroute.__all__ == ["RequestError", "evaluate", "plan", "quote"]
    assert hedgeroute.plan(request([customer("c", 100)]))["routes"][0]["distance"] == 200
    assert hedgeroute.quote(request() | {"customer": customer("c", 100)})["extra_distance"] == 200
    given = request([customer("c", 100)], routes=[{"vehicle": "v1", "stops": ["c"]}])
    assert hedgeroute.evaluate(given)["routes"][0]["distance"] == 200
    with pytest.raises(hedgeroute.RequestError) as caught:
        hedgeroute.plan(request([customer("c", 100, demand=-1)]))
    assert (caught.value.status, caught.value.errors[0]["path"]) == (422, "customers[0].demand")
