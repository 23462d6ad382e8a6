"""An accelerator of flat sweeps under the priority and balancing controllers.

`step_in_lanes` stands in for the loop's `step_offers`, and gives the same scores. Without ramp
limits it follows only the stored energy, because the split between the generator and the load then
cannot matter to a score.

The code reads as if it ran one offer, but each of the CPU's vector lanes holds a different offer
(see `hescore.support.lanes`).

Powers are in MW. Energy is in MW·steps, counted from the lowest state of charge.
"""

from typing import Any, NamedTuple

import numpy as np

from hescore.control.assets import (
    Reach,
    battery_reach,
    clip,
    drawn,
    ends_in,
    flexible_reach,
    steering,
)
from hescore.control.connection import breach, through_grid, within_connection
from hescore.control.loop import Sharing
from hescore.control.meters import missed, requested, side_of
from hescore.control.operands import Ends, Limits, Run
from hescore.control.sharing import share_target
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import borrowing, compilable, prefer_widest_vectors
from hescore.support.lanes import (
    LANES,
    any_above,
    fused,
    largest,
    many,
    one,
    put,
    take,
    where_above,
)

_ONE = np.uint64(1)  # steps are unsigned, so that Numba does not test them for negative values
_SIGN = np.uint64(1 << 63)  # a float's sign bit; its other bits rise with its magnitude


class _Frame(NamedTuple):
    """The limits that hold during one trading period.

    ``least`` and ``most`` are the net export of generator and load, relative to the basepoint, and
    ``floor`` and ``ceiling`` are the grid connection's. ``low`` and ``high`` are the controller's
    band of stored energy.
    """

    least: float
    most: float
    floor: float
    ceiling: float
    low: float
    high: float


class _Bends(NamedTuple):
    """Signal values in one direction, as bits, beyond which a step is simpler in every lane."""

    alone: Any  # up to this value, no lane needs the battery to meet the target
    helped: Any  # from this value on, every lane needs the battery
    per_mw: float  # the signal that asks for 1 MW


class _Span(NamedTuple):
    """The step of a window at which `_one_way` starts, and the step before which it must stop."""

    acted: Floats
    bits: Any  # `acted` as integers, which the CPU can compare while it is still adding floats
    rows: Ints
    window: int
    lane: int
    first: Any
    stop: Any
    watched: bool  # whether the lowest and highest stored energy are wanted


@compilable
def step_in_lanes(rule: Sharing, run: Run, window: int, first: int, stop: int) -> bool:
    """Take a multiple of `LANES` offers through some steps of a window, whatever the ``rule``."""
    for lane in range(0, run.course.up_mw.shape[1], LANES):
        _step_lanes(run, window, lane, first, stop, many())
    return True


@compilable
def step_in_one_lane(rule: Sharing, run: Run, window: int, first: int, stop: int) -> bool:
    """Do the same for a single offer, which is quicker than filling the lanes with copies."""
    _step_lanes(run, window, 0, first, stop, one())
    return True


@borrowing
def _step_lanes(run: Run, window: int, lane: int, first: int, stop: int, zero: float) -> None:
    """Step the offers from ``lane`` on, in as many lanes as ``zero`` has."""
    prefer_widest_vectors()
    course, limits, state, record = run.course, run.limits, run.state, run.record
    wants_errors, watched = record.errors_mw.size > 0, record.lowest.size > 0
    acted, rows, responses_mw = course.acted[window], record.rows, record.responses_mw
    at, rating = (lane,), limits.battery_mw
    up, down = take(state.up_mw, at, zero), take(state.down_mw, at, zero)
    stored, basepoint = take(state.stored, at, zero), take(state.basepoint_mw, at, zero)
    lowest, highest = take(state.lowest, at, zero), take(state.highest, at, zero)
    gen, load = take(state.gen_mw, at, zero), take(state.load_mw, at, zero)
    ends, band = (
        ends_in(run, window),
        (take(state.band_low, at, zero), take(state.band_high, at, zero)),
    )
    least = ends.gen_low_mw - ends.load_high_mw - basepoint
    most = ends.gen_high_mw - ends.load_low_mw - basepoint
    floor, ceiling = ends.grid_low_mw - basepoint, ends.grid_high_mw - basepoint
    frame = _Frame(least, most, floor, ceiling, *band)

    above, below = min(most, ceiling), -max(least, floor)  # the room without the battery
    centred = not any_above(0.0, min(above, below))
    if centred and not limits.ramped and (course.prompt or not wants_errors):
        for row, step in enumerate(record.sampled):
            if first <= step < stop:
                target = requested(acted[np.uint64(step)], up, down)
                response = clip(target, max(least - rating, floor), min(most + rating, ceiling))
                put(responses_mw, (window, row, lane), response)
        upward, downward = _bends(above, up, np.uint64(0)), _bends(below, down, _SIGN)
        bits = acted.view(np.uint64)
        while first < stop:
            span = _Span(
                acted, bits, rows, window, lane, np.uint64(first), np.uint64(stop), watched
            )
            side = 0 if bits[first] < _SIGN else 1
            bid, bends = (down, downward) if side else (up, upward)
            first, stored, run_lowest, run_highest, error = _one_way(
                span, bid, stored, frame, bends, limits, responses_mw
            )
            put(state.errors_mw, (side, lane), take(state.errors_mw, (side, lane), zero) + error)
            lowest, highest = min(lowest, run_lowest), max(highest, run_highest)

    for step in range(np.uint64(first), np.uint64(stop)):
        if limits.ramped:
            terms, before = (acted[step], up, down, basepoint), (gen, load, stored)
            gen, load, stored, response = _ramping(terms, before, band, ends, limits)
        else:
            stored, response = _either_way(requested(acted[step], up, down), stored, frame, limits)
        if wants_errors:
            under, over = course.lowest[window, step], course.highest[window, step]
            place, error = (side_of(under), lane), missed(response, under, over, up, down)
            put(state.errors_mw, place, take(state.errors_mw, place, zero) + error)
        if rows[step] >= 0:
            put(responses_mw, (window, rows[step], lane), response)
        if watched:
            lowest, highest = min(lowest, stored), max(highest, stored)
    put(state.stored, at, stored)
    put(state.gen_mw, at, gen)
    put(state.load_mw, at, load)
    put(state.lowest, at, lowest)
    put(state.highest, at, highest)


