"""The search for the best pair of bids, in a market where up and down are separate products.

The two bids are coupled through the battery's state of charge. So the search scores a coarse grid
of pairs, and then climbs from the best few pairs on ever finer grids.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import product
from numbers import Real
from typing import NamedTuple

import numpy as np

from hescore.bidding.offers import BestOffer, bid_grid
from hescore.bidding.search import SEARCH_END_KNEES
from hescore.errors import InputError, require
from hescore.markets.offer_grid import OfferGrid
from hescore.model.prices import Prices
from hescore.simulation.scores import ProductFigures, Scores, passes
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools, Floats

# The coarse grid in each direction, as multiples of what the plant can deliver that way.
_GRID = (0, 0.25, 0.5, 0.75, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, SEARCH_END_KNEES)
_STARTS = 2  # how many of the coarse grid's best pairs the search climbs from
_REACH = 2  # how many strides a finer grid spans on each side of its centre
_SAME_PAY = 1 - 1e-12  # pairs whose pay differs only by rounding are tied

_Ticks = tuple[int, int]  # the bids up and down, in whole steps of the offer grid


@dataclass(frozen=True, eq=False)
class Pair(BestOffer):
    """The compliant pair of bids that earns most, and the grid of pairs that was searched.

    Attributes
    ----------
    up_mw, down_mw : float
        The best bids up and down. Both are 0 if no pair complies. [MW]
    paid_mw : float
        The sum of bid × mean score over both directions, each at its share of the price. [MW]
    mean_scores, compliances : tuple of (float or None)
        The figures for up and for down. None for a direction that is not bid or never requested.
    limits_mw : tuple of float
        The most that may be offered up and down; infinite without a limit. [MW]
    grid_up_mw, grid_down_mw : numpy.ndarray
        The bids of the coarse grid. [MW]
    complies : numpy.ndarray of bool
        Which pairs of the grid comply, with a row per bid down and a column per bid up.
    margins : numpy.ndarray
        The worse direction's score quantile minus the threshold, in the shape of ``complies``.
    equal_paid_mw : float
        What ``paid_mw`` would be for the best equal bid, at the same prices. [MW]
    """

    grid_up_mw: Floats = field(repr=False)
    grid_down_mw: Floats = field(repr=False)
    complies: Bools = field(repr=False)
    margins: Floats = field(repr=False)
    equal_paid_mw: float = field(default=0.0, repr=False)

    @property
    def mean_scores(self) -> tuple[float | None, ...]:
        """The mean score up and down."""
        return tuple(figures.mean_score for figures in self.by_product)

    @property
    def compliances(self) -> tuple[float | None, ...]:
        """The compliance up and down."""
        return tuple(figures.compliance for figures in self.by_product)


class _TriedPair(NamedTuple):
    """A pair that was scored as one of the offers of ``scores``."""

    scores: Scores
    offer: int
    paid_mw: float
    margin: float


def directed_prices(
    up_price: float | None, down_price: float | None, prices: Prices | None = None
) -> tuple[float, float]:
    """Return the prices that weigh up against down.

    The means of a price file come first, and then two typed prices. Otherwise both prices are 1.
    """
    if prices is not None:
        require(prices, Prices, "Read them with read_prices.")
        return (prices.mean_up_price, prices.mean_down_price) if prices.split else (1.0, 1.0)
    if up_price is None and down_price is None:
        return 1.0, 1.0
    if not all(isinstance(p, Real) and 0 <= p < math.inf for p in (up_price, down_price)):
        raise InputError("Give both up_price and down_price, each as a number of at least 0.")
    return up_price or 0.0, down_price or 0.0


def find_pair(
    simulation: Simulation, rule: BidRule, equal_mw: float = 0.0, grid: OfferGrid | None = None
) -> Pair:
    """Find the pair that earns most while each direction meets the chance constraint.

    The pair earns at least as much as the compliant equal bid ``equal_mw``, and is smaller in a
    direction only if that earns more. A ``grid`` replaces the market's offer sizes.
    """
    grid, plant = grid or bid_grid(simulation, rule), simulation.centred
    found: dict[_Ticks, _TriedPair] = {}

    def score(pairs: set[_Ticks]) -> None:
        if new := sorted(pairs - found.keys() - {(0, 0)}):
            up_mw, down_mw = grid.mw(np.array(new).T)
            scores = simulation.scores(up_mw, down_mw)
            paid_mw = scores.weighted_paid_mw(rule.price_shares).tolist()
            margins = _margins(scores, rule).tolist()
            for offer, pair in enumerate(new):
                found[pair] = _TriedPair(scores, offer, paid_mw[offer], margins[offer])

    # Even a direction in which the plant has no power is searched, on 1% of the other's scale.
    sizes = [max(mw, plant.beta2_mw / 100) for mw in (plant.export_mw, plant.import_mw)]
    largest_ticks = [
        grid.steps(min(limit, SEARCH_END_KNEES * size))
        for limit, size in zip(grid.limits_mw, sizes, strict=True)
    ]
    ups, downs = (
        sorted({end, *(grid.steps(size * share) for share in _GRID)})
        for size, end in zip(sizes, largest_ticks, strict=True)
    )
    score(set(product(ups, downs)))
    if grid.smallest_steps > 1:  # the coarse grid may miss the few sizes that are large enough
        sizes_from_zero = 0, grid.smallest_steps
        score(set(product(sizes_from_zero, sizes_from_zero)))

    def compliant_paid_mw(pair: _Ticks) -> float:
        tried = found.get(pair)
        (up, down), (largest_up, largest_down) = pair, largest_ticks
        allowed = up <= largest_up and down <= largest_down and grid.is_large_enough(up, down)
        return tried.paid_mw if tried and allowed and passes(tried.margin, 0) else 0.0

    def neighbours(pair: _Ticks, strides: list[int]) -> set[_Ticks]:
        up, down = (
            {min(max(tick + n * stride, 0), end) for n in range(-_REACH, _REACH + 1)}
            for tick, stride, end in zip(pair, strides, largest_ticks, strict=True)
        )
        return set(product(up, down))

    def climbed(leaders: list[_Ticks]) -> _Ticks:
        strides = [max(1, round(grid.in_steps(size) / 12)) for size in sizes]
        while True:
            near = [neighbours(leader, strides) for leader in leaders]
            score(set().union(*near))
            moved = [
                max([leader, *sorted(n)], key=compliant_paid_mw)
                for leader, n in zip(leaders, near, strict=True)
            ]
            if strides == [1, 1] and moved == leaders:
                return max([(0, 0), *leaders], key=compliant_paid_mw)
            leaders, strides = list(dict.fromkeys(moved)), [max(1, s // 2) for s in strides]

    best = climbed(sorted([(0, 0), *found], key=compliant_paid_mw, reverse=True)[:_STARTS])
    both = grid.steps(equal_mw)
    equal = both, both
    score({equal, (max(best[0], both), max(best[1], both))})
    if compliant_paid_mw(equal) > compliant_paid_mw(best):  # the climb ended on a lower peak
        best = climbed([equal])
    raised = max(best[0], both), max(best[1], both)
    score({raised})
    least_mw = _SAME_PAY * compliant_paid_mw(best)
    if least_mw:
        best = next(pair for pair in (raised, equal, best) if compliant_paid_mw(pair) >= least_mw)
    margin_at = {(0, 0): 1 - rule.threshold} | {pair: each.margin for pair, each in found.items()}
    margins = np.array([[margin_at[up, down] for up in ups] for down in downs])
    if chosen := found.get(best):
        by_product = chosen.scores.by_product(rule.threshold, chosen.offer)
    else:
        by_product = tuple(ProductFigures(p, 0.0, None, None) for p in simulation.market.products)
    return Pair(
        up_mw=grid.mw(best[0]),
        down_mw=grid.mw(best[1]),
        paid_mw=compliant_paid_mw(best),
        by_product=by_product,
        limits_mw=grid.limits_mw,
        grid_up_mw=grid.mw(np.array(ups)),
        grid_down_mw=grid.mw(np.array(downs)),
        complies=passes(margins, 0),
        margins=margins,
        equal_paid_mw=compliant_paid_mw(equal),
    )


def with_grid_through(pair: Pair, simulation: Simulation, rule: BidRule, equal_mw: float) -> Pair:
    """Return the pair with its grid extended to hold the best pair and an equal bid.

    A chart of the coarse grid alone would cut off the corner of the compliant region in which the
    best pair lies.
    """
    ups = np.union1d(pair.grid_up_mw, [pair.up_mw, equal_mw])
    downs = np.union1d(pair.grid_down_mw, [pair.down_mw, equal_mw])
    margins = np.full((len(downs), len(ups)), np.nan)
    margins[np.ix_(np.isin(downs, pair.grid_down_mw), np.isin(ups, pair.grid_up_mw))] = pair.margins
    columns, rows = np.nonzero(np.isnan(margins.T))
    if columns.size:
        margins[rows, columns] = _margins(simulation.scores(ups[columns], downs[rows]), rule)
    complies = passes(margins, 0)
    return replace(pair, grid_up_mw=ups, grid_down_mw=downs, complies=complies, margins=margins)


def _margins(scores: Scores, rule: BidRule) -> Floats:
    """Return each pair's score quantile minus the threshold. An unscored pair scores 1."""
    return np.asarray(np.fmin(scores.quantile(rule.gamma), 1.0) - rule.threshold)
