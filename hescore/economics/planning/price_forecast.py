"""The prices that a plan expects: the real ones, or those of the day before."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from hescore.economics.accounts import baseline_wear_share, credits
from hescore.economics.calendars import DAY_S
from hescore.economics.rates import PeriodPrices, Quotes
from hescore.economics.tariffs import tariff
from hescore.model.prices import EnergyPrices, Prices
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools, Floats

_Dataset = TypeVar("_Dataset", Prices, EnergyPrices)


@dataclass(frozen=True, eq=False)
class PriceForecast:
    """The prices that a plan expects in each period.

    ``prices`` has three rows: a MW up for an hour, a MW down for an hour, and a MWh. A forecast
    with ``clock_s``, the time of day of each period, knows only one day at a time. ``blind`` counts
    the periods that lack the prices of the day before. A forecast with hindsight also has the
    ``wear_share``, the share of its cost at which the baseline prices wear.
    """

    prices: Floats
    clock_s: Floats | None = None
    blind: int = 0
    wear_share: float | None = None

    def over(self, horizon: slice, kept: int) -> Floats:
        """Return the prices expected over a horizon whose first ``kept`` periods are today's."""
        prices = self.prices[:, horizon]
        if self.clock_s is None:
            return prices
        clock_s = self.clock_s[horizon]
        nearest = np.abs(clock_s[kept:, None] - clock_s[:kept]).argmin(axis=1)
        return np.hstack([prices[:, :kept], prices[:, nearest]])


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
    """Forecast the prices of 24 hours earlier, or the typed prices if a file starts too late."""
    regulation, lacks_regulation = _a_day_late(simulation, quotes.prices)
    energy, lacks_energy = _a_day_late(simulation, quotes.energy_prices)
    late, typed = (
        paid_prices(
            simulation, quotes, tariff(simulation, quotes.economics, *files, builds_year=False)
        )
        for files in ((regulation, energy), ())
    )
    lacking = np.array([lacks_regulation, lacks_regulation, lacks_energy])
    blind = int(lacking.any(axis=0).sum())
    return PriceForecast(np.where(lacking, typed, late), clock_of(simulation), blind)


def clock_of(simulation: Simulation) -> Floats:
    """Return the time of day at which each period starts, in seconds."""
    clock = simulation.windows.starts.tz_localize(None)
    return np.asarray((clock - clock.normalize()).total_seconds())


def _a_day_late(simulation: Simulation, dataset: _Dataset | None) -> tuple[_Dataset | None, Bools]:
    """Shift the prices by a day. Also return the periods that the shift leaves without a price."""
    if dataset is None:
        return None, np.zeros(len(simulation.windows), dtype=bool)
    late = replace(dataset, start_s=dataset.start_s + DAY_S)
    now, before = (each.matched(simulation.windows).covered for each in (dataset, late))
    return late, now & ~before
