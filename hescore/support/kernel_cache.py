"""A guard on Numba's cache of compiled kernels, so that damage or a full disk costs only time.

Numba trusts its cache files. A truncated file would raise an error on every run, and corrupted
machine code would be run as it is.
"""

import logging
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import xxhash
from numba.core.serialize import dumps

_log = logging.getLogger(__name__)


@cache
def _sources(folder: Path) -> list[bytes]:
    """Hash the files that a folder's kernels may be compiled from. Numba watches only their own."""
    shared = (Path(__file__).with_name(name) for name in ("compiled.py", "lanes.py"))
    files = [*sorted(folder.glob("*.py")), *shared]
    return [xxhash.xxh3_64_digest(file.read_bytes()) for file in files]


class _CheckedFiles:
    """Wraps a kernel's cache files. Each entry is stored with a checksum, its source and key."""

    def __init__(self, files: Any, source: object) -> None:
        self._files, self._source = files, source

    def load(self, key: Any) -> Any:
        key = _without_closure(key)
        try:
            if (entry := self._files.load(key)) is None:
                return None
            digest, payload = entry
            if digest == xxhash.xxh3_128_digest(payload):
                # An interrupted save leaves the index pointing at some other kernel's code.
                source, saved_key, code = pickle.loads(payload)
                return code if (source, saved_key) == (self._source, key) else None
        except Exception as error:  # damage can take any form
            _log.debug("A compiled kernel is damaged, and is compiled again: %r", error)
        return None

    def save(self, key: Any, code: object) -> None:
        key = _without_closure(key)
        payload = dumps((self._source, key, code))  # type: ignore[no-untyped-call]
        entry = xxhash.xxh3_128_digest(payload), payload
        try:
            self._files.save(key, entry)
        except Exception:  # replace a damaged index; if the disk is full, do not cache the kernel
            with suppress(Exception):
                self._files.flush()
                self._files.save(key, entry)

    def flush(self) -> None:
        self._files.flush()


def _without_closure(key: Any) -> object:
    """Drop the hash of a closure, which differs in every process. Its name identifies it."""
    return key[:2] if isinstance(key, tuple) else key


def guard_cache(kernel: Any) -> None:
    """Guard a kernel's cache. This uses Numba's internals, and does nothing if they change."""
    with suppress(AttributeError):
        kept, sources = kernel._cache, _sources(Path(kernel.py_func.__code__.co_filename).parent)
        kept._cache_file = _CheckedFiles(
            kept._cache_file, (kept._cache_file._source_stamp, sources)
        )
