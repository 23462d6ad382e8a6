"""Searching the bids.

Neither compliance nor C·E[xₚ] need be monotone in the bid, so the search sweeps a grid and then
refines every gap that could hold a better answer, down to the resolution.
"""

import math
from collections.abc import Iterable

import numpy as np

from hescore.bidding.offers import bid_grid
from hescore.simulation.scores import Scores, passes_needed, windows_needed
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, checked_bids
from hescore.simulation.sweeps import Sweep
from hescore.support.arrays import Bools, Floats, Ints

SEARCH_END_KNEES = 4  # lenient scores never fall to a low threshold, so the search must end
_POINTS_A_GAP = 24
_GUESSES = 2
_POINTS_FOR_CASES = 128
_RIVAL_PEAK = 0.995  # a local peak this near the best may hide the true one beside it


def bid_step_mw(simulation: Simulation) -> float:
    """Return the step of the grid on which bids are sought."""
    return bid_grid(simulation).step_mw


def selected_bids_mw(knee_mw: float) -> Floats:
    """The bids of the paper's Table II, scaled from its 8 MW plant to this one's β₁."""
    knee = knee_mw or 1.0
    others = [float(f"{knee * mw / 8:.2g}") for mw in (1, 5, 10, 15, 20)]
    return np.array(sorted([knee, *others]))


