"""Columns are told by their contents as well as their headers. Rows are parted by ` / `."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgeroute.app.errors import RequestError
from tests.support import tables

CALL = {"called_at": "2026-03-02T16:00:00"}
UTRECHT, NEW_YORK = {"lat": 52.1, "lon": 5.1}, {"lat": 40.7, "lon": -73.95}


def csv(text, header="", row=""):
    """With these columns added."""
    first, *rest = text.split(" / ")
    return "\n".join([first + header, *(start + row for start in rest)])


def placed(text):
    return csv(text, ",lat,lon", ",52.1,5.1")


def timed(text):
    return csv(text, ",called_at", ",2026-03-02 16:00")


def both(text):
    return csv(text, ",called_at,lat,lon", ",2026-03-02 16:00,52.1,5.1")


@pytest.mark.parametrize(
    "text",
    [
        "Created Date / 2026-03-02 16:00",
        "Zeitpunkt / 02.03.2026 16:00",
        "Date,Time / 2026-03-02,16:00",
        "Uhrzeit,Wetter,Datum / 16:00,gut,02.03.2026",
        "Created,Hour / 2026-03-02,16",
        "Year,Month,Day,Hour,Minute / 2026,3,2,16,0",
        "Date Rptd,DATE OCC,TIME OCC / 03/14/2026 12:00:00 AM,03/02/2026 12:00:00 AM,1600",
        "t / 1772467200",
        "Phone,epoch ms / 1234567890,1772467200000",
        "Closed,Opened / 2026-03-09 10:00,2026-03-02 16:00",
        "b,a,c / 2026-03-02 16:20,2026-03-02 16:00,2026-03-02 16:50",
        "Order_Date,Pickup_Time,Time_Orderd / 2026-03-02,16:15,16:00",
        "Datum,Trip duration,Zeit / 2026-03-02,00:12:00,16:00:00",
        "Account created,Order placed / 2019-05-01 10:00,2026-03-02 16:00",
        "Start,End / 2026-03-02 16:00,2026-03-02 16:12",
        "starttime,stoptime / 2026-03-02 16:00,2026-03-02 16:12",
        "Export,When / 2026-01-01 05:00,2026-03-02 16:00 / 2026-01-01 05:00,2026-03-02 17:00"
        " / 2026-01-01 05:00,2026-03-03 09:00",
        "timestamp,Asked / 2026-03-02 16:00,2026-03-02 15:00",  # a standard name keeps its meaning
    ],
)
def test_the_call_is_found(text):
    assert tables.first_order(placed(text)) == CALL | UTRECHT


def test_an_order_is_called_on_its_order_date_for_its_pickup_date():
    text = placed("Order Date,Order Time,Pickup Date / 2026-03-02,16:00,2026-03-03")
    assert tables.first_order(text) == CALL | UTRECHT | {"day": "2026-03-03"}


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("X,Y / -73.95,40.70 / -73.80,40.80", NEW_YORK),
        ("X,Y / 40.70,-73.95 / 40.80,-73.80", NEW_YORK),
        ("X (ft),Y (ft) / 1000,2000", {"x": 304.8, "y": 609.6}),
        ("x_km,y_km / 1.5,2.5", {"x": 1500, "y": 2500}),
        ("X,Y / (ft),(ft) / 1000,2000", {"x": 304.8, "y": 609.6}),
        ("x,y / 12.5,80.25 / 63.5,20.5", {"x": 12.5, "y": 80.25}),
        ("Pickup Lat,Pickup Long / 52.1,5.1", UTRECHT),
        ("Längengrad,Breitengrad / 5.1,52.1", UTRECHT),
        ("Länge (cm),Breite (cm),Nord,Ost / 80,40.5,52.1000,5.1000", UTRECHT),
        ("courierLat,courierLng,custLat,custLng / 52.3,5.3,52.1,5.1", UTRECHT),
        ("sender_lng,sender_lat / 5100000,52100000", UTRECHT),
        (
            "X Coordinate (State Plane),Y Coordinate,Latitude,Longitude / 9e5,2e5,40.7,-73.95",
            NEW_YORK,
        ),
        ("fare,a,b / 12.5,-73.9500,40.7000 / 7.25,-73.9812,40.7523", NEW_YORK),
        ("a,b / 52.1000,5.1000 / 52.1231,5.0523", UTRECHT),
        ("a,b / 5.2100E+01,5.1000", UTRECHT),
        ("a,b / 5.1000° E,52.1000° N", UTRECHT),
        ("end_e,end_n,start_e,start_n / 5.3000,52.3000,5.1000,52.1000", UTRECHT),
        ('trip,a,b,c,d / "1,001",52.1000,5.1000,52.3000,5.3000', UTRECHT),
        ("a,b,c / 52.100,5.100,1.2345", UTRECHT),
        ("hours,from a,from b,to a,to b / 1.2345,52.1000,5.1000,52.3000,5.3000", UTRECHT),
        ('Location / "52.1,5.1"', UTRECHT),
        ("Location / POINT (5.1 52.1)", UTRECHT),
        ('where / "(-73.95, 40.7)"', NEW_YORK),
        ('where / "52,1; 5,1"', UTRECHT),
        ('LngLat / "5.1 52.1"', UTRECHT),
        ('geo / "{""type"": ""Point"", ""coordinates"": [5.1, 52.1]}"', UTRECHT),
        ("geo / \"{'longitude': '5.1', 'latitude': '52.1'}\"", UTRECHT),
        ('Address / "12 Main St\nNew York\n(40.7, -73.95)"', NEW_YORK),
        (
            "Dropoff,Pickup / POINT (5.3 52.3),POINT (5.1 52.1)",
            UTRECHT | {"dropoff_lat": 52.3, "dropoff_lon": 5.3},
        ),
        ("geom / POINT (135000 455000)", {"x": 135000, "y": 455000}),
    ],
)
def test_the_place_is_found(text, place):
    text = timed(text).replace("(ft),(ft),2026-03-02 16:00", "(ft),(ft),")
    assert tables.first_order(text) == CALL | place


def test_degrees_outrank_a_grid_of_unknown_unit_unless_all_names_are_standard():
    text = 'X Coordinate,Y Coordinate,Location,{}\n990000,210000,"40.7,-73.95",2026-03-02 16:00'
    assert tables.first_order(text.format("Created Date")) == CALL | NEW_YORK
    assert tables.first_order(text.format("called_at")) == CALL | {"x": 990_000, "y": 210_000}


def test_a_table_without_a_header():
    text = "7,2026-03-02 16:00,116.51172,39.92123\n8,2026-03-02 16:10,116.51135,39.93883"
    assert tables.first_order(text) == CALL | {"lat": 39.92123, "lon": 116.51172}
    assert len(tables.read(text).orders) == 2


@pytest.mark.parametrize(
    ("text", "options", "found"),
    [
        ("Minutes on site / 15", {"column": ["service=Minutes on site"]}, {"service": 900}),
        ("ServiceMinutes / 15", {"column": ["service=ServiceMinutes"]}, {"service": 900}),
        ("ServiceMinutes / 15", {}, {"service": 900}),
        ("Service / 15 min", {}, {"service": 900}),
        ("Duration / 15", {}, {"service": 900}),
        ("Duration / 15", {"service_unit": "s"}, {"service (s)": 15}),
        ("Amount / 19.99", {}, {"demand": 19.99}),
        ("Amount / 19.99", {"column": ["demand="]}, {}),
        ("Amount,Weight / 19.99,4", {"column": ["Weight="]}, {"demand": 19.99}),
        ("kg,kg / 1,2", {"column": ["demand=#2"]}, {"demand": 2}),
        ("From,Service,Day / Utrecht,Express,Monday", {}, {}),
        ("Day,Pickup Date / Monday,2026-03-03", {}, {"day": "2026-03-03"}),
        (
            "Gross weight / 12",
            {},
            {"demand": 12},
        ),  # a table of standard names is read as it always was
    ],
)
def test_optional_columns(text, options, found):
    assert tables.first_order(both(text), **options) == CALL | UTRECHT | found


def test_other_tables_have_their_terms_found_by_words():
    text = placed("Placed,Slot,Gross weight / 2026-03-02 16:00,17:00 - 19:00,12")
    window = {"window_start": "2026-03-02T17:00:00", "window_end": "2026-03-02T19:00:00"}
    assert tables.first_order(text) == CALL | UTRECHT | window | {"demand": 12}


@pytest.mark.parametrize(
    ("text", "options", "place"),
    [
        ("X,Y / 1.5,2.5", {"place_unit": "km"}, {"x": 1500, "y": 2500}),
        ('p / "5.1,52.1"', {"place_order": "lon-lat"}, UTRECHT),
        ("a,b / 5.1000,52.1000", {"column": ["lat=b"]}, UTRECHT),
        ("a,b / POINT (5.3 52.3),POINT (5.1 52.1)", {"column": ["lat=b"]}, UTRECHT),
        ("lat,lon,x,y / 52.1,5.1,700,900", {"column": ["lat="]}, {"x": 700, "y": 900}),
        ("lat,lon,e,n / 52.1,5.1,700,900", {"column": ["x=e", "y=n"]}, {"x": 700, "y": 900}),
    ],
)
def test_a_flag_settles_the_place(text, options, place):
    assert tables.first_order(timed(text), **options) == CALL | place


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (both("Amount / 19.99"), ['(demand): column "Amount"', "If it is a price"]),
        (both("Duration / 15"), ['"Duration", in minutes', "--service-unit"]),
        (both("From / Utrecht"), ['"From" was passed over: it holds "Utrecht"']),
        (placed("Created,t / 2026-03-02,2026-03-02 16:00"), ['"Created" was passed over']),
        (both("Gross weight / 12"), ['Load (demand): column "Gross weight"']),
        (timed("X,Y / -73.95,40.70"), ['(lon): column "X", in degrees', "look like degrees"]),
        (timed("X (ft),Y (ft) / 1000,2000"), ['"X (ft)", in feet']),
        (timed('Location / "52.1,5.1"'), ["about 52.1, was taken for the latitude"]),
        (placed("a,b / 2026-03-02 16:00,2026-03-02 17:00"), ['for the call, and not "b"']),
        (placed("t / 3/13/2026 9:05 PM"), ['"3/13/2026 9:05 PM" is 13 March 2026, 21:05']),
        (both("a / 1 / 2"), ["Read 2 of 2 rows, for 1 day from 2026-03-02", 'Not used: "a"']),
        (
            both("kg / 1") + "\n1,Total,,",
            ['Line 3 was passed over, as totals or a footer: "1 Total"'],
        ),
    ],
)
def test_every_guess_is_shown(text, words):
    assert [word for word in words if word not in tables.said(text)] == []


@pytest.mark.parametrize(
    ("dates", "options", "days"),
    [
        ("26/03/02 26/03/03", {}, "2026-03-02 2026-03-03"),
        ("26-03-02 26-03-03", {}, "2026-03-02 2026-03-03"),
        ("13/03/26 14/03/26", {}, "2026-03-13 2026-03-14"),
        ("13/03/98 14/03/98", {}, "1998-03-13 1998-03-14"),
        ("1/2/2026 1/3/2026 1/4/2026 1/5/2026 1/6/2026", {}, "2026-01-02 2026-01-06"),
        ("09-25 09-26", {"year": 2026}, "2026-09-25 2026-09-26"),
        ("25.09. 26.09.", {"year": 2026}, "2026-09-25 2026-09-26"),
        ("25-Sep 26-Sep", {"year": 2026}, "2026-09-25 2026-09-26"),
        ("12-30 01-02", {"year": 2026}, "2026-12-30 2027-01-02"),
        ("2025-09-25 2025-09-26", {"year": 2026}, "2025-09-25 2025-09-26"),
    ],
)
def test_dates_are_read_together(dates, options, days):
    text = placed(" / ".join(["t", *(f"{date} 08:08:00" for date in dates.split())]))
    found = tables.read(text, **options).orders.days
    assert f"{found[0]} {found[-1]}" == days


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (placed("called_at / 09-25 08:08:00"), {}, '"09-25 08:08:00" has no year.*--year'),
        (placed("Month,Day,Time / 9,25,08:08"), {}, "has no year.*--year"),
        (placed("t / 26/03/02 08:00"), {}, "ambiguous date"),
        (placed("t / 03-04 08:00"), {"year": 2026}, "ambiguous date"),
        (both("kg,kg / 1,2"), {}, "--column demand=#NUMBER"),
        (both("kg / 1"), {"column": ["demand=Mass"]}, 'no column "Mass"'),
        (both("kg / 1"), {"column": ["size=kg"]}, "must be NAME=HEADER"),
        (both("Service / Express"), {"column": ["service=Service"]}, '"Express" is not a number'),
        (both("kg / 1 kg / 2 lb"), {}, '"2 lb" is not a number in the unit'),
    ],
)
def test_what_cannot_be_settled_is_asked(text, options, words):
    with pytest.raises(RequestError, match=words):
        tables.read(text, **options)


HEADERS = ["", "lat", "lon", "x", "y", "Date", "Time", "day", "month", "hour", "start", "kg", "pos"]
CELLS = ["", "0", "7", "830", "-73.9512", "40.7013", "1e9", "08:05", "3/4", "26/03/02", "x", "N/A"]
CELLS += [
    "2026-03-04",
    "2026-03-04 08:05",
    "POINT (5.1 52.1)",
    "8:00-9:00",
    "46085.5",
    "Total",
    "²",
]


@settings(max_examples=400)
@given(st.data())
def test_no_mix_of_headers_and_cells_crashes_the_reader(data):
    header = data.draw(st.lists(st.sampled_from(HEADERS), min_size=1, max_size=6))
    row = st.lists(st.sampled_from(CELLS), min_size=len(header), max_size=len(header))
    rows = data.draw(st.lists(row, max_size=3))
    mapped = st.sampled_from(["called_at", "call_date", "lat", "lon", "x", "window_end", "service"])
    column = data.draw(st.lists(st.builds("{}=#{}".format, mapped, st.integers(1, 4)), max_size=3))
    try:
        reading = tables.read("\n".join(map(",".join, [header, *rows])), column=column, year=2026)
    except RequestError as error:
        assert error.errors
    else:
        assert 0 < len(reading.orders) <= len(rows) + 1
