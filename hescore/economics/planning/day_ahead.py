"""Planning days that have no signal yet, as an offer that can be submitted."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import cycle

import numpy as np

from hescore.economics.planning.caution import with_growing_boldness, with_growing_caution
from hescore.economics.planning.draft import Calibration, DraftPlan
from hescore.economics.planning.future_days import FutureDays, has_prices, stand_ins
from hescore.economics.planning.price_forecast import (
    PriceForecast,
    a_day_late,
    from_previous_day,
    known,
)
from hescore.economics.planning.result import mean_score_of
from hescore.economics.planning.shortfall import is_needless, replayed_shortfall_mwh
from hescore.economics.planning.signal_traits import Past, default_signal
from hescore.economics.planning.solver import NoPlanError
from hescore.economics.planning.terms import PlanTerms, terms_of
from hescore.economics.planning.trials import Trials, first_periods
from hescore.economics.planning.weather import as_run
from hescore.economics.rates import Quotes
from hescore.model.forecast import QUANTILES, default_quantile
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats

_FEWEST_WEATHERS = 10


@dataclass(frozen=True)
class DayAhead:
    """Plans some days, with as little caution as their trials on recent days of signal allow.

    Without ``hindsight``, the plan rests on nothing later than the day before.
    """

    simulation: Simulation
    days: FutureDays
    quotes: Quotes
    rule: BidRule
    hindsight: bool
    deadline: float  # on the clock of `time.monotonic`

    def plan(self) -> tuple[DraftPlan, PriceForecast, Trials]:
        """Return the plan, the prices that it expects, and the trials to settle it on."""
        draft = tested = self._least_cautious()
        trials = self._trials(self._past or self.simulation, self.days, real_weather=True)
        forecast = self._forecast(trials)
        if draft.done < len(trials.simulations[0].windows):
            draft = self._draft(trials, forecast, tested.terms, tested.calibration, tested.quantile)
        draft.held_back = draft.terms in map(self._in_steps, with_growing_caution(self._terms)[1:])
        return draft, forecast, trials

    def _least_cautious(self) -> DraftPlan:
        """Choose the reserve, and then the highest quantile of any forecast that still complies.

        Without hindsight, only the first day is planned for that.
        """
        days, typed = self.days, self.simulation.operation.quantile
        trials = self._trials(self._learnt_from, days if self.hindsight else days.first)
        forecast = self._forecast(trials)
        quantile = default_quantile(self.rule.gamma) if typed is None else typed
        first = Calibration(wear_share=1.0 if forecast.wear_share is None else forecast.wear_share)
        pilot = self._draft(trials, forecast, self._terms, first, quantile)
        replays = trials.replayed(pilot.offer)
        wear = -sum(each.total("battery_wear") for each in replays) / len(replays)
        scores = np.full(pilot.done, mean_score_of(replays) or 1.0)
        tested_days = len(replays) * (days.count if self.hindsight else 1)
        calibration = pilot.learn(scores, wear, tested_days)
        cautions = with_growing_caution(self._terms)

        def shortfall_mwh(draft: DraftPlan) -> Floats:
            runs = trials.simulations if self._terms.may_run_short else []
            lacking = (replayed_shortfall_mwh(each, as_run(each, draft.offer)) for each in runs)
            return np.array([mwh.sum() for mwh in lacking])

        @cache
        def drafted(terms: PlanTerms, quantile: float) -> DraftPlan:
            return self._draft(trials, forecast, terms, calibration, quantile)

        least_mwh = cache(lambda: shortfall_mwh(drafted(cautions[-1], pilot.quantile)))

        def passes(terms: PlanTerms, quantile: float) -> bool:
            draft = drafted(terms, quantile)
            complies = trials.comply(trials.replayed(draft.offer))
            return complies and not is_needless(shortfall_mwh(draft), least_mwh)

        terms = next((each for each in cautions if passes(each, quantile)), cautions[-1])
        for bolder in with_growing_boldness(terms) if terms == self._terms else ():
            if not passes(bolder, quantile):
                break
            terms = bolder
        if typed is None and self.simulation.gen_forecast is not None:
            higher = (each for each in QUANTILES if each > quantile and passes(terms, each))
            quantile = next(higher, quantile)
        # Whole steps are slow to find, so only the choice that is made is tried with them.
        left = cautions[cautions.index(terms) :] if terms in cautions else [terms, *cautions]
        terms = next((each for each in left if passes(self._in_steps(each), quantile)), left[-1])
        return drafted(self._in_steps(terms), quantile)

    @cached_property
    def _past(self) -> Simulation | None:
        """The plant on the signal that the plan may know. None if all of it comes too late."""
        windows = self.simulation.windows
        if self.hindsight or windows.origin is None:
            return self.simulation
        count = int(np.count_nonzero(windows.utc_starts < self.days.start))
        if count == len(windows):
            return self.simulation
        return first_periods(self.simulation, count) if count else None

    @cached_property
    def _learnt_from(self) -> Simulation:
        return self._past or replace(self.simulation, signal=default_signal(self.simulation.market))

    @cached_property
    def _terms(self) -> PlanTerms:
        """The usual terms. Whatever charge the battery starts with, it ends half full."""
        past = Past.all_of(self._learnt_from.windows)
        terms = terms_of(self.simulation, self.quotes.economics, self.rule.max_bid_mw, past)
        return replace(terms, soc_end=(terms.site.soc_min + terms.site.soc_max) / 2)

    def _in_steps(self, terms: PlanTerms) -> PlanTerms:
        trades_mw = self.simulation.market.recharging.step_mw
        return replace(terms, basepoint_step_mw=trades_mw or terms.step_mw)

    def _trials(
        self, source: Simulation, days: FutureDays, *, real_weather: bool = False
    ) -> Trials:
        """Date the latest days of a signal as ``days``. A price file that lacks them is a day late.

        Under a forecast, the trials' weather ranges evenly from the worst to the best to expect,
        unless the real weather is wanted and is on record.
        """
        runs = stand_ins(source, days)
        forecast, windows = source.gen_forecast, runs[0].windows
        if forecast and runs[0].outlook and not (real_weather and forecast.has_outcome(windows)):
            count = max(len(runs), _FEWEST_WEATHERS)
            # The middle comes first, because the first trial is the one that is traced and drawn.
            levels = sorted((np.arange(count) + 0.5) / count, key=lambda level: abs(level - 0.5))
            runs = [
                replace(run, gen_profile=forecast.as_if(windows, level))
                for level, run in zip(levels, cycle(runs))
            ]
        if self.hindsight:
            return Trials(runs, self.quotes, self.rule)
        real, (late, _) = self.quotes, a_day_late(runs[0], self.quotes)
        settled = real._replace(
            prices=real.prices if has_prices(real.prices, days) else late.prices,
            energy_prices=(real if has_prices(real.energy_prices, days) else late).energy_prices,
        )
        return Trials(runs, settled, self.rule)

    def _forecast(self, trials: Trials) -> PriceForecast:
        if self.hindsight:
            return known(trials.simulations[0], self.quotes, trials.tariffs[0])
        return from_previous_day(trials.simulations[0], self.quotes)

    def _draft(
        self,
        trials: Trials,
        forecast: PriceForecast,
        terms: PlanTerms,
        calibration: Calibration,
        quantile: float,
    ) -> DraftPlan:
        run, economics = trials.simulations[0], self.quotes.economics
        run.checkpoint(0, 1)
        draft = DraftPlan(run, terms, forecast, calibration, economics)
        draft.quantile = quantile
        try:
            for kept in np.bincount(run.windows.days).tolist():
                draft.extend(kept, self.deadline)
        except NoPlanError as error:
            raise NoPlanError(f"The plan for {self.days.start:%Y-%m-%d} {error}") from None
        draft.value_stored_energy(float(np.average(forecast.prices[2], 0, run.windows.hours_each)))
        return draft
