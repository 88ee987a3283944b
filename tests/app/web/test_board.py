"""The dispatcher's board, in a real browser."""

import json
import re
import uuid
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, NASTY, PHONE, TABLET, once, upload
from tests.support.builders import customer, vehicle
from tests.support.desk import event, exact_day, opening_of
from tests.support.paths import ROOT
from tests.support.server import serving
from tests.support.waiting import until

ORDERS = [
    customer("bakery", 3000, demand=10, service=900, window=[0, 400]),
    customer("mill", 6000, 2000, demand=60, service=600, window=[4000, 8000]),
    customer(NASTY, 5000, -2000, demand=5, service=600, window=[6000, 8000]),
    customer("far", 90_000),
]
FLEET = [vehicle("van", fixed_cost=0), vehicle("bike", capacity=20, fixed_cost=9000)]


class Board:
    def __init__(self, page, client, url):
        self.page, self.client, self.name = page, client, uuid.uuid4().hex
        self.path = f"/v1/days/{self.name}"
        client.put(self.path, json=opening_of(exact_day(ORDERS, FLEET))).raise_for_status()
        client.post(f"{self.path}/plan", json={"now": 0}).raise_for_status()
        page.goto(f"{url}/#day={self.name}")

    def tell(self, kind, at, **fields):
        events = {"events": [event(kind, at, **fields)]}
        self.client.post(f"{self.path}/events", json=events).raise_for_status()

    def order(self, name):
        return next((o for o in self.client.get(self.path).json()["orders"] if o["id"] == name), {})

    def stop(self, name):
        return self.page.locator("#lanes").get_by_role(
            "button", name=re.compile(re.escape(name) + ",")
        )

    def press(self, words):
        """What cannot be taken back needs a second press."""
        self.page.get_by_role("button", name=words, exact=True).click()
        if words in ("Cancel the order", "Failed for good", "Report a breakdown"):
            self.page.get_by_role("button", name=re.compile("Press again")).click()


@pytest.fixture
def board(page, server):
    made = Board(page, server.client, server.url)
    expect(page.locator("#link")).to_have_text("Live")
    return made


@pytest.mark.parametrize("viewport", [DESKTOP, TABLET, PHONE], ids=["desktop", "tablet", "phone"])
def test_it_follows_the_day_and_puts_trouble_first(page, board):
    expect(board.stop("bakery")).to_have_class(re.compile("locked"))
    expect(page.locator("#order-list")).to_contain_text(NASTY)
    expect(board.stop("mill")).to_have_class(re.compile("tentative"))
    board.tell("delayed", 10, vehicle="van", seconds=300)
    expect(page.locator("#attention b")).to_have_text(["Unserved", "At risk"])
    board.tell("served", 1500, vehicle="van", customer="bakery")
    expect(board.stop("bakery")).to_have_class(re.compile("done"))
    page.reload()
    expect(page.locator("#tally")).to_have_text("1 unserved · 2 planned · 1 served")


@once(DESKTOP)
def test_the_dispatcher_reports_what_happens(page, board):
    for name, action, status in [
        ("bakery", "Failed, try again", "open"),
        ("mill", "Done", "served"),
        ("far", "Cancel the order", "cancelled"),
        (NASTY, "Failed for good", "failed"),
    ]:
        page.locator("#order-list button").filter(has_text=name).click()
        board.press(action)
        expect(page.locator("#order-list button").filter(has_text=name)).to_contain_text(status)
    page.click("[data-vehicle=bike]")
    board.press("Report a delay")
    until(
        lambda: board.client.get(board.path).json()["vehicles"][1]["state"]["available_at"] == 900
    )
    page.click("[data-vehicle=van]")
    page.fill("#breakdown [name=place]", "1500,5; 20")
    board.press("Report a breakdown")
    expect(page.locator("#attention")).to_contain_text("has broken down with a load of 60")
    assert board.client.get(board.path).json()["vehicles"][0]["location"] == {"x": 1500.5, "y": 20}


@once(DESKTOP)
def test_an_order_shows_its_slot_and_its_estimate(page, board):
    board.tell("changed", 10, customer="mill", changes={"slot_width": 1800})
    board.tell("vehicle_changed", 10, vehicle="bike", changes={"capacity": 100})
    board.tell("breakdown", 10, vehicle="van")
    board.client.post(f"{board.path}/plan", json={"now": 60}).raise_for_status()
    page.locator("#order-list button").filter(has_text="mill").click()
    expect(page.locator("#order-facts")).to_contain_text(
        re.compile(r"told 01:06 to 01:36.*Expected 01:06 to")
    )
    assert board.order("mill")["slot"] == [4000, 5800]


