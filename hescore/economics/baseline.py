"""The baseline: the plant run for energy alone, which is what regulating has to beat.

Without regulation the assets are independent of each other, so each is solved alone. That needs
no Pyomo, takes milliseconds for a year, and is safe on any thread.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hescore.economics.arbitrage import Trades, best_levels
from hescore.economics.asset_limits import PowerLimits, power_limits
from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.finance import calendar_cost
from hescore.economics.wear_costs import trading_wear, wear_cost
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats

_BISECTIONS = 8  # of the price of wear


@dataclass(frozen=True, eq=False)
class Baseline:
    """The baseline in each period. Energies are at the terminals; ``stress`` is `Rainflow`'s."""

    gen_mwh: Floats
    load_mwh: Floats
    charged_mwh: Floats
    discharged_mwh: Floats
    stress: Floats
    profit: Floats


def run_for_energy(
    plant: Plant,
    economics: Economics,
    hours: Floats,
    energy_price: ArrayLike,
    available_mw: Floats | None = None,
    wear_share: float = 1.0,
) -> Baseline:
    """Find the most profitable use of the plant over periods of ``hours``, with the prices known.

    ``available_mw`` is periods × (generator, load). The battery ends at its starting state of
    charge. It trades where the price spread pays for ``wear_share`` of a linear estimate of wear,
    and the profit then bears all the wear that rainflow counting finds.

    >>> plant, free = Plant(gen_mw=2, load_mw=1, battery_mw=0), Economics(fuel_cost=40)
    >>> run_for_energy(plant, free, np.ones(3), [20, 35, 50]).profit
    array([10.,  0., 20.])
    """
    price = np.broadcast_to(np.asarray(energy_price, dtype=np.float64), len(hours))
    ratings_mw = [plant.gen_mw or 1.0, plant.load_mw or 1.0]
    shares = (1.0, 1.0) if available_mw is None else np.divide(available_mw, ratings_mw)
    gen, load = power_limits(plant, hours, Bounds.of(plant, shares))
    gen_margin, load_margin = price - economics.fuel_cost, economics.load_value - price
    gen_mwh = hours * _best_power(gen, hours * gen_margin)
    load_mwh = hours * _best_power(load, hours * load_margin)
    charged, discharged, stress = _trade(plant, economics, hours, price, wear_share)
    profit = gen_margin * gen_mwh + load_margin * load_mwh + price * (discharged - charged)
    profit -= wear_cost(plant, economics, stress)
    return Baseline(gen_mwh, load_mwh, charged, discharged, stress, profit)


def _best_power(limits: PowerLimits, worth: Floats) -> Floats:
    """Run at full power wherever a MW is worth something, as far as the ramp limit allows."""
    power = np.where(worth > 0, limits.high_mw, limits.low_mw)
    moves = np.diff(power)
    if (moves <= limits.rise_mw[1:]).all() and (-moves <= limits.fall_mw[1:]).all():
        return power
    # SciPy is imported late, because few plants need more than a period to cross their range.
    from scipy import optimize, sparse

    count = len(power)
    differences = sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)
    ramps = optimize.LinearConstraint(differences, -limits.fall_mw[1:], limits.rise_mw[1:])
    bounds = optimize.Bounds(limits.low_mw, limits.high_mw)
    return np.asarray(optimize.milp(-worth, constraints=ramps, bounds=bounds).x)


def free_wear_share(plant: Plant, economics: Economics, hours: Floats, price: Floats) -> float:
    """Return the share of its full cost at which the battery should price wear, from 0 to 1.

    Age ends the cells' life anyway, so wear is free up to their calendar cost. The best price is 0
    if trading never uses that allowance up, and otherwise the price at which it just does.
    """
    allowance = calendar_cost(plant, economics) * hours.sum() / HOURS_A_YEAR
    earnings: dict[float, float] = {}

    def exceeds_allowance(share: float) -> bool:
        charged, discharged, stress = _trade(plant, economics, hours, price, share)
        wear = wear_cost(plant, economics, stress).sum()
        earnings[share] = price @ (discharged - charged) - max(wear, allowance)
        return bool(wear > allowance)

    low, high = 0.0, 1.0
    if exceeds_allowance(low) and not exceeds_allowance(high):
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if exceeds_allowance(middle) else (low, middle)
    return max(earnings, key=earnings.__getitem__)


def _trade(
    plant: Plant, economics: Economics, hours: Floats, price: Floats, wear_share: float
) -> tuple[Floats, Floats, Floats]:
    """Return the battery's charge, discharge and stress in each period."""
    if not plant.usable_battery_mw or 0 <= price.min() == price.max():
        return np.zeros(len(hours)), np.zeros(len(hours)), np.zeros(len(hours))
    most_mwh = plant.battery_mw * hours
    trades = Trades(
        buy=price / plant.charge_efficiency,
        sell=price * plant.discharge_efficiency - wear_share * trading_wear(plant, economics),
        most_in=most_mwh * plant.charge_efficiency,
        most_out=most_mwh / plant.discharge_efficiency,
    )
    start, full = (
        (soc - plant.soc_min) * plant.battery_mwh for soc in (plant.soc_start, plant.soc_max)
    )
    stored = best_levels(trades, start, full)
    levels, moves = stored / plant.battery_mwh, np.diff(stored)
    rainflow = Rainflow(len(hours), levels[:1], economics.wear_exponent)
    rainflow.feed(levels[1:, None, None])
    return (
        np.maximum(moves, 0) / plant.charge_efficiency,
        np.maximum(-moves, 0) * plant.discharge_efficiency,
        rainflow.finish()[:, 0],
    )
