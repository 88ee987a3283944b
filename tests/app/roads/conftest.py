import pytest

from tests.support.roads import street_server


@pytest.fixture(scope="package")
def osrm_url():
    with street_server() as url:
        yield url


@pytest.fixture(scope="package")
def bike_url():
    with street_server("bicycle") as url:
        yield url
