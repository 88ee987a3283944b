"""How functions are compiled with Numba, and how the result is cached."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from hedgeroute.solver.runtime.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Numba would optimise each function together with all that it calls, and make machine code
    of it, though only the entries' is ever run. Skipping that makes compiling several times
    quicker. These are Numba's internals, so pyproject.toml holds it to one minor version.
    """

    @property
    def codegen(self) -> Any:
        """Once finalised, it has no machine code for Numba to write an environment into."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = _LinkOnlyLibrary(codegen, function.__qualname__)
        return super().compile_extra(function)


_njit: Any = numba.njit
# Kernels never allocate, so reference counting on their arrays would be pure overhead.
_KERNEL = {"_nrt": False, "error_model": "numpy"}
_INTERNAL = {
    **_KERNEL,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": _LinkOnlyCompiler,
}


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
