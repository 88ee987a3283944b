"""A file as people save it reads like a clean one, or the message names the cause."""

from dataclasses import asdict
from datetime import date, datetime, time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgeroute.app.errors import RequestError
from tests.support.tables import read, said, workbook

HEADER = "customer,called_at,lat,lon,demand,window_start,window_end"
ROWS = [
    "Café Ørn,2026-03-04 08:05,52.5,5.25,1234.5,09:00,13:30",
    "Müller,2026-03-13 14:00,52.125,5.5,7,,",
]
CLEAN = "\n".join([HEADER, *ROWS, ""])
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def dated(first, second):
    return CLEAN.replace("2026-03-04 08:05", first).replace("2026-03-13 14:00", second)


def as_xlsx(first_call=datetime(2026, 3, 4, 8, 5)):
    orders = [
        HEADER.split(","),
        ["Café Ørn", first_call, 52.5, 5.25, 1234.5, time(9), time(13, 30)],
        ["Müller", datetime(2026, 3, 13, 14), 52.125, 5.5, 7],
    ]
    return workbook({"Notes": [["Read me first"]], "Orders": orders})


def test_the_clean_file():
    orders, warnings = read(CLEAN).orders, read(CLEAN).warnings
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
    "xlsx": as_xlsx(),
    "xlsx serial": as_xlsx(46085 + 29_100 / 86_400),
    "full-width digits": CLEAN.replace("1234", "１２３４"),
    "a row of units": CLEAN.replace("end\n", "end\n,yyyy-mm-dd hh:mm,deg,deg,kg,hh:mm,hh:mm\n"),
    "a row of dashes": CLEAN.replace("end\n", "end\n,,-,-,-,,\n"),
    "foreign units": CLEAN.replace("end\n", "end\nName,Zeit,Grad,Grad,Stück,,\n"),
    "totals": CLEAN + "Total,,104.6,10.75,1241.5,,",
    "totals without a word": CLEAN + ",,,,1241.5,,",
    "subtotals": "\n".join([HEADER, ROWS[0], "Subtotal,,,,1234.5,,", ROWS[1]]),
    "a footer": CLEAN + "\nExported by the dispatch system",
    "a title with values": "Exported,2026-03-14 10:00,2,rows\n" + CLEAN,
    "units in the cells": CLEAN.replace("1234.5", "1234.5 kg").replace(",7,", ",7kg,"),
    "minutes of arc": CLEAN.replace("52.5,5.25", "52°30'N,5° 15′ 0″ E"),
    "compact": dated("20260304080500", "20260313T1400"),
    "zone names": dated("Wed Mar 04 08:05:00 CET 2026", "2026-03-13 14:00:00 CET"),
    "log style": dated("04/Mar/2026:08:05:00", "13MAR2026:14:00:00"),
    "time first": dated("08:05 04/03/2026", "14:00 13/03/2026"),
    "weekday first": dated("Wed 3/4/2026 08:05", "Fri 3/13/2026 14:00"),
    "year first": dated("26/03/04 08:05", "26/03/13 14:00"),
    "fenced": f"```csv\n{CLEAN}```",
}


@pytest.mark.parametrize("name", SAME)
def test_it_reads_like_the_clean_file(name):
    variant, clean = (asdict(read(text).orders) | {"line": None} for text in (SAME[name], CLEAN))
    np.testing.assert_equal(variant, clean)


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
            "Rang,Klang,lat,lon\n2026-03-04 08:05,2026-03-04 09:00,52.5,5.2\n"
            "2026-03-05 09:05,2026-03-05 08:00,52.5,5.3",
            "Rang.*Klang.*--column called_at=",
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
    assert read(text, **flag).orders.days[0] == date(2026, 3, 4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("1234.5", "-3"), 'Line 2, column "demand": "-3"'),
        (CLEAN.replace("1234.5", "1234,5"), "Line 2.* more cells than the header"),
        (CLEAN.replace("52.5", "152.5"), "152.5.*swapped"),
        (CLEAN.replace("52.5", ""), 'Line 2, column "lat".*is empty'),
        (CLEAN.replace("13:30", "08:30"), "08:30.*before the window's start"),
        (CLEAN.replace("13:30", "25:30"), "25:30"),
        (CLEAN.replace("Café", '"Café'), "Line 2.*quote"),
        (dated("2026-02-30 08:00", "2026-03-13"), "(?s)2026-02-30.*no time of day"),
        (dated("08:05", "14:00"), "no date"),
        (CLEAN + "Last customer,,,,12,,", 'Line 4, column "called_at"'),
        (HEADER, "no orders"),
        ("", "empty"),
        (as_xlsx()[:300], "xlsx"),
        (b"\xd0\xcf\x11\xe0", ".xls"),
    ],
)
def test_a_bad_file_is_explained(text, words):
    with pytest.raises(RequestError, match=words):
        read(text)


def test_a_guessed_encoding_is_pointed_out():
    assert "was read as Windows-1252" in read(CLEAN.encode("cp1252")).warnings[0]


