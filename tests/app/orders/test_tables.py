"""A file as people save it reads like a clean one, or the message names the cause."""

import io
from dataclasses import asdict
from datetime import date, datetime, time

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgeroute.app.errors import RequestError
from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.schemas.upload import TableOptions

HEADER = "customer,called_at,lat,lon,demand,window_start,window_end"
ROWS = [
    "Café Ørn,2026-03-04 08:05,52.5,5.25,1234.5,09:00,13:30",
    "Müller,2026-03-13 14:00,52.125,5.5,7,,",
]
CLEAN = "\n".join([HEADER, *ROWS, ""])
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(text, **options):
    return read_orders(text.encode() if isinstance(text, str) else text, TableOptions(**options))


def dated(first, second):
    return CLEAN.replace("2026-03-04 08:05", first).replace("2026-03-13 14:00", second)


def workbook(first_call=datetime(2026, 3, 4, 8, 5)):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Orders")
    sheet.append(HEADER.split(","))
    sheet.append(["Café Ørn", first_call, 52.5, 5.25, 1234.5, time(9), time(13, 30)])
    sheet.append(["Müller", datetime(2026, 3, 13, 14), 52.125, 5.5, 7])
    book.save(saved)
    return saved.getvalue()


def test_the_clean_file():
    orders, warnings = read(CLEAN)
    assert (orders.names.tolist(), warnings) == (["Café Ørn", "Müller"], [])
    assert orders.days == [date(2026, 3, 4), date(2026, 3, 13)]
    assert orders.points.tolist() == [[5.25, 52.5], [5.5, 52.125]]
    assert (orders.called_at.tolist(), orders.demand.tolist()) == ([29_100, 50_400], [1234.5, 7])
    np.testing.assert_equal(orders.window, [[32_400, 48_600], [np.nan, np.nan]])


SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal comma": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "thousands": EUROPEAN.replace("1234,5", "1.234,5"),
    "spaced thousands": EUROPEAN.replace("1234,5", "1\u00a0234,5"),
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "padding": CLEAN.replace(",", " , "),
    "title and gaps": "Pickups, March\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "repeated header": "\n".join([HEADER, ROWS[0], HEADER, ROWS[1]]),
    "people's headers": CLEAN.replace(
        HEADER, "Client,Called At,LATITUDE,Lng,Weight (kg),Window From,window-end"
    ),
    "day first": dated("04/03/2026 8:05", "13/03/2026 14:00:00"),
    "month first": dated("3/4/26 8:05 AM", "3/13/26 2:00 pm"),
    "dots": dated("4.3.2026 08.05", "13.03.2026 14.00"),
    "month names": dated('"Mar 4, 2026 8:05am"', "Friday 13 March 2026 2 p.m."),
    "offsets": dated("2026-03-04T08:05:00+01:00", "2026-03-13T14:00+0100"),
    "serials": dated("46085.336805556", "46094.583333333").replace("09:00", "0.375"),
    "whole timestamps": CLEAN.replace("09:00,13:30", "2026-03-04 09:00,2026-03-04 1:30 PM"),
    "blanks": CLEAN.replace("7,,", "7,N/A,-"),
    "xlsx": workbook(),
    "xlsx serial": workbook(46085 + 29_100 / 86_400),
    "full-width digits": CLEAN.replace("1234", "１２３４"),
    "fenced": f"```csv\n{CLEAN}```",
}


@pytest.mark.parametrize("name", SAME)
def test_it_reads_like_the_clean_file(name):
    np.testing.assert_equal(asdict(read(SAME[name])[0]), asdict(read(CLEAN)[0]))


