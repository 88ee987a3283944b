"""A *bundle* hands compiled code many tables and numbers as one pointer.

Numba would pass each array as seven values and count its references, which makes a search several
times slower to compile. In a bundle, `table[row]` is only an address: Python keeps the array alive,
and nothing checks the index.
"""

import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from .kernels import Kernels

_WORDS = _ADDRESS, _STRIDE, _LENGTH, _WIDTH = range(4)


class Column(NamedTuple):
    """What a bundle's table holds: one value a row, or with two axes, several in a row."""

    dtype: DTypeLike
    axes: int = 1


class _Table(types.Type):  # type: ignore[misc]
    def __init__(self, item: Any, axes: int, item_bytes: int) -> None:
        self.item, self.axes, self.item_bytes = item, axes, item_bytes
        super().__init__(f"table({item}, {axes})")

    @property
    def row(self) -> Any:
        if self.axes == 2:
            return _Table(self.item, 1, self.item_bytes)
        return types.int64 if isinstance(self.item, types.Integer) else self.item


@register_model(_Table)
class _TableModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, table: _Table) -> None:
        sizes = [(name, types.int64) for name in ("stride", "length", "width")]
        super().__init__(manager, table, [("address", types.voidptr), *sizes])


class _Fields(types.Record):  # type: ignore[misc]
    """A record whose fields may be tables, which NumPy has no name for."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype((np.void, self.size))

    def __repr__(self) -> str:
        # Numba spells out the arguments' types at every pass of the compiler.
        return f"fields({self.size} bytes)"


register_model(_Fields)(models.RecordModel)


def _row_address(builder: Any, table: Any, row: Any) -> Any:
    offset = builder.mul(row, builder.extract_value(table, _STRIDE))
    return builder.gep(builder.extract_value(table, _ADDRESS), [offset])


def _value_address(context: Any, builder: Any, kind: _Table, table: Any, row: Any) -> Any:
    pointer = context.get_value_type(kind.item).as_pointer()
    return builder.bitcast(_row_address(builder, table, row), pointer)


def _on_tables(function: Any, typer: Callable[..., Any], *others: Any) -> Any:
    type_callable(function)(lambda _: typer)
    return lower_builtin(function, _Table, *others)


@_on_tables(len, lambda table: types.int64 if isinstance(table, _Table) else None)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    return builder.extract_value(given[0], _LENGTH)


@_on_tables(  # type: ignore[untyped-decorator]
    operator.getitem,
    lambda table, row: table.row if isinstance(table, _Table) else None,
    types.int64,
)
def _read(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    kind, (table, row) = signature.args[0], given
    if kind.axes == 2:
        inner = builder.insert_value(table, _row_address(builder, table, row), _ADDRESS)
        inner = builder.insert_value(inner, row.type(kind.item_bytes), _STRIDE)
        return builder.insert_value(inner, builder.extract_value(table, _WIDTH), _LENGTH)
    if isinstance(kind.item, types.Record):
        return builder.bitcast(_row_address(builder, table, row), context.get_value_type(kind.item))
    value = builder.load(_value_address(context, builder, kind, table, row))
    return context.cast(builder, value, kind.item, kind.row)


@_on_tables(  # type: ignore[untyped-decorator]
    operator.setitem,
    lambda table, row, value: types.none if isinstance(table, _Table) else None,
    types.int64,
    types.Any,
)
def _write(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    (kind, _, value_kind), (table, row, value) = signature.args, given
    value = context.cast(builder, value, value_kind, kind.item)
    builder.store(value, _value_address(context, builder, kind, table, row))
    return context.get_dummy_value()


def _copy_rows(_: Any, table: Any, target: Any, source: Any, count: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        rows, to, origin, how_many = given
        ends = [_row_address(builder, rows, row) for row in (to, origin)]
        size = builder.mul(how_many, builder.extract_value(rows, _STRIDE))
        kinds = [ends[0].type, ends[1].type, size.type]
        move = builder.module.declare_intrinsic("llvm.memmove", kinds)
        builder.call(move, [*ends, size, context.get_constant(types.boolean, False)])
        return context.get_dummy_value()

    return types.none(table, types.int64, types.int64, types.int64), write


# Whole rows of the array behind a table, with its other columns. They may overlap.
copy_rows: Callable[[Any, int, int, int], None] = intrinsic(_copy_rows)


class BundleKind:
    """The numbers and the tables that some compiled code reads as attributes."""

    def __init__(self, numbers: np.dtype[Any], tables: Mapping[str, Column]) -> None:
        self.tables = tables
        headers = ((name, np.int64, len(_WORDS)) for name in tables)
        self.dtype = np.dtype([("kernels", np.int64), *numbers.descr, *headers])
        fields = [
            (name, {"type": self._type_of(name), "offset": offset})
            for name, (_, offset, *_) in (self.dtype.fields or {}).items()
        ]
        self.numba_type = _Fields(fields, self.dtype.itemsize, aligned=True)

    def _type_of(self, name: str) -> Any:
        if name not in self.tables:
            return numba.from_dtype(self.dtype[name])
        dtype = np.dtype(self.tables[name].dtype)
        return _Table(numba.from_dtype(dtype), self.tables[name].axes, dtype.itemsize)


class Bundle:
    """Python's side of one."""

    def __init__(self, kind: BundleKind, kernels: Kernels) -> None:
        self._kind, self._kernels, self._arrays = kind, kernels, dict[str, NDArray[Any]]()
        self._memory = np.zeros(1, kind.dtype)
        self._record, self._address = self._memory[0], self._memory.ctypes.data
        self._record["kernels"] = kernels.addresses.ctypes.data

    def run(self, kernel: Callable[..., Any], *numbers: float) -> bool:
        """Call a kernel on this bundle, and give its yes or no."""
        return bool((self._kernels.for_python(kernel)(self._address, *numbers) or 0) & 1)

    def __getitem__(self, name: str) -> Any:
        return self._arrays[name] if name in self._arrays else self._record[name].item()

    def set(self, **fields: Any) -> None:
        """Tables are shared with the compiled code, and not copied."""
        for name, value in fields.items():
            if name not in self._kind.tables:
                self._record[name] = value
            elif value is not self._arrays.get(name):
                self._require_layout(name, value)
                self._arrays[name] = value
                words = value.ctypes.data, value.strides[0], len(value), value.shape[-1]
                self._record[name] = words

    def _require_layout(self, name: str, array: NDArray[Any]) -> None:
        dtype, axes = self._kind.tables[name]
        is_dense = axes == 1 or array.size <= len(array) or array.strides[1] == array.itemsize
        if array.dtype != dtype or array.ndim != axes or not is_dense:
            raise TypeError(f"{name} is not laid out as the compiled code reads it")