def test_the_only_accent_of_a_large_file_may_be_its_last_letter():
    text = "called_at,x,y,name\n" + "2026-03-04 08:00,1,2,Plain\n" * 10_000
    assert read(text + "2026-03-04 08:00,1,2,Café").orders.names[-1] == "Café"


@pytest.mark.parametrize("first_line", ["sep=\r\n", "sep=\n", '"sep="\r\n'])
def test_a_separator_line_without_a_separator(first_line):
    with pytest.raises(RequestError, match="names no separator"):
        read(first_line + CLEAN)


def test_russian_names_in_a_legacy_code_page():
    text = CLEAN.replace("Café Ørn", "Пекарня").replace("Müller", "Склад")
    assert read(text.encode("cp1251")).orders.names.tolist() == ["Пекарня", "Склад"]


def test_skipped_rows_are_counted_by_cause():
    bad = ["x,2026-03-04 09:00,,"] * 40 + ["x,2026-03-04 09:00,0,0", "x,soon,52.1,5.1"] * 2
    text = CLEAN + "\n".join(bad + ROWS * 3)
    assert read(text, skip_bad_rows=True).warnings == [
        'Skipped 40 rows, such as lines 4, 5, 6: column "lat" is empty, but every order needs it.',
        'Skipped 2 rows, such as lines 44 ("0"), 46 ("0"): column "lat" puts the place at 0, 0, '
        "which means that it is missing.",
        'Skipped 2 rows, such as lines 45 ("soon"), 47 ("soon"): column "called_at" is not a date '
        "or time that can be read; write it like 2026-03-04 08:30.",
    ]
    with pytest.raises(
        RequestError, match=r"Bad rows: 44 of 52: 40 where.*--skip-bad-rows"
    ) as error:
        read(text)
    assert len(error.value.errors) == 3 + 2 + 2 + 1


@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (CLEAN.replace("52.", "152."), "--column lat=HEADER"),
        (
            CLEAN.replace(",1234.5", ",-1").replace(",7", ",-7"),
            "do without it, set --column demand=",
        ),
        (CLEAN.replace("13:30", "13:30,x").replace("7,,", "7,,,x"), "with quotes"),
    ],
)
def test_when_every_row_is_bad_the_advice_can_help(text, advice, skip):
    with pytest.raises(RequestError, match=advice) as error:
        read(text, skip_bad_rows=skip)
    assert "--skip-bad-rows" not in str(error.value)


def test_the_origin_of_a_plane_is_a_place_only_near_the_others():
    def table(east):
        return f"called_at,x,y\n2026-03-04 08:00,0,0\n2026-03-04 09:00,{east},5000"

    assert len(read(table(3000)).orders) == 2
    assert len(read(table(600_000), skip_bad_rows=True).orders) == 1


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "a picture"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "a picture"),
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (np.random.default_rng(0).bytes(5000), "a binary file"),
        (b'[{"lat": 52.1}]', "JSON"),
        (b"PK\x03\x04" + b"PK\x05\x06" + bytes(18), "a zip archive"),
        (workbook({"Empty": []}), "empty"),
        (b"\n,,,\n \n", "empty"),
        (b"Dear reader,\nthis is a letter", "No column holds places"),
        (b"when,price,tip\n2026-03-04 08:00,12.50,1.25\n2026-03-04 09:00,31.75,0", "holds places"),
        (b"when,Address\n2026-03-04 08:00,Oudegracht 12", "need geocoding first"),
        (b"when,Where\n2026-03-04 08:00,12 Main Street", "need geocoding first"),
        (b"Date,lat,lon\n2026-03-04,52.1,5.1", "no time of day"),
    ],
)
def test_what_is_no_order_table_gets_one_plain_sentence(raw, words):
    with pytest.raises(RequestError, match=words) as error:
        read(raw)
    assert "\n" not in str(error.value) and ". " not in str(error.value)


@pytest.mark.parametrize(("place", "words"), [("5.3,52.4", "swapped"), ("40,9", "far")])
def test_a_doubtful_place_gets_a_warning(place, words):
    [warning] = read(CLEAN + "\n".join([*ROWS, f"odd,2026-03-04 09:00,{place}"])).warnings
    assert warning.startswith("Line 6:")
    assert words in warning


def test_an_order_called_on_an_earlier_day_with_minutes_of_service():
    orders = read("day,called_at,x,y,Service (min)\n2026-03-05,2026-03-04 22:00,1,2,5").orders
    assert (orders.days, orders.called_at[0], orders.service[0]) == ([date(2026, 3, 5)], -7200, 300)


def test_utc_is_converted_on_request():
    utc = dated("2026-03-04T07:05:00Z", "2026-03-13T13:00:00Z")
    assert "--timezone" in said(utc)
    assert read(utc, timezone="Europe/Oslo").orders.called_at.tolist() == [29_100, 50_400]


@settings(max_examples=300)
@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 12),
    st.text('0123456789-+:/.,;"\n eTZpm\0٣é', max_size=12),
)
def test_damage_never_crashes_the_reader(position, cut, text):
    try:
        orders = read(CLEAN[:position] + text + CLEAN[position + cut :]).orders
    except RequestError as error:
        assert error.errors
    else:
        assert np.isfinite(orders.points).all() and np.isfinite(orders.called_at).all()
