from contextlib import closing

import pytest

from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.settings import Settings
from hedgeroute.app.vroom.service import VroomService


@pytest.fixture(scope="session")
def service():
    with closing(PlanningService(Settings())) as planning:
        yield VroomService(planning)


@pytest.fixture
def ours(service):
    """Answers a request in this process, with little search."""
    return lambda request, **options: service.answer(service.read(request, {"x": 0, **options}))


@pytest.fixture
def small():
    """A van, a job and a shipment."""
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [5]}],
        "jobs": [{"id": 7, "location_index": 1}],
        "shipments": [
            {"pickup": {"id": 7, "location_index": 2}, "delivery": {"id": 8, "location_index": 1}}
        ],
        "matrices": {"car": {"durations": [[0, 100, 200], [110, 0, 300], [210, 310, 0]]}},
    }
