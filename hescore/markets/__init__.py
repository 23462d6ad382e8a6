"""The markets, one in each file. Code outside this package never asks which market it has."""

from hescore.markets.fcr import FCR
from hescore.markets.market import Market
from hescore.markets.paper import PAPER
from hescore.markets.pjm import PJM
from hescore.markets.up_down import UP_DOWN
from hescore.model.signal import Quantity

MARKETS: dict[str, Market] = {market.name: market for market in (PAPER, PJM, UP_DOWN, FCR)}


def market_for(quantity: Quantity) -> Market:
    """Return the first market that takes this kind of input."""
    return next(market for market in MARKETS.values() if market.quantity == quantity)