class BidSearch:
    """The bids scored so far for one simulation, as whole numbers of the resolution.

    A ``brief`` search starts from a coarser grid, and finds only C*.
    """

    def __init__(self, simulation: Simulation, rule: BidRule, *, brief: bool = False) -> None:
        plant, market = simulation.centred, simulation.market
        self.capability_mw = float(simulation.capability_mw.min())
        self.grid = bid_grid(simulation, rule)
        self.max_bid_mw = max_bid_mw = self.grid.largest_mw
        self.cap = self.grid.largest_steps
        self.rule = rule
        self.simulation = simulation
        self.needed = windows_needed(rule.gamma, len(simulation.windows))
        self._brief = brief
        self._offer = max(self.grid.steps(market.offer_step_mw), 1)
        self.ticks: Ints = np.empty(0, dtype=np.int64)
        self._columns: dict[int, tuple[Scores, int]] = {}
        self._passes: dict[int, Bools] = {}  # products × windows
        self._paid: dict[int, float] = {}

        size = plant.beta2_mw or 1.0
        # The grid depends on the plant alone, so that γ and the threshold find it in the cache.
        bend = max(plant.beta1_mw, size / 20)
        grid = np.concatenate(
            [
                np.linspace(0, bend, 7),
                np.geomspace(bend, SEARCH_END_KNEES * size, 32 if market.takes_any_size else 20),
                selected_bids_mw(plant.beta1_mw or plant.beta2_mw),
                [size],
            ]
        )
        if brief:
            grid = np.geomspace(bend, SEARCH_END_KNEES * size, 8)
        # The market's cap depends on the plant alone too, and so is swept with the grid.
        if simulation.operation.cap:
            grid = np.append(grid, self.capability_mw)
        first = self.add(self.grid.steps(grid))
        self.curve = Sweep.of(first)

        # A product that is scored in fewer windows needs fewer passes, and is credited the rest.
        smallest = first.of_offer(0)
        self._scored = smallest.scored[..., 0]
        self._credit = self.needed - passes_needed(rule.gamma, smallest.counts[:, 0])

        if max_bid_mw is not None and max_bid_mw > SEARCH_END_KNEES * size:
            self.add(self.grid.steps(np.geomspace(SEARCH_END_KNEES * size, max_bid_mw, 17)))
        elif self.cap and self.cap not in self._paid:
            self.add(np.array([self.cap]))

    def scores(self, tick: int) -> Floats:
        """Return each window's score at a bid that has been added."""
        scores, column = self._columns[tick]
        return scores.overall[:, column]

    def at(self, tick: int) -> Scores:
        """Return the scores of a bid that has been added."""
        scores, column = self._columns[tick]
        return scores.of_offer(column)

    def add(self, ticks: Ints) -> Scores:
        """Score more bids."""
        ticks = np.unique(np.maximum(ticks, 1) if ticks.max() < 1 else ticks[ticks > 0])
        bids_mw = checked_bids(self.grid.mw(ticks))
        scores = self.simulation.scores(bids_mw, bids_mw)
        passed = np.moveaxis(scores.passed(self.rule.threshold), 2, 0)
        paid_mw = scores.paid_mw * (ticks >= self.grid.smallest_steps)
        self._columns |= {tick: (scores, column) for column, tick in enumerate(ticks.tolist())}
        self._passes |= zip(ticks.tolist(), passed, strict=True)
        self._paid |= zip(ticks.tolist(), paid_mw.tolist(), strict=True)
        self.ticks = np.union1d(self.ticks, ticks)
        return scores

    def _passed(self) -> Bools:
        """Where the threshold is reached: ticks × products × windows."""
        return np.array([self._passes[tick] for tick in self.ticks.tolist()])

    def _count(self, passed: Iterable[Bools]) -> Ints:
        """For each of some ticks, how many windows pass for the worst product."""
        counts = [[np.count_nonzero(row) for row in by_product] for by_product in passed]
        return np.asarray((np.reshape(counts, (-1, len(self._credit))) + self._credit).min(axis=1))

    def _paid_mw(self) -> Floats:
        return np.array([self._paid[tick] for tick in self.ticks.tolist()])

    def complies(self, needed: int) -> Bools:
        """At which ticks ``needed`` windows reach the threshold. Earning nothing is no bid."""
        counts = self._count(self._passes[tick] for tick in self.ticks.tolist())
        return (counts >= needed) & (self._paid_mw() > 0)

    def ranges_mw(self, chosen: Bools) -> tuple[tuple[float, float], ...]:
        """The stretches of neighbouring chosen ticks. One that has the first starts at 0."""
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        return tuple(
            (self.grid.mw(self.ticks[first]) if first else 0.0, self.grid.mw(self.ticks[stop - 1]))
            for first, stop in edges
        )

    def solve(self, needed: int, cap: int | None) -> tuple[int, int, int]:
        """C̄, Ĉ and C* in ticks (0 for none), where ``needed`` windows must reach the threshold."""
        tried = 0
        while True:
            ticks, passed, paid = self.ticks, self._passed(), self._paid_mw()
            complies = self.complies(needed)
            # Gap i lies below tick i. It is hopeful if enough windows pass at one end or the other.
            hopeful = np.append(True, self._count(passed[1:] | passed[:-1]) >= needed)

            largest = int(ticks[complies].max(initial=0))
            wanted = hopeful & (ticks > largest) & (paid > 0) & (not self._brief)
            answers, within = [largest], ticks <= (ticks[-1] if cap is None else cap)
            for allowed in (within if self._brief else ticks > 0, within):
                best, gaps = _best_and_gaps(paid, complies & allowed, hopeful & allowed)
                answers.append(0 if best is None else int(ticks[best]))
                # No score is above 1, so a bid under the best pay cannot beat it.
                least = 0.0 if best is None else self.grid.in_steps(paid[best]) * (1 - 1e-9)
                wanted |= gaps & (ticks - 1 >= least)

            lower = np.append(0, ticks[:-1])
            wanted &= ticks - lower > 1
            if not wanted.any():
                return answers[0], answers[1], answers[2]
            spans = zip(lower[wanted].tolist(), ticks[wanted].tolist(), strict=True)
            finer = np.concatenate([self._inside(low, high, needed, tried) for low, high in spans])
            # The offer below a gap costs little here, and saves `offer_mw` a sweep of its own.
            self.add(np.setdiff1d(np.append(finer, finer // self._offer * self._offer), ticks))
            tried += 1

    def best(self) -> tuple[float, float]:
        """What C* earns, as C·E[xₚ], and C* itself."""
        tick = self.solve(self.needed, self.cap)[2]
        return self._paid.get(tick, 0.0), self.grid.mw(tick)

    def _inside(self, low: int, high: int, needed: int, tried: int) -> Ints:
        """The ticks of a gap to score next."""
        if low and tried < _GUESSES:
            ends = [np.partition(self.scores(tick), -needed)[-needed] for tick in (low, high)]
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
            if offer not in self._paid:
                self.add(np.arange(offer, 0, -self._offer)[: _POINTS_A_GAP // 3])
            if self._count([self._passes[offer]])[0] >= needed:
                return self.grid.mw(offer)
        return 0.0

    def solve_cases(self, groups: Ints, weights: Floats, caps_mw: Floats | None = None) -> Ints:
        """C* in ticks for many cases at once, each counting the windows differently.

        ``groups`` numbers each window's group, and ``weights`` (cases × groups) says how often a
        case counts it. The cases share one refinement, which is to the resolution if their bids
        lie close together, and coarser if not. ``caps_mw`` replaces the market's cap.
        """
        limit_mw = self.max_bid_mw if caps_mw is None else self.rule.max_bid_mw
        caps = np.array([np.inf if limit_mw is None else self.grid.steps(limit_mw)])
        if caps_mw is not None:
            self.add(own := self.grid.steps(caps_mw))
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

        allowed = (self.ticks <= caps[:, None]) & (self.ticks >= self.grid.smallest_steps)
        for scored, passed in zip(self._scored, np.moveaxis(self._passed(), 1, 0), strict=True):
            needed = passes_needed(self.rule.gamma, totals([scored]))
            allowed = allowed & (totals(passed) >= needed)
        columns = (self._columns[tick] for tick in self.ticks.tolist())
        earned = totals(scores.paid_shares[:, column] for scores, column in columns)
        paid = np.where(allowed, earned * self.ticks, 0)
        top = paid.max(axis=1, keepdims=True)
        return np.where(top[:, 0] > 0, np.argmax(paid >= top * (1 - 1e-12), axis=1) + 1, 0)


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
