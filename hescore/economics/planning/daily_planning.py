"""Planning day by day, each day from the stored energy that the replay reached."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from hescore.control.units import soc_of
from hescore.economics.asset_limits import power_limits
from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.finance import calendar_cost
from hescore.economics.planning.price_forecast import PriceForecast
from hescore.economics.planning.shortfall import is_needless, shortfall_mwh
from hescore.economics.planning.solver import Horizon, HorizonSolver, NoPlanError
from hescore.economics.planning.stores import buffer_needs_mwh, runs_short
from hescore.economics.planning.terms import PlanTerms
from hescore.economics.wear_costs import wear_cost
from hescore.model.assets import ASSETS
from hescore.model.bounds import Bounds
from hescore.model.offer import AssetSchedule, Offer
from hescore.model.windows import HOUR_S
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation, unwatched
from hescore.simulation.stepping import Detail, Offers, blocks
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats

Progress = Callable[[int, int], None]

# The items of a planned profit. Costs are negative.
PLANNED_ITEMS = "regulation", "net_energy", "load_value", "fuel", "battery_wear"

_HORIZON_S = 48 * HOUR_S
_WEAR_SCALES = 0.25, 4.0
_DECIMALS = 6  # of a MW, so that a basepoint is a number that can be submitted
# How each asset's power counts in the net export, and the energy that its money depends on.
_SIGNS_AND_ENERGIES = {"gen": (1, "gen_mwh"), "load": (-1, "load_mwh"), "battery": (1, "drawn_mwh")}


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
    """A plan that is being filled in. The first ``done`` periods are planned.

    ``stored_mwh`` has the level of each store that the next period starts from.
    """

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
        self.stored_mwh = {asset: store.home_mwh for asset, store in terms.stores.items()}
        self.shortfall_mwh = np.zeros(count)  # what the load lacked in the replay
        self._before_mw: dict[str, float] | None = None
        bounds = Bounds.of(terms.site, simulation.availability)
        self._limits = _limits(terms, self._hours, bounds, simulation.bounds)
        self._needs_mwh = buffer_needs_mwh(terms.site, bounds, self._hours)
        self._solvers: dict[tuple[float, ...], HorizonSolver] = {}
        self._free_wear = calendar_cost(terms.plant, economics) * self._hours / HOURS_A_YEAR
        self._schedule = AssetSchedule(
            np.zeros((count, 3, 3)),
            np.zeros((count, 2)),
            np.zeros(count, dtype=bool),
            gen_first=terms.fuel_cost < terms.load_value,
            buffer_mwh=np.zeros((count, 2)) if terms.plant.load_buffer_mwh else None,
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

    def extend(self, kept: int, seen: int, deadline: float) -> None:
        """Plan the next ``seen`` periods, and keep the first ``kept``."""
        rows = slice(self.done, self.done + seen)
        hours = self._hours[rows]
        up, down, energy = self._forecast.over(rows, kept)
        limits = {name: values[rows].copy() for name, values in self._limits.items()}
        if buffer := self.terms.stores.get("load"):  # it must end ready for what lies beyond
            needed_mwh = limits["load_reserve_mwh"][-1] + self._needs_mwh[rows][-1]
            limits["load_reserve_mwh"][-1] = min(needed_mwh, buffer.usable_mwh)
        paid_h = hours * self._calibration.score
        wear = self._calibration.wear_scale, self._calibration.wear_share
        horizon = Horizon(up * paid_h, down * paid_h, energy, limits, *wear)
        if (shape := tuple(hours.tolist())) not in self._solvers:
            self._solvers[shape] = HorizonSolver(self.terms, shape)
        plan = self._solvers[shape].plan(horizon, kept, self.stored_mwh, self._before_mw, deadline)
        self._keep(plan, horizon)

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
            return self._first_share if "battery" in self.terms.others else 1.0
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

    def _keep(self, plan: dict[str, Floats], horizon: Horizon) -> None:
        terms, schedule, kept = self.terms, self._schedule, len(plan["up_mw"])
        rows = slice(self.done, self.done + kept)
        self._before_mw = {asset: plan[f"{asset}_mw"][-1] for asset in ("gen", "load")}
        for asset in terms.stores:
            levels = np.append(self.stored_mwh[asset], plan[f"{asset}_stored_mwh"])
            self.stored_mwh[asset], ends = levels[-1], np.column_stack([levels[:-1], levels[1:]])
            if asset == "battery" and asset not in terms.others:
                schedule.stored_mwh[rows] = ends
            elif asset == "load" and schedule.buffer_mwh is not None:
                schedule.buffer_mwh[rows] = ends - terms.plant.load_buffer_mwh
        plan["battery_mw"] = plan["discharge_mw"] - plan["charge_mw"]
        for asset in terms.others:  # the settlement runs these by itself
            sign, energy = _SIGNS_AND_ENERGIES[asset]
            plan["export_mwh"] -= sign * plan[f"{asset}_mw"] * self._hours[rows]
            plan[f"{asset}_mw"] = plan[energy] = np.zeros(kept)
        for row, way in enumerate(("", "_up", "_down")):
            powers_mw = [plan[f"{asset}{way}_mw"] for asset in ASSETS]
            schedule.powers_mw[rows, row] = np.column_stack(powers_mw)
        schedule.replanned[self.done] = True
        self.whole.up_mw[rows], self.whole.down_mw[rows] = plan["up_mw"], plan["down_mw"]
        basepoint_mw = plan["gen_mw"] - plan["load_mw"] + plan["battery_mw"]
        self.whole.basepoint_mw[rows] = basepoint_mw.round(_DECIMALS) + 0.0
        if terms.plant.load_buffer_mwh:  # the load earns on what is used, not on what is buffered
            plan["load_mwh"] = self._hours[rows] * (
                (terms.plant.demand_mw or 0) - plan["unserved_mw"]
            )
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


def _limits(terms: PlanTerms, hours: Floats, site: Bounds, own: Bounds) -> dict[str, Floats]:
    """Return each period's limits by the program's names. ``own`` is for the regulating assets."""
    limits: dict[str, Floats] = {}
    for asset, powers in zip(("gen", "load"), power_limits(terms.site, hours, site), strict=True):
        limits |= {f"{asset}_{name}": mw for name, mw in powers._asdict().items()}
    unlimited_mw = terms.site.gen_mw + terms.site.load_mw + terms.site.battery_mw
    for name, bounds in (("grid", site), ("own", own)):
        limits[f"{name}_low_mw"] = np.maximum(bounds.grid_low_mw, -unlimited_mw)
        limits[f"{name}_high_mw"] = np.minimum(bounds.grid_high_mw, unlimited_mw)
    is_short = np.append(runs_short(site)[:-1], False)  # the last period ends at the starting level
    for asset, store in terms.stores.items():
        limits[f"{asset}_reserve_mwh"] = terms.spare * store.usable_mwh * is_short
    return limits


def plan_days(
    simulation: Simulation,
    terms: PlanTerms,
    economics: Economics,
    rule: BidRule,
    forecast: PriceForecast,
    deadline: float,
    progress: Progress,
) -> DraftPlan:
    """Return the least cautious plan whose replay complies, and takes no energy from the load.

    Each attempt restarts ``progress``. Without hindsight, the first day prices wear in full. With
    it, that day starts from the baseline's price, and is planned again if its replay calls for a
    higher one.
    """
    first = Calibration(wear_share=1.0 if forecast.wear_share is None else forecast.wear_share)
    attempts = list(terms.with_growing_caution())

    @cache
    def least_mwh() -> Floats:
        """Return what the load lacks in each period under the plan that offers nothing."""
        idle = DraftPlan(simulation, attempts[-1], forecast, first, economics)
        _fill_in(simulation, idle, economics, rule, deadline, unwatched)
        return idle.shortfall_mwh

    for cautious in attempts:
        least = None if cautious is attempts[-1] else least_mwh
        draft = DraftPlan(simulation, cautious, forecast, first, economics)
        if first.wear_share < 1 and terms.trading_wear:
            _fill_in(simulation, draft, economics, rule, deadline, unwatched, days=1)
            draft = draft.restarted(simulation, economics, draft.wear_share)
        if _fill_in(simulation, draft, economics, rule, deadline, progress, least):
            break
    return draft  # the last attempt offers nothing, and so complies


def _fill_in(
    simulation: Simulation,
    draft: DraftPlan,
    economics: Economics,
    rule: BidRule,
    deadline: float,
    progress: Progress,
    least_mwh: Callable[[], Floats] | None = None,
    days: int | None = None,
) -> bool:
    """Plan and replay each day in turn. Return False once the plan is unlikely to comply.

    It also fails once the load has lacked more than it does with no offer, which is ``least_mwh``.
    """
    windows, setup, offer = simulation.windows, simulation.setup, draft.whole
    offers = Offers(offer.up_mw[:, None], offer.down_mw[:, None], offer.basepoint_mw[:, None])
    lengths = np.unique(windows.days, return_counts=True)[1][:days].tolist()
    plant, driver, parts = simulation.plant, None, []
    detail: Detail = "traces" if draft.terms.may_run_short else "meters"
    rainflow = Rainflow(len(windows), np.array([plant.soc_start]), economics.wear_exponent)
    for day, kept in enumerate(lengths):
        progress(day, len(lengths))
        span, left = slice(draft.done, draft.done + kept), len(windows) - draft.done
        try:
            draft.extend(kept, min(_HORIZON_S // windows.window_s, left), deadline)
        except NoPlanError as error:
            stopped = f"The plan for {windows.label(span.start)[:-6].rstrip(',')} {error}"
            if not day:
                raise NoPlanError(stopped) from None
            draft.stopped = f"{stopped} The {day:,} of {len(lengths):,} days before it are kept."
            return True
        driver = driver or setup.driver(offer.basepoint_mw[:1], setup.duties(offer.schedule))
        for block in blocks(setup, offers, detail, span, schedule=offer.schedule, driver=driver):
            parts.append(block.scores[..., 0])
            rainflow.feed(soc_of(block.record.stored, plant, windows.step_s))
            if draft.terms.may_run_short:
                draft.shortfall_mwh[block.rows] = shortfall_mwh(simulation, block)
        if least_mwh and is_needless(draft.shortfall_mwh[: draft.done], least_mwh):
            return False
        stress = copy.deepcopy(rainflow).finish()
        for asset, level in (("battery", driver.state.stored), ("load", driver.state.buffered)):
            if asset not in draft.terms.others:  # their stores go on as planned
                behind_mwh = plant.load_buffer_mwh if asset == "load" else 0.0
                draft.stored_mwh[asset] = level[0] * windows.step_s / HOUR_S + behind_mwh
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
