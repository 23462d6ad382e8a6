"""The limits of the generator and the load at each step of an offline dispatch.

Real time overrides a ramp or a minimum to keep the grid connection, and leaves demand unserved if
the plant cannot supply it. Foresight may do so at the same steps, by no more. It can therefore
always repeat real time, but cannot buy score with any more of the load's energy.
"""

from typing import NamedTuple

import numpy as np

from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.support.arrays import Floats


class AssetLimits(NamedTuple):
    """The limits of a generator or a load at each step, in MW.

    ``below`` is how far the power may fall under the asset's minimum, which ``low`` allows for.
    ``fall`` and ``rise`` limit the change since the step before.
    """

    low: Floats
    high: Floats
    below: Floats
    fall: Floats
    rise: Floats


class StepLimits(NamedTuple):
    """The limits of both assets, their net export, the connection and unserved demand, in MW."""

    gen: AssetLimits
    load: AssetLimits
    least: Floats
    most: Floats
    grid_low: Floats  # real time's rounding is allowed for, since it adds up in an empty battery
    grid_high: Floats
    unserved: Floats


def step_limits(problem: WindowProblem, realtime: Dispatch) -> StepLimits:
    """Return the problem's limits, widened just enough to hold its real-time dispatch."""
    bounds, (least, most) = problem.bounds, problem.bounds.swing_mw
    gen, load = map(
        _asset_limits,
        (realtime.gen_mw, realtime.load_mw),
        (bounds.gen_low_mw, bounds.load_low_mw),
        (bounds.gen_high_mw, bounds.load_high_mw),
        problem.running_mw,
        problem.plant.ramps_mw(problem.step_s),
    )
    net_mw = realtime.gen_mw - realtime.load_mw
    return StepLimits(
        gen,
        load,
        np.minimum(least, net_mw),
        np.maximum(most, net_mw),
        np.minimum(bounds.grid_low_mw, realtime.output_mw),
        np.maximum(bounds.grid_high_mw, realtime.output_mw),
        realtime.unserved_mw,
    )


def _asset_limits(
    realtime_mw: Floats, low_mw: Floats, high_mw: Floats, before_mw: float, ramp_mw: float
) -> AssetLimits:
    low, high = np.full(len(realtime_mw), low_mw), np.full(len(realtime_mw), high_mw)
    # Availability can change only as the window starts, where it overrides the ramp limits.
    low[0], high[0] = np.clip([before_mw - ramp_mw, before_mw + ramp_mw], low_mw, high_mw)
    moves = np.diff(realtime_mw, prepend=before_mw)
    return AssetLimits(
        np.minimum(low, realtime_mw),
        np.maximum(high, realtime_mw),
        np.maximum(low_mw - realtime_mw, 0),
        np.minimum(-ramp_mw, moves),
        np.maximum(ramp_mw, moves),
    )
