"""The `Bid` class: the best compliant bid, its figures, and what limits it."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from hescore.bidding.causes import Cause, cap_cause, replayed_cause
from hescore.bidding.offers import BestOffer, run_search
from hescore.bidding.pairs import Pair, find_pair
from hescore.bidding.search import selected_bids_mw
from hescore.markets import MARKETS
from hescore.markets.products import BOTH
from hescore.model.offer import Offer
from hescore.simulation.replay import ledger
from hescore.simulation.scores import ProductFigures
from hescore.simulation.settings import BidRule, Operation
from hescore.simulation.simulation import Simulation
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
            Limit.MAX_BID: "Your largest bid is the limit. The plant could offer more.",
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
        What prevents a larger bid: "export_power", "import_power", "grid_connection",
        "stored_energy", "load_buffer", "ramps", "delay", "dispatch_rule", "market_cap", "max_bid"
        or "smallest_offer".
    unserved_mwh : float
        The load's demand that the plant cannot supply at this bid, over the whole signal. [MWh]
    max_compliant_bid_mw : float
        C̄, the largest compliant bid, ignoring ``max_bid_mw``. [MW]
    best_compliant_bid_mw : float
        Ĉ, the compliant bid that earns most, ignoring ``max_bid_mw``. [MW]
    max_bid_mw : float or None
        Cₘₐₓ, the lower of your own limit and the market's cap, or None without either. [MW]
    quantile : float or None
        The quantile of the generator's output, given its forecast, on which the basepoint and the
        cap are made. None if neither depends on a forecast.
    generating_compliance : float or None
        The share of periods that pass at ``up_mw`` and ``down_mw``, among those in which the
        generator is expected to run. None without a forecast.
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
            pair=lambda: find_pair(self.simulation, self.rule, self.bid_mw),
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
        simulation, offered = self.simulation, (self.up_mw, self.down_mw)
        if not simulation:
            return None
        if not any(offered) and 0 < self.capability_mw < simulation.market.smallest_offer_mw:
            return Cause.SMALLEST if (why := cap_cause(simulation)) is Cause.CAP else why
        if self.is_stopped:
            is_users_limit = max(self._larger_mw) > (self.rule.max_bid_mw or np.inf) + 1e-9
            return Cause.MAX_BID if is_users_limit else cap_cause(simulation)
        up_mw, down_mw = np.where(self._stopped, offered, self._larger_mw).tolist()
        return replayed_cause(simulation, up_mw, down_mw, self.threshold)

    @property
    def _larger_mw(self) -> list[float]:
        """The next larger offers up and down."""
        smallest_mw = self.simulation.market.smallest_offer_mw
        return [max(mw + self.resolution_mw, smallest_mw) for mw in (self.up_mw, self.down_mw)]

    @property
    def _stopped(self) -> list[bool]:
        """Whether the cap or the user's limit bars the next larger offer, up and down."""
        # ``limit`` describes the equal bid, and says nothing about a pair.
        if self.pair is None and self.limit in (Limit.MAX_BID, Limit.CAPABILITY):
            return [True, True]  # even if the best allowed bid lies below the limit
        sizes = zip(self._larger_mw, self.best.limits_mw, strict=True)
        return [mw > most_mw + 1e-9 for mw, most_mw in sizes]

    @property
    def is_stopped(self) -> bool:
        """Whether the cap or the user's own limit bars a larger offer in every direction."""
        return all(self._stopped)

    @cached_property
    def unserved_mwh(self) -> float:
        """The load's demand that the plant cannot supply at this bid, over the whole signal."""
        if not (self.simulation and self.simulation.may_starve_load):
            return 0.0
        return float(ledger(self.simulation, self.offer).unserved_mwh.sum())

    @property
    def quantile(self) -> float | None:
        """The quantile of the forecast that the bid counts on, or None if it counts on none."""
        return self.simulation.counted_quantile if self.simulation else None

    @cached_property
    def generating_compliance(self) -> float | None:
        """The offer's compliance in the periods in which the generator is expected to run."""
        outlook = self.simulation and self.simulation.outlook
        if not (outlook and (self.up_mw or self.down_mw)):
            return None
        scores = self.simulation.scores(np.array([self.up_mw]), np.array([self.down_mw]))
        return scores.compliance_in(outlook.generating, self.threshold)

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
