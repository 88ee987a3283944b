"""What a header says: a standard name, words that hint at one, and a unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

AXES, DROPOFF = ("lat", "lon", "x", "y"), "dropoff_"
GOODS_LABELS = {
    "delivery": "Delivery load",
    "ready_at": "Goods ready",
    "dropoff_lat": "Drop-off latitude",
    "dropoff_lon": "Drop-off longitude",
    "dropoff_x": "Drop-off X",
    "dropoff_y": "Drop-off Y",
    "dropoff_window_start": "Drop-off window start",
    "dropoff_window_end": "Drop-off window end",
    "dropoff_service": "Time at drop-off",
    "dropoff_setup": "Set-up at drop-off",
}
LABELS = {
    "called_at": "Call time",
    "call_date": "Call date",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "X",
    "y": "Y",
    "customer": "Name",
    "demand": "Load",
    "window_start": "Window start",
    "window_end": "Window end",
    "service": "Time on site",
    "setup": "Set-up time",
    "depot": "Order’s depot",
    "day": "Pickup day",
    "status": "Status",
    **GOODS_LABELS,
}
# In order of preference. The list is closed: other headers are told by their contents.
SPELLINGS = {
    field: spellings.split()
    for field, spellings in {
        "customer": "customer customername client clientname name company shipper customerid "
        "orderid id",
        "called_at": "calledat called calltime timeofcall calldatetime calledin calledon orderedat "
        "ordertime ordered createdat created bookedat booked receivedat received requestedat "
        "timestamp",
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
        "setup": "setup setuptime setupduration",
        "day": "day pickupday pickupdate servicedate date",
        "delivery": "delivery deliveryload deliveryweight deliverydemand deliveryquantity "
        "deliveryqty deliveryvolume deliverypallets",
        "ready_at": "goodsreadyat goodsready readyat",
        "dropoff_window_start": "dropoffwindowstart dropoffwindowfrom dropoffearliest",
        "dropoff_window_end": "dropoffwindowend dropoffwindowto dropofflatest dropoffdeadline",
        "dropoff_service": "dropoffservice dropoffservicetime",
        "dropoff_setup": "dropoffsetup dropoffsetuptime",
    }.items()
}
# As `Header.words` has them, which drops accents, and with them the marks of デポ.
DEPOT_WORDS = (
    "depot|warehouse|hub|branch|dc|distribution cent(re|er)|lager|niederlassung|filiale?|filiaal"
    "|magazijn|vestiging|entrepot|agence|succursale|almacen|deposito|sucursal|склад|депо|филиал"
    "|仓库|倉庫|配送中心|拠点|テホ"
)
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
TIME_UNITS = {
    "s": "s|secs?|seconds?|sek(unden)?",
    "min": "m|mins?|minut[a-z]*",
    "h": "h|hrs?|hours?|std|stunden",
}
LENGTH_UNITS = {
    "degrees": "deg(rees?)?",
    "m": "m|met(re|er)s?",
    "km": "km|kilomet(re|er)s?",
    "ft": "ft|feet|foot|ftus",
    "mi": "mi|miles?",
}

_UNIT = re.compile(
    r"\s*[(\[].*?[)\]]|[ _](kg|s|secs?|seconds|mins?|minutes|h|hours|m|km|deg|ft|feet)$"
)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


@dataclass(frozen=True)
class Header:
    """A column's title, and what a row of units under it adds."""

    text: str
    unit_row: str = ""

    @cached_property
    def name(self) -> str:
        """Letters and digits only, without a unit."""
        return squeezed(_UNIT.sub("", unicodedata.normalize("NFKC", self.text[:200]).casefold()))

    @cached_property
    def words(self) -> str:
        """In lower case, without accents, and with spaces between."""
        title = re.sub(r"['’]s\b", "", self.text[:200])  # or it would be taken for seconds
        spaced = _CAMEL_HUMP.sub(" ", f"{title} {self.unit_row[:50]}")
        parts = unicodedata.normalize("NFKD", spaced).casefold()
        return " ".join(_WORD.findall("".join(c for c in parts if not unicodedata.combining(c))))

    def says(self, pattern: str) -> bool:
        """Its words have this pattern somewhere."""
        return bool(re.search(pattern, self.words))

    def without(self, pattern: str) -> str:
        """What is left of it, by which it can be matched with its partner."""
        return re.sub(pattern, "", self.words).replace(" ", "")

    def unit(self, units: dict[str, str]) -> str | None:
        """The last of its words that is one of these units."""
        found = (unit_of(word, units) for word in reversed(self.words.split()))
        return next(filter(None, found), None)


def unit_of(word: str, units: dict[str, str]) -> str | None:
    """The short name of the unit that the word spells."""
    return next((unit for unit, forms in units.items() if re.fullmatch(forms, word)), None)


def squeezed(header: str) -> str:
    """Letters and digits only, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))
