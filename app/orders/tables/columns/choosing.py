"""Giving each field its column: the user's choice, then a standard name, then the contents."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from hedgeroute.app.errors import RequestError, refusal, shown
from hedgeroute.app.mentions import ColumnName, ColumnSetting, Phrase, Text
from hedgeroute.app.orders.tables.columns import missing, terms
from hedgeroute.app.orders.tables.columns.call import CallFinder, CallTime
from hedgeroute.app.orders.tables.columns.column import Candidate, Column
from hedgeroute.app.orders.tables.columns.depot import headed_depot, not_depots
from hedgeroute.app.orders.tables.columns.dropoff import find_dropoff, unused_places
from hedgeroute.app.orders.tables.columns.headers import AXES, DROPOFF, SPELLINGS, squeezed
from hedgeroute.app.orders.tables.columns.mappings import indices_of, parse_mappings
from hedgeroute.app.orders.tables.columns.place import Clue, Place, find_place
from hedgeroute.app.orders.tables.columns.place_units import as_columns
from hedgeroute.app.orders.tables.columns.status import find_status, status_column
from hedgeroute.app.schemas.upload import TableOptions

_VAGUE = ("from", "start", "to", "end")  # these are a trip's times as often as a window's
_ANOTHER_CALL = Phrase(" Choose another with ", ColumnSetting("called_at"), ".")


@dataclass
class Choice:
    """The columns that were found, and what stands in the way of reading them."""

    columns: dict[str, Column] = field(default_factory=dict)
    notes: list[Text] = field(default_factory=list)
    problem: RequestError | None = None
    other_dates: list[str] = field(default_factory=list)  # they may show the order of the parts
    by_name: bool = False  # the call and the place both have standard or mapped names


def choose_columns(candidates: Sequence[Candidate], options: TableOptions) -> Choice:
    """It goes on after a problem, so that the page can show whatever else was found."""
    chooser = _Chooser(candidates, options)
    for step in chooser.steps:
        try:
            step()
        except RequestError as error:
            chooser.choice.problem = chooser.choice.problem or error
    dated = (candidate for candidate in candidates if candidate.shape in ("stamp", "date"))
    chooser.choice.other_dates = [
        cell for candidate in dated for cell in candidate.filled if len(cell) > 5
    ]
    return chooser.choice


class _Chooser:
    def __init__(self, candidates: Sequence[Candidate], options: TableOptions) -> None:
        self._all, self._options, self.choice = candidates, options, Choice()
        self._wishes = parse_mappings(options.column)
        self._mapped: dict[str, Candidate] = {}
        self._place: Place | None = None
        self._taken = {
            candidate.index
            for candidate in candidates
            if {candidate.header.name, squeezed(candidate.header.text)} & self._wishes.ignored
        }

    @property
    def steps(self) -> Sequence[Callable[[], None]]:
        return self.map, self.place, self.goods, self.status, self.depot, self.call, self.terms

    @property
    def _free(self) -> list[Candidate]:
        return [candidate for candidate in self._all if candidate.index not in self._taken]

    def _take(self, name: str, column: Column) -> None:
        self.choice.columns[name] = column
        self._taken.update(column.indices)

    def _spelt(self, name: str) -> list[Candidate]:
        """The free columns with one of the field's standard names, the preferred first."""
        if name in self._mapped or name in self._wishes.unmapped:
            return []
        return [c for spelling in SPELLINGS[name] for c in self._free if c.header.name == spelling]

    def _only(self, name: str, found: Sequence[Candidate]) -> Candidate | None:
        if name != "customer" and len(found) > 1 and found[0].header.name == found[1].header.name:
            twice = " and ".join(
                f"{candidate.index + 1} ({candidate.column.title})" for candidate in found[:2]
            )
            advice = Phrase("Choose with ", ColumnSetting(name, by="#NUMBER"), ".")
            message = Phrase(f"Columns {twice} could both be ", ColumnName(name), ". ", advice)
            raise refusal("ambiguous_column", message, name)
        return found[0] if found else None

    def map(self) -> None:
        headers = [candidate.header for candidate in self._all]
        for name, wanted in self._wishes.headers.items():
            found = self._only(name, [self._all[at] for at in indices_of(wanted, headers)])
            if found is None:
                titles = missing.listed(self._all)
                lack = f"There is no column {shown(wanted)} to be "
                message = Phrase(lack, ColumnName(name), f", among {titles}.")
                raise refusal("missing_column", message, name)
            self._mapped[name] = found
            self._taken.add(found.index)

    def place(self) -> None:
        axes, unmapped = AXES, self._wishes.unmapped
        named = {axis: found[0] for axis in axes if (found := self._spelt(axis))}
        if "called_at" not in self._mapped and not self._spelt("called_at"):
            # Only in a table of standard names do x and y outrank degrees under other headers.
            named = {axis: candidate for axis, candidate in named.items() if axis in axes[:2]}
        for place in find_place(self._free, self._mapped, named, self._options):
            its_axes = axes[2:] if place.planar else axes[:2]
            if unmapped.isdisjoint(its_axes):
                self.choice.by_name = place.told_by == Clue.NAMES
                for axis in its_axes if self.choice.by_name else ():
                    self._only(axis, self._spelt(axis))
                columns, notes = as_columns(place, self._options)
                for axis, column in columns.items():
                    self._take(axis, column)
                self._place = place
                self.choice.notes += notes
                return
        raise missing.no_place(self._all)

    def goods(self) -> None:
        """Before the call and the terms, which would else take these times and loads for theirs."""
        columns, first = self.choice.columns, self._place
        if first and self._wishes.unmapped.isdisjoint(DROPOFF + axis for axis in AXES):
            found, notes = find_dropoff(self._free, self._mapped, first, columns, self._options)
            for name, column in found.items():
                self._take(name, column)
            self.choice.notes += notes + unused_places(self._free, first, columns, self._options)
            for name in terms.AT_DROPOFF if found else ():
                self._take_term(name, self._mapped.get(name) or self._fitting(name))
        self._take_term("delivery", self._mapped.get("delivery") or self._fitting("delivery"))
        if "delivery" in columns:
            self._take_term("ready_at", self._mapped.get("ready_at") or self._fitting("ready_at"))

    def status(self) -> None:
        found = self._mapped.get("status") or find_status(self._free)
        if found and "status" not in self._wishes.unmapped:
            self._take("status", status_column(found))

    def depot(self) -> None:
        found, places = self._mapped.get("depot"), self._place.north.filled if self._place else []
        for candidate in () if "depot" in self._wishes.unmapped else headed_depot(self._free):
            if found is None and (wanted := not_depots(candidate, places)):
                self._pass_over(candidate, wanted)
            else:
                found = found or candidate
        if found:
            self._take("depot", found.column)

    def _take_term(self, name: str, found: Candidate | None) -> None:
        if found:
            column, notes = terms.as_column(name, found, self._options)
            self._take(name, column)
            self.choice.notes += notes

    def call(self) -> None:
        by_name, self.choice.by_name = self.choice.by_name, False
        named = self._mapped.get("called_at") or self._only("called_at", self._spelt("called_at"))
        windows = [candidate for name in terms.WINDOW for candidate in self._spelt(name)]
        windows += filter(None, (terms.look_alike(name, self._free) for name in terms.WINDOW))
        vague = [
            window for window in windows if window.header.name in _VAGUE and window.shape == "stamp"
        ]
        free = [
            candidate
            for candidate in self._free
            if candidate is not named and (candidate not in windows or candidate in vague)
        ]
        call = self._finder(free).completed(named) if named else None
        self.choice.by_name = by_name and call is not None
        if call is None and "called_at" not in self._mapped.keys() | self._wishes.unmapped:
            call = self._earliest(free, vague)
            if call and named:
                self._pass_over(named, "times of calls")
            if not call and not named:  # a lone "Start" or "Ready" is the best there is
                call = self._earliest(windows + free, [])
        call = call or (CallTime(named) if named else None)
        if call is None:
            raise missing.no_call(self._all)
        self._take("called_at", call.time.column)
        if call.date:
            self._take("call_date", call.date.column)
        if call.time in windows:  # then the other end is the trip's, and not a window's
            self._taken.update(window.index for window in windows if window.header.name in _VAGUE)

    def _finder(self, free: Sequence[Candidate]) -> CallFinder:
        days = (day for day in self._spelt("day") if not terms.what_it_lacks("day", day))
        day = self._mapped.get("day") or next(days, None)
        joins = "call_date" not in self._wishes.unmapped
        return CallFinder(free, self._mapped.get("call_date"), day, joins)

    def _earliest(self, free: Sequence[Candidate], vague: Sequence[Candidate]) -> CallTime | None:
        call, rivals = self._finder(list(dict.fromkeys(free))).earliest(vague)
        if call and call.is_the_pickups:
            title = call.time.column.title
            note = f"No column is a call time, so the pickup's, {title}, stands in for it."
            self.choice.notes.append(Phrase(note, _ANOTHER_CALL))
        elif call and rivals:
            others = ", ".join(rival.time.column.title for rival in rivals)
            note = f"Column {call.time.column.title} was taken for the call, and not {others}."
            self.choice.notes.append(Phrase(note, _ANOTHER_CALL))
        return call

    def terms(self) -> None:
        free = self._free  # one slot is both ends of a window
        for name in terms.TERMS:
            if found := self._mapped.get(name) or self._fitting(name) or self._alike(name, free):
                self._take_term(name, found)
                free = [other for other in free if other is not found or other.shape == "slot"]

    def _fitting(self, name: str) -> Candidate | None:
        fitting = []
        for candidate in self._spelt(name):
            if candidate.header.name == "company" and self._is_the_carrier(candidate):
                continue
            if not (wanted := terms.what_it_lacks(name, candidate)):
                fitting.append(candidate)
            elif not fitting:
                self._pass_over(candidate, wanted)
        return self._only(name, fitting)

    def _is_the_carrier(self, company: Candidate) -> bool:
        """A customer keeps to its own address, and the firm that drove is found all over town."""
        if any(name.startswith(DROPOFF) for name in self.choice.columns):
            return True
        places = set(self._place.north.filled) if self._place else set()
        return 2 * len(set(company.filled)) < len(places)

    def _pass_over(self, candidate: Candidate, wanted: str) -> None:
        holds = shown(candidate.filled[0]) if candidate.filled else "nothing"
        note = (
            f"Column {candidate.column.title} was passed over: it holds {holds}, and not {wanted}."
        )
        self.choice.notes.append(note)

    def _alike(self, name: str, free: Sequence[Candidate]) -> Candidate | None:
        return None if name in self._wishes.unmapped else terms.look_alike(name, free)
