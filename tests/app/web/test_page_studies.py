"""The page's demo and backtests."""

import json
import os
import re
from inspect import signature
from itertools import product

import pytest
from playwright.sync_api import expect

from hedgeroute.app.cli.backtest import backtest
from hedgeroute.app.web.demo import MEASURED
from tests.support.browser import DESKTOP, NASTY, PHONE, once, upload
from tests.support.paths import ROOT
from tests.support.tables import two_towns
from tests.support.waiting import until


@once(DESKTOP)
def test_the_demo_plays_by_keyboard_and_says_what_to_expect(page):
    until(lambda: page.keyboard.press("Tab") or page.locator("#demo:focus").count())
    page.keyboard.press("Enter")
    expect(page.locator("#busy progress")).to_be_visible()
    expect(page.locator("#play")).to_have_text("Pause", timeout=300_000)
    expect(page.locator("#clock")).not_to_have_text("08:00")
    expect(page.locator("#study .headline")).to_contain_text("of these 4 days")
    expect(page.locator("#beside")).to_contain_text("Measured on 20 such days")
    expect(page.locator("#study .verdict")).to_contain_text("over 4 days")
    expect(page.locator("#study .verdict")).not_to_contain_text("ran out of time")
    kilometres = 0
    for day in range(4):
        page.get_by_label("Day", exact=True).select_option(index=day)
        expect(page.locator("#day-result")).to_contain_text(re.compile("hedge (wins|loses) by"))
        page.get_by_label("Time of day").press("End")
        kilometres += float(page.locator("#hedge .totals b").inner_text().split()[0])
        assert page.locator("#baseline .lane").count() >= 3
    mean = page.locator("#study tr", has_text="Km").locator("td").last.inner_text()
    assert kilometres / 4 == pytest.approx(float(mean), abs=0.5)
    page.keyboard.press("Home")
    expect(page.locator("#hedge .totals b")).to_have_text("0.0 km")
    page.set_viewport_size(PHONE)
    page.locator("#hedge .timeline").scroll_into_view_if_needed()
    expect(page.locator("#play")).to_be_in_viewport()
    expect(page.locator("#time")).to_be_in_viewport()


def test_the_demo_quotes_the_manual():
    figures = re.findall(r"[\d.]+ ± [\d.]+|\d+ minutes", MEASURED)
    readme = (ROOT / "README.md").read_text()
    assert len(figures) == 3 and all(figure in readme for figure in figures)


TRIPS = "\n".join(
    [
        "Customer;Rung;Done;Start N;Start E;Amount",
        *(
            f"{NASTY};0{2 + n % 4}/03/2026 {8 + n % 5}:00;0{2 + n % 4}/03/2026 {9 + n % 5}:00;"
            f"52,{n * 37 % 50:03};5,{n * 91 % 70:03};19,99"
            for n in range(40)
        ),
        "late;02/03/2026 09:00;;;;",
    ]
)


def chosen(page, label):
    return page.locator("#backtest").get_by_label(label, exact=True).locator("option:checked")


def test_an_order_table_is_settled_and_backtested(page):
    upload(page, "#orders", "trips.csv", TRIPS)
    alert = page.get_by_role("alert")
    expect(alert).to_contain_text("Set “Date order” to")
    expect(page.locator("#first-rows")).to_contain_text(NASTY[:20])
    for label, column in {"Call time": "Rung", "Latitude": "Start N", "Load": "Amount"}.items():
        expect(chosen(page, label)).to_have_text(column)
    page.locator("#backtest").get_by_label("Date order").select_option("dmy")
    expect(alert).to_contain_text("Bad rows: 1 of 41")
    expect(alert).to_be_in_viewport()
    expect(alert).not_to_contain_text("--")
    expect(page.locator("#places")).to_be_visible()
    page.get_by_role("button", name="Skip the bad rows").click()
    expect(page.locator("#doubts")).to_contain_text("If it is a price, set “Load” to None")
    page.locator("#backtest").get_by_label("Load", exact=True).select_option(label="None")
    expect(page.locator("#backtest").get_by_label("Capacity")).to_be_hidden()
    expect(page.locator("#places .leaflet-control-scale")).to_contain_text("m")
    page.locator("#places .map").click(position={"x": 200, "y": 100})
    expect(page.locator("#assumed")).to_contain_text("Given: the depot is at 52.0")
    page.locator("#backtest").get_by_label("Longest wait").fill("soon")
    page.keyboard.press("Tab")
    expect(alert).to_contain_text('“Longest wait” is "soon"')
    expect(alert).to_be_in_viewport()
    page.locator("#backtest").get_by_label("Longest wait").fill("2h")
    # Kept days are listed above the result, and can fill a phone's screen.
    page.locator("#days").evaluate("card => card.style.minHeight = '100vh'")
    page.get_by_role("button", name="Run the backtest").click()
    expect(page.locator("#study .headline")).to_be_in_viewport()
    expect(page.locator("#study")).to_contain_text("Backtest of trips.csv: 2 days")
    expect(page.locator("#study")).to_contain_text("waits at most 2 h")
    expect(alert).to_be_hidden()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    report = download.value.path().read_text()
    assert "Money by day" in report and "Skipped 1 row" in report and " (--" not in report


