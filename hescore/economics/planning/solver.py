"""Solving the offer's linear program with HiGHS, one day after another.

Pyomo compiles the model once. Each day then changes only costs and bounds, and starts from the
previous day's basis. Calling HiGHS directly also avoids Pyomo's capture of the process's output,
which hangs a server with several threads.
"""

import threading
import time
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from hescore.economics.planning.horizon import Horizon
from hescore.economics.planning.linear_program import LAST_RESORTS, OFF_STEP, build
from hescore.economics.planning.terms import PlanTerms
from hescore.economics.wear_costs import burning_penalty
from hescore.errors import InputError
from hescore.support.arrays import Floats, Ints

_NEGLIGIBLE_MW = 1e-7
_COARSE = 0.05  # try rounding an offer up if one step is more than this share of it
# A fraction of a step that is taken from one offer tends to reappear in another period. So after
# some rounds, or once so small a share of the offers is at stake, all are fixed at once.
_CAREFUL_ROUNDS, _ROUNDED_AWAY = 6, 0.005
_CUTS = (
    0.0,
    0.01,
    0.03,
    0.1,
    0.3,
    1.0,
)  # shares and not steps, so a large plant needs no more solves
_STEADY_ENOUGH = 0.3, 0.65, 0.999  # from how steady on a period keeps its offer; the best is taken
_STEADY_TIE_BREAK = 1e-3
_MOST_NODES = 20  # of the search for whole steps
_CHEAPEST_WEAR = 1e-3  # at no price at all, the program would not keep its estimate of wear tight
# What a MWh costs where a plan falls short of an aim, in multiples of the most that it could earn
# in an hour. Each outweighs the ones before it, even if those last through the whole horizon.
_DIP_AN_HOUR, _ASTRAY_AT_END, _DIP_AT_END, _OFF_STEP, _LAST_RESORT = 2, 100, 200, 400, 500
_building = threading.Lock()  # Pyomo keeps global state


class NoPlanError(InputError):
    """A day could not be planned. The message completes "The plan for that day …"."""


