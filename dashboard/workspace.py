"""What one server holds for all its tabs: datasets, the cache, solvers and running jobs."""

from typing import TypeVar

import numpy as np

from dashboard.jobs import Jobs
from dashboard.memo import Memo
from dashboard.uploads import Uploads
from hescore.bidding import Bid, find_bid
from hescore.cache import ArrayCache
from hescore.dispatch.solving import SolverPool
from hescore.io.library import Library, reference, refers_to
from hescore.io.stored import Dataset
from hescore.settings import SYNTHETIC, BidRule
from hescore.signal import Signal
from hescore.sweeps import Simulation
from hescore.synthetic import synthetic_signal

_Dataset = TypeVar("_Dataset", bound=Dataset)

_MOST_SAMPLES_HELD = 70_000_000  # about four years


class Workspace:
    """Shared, and never specific to a tab: each request brings its whole scenario.

    ``given`` is the signal that the server was started with, if any.
    """

    def __init__(self, given: Signal | None = None) -> None:
        self.given = given
        self.cache = ArrayCache()
        self.jobs = Jobs()
        self.library = Library()
        self.uploads = Uploads()
        self.solvers = SolverPool(self.cache)
        self.readings = Memo(1)
        self._datasets = Memo(
            _MOST_SAMPLES_HELD, lambda d: np.size(getattr(d, "values", 0)) + 10**6
        )
        self._bids = Memo(2**27, lambda bid: 2 * bid.curve.scores.nbytes + 2**16)

    @property
    def default_dataset(self) -> str:
        """The reference of the signal that is shown when a link names none."""
        return (
            SYNTHETIC if self.given is None else reference(self.given.name, self.given.fingerprint)
        )

    def signal(self, wanted: str = "") -> Signal:
        """The signal that a link names. One that is missing raises, rather than fall back."""
        wanted = wanted or self.default_dataset
        if self.given is not None and refers_to(wanted, self.given.fingerprint):
            return self.given
        if wanted == SYNTHETIC:
            return self._datasets.get(SYNTHETIC, synthetic_signal)
        return self.open(wanted, Signal)

    def open(self, wanted: str, expected: type[_Dataset]) -> _Dataset:
        """A dataset of the library."""
        entry = self.library.find(wanted)
        return self._datasets.get(
            (entry, expected.__name__), lambda: self.library.open(entry.id, expected)
        )

    def bid(self, simulation: Simulation, rule: BidRule) -> Bid:
        """The best bid. The latest are kept whole, since every page and pin asks for them again."""
        return self._bids.get((simulation.key, rule), lambda: find_bid(simulation, rule))

    def knows_bid(self, simulation: Simulation, rule: BidRule) -> bool:
        """Whether `bid` would answer at once."""
        return (simulation.key, rule) in self._bids
