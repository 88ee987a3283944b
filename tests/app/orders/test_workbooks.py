"""What only xlsx files have."""

import io
import zipfile
from datetime import date, datetime, time

import pytest
import xlsxwriter
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from hedgeroute.app.errors import RequestError
from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.orders.tables.xlsx_archive import inspected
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
    with pytest.raises(RequestError, match="never calculated"):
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


def by_xlsxwriter(header, change):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, header)
        sheet.write_row(1, 0, [str(ORDER[0]), *ORDER[1:]])
        change(sheet, book.add_format({"bold": True}))
    return saved.getvalue()


def with_xml(raw, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as archive, zipfile.ZipFile(changed, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, archive.read(name).replace(old, new))
    return changed.getvalue()


@pytest.mark.parametrize(
    "header", [["called_at", "lat", "lon", "demand"], ["When", "Lat", "Lon", "Gross weight"]]
)
def test_a_zero_that_stands_for_a_formula(header):
    raw = by_xlsxwriter(header, lambda sheet, _: sheet.write_formula("D2", "=1*25"))
    with pytest.raises(RequestError, match="never calculated"):
        read(raw)
    saved_by_excel = with_xml(raw, b'fullCalcOnLoad="1"', b"")
    assert read(saved_by_excel).orders.demand.tolist() == [0]
    raw = by_xlsxwriter(header, lambda sheet, _: sheet.write_formula("D2", "=1*25", value=25))
    assert read(raw).orders.demand.tolist() == [25]


def test_formatted_empty_rows_are_not_parsed_but_keep_the_line_numbers():
    def change(sheet, bold):
        for row in range(2, 1000):
            sheet.set_row(row, None, bold) if row % 2 else sheet.write_blank(row, 1, None, bold)
        sheet.write_row(1000, 0, [str(ORDER[0]), 52.1, "east"])

    raw = by_xlsxwriter(["called_at", "lat", "lon"], change)
    with zipfile.ZipFile(io.BytesIO(inspected(raw, None).lean)) as lean:
        assert lean.read("xl/worksheets/sheet1.xml").count(b"<row ") == 3
    assert "line 1001" in read(raw, skip_bad_rows=True).skipped[0]


def test_a_strict_workbook_is_told_how_to_save_it():
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    raw = by_xlsxwriter(["called_at", "lat", "lon"], lambda *_: None)
    with pytest.raises(RequestError, match=r"Strict Open XML.*Save As"):
        read(with_xml(raw, usual, b"purl.oclc.org/ooxml/spreadsheetml/main"))


def test_no_cell_s_value_gets_into_a_warning(recwarn):
    def change(book):
        book.active["D2"].number_format = "yyyy-mm-dd"

    raw = workbook({"a": [["called_at", "lat", "lon", "x"], [*ORDER, 31_612_345_678]]}, change)
    assert len(read(raw).orders) == 1 and not recwarn.list
