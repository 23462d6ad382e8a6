"""The kernel that follows a planned offer, in which each asset has its own schedule.

Each asset runs at its scheduled power plus its share of the signal. The kernel has the same inputs
and outputs as `stepwise.step_windows` has for one offer, so a plan is scored and metered just like
a flat bid. Energy is in MW·steps, counted from the lowest state of charge.
"""

from typing import NamedTuple, Self

import numpy as np

from hescore.control.operands import Course, Limits, Record, Trading
from hescore.model.offer import AssetSchedule
from hescore.support.arrays import Bools, Floats
from hescore.support.compiled import inlined, kernel

# The share of the usable energy by which the battery may drift from the plan before a trade
# corrects it. The signal undoes most small drifts itself, and trades that are fixed long in advance
# would only deepen the battery's cycles.
_LEEWAY = 1 / 8


class Duties(NamedTuple):
    """Some periods of an `AssetSchedule`. A drift within ``leeway`` is not corrected by a trade."""

    powers_mw: Floats
    stored: Floats
    replanned: Bools
    gen_first: bool
    leeway: float

    @classmethod
    def of(
        cls, schedule: AssetSchedule, rows: slice, steps_an_hour: float, *, strict: bool
    ) -> Self:
        """Convert some ``rows`` to the kernel's units. With ``strict``, there is no leeway."""
        stored, leeway = schedule.stored_mwh[rows] * steps_an_hour, 0.0 if strict else _LEEWAY
        powers_mw, replanned = schedule.powers_mw[rows], schedule.replanned[rows]
        return cls(powers_mw, stored, replanned, schedule.gen_first, leeway)


@inlined
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inlined
def _drawn(battery: float, limits: Limits) -> float:
    """Return the energy that one step at this battery power takes from the cells."""
    return max(battery / limits.discharge_efficiency, battery * limits.charge_efficiency)


@inlined
def _emptying(drawn: float, limits: Limits) -> float:
    """Return the battery power that takes this energy from the cells in one step."""
    return min(drawn * limits.discharge_efficiency, drawn / limits.charge_efficiency)


@inlined
def _share_out(
    target: float,
    wanted: tuple[float, float],
    state: tuple[float, float, float],
    caps: tuple[float, float],
    kept: float,
    gen_first: bool,
    limits: Limits,
) -> tuple[float, float, float]:
    """Return the powers of the generator, the load and the battery that meet the target.

    The battery makes up for what the generator and load cannot do, and they make up for what the
    battery cannot do. They also step in before the battery uses the energy reserve ``kept`` at each
    end of its range.
    """
    (stored, gen, load), (gen_cap, load_cap) = state, caps
    floor = min(limits.gen_min_mw, gen_cap)
    gen_low = _clip(gen - limits.gen_ramp_mw, floor, gen_cap)
    gen_high = _clip(gen + limits.gen_ramp_mw, floor, gen_cap)
    load_low = _clip(load - limits.load_ramp_mw, 0.0, load_cap)
    load_high = _clip(load + limits.load_ramp_mw, 0.0, load_cap)
    gen, load = _clip(wanted[0], gen_low, gen_high), _clip(wanted[1], load_low, load_high)
    battery = target - gen + load
    if kept > 0:
        battery = _clip(
            battery,
            _emptying(stored - limits.full + kept, limits),
            _emptying(stored - kept, limits),
        )
        battery = _clip(battery, target - gen_high + load_low, target - gen_low + load_high)
    battery = _clip(battery, _emptying(stored - limits.full, limits), _emptying(stored, limits))
    battery = _clip(battery, -limits.battery_mw, limits.battery_mw)
    net = target - battery
    if (net > gen - load) == gen_first:  # raise the cheaper asset first, or lower the dearer one
        gen = _clip(net + load, gen_low, gen_high)
    load = _clip(gen - net, load_low, load_high)
    return _clip(net + load, gen_low, gen_high), load, battery


