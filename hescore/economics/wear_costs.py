"""What battery wear costs, as the baseline, the plan and the settlement all count it."""

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.economics.finance import cells_usd
from hescore.model.plant import Plant
from hescore.simulation.wear import life_used
from hescore.support.arrays import Floats


def wear_cost(plant: Plant, economics: Economics, stress: Floats) -> Floats:
    """Return the cost of the degradation that some cycles cause, from their `Rainflow` stress."""
    life = life_used(stress, economics.cycle_life, economics.wear_exponent)
    return cells_usd(plant, economics) * life


def trading_wear(plant: Plant, economics: Economics) -> float:
    """Return the wear cost of each MWh drawn from cells that cycle over their whole usable range.

    >>> round(trading_wear(Plant(), Economics()))
    125
    """
    depth = plant.soc_max - plant.soc_min
    cycle = wear_cost(plant, economics, np.array([depth**economics.wear_exponent])).item()
    return cycle / (depth * plant.battery_mwh) if plant.battery_mwh else 0.0


def burning_penalty(plant: Plant, wear: float, price: Floats) -> Floats:
    """Return the least cost on each MWh drawn that stops charging and discharging at once.

    The penalty is 0 unless the price is so negative that wasting energy earns more than the wear
    costs. It only steers a plan, and is no part of any profit.
    """
    burnt = 1 / plant.charge_efficiency - plant.discharge_efficiency
    return np.asarray(np.maximum(-price * burnt - wear, 0))
