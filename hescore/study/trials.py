"""Whole scenarios, each run to its bid and to what that gains over not regulating."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hescore.economics.rates import Quotes
from hescore.economics.settlement import settle
from hescore.economics.tariffs import Tariff, tariff
from hescore.markets.market import Market
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import Sources
from hescore.simulation.simulation import Simulation, unwatched
from hescore.study.bid_summary import BidSummary, find_outcomes, outcome_task
from hescore.study.executors import Progress, Task, run_tasks
from hescore.study.scenario import Scenario
from hescore.support.arrays import Floats
from hescore.support.cache import ResultCache

_FIGURES = (
    *("bid_mw", "up_mw", "down_mw", "basepoint_mw", "paid_mw"),
    *("mean_score", "compliance", "compliance_without_resets"),
)


class Datasets(NamedTuple):
    """What a scenario's sources name."""

    signal: Signal
    gen_profile: Profile | None = None
    load_profile: Profile | None = None
    prices: Prices | None = None
    energy_prices: EnergyPrices | None = None


@dataclass(frozen=True)
class Trial:
    """A scenario with its data. Once it is run, it has an ``outcome``, and perhaps a gain."""

    scenario: Scenario
    data: Datasets
    bench: "Bench"
    outcome: BidSummary | None = None
    yearly_gain: float | None = None

    @property
    def simulation(self) -> Simulation:
        """A new one each time, since a simulation holds on to arrays as long as its signal."""
        return Simulation(
            self.data.signal,
            self.scenario.plant,
            self.scenario.operation,
            self.data.gen_profile,
            self.data.load_profile,
            lean=self.outcome.lean if self.outcome else 0.5,
            cache=self.bench.cache,
            checkpoint=self.bench.checkpoint,
        )

    @property
    def quotes(self) -> Quotes:
        """Where its prices come from."""
        return Quotes(self.scenario.economics, self.data.prices, self.data.energy_prices)

    def tariff(self) -> Tariff:
        """Its prices, or an `InputError` if they or its availability do not fit the signal."""
        return tariff(self.simulation, *self.quotes)

    def figures(self) -> dict[str, Any]:
        """Its results by name; None for what is not known."""
        market = self.scenario.market
        found = {name: getattr(self.outcome, name, None) for name in _FIGURES}
        return found | {"yearly_gain": self.yearly_gain, "currency": market.currency}


@dataclass(frozen=True, eq=False)
class Bench:
    """Where trials find their data, keep their results and are run."""

    open: Callable[[Sources, Market], Datasets]
    cache: ResultCache | None = None
    checkpoint: Progress = unwatched
    executor: Executor | None = None

    def trial(self, scenario: Scenario) -> Trial:
        """The scenario with its data, or an `InputError` if the market cannot follow that."""
        data = self.open(scenario.sources, scenario.market)
        scenario.market.signal(data.signal).windows(scenario.operation.window_s)
        return Trial(scenario.with_prices(data.prices), data, self)

    def with_bids(
        self, trials: Sequence[Trial], progress: Progress | None = None, *, explained: bool = False
    ) -> list[Trial]:
        """The trials with their outcomes. Those that differ only in money share the search."""
        wanted = [(trial.simulation, trial.scenario.rule) for trial in trials]
        found = dict(find_outcomes(wanted, self.executor, progress, explained=explained))
        return [replace(trial, outcome=found[index]) for index, trial in enumerate(trials)]

    def with_gains(self, trials: Sequence[Trial], progress: Progress | None = None) -> list[Trial]:
        """Trials that have their outcomes, with what those gain in a year."""
        found = dict(run_tasks(list(map(_gain_task, trials)), self.executor, progress))
        return [replace(trial, yearly_gain=found[n].item()) for n, trial in enumerate(trials)]


def as_far_as_known(trials: Sequence[Trial]) -> list[Trial]:
    """The trials with those of their explained outcomes and their gains that are in the cache."""

    def filled(trial: Trial) -> Trial:
        packed = outcome_task(trial.simulation, trial.scenario.rule, explained=True).known()
        if packed is None:
            return trial
        trial = replace(trial, outcome=BidSummary.unpacked(packed))
        gain = _gain_task(trial).known()
        return trial if gain is None else replace(trial, yearly_gain=gain.item())

    return list(map(filled, trials))


def _gain_task(trial: Trial) -> Task:
    quotes, outcome = trial.quotes, trial.outcome
    offer_mw = (outcome.up_mw, outcome.down_mw) if outcome else (0.0, 0.0)
    files = [file and file.fingerprint for file in (quotes.prices, quotes.energy_prices)]
    what = "gain", offer_mw, quotes.economics, *files
    return Task(partial(_gain, offer_mw, quotes), what, trial.simulation)


def _gain(offer_mw: tuple[float, float], quotes: Quotes, simulation: Simulation) -> Floats:
    if not any(offer_mw):
        return np.zeros(1)
    offer, prices = simulation.offer(*offer_mw), tariff(simulation, *quotes)
    (statement,) = settle(simulation, [offer], quotes.economics, prices)
    return np.array([statement.yearly("gain")])
