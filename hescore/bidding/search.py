"""The search for the best bid that is equal in both directions.

Neither compliance nor revenue, C·E[xₚ], has to be monotone in the bid. So the search scores a
coarse set of bids first, and then refines every gap that could hold a better bid.

Bids are counted in ticks, which are whole steps of the `OfferGrid`. Gap i is the range of untried
bids just below the i-th tried bid.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hescore.bidding.offers import bid_grid
from hescore.simulation.scores import Scores, passes_needed, windows_needed
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, checked_bids
from hescore.simulation.sweeps import Sweep
from hescore.support.arrays import Bools, Floats, Ints, true_stretches

# The search ends at this multiple of β₂, because a lenient score may never fall to a low threshold.
SEARCH_END_KNEES = 4
_POINTS_PER_GAP = 24
_GUESSES = 2  # rounds that interpolate where compliance ends, before gaps are divided evenly
_POINTS_FOR_CASES = 128  # about how many bids `solve_cases` adds in its refinement
_RIVAL_PEAK = 0.995  # a local peak with this share of the best revenue is refined too


class BestTicks(NamedTuple):
    """The results of a search, in ticks. Each is 0 if no bid qualifies."""

    largest: int  # C̄, the largest compliant bid
    uncapped: int  # Ĉ, the compliant bid that earns most
    chosen: int  # C*, the compliant bid that earns most within the cap


def selected_bids_mw(knee_mw: float) -> Floats:
    """Return the bids of the paper's Table II, scaled from its β₁ of 8 MW to ``knee_mw``."""
    knee = knee_mw or 1.0
    others = [float(f"{knee * mw / 8:.2g}") for mw in (1, 5, 10, 15, 20)]
    return np.array(sorted([knee, *others]))


