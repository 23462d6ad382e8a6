"""What stands in for a market's input when the user gives none."""

from hescore.markets.market import Market
from hescore.model.signal import Signal
from hescore.synthetic.frequency import synthetic_frequency
from hescore.synthetic.regd import synthetic_signal

_MAKERS = {"regulation": synthetic_signal, "frequency": synthetic_frequency}


def synthetic_input(market: Market, days: int = 365) -> Signal:
    """The synthetic year that a market runs on. Markets of one ``quantity`` get the same."""
    return _MAKERS[market.quantity](days)
