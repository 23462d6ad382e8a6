"""How asymmetry makes the SoC drift within one window (the paper's Figures 7 and 8)."""

from dataclasses import dataclass, replace

import numpy as np

from hescore.bidding.offers import fine_grid
from hescore.bidding.search import SEARCH_END_KNEES
from hescore.dispatch.realtime import dispatch_window
from hescore.dispatch.trace import Dispatch
from hescore.model.plant import LARGEST_MW, Plant
from hescore.simulation.simulation import Simulation
from hescore.study.ratings import Asset, other_asset, reference_mw, resized

_EXTREME = 10  # times the battery's power
_PAPERS_BID = 4  # times the battery's power: 20 MW for Table I's


@dataclass(frozen=True)
class Extreme:
    """One asset ten times the battery, and the other absent.

    ``bid_mw`` is the smallest bid at which the SoC reaches a limit. If ``dispatch.soc_binds`` is
    false there is none, and it is the paper's bid instead.
    """

    asset: Asset
    bid_mw: float
    dispatch: Dispatch


def drift(
    simulation: Simulation, plant: Plant, bid_mw: float | tuple[float, float], window: int
) -> Dispatch:
    """Another plant's dispatch in one window, from the starting SoC so that plants compare.

    A typed basepoint that this plant cannot hold moves to the nearest that it can.
    """
    basepoint, (least, most) = simulation.operation.basepoint, plant.range_mw
    if not isinstance(basepoint, str):
        basepoint = min(max(basepoint, least), most)
    operation = replace(simulation.operation, soc="reset", basepoint=basepoint)
    return dispatch_window(replace(simulation, plant=plant, operation=operation), bid_mw, window)


def extreme_case(simulation: Simulation, asset: Asset, window: int) -> Extreme:
    """Raise the bid until the SoC first reaches a limit."""
    battery_mw = reference_mw(simulation.plant)
    ratings = {asset: min(_EXTREME * battery_mw, LARGEST_MW), other_asset(asset): 0.0}
    plant = resized(simulation.plant, **ratings)
    grid = fine_grid(simulation.plant)

    def at(tick: int) -> Extreme:
        bid_mw = grid.mw(tick)
        return Extreme(asset, bid_mw, drift(simulation, plant, bid_mw, window))

    free = 0
    end = grid.in_steps(SEARCH_END_KNEES * plant.beta2_mw)
    for bound in np.geomspace(1, end, 48).astype(int).tolist():
        if at(bound).dispatch.soc_binds:
            while bound - free > 1:
                middle = (free + bound) // 2
                free, bound = (free, middle) if at(middle).dispatch.soc_binds else (middle, bound)
            return at(bound)
        free = bound
    return at(round(grid.in_steps(_PAPERS_BID * battery_mw)))
