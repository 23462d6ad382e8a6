"""The prices that a plan expects: the real ones, or those of the day before."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from hescore.economics.rates import Quotes
from hescore.economics.settlement import credits
from hescore.economics.tariffs import Tariff, tariff
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.windows import HOUR_S
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools, Floats

_DAY_S = 24 * HOUR_S
_Dataset = TypeVar("_Dataset", Prices, EnergyPrices)


@dataclass(frozen=True, eq=False)
class PriceForecast:
    """The prices that a plan expects in each period.

    ``prices`` has three rows: a MW up for an hour, a MW down for an hour, and a MWh. A forecast
    with ``clock_s``, the time of day of each period, knows only one day at a time. ``blind`` counts
    the periods that lack the prices of the day before.
    """

    prices: Floats
    clock_s: Floats | None = None
    blind: int = 0

    def over(self, horizon: slice, kept: int) -> Floats:
        """Return the prices expected over a horizon whose first ``kept`` periods are today's."""
        prices = self.prices[:, horizon]
        if self.clock_s is None:
            return prices
        clock_s = self.clock_s[horizon]
        nearest = np.abs(clock_s[kept:, None] - clock_s[:kept]).argmin(axis=1)
        return np.hstack([prices[:, :kept], prices[:, nearest]])


def known(simulation: Simulation, quotes: Quotes, prices: Tariff) -> PriceForecast:
    """Forecast exactly what the settlement pays for a MW with a perfect score, and for energy."""
    hours = simulation.windows.hours_each
    full = np.ones((len(simulation.market.products), len(hours)))
    offers = simulation.offer(1.0, 0.0), simulation.offer(0.0, 1.0)
    paid = (np.sum(credits(simulation, quotes.economics, prices, o, full), axis=0) for o in offers)
    return PriceForecast(np.array([*(amount / hours for amount in paid), prices.energy]))


def from_previous_day(simulation: Simulation, quotes: Quotes) -> PriceForecast:
    """Forecast the prices of 24 hours earlier, or the typed prices if a file starts too late."""
    economics, windows = quotes.economics, simulation.windows
    regulation, lacks_regulation = _a_day_late(simulation, quotes.prices)
    energy, lacks_energy = _a_day_late(simulation, quotes.energy_prices)
    late = known(simulation, quotes, tariff(simulation, economics, regulation, energy))
    typed = known(simulation, quotes, tariff(simulation, economics))
    lacking = np.array([lacks_regulation, lacks_regulation, lacks_energy])
    clock = windows.starts.tz_localize(None)
    return PriceForecast(
        np.where(lacking, typed.prices, late.prices),
        (clock - clock.normalize()).total_seconds().to_numpy(),
        int(lacking.any(axis=0).sum()),
    )


def _a_day_late(simulation: Simulation, dataset: _Dataset | None) -> tuple[_Dataset | None, Bools]:
    """Shift the prices by a day. Also return the periods that the shift leaves without a price."""
    if dataset is None:
        return None, np.zeros(len(simulation.windows), dtype=bool)
    late = replace(dataset, start_s=dataset.start_s + _DAY_S)
    now, before = (each.matched(simulation.windows).covered for each in (dataset, late))
    return late, now & ~before
