import pytest

from tests.support.audit import audit
from tests.support.builders import customer, request
from tests.support.fouls import Foul


@pytest.mark.parametrize(
    "change", [{"arrive": 9}, {"start": 501}, {"depart": -1}, {"customer": "other"}]
)
def test_the_audit_can_fail(server, change):
    document = request([customer("c", 100, window=[0, 500])])
    plan = server.client.post("/v1/plan", json=document).json()
    plan["routes"][0]["locked"][0] |= change
    with pytest.raises(Foul):
        audit(document, plan)
