"""Two rivals of the paper's Algorithm 1, written just as a user would write a dispatch rule.

Each rule chooses the net export of the generator and the load, and leaves the rest of the target
to the battery. Neither steers the state of charge, but both give the battery a recharging trade.
"""

from hescore.control.rules import Now, Powers, dispatch_rule
from hescore.support.arrays import Floats

FILTER_S = 300  # the time constant of the low-pass filter


@dispatch_rule("filter-split", memory=1)
def filter_split(now: Now, memory: Floats) -> Powers:
    """Give the slow part of the request to generator and load, and the fast part to the battery.

    The slow part is the output of a first-order low-pass filter, which ``memory`` holds.
    """
    request = now.target_mw - now.basepoint_mw
    memory[0] += (request - memory[0]) * min(now.step_s / FILTER_S, 1.0)
    return battery_takes_the_rest(now, now.basepoint_mw - now.recharge_mw + memory[0])


@dispatch_rule("rating-split")
def rating_split(now: Now, memory: Floats) -> Powers:
    """Share the request in proportion to each asset's rated power in the request's direction."""
    request, resting = now.target_mw - now.basepoint_mw, now.basepoint_mw - now.recharge_mw
    room = now.gen_rating_mw - resting if request > 0 else now.load_rating_mw + resting
    share = room / (room + now.battery_rating_mw) if room > 0 else 0.0
    return battery_takes_the_rest(now, resting + share * request)


def battery_takes_the_rest(now: Now, net_mw: float) -> Powers:
    """Bring the generator less the load near ``net_mw``, and meet the target with the battery."""
    gen = min(max(net_mw + now.load_rest_mw, now.gen_low_mw), now.gen_high_mw)
    load = min(max(gen - net_mw, now.load_low_mw), now.load_high_mw)
    return gen, load, now.target_mw - gen + load
