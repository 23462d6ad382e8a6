"""What studies run on: datasets, the cache, solvers and perhaps a cluster."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import partial

from hescore.bidding.bid import Bid
from hescore.bidding.optimal import find_bid
from hescore.dispatch.solver_pool import SolverPool
from hescore.economics.rates import Quotes
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched
from hescore.study.datasets import DatasetStore
from hescore.study.scenario import Scenario
from hescore.support.cache import ResultCache
from hescore.support.memo import Memo

_BYTES_OF_BIDS = 2**27
_LEAST_BYTES_OF_A_BID = 2**20  # which keeps at most 128 bids of a short signal


class Resources:
    """All that a command or a server holds between questions. It belongs to no one scenario.

    Studies of many plants run on ``executor``, or on the local cores if that is None.
    """

    def __init__(
        self, datasets: DatasetStore, cache: ResultCache, executor: Executor | None = None
    ) -> None:
        self.datasets = datasets
        self.cache = cache
        self.executor = executor
        self.solvers = SolverPool(cache)
        self._bids = Memo(_BYTES_OF_BIDS, _size_in_bytes)

    def scenario(self, keys: Mapping[str, object]) -> Scenario:
        """Check some settings, and weigh the market's products by the prices that they name."""
        scenario = Scenario.from_keys(keys)
        return scenario.with_prices(partial(self.datasets.open_if_named, "prices", kind=Prices))

    def simulation(
        self,
        scenario: Scenario,
        checkpoint: Callable[[int, int], None] = unwatched,
        signal: Signal | None = None,
    ) -> Simulation:
        """Put the scenario's plant on its availability, and on its own signal or another."""
        sources, datasets = scenario.sources, self.datasets
        return Simulation(
            signal or datasets.signal(sources.dataset, scenario.market),
            scenario.plant,
            scenario.operation,
            datasets.open_if_named("gen-profile", sources.gen_profile, Profile),
            datasets.open_if_named("load-profile", sources.load_profile, Profile),
            gen_forecast=datasets.forecast(sources),
            cache=self.cache,
            checkpoint=checkpoint,
        )

    def quotes(self, scenario: Scenario) -> Quotes:
        """Return the scenario's typed prices and costs, with the price files that it names."""
        sources, datasets = scenario.sources, self.datasets
        return Quotes(
            scenario.economics,
            datasets.open_if_named("prices", sources.prices, Prices),
            datasets.open_if_named("energy-prices", sources.energy_prices, EnergyPrices),
        )

    def bid(self, simulation: Simulation, rule: BidRule) -> Bid:
        """Find the best bid. Recent ones are kept whole, because every page asks for them again."""
        return self._bids.get(_bid_key(simulation, rule), lambda: find_bid(simulation, rule))

    def knows_bid(self, simulation: Simulation, rule: BidRule) -> bool:
        """Say whether `bid` would answer at once."""
        return _bid_key(simulation, rule) in self._bids

    def close(self) -> None:
        """End the solvers' processes."""
        self.solvers.close()


def _bid_key(simulation: Simulation, rule: BidRule) -> tuple[object, ...]:
    """Identify a bid. It holds its datasets, so a dataset that was renamed makes another."""
    issued = simulation.gen_forecast.issued if simulation.gen_forecast else None
    datasets = simulation.signal, simulation.gen_profile, simulation.load_profile, issued
    return simulation.key, rule, *(dataset and dataset.name for dataset in datasets)


def _size_in_bytes(bid: Bid) -> int:
    return max(2 * bid.curve.scores.nbytes, _LEAST_BYTES_OF_A_BID)
