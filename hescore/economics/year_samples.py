"""A few days that stand for a year, on which a search can try many offers quickly."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hescore.economics.rates import RATES, PeriodPrices, SlicedPeriods
from hescore.economics.year import Year
from hescore.model.typical_days import balanced_days
from hescore.model.windows import Windows
from hescore.support.arrays import Floats, Ints


def averaged_sample(year: Year, windows: Windows, days: int) -> Year:
    """Return about this many typical days, each at the mean prices of the days that it stands for.

    What a flat bid does is independent of the prices, so no price spike is missed or overweighted.
    """
    stand_ins = _stand_ins(year, _typical_days(year, windows, days))
    kept, groups = np.unique(stand_ins, return_inverse=True)
    if len(kept) == len(year.rows):
        return year
    prices, hours = year.prices, year.weights * year.prices.timeline.hours.sum(axis=1)
    totals = np.bincount(groups, hours)

    def means(values: Floats) -> Floats:
        return np.asarray(np.bincount(groups, values * hours) / totals)

    rates = {name: means(getattr(prices, name)) for name in RATES}
    own_hours = prices.timeline.hours[kept].sum(axis=1)
    columns = own_hours[:, None], rates["energy"][:, None], year.availability[kept, None]
    timeline = SlicedPeriods(windows.window_s, *columns)
    averaged = PeriodPrices(**rates, parts=None, timeline=timeline)
    return replace(part_of(year, kept), weights=totals / own_hours, prices=averaged, whole=year)


def priced_sample(year: Year, windows: Windows, days: int, traits: Sequence[Floats]) -> Ints:
    """Return the periods of about this many days that are typical, also in some ``traits``."""
    return np.flatnonzero(_typical_days(year, windows, days, traits)[year.days] == year.days)


def part_of(year: Year, periods: Ints) -> Year:
    """Return some periods of a year at their own prices, scaled to stand for the year."""
    days = np.unique(year.days[periods], return_inverse=True)[1]
    weights = np.full(len(periods), year.weights.sum() / len(periods))
    prices, outlook = year.prices.at(periods), year.outlook and year.outlook.at(periods)
    chosen = year.rows[periods], days, year.months[periods]
    return Year(*chosen, weights, prices, year.basis, outlook=outlook)


def repeats_with_signal(year: Year, traits: Sequence[Floats]) -> bool:
    """Say whether the availability and some ``traits`` are the same in every pass of the signal."""
    cycle, traits = year.cycle, [*traits, *([year.outlook.quantiles] if year.outlook else [])]
    return cycle > 0 and all((t[cycle:] == t[:-cycle]).all() for t in (year.availability, *traits))


def _typical_days(year: Year, windows: Windows, count: int, traits: Sequence[Floats] = ()) -> Ints:
    """Return, for each day of the year, the day that stands for it."""
    days, per_day = np.arange(year.days[-1] + 1), np.bincount(year.days).max()
    if year.cycle <= count * per_day and repeats_with_signal(year, traits):
        return np.asarray(days % (year.cycle // per_day))
    stats = windows.statistics
    sizes = stats.mean_abs, stats.drift, np.abs(stats.energy)
    demands = stats.energy, stats.mileage, *sizes, *np.square(sizes)
    if year.outlook:  # a sample must fall short of its forecast as often as the year does
        traits = [*traits, (year.outlook.forecast - year.availability[:, 0]).clip(0)]
    rows = np.array([*traits, *year.availability.T, *(demand[year.rows] for demand in demands)])
    each = -(-len(days) // count)
    chosen = balanced_days(year.days, rows, each)
    groups = np.searchsorted(chosen // each, days // each)
    return np.asarray(chosen[groups.clip(max=len(chosen) - 1)])


def _stand_ins(year: Year, days: Ints) -> Ints:
    """Return, for each period, the period at the same place in the day that stands for its day."""
    firsts = np.searchsorted(year.days, np.arange(year.days[-1] + 2))
    places, chosen = np.arange(len(year.days)) - firsts[year.days], days[year.days]
    return np.asarray(np.minimum(firsts[chosen] + places, firsts[chosen + 1] - 1))