SLOTS = "called_at,lat,lon,demand,Agreed\n" + "".join(
    f"2026-03-0{2 + n % 4} 08:{n:02},52.{n * 37 % 50:03},5.{n * 91 % 70:03},{100 + n},10:00-11:00\n"
    for n in range(24)
)


def type_in(page, label, text):
    field = page.locator("#backtest").get_by_label(label, exact=True)
    field.evaluate("field => (field.closest('details').open = true)")
    field.fill(text)
    field.press("Tab")
    return field


def run(page):
    page.get_by_role("button", name="Run the backtest").click()


def test_one_column_can_be_both_ends_of_a_window(page):
    upload(page, "#orders", "slots.csv", SLOTS)
    for column, label in product(("None", "Agreed"), ("Window start", "Window end")):
        with page.expect_response("**/v1/read?*") as answer:
            page.locator("#backtest").get_by_label(label, exact=True).select_option(label=column)
        expect(page.locator("#reading")).to_be_hidden()
    assert answer.value.url.count("column=window") == 2
    assert {"window_start", "window_end"} <= answer.value.json()["columns"].keys()
    expect(chosen(page, "Window start")).to_have_text("Agreed")


def test_a_bare_number_is_in_the_unit_beside_its_field(page):
    upload(page, "#orders", "slots.csv", SLOTS)
    for label, text, unit, stated in (
        ("Most lateness", "15", "min", "up to 15 min late"),
        ("Working day", "8-20", "24 h", "08:00-20:00"),
        ("Longest shift", "8", "h", "shifts of 8 h"),
        ("Price of a km", "0,75", "a km", "a kilometre costs 0.75"),
    ):
        expect(type_in(page, label, text).locator("+ .unit")).to_have_text(unit)
        expect(page.locator("#assumed")).to_contain_text(stated)


def test_a_doubtful_setting_is_marked_and_not_run(page):
    upload(page, "#orders", "slots.csv", SLOTS)
    for label, text, words in (
        ("Capacity", "3.500", "Write 3500, or 3.5"),
        ("Capacity", "3.5", "“Capacity” is too small"),
        ("Working day", "8-5", "Write 08:00-17:00 or"),
        ("Vehicles", "600", "above the limit of 500"),
        ("Encoding", "klingon", "no known encoding"),
        ("Fleet file", '{"vehicles": [{"id": "a"}]}', "capacity (vehicle 'a') is required"),
        ("Fleet file", "{", "not valid JSON"),
    ):
        field = type_in(page, label, text)
        expect(page.get_by_role("alert")).to_contain_text(words)
        run(page)
        expect(page.locator("#reading")).to_be_hidden()
        expect(field).to_have_attribute("aria-invalid", "true")
        expect(page.locator("#busy")).to_be_hidden()
        type_in(page, label, "")
        expect(page.get_by_role("alert")).to_be_hidden()
    expect(page.locator("#study")).to_be_hidden()


def test_nothing_is_lost_by_a_change_during_a_run_or_after_it(page):
    held = []
    page.route("**/v1/backtest?*", lambda route: held.append(route), times=1)
    upload(page, "#orders", "slots.csv", SLOTS)
    type_in(page, "Effort", "0.1")
    with page.expect_request("**/v1/backtest?*"):
        run(page)
    page.locator("#places .map").click(position={"x": 200, "y": 200})
    expect(page.locator("#assumed")).to_contain_text("Given: the depot is at")
    expect(page.get_by_role("button", name="Run the backtest")).to_be_disabled()
    held[0].continue_()
    expect(page.locator("#outdated")).to_be_visible()
    first = page.locator("#study .verdict").inner_text()
    type_in(page, "Vehicles", "1")
    type_in(page, "Capacity", "130")
    expect(page.locator("#study .verdict")).to_have_text(first)
    run(page)
    expect(page.locator("#study .headline")).to_have_text(
        "The fleet could not serve 83% of the orders"
    )
    expect(page.locator("#outdated")).to_be_hidden()
    page.get_by_label("Results so far").select_option(index=0)
    expect(page.locator("#study .verdict")).to_have_text(first)


