"""The command and the page each call a setting by their own name for it."""

import ast
import pickle

import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.schemas.upload import BacktestQuery
from hedgeroute.app.settings import Settings
from hedgeroute.app.web.uploads import preview
from tests.support.paths import ROOT

TWO_DAYS = "called_at,lat,lon,{}\n2026-03-02 09:00,52.1,5.1,{}\n2026-03-03 09:00,52.2,5.2,{}\n"


def on_the_page(table, **settings):
    shown = preview(table.encode(), BacktestQuery(**settings), Settings())
    errors = [fault["message"] for fault in shown.errors]
    return "\n".join([*errors, *shown.gist, *shown.doubts, *shown.assumptions])


def in_the_command(table):
    try:
        return "\n".join(read_orders(table.encode()).notes)
    except RequestError as error:
        return str(pickle.loads(pickle.dumps(error)))  # as if from a worker


@pytest.mark.parametrize(
    ("table", "flags", "fields"),
    [
        ("called_at,x,y\n25.09. 09:00,1,1", "Give it with --year.", "Give it with “Year”."),
        (
            TWO_DAYS.format("Amount", "9.99", "1.50"),
            "a price, set --column demand=.",
            "a price, set “Load” to None.",
        ),
        (
            TWO_DAYS.format("demand,demand", "1,2", "3,4"),
            "both be demand. Choose with --column demand=#NUMBER.",
            "both be “Load”. Choose with “Load”.",
        ),
        (
            TWO_DAYS.format("gps_lat,gps_lon", "52.3,5.3", "52.4,5.4"),
            "set --column dropoff_lat=HEADER and --column dropoff_lon=HEADER.",
            "choose its columns under “Drop-off latitude” and “Drop-off longitude”.",
        ),
        (TWO_DAYS.format("note", "a", "b"), "Call time (called_at): column", "Call time: column"),
        (
            TWO_DAYS.format("note", "a", "b") + "25.09. 09:00,52.1,5.1,c",
            "has no year; give it with --year. Mend them, or leave them out with --skip-bad-rows.",
            "has no year; give it with “Year”. Mend them, or leave them out with “Skip bad rows”.",
        ),
    ],
)
def test_each_front_end_words_a_mention(table, flags, fields):
    assert flags in in_the_command(table)
    assert fields in on_the_page(table) and "--" not in on_the_page(table)


def test_users_text_stays_as_it_is():
    fleet = '{"vehicles": [{"id": "van (--year) --dates"}]}'
    said = on_the_page(TWO_DAYS.format("note", "a", "b"), fleet=fleet)
    assert "In “Fleet file”: vehicles[0].capacity (vehicle 'van (--year) --dates')" in said


def test_no_shared_message_spells_a_flag_or_mentions_a_setting_without_a_field():
    folders = (ROOT / "app/orders", ROOT / "app/studies/backtest", ROOT / "app/web")
    trees = [ast.parse(path.read_text()) for folder in folders for path in folder.rglob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = [node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    assert [text.value for text in texts if "--" in str(text.value)] == []
    mentioned = {
        node.args[0].value
        for node in nodes
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("Setting", "bad_setting")
        and isinstance(node.args[0], ast.Constant)
    }
    assert len(mentioned) > 10 and mentioned <= BacktestQuery.model_fields.keys()
