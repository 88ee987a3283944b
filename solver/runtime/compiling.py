"""How functions are compiled with Numba, and how the result is cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from hedgeroute.solver.runtime.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
# Kernels never allocate, so reference counting on their arrays would be pure overhead.
_KERNEL = {"_nrt": False, "error_model": "numpy"}
_INTERNAL = {**_KERNEL, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """A small or hot function, compiled into its callers."""
    return cast(Function, _njit(forceinline=True, **_INTERNAL)(function))


def kernel(function: Function) -> Function:
    """A function that only compiled code calls."""
    return cast(Function, _njit(**_INTERNAL)(function))


def entry(function: Function) -> Function:
    """A function that Python calls. It is cached on disk and releases the GIL."""
    function.__qualname__ += "_" + source_digest(function.__module__)
    try:
        return cast(Function, _njit(cache=True, nogil=True, **_KERNEL)(function))
    except RuntimeError:  # no cache directory is writable
        return cast(Function, _njit(nogil=True, **_KERNEL)(function))
