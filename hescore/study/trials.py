"""A trial: a whole scenario with its data, run to its bid and to what the bid gains in a year."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from hescore.economics.rates import Quotes
from hescore.economics.settlement import settle
from hescore.economics.tariffs import Tariff, tariff
from hescore.markets.market import Market
from hescore.model.signal import Signal
from hescore.simulation.settings import Sources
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
)


@dataclass(frozen=True)
class Trial:
    """A scenario with its data. Running it adds the ``summary`` of its bid, then its gain."""

    scenario: Scenario
    quotes: Quotes
    _on_same_data: Simulation  # of any plant
    summary: BidSummary | None = None
    yearly_gain: float | None = None

    @property
    def signal(self) -> Signal:
        """The signal that the plant follows."""
        return self._on_same_data.signal

    @property
    def simulation(self) -> Simulation:
        """A new simulation each time, because a simulation holds arrays as long as its signal."""
        plant, operation = self.scenario.plant, self.scenario.operation
        lean = self.summary.lean if self.summary else Simulation.lean
        return replace(self._on_same_data, plant=plant, operation=operation, lean=lean)

    def tariff(self) -> Tariff:
        """Match the prices to the signal. Prices or profiles that do not fit raise `InputError`."""
        return tariff(self.simulation, *self.quotes)

    def figures(self) -> dict[str, Any]:
        """Return the results by name, with None for those that are not known."""
        found = {name: getattr(self.summary, name, None) for name in _BID_FIGURES}
        return found | {"yearly_gain": self.yearly_gain, "currency": self.scenario.market.currency}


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
        return Trial(scenario.with_prices(lambda name: quotes.prices), quotes, simulation)

    return make


def gain_task(trial: Trial, bid: BidSummary) -> Task[float]:
    """Return the task that finds what the trial's bid gains in a year over not regulating."""
    quotes, offer_mw = trial.quotes, (bid.up_mw, bid.down_mw)
    files = [file and file.fingerprint for file in (quotes.prices, quotes.energy_prices)]
    inputs = "gain", offer_mw, quotes.economics, files
    return Task(partial(_yearly_gain, offer_mw, quotes), float, inputs, trial.simulation)


def _yearly_gain(offer_mw: tuple[float, float], quotes: Quotes, simulation: Simulation) -> float:
    if not any(offer_mw):
        return 0.0
    offer, prices = simulation.offer(*offer_mw), tariff(simulation, *quotes)
    (statement,) = settle(simulation, [offer], quotes.economics, prices)
    return float(statement.yearly("gain"))
