"""What the baseline and the plan both assume of the assets: their limits, and linear wear."""

from typing import NamedTuple

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.economics.finance import cells_usd
from hescore.model.plant import Plant
from hescore.simulation.wear import life_used
from hescore.support.arrays import Floats


class Range(NamedTuple):
    """The generator's or the load's limits in each period, in MW.

    ``rise_mw`` and ``fall_mw`` bound its move from the period before.
    """

    low_mw: Floats
    high_mw: Floats
    rise_mw: Floats
    fall_mw: Floats


def ranges(plant: Plant, hours: Floats, available_mw: Floats) -> tuple[Range, Range]:
    """The generator's and the load's. Availability overrides the minimum and the ramp."""

    def limits(minimum_mw: float, high_mw: Floats, rating_mw: float, ramp: float | None) -> Range:
        low_mw = np.minimum(minimum_mw, high_mw)
        move_mw = np.full(len(hours), rating_mw) if ramp is None else ramp * 60 * hours
        forced_up = np.maximum(np.diff(low_mw, prepend=low_mw[0]), 0)
        forced_down = np.maximum(-np.diff(high_mw, prepend=high_mw[0]), 0)
        return Range(low_mw, high_mw, move_mw + forced_up, move_mw + forced_down)

    return (
        limits(plant.gen_min_mw, available_mw[:, 0], plant.gen_mw, plant.gen_ramp_mw_per_min),
        limits(0.0, available_mw[:, 1], plant.load_mw, plant.load_ramp_mw_per_min),
    )


def wear_cost(plant: Plant, economics: Economics, stress: Floats) -> Floats:
    """What cycles cost, from their `Rainflow` stress."""
    life = life_used(stress, economics.cycle_life, economics.wear_exponent)
    return cells_usd(plant, economics) * life


def trading_wear(plant: Plant, economics: Economics) -> float:
    """The wear of each MWh drawn from the cells, if they cycle over all their usable range.

    >>> round(trading_wear(Plant(), Economics()))
    125
    """
    depth = plant.soc_max - plant.soc_min
    cycle = wear_cost(plant, economics, np.array([depth**economics.wear_exponent])).item()
    return cycle / (depth * plant.battery_mwh) if plant.battery_mwh else 0.0


def burning_penalty(plant: Plant, wear: float, price: Floats) -> Floats:
    """A cost on each MWh drawn, just enough that charging and discharging at once never pays.

    It is 0 unless the price is so negative that the losses are worth more than the wear. It
    steers a schedule, and is no part of any profit.
    """
    burnt = 1 / plant.charge_efficiency - plant.discharge_efficiency
    return np.asarray(np.maximum(-price * burnt - wear, 0))
