"""How functions are compiled with Numba, and how the result is cached."""

import hashlib
import inspect
from collections.abc import Callable
from importlib import resources
from typing import Any, TypeVar, cast

import numba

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
    function.__qualname__ += "_" + _source_digest(function)
    try:
        return cast(Function, _njit(cache=True, nogil=True, **_KERNEL)(function))
    except RuntimeError:  # no cache directory is writable
        return cast(Function, _njit(nogil=True, **_KERNEL)(function))


def _source_digest(function: Callable[..., Any]) -> str:
    """Numba notices a change to a function's own file only, not to the files it calls into."""
    package = function.__module__.rpartition(".")[0]
    digest = hashlib.sha256(inspect.getsource(inspect.getmodule(entry) or entry).encode())
    for folder in sorted({package, "hedgeroute.solver.travel"}):
        for source in sorted(resources.files(folder).iterdir(), key=lambda source: source.name):
            if source.name.endswith(".py"):
                digest.update(source.read_bytes())
    return digest.hexdigest()[:12]
