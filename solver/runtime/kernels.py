"""A *kernel* is a compiled function on a bundle, which Python and other kernels can call.

Numba would optimise each function again inside every one above it, which takes many minutes.
Kernels call each other through a table of addresses, so each is compiled once, by itself.
"""

import ctypes
import inspect
import threading
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, get_args, get_origin

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from hedgeroute.solver.array_types import Integers
from .compiling import Function, cached

_NUMBA_TYPES = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}
_C_TYPES = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_int8, None: None}


def _numba_type(hint: Any) -> Any:
    """A record's hint is annotated with its type."""
    if hasattr(hint, "_fields"):
        return types.NamedTuple([*map(_numba_type, hint.__annotations__.values())], hint)
    return get_args(hint)[1] if get_origin(hint) is Annotated else _NUMBA_TYPES[hint]


def _signature(function: Any) -> Any:
    *arguments, result = map(_numba_type, function.__annotations__.values())
    return result(*arguments)


class Kernels:
    """Those of one program. A bundle that they are given begins with the address of `addresses`."""

    def __init__(self, module: str) -> None:
        """That module must import them all."""
        self._module, self._lock = module, threading.Lock()
        self._functions: list[Any] = []
        self._compiled: list[Any] = []
        self._addresses: Integers = np.zeros(0, dtype=np.int64)

    def add(self, function: Function) -> Function:
        """Its annotations are its signature, and its first argument is the bundle."""
        signature = _signature(function)

        def typer(*_: Any) -> Any:
            return signature

        def call(context: Any, builder: Any, _: Any, given: Any) -> Any:
            return self._call(context, builder, function, given)

        typer.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
        type_callable(function)(lambda _: typer)
        lower_builtin(function, *signature.args)(call)
        self._functions.append(function)
        self._functions.sort(key=lambda each: (each.__module__, each.__name__))
        return function

    def _call(self, context: Any, builder: Any, function: Any, given: Any) -> Any:
        word = ir.IntType(64)
        table = builder.load(builder.bitcast(given[0], word.as_pointer().as_pointer()))
        address = builder.load(builder.gep(table, [word(self._functions.index(function))]))
        result = context.get_value_type(_signature(function).return_type)
        kind = ir.FunctionType(result, [value.type for value in given])
        return builder.call(builder.inttoptr(address, kind.as_pointer()), given)

    @property
    def addresses(self) -> Integers:
        """Asking for them compiles the kernels, or loads them from the cache."""
        with self._lock:
            if not self._compiled:
                self._compiled = [
                    cached(function, self._module, numba.cfunc, _signature(function))
                    for function in self._functions
                ]
                self._addresses = np.array([kernel.address for kernel in self._compiled])
        return self._addresses

    @cache  # noqa: B019 (a program's kernels live as long as the process)
    def for_python(self, function: Any) -> Callable[..., Any]:
        """It takes the bundle's address and numbers, and releases the GIL."""
        _, *arguments, result = function.__annotations__.values()
        kinds: list[Any] = [_C_TYPES[result], ctypes.c_void_p]
        kinds += (_C_TYPES[argument] for argument in arguments)
        return ctypes.CFUNCTYPE(*kinds)(int(self.addresses[self._functions.index(function)]))
