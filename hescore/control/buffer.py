"""The load's buffer, a lossless store of how far the load is ahead of its demand.

Powers are in MW. The buffer's level is in MW·steps, and is negative while the load is behind.
"""

import numpy as np

from hescore.control.assets import clip
from hescore.control.operands import Limits
from hescore.support.compiled import compilable


@compilable
def buffer_reach(
    low_mw: float, high_mw: float, buffered: float, limits: Limits
) -> tuple[float, float]:
    """Cut the load's reach to the powers that keep the buffer within its limits."""
    demand_mw, below, above = (
        limits.load_rest_mw,
        limits.buffer + buffered,
        limits.buffer - buffered,
    )
    if limits.ramped:
        below, above = _braking(below, limits.load_ramp_mw), _braking(above, limits.load_ramp_mw)
    return clip(demand_mw - below, low_mw, high_mw), clip(demand_mw + above, low_mw, high_mw)


@compilable
def _braking(room: float, ramp_mw: float) -> float:
    """Return the largest distance from the demand that the load can ramp back from within ``room``.

    From a distance x, the n later steps of that ramp use (n + 1)·x − ramp·n·(n + 1) / 2 in all.
    """
    later_steps = np.floor((np.sqrt(1 + 8 * max(room, 0.0) / ramp_mw) - 1) / 2)
    return float(room / (later_steps + 1) + ramp_mw * later_steps / 2)


@compilable
def resting_mw(buffered: float, sold_mw: float, limits: Limits) -> float:
    """Return the load's power while the generator can meet the target alone.

    That is the demand less what was sold of it, unless the buffer must be steered into its band.
    """
    band = limits.buffer_band
    return limits.load_rest_mw + clip(-sold_mw, -band - buffered, band - buffered)


@compilable
def band_per_buffer(low: float, high: float, kept: float, limits: Limits) -> float:
    """Return how far the battery's band of stored energy moves with the buffer's level.

    The two stores then fill and empty together, so the plant keeps the power of both for longest.
    """
    return max(min(low - kept, limits.full - kept - high), 0.0) * (1 / limits.buffer)


@compilable
def filled(buffered: float, load_mw: float, limits: Limits) -> float:
    """Return the buffer's level after one step. Demand that finds it empty is not served."""
    return max(buffered + (load_mw - limits.load_rest_mw), -limits.buffer)
