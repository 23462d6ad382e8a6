"""The baseline: the plant run for energy alone, which is what regulating has to beat.

Each asset is solved alone first. If together they exceed the grid connection, they are solved
jointly. None of this needs Pyomo, so it is safe on any thread.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hescore.economics.asset_limits import PowerLimits, power_limits
from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.finance import calendar_cost
from hescore.economics.merit_order import (
    EnergySchedule,
    Running,
    battery_mwh,
    battery_trades,
    with_battery,
    with_buffer,
)
from hescore.economics.wear_costs import trading_wear, wear_cost
from hescore.model.assets import only
from hescore.model.bounds import Bounds, buffer_levels
from hescore.model.plant import NO_NEEDS, Plant
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats

_BISECTIONS = 8  # of the price of wear
_ROUNDING_MW = 1e-7


@dataclass(frozen=True, eq=False)
class Baseline:
    """The baseline in each period. Energies are at the terminals; ``stress`` is `Rainflow`'s."""

    gen_mwh: Floats
    load_mwh: Floats
    charged_mwh: Floats
    discharged_mwh: Floats
    unserved_mwh: Floats
    stress: Floats
    profit: Floats


def run_for_energy(
    plant: Plant,
    economics: Economics,
    hours: Floats,
    energy_price: ArrayLike,
    bounds: Bounds | None = None,
    wear_share: float = 1.0,
) -> Baseline:
    """Find the most profitable use of the plant over periods of ``hours``, with the prices known.

    The ``bounds`` default to the plant's own, at full availability. The battery and the load's
    buffer end where they start. The battery trades where the price spread pays for ``wear_share``
    of a linear estimate of wear, and the profit then bears all the wear that rainflow counting
    finds. Demand goes unserved only if nothing can supply it.

    >>> plant, free = Plant(gen_mw=2, load_mw=1, battery_mw=0), Economics(fuel_cost=40)
    >>> run_for_energy(plant, free, np.ones(3), [20, 35, 50]).profit
    array([10.,  0., 20.])
    """
    price = np.broadcast_to(np.asarray(energy_price, dtype=np.float64), len(hours))
    bounds = bounds or Bounds.of(plant, np.ones((len(hours), 2)))
    wear = wear_share * trading_wear(plant, economics)
    schedule = _best_schedule(Running(plant, economics, hours, price, bounds, wear))
    gen_mwh, load_mwh = hours * schedule.gen_mw, hours * schedule.load_mw
    charged, discharged = battery_mwh(plant, schedule.stored_mwh)
    stress = _stress(plant, economics, schedule.stored_mwh)
    profit = (price - economics.fuel_cost) * gen_mwh + (economics.load_value - price) * load_mwh
    profit += price * (discharged - charged) - wear_cost(plant, economics, stress)
    unserved = np.zeros(len(hours))
    if bounds.demand_mw:
        unserved = np.diff(buffer_levels(plant, load_mwh, hours)) + bounds.demand_mw * hours
        unserved -= load_mwh
        # What the buffer still lacks at the end was not served either.
        unserved[-1] = (bounds.demand_mw * hours - load_mwh).sum() - unserved[:-1].sum()
        unserved[unserved < _ROUNDING_MW * (1 + bounds.demand_mw)] = 0.0
    return Baseline(gen_mwh, load_mwh, charged, discharged, unserved, stress, profit)


def _best_schedule(running: Running) -> EnergySchedule:
    """Take the quickest way that keeps every limit: apart, in merit order, or as one program."""
    plant, bounds, hours = running.plant, running.bounds, running.hours
    limits = power_limits(plant, hours, bounds)

    def is_possible(schedule: EnergySchedule) -> bool:
        charged, discharged = battery_mwh(plant, schedule.stored_mwh)
        net_mw = schedule.gen_mw - schedule.load_mw + (discharged - charged) / hours
        fits = np.abs(running.bounds.through_grid(net_mw) - net_mw).max() <= _ROUNDING_MW
        return bool(fits) and all(map(_keeps_ramp, limits, schedule[:2]))

    if is_possible(schedule := _apart(running, *limits)):
        return schedule
    running = running.on_grid(bounds.grid_low_mw, bounds.grid_high_mw)
    if not (running.has_buffer and plant.usable_battery_mw):
        schedule = with_buffer(running) if running.has_buffer else with_battery(running)
        if is_possible(schedule):
            return schedule
    from hescore.economics.joint_program import solve_jointly  # SciPy is slow to import

    return solve_jointly(running)


