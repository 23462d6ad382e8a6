"""The MW that gain most in a year, once the assets, the basepoint and the depth are chosen."""

import math
from collections.abc import Callable, Iterable
from itertools import product

import numpy as np

from hescore.bidding.offers import bid_grid, run_search
from hescore.bidding.optimal import find_bid
from hescore.bidding.search import SEARCH_END_KNEES
from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import FlatBid
from hescore.economics.flat.peak import TOLERANCE, peak
from hescore.economics.settlement import settle_year
from hescore.economics.year import Year
from hescore.economics.year_replay import on_year
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

_AS_PROMISED = 0.01
_AT_ONCE = 8  # offers that the CPU replays side by side
_OF_THE_LARGEST = 0, 0.4, 0.65, 0.85, 0.95, 1  # the first bids to try
_NEAR_A_GUESS = 0, 0.7, 0.88, 0.95, 1, 1.05, 1.15
_OF_THE_LIMITS = 0, 0.5, 0.85, 1  # the first bids to try each way, where up and down are bid apart
_UNCAPPED_KNEES = 2.5  # without a cap, the limit each way as a multiple of the plant's power

_Steps = tuple[int, int]  # an offer up and down, in steps of the offer grid
_Line = Callable[[int], _Steps]  # offers that grow with one number of steps


