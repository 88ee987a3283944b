"""What only xlsx files have."""

from datetime import date, datetime, time

import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from hedgeroute.app.errors import RequestError
from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.settings import Settings
from tests.support.tables import first_order, read, said, workbook

HEADER, ORDER = ["called_at", "lat", "lon"], [datetime(2026, 3, 4, 8, 5), 52.1, 5.1]
SHEETS = {"Old": [HEADER, *[ORDER] * 3], "New": [HEADER, *[ORDER] * 50]}


def hide(book):
    book.active = 1
    book["Old"].sheet_state = "hidden"


def test_a_hidden_sheet_gives_way_to_a_visible_one():
    reading = read(workbook(SHEETS, hide))
    assert (len(reading.orders), reading.warnings) == (50, [])
    assert len(read(workbook(SHEETS, hide), sheet="Old").orders) == 3
    assert 'hidden sheet "Old"' in said(workbook(SHEETS | {"New": [["Read me"]]}, hide))


def test_a_second_visible_table_gets_a_note():
    assert 'Only the sheet "Old" was read, but "New" has orders too' in said(workbook(SHEETS))


@pytest.mark.parametrize(
    "rows",
    [
        [[*HEADER, "demand"], [*ORDER, "=2*3"]],
        [HEADER, [ORDER[0], "=52+0.1", 5.1]],
        [["called_at", "a", "b"], [ORDER[0], "=52+0.1", "=5+0.1"]],
    ],
)
def test_a_formula_with_no_stored_value_is_named(rows):
    with pytest.raises(RequestError, match="no stored value"):
        read(workbook({"Orders": rows}))


def test_totals_by_formula_are_passed_over():
    rows = [[*HEADER, "demand"], [*ORDER, 4], ["Total", None, None, "=SUM(D2:D2)"]]
    assert first_order(workbook({"Orders": rows}))["demand"] == 4


@pytest.mark.parametrize("day", [date(2026, 3, 4), datetime(2026, 3, 4), 46085])
def test_a_date_is_no_call_until_it_has_a_time(day):
    with pytest.raises(RequestError, match="no time of day"):
        read(workbook({"Orders": [HEADER, [day, 52.1, 5.1]]}))
    joined = workbook({"Orders": [["Date", "Time", "lat", "lon"], [day, time(8, 5), 52.1, 5.1]]})
    assert first_order(joined)["called_at"] == "2026-03-04T08:05:00"


def test_a_call_at_midnight_among_others_is_one():
    rows = [HEADER, [datetime(2026, 3, 4), 52.1, 5.1], ORDER]
    assert read(workbook({"Orders": rows})).orders.called_at.tolist() == [0, 29_100]


def from_1904(book):
    book.epoch = CALENDAR_MAC_1904


def test_unformatted_numbers_count_from_the_workbooks_epoch():
    raw = workbook({"Orders": [HEADER, [44_623.5, 52.1, 5.1]]}, from_1904)
    assert first_order(raw)["called_at"] == "2026-03-04T12:00:00"


@pytest.mark.parametrize("epoch", [lambda book: None, from_1904])
def test_a_window_may_end_at_24_00(epoch):
    def formatted(book):
        epoch(book)
        book["Orders"]["D2"].number_format = "h:mm"

    raw = workbook({"Orders": [[*HEADER, "window_end"], [*ORDER, 1]]}, formatted)
    assert read(raw).orders.window[0, 1] == 86_400


def test_empty_rows_do_not_count_against_the_limit():
    def formatted(book):
        for row in range(7, 200):
            book["Orders"].cell(row, 1).font = Font(bold=True)

    text = b"called_at,lat,lon\n" + b"2026-03-04 08:05,52.1,5.1\n" * 5 + b",,\n" * 200
    for raw in (workbook({"Orders": [HEADER, *[ORDER] * 5]}, formatted), text):
        assert len(read_orders(raw, None, Settings(max_upload_rows=5)).orders) == 5
