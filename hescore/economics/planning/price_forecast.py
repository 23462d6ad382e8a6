"""The prices that a plan expects: the real ones, or those of the day before."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from hescore.economics.accounts import baseline_wear_share, credits
from hescore.economics.calendars import DAY_S
from hescore.economics.rates import PeriodPrices, Quotes
from hescore.economics.tariffs import tariff
from hescore.model.periods import (
    Periods,
    cut_at_hours,
    local_hours,
    means_within,
    midnights_s,
    within_24_hours,
)
from hescore.model.prices import EnergyPrices, Prices
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools, Floats

_Dataset = TypeVar("_Dataset", Prices, EnergyPrices)


@dataclass(frozen=True, eq=False)
class PriceForecast:
    """The prices that a plan expects in each period.

    ``prices`` has three rows: a MW up for an hour, a MW down for an hour, and a MWh. ``blind``
    counts the periods that lack the prices of the day before. A forecast with hindsight also has
    the ``wear_share``, the share of its cost at which the baseline prices wear.
    """

    prices: Floats
    blind: int = 0
    wear_share: float | None = None

    @property
    def has_hindsight(self) -> bool:
        """Whether every day's prices are known from the start, and not one day at a time."""
        return self.wear_share is not None


def known(simulation: Simulation, quotes: Quotes, prices: PeriodPrices) -> PriceForecast:
    """Forecast the real prices, which is hindsight."""
    share = baseline_wear_share(simulation.site, quotes.economics, prices.timeline)
    return PriceForecast(paid_prices(simulation, quotes, prices), wear_share=share)


def paid_prices(simulation: Simulation, quotes: Quotes, prices: PeriodPrices) -> Floats:
    """Return what the settlement pays for a MW up and down with a perfect score, and for energy."""
    offers, hours = (
        (simulation.offer(1.0, 0.0), simulation.offer(0.0, 1.0)),
        simulation.windows.hours_each,
    )
    paid = (np.sum(credits(simulation, quotes.economics, prices, o)[0], axis=0) for o in offers)
    return np.array([*(amount / hours for amount in paid), prices.energy])


def from_previous_day(simulation: Simulation, quotes: Quotes) -> PriceForecast:
    """Expect each period to have the prices that it had 24 hours earlier."""
    late, is_blind = a_day_late(simulation, quotes)
    prices = tariff(simulation, *late, builds_year=False)
    return PriceForecast(paid_prices(simulation, late, prices), int(is_blind.sum()))


def a_day_late(simulation: Simulation, quotes: Quotes) -> tuple[Quotes, Bools]:
    """Give each period the prices of the day before. Also return the periods that have none.

    Those take the mean of their hour over all earlier days, or else the typed price.
    """
    periods, economics = Periods.of(simulation.windows), quotes.economics
    if periods.zone is None:  # a signal without dates has the same prices on every day
        return quotes, np.zeros(len(periods), dtype=bool)
    rows, start_s, length_s = cut_at_hours(periods.start_s, periods.length_s)
    hours = Periods(start_s, length_s, periods.zone)
    typed = Quotes(economics, None, None).regulation(simulation, hours)[0]
    typed_energy = {"per_mwh": np.full(len(hours), economics.energy_price)}
    regulation, lacks_regulation = _late(quotes.prices, hours, typed, "capability")
    energy, lacks_energy = _late(quotes.energy_prices, hours, typed_energy, "per_mwh")
    is_blind = np.bincount(rows, lacks_regulation | lacks_energy) > 0
    return Quotes(economics, regulation, energy), is_blind


def _late(
    dataset: _Dataset | None, hours: Periods, typed: Mapping[str, Floats], main: str
) -> tuple[_Dataset | None, Bools]:
    """Return a dataset of just these hours, and where its ``main`` series had to be filled."""
    if dataset is None:
        return None, np.zeros(len(hours), dtype=bool)
    yesterday = within_24_hours(hours).start_s - DAY_S, hours.length_s
    series: dict[str, Any] = {}
    gaps: dict[str, Bools] = {}
    for name, usual in typed.items():
        values = getattr(dataset, name)
        late = means_within(*yesterday, dataset.start_s, dataset.length_s, values)
        gaps[name] = np.isnan(late)
        if gaps[name].any() and not np.isnan(values).all():
            earlier = _earlier_means(dataset, values, hours)
            late[gaps[name]] = np.where(np.isnan(earlier), usual, earlier)[gaps[name]]
        series[name] = late
    return replace(dataset, start_s=hours.start_s, length_s=hours.length_s, **series), gaps[main]


def _earlier_means(dataset: Prices | EnergyPrices, values: Floats, hours: Periods) -> Floats:
    """Return the mean of each hour of the day over the earlier days, or NaN if there are none."""
    has_value = ~np.isnan(values)
    rows, start_s, length_s = cut_at_hours(dataset.start_s[has_value], dataset.length_s[has_value])
    of_day, midnight_s = local_hours(start_s, hours.zone or "UTC"), midnights_s(hours)
    sums = np.array([values[has_value][rows] * length_s, length_s])
    means = np.full(len(hours), np.nan)
    for hour in np.unique(of_day):
        known, wanted = of_day == hour, hours.hours_of_day == hour
        totals, seconds = sums[:, known].cumsum(axis=1)
        earlier = np.searchsorted(start_s[known], midnight_s[wanted])
        means[wanted] = np.append(np.nan, totals / seconds)[earlier]
    return means