class HorizonSolver:
    """Solves the linear program for any horizon whose periods last ``hours``."""

    def __init__(self, terms: PlanTerms, hours: tuple[float, ...]) -> None:
        self.terms, self._hours = terms, np.array(hours)
        with _building:
            model, mixed = build(terms, hours), StandardFormFormat.MIXED_STANDARD_FORM
            form = LinearStandardFormCompiler().write(model, format=mixed)
        named: dict[str, dict[Any, int]] = {}
        for column, variable in enumerate(form.columns):
            named.setdefault(variable.parent_component().name, {})[variable.index()] = column
        self._columns: dict[str, Ints] = {
            name: np.array([columns[index] for index in sorted(columns)])
            for name, columns in named.items()
        }
        bounds = np.array([variable.bounds for variable in form.columns], dtype=np.float64)
        self._bounds = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        self._costs = self._running_costs = form.c.toarray()[0]
        self._low, self._high = self._bounds.copy()
        self._told = self._bounds  # the bounds that HiGHS has
        self._all = np.arange(len(form.columns), dtype=np.int32)
        self._values, self._deadline = np.zeros(len(form.columns)), 0.0

        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("mip_max_nodes", _MOST_NODES)
        self._highs.addVars(len(self._all), self._low, self._high)
        sense, rows = np.array([row.bound_type for row in form.rows]), form.A.tocsr()
        low, high = np.where(sense > 0, -np.inf, form.rhs), np.where(sense < 0, np.inf, form.rhs)
        self._highs.addRows(len(low), low, high, rows.nnz, rows.indptr, rows.indices, rows.data)

    def plan(
        self,
        horizon: Horizon,
        kept: int,
        wear: tuple[float, float],
        stored_mwh: Mapping[str, float],
        before_mw: Mapping[str, float] | None,
        deadline: float,
    ) -> dict[str, Floats]:
        """Return each variable in the first ``kept`` periods, with offers in the market's steps.

        ``wear`` is the factor that corrects the estimate of regulation's wear, and the share of its
        cost at which all wear is priced. ``stored_mwh`` is the level of each store. ``before_mw``
        is the last scheduled power of "gen" and "load"; without it they may start at any power.
        The ``deadline`` is on the clock of `time.monotonic`.
        """
        terms, self._deadline = self.terms, deadline
        self._low, self._high = self._bounds.copy()
        for name, values in horizon.limits.items():
            self._pin(name, values)
        for asset, store in terms.stores.items():
            self._pin(f"{asset}_before_mwh", min(max(stored_mwh[asset], 0.0), store.usable_mwh))
        if before_mw is not None:
            self._pin("before_mw", [before_mw[asset] for asset in terms.ramps_mw_per_min])
        for way in ("up_mw", "down_mw"):
            self._high[self._columns[way]] = terms.largest_mw
        self._set_prices(horizon, *wear)

        if horizon.spill_cost[:kept].any():
            self._bar_small_shares(horizon, kept)
        if "offered" in self._columns and terms.steady:
            self._choose_periods(kept)
        self._solve()
        if terms.basepoint_step_mw:
            self._choose_steps(kept)
        for _ in range(_CAREFUL_ROUNDS):
            if not self._round(kept):
                break
            self._solve()
        self._round_at_once(kept)
        plan = {name: self._values[columns[:kept]] for name, columns in self._columns.items()}
        for way in ("up_mw", "down_mw"):
            plan[way] = self._floored(plan[way])
        return plan

    def _pin(self, name: str, values: ArrayLike) -> None:
        if name in self._columns:  # Pyomo leaves out what no constraint uses
            self._low[self._columns[name]] = self._high[self._columns[name]] = values

    def _set_prices(self, horizon: Horizon, wear_scale: float, wear_share: float) -> None:
        terms, costs, price = self.terms, self._running_costs.copy(), horizon.energy_price
        share = max(wear_share, _CHEAPEST_WEAR)
        wear = share * terms.trading_wear
        costs[self._columns["up_mw"]] -= horizon.up_pay
        costs[self._columns["down_mw"]] -= horizon.down_pay
        costs[self._columns["export_mwh"]] -= price
        costs[self._columns["drawn_mwh"]] += wear + burning_penalty(terms.site, wear, price)
        costs[self._columns["regulation_wear"]] = share * wear_scale
        for way in ("up", "down"):
            costs[self._columns[f"gen_{way}_mw"]] += horizon.spill_cost / horizon.gen_width_mw
        if "offered" in self._columns:
            costs[self._columns["offered"]] -= _STEADY_TIE_BREAK * terms.steady
        pay = np.abs(horizon.up_pay) + np.abs(horizon.down_pay)
        dearest = 1 + wear + np.abs(price).max() + pay.max() / terms.sustain_h
        for asset in terms.stores:
            # The horizon ends at the starting level, or as near as a slow store gets.
            costs[self._columns[f"{asset}_astray_mwh"][-1]] += _ASTRAY_AT_END * dearest
            if terms.may_run_short:
                dips = self._columns[f"{asset}_dip_mwh"]
                costs[dips] += _DIP_AN_HOUR * dearest * self._hours
                costs[dips[-1]] += _DIP_AT_END * dearest
        # A last resort is put off for as long as possible, as it is in the replay.
        last_resort = _LAST_RESORT * dearest * self._hours * np.linspace(2, 1, len(self._hours))
        for name in self._columns.keys() & LAST_RESORTS:
            costs[self._columns[name]] += last_resort
        for name in self._columns.keys() & OFF_STEP:
            costs[self._columns[name]] += _OFF_STEP * dearest * self._hours
        self._highs.changeColsCost(len(costs), self._all, costs)
        self._costs = costs

    def _solve(self) -> None:
        if not np.isfinite(self._cost()):
            raise NoPlanError("is infeasible: no schedule keeps the plant's limits.")

    def _cost(self) -> float:
        """Solve within the present bounds, and return the least cost: infinite if infeasible."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        bounds = np.array([self._low, self._high])
        changed, self._told = self._all[(bounds != self._told).any(axis=0)], bounds
        highs.changeColsBounds(len(changed), changed, *bounds[:, changed])
        for _ in range(2):
            left_s = self._deadline - time.monotonic()
            # HiGHS's clock runs on from one solve to the next.
            highs.setOptionValue("time_limit", highs.getRunTime() + max(left_s, 0.0))
            highs.run()
            status = highs.getModelStatus()
            if left_s <= 0 or status == statuses.kTimeLimit:
                raise NoPlanError("ran out of time. Raise the time limit.")
            if status == statuses.kInfeasible:
                return np.inf
            has_steps = status == statuses.kSolutionLimit and highs.getSolution().value_valid
            if status == statuses.kOptimal or has_steps:
                self._values = np.clip(highs.getSolution().col_value, self._low, self._high)
                return float(highs.getObjectiveValue())
            highs.clearSolver()  # an old basis can be ill-conditioned
        raise NoPlanError(
            f"could not be solved ({highs.modelStatusToString(status)}). Look for a price or a "
            "rating that is far out of scale."
        )

    def _floored(self, offers_mw: Floats) -> Floats:
        grid = self.terms.grid
        rounded_mw = grid.rounded_down(offers_mw, min(grid.in_steps(_NEGLIGIBLE_MW), 0.5))
        return np.where(rounded_mw < _NEGLIGIBLE_MW, 0.0, rounded_mw)

    def _bar_small_shares(self, horizon: Horizon, kept: int) -> None:
        """Leave the generator out where its share is too small to pay for what it would spill."""
        self._solve()
        up, down = (self._columns[f"gen_{way}_mw"] for way in ("up", "down"))
        up_mw, down_mw = self._values[up], self._values[down]
        is_small = up_mw + down_mw < horizon.gen_width_mw / 2
        pay = horizon.up_pay * up_mw + horizon.down_pay * down_mw
        barred = np.flatnonzero((is_small & (pay < 2 * horizon.spill_cost))[:kept])
        self._high[up[barred]] = self._high[down[barred]] = 0.0

    def _choose_periods(self, kept: int) -> None:
        """Decide in which periods a slow asset regulates, and in which it moves to a new power."""
        columns = self._columns["offered"][:kept]
        self._solve()
        offered_mw = self._values[self._columns["up_mw"]] + self._values[self._columns["down_mw"]]
        steadiness = np.where(offered_mw[:kept] > _NEGLIGIBLE_MW, self._values[columns], 0.0)

        def cost_from(least: float) -> float:
            self._low[columns] = self._high[columns] = steadiness >= least
            return self._cost()

        cost_from(min(_STEADY_ENOUGH, key=cost_from))

    def _choose_steps(self, kept: int) -> None:
        """Solve again with whole steps. The basepoint misses one only if it has to."""

        def columns(*names: str) -> Ints:
            return np.concatenate([self._columns[n][:kept] for n in names if n in self._columns])

        highs, offers, misses = self._highs, self._offers(kept), columns(*OFF_STEP)
        sizes = columns("up_steps", "down_steps")
        whole = np.append(sizes, columns("basepoint_steps", "charging")).astype(np.int32)
        pay = float(np.abs(self._costs[offers]) @ self._values[offers])
        highs.setOptionValue("mip_abs_gap", _ROUNDED_AWAY * pay)
        highs.setOptionValue("presolve", "on")
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        try:
            self._high[misses] = 0.0
            is_possible = np.isfinite(self._cost())
            self._high[misses] = np.inf
            if not is_possible:
                self._solve()
        finally:
            highs.setOptionValue("presolve", "off")
            highs.changeColsIntegrality(len(whole), whole, np.zeros(len(whole), np.uint8))
        self._low[whole] = self._high[whole] = self._values[whole].round()
        self._solve()
        self._low[sizes] = 0.0  # an offer under the market's smallest must still give way

    def _offers(self, kept: int) -> Ints:
        """Return the columns of each product's offer in the periods that are kept."""
        ways = [f"{product.directions[0]}_mw" for product in self.terms.products]
        return np.concatenate([self._columns[way][:kept] for way in ways])

    def _round_at_once(self, kept: int) -> None:
        """Fix every offer at a whole step. If the stores cannot follow, cut all by a share."""
        columns = self._offers(kept)
        offers = self._values[columns]
        if (offers - self._floored(offers) <= _NEGLIGIBLE_MW).all() and not self._does_both(kept):
            return
        for cut in _CUTS:
            self._low[columns] = self._high[columns] = self._floored(offers * (1 - cut))
            for name in ("charge_mw", "discharge_mw"):  # other offers may need the other direction
                self._high[self._columns[name]] = self._bounds[1, self._columns[name]]
            while np.isfinite(self._cost()):
                if not self._does_both(kept):
                    return
                self._choose_directions(kept)
        self._solve()

    def _round(self, kept: int) -> bool:
        """Limit offers that lie between two of the market's steps, for the next solve.

        Return False, and change nothing, if rounding them all down would lose almost nothing.
        """
        step, columns = self.terms.step_mw, self._offers(kept)
        offers = self._values[columns]
        floors = self._floored(offers)
        if (offers - floors).sum() <= _ROUNDED_AWAY * offers.sum() + _NEGLIGIBLE_MW:
            return False
        between = offers - floors > _NEGLIGIBLE_MW
        coarse = between & (step > _COARSE * offers) & (offers - floors > step / 2)
        if not coarse.any():
            self._high[columns[between]] = floors[between]
            return True
        # A lone 5 MW battery may get 4.97 MW, and 5 at a small cost in another period.
        column, floor = columns[coarse][0], floors[coarse][0]
        above = max(floor + step, self.terms.smallest_mw)
        low, high = self._low[column], self._high[column]
        self._high[column] = floor
        cost_below = self._cost()
        self._low[column] = self._high[column] = above
        if above > high + _NEGLIGIBLE_MW or not self._cost() < cost_below:
            self._low[column], self._high[column] = low, floor
        return True

    def _does_both(self, kept: int) -> bool:
        """Say whether the battery both charges and discharges in any period."""
        charge, discharge = (self._columns[name][:kept] for name in ("charge_mw", "discharge_mw"))
        return bool(
            np.minimum(self._values[charge], self._values[discharge]).max() > _NEGLIGIBLE_MW
        )

    def _choose_directions(self, kept: int) -> None:
        """Wherever the battery moves, bar the smaller of charging and discharging."""
        charge, discharge = (self._columns[name][:kept] for name in ("charge_mw", "discharge_mw"))
        smaller = np.where(self._values[charge] < self._values[discharge], charge, discharge)
        self._high[smaller[self._values[charge] + self._values[discharge] > _NEGLIGIBLE_MW]] = 0.0
