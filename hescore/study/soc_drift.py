"""How asymmetry makes the state of charge drift within a period (the paper's Figures 7 and 8)."""

from dataclasses import dataclass, replace

import numpy as np

from hescore.bidding.offers import fine_grid
from hescore.bidding.search import SEARCH_END_KNEES
from hescore.dispatch.realtime import dispatch_window
from hescore.dispatch.trace import Dispatch
from hescore.model.plant import NO_NEEDS
from hescore.model.plant_values import LARGEST_MW
from hescore.simulation.simulation import Simulation
from hescore.study.ratings import RATING_FIELDS, Asset, reference_mw, resized, with_site

_EXTREME = 10  # times the battery's power
_PAPERS_BID = 4  # times the battery's power, which is 20 MW for the plant of Table I
_COARSE_BIDS = 48


@dataclass(frozen=True)
class ExtremeCase:
    """A plant with one asset ten times as large as the battery, and without the other asset.

    ``bid_mw`` is the smallest bid at which the state of charge reaches a limit. If there is no such
    bid, ``dispatch.soc_binds`` is false, and ``bid_mw`` is the bid that the paper uses.
    """

    asset: Asset
    bid_mw: float
    dispatch: Dispatch


def drift(simulation: Simulation, bid_mw: float, window: int) -> Dispatch:
    """Dispatch one period from the starting state of charge, so that plants can be compared."""
    return dispatch_window(simulation.with_operation(soc="reset"), bid_mw, window)


def extreme_case(simulation: Simulation, asset: Asset, window: int) -> ExtremeCase:
    """Raise the bid, around a basepoint of 0, until the state of charge first reaches a limit.

    As in the paper, the plant has no connection limits, and its load has no needs.
    """
    plain = with_site(simulation, replace(simulation.site.unconnected(), **NO_NEEDS))
    at_zero = resized(plain, {}, basepoint=0.0)
    battery_mw, grid = reference_mw(at_zero.plant), fine_grid(at_zero.plant)
    ratings = dict.fromkeys(RATING_FIELDS.values(), 0.0)
    ratings[RATING_FIELDS[asset]] = min(_EXTREME * battery_mw, LARGEST_MW)
    extreme = resized(at_zero, ratings)

    def at(steps: int) -> ExtremeCase:
        return ExtremeCase(asset, grid.mw(steps), drift(extreme, grid.mw(steps), window))

    # Try a few bids far apart, and bisect below the first one that reaches a limit.
    clear, end = 0, grid.in_steps(SEARCH_END_KNEES * extreme.plant.beta2_mw)
    for binding in np.geomspace(1, end, _COARSE_BIDS).astype(int).tolist():
        if at(binding).dispatch.soc_binds:
            while binding - clear > 1:
                middle = (clear + binding) // 2
                if at(middle).dispatch.soc_binds:
                    binding = middle
                else:
                    clear = middle
            return at(binding)
        clear = binding
    return at(round(grid.in_steps(_PAPERS_BID * battery_mw)))
