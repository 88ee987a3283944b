"""The figures of a study, as they are printed and saved."""

import json
from dataclasses import asdict, astuple, dataclass, fields

from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.studies.play import Strategy
from hedgeroute.app.studies.verdict import MoneySaving, Saving, SlotPrice

_COLUMNS = {  # the title and the format of each mean
    "policy": ("policy", ""),
    "money": ("money", ".1f"),
    "hours": ("hours", ".1f"),
    "km": ("km", ".1f"),
    "vehicles": ("vehicles", ".2f"),
    "on_time_percent": ("on time (%)", ".2f"),
    "unserved": ("unserved", ".2f"),
    "wait_minutes": ("wait (min)", ".0f"),
    "seconds": ("planning (s)", ".1f"),
    "saving": ("shorter than myopic", ""),
}
_PROMISE_COLUMNS = {
    "policy": ("policy", ""),
    "etas_held_percent": ("estimates held (%)", ".0f"),
    "eta_minutes": ("their width (min)", ".0f"),
    "changes": ("changes of vehicle", ".1f"),
    "most_stops": ("busiest (stops)", ".1f"),
    "most_hours": ("longest (hours)", ".1f"),
}


@dataclass(frozen=True)
class Means:
    """One strategy's means a day."""

    policy: Strategy
    km: float
    vehicles: float
    unserved: float
    seconds: float
    saving: str  # in distance against myopic, such as "18.4 ± 2.7%"
    money: float
    hours: float
    on_time_percent: float
    wait_minutes: float
    cost: dict[str, float]  # the money, by part
    etas_held_percent: float | None  # None where no stop was ever tentative
    eta_minutes: float | None
    changes: float
    most_stops: float
    most_hours: float


@dataclass(frozen=True)
class DayFigures:
    """One day under one strategy. The fields are the columns of `--csv`."""

    day: str
    policy: Strategy
    km: float
    vehicles: int
    unserved: int
    cost_km: float  # driving, starts and unserved orders, in kilometres of driving
    seconds: float
    money: float
    hours: float
    orders: int
    late: int
    expected_late: float
    wait_minutes: float
    left_standing: int
    etas: int
    etas_held: int
    changes: int
    most_stops: int
    most_hours: float


@dataclass(frozen=True)
class Findings:
    """All the figures of a study. The fields are the keys of `--json`."""

    subject: str
    headline: str
    verdict: str
    saving: Saving | None
    summary: list[Means]
    days: list[DayFigures]
    notes: list[str]  # on the file, and then the assumptions
    assumptions: list[str]
    priced: bool  # money is not metres of driving
    money_saving: MoneySaving | None  # only if it is
    slot_price: SlotPrice | None

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The summary's header and rows, for people."""
        columns = {
            key: column
            for key, column in _COLUMNS.items()
            if key != ("saving" if self.priced else "money")
        }
        return self._table(columns)

    def promise_table(self) -> tuple[list[str], list[list[str]]]:
        """The same for what customers and drivers could rely on."""
        return self._table(_PROMISE_COLUMNS)

    def _table(self, columns: dict[str, tuple[str, str]]) -> tuple[list[str], list[list[str]]]:
        def cell(value: object, form: str) -> str:
            return "" if value is None else format(value, form)

        rows = [
            [cell(getattr(row, key), form) for key, (_, form) in columns.items()]
            for row in self.summary
        ]
        return [title for title, _ in columns.values()], rows

    def by_measure(self) -> list[list[str]]:
        """Both, header first, with a row for each measure, which fits a narrow screen."""
        first, second = (
            [[name.capitalize(), *values] for name, *values in zip(header, *rows, strict=True)]
            for header, rows in (self.table(), self.promise_table())
        )
        return first + second[1:]

    def as_csv(self) -> str:
        """Each day's figures."""
        return csv_text([column.name for column in fields(DayFigures)], map(astuple, self.days))

    def as_json(self) -> str:
        """Everything."""
        return json.dumps(asdict(self), indent=2)
