"""A request: the settings that a question is asked with, and who hears of the progress."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Protocol, TypeVar

from hescore.bidding.basepoint import fitted
from hescore.bidding.bid import Bid
from hescore.economics.flat.bid import Kept
from hescore.economics.rates import Quotes
from hescore.errors import InputError, Problem
from hescore.figures.blocks import Content
from hescore.markets import market_for
from hescore.markets.market import Market
from hescore.model.forecast import default_quantile
from hescore.model.signal import Signal
from hescore.reports.report import Report
from hescore.simulation.settings import Sources, with_market_defaults
from hescore.simulation.simulation import Simulation
from hescore.study.resources import Resources
from hescore.study.runner import Runner
from hescore.study.scenario import Scenario
from hescore.study.set_aside import market_of
from hescore.support.parameters import Declared

PAUSE_S = 0.6  # between the quick part of a report and the slow part
_CHECKS_IN_A_PAUSE = 12
_INPUTS = {"regulation": "a regulation signal", "frequency": "grid frequency"}

_Options = TypeVar("_Options", bound=Declared)


class Listener(Protocol):
    """Whoever waits for a report. Either method may raise, which cancels the work."""

    def show(self, partial: Content) -> None:
        """Take the blocks of a report that is not finished yet."""

    def report(self, activity: str, fraction: float | None = None) -> None:
        """Hear what is being done, and what share of it is finished."""


@dataclass
class Request:
    """What a report is made from. Each input is checked or opened only when a report asks for it.

    Attributes
    ----------
    keys
        What the user set, by the words that URLs, options and study files share.
    interactive
        Someone is watching, so quick parts of the report are worth showing before the rest.
    strict
        Refuse a setting that cannot apply, as a command does. A page works around it and says so.
    draft
        A slider is being dragged, so a report may end with a quick approximation, marked as such.
    """

    resources: Resources
    keys: Mapping[str, str]
    listener: Listener
    interactive: bool = True
    strict: bool = False
    draft: bool = False
    _activity: tuple[str, float | None] = field(default=("Computing", None), init=False)

    @cached_property
    def scenario(self) -> Scenario:
        """The plant, the market and the costs."""
        # A page shows the basepoint in a control, so no other default may take its place.
        shown = {"basepoint": self.market.defaults.get("basepoint", 0)} if self.interactive else {}
        return self.resources.scenario({**shown, **self.keys})

    @cached_property
    def market(self) -> Market:
        """The market, which is known even while another setting is wrong."""
        return market_of(self.keys)

    @cached_property
    def signal(self) -> Signal:
        """The regulation signal or grid frequency, as it was read."""
        self.announce("Preparing the signal")
        name = self.options(Sources).dataset
        signal = self.resources.datasets.signal(name, self.market)
        if signal.quantity != self.market.quantity:
            words = (
                f"“{signal.name}” is {_INPUTS[signal.quantity]}, but “{self.market}” follows "
                f"{_INPUTS[self.market.quantity]}. Choose another signal, or another market."
            )
            fix = {"market": market_for(signal.quantity).name}
            raise InputError(Problem(words, "dataset", "market", fixes=[fix]))
        return signal

    @cached_property
    def unfitted_simulation(self) -> Simulation:
        """The plant on the signal, for a report that chooses the basepoint itself."""
        scenario = self.scenario
        self.signal  # noqa: B018 (a signal of the wrong kind is refused with its own fix)
        return self.resources.simulation(scenario, self.checkpoint)

    @cached_property
    def simulation(self) -> Simulation:
        """The plant on the signal, with a "best" basepoint and an open quantile fitted."""
        simulation, rule = self.unfitted_simulation, self.scenario.rule
        if self.draft and simulation.has_open_quantile and simulation.draft(dragged=True):
            # An approximation has no time to fit the quantile.
            simulation = simulation.with_operation(quantile=default_quantile(rule.gamma))
        return fitted(simulation, rule)

    @cached_property
    def kept(self) -> Kept:
        """Which of the best flat bid's settings the user has fixed."""
        return Kept.of(self.scenario.operation, self.keys)

    @cached_property
    def quotes(self) -> Quotes:
        """The typed prices and costs, and the price files."""
        return self.resources.quotes(self.scenario)

    @cached_property
    def bid(self) -> Bid:
        """The best compliant bid."""
        simulation = self.simulation
        self.announce("Scoring every period")
        return self.resources.bid(simulation, self.scenario.rule)

    def options(self, declared: type[_Options]) -> _Options:
        """Return the values of a question's own options."""
        return declared.from_keys(with_market_defaults(self.keys))

    def announce(self, activity: str, fraction: float | None = None) -> None:
        """Say what is being done. This raises if no one is waiting any more."""
        self._activity = activity, fraction
        self.listener.report(activity, fraction)

    def checkpoint(self, done: int = 0, total: int = 0) -> None:
        """Raise if no one is waiting any more. Long simulations call this."""
        self.listener.report(*self._activity)

    def progress(self, activity: str) -> Callable[[int, int], None]:
        """Start an activity, and return the callback that a long computation reports to."""
        self.announce(activity, 0.0)
        return lambda done, total: self.announce(activity, done / max(total, 1))

    def runner(
        self, activity: str, unfinished: Callable[[dict[Any, Any]], Report] | None = None
    ) -> Runner:
        """Start an activity, and return the runner for its many simulations.

        ``unfinished`` makes a report of the results so far, which is shown now and then.
        """

        def show(found: dict[Any, Any]) -> None:
            if unfinished:
                self.show(partial(unfinished, found))

        return Runner(self.resources.executor, self.progress(activity), show)

    def show(self, make: Callable[[], Report], *, pause: bool = False) -> None:
        """Show an unfinished report. It is only made if someone is watching.

        The ``pause`` gives a slider that is still moving the time to cancel the slow part.
        """
        if not self.interactive:
            return
        self.listener.show(make().content())
        for _ in range(_CHECKS_IN_A_PAUSE if pause else 0):
            time.sleep(PAUSE_S / _CHECKS_IN_A_PAUSE)
            self.checkpoint()
