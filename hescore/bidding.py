"""The chance-constrained bid (the paper's Section IV-C).

Neither compliance nor C·E[xₚ] need be monotone in the bid, so the search sweeps a grid and then
refines every gap that could hold a better answer, down to the resolution.
"""

import math
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from hescore.arrays import Bools, Floats, Ints
from hescore.plant import Plant
from hescore.settings import BidRule, Operation
from hescore.signal import Signal
from hescore.sweeps import SCORE_TOLERANCE, Simulation, Sweep, windows_needed

SEARCH_END_KNEES = 4  # lenient scores never fall to a low threshold, so the search must end
_POINTS_A_GAP = 24
_RIVAL_PEAK = 0.995  # a local peak this near the best may hide the true one beside it


class Limit(StrEnum):
    """What kept the bid from being larger."""

    CHANCE = "chance_constraint"
    PEAK = "revenue_peak"
    MAX_BID = "max_bid"
    SEARCH_END = "search_end"
    NO_BID = "no_compliant_bid"

    @property
    def words(self) -> str:
        """The reason, as a sentence."""
        return {
            Limit.CHANCE: "The chance constraint decides: a larger bid fails too many windows.",
            Limit.PEAK: "The revenue peak decides: a larger bid would comply, but earn no more.",
            Limit.MAX_BID: "Your largest bid, Cₘₐₓ, decides: the plant could offer more.",
            Limit.SEARCH_END: "The search ends here, at 4·β₂: a larger bid may comply as well.",
            Limit.NO_BID: "No bid complies. Lower γ or the threshold, or enlarge the plant.",
        }[self]


@dataclass(frozen=True)
class Bid:
    """The best compliant bid. Without one, ``bid_mw`` is 0 and the scores are None.

    ``bid_mw`` is C*. ``max_compliant_bid_mw`` is C̄, the largest compliant bid, and
    ``best_compliant_bid_mw`` is Ĉ, the one that earns most; neither heeds ``max_bid_mw``.
    ``gain`` is the revenue over that of bidding β₁, as a fraction, or None when β₁ is 0.
    ``compliant_ranges_mw`` are the stretches of bids that comply, and ``curve`` is the sweep over
    the whole search range.
    """

    bid_mw: float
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

    def to_dict(self) -> dict[str, Any]:
        """The figures, without the arrays."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}

    def to_frame(self) -> pd.DataFrame:
        """The figures, as one row."""
        return pd.DataFrame([self.to_dict()])

    def selected_bids(self) -> pd.DataFrame:
        """The paper's Table II for this plant: C* among a few smaller and larger bids."""
        wanted = _selected_bids_mw(self.beta1_mw or self.beta2_mw)
        nearest = np.abs(self.curve.bids_mw - wanted[:, None]).argmin(axis=1)
        bids, scores = self.curve.bids_mw[nearest], self.curve.scores[:, nearest]
        if self.bid_mw:
            bids, scores = np.append(bids, self.bid_mw), np.column_stack([scores, self.scores])
        bids, columns = np.unique(bids, return_index=True)
        return Sweep(bids, scores[:, columns]).to_frame(self.gamma, self.threshold)


def resolution_mw(plant: Plant) -> float:
    """The step of a bid: 0.01 MW, or finer for a plant under 1 MW."""
    size = plant.beta2_mw or 1.0
    return 10.0 ** max(-8, min(0, math.floor(math.log10(size))) - 2)


def _selected_bids_mw(knee_mw: float) -> Floats:
    """The bids of the paper's Table II, scaled from its 8 MW plant to this one's β₁."""
    knee = knee_mw or 1.0
    others = [float(f"{knee * mw / 8:.2g}") for mw in (1, 5, 10, 15, 20)]
    return np.array(sorted([knee, *others]))


