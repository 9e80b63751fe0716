"""The decorators that compile a function with Numba and keep the result on disk."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

from mse.core.paths import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile ``function`` to run without the GIL, so that ``threads.in_parallel`` can spread it over cores.

    Multiply-adds may fuse, but sums keep their order: results do not depend on how work is split.
    """
    return _compile(function)


def inner(function: Function) -> Function:
    """A ``kernel`` for hot loops inside other kernels. It may not allocate or return an array.

    In exchange it skips the reference counting of its arguments, which would cost more than its work.
    """
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    # Numba notices a change only in a kernel's own file. A folder named after the source of
    # everything that the kernel calls keeps stale machine code from outliving an edit or upgrade.
    digest = hashlib.sha256(_source_with_callees(function.__module__)).hexdigest()[:16]
    default, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder() / "numba" / digest)
    try:
        jit = numba.njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy", **options)
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = default


@cache
def _source_with_callees(module_name: str) -> bytes:
    module = sys.modules[module_name]
    callees = {item.py_func.__module__ for item in vars(module).values() if is_jitted(item)} - {module_name}
    own = Path(str(module.__file__)).read_bytes()
    return own + b"".join(_source_with_callees(name) for name in sorted(callees))
