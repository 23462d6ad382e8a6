"""Running one offer without a break, under each controller."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hescore.control.controllers import CONTROLLERS
from hescore.dispatch.realtime import Bids, checked_offer
from hescore.model.offer import Offer
from hescore.simulation.replay import Ledger, ledger
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class ControllerRun:
    """One way of operating the plant at one offer."""

    simulation: Simulation
    ledger: Ledger
    threshold: float

    @property
    def compliance(self) -> float:
        """The share of windows that reach the threshold; 0 if none is scored."""
        return float(np.nan_to_num(self.ledger.scores.compliance(self.threshold)[0]))

    def compliance_by(self, groups: Ints) -> "pd.Series[float]":
        """Return the compliance of each group of windows, or NaN if none of them is scored."""
        labels, numbers = np.unique(groups, return_inverse=True)
        scored, passed = self.ledger.scores.tally(self.threshold, numbers)
        shares = passed / np.where(scored > 0, scored, np.nan)
        worst: list[float] = np.fmin.reduce(shares, axis=0).tolist()
        return pd.Series(worst, index=labels)

    def per_day(self, energies_mwh: Floats) -> float:
        """An energy of the ledger, for 24 usable hours."""
        return float(energies_mwh.sum() * 24 / self.simulation.windows.hours)


def operating_mode(simulation: Simulation) -> tuple[str, str, bool]:
    """Its controller, what becomes of the SoC, and whether it is recharged."""
    return simulation.operation.controller, simulation.operation.soc, simulation.recharges


def has_power_to_trade(simulation: Simulation, offer: Offer) -> bool:
    """Whether the cap leaves the basepoint any room to move beside this offer."""
    (least, most), battery_mw = simulation.setup.range_mw, simulation.plant.usable_battery_mw
    above = most + battery_mw - offer.basepoint_mw - offer.up_mw
    below = offer.basepoint_mw - offer.down_mw - least + battery_mw
    return not simulation.operation.cap or bool(np.maximum(above, below).max() > 1e-9)


def compare_controllers(
    simulation: Simulation, bids: Bids, threshold: float
) -> list[ControllerRun]:
    """The paper's free resets, each controller with the SoC carried, and the simulation's own way.

    The resets are left out in a market that carries the SoC. Controllers differ only in how they
    share the work between the battery and the rest, so a plant that lacks either runs just its own.
    """
    plant = simulation.plant
    shares = plant.usable_battery_mw > 0 and np.ptp(plant.range_mw) > 0
    controllers = CONTROLLERS if shares else [simulation.operation.controller]
    ways = [(controller, "carry", False) for controller in controllers]
    if "soc" not in simulation.market.defaults:
        ways.insert(0, (ways[0][0], Operation.soc, False))
    offer, runs = checked_offer(simulation, bids), []
    for way in dict.fromkeys([*ways, operating_mode(simulation)]):
        each = simulation
        if way != operating_mode(simulation):
            each = simulation.with_operation(controller=way[0], soc=way[1], recharge=way[2])
        runs.append(ControllerRun(each, ledger(each, offer), threshold))
    return runs