@once(TABLET)
def test_a_call_is_quoted_and_booked_in_the_chosen_slot(page, board):
    board.press("Take a call")
    page.fill("#call [name=customer]", "florist")
    page.click("#board .map", position={"x": 60, "y": 200})
    expect(page.locator("#call [name=place]")).to_have_value(re.compile(r"-?\d+, -?\d+"))
    page.fill("#call [name=place]", "4000, 0")
    page.select_option("#call [name=width]", "3600")
    board.press("Quote")
    page.get_by_label("00:00 to 01:00").check()
    assert board.order("florist") == {}
    board.press("Book")
    expect(page.locator("#board-news")).to_contain_text("Booked florist")
    assert board.order("florist")["promised"] and board.order("florist")["order"]["window"] == [
        0,
        3600,
    ]


@pytest.mark.parametrize("viewport", [DESKTOP, TABLET], ids=["mouse", "finger"])
def test_a_drag_shows_its_cost_and_violations_before_it_is_kept(page, board, viewport):
    boxes = (part.bounding_box() for part in (board.stop("mill"), page.locator("[data-lane=bike]")))
    start, end = ({"x": box["x"] + box["width"] / 2, "y": box["y"] + 15} for box in boxes)
    if viewport == TABLET:
        screen = page.context.new_cdp_session(page)
        for kind, points in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    else:
        page.mouse.move(**start)
        page.mouse.down()
        page.mouse.move(**end, steps=3)
        page.mouse.up()
    expect(page.locator("#move-preview")).to_contain_text(re.compile(r"Cost \+[\d,]+, \+[\d.]+ km"))
    expect(page.locator("#move-preview li")).to_contain_text(["more than its capacity"])
    assert board.order("mill")["assigned"] is None
    board.press("Keep the move")
    until(lambda: board.order("mill")["assigned"] == "bike")


@once(DESKTOP)
def test_an_order_is_moved_by_keyboard(page, board):
    page.focus("[data-vehicle=van]")
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#order-panel h2")).to_have_text(NASTY)
    for key in ["Tab"] * 5 + ["ArrowDown"] * 2:
        page.keyboard.press(key)
    expect(page.locator("#move-preview")).to_contain_text("It breaks no rule")
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    until(lambda: board.order(NASTY)["assigned"] == "bike")
    board.press("Plan now")
    expect(page.locator("[data-lane=bike] .stop")).to_have_count(1)


@once(DESKTOP)
def test_a_change_made_without_a_connection_survives_a_reload(page, board):
    page.route("**/v1/days/*/*", lambda route: route.abort("internetdisconnected"))
    board.stop("mill").click()
    board.press("Cancel the order")
    expect(page.locator("#link")).to_contain_text("Your changes are kept")
    page.reload()
    expect(page.locator("#link")).to_contain_text("No connection")
    board.tell("cancelled", 5, customer="far")
    assert board.order("mill")["status"] == "planned"
    page.unroute("**/v1/days/*/*")
    expect(page.locator("#tally")).to_contain_text("2 cancelled")
    expect(page.locator("#link")).to_have_text("Live")


@once(DESKTOP)
def test_with_a_key_it_is_asked_for_and_stays_out_of_addresses(page):
    with serving(workers=1, api_key="sesame") as server:
        server.client.headers["X-API-Key"] = "sesame"
        addresses = []
        page.on("request", lambda request: addresses.append(request.url))
        Board(page, server.client, server.url)
        expect(page.locator("#days > .problem")).to_contain_text("API key")
        page.fill("#key", "sesame")
        page.get_by_role("button", name="Try the key").click()
        expect(page.locator("#link")).to_have_text("Live")
        page.goto("about:blank")
    assert any(a.endswith("/log") for a in addresses) and not any("sesame" in a for a in addresses)


TODAYS_LIST = "Customer;Latitude;Longitude;Weight (kg)\nBäcker;52,09;5,12;40\nBäcker;52,1;5,1;7,5\n"


