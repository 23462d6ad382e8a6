"""The compliant bid with the largest profit, which running costs can put below C*."""

from collections.abc import Callable
from typing import Unpack

import numpy as np

from hescore.bidding.optimal import Bid, Limit
from hescore.economics.assumptions import Economics
from hescore.economics.settlement import Statement, Tariff, settle, tariff
from hescore.model.plant import Plant
from hescore.model.prices import Prices
from hescore.model.signal import Signal
from hescore.simulation.simulation import Settings, Simulation, checked_bid

_POINTS = 8  # as many as the CPU works on at once


def most_profitable(
    simulation: Simulation,
    bid: Bid,
    economics: Economics,
    prices: Tariff,
    worth: Callable[[Statement], float] = Statement.total,
) -> Statement | None:
    """The compliant bid of most ``worth`` within the user's limits, or None if none has any."""
    per_mw = round(1 / bid.resolution_mw)
    top = round(per_mw * (bid.max_compliant_bid_mw if bid.limit is Limit.PEAK else bid.bid_mw))
    if bid.max_bid_mw is not None:
        top = min(top, int(bid.max_bid_mw * per_mw + 1e-6))
    if not top:
        return None
    statements: dict[int, Statement | None] = {}
    # The bid just under the top shows at once whether profit is still rising there.
    wanted = {
        top - 1,
        round(per_mw * bid.bid_mw),
        *np.linspace(0, top, _POINTS - 1).astype(int).tolist(),
    }
    while ticks := sorted(wanted - statements.keys() - {0}):
        bids_mw = np.array(ticks) / per_mw
        complies = simulation.sweep(bids_mw).complies(bid.gamma, bid.threshold)
        settled = settle(simulation, bids_mw, economics, prices)
        statements |= {
            t: s if ok else None for t, s, ok in zip(ticks, settled, complies, strict=True)
        }
        profits = {tick: worth(s) for tick, s in statements.items() if s is not None}
        best = max(profits, key=profits.__getitem__)
        below = max((tick for tick in statements if tick < best), default=0)
        above = min((tick for tick in statements if tick > best), default=best)
        wanted = set(np.linspace(below, above, _POINTS + 2).round().astype(int).tolist())
    return statements[best] if profits[best] > 0 else None


def revenue(
    signal: Signal,
    plant: Plant,
    bid_mw: float,
    economics: Economics | None = None,
    prices: Prices | None = None,
    **settings: Unpack[Settings],
) -> Statement:
    """Credits, running costs and wear at one bid. ``settings`` are those of `sweep`.

    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> statement = revenue(signal, Plant(), 2, Economics(capability_price=20))
    >>> round(statement.total("capability_credit")), round(statement.total("fuel"))
    (40, -40)
    """
    simulation, economics = Simulation.of(signal, plant, **settings), economics or Economics()
    bids_mw = np.array([checked_bid(bid_mw)])
    return settle(simulation, bids_mw, economics, tariff(simulation, economics, prices))[0]
