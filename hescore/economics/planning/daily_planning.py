"""Planning day by day, each day from the state of charge that the replay reached."""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from hescore.control.units import soc_of
from hescore.economics.asset_limits import PowerLimits, power_limits
from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.finance import calendar_cost
from hescore.economics.planning.price_forecast import PriceForecast
from hescore.economics.planning.solver import Horizon, HorizonSolver, NoPlanError
from hescore.economics.planning.terms import PlanTerms
from hescore.economics.wear_costs import wear_cost
from hescore.model.offer import AssetSchedule, Offer
from hescore.model.windows import HOUR_S
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched
from hescore.simulation.stepping import Offers, blocks
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats

Progress = Callable[[int, int], None]

# The items of a planned profit. Costs are negative.
PLANNED_ITEMS = "regulation", "net_energy", "load_value", "fuel", "battery_wear"

_HORIZON_S = 48 * HOUR_S
_WEAR_SCALES = 0.25, 4.0
_DECIMALS = 6  # of a MW, so that a basepoint is a number that can be submitted


@dataclass(frozen=True)
class Calibration:
    """What the replay has shown so far.

    That is the mean score, regulation's wear over its estimate, and the share of its cost at which
    wear should be priced.
    """

    score: float = 1.0
    wear_scale: float = 1.0
    wear_share: float = 1.0


class DraftPlan:
    """A plan that is being filled in. The first ``done`` periods are planned."""

    stopped = ""  # why the plan ends early, if it does

    def __init__(
        self,
        simulation: Simulation,
        terms: PlanTerms,
        forecast: PriceForecast,
        calibration: Calibration,
        economics: Economics,
    ) -> None:
        count = len(simulation.windows)
        self.terms, self.done, self._forecast = terms, 0, forecast
        self._hours = simulation.windows.hours_each
        self._ranges = power_limits(terms.plant, self._hours, simulation.bounds)
        self._solvers: dict[tuple[float, ...], HorizonSolver] = {}
        self._free_wear = calendar_cost(terms.plant, economics) * self._hours / HOURS_A_YEAR
        self._schedule = AssetSchedule(
            np.zeros((count, 3, 3)),
            np.zeros((count, 2)),
            np.zeros(count, dtype=bool),
            gen_first=terms.fuel_cost < terms.load_value,
        )
        up_mw, down_mw, basepoint_mw = np.zeros((3, count))
        self.whole = Offer(up_mw, down_mw, basepoint_mw, self._schedule)
        self._calibration, self._first_share = calibration, calibration.wear_share
        self._trading_wear = self._regulation_wear = 0.0
        self._money = {item: np.zeros(count) for item in PLANNED_ITEMS}

    @property
    def offer(self) -> Offer:
        """The offer of the periods that are done."""
        return self.whole.at(slice(self.done))

    @property
    def money(self) -> dict[str, Floats]:
        """The money that the plan expects in the periods that are done, by item."""
        return {item: amounts[: self.done] for item, amounts in self._money.items()}

    def extend(self, kept: int, seen: int, stored_mwh: float, deadline: float) -> None:
        """Plan the next ``seen`` periods from this stored energy, and keep the first ``kept``."""
        rows = slice(self.done, self.done + seen)
        hours = self._hours[rows]
        up, down, energy = self._forecast.over(rows, kept)
        gen, load = (PowerLimits(*(limit[rows] for limit in asset)) for asset in self._ranges)
        paid_h = hours * self._calibration.score
        wear = self._calibration.wear_scale, self._calibration.wear_share
        horizon = Horizon(up * paid_h, down * paid_h, energy, gen, load, *wear)
        if (shape := tuple(hours.tolist())) not in self._solvers:
            self._solvers[shape] = HorizonSolver(self.terms, shape)
        before_mw = None
        if self.done:
            gen_mw, load_mw, _ = self._schedule.powers_mw[self.done - 1, 0]
            before_mw = {"gen": gen_mw, "load": load_mw}
        plan = self._solvers[shape].plan(horizon, kept, stored_mwh, before_mw, deadline)
        self._keep(plan, horizon, stored_mwh)

    def learn(self, scores: Floats, wear: float, days: int) -> Calibration:
        """Calibrate later days on the replay of the periods so far.

        ``scores`` are the shares of their pay that those periods earned. For the wear, the first
        estimate counts as one more of the ``days`` that were replayed.
        """
        score, scale = 1.0, 1.0
        weights = np.where(np.isnan(scores), 0, self.whole.bid_mw[: self.done])
        if weights.any():
            score = float(np.average(np.nan_to_num(scores), weights=weights))
        if self._regulation_wear > 1e-9:
            found = (wear - self._trading_wear) / self._regulation_wear
            scale = (days * float(np.clip(found, *_WEAR_SCALES)) + 1) / (days + 1)
        self._calibration = Calibration(score, scale, self._wear_share(wear, days))
        return self._calibration

    def _wear_share(self, wear: float, days: int) -> float:
        """Raise the price of wear if it has outrun the cells' ageing, and lower it if it lags.

        Wear is free for as long as age would end the cells' life sooner. The correction grows ever
        more slowly, so that the price settles where the two just match (dual averaging).
        """
        free = float(self._free_wear[: self.done].sum())
        if not free:
            return 1.0
        share = self._first_share + (wear / free - 1) * math.sqrt(days)
        return min(max(share, self._forecast.wear_share or 0.0), 1.0)

    def restarted(self, simulation: Simulation, economics: Economics, share: float) -> "DraftPlan":
        """Return an empty plan that starts from another price of wear, and keeps the solvers."""
        calibration = Calibration(wear_share=share)
        draft = DraftPlan(simulation, self.terms, self._forecast, calibration, economics)
        draft._solvers = self._solvers
        return draft

    @property
    def wear_share(self) -> float:
        """The share of its cost at which the next day will price wear."""
        return self._calibration.wear_share

    def _keep(self, plan: Mapping[str, Floats], horizon: Horizon, stored_mwh: float) -> None:
        terms, schedule, kept = self.terms, self._schedule, len(plan["up_mw"])
        rows = slice(self.done, self.done + kept)
        battery_mw = plan["discharge_mw"] - plan["charge_mw"]
        schedule.powers_mw[rows, 0] = np.column_stack([plan["gen_mw"], plan["load_mw"], battery_mw])
        for row, way in enumerate(("up", "down"), 1):
            shares = [plan[f"{asset}_{way}_mw"] for asset in ("gen", "load", "battery")]
            schedule.powers_mw[rows, row] = np.column_stack(shares)
        levels = np.append(stored_mwh, plan["stored_mwh"])
        schedule.stored_mwh[rows] = np.column_stack([levels[:-1], levels[1:]])
        schedule.replanned[self.done] = True
        self.whole.up_mw[rows], self.whole.down_mw[rows] = plan["up_mw"], plan["down_mw"]
        basepoint_mw = plan["gen_mw"] - plan["load_mw"] + battery_mw
        self.whole.basepoint_mw[rows] = basepoint_mw.round(_DECIMALS) + 0.0
        trading_wear = terms.trading_wear * plan["drawn_mwh"]
        self._trading_wear += trading_wear.sum()
        self._regulation_wear += plan["regulation_wear"].sum()
        amounts = (
            horizon.up_pay[:kept] * plan["up_mw"] + horizon.down_pay[:kept] * plan["down_mw"],
            horizon.energy_price[:kept] * plan["export_mwh"],
            terms.load_value * plan["load_mwh"],
            -terms.fuel_cost * plan["gen_mwh"],
            -trading_wear - horizon.wear_scale * plan["regulation_wear"],
        )
        for item, amount in zip(PLANNED_ITEMS, amounts, strict=True):
            self._money[item][rows] = amount
        self.done += kept


