"""A cache in memory that several threads can share."""

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

from cachetools import LRUCache

_Value = TypeVar("_Value")


class Memo:
    """The most recently used values, by key, up to a total size.

    If several threads ask for the same missing value, one computes it and the others wait.
    """

    def __init__(self, limit: int, size: Callable[[Any], int] = lambda _: 1) -> None:
        # A value that is larger than the limit is still kept, and pushes out all the others.
        self._values: LRUCache[Hashable, Any] = LRUCache(limit, lambda v: min(size(v), limit))
        self._key_locks: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._values

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        """Return the value for ``key``, and call ``make`` to compute it if it is missing."""
        with self._lock:
            key_lock = self._key_locks.setdefault(key, threading.Lock())
        try:
            with key_lock:
                with self._lock, suppress(KeyError):
                    value: _Value = self._values[key]
                    return value
                value = make()
                with self._lock:
                    self._values[key] = value
                return value
        finally:
            with self._lock:
                self._key_locks.pop(key, None)