class BidSearch:
    """The bids scored so far for one simulation, as whole numbers of the resolution."""

    def __init__(self, simulation: Simulation, max_bid_mw: float | None = None) -> None:
        plant = simulation.plant
        self.simulation = simulation
        self.resolution_mw = resolution_mw(plant)
        self._per_mw = round(1 / self.resolution_mw)
        self.ticks: Ints = np.empty(0, dtype=np.int64)
        self._scores: dict[int, Floats] = {}
        self._paid: dict[int, float] = {}

        size = plant.beta2_mw or 1.0
        # The grid depends on the plant alone, so that γ and the threshold find it in the cache.
        bend = max(plant.beta1_mw, size / 20)
        grid = np.concatenate(
            [
                np.linspace(0, bend, 9),
                np.geomspace(bend, SEARCH_END_KNEES * size, 48),
                _selected_bids_mw(plant.beta1_mw or plant.beta2_mw),
                [size],
            ]
        )
        self.curve = self.add(self.to_ticks(grid))
        if max_bid_mw is not None and max_bid_mw > SEARCH_END_KNEES * size:
            self.add(self.to_ticks(np.geomspace(SEARCH_END_KNEES * size, max_bid_mw, 17)))
        elif max_bid_mw is not None:
            self.add(self.to_ticks(np.array([max_bid_mw])))

    def to_ticks(self, bids_mw: Floats) -> Ints:
        """Bids rounded down to the resolution."""
        return np.floor(bids_mw * self._per_mw + 1e-6).astype(np.int64)

    def to_mw(self, tick: int) -> float:
        """The bid of one tick."""
        return int(tick) / self._per_mw

    def scores(self, tick: int) -> Floats:
        """Each window's score at a bid that has been added."""
        return self._scores[tick]

    def add(self, ticks: Ints) -> Sweep:
        """Score more bids."""
        ticks = np.unique(np.maximum(ticks, 1) if ticks.max() < 1 else ticks[ticks > 0])
        sweep = self.simulation.sweep(ticks / self._per_mw)
        self._scores |= zip(ticks.tolist(), np.ascontiguousarray(sweep.scores.T), strict=True)
        self._paid |= zip(ticks.tolist(), sweep.paid_mw.tolist(), strict=True)
        self.ticks = np.union1d(self.ticks, ticks)
        return sweep

    def _passed(self, threshold: float) -> Bools:
        """Which windows (columns) reach the threshold at each tick (rows)."""
        return np.array(
            [self._scores[t] >= threshold - SCORE_TOLERANCE for t in self.ticks.tolist()]
        )

    def _paid_mw(self) -> Floats:
        return np.array([self._paid[tick] for tick in self.ticks.tolist()])

    def complies(self, needed: int, threshold: float) -> Bools:
        """At which ticks ``needed`` windows reach ``threshold``. Earning nothing is no bid."""
        return (_count(self._passed(threshold)) >= needed) & (self._paid_mw() > 0)

    def ranges_mw(self, chosen: Bools) -> tuple[tuple[float, float], ...]:
        """The stretches of neighbouring chosen ticks. One that has the first starts at 0."""
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        return tuple(
            (self.to_mw(self.ticks[first]) if first else 0.0, self.to_mw(self.ticks[stop - 1]))
            for first, stop in edges
        )

    def solve(self, needed: int, threshold: float, cap: int | None) -> tuple[int, int, int]:
        """C̄, Ĉ and C* in ticks (0 for none), where ``needed`` windows must reach ``threshold``."""
        while True:
            ticks, passed, paid = self.ticks, self._passed(threshold), self._paid_mw()
            complies = self.complies(needed, threshold)
            # Gap i lies below tick i. It is hopeful if enough windows pass at one end or the other.
            hopeful = np.append(True, _count(passed[1:] | passed[:-1]) >= needed)

            largest = int(ticks[complies].max(initial=0))
            wanted = hopeful & (ticks > largest) & (paid > 0)
            answers = [largest]
            for allowed in (ticks > 0, ticks <= (ticks[-1] if cap is None else cap)):
                best, gaps = _best_and_gaps(paid, complies & allowed, hopeful & allowed)
                answers.append(0 if best is None else int(ticks[best]))
                wanted |= gaps

            lower = np.append(0, ticks[:-1])
            wanted &= ticks - lower > 1
            if not wanted.any():
                return answers[0], answers[1], answers[2]
            spans = zip(lower[wanted].tolist(), ticks[wanted].tolist(), strict=True)
            self.add(np.concatenate([_inside(low, high) for low, high in spans]))


