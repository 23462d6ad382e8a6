"""The energy that the load lacks in a replay, and whether the offer is to blame for it."""

from collections.abc import Callable

import numpy as np

from hescore.model.offer import Offer
from hescore.model.windows import HOUR_S
from hescore.simulation.setup import Setup
from hescore.simulation.simulation import Simulation
from hescore.simulation.stepping import Block, Offers, blocks
from hescore.support.arrays import Floats

_ROUNDING_MW = 1e-5  # a basepoint is rounded, so a replay may miss its schedule by a little
_TOLERANCE = 0.01  # of a shortfall that cannot be avoided


def shortfall_mwh(setup: Setup, block: Block) -> Floats:
    """Return by how much the load misses its demand or its minimum, in each traced window."""
    steps, meters = setup.windows.steps[block.rows], block.record.meters
    load_mw, minimum_mw = block.record.load_mw[..., 0], setup.bounds.load_low_mw[block.rows]
    in_window = np.arange(load_mw.shape[1]) < steps[:, None]
    shed = np.sum(np.maximum(minimum_mw[:, None] - load_mw, 0), axis=1, where=in_window)
    served = (meters.consumed + meters.buffered_before - meters.buffered_after)[:, 0]
    lacking = np.maximum(shed, (setup.plant.demand_mw or 0.0) * steps - served)
    return np.where(lacking > _ROUNDING_MW * steps, lacking * setup.windows.step_s / HOUR_S, 0)


def replayed_shortfall_mwh(simulation: Simulation, offer: Offer) -> Floats:
    """Replay an offer, and return its `shortfall_mwh` in every window."""
    traced = blocks(simulation.setup, Offers.of(offer), "traces", schedule=offer.schedule)
    return np.concatenate([shortfall_mwh(simulation.setup, block) for block in traced])


def is_needless(lacking_mwh: Floats, least_mwh: Callable[[], Floats]) -> bool:
    """Say whether the first periods lack more than they would with no offer.

    ``least_mwh`` plans again, so it is called only if something is lacking.
    """
    if not lacking_mwh.any():
        return False
    least = least_mwh()
    return bool(lacking_mwh.sum() > least[: len(lacking_mwh)].sum() + _TOLERANCE * least.sum())
