"""The columns for an order's depot and its set-up."""

import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.orders.clean_table import clean_table
from tests.support.tables import first_order, read, said


def table(headers, *rows):
    return f"called_at,lat,lon,{headers}\n" + "".join(
        f"2026-03-02 08:00,52.1{n:02},5.1,{row}\n" for n, row in enumerate(rows)
    )


@pytest.mark.parametrize(
    "header",
    [
        *("depot", "Warehouse", "HUB", "Branch name", "depot_id", "originWarehouseCode", "Dépôt"),
        *("Lagernummer", "Vestiging", "Código de almacén", "Склад", "仓库名称", "デポ"),
    ],
)
def test_a_depot_column_is_found_by_its_header(header):
    assert read(table(header, "north", "n/a", "south")).orders.depot.tolist() == [
        "north",
        "",
        "south",
    ]


def test_an_id_is_text_whatever_it_looks_like():
    cells = ("7.0", "007", "12  North", "DC-3", "May Street 4")
    ids = read(table("Hub", *cells)).orders.depot.tolist()
    assert ids == ["7", "007", "12 North", "DC-3", "May Street 4"]


@pytest.mark.parametrize(
    ("headers", "rows"),
    [
        ("depot_lat,depot_lon", ["52.001,5.001", "52.301,5.301"]),
        ("depot_x,depot_y", ["100,200", "300,400"]),
        ("Depot departure,Depot (km)", ["08:30,4", "09:00,7"]),
        ("Depot", ['"52.001, 5.001"', '"52.301, 5.301"']),
        ("Depot", ["yes", "no"]),
        ("Branch", [f"shop {n}" for n in range(20)]),
    ],
)
def test_other_columns_about_a_depot_are_no_ids(headers, rows):
    order = first_order(table(headers, *rows))
    assert order == {"called_at": "2026-03-02T08:00:00", "lat": 52.1, "lon": 5.1}


def test_a_depots_place_is_not_the_orders():
    text = "called_at,branch,branch_lat,branch_lon,customer_lat,customer_lon\n" + "".join(
        f"2026-03-02 08:00,b{n},52.{n}01,5.{n}01,51.{n}01,4.{n}01\n" for n in (1, 2)
    )
    assert first_order(text) == {
        "called_at": "2026-03-02T08:00:00",
        "lat": 51.101,
        "lon": 4.101,
        "depot": "b1",
    }


def test_a_small_depots_orders_are_no_strays():
    places = [*((52.1, "north"),) * 20, *((48.1, "south"),) * 3, (40.1, "south")]
    rows = [f"2026-03-02 08:00,{lat},5.{n:03},{depot}" for n, (lat, depot) in enumerate(places)]
    warnings = read("\n".join(["called_at,lat,lon,depot", *rows])).warnings
    assert warnings == ["Line 25: the place is far from all the others."]


def test_the_user_chooses_among_columns_or_takes_none():
    text = table("Hub ID,Hub name,Site,Wait", "1,north,A,3")
    assert first_order(text)["depot"] == "1"
    chosen = first_order(text, column=["depot=Site", "setup=Wait"])
    assert (chosen["depot"], chosen["setup"]) == ("A", 180)
    assert "depot" not in first_order(text, column=["depot="])


def test_an_id_that_no_request_takes_is_a_bad_row():
    with pytest.raises(RequestError, match=r'Line 3, column "depot".* too long'):
        read(table("depot", "north", "x" * 201))


@pytest.mark.parametrize(
    ("header", "cell", "options", "seconds", "is_guessed"),
    [
        ("setup", "120", {}, 120, False),
        ("Set-up (min)", "2.5", {}, 150, False),
        ("Parking time", "3 min", {}, 180, False),
        ("Rüstzeit", "00:02", {}, 120, False),
        ("Set-up time", "2:00", {}, 120, True),
        ("setup", "3", {}, 180, True),
        ("setup", "45", {}, 45, True),
        ("setup", "45", {"setup_unit": "min"}, 2700, False),
        ("setup", "3", {"service_unit": "s"}, 3, False),
        ("Set-up (s)", "30", {"service_unit": "min"}, 30, False),
    ],
)
def test_set_up_is_a_duration(header, cell, options, seconds, is_guessed):
    text = table(header, cell)
    assert read(text, **options).orders.terms(0) == {"setup": seconds}
    assert ("--setup-unit" in said(text, **options)) == is_guessed


def test_a_fee_is_no_set_up():
    assert "setup" not in first_order(table("Setup fee,Parking", "25,4"))


def test_the_clean_table_reads_back_with_them():
    headers = "Hub,Set-up (s),dropoff_lat,dropoff_lon,Drop-off set-up (min)"
    orders = read(table(headers, "north,10,52.2,5.2,1")).orders
    columns = clean_table(orders)
    again = read(csv_text([*columns], zip(*columns.values(), strict=True))).orders
    dropoff = {"location": {"lat": 52.2, "lon": 5.2}, "setup": 60}
    assert again.terms(0) == {"setup": 10, "depot": "north", "dropoff": dropoff}