class BidSearch:
    """A search for one simulation's best bid, which remembers every bid that it has scored.

    ``ticks`` lists the scored bids in ascending order, ``cap`` is the largest bid allowed, and
    ``needed`` is how many windows must pass. A ``brief`` search starts from fewer bids, and finds
    only C*.
    """

    def __init__(self, simulation: Simulation, rule: BidRule, *, brief: bool = False) -> None:
        market = simulation.market
        self.capability_mw = float(simulation.capability_mw.min())
        self.grid = bid_grid(simulation, rule)
        self.max_bid_mw = max_bid_mw = self.grid.largest_mw
        self.cap = self.grid.largest_steps
        self.rule = rule
        self.simulation = simulation
        self.needed = windows_needed(rule.gamma, len(simulation.windows))
        self._brief = brief
        self._ticks_per_offer = max(self.grid.steps(market.offer_step_mw), 1)
        self.ticks: Ints = np.empty(0, dtype=np.int64)
        self._columns: dict[int, tuple[Scores, int]] = {}
        self._passes: dict[int, Bools] = {}  # products × windows
        self._paid: dict[int, float] = {}

        first = self.add(self.grid.steps(self._starting_bids_mw()))
        self.curve = Sweep.of(first)

        # A product that is scored in fewer windows needs fewer passes, and gets the rest for free.
        smallest = first.of_offer(0)
        self._scored = smallest.scored[..., 0]
        self._free_passes = self.needed - passes_needed(rule.gamma, smallest.counts[:, 0])

        end_mw = SEARCH_END_KNEES * (simulation.centred.beta2_mw or 1.0)
        if max_bid_mw is not None and max_bid_mw > end_mw:
            self.add(self.grid.steps(np.geomspace(end_mw, max_bid_mw, 17)))
        elif self.cap and self.cap not in self._paid:
            self.add(np.array([self.cap]))

    def _starting_bids_mw(self) -> Floats:
        """Return the bids to score first.

        They do not depend on γ or the threshold, so their scores stay in the cache when the user
        changes either one.
        """
        plant = self.simulation.centred
        size_mw = plant.beta2_mw or 1.0
        knee_mw, end_mw = max(plant.beta1_mw, size_mw / 20), SEARCH_END_KNEES * size_mw
        if self._brief:
            bids_mw = np.geomspace(knee_mw, end_mw, 8)
        else:
            points = 32 if self.simulation.market.takes_any_size else 20
            bids_mw = np.concatenate(
                [
                    np.linspace(0, knee_mw, 7),
                    np.geomspace(knee_mw, end_mw, points),
                    selected_bids_mw(plant.beta1_mw or plant.beta2_mw),
                    [size_mw],
                ]
            )
        if self.simulation.operation.cap:
            # A live market's charts end near the cap, which may lie far below the knee.
            is_drawn = not (self._brief or self.simulation.market.takes_any_size)
            bids_mw = np.append(bids_mw, np.linspace(self.capability_mw, 0, 7 if is_drawn else 1))
        return np.asarray(bids_mw, dtype=np.float64)

    def scores(self, tick: int) -> Floats:
        """Return each window's score at a bid that has been added."""
        scores, column = self._columns[tick]
        return scores.overall[:, column]

    def at(self, tick: int) -> Scores:
        """Return the scores of a bid that has been added."""
        scores, column = self._columns[tick]
        return scores.of_offer(column)

    def add(self, ticks: Ints) -> Scores:
        """Score more bids, and return their scores."""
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
        """Return ticks × products × windows: where the score reaches the threshold."""
        return np.array([self._passes[tick] for tick in self.ticks.tolist()])

    def _pass_counts(self, passed: Iterable[Bools]) -> Ints:
        """Count the passing windows of the worst product, in each table of products × windows."""
        counts = [[np.count_nonzero(row) for row in by_product] for by_product in passed]
        credited = np.reshape(counts, (-1, len(self._free_passes))) + self._free_passes
        return np.asarray(credited.min(axis=1))

    def _paid_mw(self) -> Floats:
        return np.array([self._paid[tick] for tick in self.ticks.tolist()])

    def complies(self, needed: int) -> Bools:
        """Say at which ticks ``needed`` windows pass. A bid that earns nothing never complies."""
        counts = self._pass_counts(self._passes[tick] for tick in self.ticks.tolist())
        return (counts >= needed) & (self._paid_mw() > 0)

    def ranges_mw(self, chosen: Bools) -> tuple[tuple[float, float], ...]:
        """Return the ranges of consecutive chosen ticks. The first tick's range starts at 0."""
        return tuple(
            (self.grid.mw(self.ticks[first]) if first else 0.0, self.grid.mw(self.ticks[stop - 1]))
            for first, stop in true_stretches(chosen)
        )

    def solve(self, needed: int, cap: int | None, *, rough: bool = False) -> BestTicks:
        """Refine the search until it has the best bids at which ``needed`` windows pass.

        A ``rough`` search refines only C*, and takes C̄ and Ĉ from the bids scored on the way.
        """
        rounds = 0
        while True:
            ticks, passed, paid = self.ticks, self._passed(), self._paid_mw()
            complies = self.complies(needed)
            # A gap is promising if enough windows pass at one of its ends or the other.
            promising = np.append(True, self._pass_counts(passed[1:] | passed[:-1]) >= needed)

            largest = int(ticks[complies].max(initial=0))
            within_cap = ticks <= (ticks[-1] if cap is None else cap)
            chosen, wanted = self._best_paid(paid, complies & within_cap, promising & within_cap)
            uncapped = chosen
            if not self._brief:
                uncapped, rival_gaps = self._best_paid(paid, complies, promising)
                if not rough:
                    wanted |= rival_gaps | (promising & (ticks > largest) & (paid > 0))

            lower = np.append(0, ticks[:-1])
            wanted &= ticks - lower > 1
            if not wanted.any():
                return BestTicks(largest, uncapped, chosen)
            spans = zip(lower[wanted].tolist(), ticks[wanted].tolist(), strict=True)
            finer = np.concatenate(
                [self._next_ticks_in_gap(low, high, needed, rounds) for low, high in spans]
            )
            # Scoring the market's next smaller offers now saves `offer_mw` a sweep of its own.
            offers = finer // self._ticks_per_offer * self._ticks_per_offer
            self.add(np.setdiff1d(np.append(finer, offers), ticks))
            rounds += 1

    def _best_paid(self, paid: Floats, complies: Bools, promising: Bools) -> tuple[int, Bools]:
        """Return the best-paid compliant tick, or 0, and the gaps that could hold a better one."""
        best, gaps = _best_and_gaps(paid, complies, promising)
        if best is None:
            return 0, gaps
        # No score is above 1, so a bid that is smaller than the best paid MW cannot earn more.
        least = self.grid.in_steps(paid[best]) * (1 - 1e-9)
        return int(self.ticks[best]), gaps & (self.ticks - 1 >= least)

    def best_tick(self, needed: int) -> int:
        """Return C* in ticks, or 0, if ``needed`` windows must pass."""
        return self.solve(needed, self.cap).chosen

    def best(self) -> tuple[float, float]:
        """Return the paid MW of the best bid, C*·E[xₚ], and then C* itself."""
        tick = self.best_tick(self.needed)
        return self._paid.get(tick, 0.0), self.grid.mw(tick)

    def _next_ticks_in_gap(self, low: int, high: int, needed: int, rounds: int) -> Ints:
        """Return the ticks between ``low`` and ``high`` to score next."""
        if low and rounds < _GUESSES:
            ends = [np.partition(self.scores(tick), -needed)[-needed] for tick in (low, high)]
            if ends[0] > self.rule.threshold > ends[1]:  # guess where the quantile crosses
                guess = low + (high - low) * (ends[0] - self.rule.threshold) / (ends[0] - ends[1])
                # Round to whole tens, so that a nearby γ or threshold finds the bids in the cache.
                first, last = (round(guess) - 2) // 10 * 10, (round(guess) + 2) // 10 * 10 + 10
                return np.arange(max(first, low + 1), min(last + 1, high))
        width = high - low
        stride = 1 if width <= 2 * _POINTS_PER_GAP else math.ceil(width / _POINTS_PER_GAP)
        return np.arange(low + stride, high, stride)

    def offer_mw(self, tick: int, needed: int) -> float:
        """Return the largest compliant bid up to a tick, in the market's offer steps, or 0."""
        step = self._ticks_per_offer
        for offer in range(tick // step * step, 0, -step):
            if offer not in self._paid:
                self.add(np.arange(offer, 0, -step)[: _POINTS_PER_GAP // 3])
            if self._pass_counts([self._passes[offer]])[0] >= needed:
                return self.grid.mw(offer)
        return 0.0

    def solve_cases(self, groups: Ints, weights: Floats, caps_mw: Floats | None = None) -> Ints:
        """Return C* in ticks for many cases at once, which each weigh the windows differently.

        ``groups`` numbers each window's group, and ``weights`` (cases × groups) says how often a
        case counts each group. ``caps_mw`` gives each case its own cap in place of the market's.
        The cases share one refinement. It reaches single ticks if their bids lie close together,
        and is coarser otherwise.
        """
        limit_mw = self.max_bid_mw if caps_mw is None else self.rule.max_bid_mw
        caps = np.array([np.inf if limit_mw is None else self.grid.steps(limit_mw)])
        if caps_mw is not None:
            own_caps = self.grid.steps(caps_mw)
            self.add(own_caps)
            caps = np.minimum(caps, own_caps)
        chosen = self._best_per_case(groups, weights, caps)
        bounds = np.append(0, self.ticks)
        # Refine on both sides of each bid: compliance may end above it, or revenue peak below it.
        gaps = np.unique(np.concatenate([chosen - 1, chosen]))
        gaps = gaps[(gaps >= 0) & (gaps < len(self.ticks))]
        stride = max(1, math.ceil((bounds[gaps + 1] - bounds[gaps]).sum() / _POINTS_FOR_CASES))
        finer = np.concatenate([np.arange(bounds[g] + stride, bounds[g + 1], stride) for g in gaps])
        if finer.size:
            self.add(finer)
        return np.append(0, self.ticks)[self._best_per_case(groups, weights, caps)]

    def _best_per_case(self, groups: Ints, weights: Floats, caps: Floats) -> Ints:
        """Return the position in ``ticks`` of each case's best bid, counted from 1; 0 for none."""

        def totals(rows: Iterable[Floats | Bools]) -> Floats:
            by_group = np.array([np.bincount(groups, row, weights.shape[1]) for row in rows])
            return weights @ by_group.T

        allowed = (self.ticks <= caps[:, None]) & (self.ticks >= self.grid.smallest_steps)
        for scored, passed in zip(self._scored, np.moveaxis(self._passed(), 1, 0), strict=True):
            needed = passes_needed(self.rule.gamma, totals([scored]))
            allowed = allowed & (totals(passed) >= needed)
        columns = (self._columns[tick] for tick in self.ticks.tolist())
        earned = totals(scores.paid_shares[:, column] for scores, column in columns)
        paid = np.where(allowed, earned * self.ticks, 0)
        top = paid.max(axis=1, keepdims=True)
        return np.where(top[:, 0] > 0, np.argmax(paid >= top * (1 - 1e-12), axis=1) + 1, 0)


def _best_and_gaps(paid: Floats, complies: Bools, promising: Bools) -> tuple[int | None, Bools]:
    """Return the index of the best-paid compliant bid, and the gaps that might beat that bid.

    Among bids that earn equally, the smallest wins.
    """
    if not complies.any():
        return None, promising & (paid > 0)
    value = np.where(complies, paid, -np.inf)
    top = value.max()
    best = int(np.argmax(value >= top * (1 - 1e-12)))
    before, after = np.append(-np.inf, value[:-1]), np.append(value[1:], -np.inf)
    peaks = (value > before * (1 + 1e-12)) & (value >= after) & (value >= _RIVAL_PEAK * top)
    peaks[best] = True
    beside_peak = peaks | np.append(False, peaks[:-1])
    both_comply = complies & np.append(False, complies[:-1])
    pays_more = np.maximum(paid, np.append(0, paid[:-1])) > top * (1 + 1e-12)
    return best, promising & (beside_peak | (pays_more & ~both_comply))
