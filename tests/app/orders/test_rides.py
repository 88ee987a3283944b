"""Tables of rides and meal orders, whose columns must not be misread in silence."""

import pytest

from hedgeroute.app.errors import RequestError
from tests.support.tables import first_order, read, said

SHIPMENT = {"lat": 60.17, "lon": 24.94, "dropoff_lat": 60.19, "dropoff_lon": 24.96}
FIRST, SECOND = "60.17,24.94", "60.19,24.96"


def table(header, *rows):
    return "\n".join([header, *(f"2026-03-04 08:{at:02},{row}" for at, row in enumerate(rows))])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("TIMESTAMP,USER_LAT,USER_LONG,VENUE_LAT,VENUE_LONG", f"{SECOND},{FIRST}"),
        ("order_time,restaurant_lat,restaurant_lng,customer_lat,customer_lng", f"{FIRST},{SECOND}"),
        ("order_time,o_lat,o_lon,d_lat,d_lon", f"{FIRST},{SECOND}"),
        ("order_time,d_lat,d_lon,o_lat,o_lon", f"{SECOND},{FIRST}"),
        ("order_time,pickup_lat,pickup_lng,delivery_lat,delivery_lng", f"{FIRST},{SECOND}"),
        ("order_time,dest_lat,dest_lng,passenger_lat,passenger_lng", f"{SECOND},{FIRST}"),
        ("time,Drop_Latitude,Drop_Longitude,Store_Latitude,Store_Longitude", f"{SECOND},{FIRST}"),
        ("time,end_lat,start_lat,end_lng,start_lng", "60.19,60.17,24.96,24.94"),
        ("order_time,Origin,Destination", f'"{FIRST}","{SECOND}"'),
    ],
)
@pytest.mark.parametrize("count", [1, 5])
def test_two_places_whose_roles_are_clear_are_a_shipment(header, row, count):
    text = table(header, *[row] * count)
    assert first_order(text) == {"called_at": "2026-03-04T08:00:00", **SHIPMENT}
    assert "not used" not in said(text) and f"Shipments: {count}." in said(text)
    assert not read(text, column=["dropoff_lat="]).orders.is_shipment.any()


@pytest.mark.parametrize(
    "other", ["lat2,lon2", "courier_lat,courier_lon", "venue_lat,venue_lon", "a,b"]
)
def test_any_other_place_is_named(other):
    text = table(f"called_at,lat,lon,{other}", f"{FIRST},60.1912,24.9634")
    [warning] = read(text).warnings
    assert all(f'"{title}"' in warning for title in other.split(","))
    assert not read(text).orders.is_shipment.any()


def test_the_same_place_twice_is_no_other():
    assert not read(table("called_at,lat,lon,Location", f'{FIRST},"({FIRST})"')).warnings


@pytest.mark.parametrize("times", ["promised_time,actual_time", "ETA,delivered_at", "due,Closed"])
def test_the_times_of_a_service_are_not_the_call(times):
    text = table(f"{times},lat,lng", f"2026-03-04 09:00,{FIRST}")
    with pytest.raises(RequestError, match="No column is a call time") as error:
        read(text)
    assert all(f'"{title}"' in str(error.value) for title in times.split(","))
    assert len(read(text, column=[f"called_at={times.split(',')[0]}"]).orders) == 1


def test_a_pickup_that_stands_in_for_the_call_is_pointed_out():
    assert "stands in" in read(table("pickup_datetime,lat,lng", FIRST)).warnings[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("status", ["COMPLETED", "CANCELED", "UNFULFILLED", "failed"]),
        ("Trip Status", ["Done", "Cancelled by rider", "No Cars Available", ""]),
        ("is_cancelled", ["0", "1", "TRUE", "false"]),
        ("Cancelled at", ["", "2026-03-04 09:00", "2026-03-04 09:10", "NULL"]),
    ],
)
def test_orders_that_were_called_off_are_left_out(header, cells):
    places = [FIRST, ",", FIRST, FIRST]
    text = table(f"request_time,lat,lng,{header}", *map(",".join, zip(places, cells, strict=True)))
    assert (read(text).orders.called_at // 60 % 60).tolist() == [0, 3]
    assert "Read 2 of 4 rows" in said(text) and "Left out 2 of 4 rows" in said(text)
    assert len(read(text, column=["status="], skip_bad_rows=True).orders) == 3


def test_a_declined_payment_is_still_an_order():
    assert len(read(table("called_at,lat,lng,payment_status", f"{FIRST},declined")).orders) == 1


@pytest.mark.parametrize("gap", [",", "0,0"])
def test_a_few_rides_without_a_dropoff_are_bad_rows(gap):
    header = "request_time,company,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
    text = table(header, *[f"Flash Cab,{FIRST},{SECOND}"] * 24, f"Flash Cab,{FIRST},{gap}")
    with pytest.raises(RequestError, match=r"Line 26.*no drop-off"):
        read(text)
    orders = read(text, skip_bad_rows=True).orders
    assert len(orders) == 24 and set(orders.names) == {""}
    assert "Shipments: 24. Deliveries: 0. Pickups: 1." in said(text, mixed_orders=True)


def test_a_company_is_a_customer_if_it_keeps_to_its_address():
    places = [f"60.1{digit},24.94" for digit in range(6)]
    header = "called_at,lat,lon,company"
    assert read(table(header, *(f"{at},Firm {at[4]}" for at in places))).orders.names[0] == "Firm 0"
    assert read(table(header, *(f"{at},Flash Cab" for at in places))).orders.names[0] == ""


@pytest.mark.parametrize(
    ("header", "cell", "options", "seconds"),
    [
        ("Time on site", "00:15", {}, 900),
        ("service", "1:30", {}, 5400),
        ("service", "1:30", {"service_unit": "min"}, 90),
        ("service (mm:ss)", "01:30", {}, 90),
        ("service", "15:00", {}, 900),
        ("service", "05:00", {"service_unit": "h"}, 18_000),
    ],
)
def test_a_time_on_site_like_a_clock(header, cell, options, seconds):
    text = table(f"Order created,lat,lon,{header}", f"{FIRST},{cell}")
    assert first_order(text, **options)["service"] == seconds


def test_a_time_on_site_without_a_unit():
    def text(cell):
        return table("called_at,lat,lon,service", f"{FIRST},{cell}")

    assert [first_order(text(cell))["service"] for cell in (5, 60, 300)] == [300, 60, 300]
    with pytest.raises(RequestError, match="seconds or minutes"):
        read(text(30))
    assert first_order(text(30), service_unit="s")["service (s)"] == 30
