"""`Controller.step`, compiled: for many bids at once, or with full traces for one.

This serves what cannot go by runs: balancing, ramp limits, availability and PJM's scores. In the
sweep the bids are the inner loop, so that it vectorises.
"""

from typing import NamedTuple

import numpy as np

from hescore.control.controllers import CONTROLLERS
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import inlined, kernel, prefer_widest_vectors

LANES = 8  # bids that the CPU works on at once


class Limits(NamedTuple):
    """A plant and its controller as plain numbers. Energy is in MW·steps above the lowest SoC."""

    capacity: float
    full: float
    band_low: float
    band_high: float
    battery_mw: float
    charge_efficiency: float
    discharge_efficiency: float
    gen_min_mw: float
    gen_ramp_mw: float
    load_ramp_mw: float
    ramped: bool


def limits_of(plant: Plant, controller: str, step_s: float) -> Limits:
    """What the kernels need to know."""
    capacity = plant.battery_mwh * HOUR_S / step_s
    band = CONTROLLERS[controller].soc_band(plant)
    full, low, high = ((soc - plant.soc_min) * capacity for soc in (plant.soc_max, *band))
    return Limits(
        capacity, full, low, high, plant.battery_mw, plant.charge_efficiency,
        plant.discharge_efficiency, plant.gen_min_mw, *plant.ramps_mw(step_s), plant.has_ramps,
    )  # fmt: skip


def at_rest(plant: Plant, limits: Limits) -> Floats:
    """The state at the start: the energy stored, the generator and the load."""
    stored = (plant.soc_start - plant.soc_min) * limits.capacity
    return np.array([stored, plant.gen_min_mw, plant.gen_min_mw])


