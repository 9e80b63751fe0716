"""A kernel's machine code on disk, under a key that covers all that went into it.

Numba's own cache notices a change only in a kernel's own file, and runs whatever bytes it finds. This one takes
its place. The key has two parts, and neither is a list kept by hand: the source of every module that the kernel's
module imports, and the code and constants that the kernel names, as this process holds them. The second is what
Numba freezes into machine code, so it also covers an import that the first cannot see, and a file that was edited
after it was imported.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.extending import is_jitted

from mse.core.caches import DiskCache

_IMPORT = re.compile(r"^(?:from|import) ([\w.]+)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "USING_SVML")
"""Those of Numba's environment variables that shape machine code."""


class KernelCache:
    """What a Numba dispatcher asks of its cache. If Numba's private parts fail it, the kernel is compiled."""

    def __init__(self, function: Callable[..., object], options: object) -> None:
        self._function = function
        self._disk = DiskCache.named("numba")
        self._fixed_key = (_VERSIONS, _source_digest(function.__module__), _plain(options))
        self.cache_path = str(self._disk.folder)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel for those types of argument, or None."""
        with suppress(Exception):
            context.refresh()
            if content := self._disk.get(self._key(signature, context.codegen())):
                return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep a compiled kernel, unless it holds addresses in this process."""
        with suppress(Exception):
            if not (compiled.lifted or compiled.library.has_dynamic_globals):
                content = numba.core.serialize.dumps(compiled._reduce())
                self._disk.put(self._key(signature, compiled.codegen), content)

    def flush(self) -> None:
        """Numba calls this to drop stale code, which the key already rules out."""

    def _key(self, signature: Any, codegen: Any) -> str:
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        arguments = [_layout_of(argument) for argument in signature]
        frozen = list(frozen_into(self._function))
        parts = (self._fixed_key, settings, codegen.magic_tuple(), arguments, frozen)
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def _layout_of(kind: Any) -> object:
    """A Numba type's name leaves out the order of a named tuple's fields, which the machine code relies on."""
    return str(kind), getattr(kind, "fields", None), [_layout_of(each) for each in getattr(kind, "types", ())]


def frozen_into(function: Callable[..., object]) -> Iterator[object]:
    """The code of a function and of all that it calls in its package, and the constants that any of them names."""
    package = function.__module__.partition(".")[0]
    seen: set[object] = set()

    def parts_of(value: Any, names: tuple[str, ...]) -> Iterator[object]:
        if is_jitted(value):
            yield _plain(value.targetoptions)
            yield from parts_of(value.py_func, ())
        elif isinstance(value, FunctionType) and value.__module__.partition(".")[0] == package:
            yield value.__module__, value.__qualname__
            if value not in seen:
                seen.add(value)
                yield _plain((value.__code__, value.__defaults__, value.__kwdefaults__))
                own_names = _names_in(value.__code__)
                yield from members_of(value.__globals__, own_names)
                for cell in value.__closure__ or ():
                    yield from parts_of(cell.cell_contents, own_names)
        elif isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package:
            if (value, names) not in seen:
                seen.add((value, names))
                yield from members_of(vars(value), names)
        else:
            yield _plain(value)

    def members_of(namespace: dict[str, Any], names: tuple[str, ...]) -> Iterator[object]:
        for name in names:
            if name in namespace:
                yield name
                yield from parts_of(namespace[name], names)

    return parts_of(function, ())


def _names_in(code: CodeType) -> tuple[str, ...]:
    nested = [name for each in code.co_consts if isinstance(each, CodeType) for name in _names_in(each)]
    return (*code.co_names, *nested)


def _plain(value: Any) -> object:
    """A value in a form whose ``repr`` is whole, and is the same in every process."""
    match value:
        case CodeType():
            return value.co_code, value.co_names, value.co_varnames, _plain(value.co_consts)
        case np.ndarray():
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        case tuple() | list():
            return getattr(value, "_fields", None), [_plain(each) for each in value]
        case set() | frozenset():
            return sorted(repr(_plain(each)) for each in value)
        case dict():
            return _plain(set(map(repr, map(_plain, value.items()))))
        case type():
            members = getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
            return (
                value.__module__,
                value.__qualname__,
                _plain((*members, *getattr(value, "__members__", {}).items())),
            )
        case _ if isinstance(value, ModuleType) or callable(value):
            return getattr(value, "__module__", None), getattr(value, "__name__", type(value).__name__)
    return repr(value)


def source_files(module_name: str) -> list[Path]:
    """A module's file, and those of all that it imports from its own package, directly or not."""
    package = module_name.partition(".")[0]
    own_file = Path(str(sys.modules[module_name].__file__))
    folders_up = module_name.count(".") + (own_file.stem == "__init__")
    found = {own_file}
    unread = [own_file]
    while unread:
        new = _imported_by(unread.pop(), package, own_file.parents[folders_up]) - found
        found |= new
        unread.extend(new)
    return sorted(found)


@cache
def _imported_by(file: Path, package: str, root: Path) -> frozenset[Path]:
    """Imports are read as ruff writes them: absolute, and at the start of a line. Parsing would slow each start."""
    names = []
    for module, members in _IMPORT.findall(file.read_text(encoding="utf-8")):
        if module.partition(".")[0] == package:
            names += [module, *(f"{module}.{member}" for member in re.findall(r"\w+", members))]
    stems = [root.joinpath(*name.split(".")) for name in names]
    candidates = [path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py")]
    return frozenset(path for path in candidates if path.is_file())


@cache
def _source_digest(module_name: str) -> str:
    source = b"".join(file.read_bytes() for file in source_files(module_name))
    return hashlib.sha256(source).hexdigest()[:16]
