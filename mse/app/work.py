"""Bounded work and bounded caches. What comes from a visitor's own files is cached for that visitor alone."""

import json
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st

Output = TypeVar("Output")

_AT_ONCE = threading.BoundedSemaphore(2)
_HOLDING = threading.local()
_SHARED_ENTRIES, _PRIVATE_ENTRIES = 96, 12
_SHARED_BYTES, _PRIVATE_BYTES = 300_000_000, 40_000_000


@contextmanager
def turn() -> Iterator[None]:
    """Wait until fewer than two heavy jobs are running, so that a crowd queues instead of filling the memory."""
    if getattr(_HOLDING, "turn", False):
        yield
        return
    with _AT_ONCE:
        _HOLDING.turn = True
        try:
            yield
        finally:
            _HOLDING.turn = False


class Cache:
    """Forgets what was used longest ago."""

    def __init__(self, most_entries: int, most_bytes: int) -> None:
        self._most_entries, self._most_bytes = most_entries, most_bytes
        self._entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def _found(self, key: str) -> tuple[Any, int] | None:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def get(self, key: str, make: Callable[[], Output]) -> Output:
        if found := self._found(key):
            return found[0]
        with turn():
            # Another visitor may have asked for the same while this one waited.
            if found := self._found(key):
                return found[0]
            value = make()
        with self._lock:
            self._entries[key] = value, _size(value)
            while len(self._entries) > self._most_entries or (
                len(self._entries) > 1 and sum(size for _, size in self._entries.values()) > self._most_bytes
            ):
                self._entries.popitem(last=False)
        return value


def _size(value: Any) -> int:
    """The bytes of a result's tables. Other things are small, and bounded by their number."""
    result = getattr(value, "result", value)
    tables = [result, *getattr(result, "tables", {}).values()] if hasattr(result, "memory_usage") else []
    return int(sum(table.memory_usage().sum() for table in tables))


SHARED = Cache(_SHARED_ENTRIES, _SHARED_BYTES)


def visitors_cache() -> Cache:
    return st.session_state.setdefault("cache", Cache(_PRIVATE_ENTRIES, _PRIVATE_BYTES))


def key_of(function: Callable[..., Any], *parts: Any) -> str:
    return json.dumps([function.__module__, function.__qualname__, *parts])


def shared(function: Callable[..., Output], *args: Any, **kwargs: Any) -> Output:
    """For work on shipped inputs. The arguments are JSON data, and the result must not be changed."""
    return SHARED.get(key_of(function, args, kwargs), lambda: function(*args, **kwargs))


def private(function: Callable[..., Output], *args: Any, **kwargs: Any) -> Output:
    """The same, for this visitor alone."""
    return visitors_cache().get(key_of(function, args, kwargs), lambda: function(*args, **kwargs))
