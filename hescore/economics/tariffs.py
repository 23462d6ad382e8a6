"""The prices that the periods of a signal are settled at, and the year that they stand for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hescore.bidding.pairs import directed_prices
from hescore.economics.assumptions import Economics
from hescore.economics.rates import PeriodPrices, Quotes, period_prices, shares, sliced
from hescore.economics.year import Year, build_year
from hescore.markets.market import Market
from hescore.model.periods import Periods
from hescore.model.prices import EnergyPrices, Prices
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation


@dataclass(frozen=True, eq=False)
class Tariff(PeriodPrices):
    """Each period's prices, with notes for the user. One tariff serves a plant of any ratings."""

    year: Year
    prices_label: str  # names the price file, and is empty for typed prices
    energy_label: str
    notes: tuple[str, ...]


def tariff(
    simulation: Simulation,
    economics: Economics,
    prices: Prices | None = None,
    energy_prices: EnergyPrices | None = None,
    *,
    builds_year: bool = True,
) -> Tariff:
    """Match the price files, or else the typed prices, to the signal's periods.

    Without ``builds_year``, the signal's own periods are scaled to a year instead.
    """
    windows, market = simulation.windows, simulation.market
    quotes, periods = Quotes(economics, prices, energy_prices).checked(), Periods.of(windows)
    notes = quotes.regulation(simulation, windows)[1]
    if energy_prices is not None:
        notes += energy_prices.matched(windows, market.currency).notes
    slices, hours = sliced(periods, quotes.slice_s(windows.window_s))
    available = [shares(p, slices) for p in (simulation.gen_profile, simulation.load_profile)]
    availability = np.column_stack(available).reshape(*hours.shape, 2)
    own = period_prices(simulation, quotes, periods, periods, availability)
    return Tariff(
        **vars(own),
        year=build_year(simulation, quotes) if builds_year else Year.scaled_from(simulation, own),
        prices_label=prices.label if prices else "",
        energy_label=energy_prices.label if energy_prices else "",
        notes=(*notes, *_price_notes(simulation, quotes)),
    )


def _price_notes(simulation: Simulation, quotes: Quotes) -> Iterator[str]:
    """Point out typed prices that are not used, or that look wrong for this plant."""
    economics, prices, energy_prices = quotes
    market, defaults = simulation.market, Economics.of(simulation.market)
    one_signal = simulation.score_rule.mileage_since_s > 0
    if prices and one_signal and prices.has_old_mileage and economics.mileage_ratio is None:
        yield (
            "The price files give RegD's mileage over RegA's, but since October 2025 the ratio is "
            "about 1. Set the mileage ratio to 1 for today's market."
        )
    if simulation.gen_profile is not None and economics.fuel_cost == defaults.fuel_cost:
        yield f"The generator pays {economics.fuel_cost:g} a MWh for fuel. For PV or wind, set 0."
    directed = (economics.up_price, economics.down_price) != (None, None)
    if directed and "up-price" in market.unused:
        yield "This market has one price for both directions, so up and down prices are not used."
    typed = economics.capability_price != defaults.capability_price
    if market.default_price_caveat and not (prices or typed):
        yield market.default_price_caveat
    if prices and (typed or directed or economics.performance_price != defaults.performance_price):
        yield f"“{prices.label}” replaces the typed regulation prices."
    if energy_prices and economics.energy_price != defaults.energy_price:
        yield f"“{energy_prices.label}” replaces the typed energy price."


def priced_rule(
    rule: BidRule, market: Market, economics: Economics, prices: Prices | None = None
) -> BidRule:
    """Weigh up against down by their mean prices, in a market where they are bid apart.

    >>> from hescore.markets import UP_DOWN
    >>> priced_rule(BidRule(), UP_DOWN, Economics(up_price=9, down_price=3)).up_share
    0.75
    """
    if not market.split:
        return rule
    up, down = directed_prices(*economics.directed_prices, prices)
    if prices is not None:
        prices.check_currency(market.currency)
    return rule.at_prices(up, down)
