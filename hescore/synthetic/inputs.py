"""The synthetic signal that a market runs on when the user gives no signal."""

from hescore.markets.market import Market
from hescore.model.signal import Signal
from hescore.synthetic.frequency import synthetic_frequency
from hescore.synthetic.regd import synthetic_signal

_MAKERS = {"regulation": synthetic_signal, "frequency": synthetic_frequency}


def synthetic_input(market: Market, days: int = 365) -> Signal:
    """Return a market's synthetic signal. Markets with the same ``quantity`` share one signal."""
    return _MAKERS[market.quantity](days)