class SizeSearch:
    """Searches for the compliant offer that gains most under one simulation's settings.

    On a sample of days, compliance is judged on that sample. On a whole year it is judged on the
    signal, as `hes revenue` does, and the year must nearly comply too.
    """

    def __init__(
        self, simulation: Simulation, rule: BidRule, economics: Economics, year: Year
    ) -> None:
        self._simulation, self._rule, self._economics, self._year = (
            simulation,
            rule,
            economics,
            year,
        )
        self._judged = simulation if year.whole is None else on_year(simulation, year)
        self._grid = grid = bid_grid(simulation, rule)
        self._found: dict[_Steps, FlatBid | None] = {}
        most_mw = SEARCH_END_KNEES * simulation.centred.beta2_mw
        if rule.cautious and year.whole is None and not simulation.market.split:
            most_mw = find_bid(simulation, rule).bid_mw
        self._limits = [grid.steps(min(mw, most_mw)) for mw in grid.limits_mw]

    def best(self, rival: FlatBid) -> FlatBid:
        """Return the best offer, roughly if it is far behind a ``rival``. It may be 0 MW."""
        to_beat, is_capped = 0.9 * max(rival.gain, 0.0), self._simulation.operation.cap

        def equal_bid() -> _Steps:
            guess = 0 if is_capped else self._grid.steps(rival.up_mw)
            top = self._largest_compliant(_both_ways, min(self._limits), guess)
            return self._along(_both_ways, top, (top * s for s in _OF_THE_LARGEST), to_beat)

        market = self._simulation.market
        return self._at(run_search(market, equal_bid=equal_bid, pair=lambda: self._pair(to_beat)))

    def best_near(self, guess: FlatBid) -> FlatBid:
        """Return the best offer with the proportion of up to down of a guess, starting from it."""
        up, down = (self._grid.steps(mw) for mw in (guess.up_mw, guess.down_mw))
        line, top = self._ray((up, down))
        # A guess at the cap that gains as much as the sample promised needs no rival.
        is_at_cap = self._simulation.operation.cap and line(top) == (up, down)
        if is_at_cap and self._gains([(up, down)])[0] >= guess.gain - _AS_PROMISED * abs(
            guess.gain
        ):
            return self._at((up, down))
        top = self._largest_compliant(line, top, max(up, down))
        first = [top, *(max(up, down) * share for share in _NEAR_A_GUESS)]
        return self._at(self._along(line, top, first, 0.0))

    def _pair(self, to_beat: float) -> _Steps:
        """Try a coarse grid of pairs. Then scale the best, and move each direction alone."""
        plant = self._simulation.centred
        tops = self._limits
        if not self._simulation.operation.cap:
            powers = (
                self._grid.steps(_UNCAPPED_KNEES * mw) for mw in (plant.export_mw, plant.import_mw)
            )
            tops = [min(pair) for pair in zip(tops, powers, strict=True)]
        ups, downs = ({round(top * share) for share in _OF_THE_LIMITS} for top in tops)
        pairs = sorted(product(ups, downs))
        up, down = pairs[int(np.argmax(self._gains(pairs)))]
        if up in (0, self._limits[0]) and down in (0, self._limits[1]) and up + down:
            if up and down:
                return up, down
        else:
            line, top = self._ray((up, down) if up + down else (tops[0], tops[1]))
            up, down = self._from(line, top, max(up, down), to_beat)
        up, down = self._from(lambda step: (step, down), self._limits[0], up, to_beat)
        return self._from(lambda step: (up, step), self._limits[1], down, to_beat)

    def _ray(self, through: _Steps) -> tuple[_Line, int]:
        """Return the offers in a pair's proportion, each way within its limit, and their top."""
        longer = max(*through, 1)

        def line(step: int) -> _Steps:
            up, down = (round(step * steps / longer) for steps in through)
            return min(up, self._limits[0]), min(down, self._limits[1])

        if not self._simulation.market.split:
            return _both_ways, min(self._limits)
        ends = [
            top * longer / steps for top, steps in zip(self._limits, through, strict=True) if steps
        ]
        return line, math.ceil(max(ends, default=0))

    def _from(self, line: _Line, top: int, start: int, to_beat: float) -> _Steps:
        first = [0, top, (start + top) / 2, *(start * s for s in _NEAR_A_GUESS[1:-1])]
        return self._along(line, top, first, to_beat)

    def _along(self, line: _Line, top: int, first: Iterable[float], to_beat: float) -> _Steps:
        def gains_at(steps: list[int]) -> list[float]:
            return self._gains([line(step) for step in steps])

        steps = {min(round(step), top) for step in first}
        return line(peak(range(top + 1), gains_at, steps, at_once=_AT_ONCE, to_beat=to_beat))

    def _largest_compliant(self, line: _Line, top: int, guess: int = 0) -> int:
        """Narrow in on the largest compliant offer by scores alone, which is far quicker."""
        tolerance = 0.0 if self._year.whole is None else 3 * TOLERANCE
        passed, failed = 0, top + 1
        steps = {min(round(guess * share), top) for share in _NEAR_A_GUESS} - {0}
        if self._simulation.operation.cap and guess in (0, top):
            steps = {top}
        while failed - passed > max(1, tolerance * passed):
            between = np.linspace(passed, failed, _AT_ONCE + 2).round().astype(int).tolist()
            tried = sorted(steps or set(between) - {passed, failed})
            complies = self._complies([line(step) for step in tried])
            passed = max([passed, *(s for s, ok in zip(tried, complies, strict=True) if ok)])
            failed, steps = min([failed, *(step for step in tried if step > passed)]), set()
        return passed

    def _complies(self, offers: list[_Steps]) -> list[bool]:
        order = sorted({offer for offer in offers if any(offer)})
        if not order:
            return [True] * len(offers)
        scores = self._judged.scores(*self._grid.mw(np.array(order).T))
        complies = scores.complies(self._rule.gamma, self._rule.threshold).tolist()
        return [not any(offer) or complies[order.index(offer)] for offer in offers]

    def _gains(self, offers: list[_Steps]) -> list[float]:
        """Replay the new offers. One that fails, is unsound or is not admitted gains −∞."""
        grid, rule, is_sample = self._grid, self._rule, self._year.whole is not None
        new = sorted(set(offers) - self._found.keys())
        self._found |= dict.fromkeys(new)
        new = [offer for offer in new if grid.is_large_enough(*offer)]
        if not is_sample:
            new = [offer for offer, ok in zip(new, self._complies(new), strict=True) if ok]
        if sizes := [(grid.mw(up), grid.mw(down)) for up, down in new]:
            years = settle_year(self._simulation, sizes, self._economics, self._year)
            for offer, size, year in zip(new, sizes, years, strict=True):
                is_sound = year.is_sound or not any(offer)
                if is_sample:
                    complies = year.complies(rule.gamma, rule.threshold)
                else:
                    complies = year.nearly_complies(rule.gamma, rule.threshold)
                if is_sound and complies:
                    self._found[offer] = FlatBid.of(self._simulation, size, year)
        return [-math.inf if (bid := self._found[o]) is None else bid.gain for o in offers]

    def _at(self, offer: _Steps) -> FlatBid:
        bid = self._found[offer]
        assert bid is not None  # an offer of 0 MW is always tried, and never fails
        return bid


def _both_ways(step: int) -> _Steps:
    return step, step
