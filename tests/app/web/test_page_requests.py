"""The page's plans and quotes, its API key, and its way with a gateway."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, NASTY, once, upload
from tests.support.builders import at, calls_near, customer, out, request, vehicle
from tests.support.paths import EXAMPLES
from tests.support.server import serving


def paste(page, document):
    page.get_by_label("Paste a request").fill(json.dumps(document))
    page.get_by_role("button", name="Plan the pasted one").click()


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


def test_a_pasted_request_shows_each_task_break_and_long_id_in_whole_words(page):
    customers = [
        customer(NASTY, 900, delivery=30, window=[0, 200]),
        customer(2**53 + 1, 2000, demand=5, dropoff={"location": at(3000), "window": [900, 999]}),
    ]
    van = vehicle(2**60 + 1, breaks=[{"id": "lunch", "window": [400, 400], "duration": 300}])
    paste(page, request(customers, [van]))
    tasks = page.locator("#visits tbody tr > :nth-child(3)")
    expect(tasks).to_have_text([f"load {NASTY}", "deliver", "collect", "lunch", "drop off", ""])
    expect(page.locator("#visits")).to_contain_text(f"{2**60 + 1}{2**53 + 1}collect")
    lines = """cell => { const words = new Range(); words.selectNodeContents(cell);
                         return words.getClientRects().length; }"""
    assert tasks.nth(2).evaluate(lines) == 1
    assert page.locator("#visits td", has_text=str(2**53 + 1)).first.evaluate(lines) == 1


def test_a_quote_shows_its_slots(page):
    page.get_by_role("button", name="Try a quote").click()
    expect(page.locator("#slots tbody tr")).to_have_count(7)
    best = page.locator("#slots tr", has_text="Offer first").locator("td").first.inner_text()
    expect(page.locator("#quote .headline")).to_have_text(f"Yes: offer {best} first")
    asked = request(slots=[[0, 60], [600, 1200]], max_late=1800)
    paste(page, asked | {"customer": customer(NASTY, 5000, value=1000)})
    expect(page.locator("#quote .subject")).to_contain_text(NASTY)
    advice = page.locator("#slots td:last-child")
    expect(advice).to_contain_text(["Does not fit. No vehicle can start", "Does not pay"])


def test_slots_on_three_days_have_dates(page):
    slots = [[f"2026-03-0{day}T{hour}:00+01:00" for hour in ("09", "10")] for day in (4, 5, 6)]
    depot = {"location": at(0), "window": ["2026-03-04T08:00+01:00", "2026-03-06T16:00+01:00"]}
    parcel = customer("parcel", 3000, dropoff={"location": at(9000)})
    paste(page, request(now=depot["window"][0], depot=depot, slots=slots, customer=parcel))
    days = ("Wed 4", "Thu 5", "Fri 6")
    expect(page.locator("#slots td:first-child")).to_have_text(
        [f"{day} Mar 09:00 to 10:00" for day in days]
    )
    expect(page.locator("#quote .verdict")).to_contain_text("drop it off at Wed 4 Mar 09:10")


def test_a_quote_shows_the_figure_that_decides(page):
    caller = customer("new", 3000, value=6100, window=[0, 301])
    document = request([], [vehicle(state=out(0))], customer=caller)
    with page.expect_response("**/v1/quote") as answer:
        paste(page, document)
    cost = round(float(f"{answer.value.json()['deciding_cost']:.4g}"))
    expect(page.locator("#quote .verdict")).to_contain_text(
        f"it costs {cost:,}, which is more than its value of 6,100"
    )


def two_depots(**fields):
    text = (EXAMPLES / "depots_request.json").read_text().replace("west", NASTY)
    return json.loads(text) | fields


def test_a_plan_names_its_depots(page):
    paste(page, two_depots())
    expect(page.locator("#plan .depot-name")).to_have_text([NASTY, "east"])
    stops = page.locator("#visits tr", has_text="truck").locator("td:nth-child(2)")
    expect(stops).to_have_text(
        ["(depot east)", "school", "mill", f"(depot {NASTY})", "(home to east)"]
    )
    expect(page.locator("#plan .headline")).to_be_hidden()


def test_a_quote_names_its_depots(page):
    document = two_depots()
    paste(page, document | {"customer": document["customers"].pop()})
    expect(page.locator("#quote .depot-name")).to_have_text([NASTY, "east"])
    expect(page.locator("#quote-route")).to_have_text(
        f"Its stops after a yes: (depot east), school, mill, (depot {NASTY})."
    )


def test_a_request_with_routes_shows_its_violations_first(page):
    routes = [{"vehicle": "van", "stops": ["bakery"]}]
    upload(page, "#request", "mine.json", json.dumps(two_depots(routes=routes)))
    expect(page.locator("#plan h2 + *")).to_have_text("1 violation")
    expect(page.locator("#violations td")).to_contain_text(["not_loaded", "customer 'bakery'"])
    expect(page.locator("#plan .violation")).to_have_count(1)
    expect(page.locator("#unserved td:nth-child(2)")).to_have_text(["not_planned"] * 2)
    paste(page, two_depots(routes=[{"vehicle": "van", "stops": [None, "bakery"]}]))
    expect(page.locator("#plan .headline")).to_have_text("No violation")
    expect(page.locator("#violations")).to_be_hidden()


def test_a_stray_place_does_not_set_the_zoom(page):
    customers = [customer(n, 300 * n, 200 * n) for n in range(9)] + [customer("stray", 3e6)]
    paste(page, request(customers))
    expect(page.locator("#plan .leaflet-control-scale")).to_have_text(re.compile(r"^\d+ m$"))


def test_an_order_near_a_small_distant_depot_is_no_stray(page):
    document = two_depots()
    document["depots"][1]["location"] = at(0, 60_000)
    outermost = customer("outermost", 0, 80_000, demand=999)
    paste(page, document | {"customers": [*(customer(n, 100 * n) for n in range(20)), outermost]})
    cross, frame = (page.locator(f"#plan {part}") for part in (".cross", ".map"))
    expect(cross).to_be_visible()
    assert cross.bounding_box()["y"] >= frame.bounding_box()["y"]


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [(403, '{"message": "no"}', "403 Forbidden"), (502, "<html>", "502 Bad Gateway")],
)
def test_a_gateway_s_refusal_is_put_in_words(page, status, body, words):
    page.route("**/v1/*", lambda route: route.fulfill(status=status, body=body))
    paste(page, request())
    expect(page.get_by_role("alert")).to_contain_text(words)


@pytest.fixture(scope="module")
def guarded():
    with serving(workers=1, api_key="sésame") as running:
        yield running


def test_enter_tries_the_key_and_the_tab_keeps_it(page, guarded):
    page.goto(guarded.url)
    paste(page, request([customer("c", 100)]))
    expect(page.get_by_role("alert")).to_contain_text("API key")
    for key, state in (("wrong", ""), ("sésame", "The key works, and is kept for this tab.")):
        with page.expect_response("**/v1/read-request"):
            page.get_by_label("API key").fill(key)
            page.keyboard.press("Enter")
        expect(page.locator("#asking")).to_be_hidden()
        expect(page.locator("#key-state")).to_have_text(state)
    expect(page.locator("#plan")).to_contain_text("1 locked")
    page.reload()
    paste(page, request([customer("c", 100)]))
    expect(page.locator("#plan")).to_contain_text("1 locked")
    assert "sésame" not in page.url


@once(DESKTOP)
def test_the_api_docs_run_their_example_offline(page, server):
    page.goto(server.url + "/docs")
    page.get_by_text("/v1/plan", exact=True).last.click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("bakery")


@once(DESKTOP)
def test_breaks_in_mid_drive_stand_before_the_stop_that_the_drive_leads_to(page):
    van = vehicle(breaks=[{"id": "rest", "after_driving": 600, "duration": 100}], profile="lorry")
    travel = {"profiles": {"lorry": {"speed_kmh": 36}}}
    paste(page, request([customer("far", 8000)], [van], travel=travel))
    tasks = ["rest, on the way to far", "pick up", "rest, on the way to (home)", ""]
    expect(page.locator("#visits tbody tr > :nth-child(3)")).to_have_text(tasks)
    expect(page.locator("#visits tbody td").first).to_have_text("1: v1 (lorry)")