def _apart(running: Running, gen: PowerLimits, load: PowerLimits) -> EnergySchedule:
    """Run each asset as if it were alone on an unlimited grid. A buffer ignores the load's ramp."""
    economics, hours, price = running.economics, running.hours, running.price
    gen_mw = _best_power(gen, hours * (price - economics.fuel_cost))
    if running.has_buffer:
        unlimited = np.full(len(hours), np.inf)
        load_mw = with_buffer(running.on_grid(-unlimited, unlimited)).load_mw
    else:
        load_mw = _best_power(load, hours * (economics.load_value - price))
    stored_mwh = np.full(len(hours) + 1, running.cells_mwh[0])
    if running.plant.usable_battery_mw and not 0 <= price.min() == price.max():
        rating_mw = np.full((len(hours), 1), running.plant.battery_mw)
        stored_mwh = battery_trades(running, price[:, None], rating_mw, rating_mw)
    return EnergySchedule(gen_mw, load_mw, stored_mwh)


def _keeps_ramp(limits: PowerLimits, power_mw: Floats) -> bool:
    moves = np.diff(power_mw)
    beyond_mw = np.maximum(moves - limits.rise_mw[1:], -moves - limits.fall_mw[1:])
    return bool((beyond_mw <= _ROUNDING_MW).all())


def _best_power(limits: PowerLimits, worth: Floats) -> Floats:
    """Run at full power wherever a MW is worth something, as far as the ramp limit allows."""
    power = np.where(worth > 0, limits.high_mw, limits.low_mw)
    if _keeps_ramp(limits, power):
        return power
    # SciPy is imported late, because few plants need more than a period to cross their range.
    from scipy import optimize, sparse

    count = len(power)
    differences = sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)
    ramps = optimize.LinearConstraint(differences, -limits.fall_mw[1:], limits.rise_mw[1:])
    bounds = optimize.Bounds(limits.low_mw, limits.high_mw)
    return np.asarray(optimize.milp(-worth, constraints=ramps, bounds=bounds).x)


def _stress(plant: Plant, economics: Economics, stored_mwh: Floats) -> Floats:
    if not np.ptp(stored_mwh):
        return np.zeros(len(stored_mwh) - 1)
    levels = stored_mwh / plant.battery_mwh
    rainflow = Rainflow(len(levels) - 1, levels[:1], economics.wear_exponent)
    rainflow.feed(levels[1:, None, None])
    return np.asarray(rainflow.finish()[:, 0])


def free_wear_share(
    plant: Plant, economics: Economics, hours: Floats, price: Floats, bounds: Bounds | None = None
) -> float:
    """Return the share of its full cost at which the battery should price wear, from 0 to 1.

    Age ends the cells' life anyway, so wear is free up to their calendar cost. The best price is 0
    if trading never uses that allowance up, and otherwise the price at which it just does.
    """
    if plant.load_buffer_mwh:  # two stores are slow to solve, so the load keeps a first schedule
        guess = free_wear_share(only(plant.unconnected(), ["battery"]), economics, hours, price)
        load_mw = run_for_energy(plant, economics, hours, price, bounds, guess).load_mwh / hours
        bounds = bounds or Bounds.of(plant, np.ones((len(hours), 2)))
        bounds = replace(bounds, load_low_mw=load_mw, load_high_mw=load_mw, demand_mw=None)
        plant = replace(plant, load_ramp_mw_per_min=None, **NO_NEEDS)
    allowance = calendar_cost(plant, economics) * hours.sum() / HOURS_A_YEAR
    earnings: dict[float, float] = {}

    def exceeds_allowance(share: float) -> bool:
        run = run_for_energy(plant, economics, hours, price, bounds, share)
        wear = wear_cost(plant, economics, run.stress).sum()
        earnings[share] = run.profit.sum() - max(allowance - wear, 0.0)
        return bool(wear > allowance)

    low, high = 0.0, 1.0
    if exceeds_allowance(low) and not exceeds_allowance(high):
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if exceeds_allowance(middle) else (low, middle)
    return max(earnings, key=earnings.__getitem__)
