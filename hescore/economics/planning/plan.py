"""Planning an offer: over the signal's span, and for days that have prices but no signal."""

import time
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from hescore.bidding.arguments import Settings, documents_settings
from hescore.economics.accounts import baseline_columns
from hescore.economics.arguments import configured_with_prices, kept_by_arguments
from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import Kept
from hescore.economics.planning.daily_planning import DailyPlanner, Progress
from hescore.economics.planning.day_ahead import DayAhead
from hescore.economics.planning.draft import DraftPlan
from hescore.economics.planning.future_days import FutureDays, days_ahead, named_day
from hescore.economics.planning.options import PlanOptions
from hescore.economics.planning.price_forecast import PriceForecast
from hescore.economics.planning.real_clock import on_real_clock
from hescore.economics.planning.result import OfferPlan
from hescore.economics.planning.simpler_offers import as_chosen, or_simpler
from hescore.economics.planning.terms import as_planned, terms_of
from hescore.economics.planning.trials import Trials
from hescore.economics.rates import Quotes
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched
from hescore.support.compiled import each_on_a_core


@documents_settings
def plan_offer(
    signal: Signal,
    plant: Plant,
    economics: Economics | None = None,
    prices: Prices | None = None,
    energy_prices: EnergyPrices | None = None,
    *,
    gamma: float = 0.9,
    threshold: float = 0.75,
    max_bid_mw: float | None = None,
    plan_from: str = "known",
    day: str = "",
    time_limit_s: float = PlanOptions.time_limit_s,
    progress: Progress = unwatched,
    **settings: Unpack[Settings],
) -> OfferPlan:
    """Plan the MW and the basepoint of every period with energy, then replay and settle the plan.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The generator, the load and the battery.
    economics : Economics, optional
        The prices and costs. Whatever is not set takes the market's default.
    prices : Prices, optional
        Regulation prices from `read_prices`. They replace the typed regulation prices.
    energy_prices : EnergyPrices, optional
        Energy prices from `read_energy_prices`. They replace the typed energy price.
    gamma : float, default 0.9
        The share of the periods with an offer that must reach the threshold in the replay.
    threshold : float, default 0.75
        The lowest score with which a period complies.
    max_bid_mw : float, optional
        The largest offer in any period. [MW]
    plan_from : {"known", "previous-day"}, default "known"
        Whether the plan knows the real prices and the whole signal, which is hindsight, or only
        what came before each day. Either plan is settled at the real prices.
    day : str, optional
        Plan only this day, such as "2025-05-31", and test it on the signal's most recent days.
        From the previous day it needs no price of its own. It starts at the plant's ``soc_start``.
    time_limit_s : float, default 600
        How long planning may take in all. [s] The days that are done by then are kept.
    progress : callable, optional
        Called with the number of days done and their total. It may raise to cancel.
    **settings
        The market and how the plant is operated. See Other Parameters. The replay always carries
        the state of charge and keeps within the cap.

    Returns
    -------
    OfferPlan
        The offer of each period, with its money beside the best flat bid's and the baseline's.

    Notes
    -----
    Each day is one linear program that looks 48 hours ahead. It maximises regulation pay + net
    energy + value of the load − fuel − battery wear. docs/offer.md lists its constraints.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, -1.0] * 1800)
    >>> plan = plan_offer(signal, Plant(battery_mw=0), Economics(capability_price=50))
    >>> plan.offer.bid_mw.tolist(), plan.compliance
    ([3.0, 3.0], 1.0)
    """
    options = PlanOptions(plan_from, str(day or ""), time_limit_s)
    rule = {"gamma": gamma, "threshold": threshold, "max_bid_mw": max_bid_mw}
    simulation, bid_rule, quotes = configured_with_prices(
        signal, plant, economics, prices, energy_prices, settings, fit=False, **rule
    )
    kept = kept_by_arguments(simulation, settings)
    return find_plan(simulation, bid_rule, quotes, options, progress, kept)


def find_plan(
    simulation: Simulation,
    rule: BidRule,
    quotes: Quotes,
    options: PlanOptions,
    progress: Progress = unwatched,
    kept: Kept = Kept(),  # noqa: B008 (it cannot change)
) -> OfferPlan:
    """Plan the signal's own days, or the named day, and any days that only the prices cover.

    ``kept`` says which settings the flat bid that the plan is compared with may not choose.
    """
    simulation = as_planned(simulation)  # so that plan and flat bid compete fairly
    deadline = time.monotonic() + options.time_limit_s
    planner = _Planner(simulation, rule, quotes, options, kept, progress, deadline)
    datasets = quotes.files
    if options.day:
        return planner.for_days(
            named_day(simulation, options.day, datasets, hindsight=options.has_hindsight)
        )
    days = days_ahead(simulation, datasets)
    if days and days.alone:
        return planner.for_days(days)
    plan = planner.over_the_signal()
    if days is None or plan.stopped:
        return plan
    try:
        return replace(plan, ahead=planner.for_days(days))
    except InputError as error:  # such as a profile that ends with the signal
        return replace(plan, stopped=f"The days after the signal are not planned. {error}")


