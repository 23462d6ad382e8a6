"""The battery's most profitable trading at known prices, by dynamic programming.

All energies are in the cells, counted from the lowest state of charge, and so are the prices.
"""

from typing import NamedTuple

import numpy as np

from hescore.support.arrays import Floats
from hescore.support.compiled import borrowing, kernel

_LEVELS = 97  # the grid of stored energy on which the directions are chosen
_NEGLIGIBLE = 1e-3  # the share of the earnings for which that choice is not worth its time


class Trades(NamedTuple):
    """The price of storing and of drawing a MWh in each period, and the most that can be moved."""

    buy: Floats
    sell: Floats
    most_in: Floats
    most_out: Floats

    def earnings(self, levels: Floats) -> float:
        """Return what the battery earns by passing through these levels."""
        moves = np.diff(levels)
        return float(-(moves * np.where(moves > 0, self.buy, self.sell)).sum())


def best_levels(trades: Trades, start: float, full: float) -> Floats:
    """Return the stored energy at the start and after each period. It ends where it starts.

    At a very negative price, charging and discharging at once would earn money by wasting energy.
    A battery cannot do both, so a direction is first chosen for each such period, on a grid. The
    levels are then found exactly.
    """
    buy, sell, most_in, most_out = trades
    levels = _convex_levels(buy, np.minimum(sell, buy), most_in, most_out, start, full)
    wasteful = sell > buy + 1e-9
    at_stake = ((sell - buy) * np.minimum(most_out, full))[wasteful].sum()
    if at_stake <= _NEGLIGIBLE * abs(trades.earnings(levels)):
        return levels
    charges = wasteful & (np.diff(_grid_levels(trades, start, full)) >= 0)
    discharges = wasteful & ~charges
    buy = np.where(discharges, sell, buy)
    one_way = buy, np.minimum(sell, buy), most_in * ~discharges, most_out * ~charges
    return max(levels, _convex_levels(*one_way, start, full), key=trades.earnings)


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
def _convex_levels(
    buy: Floats, sell: Floats, most_in: Floats, most_out: Floats, start: float, full: float
) -> Floats:
    """Find the best levels exactly, if no period sells for more than it buys.

    The least cost of reaching each level is then convex and piecewise linear, so it is kept as
    segments in order of slope, from the level ``lowest`` up. Each period adds two segments: one
    for not selling, and one for buying.
    """
    count = len(buy)
    slopes, lengths = np.empty(2 * count), np.empty(2 * count)
    sell_from, buy_from = np.empty(count), np.empty(count)
    first, stop, lowest, highest = 0, 0, start, start
    for period in range(count):
        sell_from[period] = buy_from[period] = lowest
        for at in range(first, stop):
            sell_from[period] += lengths[at] if slopes[at] < sell[period] else 0.0
            buy_from[period] += lengths[at] if slopes[at] <= buy[period] else 0.0
        for slope, length in ((sell[period], most_out[period]), (buy[period], most_in[period])):
            at = stop
            while at > first and slopes[at - 1] > slope:
                slopes[at], lengths[at] = slopes[at - 1], lengths[at - 1]
                at -= 1
            slopes[at], lengths[at] = slope, length
            stop += 1
        below, above = most_out[period] - lowest, highest + most_in[period] - full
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
        after = levels[period + 1]
        before = min(max(after, sell_from[period]), buy_from[period])
        levels[period] = min(max(before, after - most_in[period]), after + most_out[period])
    return levels
