"""A store's most profitable trading at known prices, by dynamic programming.

The store is a battery or a load's buffer. All energies are inside it, counted from its lowest
level, and so are the prices.
"""

from typing import NamedTuple

import numpy as np

from hescore.support.arrays import Floats
from hescore.support.compiled import borrowing, kernel

_LEVELS = 97  # the grid of stored energy on which the directions are chosen
_NEGLIGIBLE = 1e-3  # the share of the earnings for which that choice is not worth its time


class Trades(NamedTuple):
    """The prices of storing and of drawing a MWh, and the most that can be moved at each price.

    Each array is periods × steps. The prices of the steps that can move anything ascend.
    """

    buy: Floats
    sell: Floats
    most_in: Floats
    most_out: Floats

    def earnings(self, levels: Floats) -> float:
        """Return what the store earns by passing through these levels."""
        moves = np.diff(levels)
        bought, sold = taken(self.most_in, moves), taken(self.most_out[:, ::-1], -moves)
        return float((sold * self.sell[:, ::-1]).sum() - (bought * self.buy).sum())

    def best_steps(self) -> "Trades":
        """Return only each period's cheapest purchase and dearest sale, without the steps' axis."""
        periods = np.arange(len(self.buy))
        buys = periods, np.where(self.most_in > 0, self.buy, np.inf).argmin(axis=1)
        sells = periods, np.where(self.most_out > 0, self.sell, -np.inf).argmax(axis=1)
        return Trades(self.buy[buys], self.sell[sells], self.most_in[buys], self.most_out[sells])


def taken(steps: Floats, amounts: Floats) -> Floats:
    """Return how much of each step (columns) an amount for each row takes, from the first step on.

    >>> taken(np.array([[2.0, 2.0, 2.0]]), np.array([3.0]))
    array([[2., 1., 0.]])
    """
    return np.asarray(np.clip(amounts[:, None] - (steps.cumsum(axis=1) - steps), 0, steps))


def best_levels(trades: Trades, start: float, full: float) -> Floats:
    """Return the stored energy at the start and after each period. It ends where it starts.

    At a very negative price, charging and discharging at once would earn money by wasting energy.
    A battery cannot do both, so a direction is first chosen for each such period, on a grid. The
    levels are then found exactly.
    """
    (buy, sell, most_in, most_out), best = trades, trades.best_steps()
    buys = best.most_in > 0
    lowered = np.minimum(sell, np.where(buys, best.buy, np.inf)[:, None])
    levels = _convex_levels(Trades(buy, lowered, most_in, most_out), start, full)
    wasteful = buys & (best.sell > best.buy + 1e-9)
    at_stake = ((best.sell - best.buy) * np.minimum(best.most_out, full))[wasteful].sum()
    if not at_stake or at_stake <= _NEGLIGIBLE * abs(trades.earnings(levels)):
        return levels
    charges = (wasteful & (np.diff(_grid_levels(best, start, full)) >= 0))[:, None]
    discharges = wasteful[:, None] & ~charges
    sell = np.where(discharges, sell, lowered)
    one_way = Trades(buy, sell, most_in * ~discharges, most_out * ~charges)
    return max(levels, _convex_levels(one_way, start, full), key=trades.earnings)


@borrowing
def _worth_at(worths: Floats, place: float) -> float:
    below = min(int(place), _LEVELS - 2)
    return float(worths[below] + (place - below) * (worths[below + 1] - worths[below]))


@borrowing
def _best_move(
    worths: Floats, place: float, trades: Trades, period: int, step: float
) -> tuple[float, float]:
    """Return the most that can be earned from a place on the grid, and the place to move to."""
    lowest = max(place - trades.most_out[period] / step, 0.0)
    highest = min(place + trades.most_in[period] / step, _LEVELS - 1.0)
    buy, sell = trades.buy[period] * step, trades.sell[period] * step
    best, best_place = _worth_at(worths, place), place
    for end, price in ((lowest, sell), (highest, buy)):
        worth = _worth_at(worths, end) + (place - end) * price
        if worth > best:
            best, best_place = worth, end
    for level in range(int(lowest) + 1, int(highest) + 1):
        worth = worths[level] + (place - level) * (buy if level > place else sell)
        if worth > best:
            best, best_place = worth, float(level)
    return best, best_place


