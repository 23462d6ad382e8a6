"""Planning every day of the built year, to find what a planned offer gains in a year."""

import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hescore.economics.calendars import DAY_S
from hescore.economics.flat.bid import Kept
from hescore.economics.flat.search import groups_to_try
from hescore.economics.planning.daily_planning import DailyPlanner, Progress
from hescore.economics.planning.draft import DraftPlan
from hescore.economics.planning.price_forecast import PriceForecast, known, paid_prices
from hescore.economics.planning.solver import NoPlanError
from hescore.economics.planning.terms import PlanTerms, as_planned, terms_of
from hescore.economics.planning.weather import as_run
from hescore.economics.rates import Quotes
from hescore.economics.settlement import year_result
from hescore.economics.statement import CREDITS, YearResult
from hescore.economics.year import Year
from hescore.economics.year_replay import on_year
from hescore.economics.year_samples import part_of, priced_sample, repeats_with_signal
from hescore.model.offer import Offer
from hescore.simulation.replay import Ledger, replay
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import each_on_a_core

_SAMPLED_DAYS = 14  # on which the assets are chosen
_FEWEST_DAYS = 28  # that are planned of a year whose prices and weather repeat with the signal


class PlannedYear(NamedTuple):
    """What a year of planned offers comes to. The MW are means over the year."""

    regulate: str
    up_mw: float
    down_mw: float
    largest_mw: float
    basepoint_mw: float
    gain: float
    credits: float
    monthly_gains: Floats
    compliance: float | None
    life_used: float
    held_back: bool
    can_offer: bool  # whether the whole plant is large enough for the market's smallest offer
    unserved_mwh: float = 0.0  # the energy that the load needs in the year and does not get
    complies: bool = True  # whether it nearly meets γ, also where the generator is expected to run
    generating_compliance: float | None = None  # in those periods, if there is a forecast
    quantile: float | None = None  # the mean quantile of the forecast that it counts on


def plan_year(
    simulation: Simulation,
    rule: BidRule,
    quotes: Quotes,
    year: Year,
    kept: Kept,
    *,
    hindsight: bool,
    time_limit_s: float,
    progress: Progress = unwatched,
) -> PlannedYear | None:
    """Choose the assets on a sample of days, and then plan and replay the whole year with them.

    Each day is planned from the prices of the day before, or with ``hindsight`` from its own. The
    result is None for a plant without assets. A plan that stops early raises `NoPlanError`.
    """
    groups = groups_to_try(as_planned(simulation), Kept(assets=kept.assets))
    if not groups:
        return None
    deadline = time.monotonic() + time_limit_s
    planner = _YearPlanner(groups[-1], rule, quotes, year, hindsight, deadline)
    inputs = "planned year", rule, quotes.key, year.key, kept.assets, hindsight
    return groups[-1].remember(inputs, PlannedYear, lambda: planner.best_of(groups, progress))


class _Candidate(NamedTuple):
    """A group of assets, with its usual terms and what it gained on a sample of days."""

    group: Simulation
    terms: PlanTerms
    sampled_gain: float = 0.0


