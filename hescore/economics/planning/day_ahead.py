"""Planning days that have no signal yet, as an offer that can be submitted."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import cycle

import numpy as np

from hescore.economics.planning.caution import with_growing_boldness, with_growing_caution
from hescore.economics.planning.draft import Calibration, DraftPlan
from hescore.economics.planning.future_days import FutureDays, check_weather, has_prices, stand_ins
from hescore.economics.planning.price_forecast import (
    PriceForecast,
    a_day_late,
)
from hescore.economics.planning.replay_means import mean_score_of, mean_total
from hescore.economics.planning.shortfall import is_needless, replayed_shortfall_mwh
from hescore.economics.planning.signal_traits import Past, default_signal
from hescore.economics.planning.solver import NoPlanError
from hescore.economics.planning.terms import PlanTerms, terms_of
from hescore.economics.planning.trials import Trials, first_periods
from hescore.economics.planning.weather import as_run
from hescore.economics.rates import Quotes
from hescore.model.forecast import QUANTILES
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats

_FEWEST_WEATHERS = 10
_WEAR_SHARES = 1.0, 0.5, 0.25, 0.1, 0.0  # of its cost, since wear is free up to the cells' ageing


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

    def plan(self) -> DraftPlan:
        """Return the plan for all of the days."""
        draft = tested = self._least_cautious()
        if self.days.count > 1 and not self.hindsight:
            choices = tested.terms, tested.calibration, tested.quantile
            draft = self._draft(self.outcomes, self.prices, *choices)
        draft.held_back = draft.terms in map(self._in_steps, with_growing_caution(self._terms)[1:])
        return draft

    @cached_property
    def expectations(self) -> Trials:
        """The trials by which the plan is chosen, at the prices and the weather that it expects.

        Without hindsight they cover only the first day, since later days rest on later prices.
        """
        runs = self._runs(self._learnt_from, self.days if self.hindsight else self.days.first)
        quotes = self.quotes if self.hindsight else a_day_late(runs[0], self.quotes)[0]
        return Trials(runs, quotes, self.rule)

    @cached_property
    def outcomes(self) -> Trials:
        """The trials at the real prices and in the real weather, as far as those are on record."""
        runs = self._runs(self._past or self.simulation, self.days, real_weather=True)
        real = self.quotes
        late = real if self.hindsight else a_day_late(runs[0], real)[0]
        regulation, energy = (real if has_prices(file, self.days) else late for file in real[1:])
        quotes = Quotes(real.economics, regulation.prices, energy.energy_prices)
        return Trials(runs, quotes, self.rule)

    @cached_property
    def prices(self) -> PriceForecast:
        """The prices that the plan expects on all of its days."""
        return self.outcomes.expected_prices(self.quotes, hindsight=self.hindsight)

    def _least_cautious(self) -> DraftPlan:
        """Choose the reserve, and then the highest quantile of any forecast that still complies."""
        trials, cautions = self.expectations, with_growing_caution(self._terms)
        typed, quantiles = self.simulation.operation.quantile, list(QUANTILES)
        if typed is not None or self.simulation.gen_forecast is None:
            quantiles = [typed or 0.0]
        lowest = quantiles[-1]  # at which the weather is not to blame for a failure
        prices = trials.expected_prices(self.quotes, hindsight=self.hindsight)
        calibration = self._calibration(prices, lowest)

        @cache
        def drafted(terms: PlanTerms, quantile: float) -> DraftPlan:
            return self._draft(trials, prices, terms, calibration, quantile)

        def shortfall_mwh(draft: DraftPlan) -> Floats:
            runs = trials.simulations if self._terms.may_run_short else []
            lacking = (replayed_shortfall_mwh(each, as_run(each, draft.offer)) for each in runs)
            return np.array([mwh.sum() for mwh in lacking])

        least_mwh = cache(lambda: shortfall_mwh(drafted(cautions[-1], lowest)))

        def passes(terms: PlanTerms, quantile: float) -> bool:
            draft = drafted(terms, quantile)
            complies = trials.comply(trials.replayed(draft.offer))
            return complies and not is_needless(shortfall_mwh(draft), least_mwh)

        terms = next((each for each in cautions if passes(each, lowest)), cautions[-1])
        for bolder in with_growing_boldness(terms) if terms == self._terms else ():
            if not passes(bolder, lowest):
                break
            terms = bolder
        more_cautious = cautions[cautions.index(terms) + 1 :] if terms in cautions else cautions
        choices = [*((terms, each) for each in quantiles), *((t, lowest) for t in more_cautious)]
        # Whole steps are slow to find, so only a choice that passes without them is tried in them.
        passing = (
            (self._in_steps(each), quantile)
            for each, quantile in choices
            if passes(each, quantile) and passes(self._in_steps(each), quantile)
        )
        return drafted(*next(passing, (self._in_steps(cautions[-1]), lowest)))

    def _calibration(self, prices: PriceForecast, quantile: float) -> Calibration:
        """Plan at several prices of wear, and learn from the one that gains most on the trials."""
        trials, terms = self.expectations, self._terms
        least = prices.wear_share or 0.0
        shares = {max(share, least) for share in _WEAR_SHARES} if terms.trading_wear else {1.0}
        pilots = []
        for share in sorted(shares, reverse=True):
            pilot = self._draft(trials, prices, terms, Calibration(wear_share=share), quantile)
            pilots.append((share, pilot, trials.replayed(pilot.offer)))
        gains = [round(sum(each.total("gain") for each in replays), 2) for *_, replays in pilots]
        share, pilot, replays = pilots[gains.index(max(gains))]
        wear = -mean_total(replays, "battery_wear")
        scores = np.full(pilot.done, mean_score_of(replays) or 1.0)
        return replace(pilot.learn(scores, wear, len(replays)), wear_share=share)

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

    def _runs(
        self, source: Simulation, days: FutureDays, *, real_weather: bool = False
    ) -> list[Simulation]:
        """Return the plant on each of a signal's latest stretches, dated as ``days``.

        Under a forecast, their weather ranges evenly from the worst to the best to expect, unless
        the real weather is wanted and is on record.
        """
        runs = stand_ins(source, days)
        check_weather(runs[0])
        forecast, windows = source.gen_forecast, runs[0].windows
        if forecast and not (real_weather and forecast.has_outcome(windows)):
            count = max(len(runs), _FEWEST_WEATHERS)
            # The middle comes first, because the first trial is the one that is traced and drawn.
            levels = sorted((np.arange(count) + 0.5) / count, key=lambda level: abs(level - 0.5))
            weathers = forecast.as_if(windows, levels)
            runs = [replace(run, gen_profile=each) for each, run in zip(weathers, cycle(runs))]
        return runs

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
