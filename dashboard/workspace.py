"""What one server holds for all its tabs: datasets, the cache, solvers and running jobs."""

from typing import TypeVar

import numpy as np

from dashboard.jobs import Jobs
from dashboard.uploads import Uploads
from hescore.bidding.optimal import Bid, find_bid
from hescore.control.runs import prepare
from hescore.dispatch.solver_pool import SolverPool
from hescore.io.library import Library, reference, refers_to
from hescore.io.library.stored import Dataset
from hescore.markets import market_for
from hescore.markets.market import Market
from hescore.markets.paper import PAPER
from hescore.model.signal import Signal
from hescore.simulation.settings import SYNTHETIC, BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.scenario import Scenario
from hescore.support.cache import ArrayCache
from hescore.support.memo import Memo
from hescore.synthetic.inputs import synthetic_input

_Dataset = TypeVar("_Dataset", bound=Dataset)

_MOST_SAMPLES_HELD = 70_000_000  # about four years


class Workspace:
    """Shared, and never specific to a tab: each request brings its whole scenario.

    ``given`` is the signal that the server was started with, if any.
    """

    def __init__(self, given: Signal | None = None) -> None:
        self.given = given
        self._lent: dict[str, Dataset] = {}
        self.cache = ArrayCache(quick_s=0.05)  # writing those would slow a slider
        self.jobs = Jobs()
        self.library = Library()
        self.uploads = Uploads()
        self.solvers = SolverPool(self.cache)
        self.readings = Memo(1)
        self._datasets = Memo(
            _MOST_SAMPLES_HELD, lambda d: np.size(getattr(d, "values", 0)) + 10**6
        )
        # At most 128 MB, and at most 128 bids of a short signal, which are quick to find again.
        self._bids = Memo(2**27, lambda bid: max(2 * bid.curve.scores.nbytes, 2**20))
        self.default_dataset = SYNTHETIC if given is None else self.lend(given)

    @property
    def first_market(self) -> Market:
        """The market to open on: the paper's, unless it cannot follow the given signal."""
        return market_for(self.given.quantity) if self.given else PAPER

    def lend(self, dataset: Dataset) -> str:
        """Offer a dataset that is not in the library, and return its reference."""
        self._lent[dataset.fingerprint] = dataset
        return reference(dataset.name, dataset.fingerprint)

    def dataset_for(self, market: Market) -> str:
        """The signal that is shown when a link names none: the given one, if it can be."""
        fits = self.given is not None and self.given.quantity == market.quantity
        return self.default_dataset if fits else SYNTHETIC

    def signal(self, wanted: str = "", market: Market = PAPER) -> Signal:
        """The signal that a link names. One that is missing raises, rather than fall back."""
        wanted = wanted or self.dataset_for(market)
        if wanted == SYNTHETIC:
            return self._datasets.get(market.quantity, lambda: synthetic_input(market))
        return self.open(wanted, Signal)

    def open(self, wanted: str, expected: type[_Dataset]) -> _Dataset:
        """A dataset that is lent or in the library."""
        for fingerprint, dataset in self._lent.items():
            if refers_to(wanted, fingerprint) and isinstance(dataset, expected):
                return dataset
        entry = self.library.find(wanted)
        key = entry, expected.__name__
        return self._datasets.get(key, lambda: self.library.open(entry.id, expected))

    def bid(self, simulation: Simulation, rule: BidRule) -> Bid:
        """The best bid. The latest are kept whole, since every page and pin asks for them again."""
        return self._bids.get((simulation.key, rule), lambda: find_bid(simulation, rule))

    def knows_bid(self, simulation: Simulation, rule: BidRule) -> bool:
        """Whether `bid` would answer at once."""
        return (simulation.key, rule) in self._bids

    def warm_up(self) -> None:
        """Prepare the signal and the first page's bid while the browser starts."""
        market = self.first_market
        scenario = Scenario.from_keys({"market": market.name})
        signal = self.signal("", market)
        simulation = Simulation(signal, scenario.plant, scenario.operation, cache=self.cache)
        prepare(simulation.windows)
        self.bid(simulation, scenario.rule)

    def close(self) -> None:
        """Stop all work, end the solvers and delete unfinished uploads."""
        self.jobs.cancel_all()
        self.solvers.close()
        self.uploads.discard_own()
