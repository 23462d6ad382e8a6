"""A plan that is being filled in, one day after another."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.finance import calendar_cost
from hescore.economics.planning.horizon import Foresight, Horizon
from hescore.economics.planning.price_forecast import PriceForecast
from hescore.economics.planning.solver import HorizonSolver
from hescore.economics.planning.stores import stores_of
from hescore.economics.planning.terms import PlanTerms
from hescore.economics.planning.weather import weather_change_mw
from hescore.model.assets import ASSETS
from hescore.model.offer import AssetSchedule, Offer
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats
from hescore.support.memo import Memo

# The items of a planned profit. Costs are negative.
PLANNED_ITEMS = "regulation", "net_energy", "load_value", "fuel", "battery_wear"

_WEAR_SCALES = 0.25, 4.0
_DECIMALS = 6  # of a MW
_MOST_SOLVERS = 12
# How each asset's power counts in the net export, and the energy that its money depends on.
_SIGNS_AND_ENERGIES = {"gen": (1, "gen_mwh"), "load": (-1, "load_mwh"), "battery": (1, "drawn_mwh")}


@dataclass(frozen=True)
class Calibration:
    """What the replay has shown so far.

    That is the mean score, regulation's wear over its estimate, and the share of its cost at which
    wear should be priced. A plan that starts from these trusts them as much as ``days`` of its own.
    """

    score: float = 1.0
    wear_scale: float = 1.0
    wear_share: float = 1.0
    days: int = 1


class DraftPlan:
    """A plan that is being filled in. The first ``done`` periods are planned.

    The next period starts from the levels in ``stored_mwh``. It is planned on the ``terms``, and
    counts on the ``quantile`` of any forecast. Whoever fills the plan in may change all three.
    """

    stopped = ""  # why the plan ends early, if it does
    held_back = False  # whether any day keeps more in reserve than the market asks
    quantile = 0.5

    def __init__(
        self,
        simulation: Simulation,
        terms: PlanTerms,
        forecast: PriceForecast,
        calibration: Calibration,
        economics: Economics,
        solvers: Memo | None = None,
    ) -> None:
        count = len(simulation.windows)
        self.simulation, self.terms, self.done = simulation, terms, 0
        self.solvers = solvers or Memo(_MOST_SOLVERS)
        self._foresight = Foresight(simulation, terms.site, forecast)
        self._hours = simulation.windows.hours_each
        self.stored_mwh = {asset: store.home_mwh for asset, store in stores_of(terms.site).items()}
        self.shortfall_mwh = np.zeros(count)  # what the load lacked in the replay
        self.quantiles = np.zeros(count)  # on which each period counted
        self._before_mw: dict[str, float] | None = None
        self._free_wear = calendar_cost(terms.plant, economics) * self._hours / HOURS_A_YEAR
        self._schedule = AssetSchedule(
            np.zeros((count, 3, 3)),
            np.zeros((count, 2)),
            np.zeros(count, dtype=bool),
            gen_first=terms.fuel_cost < terms.load_value,
            buffer_mwh=np.zeros((count, 2)) if terms.plant.load_buffer_mwh else None,
            surplus_mw=np.zeros(count) if simulation.outlook and terms.plant.gen_mw else None,
        )
        up_mw, down_mw, basepoint_mw = np.zeros((3, count))
        self.whole = Offer(up_mw, down_mw, basepoint_mw, self._schedule)
        self.calibration = self._first = calibration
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

    @property
    def profit(self) -> float:
        """The profit that the plan expects so far."""
        return float(sum(amounts.sum() for amounts in self.money.values()))

    def value_stored_energy(self, price: float) -> None:
        """Count what the stores have gained by the end of the plan, as the settlement does."""
        for asset, store in stores_of(self.terms.site).items():
            if asset not in self.terms.others:
                gained_mwh = self.stored_mwh[asset] - store.home_mwh
                self._money["net_energy"][self.done - 1] += price * gained_mwh

    def extend(self, kept: int, deadline: float) -> None:
        """Plan the next 48 hours, and keep the first ``kept`` periods."""
        terms, known, today = self.terms, self.calibration, slice(self.done, self.done + kept)
        horizon = self._foresight.horizon(terms, today, self.quantile, known.score)
        shape, wear = tuple(horizon.hours.tolist()), (known.wear_scale, known.wear_share)
        solver = self.solvers.get((terms, shape), lambda: HorizonSolver(terms, shape))
        plan = solver.plan(horizon, kept, wear, self.stored_mwh, self._before_mw, deadline)
        self._keep(plan, horizon)

    def tried(self, terms: PlanTerms, kept: int, deadline: float) -> Offer:
        """Return what the next periods would offer on other terms, without keeping them."""
        other = copy.copy(self)  # it writes only to periods that are still to be planned
        other.terms, other.stored_mwh = terms, dict(self.stored_mwh)
        other.extend(kept, deadline)
        return other.whole.at(np.arange(self.done, other.done))

    def learn(self, scores: Floats, wear: float, days: int) -> Calibration:
        """Calibrate later days on the replay of the periods so far.

        ``scores`` are the shares of their pay that those periods earned, and ``wear`` is the cost
        of the ``days`` that were replayed.
        """
        first = self._first
        score, scale = first.score, first.wear_scale
        weights = np.where(np.isnan(scores), 0, self.whole.bid_mw[: self.done])
        if weights.any():
            score = float(np.average(np.nan_to_num(scores), weights=weights))
        if self._regulation_wear > 1e-9:
            found = (wear - self._trading_wear) / self._regulation_wear
            scale += (float(np.clip(found, *_WEAR_SCALES)) - scale) * days / (days + first.days)
        self.calibration = Calibration(score, scale, self._wear_share(wear, days), days)
        return self.calibration

    def _wear_share(self, wear: float, days: int) -> float:
        """Raise the price of wear if it has outrun the cells' ageing, and lower it if it lags.

        Wear is free for as long as age would end the cells' life sooner. The correction grows ever
        more slowly, so that the price settles where the two just match (dual averaging).
        """
        free = float(self._free_wear[: self.done].sum())
        if not free:
            return self._first.wear_share if "battery" in self.terms.others else 1.0
        share = self._first.wear_share + (wear / free - 1) * math.sqrt(days)
        return min(max(share, self._foresight.forecast.wear_share or 0.0), 1.0)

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
        if terms.basepoint_step_mw:
            basepoint_mw = terms.basepoint_step_mw * plan["basepoint_steps"].round()
        self.whole.basepoint_mw[rows] = basepoint_mw.round(_DECIMALS) + 0.0
        self.quantiles[rows] = self.quantile
        surplus_mwh = self._expect_surplus(rows, horizon)
        if terms.plant.load_buffer_mwh:  # the load earns on what is used, not on what is buffered
            plan["load_mwh"] = self._hours[rows] * (
                (terms.plant.demand_mw or 0) - plan["unserved_mw"]
            )
        trading_wear = terms.trading_wear * plan["drawn_mwh"]
        self._trading_wear += trading_wear.sum()
        self._regulation_wear += plan["regulation_wear"].sum()
        amounts = (
            horizon.up_pay[:kept] * plan["up_mw"] + horizon.down_pay[:kept] * plan["down_mw"],
            horizon.energy_price[:kept] * (plan["export_mwh"] + surplus_mwh),
            terms.load_value * plan["load_mwh"],
            -terms.fuel_cost * (plan["gen_mwh"] + surplus_mwh),
            -trading_wear - self.calibration.wear_scale * plan["regulation_wear"],
        )
        for item, amount in zip(PLANNED_ITEMS, amounts, strict=True):
            self._money[item][rows] = amount
        self.done += kept

    def _expect_surplus(self, rows: slice, horizon: Horizon) -> Floats:
        """Let the generator sell beyond its schedule where that pays. Return the MWh expected."""
        terms, outlook, kept = self.terms, self.simulation.outlook, rows.stop - rows.start
        if outlook is None or self._schedule.surplus_mw is None:
            return np.zeros(kept)
        # A slow generator takes no more than it can reach before its lag would spoil the score.
        ramp = terms.ramps_mw_per_min.get("gen", math.inf)
        quick_mw = np.where(self.whole.bid_mw[rows] > 0, ramp * max(terms.move_min, 1e-9), math.inf)
        pays = horizon.energy_price[:kept] > terms.fuel_cost
        self._schedule.surplus_mw[rows] = np.where(pays, quick_mw, 0.0)
        grid_mw = (horizon.limits[f"own_{end}_mw"][:kept] for end in ("low", "high"))
        mean_mw = terms.plant.gen_mw * outlook.at(rows).mean
        return self._hours[rows] * weather_change_mw(self.whole.at(rows), mean_mw, *grid_mw)
