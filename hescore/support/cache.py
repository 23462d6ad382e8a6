"""A bounded cache of results, in memory and on disk. Trouble with the disk costs only time."""

import io
import logging
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import diskcache
import xxhash
from cachetools import LRUCache
from diskcache.core import MODE_BINARY, MODE_RAW

from hescore.support.arrays import read_only
from hescore.support.paths import cache_folder
from hescore.support.records import arrays_in, from_bytes, to_bytes

_Result = TypeVar("_Result")

_DIGEST_BYTES = 16
_LARGE_BYTES = 2**15
_MOST_IN_MEMORY = 256  # small results are as quick to read from the disk
_log = logging.getLogger(__name__)


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """Refuses pickles, which diskcache would otherwise load from its database (CVE-2025-69872)."""

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("a pickled key in the cache")
        return super().get(key, raw)

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        if mode not in (MODE_RAW, MODE_BINARY):
            raise ValueError("a pickled value in the cache")
        return super().fetch(mode, filename, value, read)


class ResultCache:
    """Results by key: numbers, arrays, or records of those (see `records`).

    A key is made from the reprs of its parts. Each result on disk carries a checksum of its key and
    content. A result that `fetch` computes in under ``quick_s`` seconds is kept only in memory.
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
        self._memory: LRUCache[str, Any] = LRUCache(
            memory_bytes, lambda result: max(_size(result), memory_bytes // _MOST_IN_MEMORY)
        )
        self._lock = threading.Lock()
        self._disk: Any = None

    def fetch(
        self, parts: tuple[object, ...], kind: type[_Result], compute: Callable[[], _Result]
    ) -> _Result:
        """Return the result of the type ``kind`` for this key, and compute it if it is not kept."""
        if (result := self.get(parts, kind)) is not None:
            return result
        start = time.perf_counter()
        result = compute()
        if time.perf_counter() - start < self._quick_s:
            return self._remember(_key(parts), result)
        return self.put(parts, result)

    def get(self, parts: tuple[object, ...], kind: type[_Result]) -> _Result | None:
        """Return the result of the type ``kind`` for this key, or None if it is not kept."""
        key = _key(parts)
        with self._lock:
            result: _Result | None = self._memory.get(key)
        if result is None and (result := self._read(key, kind)) is not None:
            self._remember(key, result)
        return result

    def put(self, parts: tuple[object, ...], result: _Result) -> _Result:
        """Keep a result and return it. Its arrays become read-only."""
        key = _key(parts)
        self._write(key, result)
        return self._remember(key, result)

    def _remember(self, key: str, result: _Result) -> _Result:
        for array in arrays_in(result):
            read_only(array)
        with self._lock, suppress(ValueError):  # too large to keep
            self._memory[key] = result
        return result

    def _open(self) -> Any:
        with self._lock:
            if self._disk is None:
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._disk = diskcache.Cache(
                    self._folder, timeout=0.2, disk=_BytesOnly, size_limit=self._disk_bytes
                )
            return self._disk

    def _read(self, key: str, kind: type[_Result]) -> _Result | None:
        try:
            stored = self._open().get(key)
            if stored is None:
                return None
            payload = memoryview(stored)[:-_DIGEST_BYTES]
            if stored[-_DIGEST_BYTES:] != _digest(key, payload):
                return None
            return from_bytes(stored, kind)  # which ignores the digest at the end
        except Exception as error:  # whatever is wrong with the cache, the result is computed again
            self._recover(error)
            return None

    def _write(self, key: str, result: object) -> None:
        payload = to_bytes(result)
        stored = payload + _digest(key, payload)
        try:
            # Given plain bytes, diskcache would write a large result a "line" at a time.
            large = len(stored) > _LARGE_BYTES
            self._open().set(key, io.BytesIO(stored) if large else stored, read=large)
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


def _size(result: object) -> int:
    return sum(array.nbytes for array in arrays_in(result))


def _key(parts: tuple[object, ...]) -> str:
    return xxhash.xxh3_128_hexdigest(repr(parts).encode())


def _digest(key: str, payload: bytes | memoryview) -> bytes:
    digest = xxhash.xxh3_128(key.encode())
    digest.update(payload)
    return digest.digest()
