"""Depots: ids outside, indices inside."""

from hedgeroute.app.schemas import fleet as wire
from hedgeroute.app.schemas.request import DaySpec
from hedgeroute.app.translate.field_path import FieldPath, require_unique
from hedgeroute.solver.model.stops import DepotStop, StopName


class Depots:
    """A request's `depots`, or its one `depot`, which has no id."""

    def __init__(self, spec: DaySpec) -> None:
        self.listed: list[tuple[FieldPath, wire.Depot]]
        self.ids = [depot.id for depot in spec.depots or ()]
        if spec.depots is None:
            if spec.depot is None:
                raise FieldPath(("depot",)).missing("unless there are depots")
            self.listed = [(FieldPath(("depot",)), spec.depot)]
        elif spec.depot is not None:
            raise FieldPath(("depots",)).wrong("conflict", self.ids, "but depot is given too")
        else:
            named = [(FieldPath(("depots", at)), depot) for at, depot in enumerate(spec.depots)]
            require_unique("depot", [(path, depot.id) for path, depot in named])
            self.listed = [(path.of("depot", depot.id), depot) for path, depot in named]
        self._index = {name: index for index, name in enumerate(self.ids)}

    def index(self, name: str, path: FieldPath) -> int:
        """Of the depot with the id that stands at this path."""
        if name not in self._index:
            rule = "which is no depot's id" if self.ids else "but the request has no depots"
            raise path.wrong("unknown_depot", name, rule)
        return self._index[name]

    def base_of(self, vehicle: wire.Vehicle, path: FieldPath) -> int:
        """Its index. Where there is only one, the vehicle need not name it."""
        if vehicle.depot is not None:
            return self.index(vehicle.depot, path.at("depot"))
        if len(self.listed) > 1:
            raise path.at("depot").missing("when there are several depots")
        return 0

    def stop_names(
        self, stops: list[wire.PlannedStop], base: int, path: FieldPath
    ) -> tuple[StopName, ...]:
        """From a list that is written like `planned`."""

        def name(rank: int, stop: wire.PlannedStop) -> StopName:
            if isinstance(stop, dict):
                return DepotStop(self.index(stop["depot"], path.at(rank, "depot")))
            return DepotStop(base) if stop is None else stop

        return tuple(name(rank, stop) for rank, stop in enumerate(stops))

    def show(self, name: StopName) -> wire.PlannedStop:
        """The other way round."""
        if isinstance(name, str):
            return name
        return wire.DepotStop(depot=self.ids[name.depot]) if self.ids else None
