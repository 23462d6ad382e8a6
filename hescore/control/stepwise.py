"""`Controller.step`, compiled for many offers at once, with the recharging that goes with it.

This serves what cannot go by runs: balancing, ramp limits, availability, recharging, delay and
every score but the paper's. It reads as if for one offer, and runs with an offer in each of the
CPU's lanes. Powers are in MW, and energy is in MW·steps above the lowest SoC.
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

_ONE = np.uint64(1)  # steps are unsigned, since Numba tests signed indices
_SIGN = np.uint64(1 << 63)  # of a float's bits; the others rise with its size


class _Frame(NamedTuple):
    """For one period: the range of generator minus load around the basepoint, and the band."""

    least: float
    most: float
    low: float
    high: float


class _Bends(NamedTuple):
    """Values of the signal in one direction, as bits, at which a step is simpler in all lanes."""

    alone: Any  # up to here, generator and load need no help
    helped: Any  # from here they do
    per_mw: float  # the signal that asks for 1 MW


class _Run(NamedTuple):
    """Where in a window `_one_way` starts, and the step before which it must stop."""

    acted: Floats
    bits: Any  # the same, as whole numbers, which the CPU compares while it is still adding
    rows: Ints
    window: int
    lane: int
    first: Any
    stop: Any
    watched: bool


def step_windows(
    course: Course, limits: Limits, trading: Trading, state: Floats, record: Record
) -> None:
    """Run some windows for one offer or a multiple of `LANES`, and fill in the ``record``.

    ``state`` is (stored, generator, load, then the moves that are fixed) × offers. With carry it
    is left as the last window ends.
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
    """The energy that a step at that power takes from the store."""
    return max(battery * (1 / limits.discharge_efficiency), battery * limits.charge_efficiency)


@borrowing
def _steering(stored: float, low: float, high: float, limits: Limits) -> float:
    """The power that would bring the battery to its band: none inside it, and negative below."""
    above = max((stored - high) * limits.discharge_efficiency, 0.0)
    return min(above, (stored - low) * (1 / limits.charge_efficiency))


@borrowing
def _within_room(move: float, above: float, below: float, trading: Trading) -> float:
    """A move, cut to the power that is free above and below, in whole steps."""
    move = _clip(move, -max(below, 0.0), max(above, 0.0))
    if trading.step_mw > 0:
        move = truncated(move / trading.step_mw * (1 + 1e-9)) * trading.step_mw
    return move


@borrowing
def _wanted_move(
    stored: float, state: Floats, lane: int, kept: float, limits: Limits, trading: Trading
) -> float:
    """What brings the battery towards its band, once the moves already fixed have been made."""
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
    """For generator and load that can go ``room`` from the basepoint in that direction."""
    per_mw = 1 / max(bid, 1e-12)
    alone, helped = abs(largest(-room * per_mw)), abs(largest(room * per_mw))
    return _Bends(
        way | np.float64(alone).view(np.uint64), way | np.float64(helped).view(np.uint64), per_mw
    )


@borrowing
def _stretch(
    run: _Run, step: Any, low: Any, high: Any, cap: float, other_cap: float
) -> tuple[Any, float, float, float]:
    """Where the signal's bits leave a range, and until then Σ|r| and each Σ min(|r|, cap)."""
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
    """`_either_way` in fewer operations, for as long as the signal keeps its sign.

    Generator and load must be able to hold the basepoint, so that the plant falls short only in
    the signal's direction. While they need help in no lane, or in all, the store moves one way, and
    sums of the signal say how far. It gives the next step, the energy stored then, its lowest and
    highest, and the summed error. ``outputs_mw`` must hold those of a battery that never runs out.
    """
    prefer_widest_vectors()
    step, way, rating = run.first, bends.alone & _SIGN, limits.battery_mw
    along, against = 1 / limits.discharge_efficiency, limits.charge_efficiency
    to_mw, held, (least, most, low, high) = limits.discharge_efficiency, stored, frame
    if way:  # the same in a mirror, with the room that is left for the energy stored
        to_mw, held, along, against = -1 / against, limits.full - stored, against, along
        least, most, low, high = -most, -least, limits.full - high, limits.full - low
    # The sizes at which the battery's power limits what it may take, may give, and must give.
    fed, drained = (most - rating) * bends.per_mw, (least + rating) * bends.per_mw
    spent = (most + rating) * bends.per_mw
    # From here on, powers are the energy that they would take from the store in a step.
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
            while step < end:  # it matters when that happens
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
    """The energy stored after a step, and the output."""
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
    """Run one window, for the offers from ``lane`` on."""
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

        for part in range(2):
            first, last = (decided, stop) if part else (start, min(decided, stop))
            while quick and first < last:
                span = np.uint64(first), np.uint64(last)
                run = _Run(acted, bits, rows, window, lane, span[0], span[1], watched)
                exporting = bits[first] < _SIGN
                bid, bends = (up, upward) if exporting else (down, downward)
                ran = _one_way(run, bid, stored, frame, bends, limits, outputs_mw)
                if exporting:
                    up_error += ran[4]
                else:
                    down_error += ran[4]
                first, stored = ran[:2]
                lowest, highest = min(lowest, ran[2]), max(highest, ran[3])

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
