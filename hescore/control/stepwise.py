"""`Controller.step` and recharging, compiled to run many offers at once.

This kernel covers everything that `runs.py` cannot: balancing, ramp limits, availability,
recharging, delay, and every score other than the paper's. The code reads as if it ran one offer,
but each of the CPU's vector lanes holds a different offer (see `hescore.support.lanes`).

Powers are in MW. Energy is in MW·steps, counted from the lowest state of charge.
"""

from typing import Any, NamedTuple

import numpy as np

from hescore.control.operands import Course, Limits, Record, Trading
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import borrowing, kernel, prefer_widest_vectors
from hescore.support.lanes import (
    LANES,
    any_above,
    fused,
    largest,
    many,
    one,
    put,
    rounded,
    take,
    truncated,
    where_above,
)

_ONE = np.uint64(1)  # steps are unsigned, so that Numba does not test them for negative values
_SIGN = np.uint64(1 << 63)  # a float's sign bit; its other bits rise with its magnitude


class _Frame(NamedTuple):
    """The limits that hold during one trading period.

    ``least`` and ``most`` are the net export of generator and load, relative to the basepoint.
    ``low`` and ``high`` are the controller's band of stored energy.
    """

    least: float
    most: float
    low: float
    high: float


class _Bends(NamedTuple):
    """Signal values in one direction, as bits, beyond which a step is simpler in every lane."""

    alone: Any  # up to this value, no lane needs the battery to meet the target
    helped: Any  # from this value on, every lane needs the battery
    per_mw: float  # the signal that asks for 1 MW


class _Run(NamedTuple):
    """The step of a window at which `_one_way` starts, and the step before which it must stop."""

    acted: Floats
    bits: Any  # `acted` as integers, which the CPU can compare while it is still adding floats
    rows: Ints
    window: int
    lane: int
    first: Any
    stop: Any
    watched: bool  # whether the lowest and highest stored energy are wanted


def step_windows(
    course: Course, limits: Limits, trading: Trading, state: Floats, record: Record
) -> None:
    """Run some windows for one offer, or for a multiple of `LANES` offers, and fill in ``record``.

    ``state`` has a column for each offer. Its rows are the stored energy, the generator's power,
    the load's power, and then the basepoint moves that are already fixed. With carry, it is left as
    it stands at the end of the last window.
    """
    count = state.shape[1]
    if count > 1 and count % LANES:
        raise ValueError(f"{count} offers do not fill whole lanes.")
    (_step_one if count == 1 else _step_many)(course, limits, trading, state, record)


@kernel
def _step_one(course: Course, limits: Limits, trading: Trading, state: Floats, out: Record) -> None:
    for window in range(len(course.acted)):
        _window(course, limits, trading, state, out, window, 0, one())


@kernel
def _step_many(
    course: Course, limits: Limits, trading: Trading, state: Floats, out: Record
) -> None:
    prefer_widest_vectors()
    for window in range(len(course.acted)):
        for lane in range(0, state.shape[1], LANES):
            _window(course, limits, trading, state, out, window, lane, many())


@borrowing
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@borrowing
def _drained(battery: float, limits: Limits) -> float:
    """Return the energy that one step at this battery power takes from the cells."""
    return max(battery * (1 / limits.discharge_efficiency), battery * limits.charge_efficiency)


@borrowing
def _steering(stored: float, low: float, high: float, limits: Limits) -> float:
    """Return the power that would bring the battery into its band: 0 inside it, negative below."""
    above = max((stored - high) * limits.discharge_efficiency, 0.0)
    return min(above, (stored - low) * (1 / limits.charge_efficiency))


@borrowing
def _within_room(move: float, above: float, below: float, trading: Trading) -> float:
    """Limit a basepoint move to the free power above and below, and cut it to whole steps."""
    move = _clip(move, -max(below, 0.0), max(above, 0.0))
    if trading.step_mw > 0:
        move = truncated(move / trading.step_mw * (1 + 1e-9)) * trading.step_mw
    return move


