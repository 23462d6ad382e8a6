"""A section: a function from a scenario to blocks of content."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

from dashboard.jobs import Curable
from dashboard.workspace import Workspace
from hescore.bidding.basepoint import fitted
from hescore.bidding.optimal import Bid
from hescore.figures.blocks import Answer, Content, Note
from hescore.figures.charts import Changes
from hescore.markets import market_for
from hescore.markets.market import Market
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import Operation, Sources, with_market_defaults
from hescore.simulation.simulation import Simulation
from hescore.study.scenario import Scenario
from hescore.support.parameters import Declared

_REST_S = 0.6
_WINDOW_KEYS = {"market", "score"}  # they decide what the signal is cut into
_INPUTS = {"regulation": "a regulation signal", "frequency": "grid frequency"}

_Options = TypeVar("_Options", bound=Declared)


class NotApplicable(Exception):
    """Raised by a section that has only one sentence to say, and perhaps a button to a cure."""

    def __init__(self, sentence: str, action: str = "", changes: Changes | None = None) -> None:
        super().__init__(sentence)
        self.note = Note(sentence, "info", action, changes or {})


class Listener(Protocol):
    """Who hears of a section's progress. Either call may raise, to cancel it."""

    def show(self, partial: Content) -> None: ...

    def report(self, activity: str, fraction: float | None = None) -> None: ...


@dataclass
class Context:
    """What a section is built from: the URL's keys, checked.

    An export is not ``watched``, so nothing need be shown before it is complete.
    """

    workspace: Workspace
    keys: Mapping[str, str]
    listener: Listener
    watched: bool = True
    _activity: str = "Computing"
    _fraction: float | None = None

    @cached_property
    def scenario(self) -> Scenario:
        scenario = Scenario.from_keys(self.keys)
        return scenario.with_prices(self.prices) if scenario.market.split else scenario

    @cached_property
    def prices(self) -> Prices | None:
        wanted = self.options(Sources).prices
        return self.workspace.open(wanted, Prices) if wanted else None

    @cached_property
    def energy_prices(self) -> EnergyPrices | None:
        wanted = self.options(Sources).energy_prices
        return self.workspace.open(wanted, EnergyPrices) if wanted else None

    @cached_property
    def market(self) -> Market:
        """Known even while another of the scenario's values is wrong."""
        return Operation(market=self.keys.get("market", Operation.market)).venue

    @cached_property
    def signal(self) -> Signal:
        """The input as it was read, from which the market makes r."""
        self.report("Preparing the signal")
        wanted, market = self.options(Sources).dataset, self.market
        signal = self.workspace.signal(wanted, market)
        if signal.quantity != market.quantity:
            fitting = market_for(signal.quantity)
            raise Curable(
                f"“{signal.name}” is {_INPUTS[signal.quantity]}, but “{market.label}” follows "
                f"{_INPUTS[market.quantity]}. Choose another signal, or another market "
                f"(--market {fitting.name}).",
                f"Switch to “{fitting.label}”",
                {"market": fitting.name, "dataset": wanted},
            )
        return signal

    @cached_property
    def simulation(self) -> Simulation:
        scenario, workspace = self.scenario, self.workspace
        profiles = scenario.sources.gen_profile, scenario.sources.load_profile
        gen, load = (workspace.open(name, Profile) if name else None for name in profiles)
        simulation = Simulation(
            self.signal,
            scenario.plant,
            scenario.operation,
            gen,
            load,
            cache=workspace.cache,
            checkpoint=self.checkpoint,
        )
        return fitted(simulation, scenario.rule)

    @cached_property
    def bid(self) -> Bid:
        simulation = self.simulation
        self.report("Scoring every window")
        return self.workspace.bid(simulation, self.scenario.rule)

    def report(self, activity: str, fraction: float | None = None) -> None:
        """Say what is being done. Raises if no one is waiting any more."""
        self._activity, self._fraction = activity, fraction
        self.listener.report(activity, fraction)

    def checkpoint(self, done: int, total: int) -> None:
        """For a simulation to call. Raises if no one is waiting any more."""
        self.listener.report(self._activity, self._fraction)

    def show(self, partial: Content) -> None:
        """Show what there is, and give a moving slider the time to make the rest needless."""
        self.listener.show(dict(partial))
        for _ in range(12 * self.watched):
            time.sleep(_REST_S / 12)
            self.report(self._activity)

    def options(self, declared: type[_Options]) -> _Options:
        """A page's own settings."""
        return declared.from_keys(with_market_defaults(self.keys))

    def progress(self, activity: str) -> Callable[[int, int], None]:
        """A callback for the library's long computations."""
        self.report(activity, 0.0)
        return lambda done, total: self.report(activity, done / max(total, 1))


@dataclass(frozen=True)
class Section:
    """Blocks that are computed together.

    ``options`` declares the URL keys of its own. With ``on_request``, a page computes it only when
    the button of that name is pressed.
    """

    name: str
    compute: Callable[[Context], Content]
    options: tuple[type[Declared], ...] = ()
    uses_scenario: bool = True
    exported: bool = True
    on_request: str = ""

    def build(self, context: Context) -> Content:
        """Its blocks, or else the sentence that says why it does not apply."""
        try:
            return self.compute(context)
        except NotApplicable as reason:
            return {self.notice: Answer("", notes=[reason.note])}

    @property
    def notice(self) -> str:
        """The name of the block that says so."""
        return f"{self.name}-notice"

    @property
    def keys(self) -> frozenset[str]:
        """The URL keys that its content depends on."""
        shared = Scenario.parameters() if self.uses_scenario else Sources.parameters()
        return self.own_keys | {parameter.key for parameter in shared} | _WINDOW_KEYS

    @property
    def own_keys(self) -> frozenset[str]:
        """The URL keys of its options."""
        return frozenset(p.key for declared in self.options for p in declared.parameters())
