"""What following the signal takes out of the plant: energy and cycles. Prices play no part."""

from typing import NamedTuple

import numpy as np

from hescore.control.stepwise import LANES, at_rest, limits_of, meter_windows, padded
from hescore.model.windows import HOUR_S
from hescore.simulation.simulation import Simulation
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats
from hescore.support.compiled import on_all_cores

_BLOCK = 4  # windows metered at a time, to stay in the CPU's cache


class Usage(NamedTuple):
    """Windows × bids. ``stress`` is that of `Rainflow`."""

    gen_mwh: Floats
    load_mwh: Floats
    charged_mwh: Floats
    discharged_mwh: Floats
    stress: Floats


def usage(simulation: Simulation, bids_mw: Floats, wear_exponent: float) -> Usage:
    """Meter every window at each bid.

    With ``reset``, the return to the starting SoC costs neither energy nor wear.
    """

    def compute() -> Floats:
        metered = np.empty((len(Usage._fields), len(simulation.windows), len(bids_mw)))

        def work(first: int, stop: int) -> None:
            lanes = _meter(simulation, padded(bids_mw[first:stop]), wear_exponent)
            metered[..., first:stop] = lanes[..., : stop - first]

        on_all_cores(work, len(bids_mw), group=LANES)
        return metered

    return Usage(*simulation.remember(("usage", bids_mw.tobytes(), wear_exponent), compute))


def _meter(simulation: Simulation, bids_mw: Floats, wear_exponent: float) -> Floats:
    windows, plant, carry = simulation.windows, simulation.plant, simulation.operation.carry
    limits = limits_of(plant, simulation.operation.controller, windows.step_s)
    state = np.repeat(at_rest(plant, limits)[:, None], len(bids_mw), axis=1)
    per_unit = 1 / limits.capacity if limits.capacity else 0.0
    rainflow = Rainflow(len(windows), state[0] * per_unit, wear_exponent, apart=not carry)
    sums_mw = np.empty((len(windows), 4, len(bids_mw)))
    levels = np.empty((_BLOCK, windows.values.shape[1] + 1, len(bids_mw)))
    for first in range(0, len(windows), _BLOCK):
        simulation.checkpoint(first, len(windows))
        rows = slice(first, first + _BLOCK)
        values, caps_mw = windows.values[rows], simulation.available_mw[rows]
        meter_windows(values, caps_mw, bids_mw, limits, state, carry, sums_mw[rows], levels)
        rainflow.feed(levels[: len(values)])
    energies = np.moveaxis(sums_mw, 1, 0) * (windows.step_s / HOUR_S)
    return np.concatenate([energies, rainflow.finish()[None]])
