"""How functions are compiled with Numba, and how the result is cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from .source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit


def inline(function: Function) -> Function:
    """A small function, compiled into its callers."""
    options = {"error_model": "numpy", "forceinline": True, "no_cfunc_wrapper": True}
    return cast(Function, register_jitable(**options)(function))


def entry(function: Function) -> Function:
    """A function on arrays that Python calls. It releases the GIL."""
    return cast(Function, cached(function, function.__module__, _njit, nogil=True))


def cached(function: Any, module: str, compiler: Any, *signature: Any, **options: Any) -> Any:
    """Compiled, and kept on disk until the source of that module, or of its imports, changes."""
    function.__qualname__ += "_" + source_digest(module)
    try:
        return compiler(*signature, cache=True, error_model="numpy", **options)(function)
    except RuntimeError:  # no cache directory is writable
        return compiler(*signature, error_model="numpy", **options)(function)
