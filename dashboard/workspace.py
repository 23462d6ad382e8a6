"""What one server holds for all its tabs: signals, the cache and running jobs."""

import threading
from contextlib import suppress

from cachetools import LRUCache

from dashboard.jobs import Jobs
from hescore.bidding import Bid, find_bid
from hescore.cache import ArrayCache
from hescore.dispatch.solving import SolverPool
from hescore.settings import BidRule
from hescore.signal import Signal
from hescore.sweeps import Simulation
from hescore.synthetic import synthetic_signal


class Workspace:
    """Shared, and never specific to a tab: each request brings its whole scenario."""

    def __init__(self, signal: Signal | None = None) -> None:
        self.cache = ArrayCache()
        self.jobs = Jobs()
        self._signal = signal
        self._lock = threading.Lock()
        self.solvers = SolverPool(self.cache)
        self._bids: LRUCache[object, Bid] = LRUCache(2**27, lambda bid: 2 * bid.curve.scores.nbytes)

    def bid(self, simulation: Simulation, rule: BidRule) -> Bid:
        """The best bid. The latest are kept whole, since every page and pin asks for them again."""
        key = simulation.key, rule
        with self._lock:
            bid = self._bids.get(key)
        if bid is None:
            bid = find_bid(simulation, rule)
            with self._lock, suppress(ValueError):  # too large to keep
                self._bids[key] = bid
        return bid

    def signal(self) -> Signal:
        """The signal that the server was started with, or else the synthetic year."""
        with self._lock:
            if self._signal is None:
                self._signal = synthetic_signal()
            return self._signal
