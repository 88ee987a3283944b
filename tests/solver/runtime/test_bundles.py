"""Compiled code reads and writes a bundle's tables in place, so it refuses any other layout."""

import gc
import weakref
from typing import Annotated, Any

import numba
import numpy as np
import pytest

from hedgeroute.solver.runtime import kernels
from hedgeroute.solver.runtime.bundles import Bundle, BundleKind, Column, copy_rows

PAIR = np.dtype([("count", np.int64), ("weight", np.float64)])
KIND = BundleKind(
    np.dtype([("total", np.int64), ("scale", np.float64)]),
    {"line": Column(np.int64), "grid": Column(np.int32, 2), "pairs": Column(PAIR)},
)
Tables = Annotated[Any, KIND.numba_type]


def add_up(tables: Tables, least: int) -> bool:
    tables.total = 0
    for row in range(len(tables.grid)):
        tables.line[row] = 0
        for column in range(len(tables.grid[row])):
            tables.line[row] += tables.grid[row][column]
        tables.total += tables.line[row]
    return tables.total >= least


def weigh_and_shift(tables: Tables, extra: float) -> None:
    for row in range(len(tables.pairs)):
        tables.pairs[row].weight = tables.scale * tables.pairs[row].count + extra
    copy_rows(tables.pairs, 1, 0, len(tables.pairs) - 1)


@pytest.fixture(scope="module")
def program():
    """Not cached, since the cache watches only the solver's source."""
    program = kernels.Kernels(__name__)
    program.add(add_up)
    program.add(weigh_and_shift)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "cached", lambda f, _, __, kinds, **___: numba.cfunc(kinds)(f))
        yield program


@pytest.fixture
def tables(program):
    return Bundle(KIND, program)


def test_a_kernel_works_on_the_callers_arrays_though_they_are_parts_of_larger_ones(tables):
    grid, lines = np.arange(20, dtype=np.int32).reshape(4, 5) - 7, np.full((2, 2), 99)
    tables.set(grid=grid[::2, 1:4], line=lines[:, 1])
    assert [tables.run(add_up, least) for least in (0, 1)] == [True, False]
    assert (lines.tolist(), tables["total"]) == ([[99, -15], [99, 15]], 0)
    grid[0, 1] = 2**31 - 1
    tables.run(add_up, 0)
    assert tables["total"] == 2**31 + 5


def test_records_are_written_by_field_and_copied_by_whole_rows_that_may_overlap(tables):
    rows = np.array([((n, 0), -n) for n in (1, 2, 3)], [("pair", PAIR), ("beside", np.int64)])
    tables.set(pairs=rows["pair"], scale=1.5)
    tables.run(weigh_and_shift, 0.25)
    assert rows.tolist() == [((1, 1.75), -1), ((1, 1.75), -1), ((2, 3.25), -2)]


def test_a_bundle_keeps_a_table_alive_until_it_is_replaced(tables):
    tables.set(line=np.zeros(3, np.int64))
    line = weakref.ref(tables["line"])
    gc.collect()
    assert line() is not None
    tables.set(line=np.zeros(3, np.int64))
    assert line() is None


@pytest.mark.parametrize(
    ("name", "array"),
    [
        pytest.param("line", np.zeros(3, np.int32), id="narrower"),
        pytest.param("line", np.zeros(3, np.float64), id="as wide but real"),
        pytest.param("line", np.zeros(3, np.dtype(np.int64).newbyteorder()), id="byte order"),
        pytest.param("line", np.zeros((3, 1), np.int64), id="an axis more"),
        pytest.param("grid", np.zeros(3, np.int32), id="an axis less"),
        pytest.param("grid", np.zeros((2, 3), np.int32).T, id="transposed"),
        pytest.param("grid", np.zeros((2, 6), np.int32)[:, ::2], id="gaps in a row"),
        pytest.param("grid", np.zeros((2, 3), np.int32)[:, ::-1], id="rows backwards"),
        pytest.param("pairs", np.zeros(3, PAIR.descr[::-1]), id="fields swapped"),
    ],
)
def test_a_wrongly_laid_out_table_is_refused_and_the_last_one_stays(tables, name, array):
    dtype, axes = KIND.tables[name]
    tables.set(**{name: (right := np.zeros((2,) * axes, dtype))})
    with pytest.raises(TypeError, match=f"{name} is not laid out"):
        tables.set(**{name: array})
    assert tables[name] is right
