"""The decorators that compile a function with Numba and keep the result on disk.

Two things here reach past Numba's public interface, and each has a fallback that is slower but gives the same
numbers: ``_no_reference_counting``, and the ``KernelCache`` that stands in for Numba's own.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted, register_jitable

from mse.core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_ARITHMETIC = {"fastmath": {"contract"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile ``function`` to run without the GIL, so that ``threads.in_parallel`` can spread it over cores.

    Multiply-adds may fuse, but sums keep their order: results do not depend on how work is split.
    """
    return _compile(function)


def inner(function: Function) -> Function:
    """A ``kernel`` for hot loops inside other kernels. It may not allocate or return an array.

    In exchange it skips the reference counting of its arguments, which would cost more than its work.
    """
    return _compile(function, forceinline=True, **_no_reference_counting())


def allow_in_kernels(*functions: Callable[..., object]) -> None:
    """Let kernels call these plain functions, which stay as they are for every other caller."""
    for function in functions:
        register_jitable(**_ARITHMETIC)(function)


def uncompiled(function: Function) -> Function:
    """The Python function behind a kernel. One written for numbers then takes NumPy arrays too."""
    return cast(Function, cast(Any, function).py_func) if is_jitted(function) else function


def _compile(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, **_ARITHMETIC, **options)(function)
    if is_jitted(compiled):
        # A function with no source file, as in a notebook, is not kept.
        with suppress(OSError, AttributeError):
            compiled._cache = KernelCache(function, _ARITHMETIC | options)
    return cast(Function, compiled)


def _no_reference_counting() -> dict[str, bool]:
    """Numba's private option for this, or no option if this version has none."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}
