"""Running assets for energy behind one connection, where at most one of them stores energy.

In each period the generator, the load and the grid offer power to the store in order of cost. The
store trades against those offers, which takes milliseconds for a year. Ramps are not kept.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from hescore.economics.arbitrage import Trades, best_levels, taken
from hescore.economics.assumptions import Economics
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.support.arrays import Floats, Ints

UNSERVED = 4  # leaving demand unserved is this many times worse than running below a minimum


class EnergySchedule(NamedTuple):
    """What the assets do in each period. ``stored_mwh`` starts with the level before the first."""

    gen_mw: Floats
    load_mw: Floats
    stored_mwh: Floats


@dataclass(frozen=True, eq=False)
class Running:
    """Assets that are to run for energy, with a value for each period in the bounds and prices.

    The grid's bounds need not include 0. ``wear`` is the price of each MWh drawn from the cells.
    """

    plant: Plant
    economics: Economics
    hours: Floats
    price: Floats
    bounds: Bounds
    wear: float

    @property
    def penalty(self) -> float:
        """A cost for each MWh below a minimum, so high that only the connection can force it."""
        costs = self.economics.fuel_cost, abs(self.economics.load_value), self.wear
        return 100 * (1 + float(np.abs(self.price).max()) + sum(costs))

    @property
    def has_buffer(self) -> bool:
        """Whether the load stores energy."""
        return self.bounds.demand_mw is not None and self.plant.load_buffer_mwh > 0

    @property
    def cells_mwh(self) -> tuple[float, float]:
        """The battery's starting and highest level, counted from its lowest state of charge."""
        plant = self.plant
        start, full = (soc - plant.soc_min for soc in (plant.soc_start, plant.soc_max))
        return start * plant.battery_mwh, full * plant.battery_mwh

    def on_grid(self, low_mw: Floats, high_mw: Floats) -> Self:
        """Bound the net export, but no further than the assets can hold without a store."""
        bounds, battery_mw = self.bounds, self.plant.usable_battery_mw
        taken_mw = bounds.load_high_mw if bounds.demand_mw is None else bounds.load_rest_mw
        low_mw = np.clip(low_mw, -bounds.load_high_mw - battery_mw, bounds.gen_high_mw)
        high_mw = np.clip(high_mw, -taken_mw, bounds.gen_high_mw + battery_mw)
        return replace(self, bounds=bounds.within(low_mw, high_mw))


def battery_trades(running: Running, cost: Floats, in_mw: Floats, out_mw: Floats) -> Floats:
    """Return the battery's best levels, given steps of power at its terminals and their cost."""
    plant, hours = running.plant, running.hours[:, None]
    trades = Trades(
        buy=cost / plant.charge_efficiency,
        sell=cost * plant.discharge_efficiency - running.wear,
        most_in=in_mw * hours * plant.charge_efficiency,
        most_out=out_mw * hours / plant.discharge_efficiency,
    )
    return best_levels(trades, *running.cells_mwh)


def battery_mwh(plant: Plant, stored_mwh: Floats) -> tuple[Floats, Floats]:
    """Return the energy charged and discharged at the terminals, between some levels."""
    moves = np.diff(stored_mwh)
    return (
        np.maximum(moves, 0) / plant.charge_efficiency,
        np.maximum(-moves, 0) * plant.discharge_efficiency,
    )


def with_battery(running: Running) -> EnergySchedule:
    """Run a plant whose load has no buffer. It may have no battery either."""
    supply, rating_mw = _Supply.of(running), running.plant.usable_battery_mw
    stored_mwh = np.full(len(running.hours) + 1, running.cells_mwh[0])
    if rating_mw:
        steps = supply.between(0.0, rating_mw), supply.between(-rating_mw, 0.0)
        stored_mwh = battery_trades(running, supply.cost, *steps)
    charged, discharged = battery_mwh(running.plant, stored_mwh)
    gen_mw, shed_mw = supply.sources((charged - discharged) / running.hours)
    return EnergySchedule(gen_mw, running.bounds.load_high_mw - shed_mw, stored_mwh)


def with_buffer(running: Running) -> EnergySchedule:
    """Run a plant without a battery. Its load's buffer is a lossless store that ends level."""
    bounds, hours, zero = running.bounds, running.hours, np.zeros(len(running.hours))
    without_load = replace(bounds, load_low_mw=zero, load_high_mw=zero)
    supply, demand_mw = _Supply.of(replace(running, bounds=without_load)), bounds.demand_mw or 0.0
    low_mw, high_mw = bounds.load_low_mw[:, None], bounds.load_high_mw[:, None]
    # The load takes power up to its minimum, and then up to its rating. The last step is unserved.
    forced_mw, most_mw = supply.edges_mw[:, [0, -1]].clip(0, high_mw).T
    steps_mw = supply.between(0.0, low_mw), supply.between(low_mw, high_mw), zero + demand_mw
    costs = supply.cost - running.penalty, supply.cost, zero + UNSERVED * running.penalty
    ahead = np.column_stack([forced_mw - demand_mw, *steps_mw]).cumsum(axis=1) * hours[:, None]
    cost, buffer_mwh = np.column_stack(costs), running.plant.load_buffer_mwh
    trades = Trades(cost, cost, np.diff(ahead.clip(min=0)), np.diff(ahead.clip(max=0)))
    moves_mw = np.diff(best_levels(trades, buffer_mwh, 2 * buffer_mwh)) / hours
    load_mw = np.clip(demand_mw + moves_mw, forced_mw, most_mw)
    return EnergySchedule(supply.sources(load_mw)[0], load_mw, np.zeros(len(hours) + 1))


class _Supply(NamedTuple):
    """The power that can be spared for a store in each period (rows), in steps of rising cost."""

    cost: Floats
    edges_mw: Floats
    order: Ints  # which source each step is

    @classmethod
    def of(cls, running: Running) -> Self:
        bounds, economics = running.bounds, running.economics
        # In a tie, the generator and the load run as little as they can.
        sources: tuple[tuple[Floats | float, Floats], ...] = (
            (-running.penalty, bounds.gen_low_mw),
            (economics.load_value, bounds.load_high_mw - bounds.load_low_mw),
            (running.price, bounds.grid_high_mw - bounds.grid_low_mw),
            (economics.fuel_cost, bounds.gen_high_mw - bounds.gen_low_mw),
            (running.penalty, bounds.load_low_mw),
        )
        cost, mw = (
            np.column_stack(np.broadcast_arrays(*each)) for each in zip(*sources, strict=True)
        )
        order = cost.argsort(axis=1, kind="stable")
        cost, mw = (np.take_along_axis(each, order, axis=1) for each in (cost, mw))
        least_mw = -bounds.load_high_mw - bounds.grid_high_mw
        return cls(cost, np.column_stack([least_mw, mw]).cumsum(axis=1), order)

    def between(self, low_mw: Floats | float, high_mw: Floats | float) -> Floats:
        """Return how much of each step lies between two powers."""
        return np.diff(self.edges_mw.clip(low_mw, high_mw))

    def sources(self, spared_mw: Floats) -> tuple[Floats, Floats]:
        """Return the generator's output and the load that is shed, to spare some power."""
        used = np.empty(self.cost.shape)
        steps = taken(np.diff(self.edges_mw), spared_mw - self.edges_mw[:, 0])
        np.put_along_axis(used, self.order, steps, axis=1)
        return used[:, 0] + used[:, 3], used[:, 1] + used[:, 4]
