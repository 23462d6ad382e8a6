"""Running one offer without a break, under each controller."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hescore.control.controllers import CONTROLLERS
from hescore.dispatch.realtime import Bids, checked_offer
from hescore.model.bounds import Bounds
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.simulation.replay import Ledger, ledger
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints


class OperatingMode(NamedTuple):
    """A controller, whether the state of charge is reset or carried, and whether it is traded."""

    controller: str
    soc: str
    recharge: bool


@dataclass(frozen=True, eq=False)
class ControllerRun:
    """One offer, replayed over the whole signal in one operating mode."""

    simulation: Simulation
    ledger: Ledger
    threshold: float

    @property
    def mode(self) -> OperatingMode:
        """How the plant is operated in this run."""
        return operating_mode(self.simulation)

    @property
    def compliance(self) -> float:
        """The share of windows that reach the threshold; 0 if none is scored."""
        return float(np.nan_to_num(self.ledger.scores.compliance(self.threshold)[0]))

    def meets(self, gamma: float) -> bool:
        """Say whether a share γ of the scored windows reach the threshold."""
        return bool(self.ledger.scores.complies(gamma, self.threshold)[0])

    def compliance_by(self, groups: Ints) -> "pd.Series[float]":
        """Return the compliance of each group of windows, or NaN if none of them is scored."""
        labels, numbers = np.unique(groups, return_inverse=True)
        scored, passed = self.ledger.scores.tally(self.threshold, numbers)
        shares = passed / np.where(scored > 0, scored, np.nan)
        worst: list[float] = np.fmin.reduce(shares, axis=0).tolist()
        return pd.Series(worst, index=labels)

    def per_day(self, energies_mwh: Floats) -> float:
        """Return the mean energy in 24 usable hours, from the energy in each window."""
        return float(energies_mwh.sum() * 24 / self.simulation.windows.hours)


def operating_mode(simulation: Simulation) -> OperatingMode:
    """Return the mode in which a simulation operates its plant."""
    operation = simulation.operation
    return OperatingMode(operation.controller, operation.soc, simulation.recharges)


def unbroken_run(simulation: Simulation, runs: Sequence[ControllerRun]) -> ControllerRun:
    """Pick the run that is operated as the simulation is, but without any free resets."""
    mode = operating_mode(simulation)._replace(soc="carry")
    return next(run for run in runs if run.mode == mode)


def has_power_to_trade(simulation: Simulation, offer: Offer) -> bool:
    """Say whether the cap and the connection leave the basepoint room to move beside this offer."""
    bounds, battery_mw = simulation.bounds, simulation.plant.usable_battery_mw
    least, most = bounds.swing_mw
    above = bounds.through_grid(most + battery_mw) - offer.basepoint_mw - offer.up_mw
    below = offer.basepoint_mw - offer.down_mw - bounds.through_grid(least - battery_mw)
    return not simulation.operation.cap or bool(np.maximum(above, below).max() > 1e-9)


def shares_work(plant: Plant) -> bool:
    """Say whether a plant has both a store and another asset, for a controller to choose from."""
    if not plant.usable_battery_mw:
        return plant.has_store and plant.gen_mw > plant.gen_min_mw
    return bool(np.ptp(Bounds.of(plant).swing_mw) > 0)


def compare_controllers(
    simulation: Simulation, bids: Bids, threshold: float
) -> list[ControllerRun]:
    """Replay an offer with the paper's free resets, without them, and as the user set.

    Priority, balancing and the user's own controller each run with the state of charge carried
    over. The resets are left out in a market that always carries it. A plant that has no work to
    share runs only its own controller.
    """
    own = operating_mode(simulation)
    others = CONTROLLERS if shares_work(simulation.plant) else {}
    controllers = list(dict.fromkeys([*others, own.controller]))
    modes = [OperatingMode(controller, "carry", recharge=False) for controller in controllers]
    if "soc" not in simulation.market.defaults:
        reset = controllers[0] if own.controller in others else own.controller
        modes.insert(0, OperatingMode(reset, Operation.soc, recharge=False))
    if own not in modes:
        modes.append(own)
    offer, runs = checked_offer(simulation, bids), []
    for mode in modes:
        operated = simulation if mode == own else simulation.with_operation(**mode._asdict())
        runs.append(ControllerRun(operated, ledger(operated, offer), threshold))
    return runs
