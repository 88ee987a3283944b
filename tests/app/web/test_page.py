"""The web page, in a real Chromium."""

import json
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.builders import calls_near, customer, request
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
    for policy in ("myopic", "hedge"):
        km = page.locator("#study tr", has_text=policy).last.locator("td").nth(3).inner_text()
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


def test_an_order_table_is_backtested_once_its_error_is_settled(page):
    rows = [
        f"{NASTY};0{2 + n % 4}/03/2026 {8 + n % 5}:00;52,{n * 37 % 50:03};5,{n * 91 % 70:03}"
        for n in range(40)
    ]
    upload(
        page, "#orders", "orders.csv", "\n".join(["Customer;Called At;Latitude;Longitude", *rows])
    )
    expect(page.get_by_role("alert")).to_contain_text("--date-order")
    page.get_by_label("Date order").select_option("dmy")
    page.get_by_role("button", name="Run the backtest again").click()
    expect(page.locator("#study")).to_contain_text("confidence intervals, over 2 days")
    expect(page.locator("#study")).to_contain_text("Assumed")
    expect(page.get_by_role("alert")).to_be_hidden()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    assert "Kilometres by day" in download.value.path().read_text()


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
