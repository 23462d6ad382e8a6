"""A section: a function from a scenario to blocks of content."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

from dashboard.figures.spec import Content
from dashboard.workspace import Workspace
from hescore.bidding.optimal import Bid
from hescore.model.availability import Profile
from hescore.model.signal import Signal
from hescore.scenarios.scenario import Scenario
from hescore.settings import Sources
from hescore.simulation.simulation import Simulation
from hescore.support.parameters import Declared

_REST_S = 0.6

_Options = TypeVar("_Options", bound=Declared)


class Listener(Protocol):
    """Who hears of a section's progress. Either call may raise, to cancel it."""

    def show(self, partial: Content) -> None: ...

    def report(self, activity: str, fraction: float | None = None) -> None: ...


@dataclass
class Context:
    """What a section is built from: the URL's keys, checked."""

    workspace: Workspace
    keys: Mapping[str, str]
    listener: Listener
    _activity: str = "Computing"
    _fraction: float | None = None

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario.from_keys(self.keys)

    @cached_property
    def signal(self) -> Signal:
        self.report("Preparing the signal")
        return self.workspace.signal(self.options(Sources).dataset)

    @cached_property
    def simulation(self) -> Simulation:
        scenario, workspace = self.scenario, self.workspace
        profiles = scenario.sources.gen_profile, scenario.sources.load_profile
        gen, load = (workspace.open(name, Profile) if name else None for name in profiles)
        return Simulation(
            self.signal, scenario.plant, scenario.operation, gen, load, cache=workspace.cache,
            checkpoint=lambda done, total: self.listener.report(self._activity, self._fraction),
        )  # fmt: skip

    @cached_property
    def bid(self) -> Bid:
        simulation = self.simulation
        self.report("Scoring every window")
        return self.workspace.bid(simulation, self.scenario.rule)

    def report(self, activity: str, fraction: float | None = None) -> None:
        """Say what is being done. Raises if no one is waiting any more."""
        self._activity, self._fraction = activity, fraction
        self.listener.report(activity, fraction)

    def show(self, partial: Content) -> None:
        """Show what there is, and give a moving slider the time to make the rest needless."""
        self.listener.show(dict(partial))
        for _ in range(12):
            time.sleep(_REST_S / 12)
            self.report(self._activity)

    def options(self, declared: type[_Options]) -> _Options:
        """A page's own settings."""
        return declared.from_keys(self.keys)

    def progress(self, activity: str) -> Callable[[int, int], None]:
        """A callback for the library's long computations."""
        self.report(activity, 0.0)
        return lambda done, total: self.report(activity, done / max(total, 1))


@dataclass(frozen=True)
class Section:
    """Blocks that are computed together. ``options`` declares the URL keys of its own."""

    name: str
    build: Callable[[Context], Content]
    options: tuple[type[Declared], ...] = ()
    uses_scenario: bool = True
    exported: bool = True

    @property
    def keys(self) -> frozenset[str]:
        """The URL keys that its content depends on."""
        shared = Scenario.parameters() if self.uses_scenario else Sources.parameters()
        return self.own_keys | {parameter.key for parameter in shared}

    @property
    def own_keys(self) -> frozenset[str]:
        """The URL keys of its options."""
        return frozenset(p.key for declared in self.options for p in declared.parameters())
