"""The chance-constrained bid (the paper's Section IV-C)."""

from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, Unpack, cast

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured, documents_settings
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
    """The part of the bidding problem that kept the bid from being larger."""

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
            Limit.MAX_BID: "Your largest bid, Cₘₐₓ, is the limit. The plant could offer more.",
            Limit.CAPABILITY: "The bid is capped at what the plant can deliver in both directions.",
            Limit.SEARCH_END: (
                "The search stops at four times the plant's power in its stronger direction, so a "
                "larger bid may comply as well."
            ),
            Limit.CONFIDENCE: "A larger bid is less than 95% certain to comply.",
            Limit.NO_BID: "Even the smallest bid fails.",
        }[self]


@dataclass(frozen=True)
class Bid(Displayed):
    """The best compliant bid and the figures behind it, as `optimal_bid` returns them.

    If no bid complies, ``bid_mw`` is 0 and the figures at the bid are None. The "fcr" market has no
    score, so there ``mean_score``, ``score_quantile`` and ``gain`` are always None.

    Attributes
    ----------
    bid_mw : float
        C*, the best bid that is equal in both directions. [MW]
    offer_mw : float
        The largest compliant bid up to C*, in the steps in which the market takes offers. [MW]
    up_mw, down_mw : float
        The capacity to offer in each direction. Both equal C*, unless the market buys up and down
        separately, in which case they are the best pair. [MW]
    basepoint_mw : float
        The net export that regulation moves around, at full availability. [MW]
    limit : Limit
        Why C* is no larger: "chance_constraint", "revenue_peak", "max_bid", "capability",
        "search_end", "confidence" or "no_compliant_bid".
    cause : Cause or None
        What prevents a larger bid: "export_power", "import_power", "stored_energy", "ramps",
        "delay", "market_cap", "max_bid" or "smallest_offer".
    max_compliant_bid_mw : float
        C̄, the largest compliant bid, ignoring ``max_bid_mw``. [MW]
    best_compliant_bid_mw : float
        Ĉ, the compliant bid that earns most, ignoring ``max_bid_mw``. [MW]
    max_bid_mw : float or None
        Cₘₐₓ, the lower of your own limit and the market's cap, or None without either. [MW]
    mean_score : float or None
        The mean score E[xₚ] at C*.
    score_quantile : float or None
        zᵧ, the score that a share γ of periods reach at C* (the paper's equation 19).
    compliance : float or None
        The share of periods that pass at C*.
    gain : float or None
        How much more C* earns than a bid of β₁, as a fraction: 0.26 is 26% more. None if β₁ is 0.
    beta1_mw, beta2_mw : float
        The knees β₁ and β₂: the plant's power from its basepoint in its weaker and its stronger
        direction. [MW]
    capability_mw : float
        What the plant may offer both ways in every period under the market's cap. This is β₁,
        unless an availability profile or a market rule lowers it. [MW]
    gamma, threshold : float
        The share of periods that must pass, and the lowest score that passes.
    resolution_mw : float
        The step of the search. [MW]
    windows, windows_dropped : int
        How many periods of the signal were scored, and how many were left out as unusable.
    compliant_ranges_mw : tuple of (float, float)
        The lowest and highest bid of each range of bids that comply. [MW]
    curve : Sweep
        The scores at a coarse set of bids over the whole search range.
    scores : numpy.ndarray
        Each period's score at C*. It is empty if no bid complies.
    market : str
        The name of the market.
    simulation : Simulation
        The signal, plant and settings for which the bid was found.
    rule : BidRule
        The constraints under which the bid was found.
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
    scores: Floats = field(repr=False, compare=False)
    # A program may build a `Bid` from the fields above alone. Such a bid has no simulation.
    market: str = Operation.market
    basepoint_mw: float = 0.0
    simulation: Simulation = field(default=cast(Simulation, None), repr=False, compare=False)
    rule: BidRule = field(default_factory=BidRule, repr=False, compare=False)

    @property
    def paid_mw(self) -> float:
        """C*·E[xₚ], to which the paper's revenue is proportional, or C* without a score. [MW]"""
        return self.bid_mw * (1.0 if self.mean_score is None else self.mean_score)

    @cached_property
    def best(self) -> BestOffer:
        """The offer to make: C* both ways, or the best pair where up and down are separate."""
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
        """The best pair of bids where up and down are separate products, and otherwise None."""
        return self.best if isinstance(self.best, Pair) else None

    @property
    def up_mw(self) -> float:
        """The capacity to offer upwards. [MW]"""
        return self.best.up_mw

    @property
    def down_mw(self) -> float:
        """The capacity to offer downwards. [MW]"""
        return self.best.down_mw

    @property
    def offer(self) -> Offer:
        """The `Offer` of ``up_mw`` and ``down_mw`` around the basepoint, in every period."""
        return self.simulation.offer(self.up_mw, self.down_mw)

    @cached_property
    def cause(self) -> Cause | None:
        """What prevents a larger bid, or None if the next larger bid would lose no score."""
        simulation, step = self.simulation, self.resolution_mw
        if not simulation:
            return None
        offered = self.up_mw, self.down_mw
        if not any(offered) and 0 < self.capability_mw < simulation.market.smallest_offer_mw:
            return Cause.SMALLEST
        larger = [max(mw + step, simulation.market.smallest_offer_mw) for mw in offered]
        stopped = [mw > most + 1e-9 for mw, most in zip(larger, self.best.limits_mw, strict=True)]
        # ``limit`` describes the equal bid, and says nothing about a pair.
        if self.pair is None and self.limit in (Limit.MAX_BID, Limit.CAPABILITY):
            stopped = [True, True]  # even if the best allowed bid lies below the limit
        if all(stopped):
            is_users_limit = max(larger) > (self.rule.max_bid_mw or np.inf) + 1e-9
            return Cause.MAX_BID if is_users_limit else Cause.CAP
        up_mw, down_mw = np.where(stopped, offered, larger).tolist()
        return replayed_cause(simulation, up_mw, down_mw, self.threshold)

    @property
    def exceeds_capability(self) -> bool:
        """Whether the bid is more than the plant can deliver in both directions."""
        if not self.simulation:
            return self.bid_mw > self.capability_mw + 1e-9
        return self.simulation.room.beyond_mw(self.up_mw, self.down_mw) > 1e-9

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes that hold a single value, by name, without arrays and ranges."""
        names = [*(f.name for f in fields(self) if f.repr), "up_mw", "down_mw", "cause"]
        return {name: getattr(self, name) for name in names}

    def to_frame(self) -> pd.DataFrame:
        """Return a table of one row, with a column for each key of `to_dict`."""
        return pd.DataFrame([self.to_dict()])

    def selected_bids(self) -> pd.DataFrame:
        """Compare C* with the bids of the paper's Table II, scaled to this plant's β₁.

        Each bid has a row, with ``bid_mw``, ``mean_score``, ``score_quantile`` and ``compliance``.
        """
        wanted = selected_bids_mw(self.beta1_mw or self.beta2_mw)
        nearest = np.abs(self.curve.bids_mw - wanted[:, None]).argmin(axis=1)
        sweeps = [self.curve.chosen(np.unique(nearest))]
        if self.bid_mw:
            sweeps.append(self.simulation.sweep(self.bid_mw))
        rows = pd.concat([sweep.to_frame(self.gamma, self.threshold) for sweep in sweeps])
        return rows.drop_duplicates("bid_mw").sort_values("bid_mw", ignore_index=True)


def find_bid(simulation: Simulation, rule: BidRule) -> Bid:
    """Find the compliant bid with the largest C·E[xₚ]."""
    simulation = fitted(simulation, rule)
    plant, windows = simulation.centred, simulation.windows
    search = BidSearch(simulation, rule)
    needed = search.needed
    largest, uncapped, chosen = search.solve(needed, search.cap)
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
    return find_bid(*configured(signal, plant, settings, up_share=up_share, **rule))
