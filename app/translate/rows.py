"""A list of objects in a request, read a column at a time: row by row, a long one is slow."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import RequestError
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.array_types import Floats

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Rows:
    """The objects, and the path to each, which is only made when it is asked for."""

    entries: Sequence[Mapping[str, Any]]
    path: Callable[[int], FieldPath]

    def __len__(self) -> int:
        return len(self.entries)

    @cached_property
    def keys(self) -> set[str]:
        """Those that some row has. Any other column takes no time to read."""
        return set[str]().union(*self.entries)

    def column(self, key: str, default: Any = None) -> list[Any]:
        """Each row's value."""
        if key not in self.keys:
            return [default] * len(self)
        return [entry.get(key, default) for entry in self.entries]

    def numbers(self, key: str, default: float) -> Floats:
        """Each row's number. A null is NaN."""
        if key not in self.keys:
            return np.full(len(self), default, dtype=np.float64)
        return np.array(self.column(key, default), dtype=np.float64)

    def having(self, *keys: str) -> list[int]:
        """The rows in which one of the keys is given, and not null."""
        found = [
            [row for row, entry in enumerate(self.entries) if entry.get(key) is not None]
            for key in self.keys.intersection(keys)
        ]
        return found[0] if len(found) == 1 else sorted(set[int]().union(*found))

    def pick(self, which: Sequence[int]) -> "Rows":
        """Some of the rows, with the paths that they had."""
        return Rows([self.entries[row] for row in which], lambda row: self.path(which[row]))

    def inside(self, key: str) -> "Rows":
        """The objects that all rows have under this key."""
        return Rows([entry[key] for entry in self.entries], lambda row: self.path(row).at(key))

    def read_with(self, read: Callable[["Rows"], _Result]) -> _Result:
        """What `read` makes of the rows. Of several faults, the earliest row's is raised."""
        try:
            return read(self)
        except RequestError:
            if middle := len(self) // 2:  # a later column may be at fault in an earlier row
                self.pick(range(middle)).read_with(read)
                self.pick(range(middle, len(self))).read_with(read)
            raise


def once_each(values: Iterable[Hashable], read: Callable[[int], Any]) -> NDArray[Any]:
    """What `read` makes of each row, though it is called only for the first with each value."""
    first_with: dict[Hashable, int] = {}
    firsts = np.fromiter(map(first_with.setdefault, values, count()), dtype=np.int64)
    distinct = list(first_with.values())
    return np.array([read(row) for row in distinct])[np.searchsorted(distinct, firsts)]
