"""A fast upper bound on the offline optimum, for every window.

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
"""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd

from hescore.control.stepwise import at_rest, limits_of, sweep_windows
from hescore.dispatch.trace import WindowProblem
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.simulation.simulation import Settings, Simulation, checked_bid
from hescore.simulation.sweeps import SCORE_TOLERANCE
from hescore.support.arrays import Floats, read_only
from hescore.support.compiled import inlined, kernel, on_all_cores

# Real time counts as optimal in a window where it scores within this of the bound.
OPTIMAL_WITHIN = 1e-6

_BLOCK = 2048  # windows between checkpoints
_SMALLEST_SHARE = 64  # windows that are worth a thread


@dataclass(frozen=True, eq=False)
class Bound:
    """Each window's xₚ in real time, and a score that no dispatch of that window can beat.

    It is ``loose`` if the plant has ramp limits, which the bound ignores.
    """

    bid_mw: float
    realtime_scores: Floats = field(repr=False)
    bound_scores: Floats = field(repr=False)
    loose: bool

    @property
    def realtime_mean_score(self) -> float:
        """E[xₚ] under the real-time controller."""
        return float(self.realtime_scores.mean())

    @property
    def offline_mean_score(self) -> float:
        """An upper bound on E[xₚ] with perfect foresight of each window."""
        return float(self.bound_scores.mean())

    @property
    def optimal_share(self) -> float:
        """The share of windows in which real time reaches the bound, and so is optimal."""
        return float(np.mean(self.bound_scores - self.realtime_scores <= OPTIMAL_WITHIN))

    def to_frame(self) -> pd.DataFrame:
        """One row a window."""
        scores = {"realtime_score": self.realtime_scores, "bound_score": self.bound_scores}
        return pd.DataFrame(scores).rename_axis("window")


def window_bound(problem: WindowProblem) -> float:
    """An upper bound on the paper's xₚ over all dispatches. It ignores ramp limits.

    >>> target_mw = np.array([8.0, 0.0, 8.0, 0.0])
    >>> window_bound(WindowProblem(Plant(), 900, target_mw, soc_start=0.5))
    1.0
    """
    target_mw = np.array(problem.target_mw, dtype=np.float64, ndmin=2)
    request_mw = np.abs(target_mw).sum(axis=1)
    if not 0 < request_mw[0] < np.inf:
        raise InputError("A target that is all zero or has gaps has no score. Drop this window.")
    plant, scores = problem.plant, np.zeros(1)
    availability = np.array([[problem.gen_available, problem.load_available]])
    starts = _starts(plant, problem.step_s, np.array([problem.soc_start]), availability, request_mw)
    _raise_to_bound(
        read_only(target_mw), 1.0, starts, _battery(plant, problem.step_s), scores, 0, 1
    )
    return float(scores[0])


def bound_windows(simulation: Simulation, bid_mw: float) -> Bound:
    """Bound the offline optimum of every window, in the paper's score.

    With carry, each window starts from the SoC that the simulation's controller had there.
    """
    bid_mw, simulation = checked_bid(bid_mw), simulation.with_operation(score="paper")
    realtime, bounds = simulation.remember(("bound", bid_mw), lambda: _scores(simulation, bid_mw))
    return Bound(bid_mw, read_only(realtime), read_only(bounds), simulation.plant.has_ramps)


def offline_bound(
    signal: Signal, plant: Plant, bid_mw: float, **settings: Unpack[Settings]
) -> Bound:
    """For every hour, a score that no dispatch can beat even with foresight, beside real time's.

    ``settings`` are those of `sweep`, but the score is always the paper's.

    >>> signal = Signal.from_array([1.0, 0.0, 1.0, 0.0], step_s=900)
    >>> bound = offline_bound(signal, Plant(), bid_mw=8)
    >>> round(bound.realtime_mean_score, 6), bound.offline_mean_score
    (0.85, 1.0)
    """
    return bound_windows(Simulation.of(signal, plant, **settings), bid_mw)


def _scores(simulation: Simulation, bid_mw: float) -> Floats:
    """Real time's scores and their bounds, as two rows."""
    windows, plant = simulation.windows, simulation.plant
    if simulation.operation.carry:
        realtime, soc = _carried(simulation, bid_mw)
    else:
        realtime = simulation.sweep(bid_mw).scores[:, 0]
        soc = np.full(len(windows), plant.soc_start)
    request_mw = bid_mw * windows.total_request
    starts = _starts(plant, windows.step_s, soc, simulation.availability, request_mw)
    battery, scores = _battery(plant, windows.step_s), np.array([realtime, realtime])
    for first in range(0, len(windows), _BLOCK):
        simulation.checkpoint(first, len(windows))
        rows = slice(first, first + _BLOCK)
        values = windows.values[rows]
        work = partial(_raise_to_bound, values, bid_mw, starts[rows], battery, scores[1, rows])
        on_all_cores(work, len(values), _SMALLEST_SHARE)
    return scores