@borrowing
def _wanted_move(
    stored: float, state: Floats, lane: int, kept: float, limits: Limits, trading: Trading
) -> float:
    """Return the basepoint move that brings the battery towards the recharging band.

    The moves that are already fixed are counted as if they had been made.
    """
    for ahead in range(trading.lead):
        steps = trading.steps if ahead else trading.steps - trading.decided_after
        stored -= _drained(take(state, (3 + ahead, lane), stored) * steps, limits)
    span = limits.full - 2 * kept
    low, high = kept + trading.band_low * span, kept + trading.band_high * span
    move = trading.share * _steering(stored, low, high, limits) / trading.steps
    if trading.step_mw > 0:
        move = rounded(move / trading.step_mw) * trading.step_mw
    return move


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
    run: _Run, step: Any, low: Any, high: Any, cap: float, other_cap: float
) -> tuple[Any, float, float, float]:
    """Sum the signal for as long as its bits stay between ``low`` and ``high``.

    Return the first step outside that range, Σ|r|, and Σ min(|r|, cap) for each of the two caps.
    """
    prefer_widest_vectors()
    whole, capped, other = 0.0, 0.0 * cap, 0.0 * cap
    while step < run.stop and run.bits[step] - low <= high - low:
        size = abs(run.acted[step])
        whole, capped, other = whole + size, capped + min(cap, size), other + min(other_cap, size)
        step += _ONE
    return step, whole, capped, other


@borrowing
def _one_way(
    run: _Run,
    bid: float,
    stored: float,
    frame: _Frame,
    bends: _Bends,
    limits: Limits,
    outputs_mw: Floats,
) -> tuple[Any, float, float, float, float]:
    """Do the work of `_either_way` in fewer operations, for as long as the signal keeps its sign.

    The generator and load must be able to hold the basepoint, so that the plant can fall short only
    in the signal's direction. While no lane needs the battery, or while every lane does, the stored
    energy moves one way only, and sums of the signal tell how far it moves.

    On entry, ``outputs_mw`` must hold the outputs of a battery that never runs out. The result is
    the next step, the energy stored at that step, the lowest and highest energy on the way, and the
    summed error.
    """
    prefer_widest_vectors()
    step, way, rating = run.first, bends.alone & _SIGN, limits.battery_mw
    along, against = 1 / limits.discharge_efficiency, limits.charge_efficiency
    to_mw, held, (least, most, low, high) = limits.discharge_efficiency, stored, frame
    if way:  # import mirrors export, with the battery's free room in place of its stored energy
        to_mw, held, along, against = -1 / against, limits.full - stored, against, along
        least, most, low, high = -most, -least, limits.full - high, limits.full - low
    # These are the |r| at which the battery's rating starts to limit what it may charge (fed),
    # what it may discharge (drained), and what it must discharge (spent).
    fed, drained = (most - rating) * bends.per_mw, (least + rating) * bends.per_mw
    spent = (most + rating) * bends.per_mw
    # From here on, each power is expressed as the energy that it takes from the cells in a step.
    slope, rating, least, most = bid * along, rating * along, least * along, most * along
    lowest, highest, error, refill = held, held, 0.0 * held, against / along
    while step < run.stop and run.bits[step] & _SIGN == way:
        if run.bits[step] <= bends.alone:
            end, whole, capped, other = _stretch(run, step, way, bends.alone, fed, drained)
            count = np.int64(end - step)
            spare = count * most - slope * (whole - capped + count * fed)
            fullest = held + refill * _clip(spare, 0.0, count * rating)
            deepest = held - _clip(slope * other - count * least, 0.0, count * rating)
            step, held = end, min(max(_clip(held, low, high), deepest), fullest)
        elif run.bits[step] >= bends.helped:
            top = way | ~_SIGN
            end, whole, capped, other = _stretch(run, step, bends.helped, top, spent, drained)
            count = np.int64(end - step)
            fullest = held - _clip(slope * capped - count * most, 0.0, count * rating)
            deepest = held - min(slope * other - count * least, count * rating)
            enters_band = any_above(where_above(held, high, high, deepest), deepest)
            if not (enters_band or (outputs_mw.size > 0 and any_above(0.0, fullest))):
                step, held = end, where_above(held, high, deepest, fullest)
            while step < end:  # the battery enters its band or runs out, so go step by step
                size = abs(run.acted[step])
                asked = min(fused(size, slope, -most), rating)
                if run.rows[step] >= 0:
                    output = (most + min(asked, max(held, 0.0))) * to_mw
                    put(outputs_mw, (run.window, run.rows[step], run.lane), output)
                deepest = held - min(fused(size, slope, -least), rating)
                step, held = step + _ONE, min(max(high, deepest), held - asked)
            error += slope * (whole - capped) - min(held, 0.0)
            held = max(held, 0.0)
        else:
            while step < run.stop and bends.alone < run.bits[step] < bends.helped:
                size = abs(run.acted[step])
                beyond = fused(size, slope, -most)
                asked = min(beyond, rating)
                error += beyond - min(asked, held)
                if run.rows[step] >= 0:
                    output = (most + min(asked, held)) * to_mw
                    put(outputs_mw, (run.window, run.rows[step], run.lane), output)
                taken = where_above(asked, 0.0, asked, max(asked, -rating) * refill)
                fullest = max(held - taken, 0.0)
                deepest = held - min(fused(size, slope, -least), rating)
                step, held = step + _ONE, min(max(_clip(held, low, high), deepest), fullest)
                if run.watched:
                    lowest, highest = min(lowest, held), max(highest, held)
        lowest, highest = min(lowest, held), max(highest, held)
    if way:
        held, lowest, highest = limits.full - held, limits.full - highest, limits.full - lowest
    return np.int64(step), held, lowest, highest, error * abs(to_mw)


