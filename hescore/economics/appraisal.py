"""What one plant is worth building, regulating or not."""

import math
from typing import NamedTuple, Self

import numpy as np

from hescore.bidding.basepoint import fitted
from hescore.bidding.optimal import find_bid
from hescore.economics import finance
from hescore.economics.assumptions import Economics
from hescore.economics.profit import most_profitable
from hescore.economics.settlement import settle, yearly_baseline
from hescore.economics.statement import Statement
from hescore.economics.tariffs import Tariff
from hescore.model.plant import Plant
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats


class Running(NamedTuple):
    """A year of a plant, at one bid or at none."""

    profit: float
    wear: float
    life_years: float
    up_mw: float = 0.0
    down_mw: float = 0.0
    credits: float = 0.0

    @classmethod
    def of(cls, statement: Statement) -> Self:
        """At a statement's bid."""
        year = statement.yearly(), -statement.yearly("battery_wear"), statement.battery_life_years
        return cls(*year, statement.up_mw, statement.down_mw, statement.yearly_credits)

    def ageing(self, plant: Plant, economics: Economics) -> float:
        """What the cells cost beyond their wear."""
        return finance.ageing_usd(plant, economics, self.wear)

    def after_cells(self, plant: Plant, economics: Economics) -> float:
        """The profit less that. Wear is free while the cells would be replaced for age anyway."""
        return self.profit - self.ageing(plant, economics)

    def npv(self, plant: Plant, economics: Economics) -> float:
        """The net present value of building the plant and running it so."""
        cash = self.profit + self.wear
        return finance.net_present_value_usd(plant, economics, cash, self.life_years)


class Appraisal(NamedTuple):
    """A plant at the bid that pays best, or at C* if none pays, and without regulating."""

    bidding: Running
    idle: Running
    optimal_bid_mw: float
    capability_mw: float
    pays: bool
    overbids: bool
    mean_price: float

    @classmethod
    def unpacked(cls, numbers: Floats) -> Self:
        """From what `appraise` gives."""
        values, size = numbers.tolist(), len(Running._fields)
        return cls(Running(*values[:size]), Running(*values[size : 2 * size]), *values[2 * size :])

    @property
    def chosen(self) -> Running:
        """The better of the two."""
        return self.bidding if self.pays else self.idle

    def break_even_price(self, plant: Plant, economics: Economics) -> float:
        """The mean regulation price at which the NPV is 0 at that bid, if all of them moved alike.

        It is 0 for a plant that pays without regulating, and NaN for one that earns no credits.
        """
        if self.idle.npv(plant, economics) >= 0:
            return 0.0
        if self.bidding.credits <= 0:
            return math.nan
        worth = finance.annuity(economics) * self.bidding.credits
        return max(self.mean_price * (1 - self.bidding.npv(plant, economics) / worth), 0.0)


def appraise(rule: BidRule, economics: Economics, prices: Tariff, simulation: Simulation) -> Floats:
    """An `Appraisal`, as an array for the cache."""
    simulation, plant = fitted(simulation, rule), simulation.plant
    bid, year = find_bid(simulation, rule), yearly_baseline(plant, economics, prices, prices.year)
    life_years = 1 / max(year["battery_life_used"], 1 / economics.calendar_life_years)
    idle = Running(year["profit"], -year["battery_wear"], life_years)

    def worth(statement: Statement) -> float:
        cells = plant, economics
        return Running.of(statement).after_cells(*cells) - idle.after_cells(*cells)

    best = shown = most_profitable(simulation, bid, economics, prices, worth)
    if best is None and (bid.up_mw or bid.down_mw):
        (shown,) = settle(simulation, [bid.offer], economics, prices)
    bidding, room = idle if shown is None else Running.of(shown), simulation.room
    beyond_mw = room.beyond_mw(bidding.up_mw, bidding.down_mw)
    pays, mean_price = best is not None, 0.0 if shown is None else shown.mean_price
    rest = bid.bid_mw, bid.capability_mw, pays, pays and beyond_mw > 1e-9, mean_price
    return np.array([*bidding, *idle, *rest], dtype=np.float64)
