"""The best pair of bids, where up and down are bid and scored apart.

The two are coupled through the SoC, so the search scores a coarse grid of pairs, and then climbs
from its best few on ever finer grids.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import product
from numbers import Real

import numpy as np

from hescore.bidding.search import SEARCH_END_KNEES, bid_step_mw
from hescore.errors import InputError, require
from hescore.model.prices import Prices
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import passes, windows_needed
from hescore.support.arrays import Bools, Floats

# The coarse grid in each direction, as multiples of what the plant can deliver that way.
_GRID = (0, 0.25, 0.5, 0.75, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, SEARCH_END_KNEES)
_STARTS = 2
_REACH = 2  # strides that a finer grid spans each way

_Ticks = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Pair:
    """The compliant pair that earns most, or 0 and 0. Figures are for up and for down, and are
    None for a direction that is not bid or never asked for.

    ``paid_mw`` is the sum of MW × mean score, each at its share of the price. ``complies`` is the
    coarse grid, with ``grid_down_mw`` as its rows and ``grid_up_mw`` as its columns.
    """

    up_mw: float
    down_mw: float
    paid_mw: float
    mean_scores: tuple[float | None, ...]
    compliances: tuple[float | None, ...]
    limits_mw: tuple[float, float]  # the largest that may be offered; infinite without a limit
    grid_up_mw: Floats = field(repr=False)
    grid_down_mw: Floats = field(repr=False)
    complies: Bools = field(repr=False)
    margins: Floats = field(repr=False)  # the lower quantile of the two, less the threshold


@dataclass(frozen=True)
class _Outcome:
    paid_mw: float
    margin: float
    mean_scores: tuple[float | None, ...]
    compliances: tuple[float | None, ...]


def directed_prices(
    up_price: float | None, down_price: float | None, prices: Prices | None = None
) -> tuple[float, float]:
    """What weighs up against down: a file's mean prices, or two typed ones, or else the same."""
    if prices is not None:
        require(prices, Prices, "Read them with read_prices.")
        return (prices.mean_up_price, prices.mean_down_price) if prices.split else (1.0, 1.0)
    if up_price is None and down_price is None:
        return 1.0, 1.0
    if not all(isinstance(p, Real) and 0 <= p < math.inf for p in (up_price, down_price)):
        raise InputError("Give both up_price and down_price, each as a number of at least 0.")
    return up_price or 0.0, down_price or 0.0


def find_pair(simulation: Simulation, rule: BidRule) -> Pair:
    """The pair that earns most while each direction meets the chance constraint."""
    per_mw, room = round(1 / bid_step_mw(simulation), 9), simulation.room
    plant, cap = simulation.centred, simulation.operation.cap
    found: dict[_Ticks, _Outcome] = {}

    def score(pairs: set[_Ticks]) -> None:
        if new := sorted(pairs - found.keys() - {(0, 0)}):
            up, down = np.array(new).T / per_mw
            sides = simulation.score_pairs(up, down)
            for n, pair in enumerate(new):
                found[pair] = _outcome((up[n], down[n]), sides[..., n], rule)

    limits_mw = [
        min(rule.max_bid_mw or math.inf, float(mw.min()) if cap else math.inf)
        for mw in (room.up_mw, room.down_mw)
    ]
    # A direction without power of its own still borrows a little from the other's size.
    sizes = [max(mw, plant.beta2_mw / 100) for mw in (plant.export_mw, plant.import_mw)]
    ends = [
        math.floor(per_mw * min(limit, SEARCH_END_KNEES * size) + 1e-6)
        for limit, size in zip(limits_mw, sizes, strict=True)
    ]
    ups, downs = (
        sorted({end, *(math.floor(per_mw * size * share + 1e-6) for share in _GRID)})
        for size, end in zip(sizes, ends, strict=True)
    )
    score(set(product(ups, downs)))

    def worth(pair: _Ticks) -> float:
        outcome, allowed = found.get(pair), pair[0] <= ends[0] and pair[1] <= ends[1]
        return outcome.paid_mw if outcome and allowed and passes(outcome.margin, 0) else 0.0

    def around(pair: _Ticks, strides: list[int]) -> set[_Ticks]:
        up, down = (
            {min(max(tick + n * stride, 0), end) for n in range(-_REACH, _REACH + 1)}
            for tick, stride, end in zip(pair, strides, ends, strict=True)
        )
        return set(product(up, down))

    tops = sorted([(0, 0), *found], key=worth, reverse=True)[:_STARTS]
    strides = [max(1, round(per_mw * size / 12)) for size in sizes]
    while True:
        near = [around(top, strides) for top in tops]
        score(set().union(*near))
        moved = [max([top, *sorted(n)], key=worth) for top, n in zip(tops, near, strict=True)]
        if strides == [1, 1] and moved == tops:
            break
        tops, strides = list(dict.fromkeys(moved)), [max(1, s // 2) for s in strides]

    best = max([(0, 0), *tops], key=worth)
    nothing = _Outcome(0.0, 1 - rule.threshold, (None, None), (None, None))
    margins = np.array([[found.get((up, down), nothing).margin for up in ups] for down in downs])
    outcome = found.get(best, nothing)
    return Pair(
        best[0] / per_mw,
        best[1] / per_mw,
        outcome.paid_mw,
        outcome.mean_scores,
        outcome.compliances,
        (limits_mw[0], limits_mw[1]),
        np.array(ups) / per_mw,
        np.array(downs) / per_mw,
        passes(margins, 0),
        margins,
    )


def with_grid_through(pair: Pair, simulation: Simulation, rule: BidRule, equal_mw: float) -> Pair:
    """The same, on a grid that also holds the best pair and an equal bid.

    Drawn from the coarse grid alone, the region would cut off the corner in which the best lies.
    """
    ups = np.union1d(pair.grid_up_mw, [pair.up_mw, equal_mw])
    downs = np.union1d(pair.grid_down_mw, [pair.down_mw, equal_mw])
    margins = np.full((len(downs), len(ups)), np.nan)
    margins[np.ix_(np.isin(downs, pair.grid_down_mw), np.isin(ups, pair.grid_up_mw))] = pair.margins
    columns, rows = np.nonzero(np.isnan(margins.T))
    if columns.size:
        sides = simulation.score_pairs(ups[columns], downs[rows])
        for n, (row, column) in enumerate(zip(rows, columns, strict=True)):
            margins[row, column] = _outcome((ups[column], downs[row]), sides[..., n], rule).margin
    complies = passes(margins, 0)
    return replace(pair, grid_up_mw=ups, grid_down_mw=downs, complies=complies, margins=margins)


def _outcome(bids_mw: tuple[float, float], sides: Floats, rule: BidRule) -> _Outcome:
    paid_mw, lowest = 0.0, 1.0
    means: list[float | None] = [None, None]
    compliances: list[float | None] = [None, None]
    for side, (bid_mw, share) in enumerate(zip(bids_mw, rule.price_shares, strict=True)):
        scores = sides[side][~np.isnan(sides[side])]
        if scores.size:  # without evidence, a bid counts for nothing
            needed = windows_needed(rule.gamma, len(scores))
            lowest = min(lowest, float(np.partition(scores, -needed)[-needed]))
            means[side] = mean = float(scores.mean())
            compliances[side] = float(passes(scores, rule.threshold).mean())
            paid_mw += share * float(bid_mw) * mean
    return _Outcome(paid_mw, lowest - rule.threshold, tuple(means), tuple(compliances))
