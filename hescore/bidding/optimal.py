"""The chance-constrained bid (the paper's Section IV-C)."""

from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, Unpack, cast

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured
from hescore.bidding.basepoint import fitted
from hescore.bidding.causes import Cause, replayed_cause
from hescore.bidding.confidence import cautious_tick
from hescore.bidding.offers import BestOffer, run_search
from hescore.bidding.pairs import Pair, directed_prices, find_pair
from hescore.bidding.search import BidSearch, selected_bids_mw
from hescore.markets import MARKETS
from hescore.markets.products import BOTH
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.prices import Prices
from hescore.model.signal import Signal
from hescore.simulation.scores import ProductFigures
from hescore.simulation.settings import BidRule, Operation
from hescore.simulation.simulation import Simulation, unwatched
from hescore.simulation.sweeps import Sweep
from hescore.support.arrays import Floats
from hescore.support.displayed import Displayed


class Limit(StrEnum):
    """What kept the bid from being larger."""

    CHANCE = "chance_constraint"
    PEAK = "revenue_peak"
    MAX_BID = "max_bid"
    CAPABILITY = "capability"
    SEARCH_END = "search_end"
    CONFIDENCE = "confidence"
    NO_BID = "no_compliant_bid"

    @property
    def words(self) -> str:
        """The reason, as a sentence."""
        return {
            Limit.CHANCE: "A larger bid would fail too often.",
            Limit.PEAK: "A larger bid would comply, but earn no more.",
            Limit.MAX_BID: "Your largest bid, Cₘₐₓ, decides: the plant could offer more.",
            Limit.CAPABILITY: "The cap decides: the plant can deliver no more in both directions.",
            Limit.SEARCH_END: "The search ends here, at 4·β₂: a larger bid may comply as well.",
            Limit.CONFIDENCE: "A larger bid would meet γ with under 95% confidence.",
            Limit.NO_BID: "Even the smallest bid fails.",
        }[self]


