"""The kernels of the offline bound and of the fast trace, which rest on one convex envelope.

A step's error is piecewise linear in the energy that the battery gains. It is convex, except where
the signal asks for more import than the load can take; there a chord takes its place, which is why
this is a bound. The least error so far, as a function of the energy stored, is then convex too.
From an empty battery to a full one, its pieces are:

1. the chords, steepest first, each with a slope of its own;
2. energy shed by exporting more than was asked, at the discharge efficiency;
3. a flat piece, along which generator and load steer the SoC for nothing;
4. energy kept by exporting less than was asked, at the discharge efficiency.

A step lengthens each piece, and the SoC limits trim the ends. So the corners between the pieces
are all the state there is, unless a full battery trims the chords, which must then be sorted.

The least error still to come has the same pieces, as a function of the room left in the battery.
So the same recursion, run from the last step to the first, tells a real dispatch where to steer.
Where the envelope would mix charging with discharging, both are tried against the true error.

The grid connection changes none of this. It clips the target, and cuts the battery's power to what
the generator and the load can make room for.
"""

from typing import NamedTuple

import numpy as np

from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats
from hescore.support.compiled import borrowing, inlined, kernel

# Errors this close, as a share of the battery's power, are a tie.
_TIE = 1e-9

# Two choices that have not met again after this many steps are left to the envelope.
_LONGEST_TRIAL = 200

# The MW up and down, and the least and the most that the connection lets the plant add to its
# basepoint.
_Bids = tuple[float, float, float, float]

_NO_LIMIT_MW = 1e15  # kernels take only finite numbers


class Battery(NamedTuple):
    """The battery as the kernels see it. Energy is in MW·steps above the lowest state of charge."""

    full: float
    most_in_mw: float
    most_out_mw: float
    charge_efficiency: float
    discharge_efficiency: float


class _Task(NamedTuple):
    """A window, and the error to come after each of its steps, from the last to the first."""

    target_mw: Floats
    least: float
    most: float
    corners: Floats
    steeper: Floats


def battery_of(plant: Plant, step_s: float) -> Battery:
    """Return the plant's battery in the kernels' units."""
    full = (plant.soc_max - plant.soc_min) * plant.battery_mwh * HOUR_S / step_s
    gain, kept = plant.charge_efficiency, plant.discharge_efficiency
    # No step can move more than a full battery, and shorter chords lie closer to the truth.
    most_in, most_out = min(plant.battery_mw, full / gain), min(plant.battery_mw, full * kept)
    return Battery(full, most_in, most_out, gain, kept)


def ranges_of(bounds: Bounds) -> Floats:
    """Return the least and most net export of generator and load, and then of the connection.

    Where the two assets cannot keep the connection alone, their minimums count as given up.
    """
    least, most = bounds.swing_mw
    low, high = bounds.grid_low_mw, bounds.grid_high_mw
    ranges = np.array([np.minimum(least, high), np.maximum(most, low), low, high])
    return np.asarray(ranges.clip(-_NO_LIMIT_MW, _NO_LIMIT_MW))


def strains_connection(bounds: Bounds) -> bool:
    """Say whether a minimum ever breaks the connection's limits, unless the battery steps in."""
    return not np.allclose(ranges_of(bounds)[:2], bounds.swing_mw, rtol=0, atol=1e-9)


@inlined
def _connected(battery: Battery, least: float, most: float, low: float, high: float) -> Battery:
    """Cut the battery's power to what keeps the plant's net export from ``low`` to ``high``."""
    most_in, most_out = min(battery.most_in_mw, most - low), min(battery.most_out_mw, high - least)
    gain, kept = battery.charge_efficiency, battery.discharge_efficiency
    return Battery(battery.full, max(most_in, 0.0), max(most_out, 0.0), gain, kept)


@inlined
def _requested(sample: float, bids: _Bids) -> float:
    return sample * (bids[0] if sample > 0 else bids[1])


@inlined
def _asked(sample: float, bids: _Bids) -> float:
    """Return as much of a request as the connection lets through."""
    return min(max(_requested(sample, bids), bids[2]), bids[3])


@inlined
def _gain(battery_mw: float, battery: Battery) -> float:
    """Return the energy gained in a step at this power, clipped to what the battery can do."""
    power = min(max(battery_mw, -battery.most_in_mw), battery.most_out_mw)
    return -max(power * (1 / battery.discharge_efficiency), power * battery.charge_efficiency)


@inlined
def _power(gain: float, battery: Battery) -> float:
    """Return the power at which the battery gains this energy in a step."""
    return -gain * (1 / battery.charge_efficiency if gain > 0 else battery.discharge_efficiency)


