"""A trial: a whole scenario with its data, run to its bid and to its best flat bid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from hescore.economics.flat.bid import NO_BID, FlatBid, Kept
from hescore.economics.flat.search import FlatSearch
from hescore.economics.rates import Quotes
from hescore.economics.tariffs import Tariff, tariff
from hescore.economics.year import build_year
from hescore.markets.market import Market
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule, Sources
from hescore.simulation.simulation import Simulation
from hescore.study.bid_summary import BidSummary
from hescore.study.executors import Progress
from hescore.study.resources import Resources
from hescore.study.runner import Task
from hescore.study.scenario import Scenario

_BID_FIGURES = (
    "bid_mw",
    "up_mw",
    "down_mw",
    "basepoint_mw",
    "paid_mw",
    "mean_score",
    "compliance",
    "compliance_without_resets",
    "unserved_mwh",
)
_FLAT_FIGURES = "bid_mw", "up_mw", "down_mw", "regulate", "basepoint", "depth", "quantile"


@dataclass(frozen=True)
class Trial:
    """A scenario with its data. Running it adds the ``summary`` of C*, and the ``flat`` bid."""

    scenario: Scenario
    quotes: Quotes
    _on_same_data: Simulation  # of any plant
    kept: Kept
    summary: BidSummary | None = None
    flat: FlatBid | None = None

    @property
    def signal(self) -> Signal:
        """The signal that the plant follows."""
        return self._on_same_data.signal

    @property
    def simulation(self) -> Simulation:
        """A new simulation each time, because a simulation holds arrays as long as its signal."""
        plant, operation = self.scenario.plant, self.scenario.operation
        simulation = replace(self._on_same_data, site=plant, operation=operation)
        return self.summary.applied_to(simulation) if self.summary else simulation

    def tariff(self) -> Tariff:
        """Match the prices to the signal. Prices or profiles that do not fit raise `InputError`."""
        return tariff(self.simulation, *self.quotes, builds_year=False)

    def figures(self) -> dict[str, Any]:
        """Return the results by name, with None for those that are not known."""
        found = {name: getattr(self.summary, name, None) for name in _BID_FIGURES}
        found["yearly_gain"] = self.flat and self.flat.gain
        found |= {f"flat_{name}": getattr(self.flat, name, None) for name in _FLAT_FIGURES}
        return found | {"currency": self.scenario.market.currency}


TrialMaker = Callable[[Mapping[str, object]], Trial]


def trial_maker(resources: Resources, checkpoint: Progress) -> TrialMaker:
    """Return a function that checks a scenario's keys and makes its trial.

    The function looks up each combination of datasets only once, since a sweep has hundreds of
    points. It raises `InputError` if the market cannot follow the signal.
    """
    opened: dict[tuple[Sources, Market], tuple[Simulation, Quotes]] = {}

    def make(keys: Mapping[str, object]) -> Trial:
        scenario = Scenario.from_keys(keys)
        data = scenario.sources, scenario.market
        if data not in opened:
            opened[data] = resources.simulation(scenario, checkpoint), resources.quotes(scenario)
        simulation, quotes = opened[data]
        scenario.market.signal(simulation.signal).windows(scenario.operation.window_s)
        quotes = quotes._replace(economics=scenario.economics)
        kept = Kept.of(scenario.operation, keys)
        return Trial(scenario.with_prices(lambda name: quotes.prices), quotes, simulation, kept)

    return make


def flat_task(trial: Trial) -> Task[FlatBid]:
    """Return the task that finds the trial's best flat bid, which is `NO_BID` if none gains."""
    rule, quotes, kept = trial.scenario.rule, trial.quotes, trial.kept
    inputs = "best flat bid", rule, quotes.key, kept
    return Task(partial(_best_flat, rule, quotes, kept), FlatBid, inputs, trial.simulation)


def _best_flat(rule: BidRule, quotes: Quotes, kept: Kept, simulation: Simulation) -> FlatBid:
    year = build_year(simulation, quotes)
    search = FlatSearch.of(simulation.windows, rule, quotes.economics, kept, year)
    return search.best(simulation) or NO_BID
