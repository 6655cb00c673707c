"""How kernels are compiled: on first use, free of the GIL, and cached where that is possible."""

from __future__ import annotations

import functools
import logging
import pickle
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import is_jitted

from .._support.collector import collector_paused
from . import simd

Function = TypeVar("Function", bound=Callable[..., Any])


def _callees_checksum(function: Callable[..., Any]) -> int:
    """A checksum of the files whose code the function's module can compile into it."""
    callees = [value.py_func for value in function.__globals__.values() if is_jitted(value)]
    files = {simd.__file__, *(callee.__globals__["__file__"] for callee in callees)}
    return zlib.crc32(b"".join(Path(file).read_bytes() for file in sorted(files)))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    An unwritable folder, a full disk or a cache that is cut short only costs another compilation.
    """
    # numba's cache notices edits to a kernel's own file only, so the rest goes into its name.
    function.__qualname__ += f"_{_callees_checksum(function):x}"
    jit: Any = functools.partial(numba.njit, function, nogil=True, error_model="numpy")
    try:
        compiled = jit(cache=True)
    except RuntimeError:
        compiled = jit()
    is_loaded = False

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled, is_loaded
        if not is_loaded:  # the first kernel makes numba import all that it can compile
            is_loaded = True
            with collector_paused():
                return call(*arguments)
        try:
            return compiled(*arguments)
        except (OSError, EOFError, pickle.UnpicklingError):
            compiled = jit()
            return compiled(*arguments)

    return cast(Function, call)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call, to be inlined there."""
    return cast(Function, numba.njit(function, error_model="numpy", forceinline=True))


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
