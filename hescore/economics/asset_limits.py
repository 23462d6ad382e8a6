"""The generator's and the load's limits in each period, for the baseline and the plan."""

from typing import NamedTuple

import numpy as np

from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.support.arrays import Floats


class PowerLimits(NamedTuple):
    """The generator's or the load's limits in each period, in MW.

    ``rise_mw`` and ``fall_mw`` limit how far its power moves from the period before.
    """

    low_mw: Floats
    high_mw: Floats
    rise_mw: Floats
    fall_mw: Floats


def power_limits(plant: Plant, hours: Floats, bounds: Bounds) -> tuple[PowerLimits, PowerLimits]:
    """Add the ramps to the ``bounds`` of generator and load. A moving bound overrides a ramp."""

    def limits(
        low_mw: Floats, high_mw: Floats, rating_mw: float, ramp: float | None
    ) -> PowerLimits:
        low_mw, high_mw = np.full(len(hours), low_mw), np.full(len(hours), high_mw)
        move_mw = np.full(len(hours), rating_mw) if ramp is None else ramp * 60 * hours
        forced_up = np.maximum(np.diff(low_mw, prepend=low_mw[0]), 0)
        forced_down = np.maximum(-np.diff(high_mw, prepend=high_mw[0]), 0)
        return PowerLimits(low_mw, high_mw, move_mw + forced_up, move_mw + forced_down)

    return (
        limits(bounds.gen_low_mw, bounds.gen_high_mw, plant.gen_mw, plant.gen_ramp_mw_per_min),
        limits(bounds.load_low_mw, bounds.load_high_mw, plant.load_mw, plant.load_ramp_mw_per_min),
    )
