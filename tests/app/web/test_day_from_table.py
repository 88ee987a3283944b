import pytest

from hedgeroute import RequestError
from hedgeroute.app.schemas.upload import DayTableQuery
from hedgeroute.app.settings import Settings
from hedgeroute.app.web.day_from_table import day_from_table

QUERY = DayTableQuery(midnight="2027-01-04T00:00:00+01:00")
MORNING = ["2027-01-04T09:00:00+01:00", "2027-01-04T11:00:00+01:00"]


def read(*lines):
    return day_from_table("\n".join(lines).encode(), QUERY, Settings())


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("From,To", "9:00,11:00"),
        ("From,To", "2026-03-02 09:00,2026-03-02 11:00"),
        ("window_start,window_end", "09:00,11:00"),
        ("Order time,Window", "07:12,09:00-11:00"),
        ("called_at,window_start,window_end", "2026-03-02 07:12,09:00,11:00"),
        ("called_at,day,window_start,window_end", "2026-03-01 17:12,2026-03-02,09:00,11:00"),
    ],
)
def test_one_days_list_is_carried_over_to_the_day_that_is_opened(header, times):
    day = read(f"Customer,lat,lon,{header}", *(f"mill,52.{n},5.1,{times}" for n in (1, 2)))
    assert [(c["id"], c["window"]) for c in day.customers] == [
        ("mill", MORNING),
        ("mill #2", MORNING),
    ]
    assert day.forecast is None


def test_earlier_days_become_the_forecast_and_depots_are_kept():
    rows = (
        f"2026-03-0{day} 10:{n}0,52.{n},5.1,{'ab'[n % 2]}" for day in (2, 3, 4) for n in range(4)
    )
    day = read("called_at,lat,lon,depot", *rows)
    assert [customer["depot"] for customer in day.customers] == [*"abab"]
    assert [depot["id"] for depot in day.depots] == ["a", "b"]
    calls = [span for source in day.forecast["sources"] for span in source["calls"]]
    assert sum(span["expected"] for span in calls) == pytest.approx(4, abs=0.01)
    assert {span["between"][0][:10] for span in calls} == {"2027-01-04"}


def test_a_bad_row_is_named_and_not_dropped():
    with pytest.raises(RequestError, match='Line 3, column "lat"'):
        read("Customer,lat,lon", "a,52.1,5.1", "b,,5.1", "c,52.1,5.2")