@compilable
def _ramping(
    terms: tuple[float, float, float, float],
    before: tuple[float, float, float],
    band: tuple[float, float],
    ends: Ends,
    limits: Limits,
) -> tuple[float, float, float, float]:
    """Return the generator, the load, the energy stored and the response after one step.

    Slow ramps can magnify a rounding error into another course of the state of charge, so this
    rounds every operation exactly as the loop does.
    """
    (signal, up_mw, down_mw, basepoint_mw), (gen, load, stored), (low, high) = terms, before, band
    target_mw = basepoint_mw + requested(signal, up_mw, down_mw)
    if limits.connected:
        target_mw = through_grid(target_mw, ends)
    can = Reach(*(flexible_reach(gen, load, ends, limits) + battery_reach(stored, limits)))
    powers = share_target(target_mw, can.load_low_mw, steering(stored, low, high, limits), can)
    if limits.connected and any_above(abs(breach(powers, ends)), 0.0):
        powers = within_connection(powers, can, ends)
    gen, load, battery = powers
    return gen, load, stored - drawn(battery, limits), gen - load - basepoint_mw + battery


@borrowing
def _bends(room: float, bid: float, way: Any) -> _Bends:
    """Return the bends for one direction, in which generator and load have ``room`` MW."""
    per_mw = 1 / max(bid, 1e-12)
    alone, helped = abs(largest(-room * per_mw)), abs(largest(room * per_mw))
    return _Bends(
        way | np.float64(alone).view(np.uint64), way | np.float64(helped).view(np.uint64), per_mw
    )


@borrowing
def _stretch(
    span: _Span, step: Any, low: Any, high: Any, cap: float, other_cap: float
) -> tuple[Any, float, float, float]:
    """Sum the signal for as long as its bits stay between ``low`` and ``high``.

    Return the first step outside that range, Σ|r|, and Σ min(|r|, cap) for each of the two caps.
    """
    prefer_widest_vectors()
    whole, capped, other = 0.0, 0.0 * cap, 0.0 * cap
    while step < span.stop and span.bits[step] - low <= high - low:
        size = abs(span.acted[step])
        whole, capped, other = whole + size, capped + min(cap, size), other + min(other_cap, size)
        step += _ONE
    return step, whole, capped, other


