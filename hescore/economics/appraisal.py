"""What one plant is worth, with and without regulating."""

import math
from typing import NamedTuple, Self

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


class PlantYear(NamedTuple):
    """A year of a plant, at one bid or at none.

    ``wear`` is the cost of cycling that ``profit`` includes, ``life_years`` the life of the cells,
    and ``credits`` what the market pays for regulation.
    """

    profit: float
    wear: float
    life_years: float
    up_mw: float = 0.0
    down_mw: float = 0.0
    credits: float = 0.0

    @classmethod
    def of(cls, statement: Statement) -> Self:
        """Return the year at a statement's bid."""
        return cls(
            profit=statement.yearly(),
            wear=-statement.yearly("battery_wear"),
            life_years=statement.battery_life_years,
            up_mw=statement.up_mw,
            down_mw=statement.down_mw,
            credits=statement.yearly_credits,
        )

    @property
    def cash(self) -> float:
        """The profit before wear, since cells are only paid for when they are replaced."""
        return self.profit + self.wear

    def ageing(self, plant: Plant, economics: Economics) -> float:
        """Return what the cells cost in the year beyond their wear."""
        return finance.ageing_usd(plant, economics, self.wear)

    def profit_less_ageing(self, plant: Plant, economics: Economics) -> float:
        """Return the profit after all cost of cells. Wear is free until it shortens their life."""
        return self.profit - self.ageing(plant, economics)

    def npv(self, plant: Plant, economics: Economics) -> float:
        """Return the net present value of building the plant, if every year is like this one."""
        return finance.net_present_value_usd(plant, economics, self.cash, self.life_years)


class Appraisal(NamedTuple):
    """A plant's year with and without regulating.

    ``bidding`` is at the bid that pays best. If no bid ``pays``, it is at C*. ``mean_price`` is the
    mean regulation price that this bid receives.
    """

    bidding: PlantYear
    idle: PlantYear
    optimal_bid_mw: float
    capability_mw: float
    pays: bool
    exceeds_capability: bool
    mean_price: float

    @property
    def chosen(self) -> PlantYear:
        """The better of the two years."""
        return self.bidding if self.pays else self.idle

    def break_even_price(self, plant: Plant, economics: Economics) -> float:
        """Return the mean regulation price at which the NPV is 0, if all prices moved in step.

        It is 0 for a plant that pays without regulating, and NaN for one that earns no credits.
        """
        if self.idle.npv(plant, economics) >= 0:
            return 0.0
        if self.bidding.credits <= 0:
            return math.nan
        worth = finance.annuity(economics) * self.bidding.credits
        return max(self.mean_price * (1 - self.bidding.npv(plant, economics) / worth), 0.0)


def appraise(
    rule: BidRule, economics: Economics, prices: Tariff, simulation: Simulation
) -> Appraisal:
    """Find the plant's year at the bid that earns most after ageing, and without regulating."""
    simulation, plant = fitted(simulation, rule), simulation.plant
    bid, year = find_bid(simulation, rule), yearly_baseline(plant, economics, prices, prices.year)
    life_years = 1 / max(year["battery_life_used"], 1 / economics.calendar_life_years)
    idle = PlantYear(year["profit"], -year["battery_wear"], life_years)

    def worth(statement: Statement) -> float:
        earned = PlantYear.of(statement).profit_less_ageing(plant, economics)
        return earned - idle.profit_less_ageing(plant, economics)

    statement = most_profitable(simulation, bid, economics, prices, worth)
    pays = statement is not None
    if not pays and (bid.up_mw or bid.down_mw):
        (statement,) = settle(simulation, [bid.offer], economics, prices)
    bidding = idle if statement is None else PlantYear.of(statement)
    excess_mw = simulation.room.beyond_mw(bidding.up_mw, bidding.down_mw)
    return Appraisal(
        bidding=bidding,
        idle=idle,
        optimal_bid_mw=bid.bid_mw,
        capability_mw=bid.capability_mw,
        pays=pays,
        exceeds_capability=pays and bool(excess_mw > 1e-9),
        mean_price=0.0 if statement is None else statement.mean_price,
    )
