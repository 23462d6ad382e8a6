"""Finding the chance-constrained bid (the paper's Section IV-C)."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.bidding.basepoint import fitted
from hescore.bidding.bid import Bid, Limit
from hescore.bidding.confidence import cautious_tick
from hescore.bidding.pairs import directed_prices
from hescore.bidding.search import BidSearch
from hescore.model.plant import Plant
from hescore.model.prices import Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched


def find_bid(simulation: Simulation, rule: BidRule, *, rough: bool = False) -> Bid:
    """Find the compliant bid with the largest C·E[xₚ]. If ``rough``, C̄ and Ĉ are only near."""
    simulation = fitted(simulation, rule)
    plant, windows = simulation.centred, simulation.windows
    search = BidSearch(simulation, rule)
    needed = search.needed
    largest, uncapped, chosen = search.solve(needed, search.cap, rough=rough)
    complies = search.complies(needed)
    ranges_mw = search.ranges_mw(complies)
    if chosen == 0 and not (search.cap == 0 and uncapped):
        limit = Limit.NO_BID
    elif chosen != uncapped or (chosen == search.cap == search.ticks[-1]):
        limit = Limit.MAX_BID if search.max_bid_mw == rule.max_bid_mw else Limit.CAPABILITY
    elif chosen == search.ticks[-1]:
        limit = Limit.SEARCH_END
    else:
        limit = Limit.PEAK if complies[search.ticks > chosen][0] else Limit.CHANCE
    if rule.cautious and chosen and (cautious := cautious_tick(search, chosen)) < chosen:
        chosen, limit = cautious, Limit.CONFIDENCE

    bid_mw = search.grid.mw(chosen)
    scores = search.scores(chosen).copy() if chosen else np.empty(0)
    mean_score = quantile = compliance = gain = None
    if chosen:
        at_bid = search.at(chosen)
        compliance = float(at_bid.compliance(rule.threshold)[0])
    if chosen and at_bid.mean_score is not None:
        mean_score = float(at_bid.mean_score[0])
        quantile = float(at_bid.quantile(rule.gamma)[0])
        if plant.beta1_mw >= search.grid.step_mw:
            # β₁ is on the grid, or less than one tick above a bid that is.
            at_knee = np.interp(plant.beta1_mw, search.curve.bids_mw, search.curve.paid_mw)
            gain = float(bid_mw * mean_score / at_knee - 1) if at_knee > 0 else None
    return Bid(
        bid_mw=bid_mw,
        offer_mw=search.offer_mw(chosen, needed),
        limit=limit,
        max_compliant_bid_mw=search.grid.mw(largest),
        best_compliant_bid_mw=search.grid.mw(uncapped),
        max_bid_mw=search.max_bid_mw,
        mean_score=mean_score,
        score_quantile=quantile,
        compliance=compliance,
        gain=gain,
        beta1_mw=plant.beta1_mw,
        beta2_mw=plant.beta2_mw,
        capability_mw=search.capability_mw,
        gamma=rule.gamma,
        threshold=rule.threshold,
        resolution_mw=search.grid.step_mw,
        windows=len(windows),
        windows_dropped=len(windows.dropped_slots),
        market=simulation.market.name,
        basepoint_mw=round(simulation.basepoint_mw, 9),
        compliant_ranges_mw=ranges_mw,
        curve=search.curve,
        scores=scores,
        simulation=replace(simulation, checkpoint=unwatched),  # the bid outlives its progress bar
        rule=rule,
    )


@documents_settings
def optimal_bid(
    signal: Signal,
    plant: Plant,
    gamma: float = 0.9,
    threshold: float = 0.75,
    *,
    max_bid_mw: float | None = None,
    cautious: bool = False,
    up_price: float | None = None,
    down_price: float | None = None,
    prices: Prices | None = None,
    **settings: Unpack[Settings],
) -> Bid:
    """Find the bid that earns most while enough periods reach the score threshold.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The generator, the load and the battery.
    gamma : float, default 0.9
        The share γ of periods that must pass, above 0 and at most 1.
    threshold : float, default 0.75
        The lowest score at which a period passes, from 0 to 1.
    max_bid_mw : float, optional
        The largest bid allowed, Cₘₐₓ. By default there is no limit. [MW]
    cautious : bool, default False
        Whether to lower the bid until it meets γ with 95% confidence, given the signal's length.
    up_price, down_price : float, optional
        The prices of regulation up and down, for a market that buys them separately. Give both or
        neither. Only their ratio matters, and by default they are equal. [currency per MW and hour]
    prices : Prices, optional
        Prices from `read_prices`, whose means replace ``up_price`` and ``down_price``.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    Bid
        The bid, its scores and what limits it. ``bid_mw`` is 0 if no bid complies.

    Notes
    -----
    This solves the chance-constrained problem of [1]_, equation (13), over the signal's periods::

        maximise    C·E[xₚ]
        subject to  P(xₚ ≥ threshold) ≥ γ  and  0 ≤ C ≤ Cₘₐₓ

    Here C is the bid and xₚ is a period's score. The paper's equation (20) takes C* = min(Ĉ, Cₘₐₓ).
    This function takes the best compliant bid up to Cₘₐₓ instead, because Cₘₐₓ itself may not
    comply.

    References
    ----------
    .. [1] Mishra, Hamilton and Almassalkhi, "Optimal Bidding and Coordinated Dispatch of Hybrid
       Energy Systems in Regulation Markets", PSCC 2026.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> bid = optimal_bid(signal, Plant(), gamma=0.9, threshold=0.75)
    >>> bid.bid_mw, str(bid.limit)
    (12.8, 'chance_constraint')
    """
    rule = {"gamma": gamma, "threshold": threshold, "max_bid_mw": max_bid_mw, "cautious": cautious}
    up_share = BidRule().at_prices(*directed_prices(up_price, down_price, prices)).up_share
    return find_bid(*configured(signal, plant, settings, fit=True, up_share=up_share, **rule))
