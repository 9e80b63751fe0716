"""What is slow to make, kept on disk. A cache that is damaged, full or read-only costs only time.

An entry is one file, which appears whole and starts with a checksum of its key and content. So processes need no
lock: one that loses an entry to another's tidying makes it again.
"""

import hashlib
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mse.core.durable import write_whole
from mse.core.paths import cache_folder

MOST_BYTES = {"numba": 200_000_000, "jax": 300_000_000, "charts": 10_000_000}
"""The size of each cache. Past it, the entries that were used longest ago are removed."""

_CHECKSUM_BYTES = 32
_ENTRY_OR_ITS_DRAFT = re.compile(r"\.?[0-9a-f]{40}\.entry(\.\w+\.draft)?")


@dataclass(frozen=True)
class DiskCache:
    """Bytes by key. Neither method raises an ``OSError``."""

    folder: Path
    most_bytes: int

    @classmethod
    def named(cls, name: str) -> "DiskCache":
        """One of ``MOST_BYTES``, in the user's cache folder."""
        return cls(cache_folder() / name, MOST_BYTES[name])

    def get(self, key: str) -> bytes | None:
        """Exactly what was put under that key, or None."""
        path = self._path_of(key)
        try:
            if path.stat().st_size > self.most_bytes:
                return None
            stored = path.read_bytes()
        except OSError:
            return None
        content = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] != _checksum(key, content):
            return None
        with suppress(OSError):
            os.utime(path)
        return content

    def put(self, key: str, content: bytes) -> None:
        """Keep ``content`` in place of any earlier entry, if there is room."""
        room = self.most_bytes - _CHECKSUM_BYTES - len(content)
        if room >= 0:
            with suppress(OSError):
                self._shrink_to(room)
                write_whole(self._path_of(key), _checksum(key, content) + content)

    def _path_of(self, key: str) -> Path:
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()[:40]}.entry"

    def _shrink_to(self, most_bytes: int) -> None:
        """The user may have named a folder that holds other files. Those are neither counted nor removed."""
        entries = []
        for path in self.folder.glob("*"):
            if _ENTRY_OR_ITS_DRAFT.fullmatch(path.name):
                with suppress(OSError):
                    status = path.stat()
                    entries.append((status.st_mtime_ns, status.st_size, path))
        total = 0
        for _, size, path in sorted(entries, reverse=True):
            total += size
            if total > most_bytes:
                with suppress(OSError):
                    path.unlink()


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + b"\0" + content).digest()