def _count(passed: Bools) -> Ints:
    return np.array([np.count_nonzero(row) for row in passed], dtype=np.int64)


def _inside(low: int, high: int) -> Ints:
    """Every tick of a narrow gap, or an even choice from a wide one."""
    stride = 1 if high - low <= 2 * _POINTS_A_GAP else math.ceil((high - low) / _POINTS_A_GAP)
    return np.arange(low + stride, high, stride)


def _best_and_gaps(paid: Floats, complies: Bools, hopeful: Bools) -> tuple[int | None, Bools]:
    """The smallest of the best-paid compliant bids, and the gaps that might beat it."""
    if not complies.any():
        return None, hopeful & (paid > 0)
    value = np.where(complies, paid, -np.inf)
    top = value.max()
    best = int(np.argmax(value >= top * (1 - 1e-12)))
    before, after = np.append(-np.inf, value[:-1]), np.append(value[1:], -np.inf)
    peaks = (value > before * (1 + 1e-12)) & (value >= after) & (value >= _RIVAL_PEAK * top)
    peaks[best] = True
    beside_peak = peaks | np.append(False, peaks[:-1])
    both_comply = complies & np.append(False, complies[:-1])
    pays_more = np.maximum(paid, np.append(0, paid[:-1])) > top * (1 + 1e-12)
    return best, hopeful & (beside_peak | (pays_more & ~both_comply))


def find_bid(simulation: Simulation, rule: BidRule) -> Bid:
    """The compliant bid with the largest C·E[xₚ]."""
    plant, windows = simulation.plant, simulation.windows
    search = BidSearch(simulation, rule.max_bid_mw)
    needed = windows_needed(rule.gamma, len(windows))
    cap = None if rule.max_bid_mw is None else int(search.to_ticks(np.array(rule.max_bid_mw)))
    largest, best, chosen = search.solve(needed, rule.threshold, cap)

    complies = search.complies(needed, rule.threshold)
    if chosen == 0:
        limit = Limit.NO_BID
    elif chosen != best or (chosen == cap == search.ticks[-1]):
        limit = Limit.MAX_BID
    elif chosen == search.ticks[-1]:
        limit = Limit.SEARCH_END
    else:
        limit = Limit.PEAK if complies[search.ticks > chosen][0] else Limit.CHANCE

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
        limit=limit,
        max_compliant_bid_mw=search.to_mw(largest),
        best_compliant_bid_mw=search.to_mw(best),
        max_bid_mw=rule.max_bid_mw,
        mean_score=mean_score,
        score_quantile=quantile,
        compliance=compliance,
        gain=gain,
        beta1_mw=plant.beta1_mw,
        beta2_mw=plant.beta2_mw,
        gamma=rule.gamma,
        threshold=rule.threshold,
        resolution_mw=search.resolution_mw,
        windows=len(windows),
        windows_dropped=len(windows.dropped_slots),
        compliant_ranges_mw=search.ranges_mw(complies),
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
    soc: str = "reset",
) -> Bid:
    """The bid that earns most while a share ``gamma`` of windows score at least ``threshold``.

    >>> signal = Signal.from_array([1.0, 0.5, -0.5, -1.0] * 450)
    >>> bid = optimal_bid(signal, Plant(), gamma=0.9, threshold=0.75)
    >>> bid.bid_mw, str(bid.limit)
    (12.8, 'chance_constraint')
    """
    rule = BidRule(gamma=gamma, threshold=threshold, max_bid_mw=max_bid_mw)
    return find_bid(Simulation(signal, plant, Operation(soc=soc)), rule)