@dataclass(frozen=True)
class _Planner:
    simulation: Simulation
    rule: BidRule
    quotes: Quotes
    options: PlanOptions
    kept: Kept
    progress: Progress
    deadline: float  # on the clock of `time.monotonic`

    def over_the_signal(self) -> OfferPlan:
        """Plan and replay the signal's own days, one after another."""
        real = on_real_clock(self.simulation)
        # A forecast is never judged with hindsight, and its rival with known weather plans alike.
        learns = not self.options.has_hindsight or real.gen_forecast is not None

        def planned(simulation: Simulation) -> OfferPlan:
            trials, economics = Trials([simulation], self.quotes, self.rule), self.quotes.economics
            expected = trials.expected_prices(self.quotes, hindsight=self.options.has_hindsight)
            terms = terms_of(simulation, economics, self.rule.max_bid_mw)
            progress = self.progress if simulation is real else unwatched
            inputs = simulation, terms, economics, self.rule, expected, self.deadline, progress
            days = DailyPlanner(*inputs)
            draft = days.learning() if learns else days.with_hindsight()
            if draft.stopped:
                trials = trials.first_periods(draft.done)
            return self._settled(draft, expected, trials, is_rival=simulation is not real)

        if real.gen_forecast is None:
            return planned(real)
        plan, rival = each_on_a_core(planned, [real, real.with_known_weather()])
        if plan.stopped or rival.stopped:
            return plan
        return replace(plan, gain_if_weather_known=rival.gain)

    def for_days(self, days: FutureDays) -> OfferPlan:
        """Plan days that have no signal, and test the plan on the signal's most recent days."""

        def planned(simulation: Simulation, *, is_rival: bool = False) -> OfferPlan:
            inputs = days, self.quotes, self.rule, self.options.has_hindsight, self.deadline
            ahead = DayAhead(simulation, *inputs)
            draft, outcomes, expected = ahead.plan(), ahead.outcomes, ahead.prices
            plan = self._settled(draft, expected, outcomes, days, is_rival=is_rival)
            if self.options.has_hindsight or days.count > 1:
                return plan
            # A simpler offer is chosen on what was known, and only then settled on what came.
            foreseen = self._settled(draft, expected, ahead.expectations, days, decides=True)
            return as_chosen(plan, foreseen, outcomes)

        self.progress(0, days.count)
        plan, forecast = planned(self.simulation), self.simulation.gen_forecast
        self.progress(days.count, days.count)
        if forecast is None or not forecast.has_outcome(plan.simulation.windows):
            return plan
        rival = planned(self.simulation.with_known_weather(), is_rival=True)
        return replace(plan, gain_if_weather_known=rival.gain)

    def _settled(
        self,
        draft: DraftPlan,
        expected: PriceForecast,
        trials: Trials,
        days: FutureDays | None = None,
        *,
        is_rival: bool = False,
        decides: bool = False,
    ) -> OfferPlan:
        """Replay a plan beside the best flat bid.

        A simpler offer may take its place if it has hindsight, or if the caller ``decides`` on
        these trials. The rival with known weather is never shown, so it seeks the bid only then.
        """
        offer, line = draft.offer, trials.tariffs[0].timeline
        site, operation = self.simulation.site, self.simulation.operation
        band_mw = offer.basepoint_mw - offer.down_mw, offer.basepoint_mw + offer.up_mw
        others = baseline_columns(
            site, operation.other_assets, self.quotes.economics, line, line, band_mw
        )
        may_change = (decides or self.options.has_hindsight) and not draft.stopped
        kept, middle = self.kept, (site.soc_min + site.soc_max) / 2
        if days and not np.isclose(site.soc_start, middle):  # less depth would move the start
            kept = kept._replace(depth=True)
        flat = trials.best_flat(kept) if may_change or not is_rival else None
        plan = OfferPlan(
            offer=offer,
            planned={item: own + others.get(item, 0.0) for item, own in draft.money.items()},
            replays=trials.replayed(offer),
            flats=flat.statements if flat else (),
            simulation=replace(trials.simulations[0], checkpoint=unwatched),  # no one watches later
            recorded=replace(self.simulation, checkpoint=unwatched),
            rule=self.rule,
            options=self.options,
            terms=draft.terms,
            forecast=expected,
            held_back=draft.held_back,
            days=days,
            stopped=draft.stopped,
            kept=self.kept,
            quantiles=draft.quantiles[: draft.done] if draft.simulation.gen_forecast else None,
            quotes=self.quotes,
        )
        return or_simpler(plan, trials, flat) if flat and may_change else plan
