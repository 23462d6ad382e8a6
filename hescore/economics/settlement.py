"""Revenue and profit at a bid, item by item and window by window."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hescore.economics.assumptions import Economics
from hescore.economics.finance import cells_usd
from hescore.economics.usage import Usage, usage
from hescore.errors import require
from hescore.markets.scores.paper import paper_revenue
from hescore.model.prices import Prices
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.simulation import Simulation
from hescore.simulation.wear import life_used
from hescore.support.arrays import Floats

HOURS_A_YEAR = 8760

# The items that add up to the profit. Costs are negative.
ITEMS = {
    "capability_credit": "Capability credit",
    "performance_credit": "Performance credit",
    "forfeits": "Forfeits",
    "fuel": "Fuel",
    "net_energy": "Net energy",
    "load_value": "Value of the load",
    "battery_wear": "Battery wear",
}
LINES = ITEMS | {
    "profit": "Profit",
    "pjm_revenue": "Revenue by PJM's settlement",
    "paper_revenue": "Revenue by the paper's formula",
}


@dataclass(frozen=True, eq=False)
class Tariff:
    """Each window's prices in $/MW·h and its mileage ratio, with what the user should know."""

    capability: Floats
    performance: Floats
    mileage_ratio: Floats
    notes: tuple[str, ...]


def tariff(simulation: Simulation, economics: Economics, prices: Prices | None) -> Tariff:
    """The typed prices, or those of a file matched to the signal's windows."""
    require(economics, Economics, "Make one like Economics(fuel_cost=55).")
    count = len(simulation.windows)
    usual_ratio = 1.0 if simulation.operation.score == "pjm-2025" else 2.26
    if prices is None:
        typed = economics.capability_price, economics.performance_price, usual_ratio
        capability, performance, ratio = (np.full(count, value) for value in typed)
        notes: tuple[str, ...] = ()
    else:
        require(prices, Prices, "Read them with read_prices.")
        matched = prices.matched(simulation.windows)
        capability, performance, notes = matched.capability, matched.performance, matched.notes
        ratio = np.nan_to_num(matched.mileage_ratio, nan=usual_ratio)
    if economics.mileage_ratio is not None:
        ratio = np.full(count, economics.mileage_ratio)
    elif prices and simulation.operation.score == "pjm-2025" and prices.has_old_mileage:
        notes += (
            "The price files give RegD's mileage over RegA's, but since October 2025 the ratio is "
            "about 1. Set the mileage ratio to 1 for today's market.",
        )
    if simulation.gen_profile is not None and economics.fuel_cost == Economics.fuel_cost:
        notes += (
            f"The generator pays {economics.fuel_cost:g} $/MWh for fuel. For PV or wind, set 0.",
        )
    return Tariff(capability, performance, ratio, notes)


@dataclass(frozen=True, eq=False)
class Statement:
    """The money at one bid, in $. ``columns`` has one value a window, and its `ITEMS` add up.

    ``notes`` says what was assumed, such as prices that do not cover the signal.
    """

    bid_mw: float
    calendar_life_years: float
    windows: Windows = field(repr=False)
    columns: dict[str, Floats] = field(repr=False)
    notes: tuple[str, ...] = ()

    def total(self, column: str = "profit") -> float:
        """A column's sum over the signal."""
        return float(self.columns[column].sum())

    def yearly(self, column: str = "profit") -> float:
        """The same, scaled to 8,760 hours."""
        return self.total(column) * HOURS_A_YEAR / self.windows.hours

    @property
    def cycle_life_years(self) -> float:
        """How long the cells last at this rate of wear; infinite if they do not cycle."""
        used = self.yearly("battery_life_used")
        return 1 / used if used > 1e-12 else math.inf

    @property
    def battery_life_years(self) -> float:
        """The shorter of the cycle life and the calendar life."""
        return min(self.cycle_life_years, self.calendar_life_years)

    def to_dict(self) -> dict[str, Any]:
        """The totals."""
        cycle_life = self.cycle_life_years
        return {
            "bid_mw": self.bid_mw,
            "hours": self.windows.hours,
            "mean_score": float(self.columns["score"].mean()),
            "mean_mileage_ratio": float(self.columns["mileage_ratio"].mean()),
            "total_usd": {name: self.total(name) for name in LINES},
            "yearly_usd": {name: self.yearly(name) for name in LINES},
            "cycle_life_years": cycle_life if math.isfinite(cycle_life) else None,
            "battery_life_years": self.battery_life_years,
        }

    def to_frame(self) -> pd.DataFrame:
        """The ledger: one row a window."""
        starts = self.windows.labels(np.arange(len(self.windows)))
        times = {"start": starts}
        if self.windows.origin is not None:  # local times repeat when the clock goes back
            times["start_utc"] = list(self.windows.utc_starts.strftime("%Y-%m-%d %H:%M"))
        return pd.DataFrame({**times, "bid_mw": self.bid_mw, **self.columns})


def settle(
    simulation: Simulation, bids_mw: Floats, economics: Economics, prices: Tariff
) -> list[Statement]:
    """One statement a bid."""
    scores = simulation.sweep(bids_mw).scores
    used = usage(simulation, bids_mw, economics.wear_exponent)
    return [
        _statement(
            simulation, bid_mw, scores[:, n], Usage(*(u[:, n] for u in used)), economics, prices
        )
        for n, bid_mw in enumerate(bids_mw.tolist())
    ]


def _statement(
    simulation: Simulation, bid_mw: float, score: Floats, used: Usage, economics: Economics,
    prices: Tariff,
) -> Statement:  # fmt: skip
    windows = simulation.windows
    hours, mileage = windows.window_s / HOUR_S, windows.statistics.mileage
    capability = bid_mw * score * hours * prices.capability
    performance = bid_mw * score * hours * prices.mileage_ratio * prices.performance
    forfeits = np.where(score < economics.forfeit_below, -(capability + performance), 0.0)
    by_pjm = capability + performance + forfeits
    by_paper = paper_revenue(
        bid_mw, score, hours * prices.capability, economics.mileage_price, mileage
    )
    if economics.settlement == "paper":
        performance, forfeits = by_paper - capability, np.zeros_like(forfeits)

    exported_mwh = used.gen_mwh - used.load_mwh + used.discharged_mwh - used.charged_mwh
    life = life_used(used.stress, economics.cycle_life, economics.wear_exponent)
    items = {
        "capability_credit": capability,
        "performance_credit": performance,
        "forfeits": forfeits,
        "fuel": 0.0 - economics.fuel_cost * used.gen_mwh,
        "net_energy": economics.energy_price * exported_mwh,
        "load_value": economics.load_value * used.load_mwh,
        "battery_wear": 0.0 - cells_usd(simulation.plant, economics) * life,
    }
    columns = {
        "score": score,
        **items,
        "profit": np.sum(list(items.values()), axis=0),
        "pjm_revenue": by_pjm,
        "paper_revenue": by_paper,
        "capability_price": prices.capability,
        "performance_price": prices.performance,
        "mileage_ratio": prices.mileage_ratio,
        "mileage": mileage,
        "gen_mwh": used.gen_mwh,
        "load_mwh": used.load_mwh,
        "charged_mwh": used.charged_mwh,
        "discharged_mwh": used.discharged_mwh,
        "battery_life_used": life,
    }
    return Statement(bid_mw, economics.calendar_life_years, windows, columns, prices.notes)