@once(DESKTOP)
@pytest.mark.parametrize(
    ("file", "text", "check"),
    [
        (
            None,
            "",
            lambda asked: (
                (asked["customers"], len(asked["vehicles"]), asked["slot_width"], asked["balance"])
                == ([], 10, 7200, {"of": "hours"})
            ),
        ),
        (
            "list.csv",
            TODAYS_LIST,
            lambda asked: [c["demand"] for c in asked["customers"]] == [40, 7.5],
        ),
        (
            "past.csv",
            (ROOT / "examples/mixed_orders.csv").read_text(),
            lambda asked: asked["forecast"]["sources"],
        ),
        (
            "mine.json",
            json.dumps(exact_day(ORDERS, FLEET)),
            lambda asked: len(asked["customers"]) == 4,
        ),
    ],
    ids=["form", "today's list", "past orders", "request"],
)
def test_a_day_is_opened_from_the_form_or_a_file(page, server, file, text, check):
    name, tomorrow = uuid.uuid4().hex, date.today() + timedelta(1)
    page.click("#new-day")
    page.fill("#opening [name=day]", name)
    page.fill("#opening [name=date]", f"{tomorrow}")
    if file is None:
        page.fill("#opening [name=depots]", "north = 52.1, 5.1\nsouth = 52.0, 5.1")
        page.select_option("#opening [name=slot_width]", "7200")
        page.select_option("#opening [name=balance]", "hours")
    else:
        upload(page, "#day-file", file, text)
    if file and file.endswith("csv"):
        expect(page.locator("#day-notes")).to_contain_text("Orders for the day")
    page.get_by_role("button", name="Open the day").click()
    expect(page.locator("#board-name")).to_have_text(name)
    now = 0 if file == "mine.json" else f"{tomorrow}T00:00:00Z"
    if file != "mine.json":
        until(lambda: server.client.get(f"/v1/days/{name}").json()["plan"])  # by the wall clock
    assert check(server.client.get(f"/v1/days/{name}/request", params={"now": now}).json())
    with page.expect_download() as download:
        page.click("#download-orders")
    assert download.value.path().read_text().startswith("called_at,")
    page.click("#leave-day")
    expect(page.locator("#day-list")).to_contain_text(name)
    server.client.delete(f"/v1/days/{name}")


@once(DESKTOP)
def test_the_demo_mends_a_breakdown(page, server):
    page.click("#live-demo")
    expect(page.locator("#tally")).to_contain_text("served")
    page.click("#demo-break")
    expect(page.locator("#board-news")).to_contain_text("has broken down")
    expect(page.locator(".vehicle.broken")).to_have_count(1)
    page.reload()
    path = f"/v1/days/{page.locator('#board-name').filter(has_text='demo').inner_text()}"

    def fetched():
        day = server.client.get(path).json()
        deliveries = {order["id"] for order in day["orders"] if "delivery" in order["order"]}
        stops = (stop for van in day["vehicles"] for stop in van["stops"])
        return any(s["kind"] == "collect" and s["customer"] in deliveries for s in stops)

    until(fetched)
    clock = page.locator("#board-clock").inner_text()
    expect(page.locator("#board-clock")).not_to_have_text(clock)


@once(DESKTOP)
def test_panels_show_relations_profiles_and_every_break(page, server):
    orders = [customer(1, 8000, group=NASTY), customer("second", 8100, group=NASTY, after=[1])]
    rest = {"id": "rest", "after_driving": 600, "duration": 100}
    day = exact_day(orders, [vehicle("van", profile="lorry", breaks=[rest])])
    day["travel"] = {"profiles": {"lorry": {"speed_kmh": 36}}}
    server.client.put("/v1/days/rules", json=opening_of(day)).raise_for_status()
    server.client.post("/v1/days/rules/plan", json={"now": 0}).raise_for_status()
    page.goto(f"{server.url}/#day=rules")
    expect(page.locator("#lanes .rest")).to_have_count(2)
    page.locator("#order-list [data-order=second]").click()
    facts = page.locator("#order-facts")
    expect(facts).to_contain_text(f"In the group {NASTY}, on one vehicle with 1 (van)")
    expect(facts).to_contain_text("Comes after 1 (van)")
    page.locator("#lanes [data-vehicle=van]").click()
    expect(page.locator("#vehicle-facts")).to_contain_text("Profile: lorry")
    stops = ["break rest.*on the way to 1", " 1, ", " second, ", "break rest.*on the way home"]
    expect(page.locator("#vehicle-stops button")).to_have_text([*map(re.compile, stops)])