@inlined
def _chord_slope(gain: float, drain: float, battery: Battery) -> float:
    """Return the error for each unit of energy that a full discharge sheds in place of a gain."""
    return (battery.most_out_mw + gain / battery.charge_efficiency) / (gain - drain)


@inlined
def _power_error(row: Floats, bids: _Bids, least: float, most: float, battery: Battery) -> float:
    """Return the error that the ratings and the connection cause, at any state of charge."""
    lowest = max(least - battery.most_in_mw, bids[2])
    highest = min(most + battery.most_out_mw, bids[3])
    error = 0.0
    for step in range(len(row)):
        target = _requested(row[step], bids)
        error += max(max(target - highest, lowest - target), 0.0)
    return error


@inlined
def _energy_error(
    row: Floats,
    bids: _Bids,
    start: tuple[float, float],
    least: float,
    most: float,
    battery: Battery,
    corners: Floats,
) -> tuple[float, int]:
    """Return the error that the battery's energy limits add outside the chords.

    Also return the number of steps up to the last one in which a full battery trims a chord. The
    battery may start at no cost with any energy in the range ``start``. ``corners`` is filled with
    the three corners before each step.
    """
    full, drain = battery.full, _gain(battery.most_out_mw, battery)
    chords_end, flat_start, flat_end = start[0], start[0], start[1]
    missed, chord_steps = 0.0, 0
    for step in range(len(row)):
        corners[step, 0], corners[step, 1], corners[step, 2] = chords_end, flat_start, flat_end
        target = _asked(row[step], bids)
        least_gain = _gain(target - least, battery)
        chords_end += least_gain if least_gain > 0 else drain
        flat_start += least_gain
        flat_end += _gain(target - most, battery)
        missed += max(flat_start - max(chords_end, full), 0.0) - min(flat_end, 0.0)
        chord_steps = step + 1 if chords_end > full else chord_steps
        chords_end = min(max(chords_end, 0.0), full)
        flat_start = min(max(flat_start, 0.0), full)
        flat_end = min(max(flat_end, 0.0), full)
    return missed * battery.discharge_efficiency, chord_steps


@inlined
def _chord_error(
    row: Floats, bids: _Bids, stored: float, least: float, battery: Battery, chords: Floats
) -> float:
    """Return the error of the chords that a full battery trims.

    The first two rows of ``chords`` are room to sort them in. For each step that has a chord, the
    third gets the length of those that were steeper.
    """
    slopes, lengths, steeper = chords[0], chords[1], chords[2]
    drain = _gain(battery.most_out_mw, battery)
    start = end = stored
    gentlest = stop = 0
    error = 0.0
    for step in range(len(row)):
        gain = _gain(_asked(row[step], bids) - least, battery)
        start += drain
        end += gain if gain > 0 else drain
        if gain > 0:
            slope, passed = _chord_slope(gain, drain, battery), 0.0
            if stop > gentlest and slopes[stop - 1] == slope:  # as at full power, which is common
                lengths[stop - 1] += gain - drain
            else:
                place = stop
                while place > gentlest and slopes[place - 1] > slope:
                    slopes[place], lengths[place] = slopes[place - 1], lengths[place - 1]
                    passed += lengths[place]
                    place -= 1
                slopes[place], lengths[place] = slope, gain - drain
                stop += 1
            steeper[step] = passed
        while start < 0 and stop > gentlest:
            cut = min(-start, lengths[stop - 1])
            start += cut
            lengths[stop - 1] -= cut
            if lengths[stop - 1] <= 0:
                stop -= 1
        excess = end - battery.full
        while excess > 0 and stop > gentlest:
            cut = min(excess, lengths[gentlest])
            error += cut * slopes[gentlest]
            excess -= cut
            lengths[gentlest] -= cut
            if lengths[gentlest] <= 0:
                gentlest += 1
        start, end = max(start, 0.0), min(max(end, 0.0), battery.full)
    return error


@kernel
def raise_to_bound(
    values: Floats,
    starts: Floats,
    rated: Battery,
    tolerance: float,
    scores: Floats,
    first: int,
    stop: int,
) -> None:
    """Raise the ``scores`` of some windows, which real time has achieved, to their upper bounds.

    A row of ``starts`` holds the energy stored, the least and the most that generator and load can
    add to the basepoint, the same for the connection, the MW up and down, and the summed request.
    """
    corners, chords = np.empty((values.shape[1], 3)), np.empty((3, values.shape[1]))
    for window in range(first, stop):
        row = values[window]
        stored, least, most, low, high, up_mw, down_mw, request = starts[window]
        bids, battery = (up_mw, down_mw, low, high), _connected(rated, least, most, low, high)
        error = _power_error(row, bids, least, most, battery)
        if 1 - error / request > scores[window] + tolerance:  # else the SoC cost nothing
            start = stored, stored
            more, steps = _energy_error(row, bids, start, least, most, battery, corners)
            error += more + _chord_error(row[:steps], bids, stored, least, battery, chords)
            scores[window] = max(scores[window], 1 - error / request)


