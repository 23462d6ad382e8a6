"""What one plant is worth, with and without regulating."""

import math
from typing import NamedTuple, Self

from hescore.bidding.basepoint import fitted
from hescore.bidding.near_cap import best_near_cap
from hescore.bidding.optimal import find_bid
from hescore.economics import finance
from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import NO_BID, FlatBid
from hescore.economics.settlement import settle_year, yearly_baseline
from hescore.economics.year import Year
from hescore.model.assets import ASSETS
from hescore.model.plant import Plant
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation


class PlantYear(NamedTuple):
    """A plant's year, at one flat bid or at none.

    ``wear`` is the cost of cycling that ``profit`` includes, and ``life_years`` the cells' life.
    """

    plant: Plant
    economics: Economics
    bid: FlatBid
    profit: float
    wear: float
    life_years: float
    unserved_mwh: float  # without regulating

    @classmethod
    def idle(cls, plant: Plant, economics: Economics, year: Year) -> Self:
        """Work out the plant's year without regulating."""
        sums, _ = yearly_baseline(plant, tuple(ASSETS), economics, year)
        life_years = finance.cell_life_years(sums["battery_life_used"], economics)
        money = sums["profit"], -sums["battery_wear"]
        return cls(plant, economics, NO_BID, *money, life_years, sums["unserved_mwh"])

    def at(self, bid: FlatBid) -> Self:
        """Add what a bid changes to a year without regulating."""
        bidding = self._replace(bid=bid)
        if bid.bid_mw and ("battery" in bid.assets or self.plant.has_connection):
            life_years = finance.cell_life_years(bid.life_used, self.economics)
            bidding = bidding._replace(wear=bid.wear, life_years=life_years)
        return bidding._replace(profit=self.profit + bid.gain + bidding.ageing - self.ageing)

    @property
    def ageing(self) -> float:
        """What the cells cost in the year beyond their wear."""
        return finance.ageing_usd(self.plant, self.economics, self.wear)

    @property
    def earnings(self) -> float:
        """The profit after all cost of cells. Wear is free until it shortens their life."""
        return self.profit - self.ageing

    @property
    def npv(self) -> float:
        """The net present value of building the plant, if every year is like this one."""
        cash = self.profit + self.wear  # cells are paid for only when they are replaced
        return finance.net_present_value_usd(self.plant, self.economics, cash, self.life_years)

    def payback_years(self, added: Plant, before: "PlantYear") -> float:
        """Return when the ``added`` assets have paid for themselves out of the extra earnings."""
        new_cells = finance.cells_usd(added, self.economics) / self.life_years
        cash = self.earnings - before.earnings + new_cells
        return finance.payback_years(added, self.economics, cash, self.life_years)


class LargestBid(NamedTuple):
    """C* and what the plant can deliver, with the year at the offer that is paid most."""

    optimal_bid_mw: float
    capability_mw: float
    bid: FlatBid


def largest_bid(
    rule: BidRule, economics: Economics, year: Year | None, simulation: Simulation
) -> LargestBid:
    """Find C* on the simulation's days. Replay it through a ``year`` if one is given."""
    simulation, flat = fitted(simulation, rule), NO_BID
    if proved := best_near_cap(simulation, rule):
        bid_mw, sizes = proved[0].up_mw, (proved[1].up_mw, proved[1].down_mw)
    else:
        found = find_bid(simulation, rule)
        bid_mw, sizes = found.bid_mw, (found.up_mw, found.down_mw) if year else (0.0, 0.0)
    if year and any(sizes):
        whole = simulation.on_all_days()
        flat = FlatBid.of(whole, sizes, *settle_year(whole, [sizes], economics, year))
        flat = flat._replace(regulate=",".join(simulation.operation.assets))
    return LargestBid(bid_mw, float(simulation.capability_mw.min()), flat)


def break_even_price(
    bidding: PlantYear, idle: PlantYear, before: PlantYear, mean_price: float
) -> float:
    """Return the mean regulation price at which an addition's NPV is 0, if prices moved in step.

    ``bidding`` and ``idle`` are the plant with and without regulating, and ``before`` is the plant
    without the addition. The price is 0 if the addition pays at any price, and NaN if at none.
    """
    shortfall = before.npv - bidding.npv
    worth = finance.annuity(bidding.economics) * (bidding.bid.credits - before.bid.credits)
    if idle.npv >= before.npv:
        return 0.0
    return max(mean_price * (1 + shortfall / worth), 0.0) if worth > 1e-6 else math.nan
