"""Whole results kept in memory."""

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

from cachetools import LRUCache

_Value = TypeVar("_Value")


class Memo:
    """The latest values by key, up to a total size. Threads that want one share the work."""

    def __init__(self, limit: int, size: Callable[[Any], int] = lambda _: 1) -> None:
        # A value beyond the limit is still kept, alone.
        self._values: LRUCache[Hashable, Any] = LRUCache(limit, lambda v: min(size(v), limit))
        self._makers: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._values

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        """The value for ``key``, made if need be."""
        with self._lock:
            maker = self._makers.setdefault(key, threading.Lock())
        try:
            with maker:
                with self._lock, suppress(KeyError):
                    value: _Value = self._values[key]
                    return value
                value = make()
                with self._lock:
                    self._values[key] = value
                return value
        finally:
            with self._lock:
                self._makers.pop(key, None)
