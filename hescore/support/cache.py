"""A bounded cache of arrays, in memory and on disk. Trouble with the disk costs only time."""

import io
import logging
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import diskcache
import numpy as np
import xxhash
from cachetools import LRUCache
from diskcache.core import MODE_BINARY, MODE_RAW

from hescore.support.arrays import Floats, read_only
from hescore.support.paths import cache_folder

_DIGEST_BYTES = 16
_LARGE_BYTES = 2**15
_MOST_IN_MEMORY = 256  # small arrays are as quick to read from the disk
_log = logging.getLogger(__name__)


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """diskcache unpickles whatever its database marks as a pickle (CVE-2025-69872)."""

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("a pickled key in the cache")
        return super().get(key, raw)

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        if mode not in (MODE_RAW, MODE_BINARY):
            raise ValueError("a pickled value in the cache")
        return super().fetch(mode, filename, value, read)


class ArrayCache:
    """Arrays by key. Each stored array carries a checksum of its key and content.

    What `fetch` computes in under ``quick_s`` is kept only in memory.
    """

    def __init__(
        self,
        folder: Path | None = None,
        *,
        disk_bytes: int = 2**30,
        memory_bytes: int = 2**27,
        quick_s: float = 0.0,
    ) -> None:
        self._folder = folder or cache_folder() / "arrays-1"
        self._disk_bytes = disk_bytes
        self._quick_s = quick_s
        self._memory: LRUCache[str, Floats] = LRUCache(
            memory_bytes, lambda array: max(array.nbytes, memory_bytes // _MOST_IN_MEMORY)
        )
        self._lock = threading.Lock()
        self._disk: Any = None

    def fetch(self, parts: tuple[object, ...], compute: Callable[[], Floats]) -> Floats:
        """The array for these key parts, computed if need be."""
        if (array := self.get(parts)) is not None:
            return array
        start = time.perf_counter()
        array = compute()
        if time.perf_counter() - start < self._quick_s:
            return self._remember(_key(parts), array)
        return self.put(parts, array)

    def get(self, parts: tuple[object, ...]) -> Floats | None:
        """The array for these key parts, whose reprs make the key, if it is kept."""
        key = _key(parts)
        with self._lock:
            if key in self._memory:
                return self._memory[key]
        array = self._read(key)
        return None if array is None else self._remember(key, array)

    def put(self, parts: tuple[object, ...], array: Floats) -> Floats:
        """Keep an array, which becomes read-only."""
        key = _key(parts)
        self._write(key, array)
        return self._remember(key, array)

    def _remember(self, key: str, array: Floats) -> Floats:
        with self._lock, suppress(ValueError):  # too large to keep
            self._memory[key] = array
        return read_only(array)

    def _open(self) -> Any:
        with self._lock:
            if self._disk is None:
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._disk = diskcache.Cache(
                    self._folder, timeout=0.2, disk=_BytesOnly, size_limit=self._disk_bytes
                )
            return self._disk

    def _read(self, key: str) -> Floats | None:
        try:
            stored = self._open().get(key)
            if stored is None:
                return None
            payload = stored[:-_DIGEST_BYTES]
            if stored[-_DIGEST_BYTES:] != _digest(key, payload):
                return None
            array: Floats = np.load(io.BytesIO(payload), allow_pickle=False)
        except Exception as error:  # whatever is wrong with the cache, computing is the cure
            self._recover(error)
            return None
        return array

    def _write(self, key: str, array: Floats) -> None:
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        buffer.write(_digest(key, buffer.getbuffer()))
        try:
            # Given plain bytes, diskcache would write a large array a "line" at a time.
            large = array.nbytes > _LARGE_BYTES
            buffer.seek(0)
            self._open().set(key, buffer if large else buffer.getvalue(), read=large)
        except Exception as error:
            self._recover(error)

    def _recover(self, error: Exception) -> None:
        """Start afresh if the database is damaged, rather than merely busy, full or read-only."""
        _log.debug("The cache in %s is not usable: %s", self._folder, error)
        if type(error) is sqlite3.DatabaseError:
            with self._lock:
                self._disk = None
                for path in [*self._folder.glob("cache.db*"), *self._folder.glob("*/*/*.val")]:
                    with suppress(OSError):
                        path.unlink()


def _key(parts: tuple[object, ...]) -> str:
    return xxhash.xxh3_128_hexdigest(repr(parts).encode())


def _digest(key: str, payload: bytes | memoryview) -> bytes:
    digest = xxhash.xxh3_128(key.encode())
    digest.update(payload)
    return digest.digest()
