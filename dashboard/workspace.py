"""What one server holds for all its tabs: signals, the cache and running jobs."""

import threading

from dashboard.jobs import Jobs
from hescore.cache import ArrayCache
from hescore.signal import Signal


class Workspace:
    """Shared, and never specific to a tab: each request brings its whole scenario."""

    def __init__(self, signal: Signal | None = None) -> None:
        self.cache = ArrayCache()
        self.jobs = Jobs()
        self._signal = signal
        self._lock = threading.Lock()

    def signal(self) -> Signal:
        """The signal that the server was started with, or else the synthetic year."""
        from hescore.synthetic import synthetic_signal

        with self._lock:
            if self._signal is None:
                self._signal = synthetic_signal()
            return self._signal
