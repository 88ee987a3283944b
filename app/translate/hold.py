"""What a vehicle carries, in the caller's own amounts."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.fleet import Vehicle, VehicleState
from hedgeroute.app.schemas.response import Amount
from hedgeroute.app.schemas.values import Load
from hedgeroute.app.translate.amounts import Totals, add_load, shown_load, summed
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.model.stops import Stop

_FLOAT_NOISE = Decimal("1e-12")  # as a share, of a load that the caller has added up in floats


class Hold:
    """One vehicle's load, from its state onwards."""

    def __init__(
        self, vehicle: Vehicle, on_board: Sequence[str], customers: Mapping[str, Customer]
    ) -> None:
        self._state, self._customers = vehicle.state or VehicleState(), customers
        self._names = list(vehicle.capacity) if isinstance(vehicle.capacity, dict) else []
        self._on_board = list(on_board)
        self._goods: Totals = {}
        self._pickups: dict[str | None, Totals] = {None: {}}  # by the id of their depot
        for name in on_board:
            add_load(self._goods, _goods_of(customers[name]))
        for depot, amount in self._state.bound_for.items():
            add_load(self._pickups.setdefault(depot, {}), amount)
        self._parts = self._totals
        loose = {name: -amount for name, amount in self._parts.items()}
        add_load(loose, self._state.load)
        self.covers_its_parts = all(
            -loose[n] <= _FLOAT_NOISE * part for n, part in self._parts.items()
        )
        self._pickups[None] = {name: max(amount, Decimal()) for name, amount in loose.items()}

    def require_parts_within_load(self, path: FieldPath) -> None:
        """A state with no `load` at all carries just its goods, and what is `bound_for` a depot."""
        if not self.covers_its_parts and "load" in self._state.model_fields_set:
            names = ", ".join(map(repr, self._on_board[:20]))
            parts = [f"the goods on board ({names})"] * bool(names) + [
                "the loads in bound_for"
            ] * bool(self._state.bound_for)
            rule = f"but {' and '.join(parts)} alone come to {self._shown(self._parts)}"
            raise path.wrong("load_too_low", self._state.load, rule)

    @property
    def _totals(self) -> Totals:
        return summed([self._goods, *self._pickups.values()])

    @property
    def load(self) -> Amount:
        """All that is on board."""
        return self._shown(self._totals)

    @property
    def bound_for(self) -> dict[str, Amount]:
        """The pickups that must go to a certain depot."""
        lots = self._pickups.items()
        return {
            depot: self._shown(totals) for depot, totals in lots if depot and any(totals.values())
        }

    def after(self, stop: Stop, depot: str | None) -> Amount:
        """Do that stop, which may be at the depot with this id, and give the load."""
        taken = [self._customers[order.id] for order in stop.takes]
        if stop.customer is None:
            self._pickups |= {None: dict.fromkeys(self._pickups[None], Decimal()), depot: {}}
        elif stop.kind == "collect":
            taken = [self._customers[stop.customer.id]]
        else:
            customer = self._customers[stop.customer.id]
            if customer.id in self._on_board:  # which a route that the caller gave may not see to
                add_load(self._goods, _goods_of(customer), -1)
            pickup = (customer.dropoff or customer).demand
            add_load(self._pickups.setdefault(customer.depot, {}), pickup)
        for order in taken:
            self._on_board.append(order.id)
            add_load(self._goods, _goods_of(order))
        return self.load

    def _shown(self, totals: Totals) -> Amount:
        return shown_load(totals, self._names)


def _goods_of(customer: Customer) -> Load:
    return customer.demand if customer.dropoff else customer.delivery