@dataclass(frozen=True)
class _YearPlanner:
    largest: Simulation  # the group of all the assets that may regulate
    rule: BidRule
    quotes: Quotes
    year: Year
    hindsight: bool
    deadline: float

    @cached_property
    def terms(self) -> PlanTerms:
        """The least cautious terms of the largest group."""
        return terms_of(self.largest, self.quotes.economics, self.rule.max_bid_mw)

    @cached_property
    def real(self) -> Floats:
        """The year's real prices, in the rows of a `PriceForecast`."""
        return paid_prices(on_year(self.largest, self.year), self.quotes, self.year.prices)

    @cached_property
    def expected(self) -> Floats:
        """The prices that each day is planned from. The first day follows the year's last."""
        per_day = DAY_S // self.largest.windows.window_s
        return self.real if self.hindsight else np.roll(self.real, per_day, axis=1)

    def best_of(self, groups: list[Simulation], progress: Progress) -> PlannedYear:
        """Plan the year for the group of assets that gains most on a sample of days."""
        # An asset can only harm a plan through a wrong energy price or forecast, by lagging the
        # signal, or by holding one power through a period in which the baseline changes it.
        may_harm = self.largest.plant.has_ramps or (self.expected[2] != self.real[2]).any()
        timeline = self.year.prices.timeline
        may_harm |= bool(timeline.edges_s) or timeline.availability_changes
        may_harm |= self.year.outlook is not None
        if not may_harm or len(groups) == 1:
            return self._on_year(_Candidate(self.largest, self.terms), progress)
        periods = priced_sample(self.year, self.largest.windows, _SAMPLED_DAYS, self._traits())
        tried = each_on_a_core(lambda each: self._on_sample(each, periods), groups[::-1])[::-1]
        first, *others = sorted(tried, key=lambda each: -each.sampled_gain)
        finalists = [first]
        # One price spike in the sample can hide a battery's gain, so it always gets its year.
        if not first.group.plant.usable_battery_mw:
            finalists += [each for each in others if each.group.plant.usable_battery_mw][:1]
        return max((self._on_year(each, progress) for each in finalists), key=lambda y: y.gain)

    def _on_year(self, candidate: _Candidate, progress: Progress) -> PlannedYear:
        (group, terms, _), economics = candidate, self.quotes.economics
        count = all_periods = len(self.year.rows)
        if repeats_with_signal(self.year, list(self.real)):
            least = _FEWEST_DAYS * DAY_S // group.windows.window_s
            count = min(-(-least // self.year.cycle) * self.year.cycle, all_periods)
        draft, ledger, _ = self._planned(group, terms, np.arange(count), progress)
        copies = np.arange(all_periods) % count
        ledger = ledger.at(copies, ledger.offer.at(copies))
        result = year_result(on_year(group, self.year), ledger, economics, self.year)
        return self._summary(group, ledger.offer, result, draft)

    def _traits(self) -> list[Floats]:
        """Return what a plan's gain depends on most: the prices, and the cost of a wrong one."""
        economics, (up, down, energy) = self.quotes.economics, self.real
        traits = [up + down, energy, np.abs(energy - self.expected[2])]
        for shares, cost in zip(
            self.year.availability.T, (economics.fuel_cost, economics.load_value), strict=True
        ):
            is_wrong = (energy > cost) != (self.expected[2] > cost)
            traits += [shares * np.abs(energy - cost) * is_wrong, shares * np.abs(energy - cost)]
        return traits

    def _on_sample(self, group: Simulation, periods: Ints) -> _Candidate:
        economics = self.quotes.economics
        terms = terms_of(group, economics, self.rule.max_bid_mw)
        draft, ledger, part = self._planned(
            group, terms, periods, lambda *_: group.checkpoint(0, 1)
        )
        return _Candidate(group, terms, year_result(draft.simulation, ledger, economics, part).gain)

    def _planned(
        self, group: Simulation, terms: PlanTerms, periods: Ints, progress: Progress
    ) -> tuple[DraftPlan, Ledger, Year]:
        """Plan some of the year's periods in a row. Also return their replay and their year."""
        part = part_of(self.year, periods)
        run = replace(on_year(group, part), cache=None)
        forecast = PriceForecast(self.expected[:, periods])
        if self.hindsight:
            forecast = known(run, self.quotes, part.prices)
        economics = self.quotes.economics
        days = DailyPlanner(run, terms, economics, self.rule, forecast, self.deadline, progress)
        draft = days.with_hindsight() if self.hindsight and not part.outlook else days.learning()
        if draft.stopped:
            raise NoPlanError(draft.stopped.partition(" The ")[0])
        edges_s = part.prices.timeline.edges_s
        return (
            draft,
            replay(run, [as_run(run, draft.offer)], economics.wear_exponent, edges_s)[0],
            part,
        )

    def _summary(
        self, group: Simulation, offer: Offer, result: YearResult, draft: DraftPlan
    ) -> PlannedYear:
        rule, counts = self.rule, self.year.outlook is not None and group.feels_weather
        compliance = result.scores.compliance(rule.threshold)[0]
        return PlannedYear(
            regulate=group.operation.regulate,
            up_mw=float(offer.up_mw.mean()),
            down_mw=float(offer.down_mw.mean()),
            largest_mw=float(max(offer.up_mw.max(), offer.down_mw.max())),
            basepoint_mw=float(offer.basepoint_mw.mean()),
            gain=result.gain,
            credits=sum(result.sums[credit] for credit in CREDITS),
            monthly_gains=result.monthly_gains,
            compliance=None if np.isnan(compliance) else float(compliance),
            life_used=result.sums["battery_life_used"],
            held_back=draft.held_back,
            can_offer=self.terms.most_mw >= self.terms.smallest_mw,
            unserved_mwh=result.sums["unserved_mwh"],
            complies=result.nearly_complies(rule.gamma, rule.threshold),
            generating_compliance=result.generating_compliance(rule.threshold),
            quantile=float(draft.quantiles.mean()) if counts else None,
        )
