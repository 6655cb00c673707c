"""How kernels are compiled: on first use, free of the GIL, and cached where that is possible."""

from __future__ import annotations

import logging
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted

from . import simd

Function = TypeVar("Function", bound=Callable[..., Any])


def _callees_checksum(function: Callable[..., Any]) -> int:
    """A checksum of the files whose code the function's module can compile into it."""
    callees = [value.py_func for value in function.__globals__.values() if is_jitted(value)]
    files = {simd.__file__, *(callee.__globals__["__file__"] for callee in callees)}
    return zlib.crc32(b"".join(Path(file).read_bytes() for file in sorted(files)))


class _ForgivingCache(FunctionCache):
    """A full disk, or a file that one has left cut short, only costs another compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first register all that it can compile, at the cost of a small fit."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    # numba's cache notices edits to a kernel's own file only, so the rest goes into its name.
    function.__qualname__ += f"_{_callees_checksum(function):x}"
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError):  # no folder is writable
        compiled._cache = _ForgivingCache(function)  # as cache=True would
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. It cannot allocate, so it counts no references."""
    options: Any = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(function, error_model="numpy", forceinline=True, **options))


class _CompilationNotice(event.Listener):
    """Says once why the program is waiting."""

    given = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if not self.given and module.startswith("nx_tropical."):
            self.given = True
            logging.getLogger("nx_tropical").warning(
                "nx_tropical is compiling its kernels for this machine. "
                "That takes some seconds; later runs reuse them if a cache folder is writable."
            )

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
