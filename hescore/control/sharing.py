"""The two rules that need more than `Now`: keeping a band of stored energy, and following a plan.

The generator and the load can cover a range of net output, so a range of battery powers meets the
target exactly. Both rules choose one of those powers, and meet the target whenever the plant can.
"""

from hescore.control.assets import (
    Reach,
    battery_reach,
    clip,
    drawing,
    flexible_reach,
    reach_in,
    steering,
)
from hescore.control.operands import Limits, Place, Run
from hescore.control.rules import Now, Powers
from hescore.support.compiled import compilable


@compilable
def keep_band(now: Now, run: Run, at: Place) -> Powers:
    """Steer the battery towards its band, and inside the band use it as little as possible.

    With a band from empty to full, this is the paper's Algorithm 1.
    """
    state, offer = run.state, at.offer
    low, high = state.band_low[offer], state.band_high[offer]
    wanted_mw = steering(state.stored[offer], low, high, run.limits)
    return _with_battery_near(wanted_mw, now.target_mw, reach_in(run, offer))


@compilable
def band_step(
    target_mw: float,
    before: tuple[float, float, float],
    band: tuple[float, float],
    available_mw: tuple[float, float],
    limits: Limits,
) -> Powers:
    """Return the powers of one step of `keep_band` outside the loop.

    ``before`` holds the power of the generator, the power of the load and the energy stored.
    """
    (gen_mw, load_mw, stored), (low, high) = before, band
    ends = flexible_reach(gen_mw, load_mw, available_mw, limits) + battery_reach(stored, limits)
    return _with_battery_near(steering(stored, low, high, limits), target_mw, Reach(*ends))


@compilable
def _with_battery_near(wanted_mw: float, target_mw: float, can: Reach) -> Powers:
    """Come as close to the target as the plant can, with the battery nearest to ``wanted_mw``."""
    least, most = can.gen_low_mw - can.load_high_mw, can.gen_high_mw - can.load_low_mw
    battery = clip(wanted_mw, target_mw - most, target_mw - least)
    battery = clip(battery, can.battery_low_mw, can.battery_high_mw)
    net = target_mw - battery
    # The generator feeds the load only where a minimum or a ramp limit forces it to.
    gen = clip(net + can.load_low_mw, can.gen_low_mw, can.gen_high_mw)
    return gen, clip(gen - net, can.load_low_mw, can.load_high_mw), battery


@compilable
def follow_schedule(now: Now, run: Run, at: Place) -> Powers:
    """Run each asset at its scheduled power plus its share of the signal.

    The battery makes up for what the generator and load cannot do, and they make up for what the
    battery cannot do. They also step in before the battery leaves the market's working range.
    """
    duty, signal = run.course.duties[at.window], run.course.acted[at.window, at.step]
    gen = duty.gen_mw + signal * (duty.gen_up_mw if signal > 0 else duty.gen_down_mw)
    load = duty.load_mw - signal * (duty.load_up_mw if signal > 0 else duty.load_down_mw)
    gen = clip(gen, now.gen_low_mw, now.gen_high_mw)
    load = clip(load, now.load_low_mw, now.load_high_mw)

    battery, limits = now.target_mw - gen + load, run.limits
    stored, kept = run.state.stored[at.offer], run.state.kept[at.offer]
    if kept > 0:
        lowest = drawing(stored - limits.full + kept, limits)
        battery = clip(battery, lowest, drawing(stored - kept, limits))
        least, most = now.gen_low_mw - now.load_high_mw, now.gen_high_mw - now.load_low_mw
        battery = clip(battery, now.target_mw - most, now.target_mw - least)
    battery = clip(battery, now.battery_low_mw, now.battery_high_mw)

    net = now.target_mw - battery
    if (net > gen - load) == duty.gen_first:  # raise the cheaper asset first, or lower the dearer
        gen = clip(net + load, now.gen_low_mw, now.gen_high_mw)
    load = clip(gen - net, now.load_low_mw, now.load_high_mw)
    return net + load, load, battery