@kernel
def _grid_levels(trades: Trades, start: float, full: float) -> Floats:
    """Find nearly the best levels at any prices, from the worth of each level on a grid."""
    count, step = len(trades.buy), full / (_LEVELS - 1)
    worths = np.empty((count + 1, _LEVELS))
    dearest = 2 * max(np.abs(trades.buy).max(), np.abs(trades.sell).max())
    worths[count] = -dearest * np.abs(np.arange(_LEVELS) * step - start)
    for period in range(count - 1, 0, -1):
        later = worths[period + 1]
        for level in range(_LEVELS):
            worths[period, level] = _best_move(later, 1.0 * level, trades, period, step)[0]
    places = np.full(count + 1, start / step)
    for period in range(count):
        places[period + 1] = _best_move(worths[period + 1], places[period], trades, period, step)[1]
    places *= step
    return places


@kernel
def _convex_levels(trades: Trades, start: float, full: float) -> Floats:
    """Find the best levels exactly, if no period sells for more than it buys.

    The least cost of reaching each level is then convex and piecewise linear, so it is kept as
    segments in order of slope, from the level ``lowest`` up. Each step of a period adds a segment
    for not selling, and one for buying.
    """
    buy, sell, most_in, most_out = trades
    count, steps = buy.shape
    slopes, lengths = np.empty(2 * buy.size), np.empty(2 * buy.size)
    # A step sells if the period ends below the first level, and buys if it ends above the second.
    sell_from, buy_from = np.zeros((count, steps)), np.zeros((count, steps))
    first, stop, lowest, highest = 0, 0, start, start
    for period in range(count):
        sold = bought = 0.0
        for rising in range(steps):
            falling = steps - 1 - rising
            sell_level, buy_level = lowest - sold, lowest + bought
            if most_out[period, falling] > 0 or most_in[period, rising] > 0:
                for at in range(first, stop):
                    sell_level += lengths[at] if slopes[at] < sell[period, falling] else 0.0
                    buy_level += lengths[at] if slopes[at] <= buy[period, rising] else 0.0
            sell_from[period, falling], buy_from[period, rising] = sell_level, buy_level
            sold, bought = sold + most_out[period, falling], bought + most_in[period, rising]
        for step in range(steps):
            sale = sell[period, step], most_out[period, step]
            for slope, length in (sale, (buy[period, step], most_in[period, step])):
                if length <= 0:
                    continue
                at = stop
                while at > first and slopes[at - 1] > slope:
                    slopes[at], lengths[at] = slopes[at - 1], lengths[at - 1]
                    at -= 1
                slopes[at], lengths[at] = slope, length
                stop += 1
        below, above = sold - lowest, highest + bought - full
        lowest, highest = max(-below, 0.0), full + min(above, 0.0)
        while below > 0 and first < stop:
            cut = min(below, lengths[first])
            below, lengths[first] = below - cut, lengths[first] - cut
            first += lengths[first] <= 0
        while above > 0 and first < stop:
            cut = min(above, lengths[stop - 1])
            above, lengths[stop - 1] = above - cut, lengths[stop - 1] - cut
            stop -= lengths[stop - 1] <= 0
    levels = np.full(count + 1, start)
    for period in range(count - 1, 0, -1):
        before = after = levels[period + 1]
        for step in range(steps):
            before += min(max(sell_from[period, step] - after, 0.0), most_out[period, step])
            before -= min(max(after - buy_from[period, step], 0.0), most_in[period, step])
        levels[period] = before
    return levels
