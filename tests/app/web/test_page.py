"""The web page, in a real Chromium."""

import json
import os
import shutil
from inspect import signature

import pytest
from playwright.sync_api import expect, sync_playwright

from hedgeroute.app.cli.backtest import backtest
from tests.support.builders import at, calls_near, customer, request
from tests.support.paths import EXAMPLES
from tests.support.server import serving

NASTY = "<img src=x onerror=alert(1)><script>alert(1)</script>"
expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def browser():
    path = os.getenv("CHROMIUM") or shutil.which("chromium")
    if path is None:
        pytest.skip("Chromium is not on the PATH; install Debian's package, or set CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser, server):
    """Fails the test on a console error, a dialog, or a request that leaves the machine."""
    page, complaints = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("dialog", lambda dialog: complaints.append(dialog.message))
    page.on(
        "console",
        lambda m: m.type == "error" and "status of 4" not in m.text and complaints.append(m.text),
    )
    page.on("response", lambda r: r.status == 404 and complaints.append(r.url))
    page.on(
        "request",
        lambda r: (
            r.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or complaints.append(r.url)
        ),
    )
    page.goto(server.url)
    yield page
    page.close()
    assert complaints == []


def upload(page, field, name, text):
    page.set_input_files(field, {"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def test_the_demo_plays_by_keyboard_and_fits_a_phone(page):
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#progress")).to_be_visible()
    expect(page.locator("#play")).to_have_text("Pause")
    expect(page.locator("#clock")).not_to_have_text("08:00")
    page.keyboard.press("Tab")
    page.keyboard.press("End")
    expect(page.locator("#clock")).to_have_text("16:00")
    for column, policy in enumerate(("baseline", "hedge"), start=1):
        km = page.locator("#study tr", has_text="Km").locator("td").nth(column).inner_text()
        assert float(page.locator(f"#{policy} .totals b").inner_text().split()[0]) == pytest.approx(
            float(km), abs=0.11
        )
        assert page.locator(f"#{policy} .lane").count() >= 3
    page.keyboard.press("Home")
    expect(page.locator("#hedge .totals b")).to_have_text("0.0 km")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_request_shows_support_warnings_and_reasons(page):
    customers = [
        customer(NASTY, 900, window=[0, 200]),
        customer("heavy", 5, 500, demand=999, promised=True),
    ]
    upload(page, "#request", "request.json", json.dumps(request(customers, forecast=calls_near(0))))
    expect(page.locator("#visits tbody tr").first).to_contain_text(NASTY)
    expect(page.locator("#visits tbody tr").first).to_contain_text("100%")
    expect(page.locator("#unserved")).to_contain_text("capacity")
    expect(page.locator("#warnings")).to_contain_text("promise")


def test_a_mixed_request_says_what_is_done_at_each_stop(page):
    customers = [
        customer(NASTY, 900, delivery=30, window=[0, 200]),
        customer("parcel", 2000, demand=5, dropoff={"location": at(3000)}),
    ]
    upload(page, "#request", "request.json", json.dumps(request(customers)))
    tasks = page.locator("#visits tbody tr > :nth-child(3)")
    expect(tasks).to_have_text([f"load {NASTY}", "deliver", "collect", "drop off", ""])


def test_a_quote_shows_its_slots(page):
    page.get_by_role("button", name="Try a quote").click()
    expect(page.locator("#slots tbody tr")).to_have_count(7)
    best = page.locator("#slots tr", has_text="Offer first").locator("td").first.inner_text()
    expect(page.locator("#quote .headline")).to_have_text(f"Yes: offer {best} first")
    asked = request(slots=[[0, 60], [600, 1200]]) | {"customer": customer(NASTY, 5000, value=1000)}
    upload(page, "#request", "quote.json", json.dumps(asked))
    expect(page.locator("#quote .subject")).to_contain_text(NASTY)
    expect(page.locator("#slots td:last-child")).to_have_text(["Does not fit", "Does not pay"])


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
    return page.get_by_label(label, exact=True).locator("option:checked")


def test_an_order_table_is_settled_and_backtested_on_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    upload(page, "#orders", "trips.csv", TRIPS)
    alert = page.get_by_role("alert")
    expect(alert).to_contain_text("Set “Date order” to")
    expect(page.locator("#first-rows")).to_contain_text(NASTY[:20])
    for label, column in {"Call time": "Rung", "Latitude": "Start N", "Load": "Amount"}.items():
        expect(chosen(page, label)).to_have_text(column)
    page.get_by_label("Date order").select_option("dmy")
    expect(alert).to_contain_text("Bad rows: 1 of 41")
    expect(alert).to_be_in_viewport()
    expect(alert).not_to_contain_text("--")
    expect(page.locator("#places")).to_be_visible()
    page.get_by_role("button", name="Skip the bad rows").click()
    expect(page.locator("#doubts")).to_contain_text("If it is a price, set “Load” to None")
    page.get_by_label("Load", exact=True).select_option(label="None")
    expect(page.get_by_label("Capacity")).to_be_hidden()
    expect(page.locator("#places .leaflet-control-scale")).to_contain_text("m")
    page.locator("#places .map").click(position={"x": 200, "y": 100})
    expect(page.locator("#assumed")).to_contain_text("Given: the depot is at 52.0")
    page.get_by_label("Longest wait").fill("soon")
    page.keyboard.press("Tab")
    expect(alert).to_contain_text('“Longest wait” is "soon"')
    expect(alert).to_be_in_viewport()
    page.get_by_label("Longest wait").fill("2h")
    page.get_by_role("button", name="Run the backtest").click()
    expect(page.locator("#study .headline")).to_be_in_viewport()
    expect(page.locator("#study")).to_contain_text("Backtest of trips.csv: 2 days")
    expect(page.locator("#study")).to_contain_text("waits at most 2 h")
    expect(alert).to_be_hidden()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    report = download.value.path().read_text()
    assert "Money by day" in report and "Skipped 1 row" in report and " (--" not in report


def test_nothing_carries_over_to_the_next_file(page):
    page.get_by_role("button", name="Try the sample").click()
    expect(page.locator("#read")).to_contain_text("Read 2,638 of 2,638 rows")
    page.get_by_label("Load", exact=True).select_option(label="None")
    page.get_by_label("Vehicles", exact=True).fill("3")
    page.keyboard.press("Tab")
    expect(page.locator("#assumed")).to_contain_text("Given: up to 3 vehicles")
    page.get_by_role("button", name="Run the backtest").click()
    expect(page.locator("#doing")).to_contain_text("Planning")
    upload(page, "#orders", "trips.csv", TRIPS)
    expect(page.locator("#file")).to_have_text("trips.csv")
    expect(page.get_by_label("Vehicles", exact=True)).to_have_value("")
    expect(chosen(page, "Load")).to_have_text("Amount")
    for gone in ("#places", "#assumed", "#busy", "#study"):
        expect(page.locator(gone)).to_be_hidden()
    upload(page, "#orders", "scan.pdf", "%PDF-1.7")
    expect(page.get_by_role("alert")).to_contain_text("This is a PDF")
    expect(page.locator("#backtest")).to_be_hidden()


def test_every_flag_of_the_command_has_a_field(page):
    outputs = {"path", "workers", "report", "csv_file", "json_file"}
    fields = page.eval_on_selector_all("#backtest [name]", "all => all.map(own => own.name)")
    assert {*fields, "column"} == signature(backtest).parameters.keys() - outputs


def test_the_api_docs_run_their_example_offline(page, server):
    page.goto(server.url + "/docs")
    page.get_by_text("/v1/plan", exact=True).last.click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("bakery")


def test_the_page_asks_for_the_api_key(page):
    with serving(workers=1, api_key="sesame") as guarded:
        page.goto(guarded.url)
        page.set_input_files("#request", EXAMPLES / "request.json")
        expect(page.get_by_role("alert")).to_contain_text("API key")
        page.get_by_label("API key").fill("sesame")
        upload(page, "#request", "request.json", json.dumps(request([customer("c", 100)])))
        expect(page.locator("#plan")).to_contain_text("1 locked")