@inlined
def _wanted_move(
    surplus: float, leeway: float, moves: Floats, limits: Limits, trading: Trading
) -> float:
    """Return the basepoint move that brings the stored energy back to the plan.

    The moves that are already fixed are counted as if they had been made.
    """
    for ahead in range(trading.lead):
        steps = trading.steps if ahead else trading.steps - trading.decided_after
        surplus -= _drawn(moves[ahead] * steps, limits)
    surplus -= _clip(surplus, -leeway * limits.full, leeway * limits.full)
    return trading.share * _emptying(surplus, limits) / trading.steps


@inlined
def _within_room(move: float, powers_mw: Floats, limits: Limits, trading: Trading) -> float:
    """Round a move to whole steps, and limit it to the battery power that the plan leaves free."""
    planned, up, down = powers_mw[0, 2], powers_mw[1, 2], powers_mw[2, 2]
    above = max(limits.battery_mw - planned - up, 0.0)
    below = max(limits.battery_mw + planned - down, 0.0)
    step = trading.step_mw
    if step > 0:
        move = np.rint(move / step) * step
        above, below = np.floor(above / step + 1e-6) * step, np.floor(below / step + 1e-6) * step
    return _clip(move, -below, above)


@kernel
def follow_schedule(
    course: Course, duties: Duties, limits: Limits, trading: Trading, state: Floats, record: Record
) -> None:
    """Run some windows and fill in a metered ``record``. The ``state`` always carries over."""
    stored, gen, load = state[0, 0], state[1, 0], state[2, 0]
    moves = state[3:, 0]
    errors, sums = np.empty(3), np.empty(4)
    for window in range(len(course.acted)):
        up, down, basepoint, kept = course.offers[:, window, 0]
        powers, steps = duties.powers_mw[window], course.steps[window]
        caps = course.caps_mw[window, 0], course.caps_mw[window, 1]
        if duties.replanned[window]:
            moves[:] = 0.0
        record.starts[:, window, 0] = stored, gen, load
        record.stored[window, 0, 0] = stored
        errors[:], sums[:] = 0.0, 0.0
        lowest, highest = limits.full, 0.0
        for first in range(0, steps, trading.steps):
            moves[0] = _within_room(moves[0], powers, limits, trading)
            record.moves_mw[window, first // trading.steps, 0] = moves[0]
            base = basepoint + moves[0]
            for step in range(first, min(first + trading.steps, steps)):
                signal = course.acted[window, step]
                way, size = (1, up) if signal > 0 else (2, down)
                wanted = (
                    powers[0, 0] + signal * powers[way, 0],
                    powers[0, 1] - signal * powers[way, 1],
                )
                target, before = base + signal * size, (stored, gen, load)
                gen, load, battery = _share_out(
                    target, wanted, before, caps, kept, duties.gen_first, limits
                )
                stored = _clip(stored - _drawn(battery, limits), 0.0, limits.full)
                output = gen - load + battery - base

                under, over = course.lowest[window, step], course.highest[window, step]
                short = under * (up if under > 0 else down) - output
                beyond = output - over * (up if over > 0 else down)
                errors[(under <= 0) + (under == 0)] += max(short, beyond, 0.0)
                lowest, highest = min(lowest, stored), max(highest, stored)
                for meter, power in enumerate((gen, load, max(-battery, 0.0), max(battery, 0.0))):
                    sums[meter] += power
                record.stored[window, step + 1, 0] = stored
                if course.rows[step] >= 0:
                    record.outputs_mw[window, course.rows[step], 0] = output
                if record.powers_mw.size:
                    for asset, power in enumerate((gen, load, battery)):
                        record.powers_mw[asset, window, step, 0] = power

                if trading.lead and step + 1 == first + trading.decided_after:
                    start, end = duties.stored[window, 0], duties.stored[window, 1]
                    surplus = stored - start - (end - start) * (step + 1) / steps
                    move = _wanted_move(surplus, duties.leeway, moves, limits, trading)
                    moves[-1] = _within_room(move, powers, limits, trading)
            for ahead in range(len(moves)):
                moves[ahead] = moves[ahead + 1] if ahead < trading.lead else 0.0

        record.stored[window, steps + 1 :, 0] = stored
        record.extremes[:, window, 0] = lowest, highest
        record.sums_mw[:, window, 0] = sums
        if record.errors_mw.size:
            record.errors_mw[:, window, 0] = errors
    state[:3, 0] = stored, gen, load
