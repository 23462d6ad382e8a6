"""`revenue`: what one bid gains over not regulating."""

from dataclasses import replace
from typing import Unpack

from hescore.bidding.arguments import Settings, documents_settings
from hescore.dispatch.realtime import checked_offer
from hescore.economics.arguments import configured_with_prices
from hescore.economics.assumptions import Economics
from hescore.economics.settlement import settle
from hescore.economics.statement import Statement
from hescore.economics.tariffs import tariff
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
    """Work out a bid's credits, running costs, battery wear and gain over not regulating.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The generator, the load and the battery.
    bid_mw : float
        The bid in every period, or the bid up if ``down_mw`` is given. [MW] It is settled whether
        or not it complies.
    economics : Economics, optional
        The prices and costs. Whatever is not set takes the market's default.
    prices : Prices, optional
        Regulation prices from `read_prices`. They replace the typed regulation prices.
    energy_prices : EnergyPrices, optional
        Energy prices from `read_energy_prices`. They replace the typed energy price.
    down_mw : float, optional
        The bid down, where up and down are bid apart. [MW] One of the two bids may be 0.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    Statement
        Each item of money by period (``to_frame()``), over the signal (``total("gain")``) and
        for a year (``yearly("gain")``).

    Notes
    -----
    gain = credits − fuel + net energy + value of the load − battery wear − baseline profit

    The baseline is the same plant run for energy alone, with the prices known. In the paper's
    market, an hour's credits are bid × score × (capability price + mileage ratio × performance
    price). docs/money.md has the credits of the other markets.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> statement = revenue(signal, Plant(), 2, Economics(capability_price=20))
    >>> [round(statement.total(line)) for line in ("capability_credit", "fuel", "gain")]
    [40, -40, 33]
    """
    simulation, rule, quotes = configured_with_prices(
        signal, plant, economics, prices, energy_prices, settings
    )
    matched = tariff(simulation, quotes.economics, prices, energy_prices)
    bids = checked_bid(bid_mw) if down_mw is None else (bid_mw or 0.0, down_mw)
    offer = checked_offer(simulation, bids)
    (statement,) = settle(simulation, [offer], quotes.economics, matched)
    return with_origin(replace(statement, rule=rule), simulation)
