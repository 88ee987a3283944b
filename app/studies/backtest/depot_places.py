"""Which depots a backtest has, and where: from the flags, the fleet file, or else the table."""

from dataclasses import replace
from unicodedata import normalize

import numpy as np

from hedgeroute.app.errors import RequestError, bad_setting, refusal, shown, some_of
from hedgeroute.app.mentions import NoColumn, Phrase, Setting
from hedgeroute.app.orders.past_orders import PastOrders, located
from hedgeroute.app.schemas.fleet import MOST_DEPOTS
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.studies.backtest.assumptions import Assumptions
from hedgeroute.app.studies.backtest.typed_depots import Places, as_typed, parse_depots

_FAR_METRES = 200_000
_WITHOUT_COLUMN = Phrase("To let any depot handle any order, ", NoColumn("depot"), ".")


def settle_places(
    assumptions: Assumptions, orders: PastOrders, on_roads: bool
) -> tuple[dict[str | None, Location], PastOrders]:
    """Each depot's place by its id, and the orders with those ids. The only depot needs none."""
    wanted = _given(assumptions, orders.geographic) or _named_in(orders, assumptions)
    if len(wanted) > MOST_DEPOTS:
        excess = f"There are {len(wanted):,} depots, above the limit of {MOST_DEPOTS}. "
        raise refusal("limit_exceeded", Phrase(excess, _WITHOUT_COLUMN), "depot")
    ids = [name for name in wanted if name is not None]
    orders = _with_ids(assumptions, orders, ids) if ids else _without_ids(assumptions, orders)
    places = {
        name: _amid(orders, name, on_roads) if place is None else place
        for name, place in wanted.items()
    }
    for name, place in places.items():
        _state(assumptions, orders, name, place, is_guess=wanted[name] is None)
    assumptions.guessed_depots = {name for name, place in wanted.items() if place is None}
    if assumptions.guessed_depots:
        assumptions.guesses["depot"] = "\n".join(
            f"{name}={as_typed(place)}" if name else as_typed(place)
            for name, place in places.items()
        )
    return places, orders


def _given(assumptions: Assumptions, geographic: bool) -> Places:
    """A flag moves the fleet file's depot of that id, or else adds one."""
    file, typed = assumptions.fleet_file, parse_depots(assumptions.flags.depot, geographic)
    stored: Places = {depot["id"]: depot["location"] for depot in file.get("depots", ())}
    if not stored:
        return typed or ({None: file["depot"]["location"]} if "depot" in file else {})
    if None not in typed:
        return stored | typed
    if len(stored) > 1:
        rule = f"but the fleet file has the depots {some_of([*stored])}, so write ID= before it"
        raise bad_setting("depot", assumptions.flags.depot[0], rule)
    return dict.fromkeys(stored, typed[None])


def _named_in(orders: PastOrders, assumptions: Assumptions) -> Places:
    """Spellings that look alike are one depot. A lone one needs no id."""
    spellings = {_plain(name): name for name in reversed(orders.depot_ids)}
    vehicles = assumptions.fleet_file.get("vehicles", ())
    has_bases = any("depot" in vehicle or "depots" in vehicle for vehicle in vehicles)
    if len(spellings) > 1 or (spellings and has_bases):
        return dict.fromkeys(spellings[key] for key in sorted(spellings))
    return {None: None}


def _plain(name: str) -> str:
    """A table and a fleet file may differ in case, in spaces and in how an accent is encoded."""
    return " ".join(normalize("NFKC", name).casefold().split())


def _without_ids(assumptions: Assumptions, orders: PastOrders) -> PastOrders:
    if names := orders.depot_ids:
        unused = f"The table's depot column ({some_of(names)}) is not used"
        assumptions.note(f"{unused}: there is one depot, and it handles every order", "depot")
    return orders.for_any_depot()


def _with_ids(assumptions: Assumptions, orders: PastOrders, ids: list[str]) -> PastOrders:
    known = {_plain(name): name for name in ids} | {name: name for name in ids}
    meant = {name: known.get(name) or known.get(_plain(name)) for name in orders.depot_ids}
    if unknown := [name for name, depot_id in meant.items() if depot_id is None]:
        raise _unknown(orders, unknown, ids)
    depots = np.array([meant.get(name, "") for name in orders.depot], dtype=object)
    if named := np.count_nonzero(depots):
        others = " Any depot may handle the others." if named < len(orders) else ""
        assumptions.lines.append(
            f"From the table: {named:,} of {len(orders):,} orders name their depot, and only its "
            f"vehicles serve them.{others}"
        )
    elif len(ids) > 1:
        assumptions.lines.append("Assumed: any depot may handle any order, since none names one.")
    return replace(orders, depot=depots)


def _unknown(orders: PastOrders, unknown: list[str], ids: list[str]) -> RequestError:
    rows = np.flatnonzero([name in unknown for name in orders.depot])
    line, name, depot = (column[rows[0]] for column in (orders.line, orders.names, orders.depot))
    order = f"Line {line} ({shown(name)})" if name else f"Line {line}"
    tally = f" In all, {len(rows):,} rows name {some_of(unknown)}." if len(rows) > 1 else ""
    message = Phrase(
        f"{order} names the depot {shown(depot)}, which is none of those given: {some_of(ids)}.",
        Phrase(tally, " Add it to ", Setting("depot"), f" as {depot}= with its place, "),
        Phrase("or without one to put it amid its orders. ", _WITHOUT_COLUMN),
    )
    return refusal("unknown_depot", message, "depot")


def _amid(orders: PastOrders, name: str | None, on_roads: bool) -> Location:
    """The middle of its orders. On roads, the order nearest to that, since it may be a lake."""
    served = orders.pick(orders.depot == (name or ""))
    if not len(served):
        raise bad_setting("depot", f"{name}=", "but no order names that depot, so give its place")
    x, y = np.median(served.points, axis=0).round(5).tolist()
    middle = located(x, y, orders.geographic)
    return served.location(int(served.metres_from(middle).argmin())) if on_roads else middle


def _state(
    assumptions: Assumptions, orders: PastOrders, name: str | None, place: Location, is_guess: bool
) -> None:
    depot = f"depot {shown(name)}" if name else "depot"
    if is_guess:
        amid = f"amid {'its' if name else 'the'} orders"
        assumptions.note(f"Assumed: the {depot} is {amid}, at {as_typed(place)}", "depot")
    else:
        assumptions.lines.append(f"Given: the {depot} is at {as_typed(place)}.")
    if orders.geographic and orders.metres_from(place).min() > _FAR_METRES:
        assumptions.lines.append(
            f"The {depot} is far from every order. Latitude and longitude may be swapped."
        )
