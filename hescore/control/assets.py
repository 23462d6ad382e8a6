"""What each asset can do in one step. These functions work in Python and in compiled code.

Powers are in MW. Energy is in MW·steps, counted from the lowest state of charge.
"""

from typing import NamedTuple

import numpy as np

from hescore.control.operands import Ends, Limits, Run
from hescore.control.rules import Powers
from hescore.support.compiled import compilable


class Reach(NamedTuple):
    """The lowest and the highest power of each asset in one step."""

    gen_low_mw: float
    gen_high_mw: float
    load_low_mw: float
    load_high_mw: float
    battery_low_mw: float
    battery_high_mw: float


@compilable
def clip(value: float, low: float, high: float) -> float:
    """Return the number from ``low`` to ``high`` that is nearest to ``value``. NaN stays NaN."""
    return min(max(value, low), high)


@compilable
def ends_in(run: Run, window: int) -> Ends:
    """Return the bounds of one of the run's windows."""
    mw = run.course.ends_mw[window]
    return Ends(mw[0], mw[1], mw[2], mw[3], mw[4], mw[5])


@compilable
def reach(before_mw: float, low_mw: float, high_mw: float, ramp_mw: float) -> tuple[float, float]:
    """Return the lowest and highest power of a generator or load one step after ``before_mw``.

    A change in the bounds overrides the ramp limit.
    """
    return clip(before_mw - ramp_mw, low_mw, high_mw), clip(before_mw + ramp_mw, low_mw, high_mw)


@compilable
def flexible_reach(
    gen_mw: float, load_mw: float, ends: Ends, limits: Limits
) -> tuple[float, float, float, float]:
    """Return the `reach` of the generator and then of the load, one step after these powers."""
    gen_low, gen_high = reach(gen_mw, ends.gen_low_mw, ends.gen_high_mw, limits.gen_ramp_mw)
    load_low, load_high = reach(load_mw, ends.load_low_mw, ends.load_high_mw, limits.load_ramp_mw)
    return gen_low, gen_high, load_low, load_high


@compilable
def battery_reach(stored: float, limits: Limits) -> tuple[float, float]:
    """Return the lowest and the highest power of the battery. Discharge is positive."""
    charge = (stored - limits.full) * (1 / limits.charge_efficiency)
    discharge = stored * limits.discharge_efficiency
    return max(charge, -limits.battery_mw), min(discharge, limits.battery_mw)


@compilable
def offers_in(run: Run) -> range:
    """Number a run's offers, without a sign. A test for negative indices would stop vectorising."""
    return range(np.uint64(run.trades_mw.shape[1]))


@compilable
def reach_in(run: Run, offer: int) -> Reach:
    """Return the reach of one offer's assets in the present step of the loop."""
    state = run.state
    battery_low_mw, battery_high_mw = battery_reach(state.stored[offer], run.limits)
    return Reach(
        state.gen_low_mw[offer],
        state.gen_high_mw[offer],
        state.load_low_mw[offer],
        state.load_high_mw[offer],
        battery_low_mw,
        battery_high_mw,
    )


@compilable
def within_reach(powers: Powers, can: Reach) -> Powers:
    """Clip the powers that are asked of the generator, the load and the battery."""
    gen, load, battery = powers
    return (
        clip(gen, can.gen_low_mw, can.gen_high_mw),
        clip(load, can.load_low_mw, can.load_high_mw),
        clip(battery, can.battery_low_mw, can.battery_high_mw),
    )


@compilable
def drawn(battery_mw: float, limits: Limits) -> float:
    """Return the energy that one step at this battery power takes from the cells."""
    discharging = battery_mw * (1 / limits.discharge_efficiency)
    return max(discharging, battery_mw * limits.charge_efficiency)


@compilable
def drawing(energy: float, limits: Limits) -> float:
    """Return the battery power that takes this energy from the cells in one step."""
    return min(energy * limits.discharge_efficiency, energy * (1 / limits.charge_efficiency))


@compilable
def steering(stored: float, low: float, high: float, limits: Limits) -> float:
    """Return the battery power that would bring the stored energy into a band in one step."""
    above = max((stored - high) * limits.discharge_efficiency, 0.0)
    return min(above, (stored - low) * (1 / limits.charge_efficiency))


@compilable
def soc_at(stored: float, limits: Limits) -> float:
    """Return the state of charge at which this energy is stored."""
    return limits.soc_empty + stored * limits.soc_per_energy


@compilable
def in_working_range(share: float, kept: float, limits: Limits) -> float:
    """Return the energy stored at a share of the range that leaves ``kept`` at each end."""
    return kept + share * (limits.full - 2 * kept)


@compilable
def at_rest(basepoint_mw: float, limits: Limits) -> tuple[float, float]:
    """Return the powers of the generator and the load that hold a basepoint with the least fuel.

    A load with a buffer is at its demand, from which it can keep the buffer at any level.
    """
    gen_mw = max(basepoint_mw + limits.load_rest_mw, limits.gen_min_mw)
    return gen_mw, limits.load_rest_mw if limits.buffered else gen_mw - basepoint_mw
