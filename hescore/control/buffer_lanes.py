"""An accelerator of flat sweeps for a plant whose load has a buffer, and which has no ramp limits.

Like `hescore.control.lane_steps`, it stands in for the loop's `step_offers` and gives the same
scores. It follows only the two stores, and describes the load by the buffer's next level.

Powers are in MW. Energy is in MW·steps.
"""

import numpy as np

from hescore.control.assets import clip, ends_in
from hescore.control.buffer import band_per_buffer
from hescore.control.loop import Sharing
from hescore.control.meters import missed, requested, side_of
from hescore.control.operands import Run
from hescore.support.compiled import borrowing, compilable, prefer_widest_vectors
from hescore.support.lanes import LANES, fused, many, one, put, take


@compilable
def step_buffers(rule: Sharing, run: Run, window: int, first: int, stop: int) -> bool:
    """Take one offer, or a multiple of `LANES` offers, through some steps of a window."""
    count, limits = run.course.up_mw.shape[1], run.limits
    steers = limits.band_low > 0 or limits.band_high < 1 or limits.buffer_band < limits.buffer
    if count == 1:
        _step_lanes(run, window, 0, first, stop, one(), True)
    for lane in range(0, count - 1, LANES):
        if steers:  # each call is compiled by itself, so Algorithm 1 pays nothing for steering
            _step_lanes(run, window, lane, first, stop, many(), True)
        else:
            _step_lanes(run, window, lane, first, stop, many(), False)
    return True


@compilable
def _clip_twice(value: float, low: float, high: float, floor: float, ceiling: float) -> float:
    """Return ``clip(clip(value, low, high), floor, ceiling)``.

    This form is quicker, because the CPU can compare the two upper bounds while it clips the value.
    """
    return max(min(max(value, low), min(high, ceiling)), floor)


@borrowing
def _step_lanes(
    run: Run, window: int, lane: int, first: int, stop: int, zero: float, steers: bool
) -> None:
    """Step the offers from ``lane`` on, in as many lanes as ``zero`` has."""
    prefer_widest_vectors()
    course, limits, state, record = run.course, run.limits, run.state, run.record
    wants_errors, watched = record.errors_mw.size > 0, record.lowest.size > 0
    acted, rows, ends, at = course.acted[window], record.rows, ends_in(run, window), (lane,)
    up, down = take(state.up_mw, at, zero), take(state.down_mw, at, zero)
    stored, buffered = take(state.stored, at, zero), take(state.buffered, at, zero)
    lowest, highest = take(state.lowest, at, zero), take(state.highest, at, zero)
    low, high = take(state.band_low, at, zero), take(state.band_high, at, zero)
    shift = -band_per_buffer(low, high, take(state.kept, at, zero), limits)
    basepoint, bought = take(state.basepoint_mw, at, zero), -take(state.load_sold_mw, at, zero)
    demand, size, band = limits.load_rest_mw, limits.buffer, limits.buffer_band
    # Net export is counted from the generator's highest power less the demand, in every lane alike.
    origin, gen_range = ends.gen_high_mw - demand, ends.gen_high_mw - ends.gen_low_mw
    idle, floor, ceiling = basepoint - origin, ends.grid_low_mw - origin, ends.grid_high_mw - origin
    slowest, fastest = ends.load_low_mw - demand, ends.load_high_mw - demand
    rating, gained, given = limits.battery_mw, limits.charge_efficiency, limits.discharge_efficiency
    filling, draining = 1 / gained, 1 / given
    above, below, room = -high * given, -low * filling, -limits.full * filling

    # In most windows, the load can get its demand and the connection overrides no power.
    is_strained = min(ends.gen_high_mw - ends.grid_low_mw, ends.load_high_mw) < demand
    is_strained |= ends.gen_low_mw - demand > ends.grid_high_mw

    for step in range(np.uint64(first), np.uint64(stop)):
        signal = acted[step]
        asked = fused(up if signal > 0 else down, signal, idle)
        target = clip(asked, floor, ceiling) if limits.connected else asked
        # The battery less the next level must make up at least `needed`, and at most `allowed`.
        needed = target - buffered
        allowed = needed + gen_range
        emptiest, fullest = max(buffered + slowest, -size), min(buffered + fastest, size)
        if is_strained:
            emptiest = min(emptiest, fullest)
        battery, level = zero, buffered + bought
        if steers:
            both = fused(buffered, shift, stored)
            battery = min(max(fused(both, given, above), 0.0), fused(both, filling, below))
            level = clip(level, -band, band)
        charge, discharge = max(fused(stored, filling, room), -rating), min(stored * given, rating)
        battery = _clip_twice(battery, needed + emptiest, allowed + fullest, charge, discharge)
        meeting = battery - allowed, battery - needed  # the levels at which the target is met
        level = _clip_twice(level, meeting[0], meeting[1], emptiest, fullest)
        excess = clip(level, *meeting) - level  # how far the output is above the request
        if limits.connected or is_strained:
            output = target + excess
            if is_strained:
                level = max(level - max(floor - output, 0.0), -size)
                output = clip(output, floor, ceiling)
            excess = output - asked
        buffered = level
        stored = min(fused(battery, -draining, stored), fused(battery, -gained, stored))

        if wants_errors:
            under, over = course.lowest[window, step], course.highest[window, step]
            place, error = (side_of(under), lane), abs(excess)
            if not course.prompt:
                error = missed(requested(signal, up, down) + excess, under, over, up, down)
            put(state.errors_mw, place, take(state.errors_mw, place, zero) + error)
        if rows[step] >= 0:
            response = requested(signal, up, down) + excess
            put(record.responses_mw, (window, rows[step], lane), response)
        if watched:
            lowest, highest = min(lowest, stored), max(highest, stored)
    put(state.stored, at, stored)
    put(state.buffered, at, buffered)
    put(state.lowest, at, lowest)
    put(state.highest, at, highest)
