"""A shortcut for a capped plant: the few offers just under the cap often prove which is best.

No offer is paid for more MW than its size. So a compliant offer is the best if its paid MW exceed
the size of every offer that was not tried. That saves the slowest sweeps of the full search.
"""

from typing import NamedTuple

import numpy as np

from hescore.bidding.offers import bid_grid, run_search
from hescore.markets.offer_grid import OfferGrid
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats
from hescore.support.lanes import LANES

_PAIR_STEPS = 4  # how many offers up to the cap are tried in each direction


class ProvedOffer(NamedTuple):
    """An offer that is proved to be the best, with its figures."""

    up_mw: float
    down_mw: float
    paid_mw: float
    mean_score: float | None
    compliance: float


def best_near_cap(simulation: Simulation, rule: BidRule) -> tuple[ProvedOffer, ProvedOffer] | None:
    """Return the best equal bid and the best offer, or None if the full search is needed."""
    if rule.cautious or not (simulation.operation.cap and simulation.operation.carry):
        return None
    grid = bid_grid(simulation, rule)
    equal = _equal_bid(simulation, rule, grid)
    if equal is None:
        return None
    best = run_search(
        simulation.market, equal_bid=lambda: equal, pair=lambda: _pair(simulation, rule, grid)
    )
    return None if best is None else (equal, best)


def _equal_bid(simulation: Simulation, rule: BidRule, grid: OfferGrid) -> ProvedOffer | None:
    top = grid.largest_steps or 0
    lowest = max(top - LANES, 0) + 1
    if top == 0 or not grid.is_large_enough(lowest):
        return None
    bids_mw = grid.mw(np.arange(lowest, top + 1))
    scores = simulation.scores(bids_mw, bids_mw)
    return _proved(scores, scores.paid_mw, rule, untried_mw=grid.mw(lowest - 1))


def _pair(simulation: Simulation, rule: BidRule, grid: OfferGrid) -> ProvedOffer | None:
    tops = grid.steps(np.array(grid.limits_mw))
    asks_both_ways = simulation.windows.requests.any(axis=1).all()
    if tops.min() - _PAIR_STEPS + 1 < grid.smallest_steps or not asks_both_ways:
        return None
    tried = (np.arange(top - _PAIR_STEPS, top) + 1 for top in tops)
    up_mw, down_mw = grid.mw(np.reshape(np.meshgrid(*tried, indexing="ij"), (2, -1)))
    scores, shares = simulation.scores(up_mw, down_mw), np.array(rule.price_shares)
    untried_mw = shares @ grid.mw(tops) - shares.min() * grid.mw(_PAIR_STEPS)
    return _proved(scores, scores.weighted_paid_mw(rule.price_shares), rule, untried_mw)


def _proved(
    scores: Scores, paid_mw: Floats, rule: BidRule, untried_mw: float
) -> ProvedOffer | None:
    """Return the best-paid compliant offer, if it beats the most that an untried offer can earn."""
    paid_mw = paid_mw * scores.complies(rule.gamma, rule.threshold)
    best = int(paid_mw.argmax())
    if paid_mw[best] <= untried_mw + 1e-9:
        return None
    if len(scores.products) > 1:  # an equal bid is then reported at the pair's prices
        paid_mw = scores.weighted_paid_mw(rule.price_shares)
    return ProvedOffer(
        float(scores.up_mw[0, best]),
        float(scores.down_mw[0, best]),
        float(paid_mw[best]),
        None if scores.mean_score is None else float(scores.mean_score[best]),
        float(scores.compliance(rule.threshold)[best]),
    )
