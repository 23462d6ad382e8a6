"""Planning day by day, each day from the stored energy that the replay reached."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hescore.control.units import soc_of
from hescore.economics.assumptions import Economics
from hescore.economics.planning.caution import with_growing_boldness, with_growing_caution
from hescore.economics.planning.draft import Calibration, DraftPlan
from hescore.economics.planning.learning import Learner
from hescore.economics.planning.price_forecast import PriceForecast
from hescore.economics.planning.shortfall import is_needless, shortfall_mwh
from hescore.economics.planning.solver import NoPlanError
from hescore.economics.planning.terms import PlanTerms
from hescore.economics.planning.weather import as_run
from hescore.economics.wear_costs import wear_cost
from hescore.model.windows import HOUR_S
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched
from hescore.simulation.stepping import Detail, Offers, blocks
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats

Progress = Callable[[int, int], None]

_PILOT_DAYS = 14


@dataclass(frozen=True)
class DailyPlanner:
    """Plans and replays a simulation's days in turn. Each attempt restarts ``progress``."""

    simulation: Simulation
    terms: PlanTerms
    economics: Economics
    rule: BidRule
    forecast: PriceForecast
    deadline: float  # on the clock of `time.monotonic`
    progress: Progress = unwatched

    def learning(self) -> DraftPlan:
        """Return a plan that knows nothing of a later day's signal. It may fall short of γ."""
        draft = self._empty(self.terms)
        self._fill_in(draft, self.progress, Learner(draft, self.economics, self.rule))
        return draft

    def with_hindsight(self) -> DraftPlan:
        """Return the boldest plan whose replay complies, and takes no energy from the load."""
        *offering, _ = with_growing_caution(self.terms)
        best = next(filter(None, map(self._attempt, offering)), None) or self._idle
        best.held_back = best.terms != self.terms
        for terms in () if best.held_back or best.stopped else with_growing_boldness(self.terms):
            bolder = self._attempt(terms)
            if bolder is None or bolder.stopped or bolder.profit < best.profit:
                break
            best = bolder
        return best

    def _empty(self, terms: PlanTerms) -> DraftPlan:
        """Start a plan. Without hindsight it prices wear in full, and else as the baseline does."""
        share = self.forecast.wear_share
        first = Calibration(wear_share=1.0 if share is None else share)
        return DraftPlan(self.simulation, terms, self.forecast, first, self.economics)

    @cached_property
    def _idle(self) -> DraftPlan:
        """The plan that offers nothing, and so complies."""
        draft = self._empty(with_growing_caution(self.terms)[-1])
        self._fill_in(draft, unwatched)
        return draft

    def _attempt(self, terms: PlanTerms) -> DraftPlan | None:
        """Plan all days on these terms, once a pilot has shown the score and the wear to expect."""
        draft = self._empty(terms)
        if terms.trading_wear:
            self._fill_in(draft, unwatched, days=_PILOT_DAYS)
            shown = self.forecast, draft.calibration, self.economics
            draft = DraftPlan(self.simulation, terms, *shown, draft.solvers)
        return draft if self._fill_in(draft, self.progress) else None

    def _fill_in(
        self,
        draft: DraftPlan,
        progress: Progress,
        learner: Learner | None = None,
        days: int | None = None,
    ) -> bool:
        """Plan and replay each day in turn. Without a learner, return False once all looks lost.

        That is when the plan is unlikely to comply, or its load has lacked more than with no offer.
        """
        simulation, economics = self.simulation, self.economics
        windows, setup, plant = simulation.windows, simulation.setup, simulation.plant
        lengths = np.unique(windows.days, return_counts=True)[1][:days].tolist()
        driver, parts = None, list[Floats]()
        detail: Detail = "traces" if draft.terms.may_run_short else "meters"
        rainflow = Rainflow(len(windows), np.array([plant.soc_start]), economics.wear_exponent)
        for day, kept in enumerate(lengths):
            progress(day, len(lengths))
            span = slice(draft.done, draft.done + kept)
            try:
                if learner:
                    learner.prepare(day, kept, self.deadline)
                draft.extend(kept, self.deadline)
            except NoPlanError as error:
                stopped = f"The plan for {windows.label(span.start)[:-6].rstrip(',')} {error}"
                if not day:
                    raise NoPlanError(stopped) from None
                draft.stopped = (
                    f"{stopped} The {day:,} of {len(lengths):,} days before it are kept."
                )
                return True
            offer = as_run(simulation, draft.offer)
            offers = Offers.of(offer)
            driver = driver or setup.driver(offer.basepoint_mw[:1], setup.duties(offer.schedule))
            for block in blocks(
                setup, offers, detail, span, schedule=offer.schedule, driver=driver
            ):
                parts.append(block.scores[..., 0])
                rainflow.feed(soc_of(block.record.stored, plant, windows.step_s))
                if draft.terms.may_run_short:
                    draft.shortfall_mwh[block.rows] = shortfall_mwh(setup, block)
            for asset, level in (("battery", driver.state.stored), ("load", driver.state.buffered)):
                if asset not in draft.terms.others:  # their stores go on as planned
                    behind_mwh = plant.load_buffer_mwh if asset == "load" else 0.0
                    draft.stored_mwh[asset] = level[0] * windows.step_s / HOUR_S + behind_mwh
            parts = [np.hstack(parts)]
            scores = Scores.of_parts(setup.rule, parts[0], offer.up_mw, offer.down_mw)
            wear = wear_cost(plant, economics, copy.deepcopy(rainflow).finish()).sum()
            draft.learn(scores.paid_shares[:, 0], wear, day + 1)
            if learner:
                learner.hear(replace(scores, values=scores.values[:, span]), span)
            elif draft.terms.largest_mw and self._looks_lost(draft, scores, kept):
                return False
        progress(len(lengths), len(lengths))
        return True

    def _looks_lost(self, draft: DraftPlan, scores: Scores, kept: int) -> bool:
        to_come = len(self.simulation.windows) - draft.done
        hoped = min(to_come, max(to_come / 8, 30 * kept))
        if not scores.may_comply(self.rule.gamma, self.rule.threshold, hoped)[0]:
            return True
        return is_needless(draft.shortfall_mwh[: draft.done], lambda: self._idle.shortfall_mwh)
