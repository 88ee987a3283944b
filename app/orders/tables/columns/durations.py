"""The unit of a column of durations: time on site, or set-up."""

import re
from dataclasses import replace
from statistics import median

from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.mentions import Phrase, Setting, Text
from hedgeroute.app.orders.tables import numbers
from hedgeroute.app.orders.tables.columns.column import Candidate, Column
from hedgeroute.app.orders.tables.columns.headers import SECONDS, TIME_UNITS, unit_of
from hedgeroute.app.schemas.upload import TableOptions

STOPWATCH = re.compile(r"(\d{1,3}):(\d\d)(?::(\d\d))?")
IN_MINUTES = "minutes:seconds"

_UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours"}
_MINUTE, _FEWEST_SECONDS_ON_SITE = 60, 20
_MOST_HOURS_ON_SITE = 3
_SERVICE_UNIT, _SETUP_UNIT = Setting("service_unit"), Setting("setup_unit")


def as_durations(
    candidate: Candidate, options: TableOptions, is_setup: bool
) -> tuple[Column, list[Text]]:
    """The column with its unit, and notes on what had to be guessed."""
    column, notes = candidate.column, list[Text]()
    setting = _SETUP_UNIT if is_setup else _SERVICE_UNIT
    told = options.setup_unit if is_setup else options.service_unit
    if candidate.filled and candidate.fits(STOPWATCH.fullmatch):
        form, notes = _stopwatch_form(candidate, told, setting)
        column = replace(column, unit=form)
    suffix = numbers.without_unit(candidate.filled[0])[1] if candidate.filled else ""
    written = unit_of(suffix, TIME_UNITS) or candidate.header.unit(TIME_UNITS)
    unit = told or written or options.service_unit  # a bare set-up is like the time on site
    if not unit and 0 < candidate.middle < _MINUTE:
        unit, note = _guessed_unit(candidate, setting)
        notes = [note]
    factor = SECONDS[unit or "s"]
    return replace(column, unit=column.unit or _UNIT_NAMES[unit or "s"], factor=factor), notes


def _guessed_unit(candidate: Candidate, setting: Setting) -> tuple[str, Text]:
    """Nobody is served in 10 seconds, but 30 could be either. Nobody parks for 30 minutes."""
    subject = f"Column {candidate.column.title} names no unit, and is about {candidate.middle:g}"
    unit = "s" if candidate.middle > _FEWEST_SECONDS_ON_SITE else "min"
    if unit == "s" and setting == _SERVICE_UNIT:
        doubt = f"{subject}, which may be seconds or minutes. Set "
        raise refusal("ambiguous_number", Phrase(doubt, setting, " to s or min."), setting.name)
    guess = f"{subject}, so it was read as {_UNIT_NAMES[unit]}. If they are not, set "
    return unit, Phrase(guess, setting, ".")


def _stopwatch_form(
    candidate: Candidate, told: str | None, setting: Setting
) -> tuple[str, list[Text]]:
    """00:15 is a quarter of an hour, and so is 15:00, since nobody stays for 15 hours."""
    short = [
        found for found in map(STOPWATCH.fullmatch, candidate.filled) if found and not found[3]
    ]
    if not short:
        return "hours:minutes:seconds", []
    if told or candidate.header.says(r"\b(hh? mm|mm ss)\b"):
        unit = told or ("h" if candidate.header.says(r"\bhh? mm") else "min")
        return "hours:minutes" if unit == "h" else IN_MINUTES, []
    leading = median(int(found[1]) for found in short)
    # 2:00 may well be the hours of a service, but not of parking.
    if leading < (1 if setting == _SETUP_UNIT else _MOST_HOURS_ON_SITE):
        return "hours:minutes", []
    guess = (
        f"Column {candidate.column.title} was read as minutes and seconds, such as "
        f"{shown(short[0][0])}. If they are hours and minutes, set "
    )
    return IN_MINUTES, [Phrase(guess, setting, " to h.")]
