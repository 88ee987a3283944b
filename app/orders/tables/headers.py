"""Which column is which."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hedgeroute.app.errors import refusal, shown

# In order of preference.
_SPELLINGS = {
    "customer": "customer customername client clientname name company shipper customerid "
    "orderid id",
    "called_at": "calledat called calltime timeofcall calldatetime calledin calledon orderedat "
    "ordertime ordered createdat created bookedat booked receivedat received requestedat timestamp",
    "lat": "lat latitude pickuplat pickuplatitude",
    "lon": "lon lng long longitude pickuplon pickuplng pickuplongitude",
    "x": "x easting xcoord xcoordinate",
    "y": "y northing ycoord ycoordinate",
    "demand": "demand weight load kg weightkg quantity qty amount volume pallets",
    "window_start": "windowstart windowfrom windowopen windowopens timewindowstart twstart "
    "earliest earliestpickup readytime readyat ready pickupfrom opens from start",
    "window_end": "windowend windowto windowuntil windowclose windowcloses timewindowend twend "
    "latest latestpickup duetime due deadline pickupby pickupto closes until to end",
    "service": "service servicetime serviceduration stoptime duration",
    "day": "day pickupday pickupdate servicedate date",
}
_UNIT = re.compile(r"\s*[(\[](.*?)[)\]]|[ _](kg|s|secs?|seconds|mins?|minutes|h|hours|m|km|deg)$")
_MINUTE = dict.fromkeys(("min", "mins", "minutes", "m"), 60.0)
_FACTORS = {
    "service": _MINUTE | dict.fromkeys(("h", "hr", "hrs", "hours"), 3600.0),
    "x": {"km": 1000.0},
    "y": {"km": 1000.0},
}


@dataclass(frozen=True)
class Column:
    """Where one of our fields stands in the table."""

    index: int
    header: str
    factor: float = 1.0  # from the unit in its header to ours


def parse_mappings(pairs: Sequence[str]) -> dict[str, str]:
    """From `demand=Gross mass`, either way round."""
    mappings = {}
    for pair in pairs:
        field, _, header = (part.strip() for part in pair.partition("="))
        if field not in _SPELLINGS:
            field, header = header, field
        if field not in _SPELLINGS or not header:
            message = f"--column is {shown(pair)}, but must be NAME=HEADER, with a NAME of: "
            raise refusal("invalid_value", message + ", ".join(_SPELLINGS) + ".", "column")
        mappings[field] = header
    return mappings


def match(cells: Sequence[str], mappings: Mapping[str, str]) -> dict[str, Column]:
    """The columns that a row would name, if it were the header."""
    names, columns = [_name_and_unit(cell) for cell in cells], {}
    claimed = {_squeezed(header): field for field, header in mappings.items()}
    owners = [
        claimed.get(_squeezed(c)) or claimed.get(n) for c, (n, _) in zip(cells, names, strict=True)
    ]
    for field, spellings in _SPELLINGS.items():
        found = [index for index, owner in enumerate(owners) if owner == field]
        for spelling in () if field in mappings else spellings.split():
            found = found or [
                i for i, (name, _) in enumerate(names) if name == spelling and not owners[i]
            ]
        if len(found) > 1 and len(cells) > 2 and field != "customer":
            twice = " and ".join(f"{index + 1} ({shown(cells[index])})" for index in found[:2])
            message = f"Columns {twice} could both be {field}. Choose with --column {field}=HEADER."
            raise refusal("ambiguous_column", message + " If they have one name, rename one.")
        if found:
            factor = _FACTORS.get(field, {}).get(names[found[0]][1], 1.0)
            columns[field] = Column(found[0], cells[found[0]].strip(), factor)
    unused = ("x", "y") if {"lat", "lon"} <= columns.keys() else ()
    return {field: column for field, column in columns.items() if field not in unused}


def lacking(columns: Mapping[str, Column], mappings: Mapping[str, str]) -> list[str]:
    """The fields that are required or mapped, and have no column."""
    place = ("x", "y") if {"x", "y"} & columns.keys() and "lat" not in columns else ("lat", "lon")
    return [
        field for field in dict.fromkeys(("called_at", *place, *mappings)) if field not in columns
    ]


def _name_and_unit(header: str) -> tuple[str, str]:
    plain = unicodedata.normalize("NFKC", header[:200]).casefold().strip()
    unit = _UNIT.search(plain)
    return _squeezed(_UNIT.sub("", plain)), (unit[1] or unit[2] or "").strip(" .") if unit else ""


def _squeezed(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))
