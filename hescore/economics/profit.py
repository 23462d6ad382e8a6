"""The compliant bid that gains most with the settings as they are. Costs can put it below C*."""

from collections.abc import Callable

import numpy as np

from hescore.bidding.basepoint import fitted
from hescore.bidding.bid import Bid, Limit
from hescore.bidding.offers import bid_grid, run_search
from hescore.economics.assumptions import Economics
from hescore.economics.settlement import settle, settle_year
from hescore.economics.statement import Statement
from hescore.economics.tariffs import Tariff
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

_POINTS = 8  # bids in one round of the search, which the CPU settles at once

_Steps = tuple[int, int]  # an offer up and down, in steps of the offer grid


def forecast_cost(simulation: Simulation, statement: Statement, rule: BidRule) -> float | None:
    """Return how much more a flat bid gains in a year if the weather is known, given a forecast."""
    if not simulation.counts_on_forecast:
        return None if simulation.outlook is None else 0.0
    known, year = fitted(simulation.with_known_weather(), rule), statement.tariff.year
    sizes = [(statement.up_mw, statement.down_mw)]
    (result,) = settle_year(known, sizes, statement.economics, year.with_known_weather())
    return result.gain - statement.year.gain


def most_profitable(
    simulation: Simulation, bid: Bid, economics: Economics, prices: Tariff
) -> Statement | None:
    """Return the statement of the compliant bid with the highest yearly gain, if that is above 0.

    The bid keeps the simulation's assets and basepoint, and the user's limits, and serves the load
    as the baseline does. A pair is first scaled as a whole, and then each direction alone.
    """
    grid = bid_grid(bid.simulation, bid.rule)
    statements: dict[_Steps, Statement] = {}
    worths: dict[_Steps, float] = {(0, 0): 0.0}

    def climb(pair: Callable[[int], _Steps], top: int, start: int) -> _Steps:
        """Narrow in on the best ``pair(step)`` for steps up to ``top``; return the best so far."""
        # The bid just under the top shows at once whether the worth is still rising there.
        wanted = {max(top - 1, 0), start, *np.linspace(0, top, _POINTS - 1).astype(int).tolist()}
        tried: set[int] = set()
        while not wanted <= tried:
            tried |= wanted
            pairs = set(map(pair, wanted))
            worths.update({steps: -np.inf for steps in pairs if not grid.is_large_enough(*steps)})
            if new := sorted(pairs - worths.keys()):
                offers = [simulation.offer(grid.mw(up), grid.mw(down)) for up, down in new]
                settled = settle(simulation, offers, economics, prices)
                for steps, each in zip(new, settled, strict=True):
                    complies = each.scores.complies(bid.gamma, bid.threshold)[0]
                    complies &= each.year.nearly_complies(bid.gamma, bid.threshold)
                    complies &= each.year.is_sound
                    statements[steps], worths[steps] = (
                        each,
                        each.year.worth if complies else -np.inf,
                    )
            # If no bid gains, search around the one that loses least.
            best = max(sorted(tried - {0}) or [0], key=lambda step: worths[pair(step)])
            below = max((step for step in tried if step < best), default=0)
            above = min((step for step in tried if step > best), default=best)
            wanted = set(np.linspace(below, above, _POINTS + 2).round().astype(int).tolist())
        return max(worths, key=worths.__getitem__)

    def best_equal_bid() -> _Steps:
        top = grid.steps(bid.max_compliant_bid_mw if bid.limit is Limit.PEAK else bid.bid_mw)
        if bid.max_bid_mw is not None:
            top = min(top, grid.steps(bid.max_bid_mw))
        return climb(lambda step: (step, step), top, grid.steps(bid.bid_mw))

    def best_pair() -> _Steps:
        up, down = grid.steps(bid.up_mw), grid.steps(bid.down_mw)
        top = max(up, down, 1)
        first = climb(lambda step: (step * up // top, step * down // top), top, top)
        second = climb(lambda step: (step, first[1]), up, first[0])
        return climb(lambda step: (second[0], step), down, second[1])

    return statements.get(run_search(simulation.market, equal_bid=best_equal_bid, pair=best_pair))
