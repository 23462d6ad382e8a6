"""What a bid gains, and the compliant bid that gains most, which costs can put below C*."""

from collections.abc import Callable

import numpy as np

from hescore.bidding.offers import bid_grid, run_search
from hescore.bidding.optimal import Bid, Limit
from hescore.economics.assumptions import Economics
from hescore.economics.settlement import settle
from hescore.economics.statement import Statement
from hescore.economics.tariffs import Tariff, tariff
from hescore.model.prices import EnergyPrices, Prices
from hescore.simulation.simulation import Simulation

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