@borrowing
def _one_way(
    span: _Span,
    bid: float,
    stored: float,
    frame: _Frame,
    bends: _Bends,
    limits: Limits,
    responses_mw: Floats,
) -> tuple[Any, float, float, float, float]:
    """Do the work of `_either_way` in fewer operations, for as long as the signal keeps its sign.

    The generator and load must be able to hold the basepoint, so that the plant can fall short only
    in the signal's direction. While no lane needs the battery, or while every lane does, the stored
    energy moves one way only, and sums of the signal tell how far it moves.

    On entry, ``responses_mw`` must hold the responses of a battery that never runs out. The result
    is the next step, the energy stored at that step, the lowest and highest energy on the way, and
    the summed error.
    """
    prefer_widest_vectors()
    step, way, rating = span.first, bends.alone & _SIGN, limits.battery_mw
    along, against = 1 / limits.discharge_efficiency, limits.charge_efficiency
    to_mw, held, (least, most, floor, edge, low, high) = limits.discharge_efficiency, stored, frame
    if way:  # import mirrors export, with the battery's free room in place of its stored energy
        to_mw, held, along, against = -1 / against, limits.full - stored, against, along
        least, most, edge, low, high = -most, -least, -floor, limits.full - high, limits.full - low
    # The most that the battery must discharge, and may. The grid connection can lower both, and
    # makes the first negative where it leaves the generator some power to charge with.
    must, may = min(edge - most, rating), min(edge - least, rating)
    # These are the |r| at which those limits start to bind what the battery may charge (fed),
    # what it may discharge (drained), and what it must discharge (spent).
    fed, drained = (most - rating) * bends.per_mw, (least + may) * bends.per_mw
    spent = (most + must) * bends.per_mw
    # From here on, each power is expressed as the energy that it takes from the cells in a step.
    slope, rating, least, most = bid * along, rating * along, least * along, most * along
    must, may = must * along, may * along
    lowest, highest, error, refill = held, held, 0.0 * held, against / along
    while step < span.stop and span.bits[step] & _SIGN == way:
        if span.bits[step] <= bends.alone:
            end, whole, capped, other = _stretch(span, step, way, bends.alone, fed, drained)
            count = np.int64(end - step)
            spare = count * most - slope * (whole - capped + count * fed)
            fullest = held + refill * clip(spare, 0.0, count * rating)
            deepest = held - clip(slope * other - count * least, 0.0, count * rating)
            step, held = end, min(max(clip(held, low, high), deepest), fullest)
        elif span.bits[step] >= bends.helped:
            top = way | ~_SIGN
            end, whole, capped, other = _stretch(span, step, bends.helped, top, spent, drained)
            count = np.int64(end - step)
            lacking = max(slope * capped - count * most, -count * rating)
            fullest = held - where_above(lacking, 0.0, lacking, lacking * refill)
            deepest = held - min(slope * other - count * least, count * may)
            steered = min(max(clip(held, low, high), deepest), fullest)
            enters_band = any_above(where_above(held, high, high, deepest), deepest)
            if not (enters_band or (responses_mw.size > 0 and any_above(0.0, fullest))):
                step, held = end, steered
            while step < end:  # the battery enters its band or runs out, so go step by step
                size = abs(span.acted[step])
                asked = min(fused(size, slope, -most), must)
                if span.rows[step] >= 0:
                    output = (most + min(asked, max(held, 0.0))) * to_mw
                    put(responses_mw, (span.window, span.rows[step], span.lane), output)
                deepest = held - min(fused(size, slope, -least), may)
                step, held = step + _ONE, min(max(high, deepest), held - asked)
            held = where_above(0.0, must, steered, held)
            error += slope * (whole - capped) - min(held, 0.0)
            held = max(held, 0.0)
        else:
            while step < span.stop and bends.alone < span.bits[step] < bends.helped:
                size = abs(span.acted[step])
                beyond = fused(size, slope, -most)
                asked = min(beyond, must)
                error += beyond - min(asked, held)
                if span.rows[step] >= 0:
                    output = (most + min(asked, held)) * to_mw
                    put(responses_mw, (span.window, span.rows[step], span.lane), output)
                taken = where_above(asked, 0.0, asked, max(asked, -rating) * refill)
                fullest = max(held - taken, 0.0)
                deepest = held - min(fused(size, slope, -least), may)
                step, held = step + _ONE, min(max(clip(held, low, high), deepest), fullest)
                if span.watched:
                    lowest, highest = min(lowest, held), max(highest, held)
        lowest, highest = min(lowest, held), max(highest, held)
    if way:
        held, lowest, highest = limits.full - held, limits.full - highest, limits.full - lowest
    return np.int64(step), held, lowest, highest, error * abs(to_mw)


@borrowing
def _either_way(target: float, held: float, frame: _Frame, limits: Limits) -> tuple[float, float]:
    """Return the energy stored after one step, and the plant's response during the step."""
    deepest = held - drawn(_covering(target, frame.least, frame, limits), limits)
    fullest = held - drawn(_covering(target, frame.most, frame, limits), limits)
    wanted = clip(clip(held, frame.low, frame.high), deepest, fullest)
    low, high = battery_reach(held, limits)
    response = clip(target, frame.least + low, frame.most + high)
    return clip(wanted, 0.0, limits.full), clip(response, frame.floor, frame.ceiling)


@borrowing
def _covering(target: float, flexible: float, frame: _Frame, limits: Limits) -> float:
    """Return the battery's power while generator and load give ``flexible`` of the target."""
    rating = limits.battery_mw
    low = clip(frame.floor - flexible, -rating, rating)
    return clip(target - flexible, low, clip(frame.ceiling - flexible, -rating, rating))
