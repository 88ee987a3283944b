"""Loads: numbers or named amounts outside, a whole number for each dimension inside."""

import math
from collections.abc import Sequence

from hedgeroute.app.errors import RequestError
from hedgeroute.app.schemas import values
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.model.orders import Load

_UNITS_IN_LARGEST_VEHICLE = 1e13
_TOO_HEAVY = 2e13
_FLOAT_NOISE = 0.01  # in units
_MOST_NAMES = 32


class Loads:
    """Demands round up and capacities down, at about twelve significant digits."""

    def __init__(self, capacities: Sequence[values.Load]) -> None:
        named = [capacity for capacity in capacities if isinstance(capacity, dict)]
        self._names = sorted({name for capacity in named for name in capacity})
        if len(self._names) > _MOST_NAMES:
            rule = f"more load names than the {_MOST_NAMES} allowed"
            raise FieldPath(("vehicles",)).wrong("too_many_load_names", self._names, rule)
        largest = [max(capacity.get(name, 0) for capacity in named) for name in self._names]
        largest = largest or [max((c for c in capacities if not isinstance(c, dict)), default=0)]
        self._scales = [
            10.0 ** math.floor(math.log10(_UNITS_IN_LARGEST_VEHICLE / max(most, 1e-9)))
            for most in largest
        ]

    @property
    def dimensions(self) -> int:
        """How many kinds of load there are."""
        return len(self._scales)

    def amount(self, units: int, dimension: int) -> tuple[str, float]:
        """So many units as the caller says it: the load's name, if it has one, and an amount."""
        name = self._names[dimension] if self._names else ""
        return name, values.tidy(float(f"{units / self._scales[dimension]:.12g}"))

    def capacity(self, load: values.Load, path: FieldPath) -> Load:
        """In whole units, rounded down."""
        return tuple(math.floor(units + _FLOAT_NOISE) for units in self._units(load, path))

    def demand(self, load: values.Load, path: FieldPath) -> Load:
        """In whole units, rounded up."""
        return tuple(
            max(math.ceil(min(units, _TOO_HEAVY) - _FLOAT_NOISE), int(units > 0))
            for units in self._units(load, path)
        )

    def delivery(self, load: values.Load, has_dropoff: bool, order: FieldPath) -> Load:
        """An order's, or nothing if it is all zeros."""
        units = self.demand(load, order.at("delivery")) if load else ()
        if any(units) and has_dropoff:
            raise both_delivery_and_dropoff(load, order)
        return units if any(units) else ()

    def _units(self, load: values.Load, path: FieldPath) -> list[float]:
        if not isinstance(load, dict):
            if load and self._names:
                rule = f"but the vehicles name their loads ({', '.join(self._names)})"
                raise path.wrong("mixed_loads", load, rule)
            return [load * scale for scale in self._scales]
        for name in load:
            if name not in self._names:
                have = (
                    f"They have {', '.join(self._names)}" if self._names else "Theirs are numbers"
                )
                rule = f"but no vehicle's capacity has the name {name!r}. {have}"
                raise path.wrong("unknown_load_name", load, rule)
        amounts = [load.get(name, 0) for name in self._names] or [0]
        return [amount * scale for amount, scale in zip(amounts, self._scales, strict=True)]


def both_delivery_and_dropoff(delivery: values.Load, order: FieldPath) -> RequestError:
    """The error for such an order."""
    rule = "but dropoff is given too. Goods come from the depot or from location, not both"
    return order.at("delivery").wrong("conflict", delivery, rule)
