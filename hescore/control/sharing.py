"""The two rules that need more than `Now`: keeping a band of stored energy, and following a plan.

The generator and the load can cover a range of net output, so a range of battery powers meets the
target exactly. Both rules choose one of those powers, and meet the target whenever the plant can.
"""

from hescore.control.assets import Reach, clip, drawing, reach_in, steering
from hescore.control.operands import Place, Run
from hescore.control.rules import Now, Powers
from hescore.support.compiled import compilable


@compilable
def keep_band(now: Now, run: Run, at: Place) -> Powers:
    """Steer the battery towards its band, and inside the band use it as little as possible.

    With a band from empty to full, this is the paper's Algorithm 1.
    """
    state, offer = run.state, at.offer
    low, high = state.steered_low[offer], state.steered_high[offer]
    wanted_mw = steering(state.stored[offer], low, high, run.limits)
    return share_target(now.target_mw, now.load_rest_mw, wanted_mw, reach_in(run, offer))


@compilable
def share_target(target_mw: float, load_mw: float, battery_mw: float, can: Reach) -> Powers:
    """Come as close to the target as the plant can, with the battery nearest to ``battery_mw``.

    The load leaves ``load_mw`` only where the generator is at the end of its reach.
    """
    least, most = can.gen_low_mw - can.load_high_mw, can.gen_high_mw - can.load_low_mw
    battery = clip(battery_mw, target_mw - most, target_mw - least)
    battery = clip(battery, can.battery_low_mw, can.battery_high_mw)
    net = target_mw - battery
    gen = clip(net + load_mw, can.gen_low_mw, can.gen_high_mw)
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
    load = clip(load - run.state.load_sold_mw[at.offer], now.load_low_mw, now.load_high_mw)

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