def test_a_mended_file_is_asked_for_again_and_keeps_its_settings(page, tmp_path):
    (path := tmp_path / "orders.csv").write_text(SLOTS + "soon,52,5,1,\n")
    page.set_input_files("#orders", path)
    expect(page.get_by_role("alert")).to_contain_text("Bad rows: 1 of 25")
    with page.expect_response("**/v1/read?*"):
        vehicles = type_in(page, "Vehicles", "3")
    path.write_text(SLOTS)
    os.utime(path, (0, 10**9))
    run(page)
    expect(page.get_by_role("alert")).to_contain_text("orders.csv has changed")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose the file again").click()
    chooser.value.set_files(path)
    expect(page.locator("#assumed")).to_contain_text("Given: up to 3 vehicles")
    upload(page, "#orders", "other.csv", SLOTS)
    expect(page.locator("#file")).to_have_text("other.csv")
    expect(vehicles).to_have_value("")
    page.get_by_role("button", name="Use the settings of orders.csv").click()
    expect(vehicles).to_have_value("3")
    upload(page, "#orders", "scan.pdf", "%PDF-1.7")
    expect(page.get_by_role("alert")).to_contain_text("This is a PDF")
    expect(page.locator("#backtest")).to_be_hidden()


def click_the_map(page, placing, x):
    page.locator("#backtest").get_by_label("Click the map to place").select_option(label=placing)
    with page.expect_response("**/v1/read?*"):
        page.locator("#places .map").click(position={"x": x, "y": 150})
    expect(page.locator("#reading")).to_be_hidden()


def test_a_click_moves_one_of_the_tables_depots(page):
    upload(page, "#orders", "towns.csv", two_towns(("north", NASTY)))
    expect(chosen(page, "Order’s depot")).to_have_text("Warehouse")
    expect(chosen(page, "Set-up time")).to_have_text("Set-up (min)")
    expect(page.locator("#places .leaflet-tooltip")).to_have_text([NASTY, "north"])
    click_the_map(page, "the depot north", 100)
    expect(page.locator("#assumed")).to_contain_text('Given: the depot "north" is at 52.')
    expect(page.locator("#assumed")).to_contain_text(f'"{NASTY}" is amid its orders')
    depots = type_in(page, "Depots", "north=52.4, 5.1")
    expect(page.get_by_role("alert")).to_contain_text('Line 2 ("shop 0") names the depot')
    expect(page.get_by_role("alert")).to_contain_text("set “Order’s depot” to None")
    expect(depots).to_have_attribute("aria-invalid", "true")
    page.locator("#backtest").get_by_label("Order’s depot").select_option(label="None")
    expect(page.locator("#places .badge")).to_have_count(1)


def test_a_click_adds_a_depot_and_the_next_one_moves_it(page):
    upload(page, "#orders", "slots.csv", SLOTS)
    click_the_map(page, "another depot", 100)
    expect(chosen(page, "Click the map to place")).to_have_text("the depot 2")
    first, second = page.locator("#backtest").get_by_label("Depots").input_value().splitlines()
    click_the_map(page, "the depot 2", 250)
    kept, moved = page.locator("#backtest").get_by_label("Depots").input_value().splitlines()
    assert kept == first and moved != second
    expect(page.locator("#places .badge")).to_have_count(2)
    expect(page.locator("#assumed")).to_contain_text("shared among the depots by their work")


@once(DESKTOP)
def test_the_replay_draws_every_depot(page):
    upload(page, "#orders", "towns.csv", two_towns())
    type_in(page, "Effort", "0.1")
    run(page)
    expect(page.locator("#study .headline")).to_be_visible()
    for side in ("#baseline", "#hedge"):
        assert page.locator(f"{side} .badge", has_text="D").count() == 2
        expect(page.locator(f"{side} .depot-name")).to_have_text(["north", "south"])


@once(DESKTOP)
@pytest.mark.parametrize(
    ("table", "depots"),
    [(SLOTS + "2026-03-05 08:00,12,5,1,\n", []), (two_towns(), ["north=52.45, 5.15", "south="])],
    ids=["one depot", "two"],
)
def test_the_page_and_the_command_give_the_same_verdict(page, command, tmp_path, table, depots):
    (path := tmp_path / "orders.csv").write_text(table)
    page.set_input_files("#orders", path)
    type_in(page, "Depots", "\n".join(depots))
    run(page)
    expect(page.locator("#baseline .leaflet-control-scale")).to_have_text(
        re.compile(r"^(\d+ m|\d0? km)$")
    )
    command(
        "backtest", path, *(f"--depot={depot}" for depot in depots), "--json", tmp_path / "out.json"
    )
    found = json.loads((tmp_path / "out.json").read_text())
    expect(page.locator("#study .verdict")).to_have_text(found["verdict"])
    money = page.locator("#study tr", has_text="Money").locator("td")
    expect(money).to_have_text(["Money", *(f"{means['money']:.1f}" for means in found["summary"])])


@once(DESKTOP)
def test_every_flag_of_the_command_has_a_field(page):
    outputs = {"path", "workers", "report", "csv_file", "json_file"}
    fields = page.eval_on_selector_all("#backtest [name]", "all => all.map(field => field.name)")
    assert {*fields, "column"} == signature(backtest).parameters.keys() - outputs
