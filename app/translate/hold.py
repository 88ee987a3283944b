"""What a vehicle carries, in the caller's own amounts: as decimals, so that 0.1 + 0.2 is 0.3."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from hedgeroute.app.schemas import request as wire
from hedgeroute.app.schemas.response import Amount
from hedgeroute.app.schemas.values import Load, tidy
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.model.stops import Stop

_Totals = dict[str, Decimal]  # a plain number has the name ""
_FLOAT_NOISE = Decimal("1e-12")  # as a share, of a load that the caller has added up in floats


class Hold:
    """One vehicle's load, from its state onwards."""

    def __init__(
        self, vehicle: wire.Vehicle, on_board: Sequence[str], customers: Mapping[str, wire.Customer]
    ) -> None:
        self._state, self._customers = vehicle.state or wire.VehicleState(), customers
        self._names = list(vehicle.capacity) if isinstance(vehicle.capacity, dict) else []
        self._on_board = on_board
        self._goods: _Totals = {}
        for name in on_board:
            _add(self._goods, _goods_of(customers[name]))
        self._pickups = {name: -amount for name, amount in self._goods.items()}
        _add(self._pickups, self._state.load)
        self._shortfall = {name: -amount for name, amount in self._pickups.items() if amount < 0}
        self._pickups = {name: max(amount, Decimal()) for name, amount in self._pickups.items()}

    @property
    def covers_goods(self) -> bool:
        """The state's `load` is no less than the goods on board."""
        return all(gap <= _FLOAT_NOISE * self._goods[n] for n, gap in self._shortfall.items())

    def require_goods_within_load(self, path: FieldPath) -> None:
        """A state with no `load` at all carries just its goods."""
        if not self.covers_goods and "load" in self._state.model_fields_set:
            names = ", ".join(map(repr, self._on_board[:20]))
            rule = f"but the goods on board ({names}) alone come to {self._shown(self._goods)}"
            raise path.wrong("load_too_low", self._state.load, rule)

    @property
    def load(self) -> Amount:
        """All that is on board."""
        names = self._pickups | self._goods
        nothing = Decimal()
        return self._shown(
            {n: self._pickups.get(n, nothing) + self._goods.get(n, nothing) for n in names}
        )

    def after(self, stop: Stop) -> Amount:
        """Do that stop, and give the load."""
        if stop.customer is None:
            self._pickups = dict.fromkeys(self._pickups, Decimal())
            for taken in stop.takes:
                _add(self._goods, self._customers[taken.id].delivery)
            return self.load
        customer = self._customers[stop.customer.id]
        _add(self._goods, _goods_of(customer), 1 if stop.kind == "collect" else -1)
        _add(self._pickups, 0 if customer.dropoff else customer.demand)
        return self.load

    def _shown(self, totals: _Totals) -> Amount:
        named = dict.fromkeys(self._names, 0.0) | {n: float(own) for n, own in totals.items()}
        named = {name: tidy(amount) for name, amount in named.items()}
        return named if named and "" not in named else named.get("", 0)


def _goods_of(customer: wire.Customer) -> Load:
    return customer.demand if customer.dropoff else customer.delivery


def _add(totals: _Totals, load: Load, sign: int = 1) -> None:
    for name, amount in load.items() if isinstance(load, dict) else [("", load)]:
        if amount:
            totals[name] = totals.get(name, Decimal()) + sign * Decimal(repr(amount))
