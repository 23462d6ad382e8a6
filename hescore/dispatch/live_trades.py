"""Matching the step loop's recharging trades to the clock of a live controller."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hescore.control.driver import Driver
from hescore.control.operands import STORES, Trading
from hescore.dispatch.live_clock import Period
from hescore.dispatch.live_offer import LiveOffer


class TradeBook(NamedTuple):
    """The trades of a controller whose next sample is this ``step`` of this ``period``.

    A table of trades has a row for each start, and a column of MW for each store.
    """

    trading: Trading
    period: Period
    step: int

    def fixed(self, driver: Driver | None, offer: LiveOffer) -> pd.DataFrame:
        """Return the trades that are fixed, not yet over, and not cancelled by a new plan."""
        trading, step, starts = self.trading, self.step, self._starts()
        fixed = trading.lead + ((step - 1) % trading.steps + 1 >= trading.decided_after)
        rows = slice(int(step % trading.steps == 0), fixed if trading.lead else 0)
        trades_mw = driver.trades_mw[:, 0] + 0.0 if driver else np.zeros((len(starts), len(STORES)))
        trades = pd.DataFrame(trades_mw[rows], starts[rows].rename("start"))
        period = self.period.following() if step else self.period
        while period.start <= starts[-1] and not offer.cancels_trades(period.number):
            period = period.following()
        return trades[trades.index < period.start]

    def restore(self, driver: Driver, trades: pd.DataFrame) -> None:
        """Give the loop those of the trades that still lie ahead."""
        driver.trades_mw[:, 0] = trades.reindex(self._starts(), fill_value=0.0).to_numpy()
        driver.state.recharge_mw[0], driver.state.load_sold_mw[0] = driver.trades_mw[0, 0]

    def _starts(self) -> pd.DatetimeIndex:
        """Return the start of each of the loop's trades. The first is that of the latest step."""
        trading = self.trading
        steps = trading.steps if trading.lead else 0
        first = (self.step - 1) // trading.steps
        starts = (self.period.time_of((first + n) * steps) for n in range(trading.lead + 1))
        return pd.DatetimeIndex(list(starts))
