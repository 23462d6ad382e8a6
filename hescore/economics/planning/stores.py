"""The battery and the load's buffer as stores of energy, and what a shortage ahead asks of them."""

from typing import NamedTuple

import numpy as np

from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.support.arrays import Bools, Floats


class Store(NamedTuple):
    """A store whose level runs from 0 to ``usable_mwh``. A plan starts and ends at ``home_mwh``."""

    usable_mwh: float
    home_mwh: float
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0


def stores_of(plant: Plant) -> dict[str, Store]:
    """Return the stores by their asset. The battery is always there, even if it holds nothing.

    >>> stores_of(Plant(load_demand_mw=2, load_buffer_mwh=3))["load"][:2]
    (6.0, 3.0)
    """
    usable_mwh, home_mwh = (
        (soc - plant.soc_min) * plant.battery_mwh for soc in (plant.soc_max, plant.soc_start)
    )
    battery = Store(usable_mwh, home_mwh, plant.charge_efficiency, plant.discharge_efficiency)
    buffer_mwh = plant.load_buffer_mwh
    return {"battery": battery} | (
        {"load": Store(2 * buffer_mwh, buffer_mwh)} if buffer_mwh else {}
    )


def runs_short(bounds: Bounds) -> Bools:
    """Say in which periods the load cannot get what it needs without drawing on a store."""
    most_mw = np.minimum(bounds.load_high_mw, bounds.gen_high_mw - bounds.grid_low_mw)
    return np.asarray(most_mw < (bounds.demand_mw or bounds.load_low_mw))


def buffer_needs_mwh(plant: Plant, bounds: Bounds, hours: Floats) -> Floats:
    """Return the level that the buffer needs after each period, for all the shortages to come.

    This lets a plan prepare for a calm that lies beyond its horizon. It works back from a level
    buffer at the end, and lets the battery cover what it can.

    >>> plant = Plant(4, 4, 0, 0, import_limit_mw=0, load_demand_mw=2, load_buffer_mwh=3)
    >>> wind = Bounds.of(plant, [(1, 1), (1, 1), (0, 1), (0.25, 1), (1, 1)])
    >>> buffer_needs_mwh(plant, wind, np.ones(5))
    array([2., 4., 2., 1., 3.])
    """
    stores, needs_mwh = stores_of(plant), np.zeros(len(hours))
    if "load" not in stores or not runs_short(bounds).any():
        return needs_mwh
    battery, buffer, rating_mw = stores["battery"], stores["load"], plant.usable_battery_mw
    supply_mw = bounds.gen_high_mw - bounds.grid_low_mw
    round_trip = battery.charge_efficiency * battery.discharge_efficiency
    need_mwh, spare_mwh = buffer.home_mwh, 0.0  # the second is what the battery can still cover
    for t in reversed(range(len(hours))):
        needs_mwh[t] = need_mwh
        wanted_mw = min((bounds.demand_mw or 0.0) + need_mwh / hours[t], bounds.load_high_mw[t])
        lacking_mwh = hours[t] * min(max(wanted_mw - supply_mw[t], -rating_mw), rating_mw)
        given_mwh = min(lacking_mwh, spare_mwh)
        spare_mwh -= max(given_mwh, given_mwh * round_trip)
        spare_mwh = min(spare_mwh, battery.usable_mwh * battery.discharge_efficiency)
        load_mwh = hours[t] * min(wanted_mw, supply_mw[t]) + max(given_mwh, 0.0)
        need_mwh += hours[t] * (bounds.demand_mw or 0.0) - load_mwh
        need_mwh = min(max(need_mwh, 0.0), buffer.usable_mwh)
    return needs_mwh
