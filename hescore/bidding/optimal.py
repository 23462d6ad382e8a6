"""The chance-constrained bid (the paper's Section IV-C)."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from hescore.bidding.confidence import cautious_tick
from hescore.bidding.search import BidSearch, selected_bids_mw
from hescore.model.availability import Profile
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.settings import BidRule, Operation
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import Sweep, windows_needed
from hescore.support.arrays import Floats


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
            Limit.CHANCE: "The chance constraint decides: a larger bid fails too many windows.",
            Limit.PEAK: "The revenue peak decides: a larger bid would comply, but earn no more.",
            Limit.MAX_BID: "Your largest bid, Cₘₐₓ, decides: the plant could offer more.",
            Limit.CAPABILITY: "The cap decides: the plant can deliver no more in both directions.",
            Limit.SEARCH_END: "The search ends here, at 4·β₂: a larger bid may comply as well.",
            Limit.CONFIDENCE: "Caution decides: a larger bid meets γ with under 95% confidence.",
            Limit.NO_BID: "No bid complies. Lower γ or the threshold, or enlarge the plant.",
        }[self]


@dataclass(frozen=True)
class Bid:
    """The best compliant bid. Without one, ``bid_mw`` is 0 and the scores are None.

    ``bid_mw`` is C*, and ``offer_mw`` the largest compliant multiple of 0.1 MW up to it, as PJM
    takes offers. ``max_compliant_bid_mw`` is C̄, the largest compliant bid, and
    ``best_compliant_bid_mw`` is Ĉ, the one that earns most; neither heeds ``max_bid_mw``.
    ``gain`` is the revenue over that of bidding β₁, as a fraction, or None when β₁ is 0.
    ``capability_mw`` is what the plant can deliver both ways in every window, which is β₁ unless
    a profile lowers it. ``compliant_ranges_mw`` are the stretches of bids that comply, and
    ``curve`` is the sweep over the whole search range.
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

    @property
    def paid_mw(self) -> float:
        """C*·E[xₚ], to which the paper's revenue is proportional."""
        return self.bid_mw * (self.mean_score or 0.0)

    @property
    def exceeds_capability(self) -> bool:
        """Whether the bid is more than the plant can deliver in both directions."""
        return self.bid_mw > self.capability_mw + 1e-9

    def to_dict(self) -> dict[str, Any]:
        """The figures, without the arrays."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}

    def to_frame(self) -> pd.DataFrame:
        """The figures, as one row."""
        return pd.DataFrame([self.to_dict()])

    def selected_bids(self) -> pd.DataFrame:
        """The paper's Table II for this plant: C* among a few smaller and larger bids."""
        wanted = selected_bids_mw(self.beta1_mw or self.beta2_mw)
        nearest = np.abs(self.curve.bids_mw - wanted[:, None]).argmin(axis=1)
        bids, scores = self.curve.bids_mw[nearest], self.curve.scores[:, nearest]
        if self.bid_mw:
            bids, scores = np.append(bids, self.bid_mw), np.column_stack([scores, self.scores])
        bids, columns = np.unique(bids, return_index=True)
        return Sweep(bids, scores[:, columns]).to_frame(self.gamma, self.threshold)


def find_bid(simulation: Simulation, rule: BidRule) -> Bid:
    """The compliant bid with the largest C·E[xₚ]."""
    plant, windows = simulation.plant, simulation.windows
    search = BidSearch(simulation, rule)
    needed = windows_needed(rule.gamma, len(windows))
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

    bid_mw = search.to_mw(chosen)
    scores = search.scores(chosen).copy() if chosen else np.empty(0)
    mean_score = quantile = compliance = gain = None
    if chosen:
        at_bid = Sweep(np.array([bid_mw]), scores[:, None])
        mean_score = float(at_bid.mean_score[0])
        quantile = float(at_bid.score_quantile(rule.gamma)[0])
        compliance = float(at_bid.compliance(rule.threshold)[0])
        if plant.beta1_mw >= search.resolution_mw:
            # β₁ is on the grid, or less than one tick above a bid that is.
            at_knee = np.interp(plant.beta1_mw, search.curve.bids_mw, search.curve.paid_mw)
            gain = float(bid_mw * mean_score / at_knee - 1) if at_knee > 0 else None
    return Bid(
        bid_mw=bid_mw,
        offer_mw=search.offer_mw(chosen, needed),
        limit=limit,
        max_compliant_bid_mw=search.to_mw(largest),
        best_compliant_bid_mw=search.to_mw(best),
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
        resolution_mw=search.resolution_mw,
        windows=len(windows),
        windows_dropped=len(windows.dropped_slots),
        compliant_ranges_mw=ranges_mw,
        curve=search.curve,
        scores=scores,
    )


def optimal_bid(
    signal: Signal,
    plant: Plant,
    gamma: float = 0.9,
    threshold: float = 0.75,
    *,
    max_bid_mw: float | None = None,
    cap: bool = False,
    cautious: bool = False,
    controller: str = "priority",
    soc: str = "reset",
    score: str = "paper",
    gen_profile: Profile | None = None,
    load_profile: Profile | None = None,
) -> Bid:
    """The bid that earns most while a share ``gamma`` of windows score at least ``threshold``.

    A ``cautious`` bid does so with 95% confidence, and ``cap`` keeps the bid within what the
    plant can deliver. The other options are those of `sweep`.

    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> bid = optimal_bid(signal, Plant(), gamma=0.9, threshold=0.75)
    >>> bid.bid_mw, str(bid.limit)
    (12.8, 'chance_constraint')
    """
    rule = BidRule(
        gamma=gamma, threshold=threshold, max_bid_mw=max_bid_mw, cap=cap, cautious=cautious
    )
    operation = Operation(controller, soc, score)
    return find_bid(Simulation(signal, plant, operation, gen_profile, load_profile), rule)
