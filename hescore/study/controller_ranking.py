"""Ranking every controller on one plant: by its best bid, and by what it does at one offer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hescore.bidding.bid import Bid
from hescore.control.catalogue import BUILT_IN, CHOICES
from hescore.dispatch.bound import bound_windows, has_optimum
from hescore.dispatch.controller_comparison import ControllerRun, shares_work
from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.model.offer import Offer
from hescore.simulation.replay import replay
from hescore.simulation.simulation import Simulation
from hescore.simulation.wear import life_used


@dataclass(frozen=True, eq=False)
class Contender:
    """One controller's own best bid, and its run at the offer that all controllers share."""

    best: Bid
    run: ControllerRun
    gap: float | None  # from the mean of the paper's score to its offline bound; None in FCR
    wear_a_year: float  # the share of the cells' cycle life

    @classmethod
    def of(
        cls, simulation: Simulation, best: Bid, offer: Offer, economics: Economics
    ) -> "Contender":
        """Replay the offer under the simulation's controller, whose best bid is ``best``."""
        (ledger,) = replay(simulation, [offer], economics.wear_exponent)
        gap = None
        if has_optimum(simulation.operation):
            bound = bound_windows(simulation, offer)
            gap = bound.offline_mean_score - bound.realtime_mean_score
        life = life_used(ledger.stress, economics.cycle_life, economics.wear_exponent).sum()
        run = ControllerRun(simulation, ledger, best.threshold)
        return cls(best, run, gap, float(life * HOURS_A_YEAR / simulation.windows.hours))

    @property
    def size_mw(self) -> float:
        """The mean of the best bid's MW up and down."""
        return (self.best.up_mw + self.best.down_mw) / 2

    @property
    def mean_score(self) -> float | None:
        """The mean score at the offer; None where periods only pass or fail, or none is scored."""
        means = self.run.ledger.scores.mean_score
        return None if means is None or np.isnan(means[0]) else float(means[0])

    @property
    def mileage_mw_per_h(self) -> float:
        """How far the generator moves in an hour, up and down together."""
        return float(self.run.ledger.gen_mileage_mw.sum() / self.run.simulation.windows.hours)

    @property
    def merit(self) -> tuple[float, ...]:
        """What ranks a controller: its best bid, and then its score and compliance at the offer."""
        return round(self.size_mw, 9), round(self.mean_score or 0.0, 4), self.run.compliance


def contests(simulation: Simulation) -> list[list[Simulation]]:
    """Return the simulation under each controller: as it is set, and then without any free resets.

    The built-in controllers differ only in how they share the work between the battery and the
    other assets. A plant that lacks either runs only its own controller and the user's rules.
    """
    own = simulation.operation.controller
    names = [n for n in CHOICES if n == own or n not in BUILT_IN or shares_work(simulation.plant)]
    settings = [simulation]
    if simulation.plant.usable_battery_mw and not simulation.operation.carry:
        settings.append(simulation.with_operation(soc="carry"))
    return [[each.with_operation(controller=name) for name in names] for each in settings]


def ranked(contenders: Sequence[Contender]) -> list[tuple[int, Contender]]:
    """Return the contenders from the best to the worst, with their ranks. Equals share a rank."""
    in_order = sorted(contenders, key=lambda each: each.merit, reverse=True)
    return [(1 + sum(other.merit > each.merit for other in in_order), each) for each in in_order]


def leaders(
    contenders: Sequence[Contender], cost: Callable[[Contender], float | None]
) -> list[Contender]:
    """Return the contenders with the least cost, or none if they all have the same cost."""
    costs = [cost(each) for each in contenders]
    known = [value for value in costs if value is not None]
    if len(set(known)) < 2:
        return []
    return [each for each, value in zip(contenders, costs, strict=True) if value == min(known)]