def padded(bids_mw: Floats) -> Floats:
    """The bids, repeated up to a whole number of lanes, since a remainder runs slowly."""
    return np.resize(bids_mw, -(-len(bids_mw) // LANES) * LANES)


@inlined
def _reach(before: float, floor: float, available: float, ramp: float) -> tuple[float, float]:
    return min(max(before - ramp, floor), available), min(max(before + ramp, floor), available)


@inlined
def _steering(target: float, stored: float, least: float, most: float, limits: Limits) -> float:
    """Of the battery's powers that would track the target, the nearest to what its band asks."""
    fill, kept = 1 / limits.charge_efficiency, limits.discharge_efficiency
    # The power that would bring the SoC to its band: none inside it, and negative below.
    battery = max(stored * kept - limits.band_high * kept, 0.0)
    battery = min(battery, stored * fill - limits.band_low * fill)
    return min(max(battery, target - most), target - least)


@inlined
def _lowest(stored: float, limits: Limits) -> float:
    """The battery's lowest power: charging at its rating, or until it is full."""
    fill = 1 / limits.charge_efficiency
    return max(-limits.battery_mw, stored * fill - limits.full * fill)


@inlined
def _highest(stored: float, limits: Limits) -> float:
    """Its highest: discharging at its rating, or until it is empty."""
    return min(limits.battery_mw, stored * limits.discharge_efficiency)


@inlined
def _left(stored: float, battery: float, limits: Limits) -> float:
    """The energy stored after a step at that power."""
    drain = 1 / limits.discharge_efficiency
    return min(stored - battery * drain, stored - battery * limits.charge_efficiency)


@inlined
def _share(
    target: float, stored: float, least: float, most: float, limits: Limits
) -> tuple[float, float, float]:
    """The battery's power, generator minus load, and the energy stored afterwards."""
    battery = _steering(target, stored, least, most, limits)
    battery = min(max(battery, _lowest(stored, limits)), _highest(stored, limits))
    return battery, min(max(target - battery, least), most), _left(stored, battery, limits)


@inlined
def _step(
    target: float, stored: float, gen: float, load: float, gen_cap: float, load_cap: float,
    limits: Limits,
) -> tuple[float, float, float, float]:  # fmt: skip
    """The battery's power, the energy stored afterwards, the generator and the load."""
    gen_low, gen_high = _reach(gen, min(limits.gen_min_mw, gen_cap), gen_cap, limits.gen_ramp_mw)
    load_low, load_high = _reach(load, 0.0, load_cap, limits.load_ramp_mw)
    battery, net, stored = _share(target, stored, gen_low - load_high, gen_high - load_low, limits)
    gen = max(gen_low, net + load_low)
    return battery, stored, gen, gen - net


@kernel
def sweep_windows(
    values: Floats, caps_mw: Floats, bids_mw: Floats, limits: Limits, state: Floats, carry: bool,
    rows: Ints, outputs_mw: Floats, errors_mw: Floats,
) -> None:  # fmt: skip
    """Fill in each window's summed error (windows × bids), and its output at chosen steps.

    ``caps_mw`` is windows × (generator, load). ``state`` is (stored, generator, load) × bids, and
    with ``carry`` is left as the last window ends. Step k writes to row ``rows[k]`` of its
    window's ``outputs_mw``, whose last row is a spare for the steps that are not wanted.
    """
    prefer_widest_vectors()
    count = len(bids_mw)
    stored, gen, load = state[0].copy(), state[1].copy(), state[2].copy()
    error, spare = np.empty(count), np.uint64(outputs_mw.shape[1] - 1)
    for window in range(len(values)):
        if not carry:
            for bid in range(count):
                stored[bid], gen[bid], load[bid] = state[0, bid], state[1, bid], state[2, bid]
        error[:] = 0.0
        gen_cap, load_cap = caps_mw[window, 0], caps_mw[window, 1]
        least = min(limits.gen_min_mw, gen_cap) - load_cap
        for step in range(values.shape[1]):
            signal, row = values[window, step], np.uint64(rows[step])
            if limits.ramped:
                for bid in range(count):
                    target = signal * bids_mw[bid]
                    battery, stored[bid], gen_mw, load_mw = _step(
                        target, stored[bid], gen[bid], load[bid], gen_cap, load_cap, limits
                    )
                    gen[bid], load[bid] = gen_mw, load_mw
                    error[bid] += abs(target - battery - (gen_mw - load_mw))
                    outputs_mw[window, row, bid] = battery + (gen_mw - load_mw)
            # Where generator and load can cancel out, the plant falls short only in the signal's
            # direction, and only that end of the SoC's range can stop it. That saves a fifth.
            elif row == spare and least <= 0 < signal:
                for bid in range(count):
                    target, held = signal * bids_mw[bid], stored[bid]
                    battery = _steering(target, held, least, gen_cap, limits)
                    battery = min(max(battery, -limits.battery_mw), _highest(held, limits))
                    stored[bid] = _left(held, battery, limits)
                    error[bid] += max(target - gen_cap - battery, 0.0)
            elif row == spare and least <= 0:
                for bid in range(count):
                    target, held = signal * bids_mw[bid], stored[bid]
                    battery = _steering(target, held, least, gen_cap, limits)
                    battery = min(max(battery, _lowest(held, limits)), limits.battery_mw)
                    stored[bid] = _left(held, battery, limits)
                    error[bid] += max(battery - (target - least), 0.0)
            else:
                for bid in range(count):
                    target = signal * bids_mw[bid]
                    battery, net, stored[bid] = _share(target, stored[bid], least, gen_cap, limits)
                    error[bid] += abs(target - battery - net)
                    outputs_mw[window, row, bid] = battery + net
        for bid in range(count):
            errors_mw[window, bid] = error[bid]
    if carry:
        for bid in range(count):
            state[0, bid], state[1, bid], state[2, bid] = stored[bid], gen[bid], load[bid]


@kernel
def meter_windows(
    values: Floats, caps_mw: Floats, bids_mw: Floats, limits: Limits, state: Floats, carry: bool,
    sums_mw: Floats, levels: Floats,
) -> None:  # fmt: skip
    """As `sweep_windows`, but fill in ``sums_mw``, windows × (generator, load, charge, discharge)
    × bids, and ``levels``, the SoC above its lowest as windows × (the start, then steps) × bids.
    """
    prefer_widest_vectors()
    count = len(bids_mw)
    per_unit = 1 / limits.capacity if limits.capacity else 0.0
    for window in range(len(values)):
        stored, gen, load = state[0].copy(), state[1].copy(), state[2].copy()
        made, used, charged, discharged = (
            np.zeros(count),
            np.zeros(count),
            np.zeros(count),
            np.zeros(count),
        )
        gen_cap, load_cap = caps_mw[window, 0], caps_mw[window, 1]
        for bid in range(count):
            levels[window, 0, bid] = stored[bid] * per_unit
        for step in range(values.shape[1]):
            signal = values[window, step]
            for bid in range(count):
                battery, left, gen_mw, load_mw = _step(
                    signal * bids_mw[bid],
                    stored[bid],
                    gen[bid],
                    load[bid],
                    gen_cap,
                    load_cap,
                    limits,
                )
                stored[bid], gen[bid], load[bid] = left, gen_mw, load_mw
                made[bid] += gen_mw
                used[bid] += load_mw
                charged[bid] += max(-battery, 0.0)
                discharged[bid] += max(battery, 0.0)
                levels[window, step + 1, bid] = left * per_unit
        for bid in range(count):
            sums_mw[window, 0, bid], sums_mw[window, 1, bid] = made[bid], used[bid]
            sums_mw[window, 2, bid], sums_mw[window, 3, bid] = charged[bid], discharged[bid]
            if carry:
                state[0, bid], state[1, bid], state[2, bid] = stored[bid], gen[bid], load[bid]


@kernel
def trace_windows(
    targets_mw: Floats, caps_mw: Floats, limits: Limits, state: Floats, carry: bool, traces: Floats
) -> None:
    """Fill in ``traces``: (stored, generator, load, battery) × windows × (the start, then steps).

    ``state`` is (stored, generator, load), and with ``carry`` is left as the last window ends.
    """
    for window in range(len(targets_mw)):
        stored, gen, load, battery = state[0], state[1], state[2], 0.0
        gen_cap, load_cap = caps_mw[window, 0], caps_mw[window, 1]
        for step in range(targets_mw.shape[1] + 1):
            if step:
                battery, stored, gen, load = _step(
                    targets_mw[window, step - 1], stored, gen, load, gen_cap, load_cap, limits
                )
            traces[0, window, step], traces[1, window, step] = stored, gen
            traces[2, window, step], traces[3, window, step] = load, battery
        if carry:
            state[0], state[1], state[2] = stored, gen, load
