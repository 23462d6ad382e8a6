"""The frame, the vertical lines and the shading that the charts against the bid share."""

import math

from hescore.bidding.bid import Bid
from hescore.figures.charts import Axis, Region, Rule
from hescore.support.lists import round_up


def offerable_mw(bid: Bid) -> float:
    """Return the largest bid worth showing: a live market's limit, unless that admits no bid.

    The paper's charts go on past the limit, because they mark the best bid without it.
    """
    most_mw, is_live_market = bid.max_bid_mw or 0.0, not bid.simulation.market.successor
    return most_mw if is_live_market and most_mw >= bid.resolution_mw else math.inf


def is_at_limit(bid: Bid) -> bool:
    """Say whether the next larger bid would exceed the cap or the user's own limit."""
    return bid.max_bid_mw is not None and bid.bid_mw + bid.resolution_mw > bid.max_bid_mw + 1e-9


def bid_axis(bid: Bid) -> Axis:
    """Frame the bids that matter: past every compliant one, and past the knees if they are near."""
    largest_mw, swept_mw = bid.max_compliant_bid_mw, bid.curve.bids_mw[-1]
    near_mw = 2.5 * max(largest_mw, bid.beta1_mw) or math.inf
    end_mw = max(1.5 * largest_mw, min(1.3 * bid.beta2_mw, near_mw)) or swept_mw
    end_mw = round_up(min(end_mw, 1.2 * offerable_mw(bid)))
    return Axis(bid.simulation.market.words.bid_axis, (0, min(end_mw, 1.02 * swept_mw)))


def offer_rules(bid: Bid) -> list[Rule]:
    """Mark the market's cap, and the user's own limit if there is one."""
    rules = [Rule("Market's cap", bid.capability_mw, "quantile", "dash")]
    if bid.rule.max_bid_mw is not None:
        rules.append(Rule("Your largest bid", bid.rule.max_bid_mw, "muted"))
    return rules


def offer_regions(bid: Bid) -> list[Region]:
    """Shade the compliant bids that are allowed, and the bids that are not allowed."""
    most_mw = math.inf if bid.max_bid_mw is None else bid.max_bid_mw
    ranges_mw = [(low, min(high, most_mw)) for low, high in bid.compliant_ranges_mw]
    regions = [Region("compliant", low, high, "good") for low, high in ranges_mw if low < high]
    if bid.max_bid_mw is not None:
        regions.append(Region("not allowed", most_mw, math.inf, "muted"))
    return regions
