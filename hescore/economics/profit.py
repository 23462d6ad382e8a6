"""What a bid gains, and the compliant bid that gains most, which costs can put below C*."""

from collections.abc import Callable
from typing import Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured
from hescore.bidding.basepoint import fitted
from hescore.bidding.offers import bid_grid, run_search
from hescore.bidding.optimal import Bid, Limit
from hescore.economics.assumptions import Economics
from hescore.economics.settlement import settle
from hescore.economics.statement import Statement
from hescore.economics.tariffs import Tariff, priced_rule, tariff
from hescore.errors import InputError
from hescore.markets.products import DOWN
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.simulation import Simulation, checked_bid
from hescore.support.displayed import names_its_signal

_POINTS = 8  # as many as the CPU works on at once

_Ticks = tuple[int, int]  # up and down


def yearly_gain(
    bid: Bid,
    economics: Economics,
    prices: Prices | None = None,
    energy_prices: EnergyPrices | None = None,
) -> float:
    """What a bid gains in a year over not regulating, in its market's currency; 0 without one."""
    if not (bid.up_mw or bid.down_mw):
        return 0.0
    matched = tariff(bid.simulation, economics, prices, energy_prices)
    return settle(bid.simulation, [bid.offer], economics, matched)[0].yearly("gain")


def _gain(statement: Statement) -> float:
    return statement.yearly("gain")


def most_profitable(
    simulation: Simulation,
    bid: Bid,
    economics: Economics,
    prices: Tariff,
    worth: Callable[[Statement], float] = _gain,
) -> Statement | None:
    """The compliant bid of most ``worth`` within the user's limits, or None if none has any.

    A pair is first scaled as a whole, and then each direction alone.
    """
    grid = bid_grid(bid.simulation, bid.rule)
    statements: dict[_Ticks, Statement] = {}
    worths: dict[_Ticks, float] = {(0, 0): 0.0}

    def climb(pair: Callable[[int], _Ticks], top: int, start: int) -> _Ticks:
        # The bid just under the top shows at once whether the worth is still rising there.
        wanted = {max(top - 1, 0), start, *np.linspace(0, top, _POINTS - 1).astype(int).tolist()}
        tried: set[int] = set()
        while not wanted <= tried:
            tried |= wanted
            pairs = set(map(pair, wanted))
            worths.update({ticks: -np.inf for ticks in pairs if not grid.is_large_enough(*ticks)})
            if new := sorted(pairs - worths.keys()):
                offers = [simulation.offer(grid.mw(up), grid.mw(down)) for up, down in new]
                for ticks, each in zip(
                    new, settle(simulation, offers, economics, prices), strict=True
                ):
                    complies = each.scores.complies(bid.gamma, bid.threshold)[0]
                    statements[ticks], worths[ticks] = each, worth(each) if complies else -np.inf
            # Where none gains, the least loss shows where one still might.
            best = max(sorted(tried - {0}) or [0], key=lambda tick: worths[pair(tick)])
            below = max((tick for tick in tried if tick < best), default=0)
            above = min((tick for tick in tried if tick > best), default=best)
            wanted = set(np.linspace(below, above, _POINTS + 2).round().astype(int).tolist())
        return max(worths, key=worths.__getitem__)

    def best_equal_bid() -> _Ticks:
        top = grid.steps(bid.max_compliant_bid_mw if bid.limit is Limit.PEAK else bid.bid_mw)
        if bid.max_bid_mw is not None:
            top = min(top, grid.steps(bid.max_bid_mw))
        return climb(lambda tick: (tick, tick), top, grid.steps(bid.bid_mw))

    def best_pair() -> _Ticks:
        up, down = grid.steps(bid.up_mw), grid.steps(bid.down_mw)
        top = max(up, down, 1)
        first = climb(lambda tick: (tick * up // top, tick * down // top), top, top)
        second = climb(lambda tick: (tick, first[1]), up, first[0])
        return climb(lambda tick: (second[0], tick), down, second[1])

    return statements.get(run_search(simulation.market, equal_bid=best_equal_bid, pair=best_pair))


@names_its_signal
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
    simulation, rule = configured(signal, plant, settings)
    market, economics = simulation.market, economics or Economics.of(simulation.market)
    matched = tariff(simulation, economics, prices, energy_prices)
    simulation = fitted(simulation, priced_rule(rule, market, economics, prices))
    if down_mw is not None and DOWN not in market.products:
        raise InputError('down_mw needs a market that bids up and down apart, such as "up-down".')
    if down_mw is None:
        offer = simulation.offer(checked_bid(bid_mw))
    else:  # either direction may be 0, but not both
        up, down = (mw and checked_bid(mw) for mw in (bid_mw, down_mw))
        offer = simulation.offer(up, down if up else checked_bid(down))
    return settle(simulation, [offer], economics, matched)[0]
