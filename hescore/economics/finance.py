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


def annuity(economics: Economics) -> float:
    """What 1 at the end of each year of the project is worth now."""
    factor = 1 / (1 + economics.discount_percent / 100)
    return float((factor ** np.arange(1, economics.lifetime_years + 1)).sum())


def net_present_value_usd(
    plant: Plant, economics: Economics, yearly_cash_usd: float, battery_life_years: float
) -> float:
    """Capital now, cash less upkeep at each year's end, and new cells whenever they wear out.

    ``yearly_cash_usd`` is the profit before wear, since the replacements pay for that. What is
    left of the last cells' life is credited at the end.
    """
    years, capital = economics.lifetime_years, capital_usd(plant, economics)
    factor = 1 / (1 + economics.discount_percent / 100)
    sets = math.ceil(years / battery_life_years - 1e-9)
    per_life = factor**battery_life_years
    replacements = sets - 1 if per_life == 1 else (per_life - per_life**sets) / (1 - per_life)
    remainder = (sets - years / battery_life_years) * factor**years
    cash = yearly_cash_usd - capital * economics.upkeep_percent / 100
    return float(
        cash * annuity(economics)
        - capital
        - (replacements - remainder) * cells_usd(plant, economics)
    )


def payback_years(
    plant: Plant, economics: Economics, yearly_cash_usd: float, battery_life_years: float
) -> float:
    """When the cash, less upkeep, first covers the capital and the cells replaced until then.

    It is undiscounted, and NaN for never. The cash is that of `net_present_value_usd`: before
    wear, since the capital holds the first cells.

    >>> battery = Plant(0, 0, 1, 1)  # 550,000, of which the cells are 300,000
    >>> payback_years(battery, Economics(upkeep_percent=0), 100_000, battery_life_years=5)
    8.5
    """
    capital, cells = capital_usd(plant, economics), cells_usd(plant, economics)
    cash = yearly_cash_usd - capital * economics.upkeep_percent / 100
    left_by_a_set = cash * battery_life_years - cells
    if left_by_a_set <= 0:
        return math.nan
    sets = max(math.ceil((capital - cells) / left_by_a_set - 1e-9), 1)
    return (capital + (sets - 1) * cells) / cash
