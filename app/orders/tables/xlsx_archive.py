"""What an xlsx file's XML shows at a glance, before the slow work of parsing it."""

import io
import re
import zipfile
from typing import NamedTuple

from hedgeroute.app.errors import refusal
from hedgeroute.app.orders.tables.formats import not_a_table
from hedgeroute.app.settings import Settings

_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)[ >]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_EMPTY_ROWS = re.compile(
    rb'(?:<row r="[^>]*+(?:(?<=/)>|>(?:<c [^>]*+(?:(?<=/)>|></c>))*+</row>))++'
)
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_STRICT = b"purl.oclc.org/ooxml/spreadsheetml"


class Archive(NamedTuple):
    """A workbook that is within the limits."""

    lean: bytes  # the file without its empty rows, of which formatting can leave a million
    has_formulas: bool
    is_calculated: bool  # else a program wrote it, which may have stored 0 for every formula


def inspected(raw: bytes, limits: Settings | None) -> Archive:
    """Refuses what is no workbook, or too large a one."""
    lean, has_formulas, is_calculated = io.BytesIO(), False, True
    with zipfile.ZipFile(io.BytesIO(raw)) as archive, zipfile.ZipFile(lean, "w") as copy:
        names = dict.fromkeys(archive.namelist())
        if not any("worksheets/" in name for name in names):
            raise not_a_table("a zip archive, or a document that is no Excel workbook")
        if limits:
            size = sum(member.file_size for member in archive.infolist())
            limits.enforce("max_unpacked_bytes", size, "", "The workbook's unpacked size in bytes")
        for name in names:
            xml = archive.read(name)
            if name.endswith("workbook.xml"):
                _refuse_strict(xml)
                is_calculated = not _AWAITS_CALCULATION.search(xml)
            elif "worksheets/" in name:
                xml = _EMPTY_ROWS.sub(b"", xml)
                has_formulas = has_formulas or bool(_FORMULA.search(xml))
                if limits:
                    rows = sum(bool(_VALUE.search(row)) for row in _ROW_END.split(xml)) - 1
                    limits.enforce("max_upload_rows", rows, "", "The number of rows")
            copy.writestr(name, xml)
    return Archive(lean.getvalue(), has_formulas, is_calculated)


def _refuse_strict(workbook: bytes) -> None:
    if _STRICT in workbook:
        message = (
            "This workbook is in Strict Open XML. In Excel, choose Save As, and the type "
            '"Excel Workbook (*.xlsx)".'
        )
        raise refusal("unreadable_file", message)
