"""From a year's profit to the net present value and the payback time of a plant."""

import math

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.model.plant import Plant


def cells_usd(plant: Plant, economics: Economics) -> float:
    """Return the cost of the battery's cells, new or as a replacement."""
    return 1000 * plant.battery_mwh * economics.battery_cost_per_kwh


def capital_usd(plant: Plant, economics: Economics) -> float:
    """Return the cost of building the plant.

    >>> capital_usd(Plant(), Economics())
    5750000.0
    """
    per_kw = (
        plant.gen_mw * economics.gen_cost_per_kw
        + plant.load_mw * economics.load_cost_per_kw
        + plant.battery_mw * economics.battery_cost_per_kw
    )
    return 1000 * per_kw + cells_usd(plant, economics)


def calendar_cost(plant: Plant, economics: Economics) -> float:
    """Return what the cells cost in a year if age alone ends their life."""
    # A plant with a battery of 0 MW has no battery, whatever its energy rating.
    return cells_usd(plant, economics) / economics.calendar_life_years if plant.battery_mw else 0.0


def cell_life_years(yearly_life_used: float, economics: Economics) -> float:
    """Return the years until cycling or age ends the cells' life, whichever comes first."""
    return 1 / max(yearly_life_used, 1 / economics.calendar_life_years)


def ageing_usd(plant: Plant, economics: Economics, yearly_wear_usd: float) -> float:
    """Return the yearly cost of cells beyond their wear, if age ends their life before cycling.

    >>> ageing_usd(Plant(), Economics(calendar_life_years=15), 40_000)
    60000.0
    """
    return max(calendar_cost(plant, economics) - yearly_wear_usd, 0.0)


def annuity(economics: Economics) -> float:
    """Return the present value of 1 paid at the end of each year of the project."""
    factor = 1 / (1 + economics.discount_percent / 100)
    return float((factor ** np.arange(1, economics.lifetime_years + 1)).sum())


def net_present_value_usd(
    plant: Plant, economics: Economics, yearly_cash_usd: float, battery_life_years: float
) -> float:
    """Discount the capital, each year's cash less upkeep, and new cells whenever they wear out.

    ``yearly_cash_usd`` is the profit before wear, because the replacements already pay for wear.
    The remaining life of the last cells is credited at the end.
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
    """Return when the cash, less upkeep, first covers the capital and the cells replaced so far.

    Nothing is discounted, and NaN means never. ``yearly_cash_usd`` is the profit before wear,
    because the capital includes the first cells.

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
