"""Choosing each day's caution from the earlier days alone, for a plan that has no hindsight.

γ allows a share of the periods to fail, and what the earlier days left of that allowance is the
plan's margin. The larger the margin, the more of a forecast is counted on. The reserve is the least
with which the day's plan would have complied on the latest days of signal.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.economics.calendars import DAY_S
from hescore.economics.planning.caution import with_growing_boldness, with_growing_caution
from hescore.economics.planning.draft import DraftPlan
from hescore.economics.planning.shortfall import is_needless, shortfall_mwh
from hescore.economics.planning.signal_traits import Past, default_signal
from hescore.economics.planning.terms import PlanTerms, terms_of
from hescore.model.bounds import Bounds
from hescore.model.forecast import QUANTILES, default_quantile
from hescore.model.offer import Offer
from hescore.model.repeated_windows import repeated
from hescore.model.windows import HOUR_S
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched
from hescore.simulation.stepping import Detail, Offers, blocks
from hescore.support.arrays import Floats

_LEARNT_AFTER = 0, 1, 3, 7, 28, 112, 365  # days; new terms need a new program, which is slow
_REHEARSED_DAYS = 3
_REHEARSAL_EVERY = 7  # days, once the first week is over, unless a day goes badly
_RUNG_DAYS = 0.35  # each higher quantile takes this much more margin, in days' worth of periods
_MOST_HALVINGS = 3
_SPENT = 0.9  # of the failures that γ allows; the rest is for a bad day that comes last
_AMPLE_DAYS = 3.5  # no more margin than this is saved up, so that no season lives on another's


class Learner:
    """Sets a draft's terms and quantile before each day, and hears how each day went."""

    def __init__(self, draft: DraftPlan, economics: Economics, rule: BidRule) -> None:
        self._draft, self._economics, self._rule = draft, economics, rule
        self._simulation = simulation = draft.simulation
        self._default = Simulation(
            default_signal(simulation.market), simulation.site, simulation.operation
        )
        self._per_day = DAY_S // simulation.windows.window_s
        # The margin in periods: (all periods, those expected to generate) × products.
        self._margins = np.zeros((2, len(simulation.market.products)))
        self._levels: dict[int, PlanTerms] = {}  # 0 is the usual terms, and bolder ones are below
        self._level, self._went_badly = 0, False

    def prepare(self, day: int, kept: int, deadline: float) -> None:
        """Set the draft up for its next day, which has ``kept`` periods."""
        draft, simulation = self._draft, self._simulation
        if day in _LEARNT_AFTER:
            usual = terms_of(simulation, self._economics, self._rule.max_bid_mw, self._past)
            bolder, cautious = with_growing_boldness(usual), with_growing_caution(usual)
            self._levels = dict(enumerate([*bolder[::-1], *cautious], -len(bolder)))
            self._level = max(self._level, -len(bolder))
        draft.quantile = self._quantile()
        afresh = day < _REHEARSAL_EVERY
        if afresh or day % _REHEARSAL_EVERY == 0 or self._went_badly:
            self._level = self._least_caution(kept, deadline, afresh=afresh)
        draft.terms = self._levels[self._level]
        draft.held_back |= self._level > 0

    def hear(self, scores: Scores, day: slice) -> None:
        """Take in the scores of a day that was replayed."""
        rule, outlook = self._rule, self._simulation.outlook
        aim = 1 - _SPENT * (1 - rule.gamma)
        spare = (scores.passed(rule.threshold) - aim * scores.scored)[..., 0]
        generating = outlook.generating[day] if outlook else np.ones(spare.shape[1], dtype=bool)
        today = np.array([spare.sum(axis=1), spare[:, generating].sum(axis=1)])
        self._margins = np.minimum(self._margins + today, _AMPLE_DAYS * self._per_day)
        self._went_badly = bool((today < 0).any() or self._draft.shortfall_mwh[day].any())

    @property
    def _margin_days(self) -> float:
        """The margin in days' worth of periods. A product that is seldom offered earns little."""
        margins = self._margins
        return (
            float(margins.min() if margins.min() < 0 else margins.max(axis=1).min()) / self._per_day
        )

    @property
    def _past(self) -> Past:
        if self._draft.done:
            return Past(self._simulation.windows, self._draft.done)
        return Past.all_of(self._source.windows)

    @property
    def _source(self) -> Simulation:
        """The simulation whose earlier days are known. Before the first day, it is synthetic."""
        return self._simulation if self._draft.done else self._default

    def _quantile(self) -> float:
        if (typed := self._simulation.operation.quantile) is not None:
            return typed
        rungs = int(np.floor(self._margin_days / _RUNG_DAYS + 0.5))
        default = default_quantile(self._rule.gamma)
        if rungs < 0:  # never quite 0, as a plan that offers nothing would earn no margin back
            return default / 2.0 ** min(-rungs, _MOST_HALVINGS)
        return QUANTILES[max(QUANTILES.index(default) - rungs, 0)]

    def _least_caution(self, kept: int, deadline: float, *, afresh: bool) -> int:
        """Return the first level that passes. The search starts one bolder than the last did."""
        draft, levels, margin = self._draft, self._levels, self._margin_days
        last = max(levels)
        # The plan may use all that γ allows only once it has a margin to fall back on.
        gamma = 1 - (1 - self._rule.gamma) * float(np.clip(0.5 + margin / (2 * _RUNG_DAYS), 0, 1))
        least_mwh = cache(lambda: self._rehearsed(draft.tried(levels[last], kept, deadline))[1])
        boldest = min(levels) if margin >= _RUNG_DAYS else min(self._level, 0)
        for level in range(max(min(self._level - 1, 0 if afresh else last), boldest), last):
            scores, lacking_mwh = self._rehearsed(draft.tried(levels[level], kept, deadline))
            complies = scores.complies(gamma, self._rule.threshold)[0]
            if complies and not is_needless(lacking_mwh, least_mwh):
                return level
        return last

    def _rehearsed(self, offer: Offer) -> tuple[Scores, Floats]:
        """Replay the next day's offer on each of the latest days, in the weather counted on.

        Return the scores, and what the load lacks on each of those days.
        """
        draft, kept, seen = self._draft, len(offer.up_mw), self._past.seen
        site, source = self._simulation.site, self._source
        shares = self._simulation.counted_availability(draft.quantile)[draft.done :][:kept]
        bounds = Bounds.of(site, shares, source.operation.assets)
        detail: Detail = "traces" if draft.terms.may_run_short else "scores"
        parts, lacking_mwh = [], []
        for back in range(1, min(_REHEARSED_DAYS, max(seen // kept, 1)) + 1):
            windows = repeated(source.windows, (np.arange(kept) - back * kept) % seen)
            setup = replace(source.setup, windows=windows, bounds=bounds, checkpoint=unwatched)
            driver = setup.driver(offer.basepoint_mw[:1], setup.duties(offer.schedule))
            state, per_mwh = driver.state, HOUR_S / windows.step_s
            if setup.plant.usable_battery_mw:
                state.stored[0] = draft.stored_mwh["battery"] * per_mwh
            if buffer_mwh := setup.plant.load_buffer_mwh:
                state.buffered[0] = (draft.stored_mwh["load"] - buffer_mwh) * per_mwh
            ran = [*blocks(setup, Offers.of(offer), detail, schedule=offer.schedule, driver=driver)]
            parts += [block.scores[..., 0] for block in ran]
            lacking_mwh.append(
                sum(shortfall_mwh(setup, b).sum() for b in ran if detail != "scores")
            )
        up_mw, down_mw = (np.tile(mw, len(lacking_mwh)) for mw in (offer.up_mw, offer.down_mw))
        scores = Scores.of_parts(source.score_rule, np.hstack(parts), up_mw, down_mw)
        return scores, np.array(lacking_mwh, dtype=np.float64)
