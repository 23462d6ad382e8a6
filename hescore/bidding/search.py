"""Searching the bids.

Neither compliance nor C·E[xₚ] need be monotone in the bid, so the search sweeps a grid and then
refines every gap that could hold a better answer, down to the resolution.
"""

import math
from collections.abc import Iterable

import numpy as np

from hescore.model.plant import Plant
from hescore.settings import OFFER_STEP_MW, BidRule
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import Sweep, passes
from hescore.support.arrays import Bools, Floats, Ints

SEARCH_END_KNEES = 4  # lenient scores never fall to a low threshold, so the search must end
_POINTS_A_GAP = 24
_GUESSES = 2
_POINTS_FOR_CASES = 128
_RIVAL_PEAK = 0.995  # a local peak this near the best may hide the true one beside it


def resolution_mw(plant: Plant) -> float:
    """The step of a bid: 0.01 MW, or finer for a plant under 1 MW."""
    size = plant.beta2_mw or 1.0
    return 10.0 ** max(-8, min(0, math.floor(math.log10(size))) - 2)


def selected_bids_mw(knee_mw: float) -> Floats:
    """The bids of the paper's Table II, scaled from its 8 MW plant to this one's β₁."""
    knee = knee_mw or 1.0
    others = [float(f"{knee * mw / 8:.2g}") for mw in (1, 5, 10, 15, 20)]
    return np.array(sorted([knee, *others]))


