"""From the arguments of a public function about money to its simulation, rule and prices."""

from collections.abc import Mapping
from typing import Any

from hescore.bidding.arguments import configured
from hescore.bidding.basepoint import fitted
from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import Kept
from hescore.economics.rates import Quotes
from hescore.economics.tariffs import priced_rule
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation


def configured_with_prices(
    signal: Signal,
    plant: Plant,
    economics: Economics | None,
    prices: Prices | None,
    energy_prices: EnergyPrices | None,
    settings: Mapping[str, Any],
    *,
    fit: bool = True,
    **rule: Any,
) -> tuple[Simulation, BidRule, Quotes]:
    """Check the arguments, and fill in the market's defaults, as `configured` does."""
    simulation, bid_rule = configured(signal, plant, settings, fit=False, **rule)
    quotes = Quotes(Economics.of(simulation.market, economics), prices, energy_prices).checked()
    bid_rule = priced_rule(bid_rule, simulation.market, quotes.economics, prices)
    return fitted(simulation, bid_rule) if fit else simulation, bid_rule, quotes


def kept_by_arguments(simulation: Simulation, settings: Mapping[str, Any]) -> Kept:
    """Say which settings a call fixes. A limit of charge counts unless it is at its default."""
    own, usual = simulation.site.to_keys(), Plant().to_keys()
    return Kept.of(simulation.operation, {*settings, *(k for k in own if own[k] != usual[k])})
