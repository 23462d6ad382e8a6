"""Planning an offer: over the signal's span, and for days that have prices but no signal."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Unpack

import numpy as np

from hescore.bidding.arguments import Settings, documents_settings
from hescore.bidding.optimal import find_bid
from hescore.economics.accounts import baseline_columns
from hescore.economics.arguments import configured_with_prices, kept_by_arguments
from hescore.economics.assumptions import Economics
from hescore.economics.flat.bid import Kept
from hescore.economics.flat.search import FlatSearch
from hescore.economics.planning.daily_planning import Calibration, DraftPlan, Progress, plan_days
from hescore.economics.planning.future_days import FutureDays, days_ahead, named_day, stand_ins
from hescore.economics.planning.options import PlanOptions
from hescore.economics.planning.price_forecast import PriceForecast, from_previous_day, known
from hescore.economics.planning.result import OfferPlan, compliance_of, mean_score_of
from hescore.economics.planning.shortfall import is_needless, replayed_shortfall_mwh
from hescore.economics.planning.solver import NoPlanError
from hescore.economics.planning.terms import PlanTerms, as_planned, terms_of
from hescore.economics.profit import most_profitable
from hescore.economics.rates import Quotes
from hescore.economics.settlement import settle
from hescore.economics.statement import Statement
from hescore.economics.tariffs import Tariff, tariff
from hescore.errors import InputError
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.scores import meets_gamma
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched
from hescore.support.arrays import Floats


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
        Whether the plan knows the real prices, which is hindsight, or only the previous day's.
        Either plan is settled at the real prices.
    day : str, optional
        Plan only this day, such as "2025-05-31", and test it on the signal's most recent days.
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
        signal, plant, economics, prices, energy_prices, settings, **rule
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
        return planner.for_days(named_day(simulation, options.day, datasets))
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

    @cached_property
    def terms(self) -> PlanTerms:
        return terms_of(self.simulation, self.quotes.economics, self.rule.max_bid_mw)

    def over_the_signal(self) -> OfferPlan:
        """Plan and replay the signal's own days, one after another."""
        simulation, economics = self.simulation, self.quotes.economics
        prices = self._tariff(simulation)
        expected = self._forecast(simulation, prices)
        draft = plan_days(
            simulation, self.terms, economics, self.rule, expected, self.deadline, self.progress
        )
        if draft.stopped:
            simulation = _first_periods(simulation, draft.done)
            prices = self._tariff(simulation)
        return self._settled(draft, expected, [simulation], prices)

    def for_days(self, days: FutureDays) -> OfferPlan:
        """Plan days that have no signal, and test the plan on the signal's most recent days."""
        trials = stand_ins(self.simulation, days)
        prices = self._tariff(trials[0])
        expected = self._forecast(trials[0], prices)

        def tested(
            terms: PlanTerms, calibration: Calibration
        ) -> tuple[DraftPlan, tuple[Statement, ...]]:
            self.progress(0, days.count)
            draft = DraftPlan(trials[0], terms, expected, calibration, self.quotes.economics)
            count = len(trials[0].windows)
            try:
                draft.extend(count, count, self.deadline)
            except NoPlanError as error:
                raise NoPlanError(f"The plan for {days.start:%Y-%m-%d} {error}") from None
            return draft, self._replayed(trials, draft.offer, prices)

        first_share = 1.0 if expected.wear_share is None else expected.wear_share
        pilot, replays = tested(self.terms, Calibration(wear_share=first_share))
        wear = -sum(each.total("battery_wear") for each in replays) / len(replays)
        scores = np.full(pilot.done, mean_score_of(replays) or 1.0)
        calibration = pilot.learn(scores, wear, len(replays) * days.count)
        cautions = list(self.terms.with_growing_caution())

        def shortfall_mwh(draft: DraftPlan) -> Floats:
            tried = trials if self.terms.may_run_short else []
            return np.array([replayed_shortfall_mwh(each, draft.offer).sum() for each in tried])

        least_mwh = cache(lambda: shortfall_mwh(tested(cautions[-1], calibration)[0]))
        draft = next(
            draft
            for draft, replays in (tested(terms, calibration) for terms in cautions)
            if self._complies(replays) and not is_needless(shortfall_mwh(draft), least_mwh)
        )
        self.progress(days.count, days.count)
        return replace(self._settled(draft, expected, trials, prices), days=days)

    def _tariff(self, simulation: Simulation) -> Tariff:
        return tariff(simulation, *self.quotes, builds_year=False)

    def _forecast(self, simulation: Simulation, prices: Tariff) -> PriceForecast:
        if self.options.plan_from == PlanOptions.plan_from:
            return known(simulation, self.quotes, prices)
        return from_previous_day(simulation, self.quotes)

    def _replayed(
        self, trials: Sequence[Simulation], offer: Offer, prices: Tariff
    ) -> tuple[Statement, ...]:
        return tuple(settle(each, [offer], self.quotes.economics, prices)[0] for each in trials)

    def _complies(self, statements: tuple[Statement, ...]) -> bool:
        share = compliance_of(statements, self.rule.threshold)
        return share is None or meets_gamma(share, self.rule.gamma)

    def _settled(
        self,
        draft: DraftPlan,
        expected: PriceForecast,
        trials: Sequence[Simulation],
        prices: Tariff,
    ) -> OfferPlan:
        offer, line = draft.offer, prices.timeline
        site, operation = self.simulation.site, self.simulation.operation
        band_mw = offer.basepoint_mw - offer.down_mw, offer.basepoint_mw + offer.up_mw
        others = baseline_columns(
            site, operation.other_assets, self.quotes.economics, line, line, band_mw
        )
        return OfferPlan(
            offer=offer,
            planned={item: own + others.get(item, 0.0) for item, own in draft.money.items()},
            replays=self._replayed(trials, offer, prices),
            flats=self._best_flat(trials, prices),
            simulation=replace(trials[0], checkpoint=unwatched),  # no one watches it later
            recorded=replace(self.simulation, checkpoint=unwatched),
            rule=self.rule,
            options=self.options,
            terms=draft.terms,
            forecast=expected,
            held_back=draft.terms != self.terms,
            stopped=draft.stopped,
            kept=self.kept,
        )

    def _best_flat(self, trials: Sequence[Simulation], prices: Tariff) -> tuple[Statement, ...]:
        """Find the best flat bid for the planned days, and replay it on every trial.

        Its settings are chosen on the first trial. Of the sizes that are best on some trial, the
        best that complies overall is kept.
        """
        first, economics = trials[0], self.quotes.economics
        flat = FlatSearch.of(first.windows, self.rule, economics, self.kept, prices.year).best(
            first
        )
        if flat is None:
            return ()
        trials = [flat.applied_to(each) for each in trials]
        bests = (most_profitable(t, find_bid(t, self.rule), economics, prices) for t in trials[1:])
        offers = [trials[0].offer(flat.up_mw, flat.down_mw), *(b.offer for b in bests if b)]
        distinct = {offer.key: offer for offer in offers}.values()
        tested = (self._replayed(trials, offer, prices) for offer in distinct)
        return max(filter(self._complies, tested), key=_total_gain, default=())


def _total_gain(statements: tuple[Statement, ...]) -> float:
    return sum(statement.total("gain") for statement in statements)


def _first_periods(simulation: Simulation, count: int) -> Simulation:
    end = simulation.first_samples[count - 1] + simulation.windows.steps[count - 1]
    return replace(
        simulation, signal=replace(simulation.signal, values=simulation.signal.values[:end])
    )
