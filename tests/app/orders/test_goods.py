"""Deliveries and shipments in order tables, and in what is made from them."""

import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.orders.clean_table import clean_table
from hedgeroute.app.orders.fitting import fit_orders
from hedgeroute.app.schemas.upload import BacktestOptions
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import backtest_of
from hedgeroute.app.studies.sample_orders import sample_orders
from hedgeroute.app.studies.town import Town
from tests.support.tables import first_order, read, said


def table(headers, *rows):
    return f"called_at,lat,lon,{headers}\n" + "".join(
        f"2026-03-02 08:00,52.1,5.1,{row}\n" for row in rows
    )


TO = {"dropoff_lat": 52.2, "dropoff_lon": 5.2}


@pytest.mark.parametrize(
    ("headers", "row", "column", "expected"),
    [
        ("delivery", "12", [], {"delivery": 12}),
        ("Weight (kg),Delivery weight (kg)", "3,12", [], {"demand": 3, "delivery": 12}),
        ("delivery,ready_at", "12,09:30", [], {"delivery": 12, "ready_at": "2026-03-02T09:30:00"}),
        ("demand", "12", ["delivery=demand"], {"delivery": 12}),
        ("dropoff_lat,dropoff_lon", "52.2,5.2", [], TO),
        ("Drop-off Longitude,Drop-off Latitude", "5.2,52.2", [], TO),
        ("Dropoff", "POINT (5.2 52.2)", [], TO),
        ("Dest N,Dest E", "52.2,5.2", ["dropoff_lat=Dest N", "dropoff_lon=Dest E"], TO),
        (
            "dropoff_lat,dropoff_lon,dropoff_window_end,Dropoff service (min)",
            "52.2,5.2,12:00,2",
            [],
            TO | {"dropoff_window_end": "2026-03-02T12:00:00", "dropoff_service": 120},
        ),
        # These keep the meaning that they have in a table of pickups.
        ("ready_at", "09:30", [], {"window_start": "2026-03-02T09:30:00"}),
        ("delivery", "12", ["demand=delivery"], {"demand": 12}),
        ("delivery", "12", ["delivery="], {}),
        ("Delivery", "80001234", [], {}),
        ("dropoff_lat,dropoff_lon", "52.2,5.2", ["dropoff_lat="], {}),
        ("dropoff_lat,dropoff_lon", "0,0", [], {}),
    ],
)
def test_columns(headers, row, column, expected):
    order = first_order(table(headers, row), column=column)
    assert order == {"called_at": "2026-03-02T08:00:00", "lat": 52.1, "lon": 5.1, **expected}


def test_a_small_dropoff_in_metres_is_not_taken_for_degrees():
    order = first_order("called_at,x,y,dropoff_x,dropoff_y\n2026-03-02 08:00,900,1500,-20.5,30.5\n")
    assert (order["dropoff_x"], order["dropoff_y"]) == (-20.5, 30.5)


def test_a_destination_is_only_pointed_out():
    text = table("Destination Lat,Destination Lon", "52.2,5.2")
    assert "--column dropoff_lat=HEADER" in said(text)
    assert not read(text).orders.is_shipment.any()


@pytest.mark.parametrize(
    ("row", "cause"),
    [("5,52.2,5.2", "has a drop-off too"), (",52.2,", "other number"), ("-1,,", "not between")],
)
def test_bad_rows_name_their_line_and_cause(row, cause):
    with pytest.raises(RequestError, match=f"Line 3.*{cause}"):
        read(table("delivery,dropoff_lat,dropoff_lon", ",52.3,5.3", row, "5,,", ",52.4,5.4"))


def test_the_clean_table_reads_back_the_same():
    clean = clean_table(read(sample_orders(mixed=True)).orders)
    again = read(csv_text(list(clean), zip(*clean.values(), strict=True))).orders
    assert clean_table(again) == clean
    assert min(again.is_delivery.sum(), again.is_shipment.sum()) > 100


def expected_a_day(forecast, key):
    calls = 0
    for source in forecast["sources"]:
        weights = [(profile["weight"], key in profile) for profile in source["profiles"]]
        share = sum(weight * has for weight, has in weights) / sum(weight for weight, _ in weights)
        calls += share * sum(
            span.get("expected", span.get("probability")) for span in source["calls"]
        )
    return calls


def test_fitting_keeps_each_trades_share(server):
    orders, history = read(sample_orders(mixed=True)).orders, Town(mixed=True).history()
    from_history = server.client.post("/v1/forecast", json={"history": history}).json()
    for key, in_table in (("delivery", orders.is_delivery), ("dropoff", orders.is_shipment)):
        assert expected_a_day(fit_orders(orders), key) == pytest.approx(
            in_table.sum() / 20, rel=0.02
        )
        in_history = sum(key in order for order in history)
        assert expected_a_day(from_history, key) == pytest.approx(in_history / 30, rel=0.02)
    dropoffs = [
        p["dropoff"] for s in from_history["sources"] for p in s["profiles"] if "dropoff" in p
    ]
    assert all({"window", "window_after_call"} & dropoff.keys() for dropoff in dropoffs)


def test_a_backtest_replays_the_goods_and_says_what_it_assumed():
    def backtest(mixed, **flags):
        orders = read(sample_orders(mixed)).orders
        return backtest_of(orders, BacktestOptions(**flags), 1, {}, Settings())

    assumed = backtest(mixed=True)
    [day] = assumed.day_file()["days"]
    for orders in (day["customers"], day["forecast"]["history"]):
        assert {"delivery", "ready_at", "dropoff"} <= {key for order in orders for key in order}
    assert {
        "reloads": "2",
        "depot_service": "10 min",
    }.items() <= assumed.assumptions.guesses.items()
    assert "depot_service" not in backtest(mixed=False).assumptions.guesses
    told = backtest(mixed=False, reloads=1, depot_service="5min").common
    assert (told["vehicles"][0]["reloads"], told["depot"]["service"]) == (1, 300)