@borrowing
def _either_way(target: float, held: float, frame: _Frame, limits: Limits) -> tuple[float, float]:
    """Return the energy stored after one step, and the plant's output during the step."""
    rating, least, most = limits.battery_mw, frame.least, frame.most
    deepest = held - _drained(_clip(target - least, -rating, rating), limits)
    fullest = held - _drained(_clip(target - most, -rating, rating), limits)
    wanted = _clip(_clip(held, frame.low, frame.high), deepest, fullest)
    discharge = min(held * limits.discharge_efficiency, rating)
    charge = min((limits.full - held) * (1 / limits.charge_efficiency), rating)
    return _clip(wanted, 0.0, limits.full), _clip(target, least - charge, most + discharge)


@borrowing
def _window(
    course: Course,
    limits: Limits,
    trading: Trading,
    state: Floats,
    record: Record,
    window: int,
    lane: int,
    zero: float,
) -> None:
    """Run one window for the offers in the lanes that start at ``lane``."""
    prefer_widest_vectors()
    rating, steps, gen_ramp = limits.battery_mw, course.steps[window], limits.gen_ramp_mw
    wants_errors, watched = record.errors_mw.size > 0, record.extremes.size > 0
    metered, traced = record.sums_mw.size > 0, record.powers_mw.size > 0
    by_asset = metered or limits.ramped
    acted, rows, outputs_mw = course.acted[window], course.rows, record.outputs_mw
    bits, sampled = acted.view(np.uint64), course.sampled
    gen_cap, load_cap = course.caps_mw[window, 0], course.caps_mw[window, 1]
    floor = min(limits.gen_min_mw, gen_cap)

    up = take(course.offers, (0, window, lane), zero)
    down = take(course.offers, (1, window, lane), zero)
    basepoint = take(course.offers, (2, window, lane), zero)
    kept = take(course.offers, (3, window, lane), zero)
    inset = kept if limits.band_low > 0 or limits.band_high < 1 else zero
    low = inset + limits.band_low * (limits.full - 2 * inset)
    high = inset + limits.band_high * (limits.full - 2 * inset)
    above = below = zero + rating
    if trading.capped:
        above = min(above, gen_cap + rating - basepoint - up)
        below = min(below, basepoint - down - (floor - load_cap - rating))

    stored, gen = zero + limits.start, max(basepoint, limits.gen_min_mw)
    load = gen - basepoint
    if limits.carry:
        stored = take(state, (0, lane), zero)
        gen, load = take(state, (1, lane), zero), take(state, (2, lane), zero)
    if metered:
        for which, value in enumerate((stored, gen, load)):
            put(record.starts, (which, window, lane), value)
        put(record.stored, (window, 0, lane), stored)
    up_error = down_error = idle_error = made = used = charged = discharged = highest = zero
    lowest = zero + limits.full

    sample = 0
    for start in range(0, steps, trading.steps):
        move = _within_room(take(state, (3, lane), zero), above, below, trading)
        put(state, (3, lane), move)
        if metered:
            put(record.moves_mw, (window, start // trading.steps, lane), move)
        base = basepoint + move
        frame = _Frame(floor - load_cap - base, gen_cap - base, low, high)
        centred = not (any_above(frame.least, 0.0) or any_above(0.0, frame.most))
        quick = centred and not by_asset and (course.prompt or not wants_errors)
        upward, downward = _bends(frame.most, up, np.uint64(0)), _bends(-frame.least, down, _SIGN)
        decided, stop = start + trading.decided_after, min(start + trading.steps, steps)
        while quick and sample < len(sampled) and sampled[sample] < stop:
            signal = acted[np.uint64(sampled[sample])]
            target = signal * (up if signal > 0 else down)
            output = _clip(target, frame.least - rating, frame.most + rating)
            put(outputs_mw, (window, sample, lane), output)
            sample += 1

        for part in range(2):  # the steps before the next move is fixed, then the steps after
            first, last = (decided, stop) if part else (start, min(decided, stop))
            while quick and first < last:
                span = np.uint64(first), np.uint64(last)
                run = _Run(acted, bits, rows, window, lane, span[0], span[1], watched)
                exporting = bits[first] < _SIGN
                bid, bends = (up, upward) if exporting else (down, downward)
                first, stored, run_lowest, run_highest, run_error = _one_way(
                    run, bid, stored, frame, bends, limits, outputs_mw
                )
                if exporting:
                    up_error += run_error
                else:
                    down_error += run_error
                lowest, highest = min(lowest, run_lowest), max(highest, run_highest)

            for step in range(first, last):
                signal, row, held = acted[np.uint64(step)], rows[np.uint64(step)], stored
                target = signal * (up if signal > 0 else down)
                if by_asset:
                    gen_low = _clip(gen - gen_ramp, floor, gen_cap)
                    load_low = _clip(load - limits.load_ramp_mw, 0.0, load_cap)
                    least = gen_low - _clip(load + limits.load_ramp_mw, 0.0, load_cap) - base
                    most = _clip(gen + gen_ramp, floor, gen_cap) - load_low - base
                    battery = _steering(held, low, high, limits)
                    battery = _clip(battery, target - most, target - least)
                    charge = min((limits.full - held) * (1 / limits.charge_efficiency), rating)
                    discharge = min(held * limits.discharge_efficiency, rating)
                    battery = _clip(battery, -charge, discharge)
                    net = _clip(target - battery, least, most)
                    stored, output = held - _drained(battery, limits), battery + net
                    gen = max(gen_low, base + net + load_low)
                    load = gen - (base + net)
                    if metered:
                        made, used = made + gen, used + load
                        charged -= min(battery, 0.0)
                        discharged += max(battery, 0.0)
                        put(record.stored, (window, step + 1, lane), stored)
                    if traced:
                        for which, value in enumerate((gen, load, battery)):
                            put(record.powers_mw, (which, window, step, lane), value)
                else:
                    stored, output = _either_way(target, held, frame, limits)
                if wants_errors:
                    under, over = course.lowest[window, step], course.highest[window, step]
                    short = under * (up if under > 0 else down) - output
                    missed = max(max(short, output - over * (up if over > 0 else down)), 0.0)
                    if under > 0:
                        up_error += missed
                    elif under < 0:
                        down_error += missed
                    else:
                        idle_error += missed
                if row >= 0:
                    put(outputs_mw, (window, row, lane), output)
                if watched:
                    lowest, highest = min(lowest, stored), max(highest, stored)

            if trading.lead and last == decided and not part:
                move = _wanted_move(stored, state, lane, kept, limits, trading)
                put(state, (3 + trading.lead, lane), _within_room(move, above, below, trading))
        for ahead in range(3, 3 + trading.lead):
            put(state, (ahead, lane), take(state, (ahead + 1, lane), zero))
        put(state, (3 + trading.lead, lane), zero)

    for which, value in enumerate((stored, gen, load)):
        put(state, (which, lane), value)
    if wants_errors:
        for which, value in enumerate((up_error, down_error, idle_error)):
            put(record.errors_mw, (which, window, lane), value)
    if watched:
        put(record.extremes, (0, window, lane), lowest)
        put(record.extremes, (1, window, lane), highest)
    if metered:
        for which, value in enumerate((made, used, charged, discharged)):
            put(record.sums_mw, (which, window, lane), value)
        for step in range(steps, len(acted)):
            put(record.stored, (window, step + 1, lane), stored)
