"""Running one bid without a break, under each controller."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hescore.control.controllers import CONTROLLERS
from hescore.dispatch.realtime import Ledger, ledger
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import passes
from hescore.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Run:
    """One way of operating the plant at one bid."""

    simulation: Simulation
    ledger: Ledger
    threshold: float

    @property
    def passed(self) -> Floats:
        """1 for each window that reaches the threshold, and else 0."""
        return passes(self.ledger.score, self.threshold).astype(np.float64)

    @property
    def compliance(self) -> float:
        """The share of windows that reach the threshold."""
        return float(self.passed.mean())

    def compliance_by(self, groups: Ints) -> "pd.Series[float]":
        """The compliance of each group of windows."""
        return pd.Series(self.passed).groupby(groups).mean()

    def per_day(self, energies_mwh: Floats) -> float:
        """An energy of the ledger, for 24 usable hours."""
        return float(energies_mwh.sum() * 24 / self.simulation.windows.hours)


def compare_controllers(simulation: Simulation, bid_mw: float, threshold: float) -> list[Run]:
    """The paper's way of operating, and then each controller with the SoC carried over."""
    ways = [("priority", "reset"), *((controller, "carry") for controller in CONTROLLERS)]
    simulations = (simulation.with_operation(controller=c, soc=soc) for c, soc in ways)
    return [Run(each, ledger(each, bid_mw), threshold) for each in simulations]