@dataclass(frozen=True)
class Bid(Displayed):
    """The best compliant bid. Without one, ``bid_mw`` is 0 and the scores are None.

    ``bid_mw`` is C*, and ``offer_mw`` the largest compliant bid up to it in the steps in which the
    market takes offers. ``max_compliant_bid_mw`` is C̄, the largest compliant bid, and
    ``best_compliant_bid_mw`` is Ĉ, the one that earns most; neither heeds ``max_bid_mw``.
    ``gain`` is the revenue over that of bidding β₁, as a fraction, or None when β₁ is 0.
    ``capability_mw`` is what the plant can deliver both ways in every window, which is β₁ unless
    a profile lowers it. ``compliant_ranges_mw`` are the stretches of bids that comply, and
    ``curve`` is the sweep over the whole search range.

    ``basepoint_mw`` is the net export that it moves around, at full availability. Where the
    ``market`` takes up and down apart, ``up_mw`` and ``down_mw`` are the best pair, and ``bid_mw``
    is the best that is equal both ways. Where it has no score, the scores are None.
    """

    bid_mw: float
    offer_mw: float
    limit: Limit
    max_compliant_bid_mw: float
    best_compliant_bid_mw: float
    max_bid_mw: float | None
    mean_score: float | None
    score_quantile: float | None
    compliance: float | None
    gain: float | None
    beta1_mw: float
    beta2_mw: float
    capability_mw: float
    gamma: float
    threshold: float
    resolution_mw: float
    windows: int
    windows_dropped: int
    compliant_ranges_mw: tuple[tuple[float, float], ...] = field(repr=False)
    curve: Sweep = field(repr=False, compare=False)
    scores: Floats = field(repr=False, compare=False)  # of each window at the bid; empty if none
    # A program may make a `Bid` from the fields above alone, and that has no simulation.
    market: str = Operation.market
    basepoint_mw: float = 0.0
    simulation: Simulation = field(default=cast(Simulation, None), repr=False, compare=False)
    rule: BidRule = field(default_factory=BidRule, repr=False, compare=False)

    @property
    def paid_mw(self) -> float:
        """C*·E[xₚ], to which the paper's revenue is proportional; C* where there is no score."""
        return self.bid_mw * (1.0 if self.mean_score is None else self.mean_score)

    @cached_property
    def best(self) -> BestOffer:
        """The offer to make: C* in both directions, or the best pair where they are bid apart."""
        return run_search(
            MARKETS[self.market],
            equal_bid=self._equal_offer,
            pair=lambda: find_pair(self.simulation, self.rule),
        )

    def _equal_offer(self) -> BestOffer:
        figures = ProductFigures(BOTH, self.bid_mw, self.mean_score, self.compliance)
        limit_mw = self.max_bid_mw or np.inf
        return BestOffer(self.bid_mw, self.bid_mw, self.paid_mw, (figures,), (limit_mw, limit_mw))

    @property
    def by_product(self) -> tuple[ProductFigures, ...]:
        """The MW to offer, the mean score and the compliance of each of the market's products."""
        return self.best.by_product

    @property
    def pair(self) -> Pair | None:
        """The search for the best pair, where up and down are bid apart."""
        return self.best if isinstance(self.best, Pair) else None

    @property
    def up_mw(self) -> float:
        """The MW to offer upwards."""
        return self.best.up_mw

    @property
    def down_mw(self) -> float:
        """The MW to offer downwards."""
        return self.best.down_mw

    @property
    def offer(self) -> Offer:
        """Those, with the basepoint, in every window."""
        return self.simulation.offer(self.up_mw, self.down_mw)

    @cached_property
    def cause(self) -> Cause | None:
        """What a larger bid would run into, from its replay; None if it lost no score."""
        simulation, step = self.simulation, self.resolution_mw
        if not simulation:
            return None
        offered = self.up_mw, self.down_mw
        if not any(offered) and 0 < self.capability_mw < simulation.market.smallest_offer_mw:
            return Cause.SMALLEST
        larger = [max(mw + step, simulation.market.smallest_offer_mw) for mw in offered]
        stopped = [mw > most + 1e-9 for mw, most in zip(larger, self.best.limits_mw, strict=True)]
        # ``limit`` is that of the equal bid, and says nothing of a pair.
        if self.pair is None and self.limit in (Limit.MAX_BID, Limit.CAPABILITY):
            stopped = [True, True]  # even if the best bid under the limit lies short of it
        if all(stopped):
            typed = max(larger) > (self.rule.max_bid_mw or np.inf) + 1e-9
            return Cause.MAX_BID if typed else Cause.CAP
        up_mw, down_mw = np.where(stopped, offered, larger).tolist()
        return replayed_cause(simulation, up_mw, down_mw, self.threshold)

    @property
    def exceeds_capability(self) -> bool:
        """Whether the bid is more than the plant can deliver in both directions."""
        if not self.simulation:
            return self.bid_mw > self.capability_mw + 1e-9
        return self.simulation.room.beyond_mw(self.up_mw, self.down_mw) > 1e-9

    def to_dict(self) -> dict[str, Any]:
        """The figures, without the arrays."""
        names = [*(f.name for f in fields(self) if f.repr), "up_mw", "down_mw", "cause"]
        return {name: getattr(self, name) for name in names}

    def to_frame(self) -> pd.DataFrame:
        """The figures, as one row."""
        return pd.DataFrame([self.to_dict()])

    def selected_bids(self) -> pd.DataFrame:
        """The paper's Table II for this plant: C* among a few smaller and larger bids."""
        wanted = selected_bids_mw(self.beta1_mw or self.beta2_mw)
        nearest = np.abs(self.curve.bids_mw - wanted[:, None]).argmin(axis=1)
        sweeps = [self.curve.chosen(np.unique(nearest))]
        if self.bid_mw:
            sweeps.append(self.simulation.sweep(self.bid_mw))
        rows = pd.concat([sweep.to_frame(self.gamma, self.threshold) for sweep in sweeps])
        return rows.drop_duplicates("bid_mw").sort_values("bid_mw", ignore_index=True)


def find_bid(simulation: Simulation, rule: BidRule) -> Bid:
    """The compliant bid with the largest C·E[xₚ]."""
    simulation = fitted(simulation, rule)
    plant, windows = simulation.centred, simulation.windows
    search = BidSearch(simulation, rule)
    needed = search.needed
    largest, best, chosen = search.solve(needed, search.cap)
    complies = search.complies(needed)
    ranges_mw = search.ranges_mw(complies)
    if chosen == 0 and not (search.cap == 0 and best):
        limit = Limit.NO_BID
    elif chosen != best or (chosen == search.cap == search.ticks[-1]):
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
        best_compliant_bid_mw=search.grid.mw(best),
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
        simulation=replace(simulation, checkpoint=unwatched),  # it outlives whoever watched
        rule=rule,
    )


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
    """The bid that earns most while a share ``gamma`` of windows score at least ``threshold``.

    A ``cautious`` bid does so with 95% confidence. ``settings`` are those of `sweep`, such as
    ``market="pjm"``, ``basepoint="middle"`` or ``cap=True``. Where up and down are bid apart,
    the best pair follows ``up_price`` and ``down_price``, or the means of ``prices``.

    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> bid = optimal_bid(signal, Plant(), gamma=0.9, threshold=0.75)
    >>> bid.bid_mw, str(bid.limit)
    (12.8, 'chance_constraint')
    """
    rule = {"gamma": gamma, "threshold": threshold, "max_bid_mw": max_bid_mw, "cautious": cautious}
    up_share = BidRule().at_prices(*directed_prices(up_price, down_price, prices)).up_share
    return find_bid(*configured(signal, plant, settings, up_share=up_share, **rule))