@inlined
def _cost(
    gain: float, room: float, wanted: float, slope: float, corners: Floats, battery: Battery
) -> float:
    """Return the error of a step that asks the battery to gain ``wanted``, plus the error to come.

    The chords to come are taken at this step's ``slope``, since it is sorted in among them here.
    """
    left, kept = room - gain, battery.discharge_efficiency
    beyond = max(corners[1] - left, 0.0) + max(left - corners[2], 0.0)
    to_come = kept * beyond + (slope - kept) * max(corners[0] - left, 0.0)
    return _power(gain, battery) - _power(wanted, battery) + to_come


@borrowing
def _choices(step: int, room: float, task: _Task, battery: Battery) -> tuple[float, float]:
    """Return the gain with the least error now and to come, and a rival gain that may beat it.

    Among equally good gains, take the one that tracks best now, and then the one nearest to 0.
    """
    target, later = task.target_mw[step], len(task.target_mw) - 1 - step
    ahead, steeper = task.corners[later], task.steeper[later]
    wanted, drain = _gain(target - task.least, battery), _gain(battery.most_out_mw, battery)
    gain = min(max(0.0, room - ahead[2]), room - ahead[1])  # towards the flat piece,
    gain = min(max(gain, wanted), _gain(target - task.most, battery))  # for nothing
    gain = rival = min(max(gain, room - battery.full), room)
    if room - gain < ahead[0]:  # later imports will need the room
        shed = max(min(room - ahead[0], 0.0), drain)
        if wanted <= 0 or room - drain <= steeper:
            gain = rival = shed
        elif room - wanted < steeper:  # the envelope mixes the two, which no battery can
            slope, rival = _chord_slope(wanted, drain, battery), shed
            charging = _cost(gain, room, wanted, slope, ahead, battery)
            shedding = _cost(shed, room, wanted, slope, ahead, battery)
            if shedding < charging - _TIE * battery.most_out_mw:
                gain, rival = shed, gain
    return gain, rival


@borrowing
def _taken(
    step: int, gain: float, room: float, task: _Task, battery: Battery
) -> tuple[float, float]:
    """Return a step's true error at this gain, and the room that is left in the battery."""
    rest = task.target_mw[step] - _power(gain, battery)
    error = max(max(rest - task.most, task.least - rest), 0.0)
    return error, min(max(room - gain, 0.0), battery.full)


@borrowing
def _rival_wins(first: int, room: float, task: _Task, battery: Battery) -> bool:
    """Say whether a step's rival gain costs less, by following both until they meet again."""
    steps, tie = len(task.target_mw), _TIE * battery.most_out_mw
    rooms, saved = (room, room), 0.0
    for step in range(first, min(first + _LONGEST_TRIAL, steps)):
        gain = _choices(step, rooms[0], task, battery)[0]
        rival = _choices(step, rooms[1], task, battery)[int(step == first)]
        error, room = _taken(step, gain, rooms[0], task, battery)
        rivals_error, rivals_room = _taken(step, rival, rooms[1], task, battery)
        rooms, saved = (room, rivals_room), saved + error - rivals_error
        if abs(room - rivals_room) <= tie or step == steps - 1:
            return saved > tie
    return False


@kernel
def steer(
    target_mw: Floats, stored: float, ranges: Floats, rated: Battery
) -> tuple[Floats, Floats]:
    """Return the battery's power at each step, and its energy at the start and after each step.

    The target lies within the connection. ``ranges`` are the net exports of `ranges_of`.
    """
    least, most, low, high = ranges
    steps, full, battery = len(target_mw), rated.full, _connected(rated, least, most, low, high)
    bids = 1.0, 1.0, low, high
    backwards, corners, chords = target_mw[::-1], np.empty((steps, 3)), np.empty((3, steps))
    _energy_error(backwards, bids, (0.0, full), least, most, battery, corners)
    _chord_error(backwards, bids, 0.0, least, battery, chords)
    task = _Task(target_mw, least, most, corners, chords[2])

    battery_mw, energy = np.empty(steps), np.empty(steps + 1)
    energy[0], room = stored, full - stored
    for step in range(steps):
        gain, rival = _choices(step, room, task, battery)
        if rival != gain and _rival_wins(step, room, task, battery):
            gain = rival
        room = _taken(step, gain, room, task, battery)[1]
        battery_mw[step], energy[step + 1] = _power(gain, battery), full - room
    return battery_mw, energy
