"""`revenue`: what one bid gains over not regulating."""

from dataclasses import replace
from typing import Unpack

from hescore.bidding.arguments import Settings, documents_settings
from hescore.economics.arguments import configured_with_prices
from hescore.economics.assumptions import Economics
from hescore.economics.settlement import settle
from hescore.economics.statement import Statement
from hescore.economics.tariffs import tariff
from hescore.errors import InputError
from hescore.markets.products import DOWN
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.simulation import checked_bid
from hescore.support.displayed import with_origin


@documents_settings
def revenue(
    signal: Signal,
    plant: Plant,
    bid_mw: float,
    economics: Economics | None = None,
    prices: Prices | None = None,
    *,
    energy_prices: EnergyPrices | None = None,
    down_mw: float | None = None,
    **settings: Unpack[Settings],
) -> Statement:
    """Credits, running costs and wear at one bid, and its gain over not regulating.

    Where up and down are bid apart, ``down_mw`` makes ``bid_mw`` the bid upwards. ``settings`` are
    those of `sweep`.

    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> statement = revenue(signal, Plant(), 2, Economics(capability_price=20))
    >>> [round(statement.total(line)) for line in ("capability_credit", "fuel", "gain")]
    [40, -40, 33]
    """
    simulation, rule, quotes = configured_with_prices(
        signal, plant, economics, prices, energy_prices, settings
    )
    matched = tariff(simulation, quotes.economics, prices, energy_prices)
    if down_mw is not None and DOWN not in simulation.market.products:
        raise InputError('down_mw needs a market that bids up and down apart, such as "up-down".')
    if down_mw is None:
        offer = simulation.offer(checked_bid(bid_mw))
    else:  # either direction may be 0, but not both
        up, down = (mw and checked_bid(mw) for mw in (bid_mw, down_mw))
        offer = simulation.offer(up, down if up else checked_bid(down))
    (statement,) = settle(simulation, [offer], quotes.economics, matched)
    return with_origin(replace(statement, rule=rule), simulation)
