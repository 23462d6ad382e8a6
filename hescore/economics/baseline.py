"""The baseline: the plant run for energy alone, which is what regulating has to beat.

This solves the plan's linear program without regulation. The assets are then independent of
each other, so it needs no Pyomo, takes about a millisecond for a year, and is safe on any thread.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hescore.economics.asset_limits import PowerLimits, power_limits
from hescore.economics.assumptions import Economics
from hescore.economics.wear_costs import burning_penalty, trading_wear, wear_cost
from hescore.model.plant import Plant
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats
from hescore.support.compiled import kernel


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
) -> Baseline:
    """Find the most profitable use of the plant over periods of ``hours``, with the prices known.

    ``available_mw`` is periods × (generator, load). The battery ends at its starting state of
    charge. It trades where the price spread pays for a linear estimate of wear, and the profit then
    bears the wear that rainflow counting finds.

    >>> plant, free = Plant(gen_mw=2, load_mw=1, battery_mw=0), Economics(fuel_cost=40)
    >>> run_for_energy(plant, free, np.ones(3), [20, 35, 50]).profit
    array([10.,  0., 20.])
    """
    price = np.broadcast_to(np.asarray(energy_price, dtype=np.float64), len(hours))
    if available_mw is None:
        available_mw = np.broadcast_to([plant.gen_mw, plant.load_mw], (len(hours), 2))
    gen, load = power_limits(plant, hours, available_mw)
    gen_margin, load_margin = price - economics.fuel_cost, economics.load_value - price
    gen_mwh = hours * _best_power(gen, hours * gen_margin)
    load_mwh = hours * _best_power(load, hours * load_margin)
    charged, discharged, stress = _trade(plant, economics, hours, price)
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


def _trade(
    plant: Plant, economics: Economics, hours: Floats, price: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the battery's charge, discharge and stress in each period."""
    if not plant.usable_battery_mw or price.min() == price.max():
        return np.zeros(len(hours)), np.zeros(len(hours)), np.zeros(len(hours))
    wear, most_mwh = trading_wear(plant, economics), plant.battery_mw * hours
    buy = price / plant.charge_efficiency
    sell = price * plant.discharge_efficiency - wear - burning_penalty(plant, wear, price)
    stored = _best_levels(
        buy,
        np.minimum(sell, buy),  # against rounding
        most_mwh * plant.charge_efficiency,
        most_mwh / plant.discharge_efficiency,
        (plant.soc_start - plant.soc_min) * plant.battery_mwh,
        (plant.soc_max - plant.soc_min) * plant.battery_mwh,
    )
    levels, moves = stored / plant.battery_mwh, np.diff(stored)
    rainflow = Rainflow(len(hours), levels[:1], economics.wear_exponent)
    rainflow.feed(levels[1:, None, None])
    return (
        np.maximum(moves, 0) / plant.charge_efficiency,
        np.maximum(-moves, 0) * plant.discharge_efficiency,
        rainflow.finish()[:, 0],
    )


@kernel
def _best_levels(
    buy: Floats, sell: Floats, most_in: Floats, most_out: Floats, start: float, full: float
) -> Floats:
    """Find the best stored energy at the start and after each period, by dynamic programming.

    Prices are for a MWh in the cells. The least cost of reaching each level is convex and
    piecewise linear, so it is kept exactly as segments in order of slope, from the level
    ``lowest`` up. Each period adds two segments: one for not selling, and one for buying.
    """
    count = len(buy)
    slopes, lengths = np.empty(2 * count), np.empty(2 * count)
    sell_from, buy_from = np.empty(count), np.empty(count)
    first, stop, lowest, highest = 0, 0, start, start
    for period in range(count):
        sell_from[period] = buy_from[period] = lowest
        for at in range(first, stop):
            sell_from[period] += lengths[at] if slopes[at] < sell[period] else 0.0
            buy_from[period] += lengths[at] if slopes[at] <= buy[period] else 0.0
        for slope, length in ((sell[period], most_out[period]), (buy[period], most_in[period])):
            at = stop
            while at > first and slopes[at - 1] > slope:
                slopes[at], lengths[at] = slopes[at - 1], lengths[at - 1]
                at -= 1
            slopes[at], lengths[at] = slope, length
            stop += 1
        below, above = most_out[period] - lowest, highest + most_in[period] - full
        lowest, highest = max(-below, 0.0), full + min(above, 0.0)
        while below > 0 and first < stop:
            cut = min(below, lengths[first])
            below, lengths[first] = below - cut, lengths[first] - cut
            first += lengths[first] <= 0
        while above > 0 and first < stop:
            cut = min(above, lengths[stop - 1])
            above, lengths[stop - 1] = above - cut, lengths[stop - 1] - cut
            stop -= lengths[stop - 1] <= 0
    levels = np.full(count + 1, start)
    for period in range(count - 1, 0, -1):
        after = levels[period + 1]
        before = min(max(after, sell_from[period]), buy_from[period])
        levels[period] = min(max(before, after - most_in[period]), after + most_out[period])
    return levels