@pytest.mark.parametrize(
    ("text", "words", "flag"),
    [
        (
            dated("04/03/2026 08:05", "03/04/2026 14:00"),
            "04/03/2026.*--date-order",
            {"date_order": "dmy"},
        ),
        (
            "called_at;x;y;demand\n2026-03-04 08:05;1;2;1,234",
            "1,234.*--decimal",
            {"decimal": "comma"},
        ),
        (
            CLEAN.replace("called_at", "Rang"),
            "Rang.*--column called_at=",
            {"column": ["called_at=Rang"]},
        ),
        (
            CLEAN.replace("52.125", "north"),
            'Line 3, column "lat": "north"',
            {"skip_bad_rows": True},
        ),
    ],
)
def test_the_message_names_the_flag_that_settles_it(text, words, flag):
    with pytest.raises(RequestError, match=words):
        read(text)
    assert read(text, **flag)[0].days[0] == date(2026, 3, 4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("1234.5", "-3"), 'Line 2, column "demand": "-3"'),
        (CLEAN.replace("1234.5", "1234,5"), "Line 2 has 8 cells"),
        (CLEAN.replace("52.5", "152.5"), "152.5.*swapped"),
        (CLEAN.replace("52.5", ""), 'Line 2, column "lat".*required'),
        (CLEAN.replace("13:30", "08:30"), "08:30.*before the window's start"),
        (CLEAN.replace("13:30", "25:30"), "25:30"),
        (CLEAN.replace("Café", '"Café'), "Line 2.*quote"),
        (dated("2026-02-30 08:00", "2026-03-13"), "(?s)2026-02-30.*no time of day"),
        (dated("08:05", "14:00"), "no date"),
        (HEADER, "no orders"),
        ("", "empty"),
        (workbook()[:300], "xlsx"),
        (b"\xd0\xcf\x11\xe0", ".xls"),
    ],
)
def test_a_bad_file_is_explained(text, words):
    with pytest.raises(RequestError, match=words):
        read(text)


def test_one_stray_byte_does_not_spoil_a_utf8_file():
    orders, [warning] = read((CLEAN + ROWS[0]).encode().replace("ü".encode(), b"\xfc"))
    assert (orders.names.tolist(), "stray" in warning) == (["Café Ørn", "Müller", "Café Ørn"], True)


def test_russian_names_in_a_legacy_code_page():
    text = CLEAN.replace("Café Ørn", "Пекарня").replace("Müller", "Склад")
    assert read(text.encode("cp1251"))[0].names.tolist() == ["Пекарня", "Склад"]


def test_a_skipped_row_is_reported():
    orders, warnings = read(CLEAN.replace("52.125", "north"), skip_bad_rows=True)
    assert (len(orders), warnings) == (
        1,
        ['Skipped. Line 3, column "lat": "north" is not a number.'],
    )


@pytest.mark.parametrize(
    ("place", "words"), [("0,0", "0, 0"), ("5.3,52.4", "swapped"), ("40,9", "far")]
)
def test_a_doubtful_place_gets_a_warning(place, words):
    [warning] = read(CLEAN + "\n".join([*ROWS, f"odd,2026-03-04 09:00,{place}"]))[1]
    assert warning.startswith("Line 6:")
    assert words in warning


def test_an_order_called_on_an_earlier_day_with_minutes_of_service():
    orders, _ = read("day,called_at,x,y,Service (min)\n2026-03-05,2026-03-04 22:00,1,2,5")
    assert (orders.days, orders.called_at[0], orders.service[0]) == ([date(2026, 3, 5)], -7200, 300)


def test_utc_is_converted_on_request():
    utc = dated("2026-03-04T07:05:00Z", "2026-03-13T13:00:00Z")
    assert "--timezone" in read(utc)[1][0]
    assert read(utc, timezone="Europe/Oslo")[0].called_at.tolist() == [29_100, 50_400]


@settings(max_examples=300)
@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 12),
    st.text('0123456789-+:/.,;"\n eTZpm\0٣é', max_size=12),
)
def test_damage_never_crashes_the_reader(position, cut, text):
    try:
        orders, _ = read(CLEAN[:position] + text + CLEAN[position + cut :])
    except RequestError as error:
        assert error.errors
    else:
        assert np.isfinite(orders.points).all() and np.isfinite(orders.called_at).all()
