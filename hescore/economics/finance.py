"""From a year's profit to the worth of building the plant."""

import math

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.model.plant import Plant


def cells_usd(plant: Plant, economics: Economics) -> float:
    """The cost of the battery's cells, which is also that of replacing them."""
    return 1000 * plant.battery_mwh * economics.battery_cost_per_kwh


def capital_usd(plant: Plant, economics: Economics) -> float:
    """The cost of building the plant.

    >>> capital_usd(Plant(), Economics())
    5750000.0
    """
    per_kw = (
        plant.gen_mw * economics.gen_cost_per_kw
        + plant.load_mw * economics.load_cost_per_kw
        + plant.battery_mw * economics.battery_cost_per_kw
    )
    return 1000 * per_kw + cells_usd(plant, economics)


def ageing_usd(plant: Plant, economics: Economics, yearly_wear_usd: float) -> float:
    """The yearly cost of cells beyond their wear, where age ends their life before cycling does.

    >>> ageing_usd(Plant(), Economics(calendar_life_years=15), 40_000)
    60000.0
    """
    return max(cells_usd(plant, economics) / economics.calendar_life_years - yearly_wear_usd, 0.0)


def net_present_value_usd(
    plant: Plant, economics: Economics, yearly_cash_usd: float, battery_life_years: float
) -> float:
    """Capital now, cash less upkeep at each year's end, and new cells whenever they wear out.

    ``yearly_cash_usd`` is the profit before wear, since the replacements pay for that. What is
    left of the last cells' life is credited at the end.
    """
    years, capital = economics.lifetime_years, capital_usd(plant, economics)
    factor = 1 / (1 + economics.discount_percent / 100)
    annuity = float((factor ** np.arange(1, years + 1)).sum())
    sets = math.ceil(years / battery_life_years - 1e-9)
    per_life = factor**battery_life_years
    replacements = sets - 1 if per_life == 1 else (per_life - per_life**sets) / (1 - per_life)
    remainder = (sets - years / battery_life_years) * factor**years
    cash = yearly_cash_usd - capital * economics.upkeep_percent / 100
    return float(
        cash * annuity - capital - (replacements - remainder) * cells_usd(plant, economics)
    )


def payback_years(plant: Plant, economics: Economics, yearly_profit_usd: float) -> float:
    """Capital over the yearly profit after cells and upkeep, undiscounted; NaN for never."""
    capital = capital_usd(plant, economics)
    left = yearly_profit_usd - capital * economics.upkeep_percent / 100
    return capital / left if left > 0 else math.nan
