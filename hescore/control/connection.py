"""Keeping the plant's net export within its grid connection, whatever a rule has asked for."""

from hescore.control.assets import Reach, clip
from hescore.control.operands import Ends
from hescore.control.rules import Powers
from hescore.support.compiled import compilable

_ROUNDING_MW = 1e-10  # a smaller breach is only the rounding of a sum


@compilable
def through_grid(net_mw: float, ends: Ends) -> float:
    """Return as much of a net export as the connection lets through."""
    return clip(net_mw, ends.grid_low_mw, ends.grid_high_mw)


@compilable
def breach(powers: Powers, ends: Ends) -> float:
    """Return the MW by which the net export exceeds the connection. Too much import is negative."""
    gen, load, battery = powers
    net = gen - load + battery
    return net - clip(net, ends.grid_low_mw - _ROUNDING_MW, ends.grid_high_mw + _ROUNDING_MW)


@compilable
def within_connection(powers: Powers, can: Reach, ends: Ends) -> Powers:
    """End a breach, by moves within each asset's reach if those are enough.

    Against too much export the generator falls, then the battery, and then the load rises. Against
    too much import the load falls, then the battery rises, and then the generator. What is left is
    curtailed or shed, whatever the ramp limits, the minimums and the buffer.
    """
    (gen, load, battery), excess = powers, breach(powers, ends)
    less_gen = min(max(excess, 0.0), gen - can.gen_low_mw)
    less_load = min(max(-excess, 0.0), load - can.load_low_mw)
    excess = excess - less_gen + less_load
    less_battery = clip(excess, battery - can.battery_high_mw, battery - can.battery_low_mw)
    excess = excess - less_battery
    more_load = min(max(excess, 0.0), can.load_high_mw - load)
    more_gen = min(max(-excess, 0.0), can.gen_high_mw - gen)
    excess = excess - more_load + more_gen
    return (
        gen - less_gen + more_gen - max(excess, 0.0),
        load - less_load + more_load + min(excess, 0.0),
        battery - less_battery,
    )
