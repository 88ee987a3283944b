"""Depots: ids outside, indices inside."""

from hedgeroute.app.schemas import request as wire
from hedgeroute.app.translate.field_path import FieldPath, require_unique


class Depots:
    """A request's `depots`, or its one `depot`, which has no id."""

    def __init__(self, spec: wire.DaySpec) -> None:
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