def plan_days(
    simulation: Simulation,
    terms: PlanTerms,
    economics: Economics,
    rule: BidRule,
    forecast: PriceForecast,
    deadline: float,
    progress: Progress,
) -> DraftPlan:
    """Return the least cautious plan whose replay complies. Each attempt restarts ``progress``.

    Without hindsight, the first day prices wear in full. With it, that day starts from the
    baseline's price, and is planned again if its replay calls for a higher one.
    """
    first = Calibration(wear_share=1.0 if forecast.wear_share is None else forecast.wear_share)
    for cautious in terms.with_growing_caution():
        draft = DraftPlan(simulation, cautious, forecast, first, economics)
        if first.wear_share < 1 and terms.trading_wear:
            _fill_in(simulation, draft, economics, rule, deadline, unwatched, days=1)
            draft = draft.restarted(simulation, economics, draft.wear_share)
        if _fill_in(simulation, draft, economics, rule, deadline, progress):
            break
    return draft  # the last attempt offers nothing, and so complies


def _fill_in(
    simulation: Simulation,
    draft: DraftPlan,
    economics: Economics,
    rule: BidRule,
    deadline: float,
    progress: Progress,
    days: int | None = None,
) -> bool:
    """Plan and replay each day in turn. Return False once the plan is unlikely to comply."""
    windows, setup, offer = simulation.windows, simulation.setup, draft.whole
    offers = Offers(offer.up_mw[:, None], offer.down_mw[:, None], offer.basepoint_mw[:, None])
    lengths = np.unique(windows.days, return_counts=True)[1][:days].tolist()
    stored_mwh, driver, parts = draft.terms.home_mwh, None, []
    plant = simulation.plant
    rainflow = Rainflow(len(windows), np.array([plant.soc_start]), economics.wear_exponent)
    for day, kept in enumerate(lengths):
        progress(day, len(lengths))
        span, left = slice(draft.done, draft.done + kept), len(windows) - draft.done
        try:
            draft.extend(kept, min(_HORIZON_S // windows.window_s, left), stored_mwh, deadline)
        except NoPlanError as error:
            stopped = f"The plan for {windows.label(span.start)[:-6].rstrip(',')} {error}"
            if not day:
                raise NoPlanError(stopped) from None
            draft.stopped = f"{stopped} The {day:,} of {len(lengths):,} days before it are kept."
            return True
        driver = driver or setup.driver(offer.basepoint_mw[:1], setup.duties(offer.schedule))
        for block in blocks(setup, offers, "meters", span, schedule=offer.schedule, driver=driver):
            parts.append(block.scores[..., 0])
            rainflow.feed(soc_of(block.record.stored, plant, windows.step_s))
        stress = copy.deepcopy(rainflow).finish()
        stored_mwh = driver.state.stored[0] * windows.step_s / HOUR_S
        parts = [np.hstack(parts)]
        done = draft.offer
        scores = Scores.of_parts(setup.rule, parts[0], done.up_mw, done.down_mw)
        draft.learn(scores.paid_shares[:, 0], wear_cost(plant, economics, stress).sum(), day + 1)
        to_come = left - kept
        hoped = min(to_come, max(to_come / 8, 30 * kept))
        if not scores.may_comply(rule.gamma, rule.threshold, hoped)[0]:
            return False
    progress(len(lengths), len(lengths))
    return True