class BidSearch:
    """The bids scored so far for one simulation, as whole numbers of the resolution."""

    def __init__(self, simulation: Simulation, rule: BidRule) -> None:
        plant = simulation.plant
        self.capability_mw = float(simulation.capability_mw.min())
        self.max_bid_mw = max_bid_mw = rule.limit_mw(self.capability_mw)
        self.rule = rule
        self.simulation = simulation
        self.resolution_mw = resolution_mw(plant)
        self._per_mw = round(1 / self.resolution_mw)
        self._offer = round(OFFER_STEP_MW * self._per_mw)
        self.ticks: Ints = np.empty(0, dtype=np.int64)
        self._scores: dict[int, Floats] = {}
        self._passes: dict[int, Bools] = {}
        self._paid: dict[int, float] = {}

        size = plant.beta2_mw or 1.0
        # The grid depends on the plant alone, so that γ and the threshold find it in the cache.
        bend = max(plant.beta1_mw, size / 20)
        grid = np.concatenate(
            [
                np.linspace(0, bend, 7),
                np.geomspace(bend, SEARCH_END_KNEES * size, 32),
                selected_bids_mw(plant.beta1_mw or plant.beta2_mw),
                [size],
            ]
        )
        self.curve = self.add(self.to_ticks(grid))
        self.cap = None if max_bid_mw is None else int(self.to_ticks(np.array(max_bid_mw)))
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
        self._scores |= zip(ticks.tolist(), sweep.scores.T, strict=True)
        self._passes |= zip(
            ticks.tolist(), passes(sweep.scores.T, self.rule.threshold), strict=True
        )
        self._paid |= zip(ticks.tolist(), sweep.paid_mw.tolist(), strict=True)
        self.ticks = np.union1d(self.ticks, ticks)
        return sweep

    def _passed(self) -> Bools:
        """Which windows (columns) reach the threshold at each tick (rows)."""
        return np.array([self._passes[tick] for tick in self.ticks.tolist()])

    def _paid_mw(self) -> Floats:
        return np.array([self._paid[tick] for tick in self.ticks.tolist()])

    def complies(self, needed: int) -> Bools:
        """At which ticks ``needed`` windows reach the threshold. Earning nothing is no bid."""
        counts = _count(self._passes[tick] for tick in self.ticks.tolist())
        return (counts >= needed) & (self._paid_mw() > 0)

    def ranges_mw(self, chosen: Bools) -> tuple[tuple[float, float], ...]:
        """The stretches of neighbouring chosen ticks. One that has the first starts at 0."""
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        return tuple(
            (self.to_mw(self.ticks[first]) if first else 0.0, self.to_mw(self.ticks[stop - 1]))
            for first, stop in edges
        )

    def solve(self, needed: int, cap: int | None) -> tuple[int, int, int]:
        """C̄, Ĉ and C* in ticks (0 for none), where ``needed`` windows must reach the threshold."""
        tried = 0
        while True:
            ticks, passed, paid = self.ticks, self._passed(), self._paid_mw()
            complies = self.complies(needed)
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
            finer = np.concatenate([self._inside(low, high, needed, tried) for low, high in spans])
            # The offer below a gap costs little here, and saves `offer_mw` a sweep of its own.
            self.add(np.setdiff1d(np.append(finer, finer // self._offer * self._offer), ticks))
            tried += 1

    def _inside(self, low: int, high: int, needed: int, tried: int) -> Ints:
        """The ticks of a gap to score next."""
        if low and tried < _GUESSES:
            ends = [np.partition(self._scores[tick], -needed)[-needed] for tick in (low, high)]
            if ends[0] > self.rule.threshold > ends[1]:  # guess where the quantile crosses
                guess = low + (high - low) * (ends[0] - self.rule.threshold) / (ends[0] - ends[1])
                # In whole tens, so that a nearby γ or threshold finds them in the cache.
                first, last = (round(guess) - 2) // 10 * 10, (round(guess) + 2) // 10 * 10 + 10
                return np.arange(max(first, low + 1), min(last + 1, high))
        stride = 1 if high - low <= 2 * _POINTS_A_GAP else math.ceil((high - low) / _POINTS_A_GAP)
        return np.arange(low + stride, high, stride)

    def offer_mw(self, tick: int, needed: int) -> float:
        """The largest compliant offer up to a tick, or 0 if there is none."""
        for offer in range(tick // self._offer * self._offer, 0, -self._offer):
            if offer not in self._scores:
                self.add(np.arange(offer, 0, -self._offer)[: _POINTS_A_GAP // 3])
            if np.count_nonzero(self._passes[offer]) >= needed:
                return self.to_mw(offer)
        return 0.0

    def solve_cases(self, groups: Ints, weights: Floats, caps_mw: Floats | None = None) -> Ints:
        """C* in ticks for many cases at once, each counting the windows differently.

        ``groups`` numbers each window's group, and ``weights`` (cases × groups) says how often a
        case counts it. The cases share one refinement, which is to the resolution if their bids
        lie close together, and coarser if not. ``caps_mw`` gives each case its own limit.
        """
        caps = np.array([np.inf if self.cap is None else self.cap])
        if caps_mw is not None:
            self.add(own := self.to_ticks(caps_mw))
            caps = np.minimum(caps, own)
        chosen = self._choose(groups, weights, caps)
        bounds = np.append(0, self.ticks)
        # The gaps on both sides: the constraint may bind above, or revenue may peak below.
        gaps = np.unique(np.concatenate([chosen - 1, chosen]))
        gaps = gaps[(gaps >= 0) & (gaps < len(self.ticks))]
        stride = max(1, math.ceil((bounds[gaps + 1] - bounds[gaps]).sum() / _POINTS_FOR_CASES))
        finer = np.concatenate([np.arange(bounds[g] + stride, bounds[g + 1], stride) for g in gaps])
        if finer.size:
            self.add(finer)
        return np.append(0, self.ticks)[self._choose(groups, weights, caps)]

    def _choose(self, groups: Ints, weights: Floats, caps: Floats) -> Ints:
        """Each case's best compliant tick, by its place from 1; 0 for none."""

        def totals(rows: Iterable[Floats | Bools]) -> Floats:
            return (
                weights @ np.array([np.bincount(groups, row, weights.shape[1]) for row in rows]).T
            )

        needed = np.ceil(np.round(self.rule.gamma * totals([np.ones(len(groups))]), 9))
        allowed = (totals(self._passed()) >= needed) & (self.ticks <= caps[:, None])
        paid = np.where(allowed, totals(map(self.scores, self.ticks.tolist())) * self.ticks, 0)
        top = paid.max(axis=1, keepdims=True)
        return np.where(top[:, 0] > 0, np.argmax(paid >= top * (1 - 1e-12), axis=1) + 1, 0)


def _count(passed: Iterable[Bools]) -> Ints:
    return np.array([np.count_nonzero(row) for row in passed], dtype=np.int64)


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
