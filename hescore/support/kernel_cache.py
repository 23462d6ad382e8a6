"""A guard on Numba's cache of compiled kernels, so that damage or a full disk costs only time.

Numba trusts its cache files. A truncated file would raise an error on every run, and corrupted
machine code would be run as it is.
"""

import logging
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

import xxhash
from numba.core.serialize import dumps

_log = logging.getLogger(__name__)
# Numba notices edits only to a kernel's own file. These two files are compiled into the kernels of
# other files, so their hashes are part of every cache entry.
_SHARED_HASHES = [
    xxhash.xxh3_64_digest(Path(__file__).with_name(name).read_bytes())
    for name in ("compiled.py", "lanes.py")
]


class _CheckedFiles:
    """Wraps a kernel's cache files. Each entry is stored with a checksum, its source and key."""

    def __init__(self, files: Any, source: object) -> None:
        self._files, self._source = files, source

    def load(self, key: object) -> Any:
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

    def save(self, key: object, code: object) -> None:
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


def guard_cache(kernel: Any) -> None:
    """Guard a kernel's cache. This uses Numba's internals, and does nothing if they change."""
    with suppress(AttributeError):
        cache = kernel._cache
        cache._cache_file = _CheckedFiles(
            cache._cache_file, (cache._cache_file._source_stamp, _SHARED_HASHES)
        )