def _carried(simulation: Simulation, bid_mw: float) -> tuple[Floats, Floats]:
    """Each window's real-time score and starting SoC, without the cost of the ledger's traces."""
    windows, plant = simulation.windows, simulation.plant
    limits = limits_of(plant, simulation.operation.controller, windows.step_s)
    caps_mw, bids = simulation.available_mw, np.array([bid_mw])
    state = at_rest(plant, limits).reshape(3, 1)
    rows, unused = np.zeros(windows.values.shape[1], dtype=np.int64), np.empty((1, 1, 1))
    stored, errors = np.empty(len(windows)), np.empty((len(windows), 1))
    for window in range(len(windows)):
        if window % _BLOCK == 0:
            simulation.checkpoint(window, len(windows))
        stored[window], one = state[0, 0], slice(window, window + 1)
        sweep_windows(
            windows.values[one], caps_mw[one], bids, limits, state, True, rows, unused, errors[one]
        )
    scores = np.maximum(1 - errors[:, 0] / (bid_mw * windows.total_request), 0)
    return scores, plant.soc_min + stored / (limits.capacity or 1)


class _Battery(NamedTuple):
    """Energy is in MW·steps above the lowest SoC."""

    full: float
    most_in_mw: float
    most_out_mw: float
    charge_efficiency: float
    discharge_efficiency: float


def _battery(plant: Plant, step_s: float) -> _Battery:
    full = (plant.soc_max - plant.soc_min) * plant.battery_mwh * HOUR_S / step_s
    gain, kept = plant.charge_efficiency, plant.discharge_efficiency
    # No step can move more than a full battery, and shorter chords lie closer to the truth.
    most_in, most_out = min(plant.battery_mw, full / gain), min(plant.battery_mw, full * kept)
    return _Battery(full, most_in, most_out, gain, kept)


def _starts(
    plant: Plant, step_s: float, soc: Floats, availability: Floats, request_mw: Floats
) -> Floats:
    """Windows × (energy stored, least and most of generator minus load, summed request)."""
    gen_mw, load_mw = (availability * (plant.gen_mw, plant.load_mw)).T
    stored = (soc - plant.soc_min) * plant.battery_mwh * HOUR_S / step_s
    least_mw = np.minimum(plant.gen_min_mw, gen_mw) - load_mw
    return np.column_stack([stored, least_mw, gen_mw, request_mw])


@inlined
def _gain(battery_mw: float, battery: _Battery) -> float:
    """The energy gained in a step at this power, or at the nearest that the battery can do."""
    power = min(max(battery_mw, -battery.most_in_mw), battery.most_out_mw)
    return -max(power * (1 / battery.discharge_efficiency), power * battery.charge_efficiency)


@inlined
def _power_error(row: Floats, bid_mw: float, least: float, most: float, battery: _Battery) -> float:
    """The error that the power ratings cause, whatever the SoC."""
    lowest, highest = least - battery.most_in_mw, most + battery.most_out_mw
    error = 0.0
    for step in range(len(row)):
        target = row[step] * bid_mw
        error += max(max(target - highest, lowest - target), 0.0)
    return error


@inlined
def _energy_error(
    row: Floats, bid_mw: float, stored: float, least: float, most: float, battery: _Battery
) -> tuple[float, int]:
    """The error that the SoC limits add outside the chords, and the steps until the last in which
    a full battery trims a chord."""
    full, drain = battery.full, _gain(battery.most_out_mw, battery)
    chords_end = flat_start = flat_end = stored
    missed, chord_steps = 0.0, 0
    for step in range(len(row)):
        target = row[step] * bid_mw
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
    row: Floats, bid_mw: float, stored: float, least: float, battery: _Battery, chords: Floats
) -> float:
    """The error of the chords that a full battery trims. ``chords`` is room to sort them in."""
    slopes, lengths = chords[0], chords[1]
    drain = _gain(battery.most_out_mw, battery)
    start = end = stored
    gentlest = stop = 0
    error = 0.0
    for step in range(len(row)):
        gain = _gain(row[step] * bid_mw - least, battery)
        start += drain
        end += gain if gain > 0 else drain
        if gain > 0:
            slope = (battery.most_out_mw + gain / battery.charge_efficiency) / (gain - drain)
            if stop > gentlest and slopes[stop - 1] == slope:  # as at full power, which is common
                lengths[stop - 1] += gain - drain
            else:
                place = stop
                while place > gentlest and slopes[place - 1] > slope:
                    slopes[place], lengths[place] = slopes[place - 1], lengths[place - 1]
                    place -= 1
                slopes[place], lengths[place] = slope, gain - drain
                stop += 1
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
def _raise_to_bound(
    values: Floats, bid_mw: float, starts: Floats, battery: _Battery, scores: Floats,
    first: int, stop: int,
) -> None:  # fmt: skip
    """Raise some windows' ``scores``, each one known to be within reach, to their bounds."""
    chords = np.empty((2, values.shape[1]))
    for window in range(first, stop):
        row = values[window]
        stored, least, most, request = starts[window]
        error = _power_error(row, bid_mw, least, most, battery)
        if 1 - error / request > scores[window] + SCORE_TOLERANCE:  # else the SoC cost nothing
            more, steps = _energy_error(row, bid_mw, stored, least, most, battery)
            error += more + _chord_error(row[:steps], bid_mw, stored, least, battery, chords)
            scores[window] = max(scores[window], 1 - error / request)
